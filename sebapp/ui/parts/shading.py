"""Aggregation to the screen, by datashader.

Importing and compiling datashader takes seconds, so a server waits with it until its first minute
is over. Until then a map is sent pixel for pixel, and NumPy counts the points.
"""

from __future__ import annotations

import threading
from functools import lru_cache
from typing import Any

import numpy as np

from sebapp.physics.constants import Array

Span = tuple[float, float]
_ready = threading.Event()
_started = threading.Lock()


def _aggregate(columns: dict[str, Array], shape: tuple[int, int], x: Span, y: Span) -> Array:
    import datashader
    import pandas as pd

    # Canvas.raster would compile a parallel kernel, which two pages may not enter at once.
    canvas = datashader.Canvas(shape[1], shape[0], x_range=x, y_range=y)
    reduction: Any = datashader.mean("value") if "value" in columns else datashader.count()
    grid = canvas.points(pd.DataFrame(columns, copy=False), "x", "y", reduction)
    return np.asarray(grid.values, dtype=np.float32)


def _compile() -> None:
    one = np.zeros(2, dtype=np.float32)
    _aggregate({"x": one, "y": one}, (2, 2), (0.0, 1.0), (0.0, 1.0))
    _aggregate({"x": one, "y": one, "value": one}, (2, 2), (0.0, 1.0), (0.0, 1.0))
    _ready.set()


def warm_up() -> None:
    """Start compiling, once in a process."""
    if _started.acquire(blocking=False):
        # Not on the thread: HoloViews fails if it finds dask.dataframe half imported by this.
        import datashader  # noqa: F401

        threading.Thread(target=_compile, name="sebapp-datashader", daemon=True).start()


def density(x: Array, y: Array, shape: tuple[int, int], x_span: Span, y_span: Span) -> Array:
    """Points per cell, from the bottom row up; NaN where there are none."""
    if _ready.is_set():
        counts = _aggregate({"x": x, "y": y}, shape, x_span, y_span)
    else:
        row, column = (
            np.floor((values - low) * (cells / (high - low)))
            for values, (low, high), cells in ((y, y_span, shape[0]), (x, x_span, shape[1]))
        )
        inside = (row >= 0) & (row < shape[0]) & (column >= 0) & (column < shape[1])
        places = (row * shape[1] + column)[inside].astype(np.intp)
        counts = (
            np.bincount(places, minlength=shape[0] * shape[1]).reshape(shape).astype(np.float32)
        )
    counts[counts == 0] = np.nan
    return counts


@lru_cache(maxsize=2)
def _places(shape: tuple[int, ...]) -> Array:
    return np.indices(shape, dtype=np.float32).reshape(2, -1)


def to_screen(values: Array, screen_pixels_per_value: float) -> Array:
    """A raster averaged down to the screen, if it is finer than that."""
    if screen_pixels_per_value >= 1 or not _ready.is_set():
        return values
    rows, columns = values.shape
    y, x = _places(values.shape)
    height, width = (max(round(n * screen_pixels_per_value), 1) for n in values.shape)
    points = {"x": x, "y": y, "value": values.ravel()}
    return _aggregate(points, (height, width), (-0.5, columns - 0.5), (-0.5, rows - 0.5))
