"""Sets of pixels, and where they lie on the map."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import xarray as xr

from sebapp.physics.constants import Array
from sebapp.scene import Bounds

SAMPLE_PIXELS = 450_000
# Small enough for the processor's cache, and a whole number of a USGS product's tiles.
BLOCK_SIDE = 512
Margins = list[tuple[int, int]]
"""Before and after, for rows and for columns."""


@dataclass(frozen=True)
class Window:
    """Some rows and columns of a scene: a pixel, a block, or a regular sample."""

    rows: range
    columns: range

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.rows), len(self.columns)

    @property
    def size(self) -> int:
        return len(self.rows) * len(self.columns)

    @property
    def slices(self) -> tuple[slice, slice]:
        rows, columns = self.rows, self.columns
        return slice(rows.start, rows.stop, rows.step), slice(
            columns.start, columns.stop, columns.step
        )

    def thinned(self, most: int = SAMPLE_PIXELS) -> Window:
        """Every n-th row and column, from the middle of each n, so that at most `most` remain."""
        if self.size <= most:
            return self
        step = math.ceil(math.sqrt(self.size / most))
        while True:
            rows, columns = (
                axis[min(step // 2, len(axis) - 1) :: step] for axis in (self.rows, self.columns)
            )
            if len(rows) * len(columns) <= most:
                return Window(rows, columns)
            step += 1

    def blocks(self, side: int = BLOCK_SIDE) -> Iterator[tuple[tuple[slice, slice], Window]]:
        """Each block's place within this window, and the block."""
        for top in range(0, len(self.rows), side):
            for left in range(0, len(self.columns), side):
                place = slice(top, top + side), slice(left, left + side)
                yield place, Window(self.rows[place[0]], self.columns[place[1]])

    @property
    def middle(self) -> Window:
        rows, columns = self.shape
        return self.pixel(rows // 2 * columns + columns // 2)

    def pixel(self, index: int) -> Window:
        """The pixel at a position in this window's flattened values."""
        row, column = divmod(index, len(self.columns))
        return Window(self.rows[row : row + 1], self.columns[column : column + 1])


class Grid:
    """A scene's north-up grid. `x` and `y` are pixel centres."""

    def __init__(self, scene: xr.Dataset) -> None:
        self.x: Array = scene.x.values
        self.y: Array = scene.y.values
        width, height = scene.rio.resolution(recalc=min(self.x.size, self.y.size) > 1)
        self.pixel_width, self.pixel_height = abs(float(width)), abs(float(height))
        self.whole = Window(range(self.y.size), range(self.x.size))

    @cached_property
    def bounds(self) -> Bounds:
        return self.bounds_of(self.whole)

    def coordinates(self, window: Window) -> tuple[Array, Array]:
        """x of the window's columns and y of its rows."""
        rows, columns = window.slices
        return self.x[columns], self.y[rows]

    def position(self, pixel: Window) -> tuple[float, float]:
        return float(self.x[pixel.columns[0]]), float(self.y[pixel.rows[0]])

    def bounds_of(self, window: Window) -> Bounds:
        """The ground that a window stands for: a sampled pixel covers the gap round it."""
        x, y = self.coordinates(window)
        half_width = self.pixel_width * (window.columns.step if x.size > 1 else 1) / 2
        half_height = self.pixel_height * (window.rows.step if y.size > 1 else 1) / 2
        west, east = float(x[0]) - half_width, float(x[-1]) + half_width
        return west, float(y[-1]) - half_height, east, float(y[0]) + half_height

    def around(self, window: Window, rows: int, columns: int) -> tuple[Window, Margins]:
        """A window with a margin, unthinned and cut to the scene; and the padding that was cut."""
        axes, margins = [], []
        for axis, margin, size in zip(
            (window.rows, window.columns), (rows, columns), self.whole.shape, strict=True
        ):
            start, stop = axis[0] - margin, axis[-1] + margin + 1
            axes.append(range(max(start, 0), min(stop, size)))
            margins.append((max(-start, 0), max(stop - size, 0)))
        return Window(*axes), margins

    def pixel_at(self, x: float, y: float) -> Window | None:
        """The pixel under a map position; None off the scene."""
        return self.window((x, y, x, y))

    def window(self, bounds: Bounds) -> Window | None:
        """The pixels that a box touches; None when it misses the scene."""
        west, _, _, north = self.bounds
        columns = _span((np.array(bounds[::2]) - west) / self.pixel_width, self.x.size)
        rows = _span((north - np.array(bounds[1::2])) / self.pixel_height, self.y.size)
        return Window(rows, columns) if rows and columns else None


def _span(edges: Array, count: int) -> range:
    slack = 1e-6  # of a pixel: an edge that lies on a border does not take the neighbour
    first = math.floor(edges.min() + slack)
    stop = max(math.ceil(edges.max() - slack), first + 1)
    return range(max(first, 0), min(stop, count))
