"""Maps and scatters aggregated to the screen, by datashader."""

from __future__ import annotations

from functools import cache, lru_cache
from typing import Any

import numpy as np

from sebapp.physics.constants import Array

Span = tuple[float, float]


def _aggregate(columns: dict[str, Array], shape: tuple[int, int], x: Span, y: Span) -> Array:
    import datashader
    import pandas as pd

    # Always one kind of array: another, even a read-only one, would be compiled while a user waits.
    arrays = {name: np.require(v, np.float32, ["C", "W"]) for name, v in columns.items()}
    points = pd.DataFrame(arrays, copy=False)
    x_range, y_range = ((float(low), float(high)) for low, high in (x, y))
    # Canvas.raster would compile a parallel kernel, which two pages may not enter at once.
    canvas = datashader.Canvas(shape[1], shape[0], x_range=x_range, y_range=y_range)
    reduction: Any = datashader.mean("value") if "value" in columns else datashader.count()
    return np.asarray(canvas.points(points, "x", "y", reduction).values, dtype=np.float32)


@cache
def prepare() -> None:
    """Import datashader and compile its loops, which takes seconds, once in a process."""
    two = np.zeros(2)
    _aggregate({"x": two, "y": two}, (2, 2), (0, 1), (0, 1))
    _aggregate({"x": two, "y": two, "value": two}, (2, 2), (0, 1), (0, 1))


def density(x: Array, y: Array, shape: tuple[int, int], x_span: Span, y_span: Span) -> Array:
    """Points per cell, from the bottom row up; NaN where there are none."""
    counts = _aggregate({"x": x, "y": y}, shape, x_span, y_span)
    counts[counts == 0] = np.nan
    return counts


@lru_cache(maxsize=2)
def _places(shape: tuple[int, ...]) -> Array:
    return np.indices(shape, dtype=np.float32).reshape(2, -1)


def to_screen(values: Array, screen_pixels_per_value: float) -> Array:
    """A raster averaged down to the screen. One that is no finer than that stays exact."""
    if screen_pixels_per_value >= 1:
        return values
    rows, columns = values.shape
    y, x = _places(values.shape)
    height, width = (max(round(n * screen_pixels_per_value), 1) for n in values.shape)
    points = {"x": x, "y": y, "value": values.ravel()}
    return _aggregate(points, (height, width), (-0.5, columns - 0.5), (-0.5, rows - 0.5))
