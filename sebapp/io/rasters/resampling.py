"""One grid's pixels on another.

GDAL's warper fills whole windows. Here only the pixels asked for are computed, so a sample of a
full scene is cheap, and a pixel's value does not depend on the window or the crop it is read in.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pyproj

from sebapp.io.rasters import loops
from sebapp.io.rasters.grid import RasterGrid, apply_affine
from sebapp.io.rasters.lazy import LazyArray, split_at_multiples
from sebapp.scene import DEGREES, transformer

_PATCH = 512  # source pixels a side that are held at a time, roughly
_EXACT_EVERY = 1000  # metres; between such points a projection is linear to a centimetre or two
_MARGIN = 2  # source pixels: one to interpolate, one more for a gradient
_MOST_VOTES = 5  # along a side of a pixel


def _power_of_two(value: float) -> int:
    return 2 ** int(math.log2(max(value, 1)))


class Locator:
    """Where a scene's pixel centres fall in a source grid, in its pixels from its corner."""

    def __init__(self, source: RasterGrid, target: RasterGrid) -> None:
        self.source, self.target = source, target
        t = target.transform
        # Counted from the map's origin, so that a crop and its scene share their reference points.
        self.first = math.floor(t.f / t.e + 0.01), math.floor(t.c / t.a + 0.01)
        self.step = _power_of_two(_EXACT_EVERY / t.a)
        west, _, east, _ = source.bounds
        self.meridian = (west + east) / 2 if pyproj.CRS(source.crs).is_geographic else None
        per_metre = self.per_metre(target.shape[0] / 2, target.shape[1] / 2)
        self.density = np.nan_to_num(np.hypot(*per_metre.T) * t.a, nan=1, posinf=1)
        """Source columns and rows to one pixel of the scene."""
        self.chunk = _power_of_two(_PATCH / max(1, self.density.max() * 0.8))
        self._scales: dict[tuple[float, float], np.ndarray] = {}

    def chunks(self, rows: np.ndarray, columns: np.ndarray) -> Iterator[tuple[slice, slice]]:
        """Parts of a selection that each need only a small patch of the source."""
        return product(
            split_at_multiples(rows, self.chunk), split_at_multiples(columns, self.chunk)
        )

    def scales(
        self, rows: np.ndarray, columns: np.ndarray
    ) -> Iterator[tuple[tuple[slice, slice], np.ndarray]]:
        """A selection cut by fixed squares of the map, with `per_metre` at the middle of each."""
        top, left = self.first
        for down, across in product(
            split_at_multiples(rows + top, self.chunk),
            split_at_multiples(columns + left, self.chunk),
        ):
            row, column = (
                index - (index + first) % self.chunk + self.chunk / 2
                for index, first in ((rows[down][0], top), (columns[across][0], left))
            )
            if (row, column) not in self._scales:
                self._scales[row, column] = self.per_metre(row, column).astype("float32")
            yield (down, across), self._scales[row, column]

    def positions(self, rows: np.ndarray, columns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Source column and row; NaN where the projection has no answer."""
        node_rows, above, down = self._nodes(rows, self.first[0])
        node_columns, left, across = self._nodes(columns, self.first[1])
        x, y = apply_affine(
            self.target.transform, *np.meshgrid(node_columns + 0.5, node_rows + 0.5)
        )

        def between(exact: np.ndarray) -> np.ndarray:
            exact = exact.round(6)  # aligned grids then meet exactly
            start, end = exact.take(left, axis=1), exact.take(left + 1, axis=1)
            found = np.empty((len(rows), len(columns)))
            loops.between_lines(start + (end - start) * across, above, down, found)
            return found

        u, v = self._in_source(self.target.crs, x, y)
        return between(u), between(v)

    def per_metre(self, row: float, column: float) -> np.ndarray:
        """Source columns (first row) and rows passed in a metre to the true east and north."""
        place = apply_affine(self.target.transform, column, row)
        longitude, latitude = transformer(self.target.crs, DEGREES).transform(*place)
        x, y, _ = pyproj.Geod(ellps="WGS84").fwd(
            [longitude] * 3, [latitude] * 3, [0, 90, 0], [0, 100, 100]
        )
        ends = np.array(self._in_source(DEGREES, np.array(x), np.array(y)))
        return (ends[:, 1:] - ends[:, :1]) / 100

    def _nodes(self, indices: np.ndarray, first: int) -> tuple[Any, Any, Any]:
        cells, past = np.divmod(indices + first, self.step)
        nodes = np.union1d(cells, cells + 1)
        return nodes * self.step - first, np.searchsorted(nodes, cells), past / self.step

    def _in_source(self, crs: str, x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        x, y = transformer(crs, self.source.crs).transform(x, y)
        x, y = (np.where(np.isfinite(x + y), axis, np.nan) for axis in (x, y))
        if self.meridian is not None:
            x = x - 360 * np.round((x - self.meridian) / 360)
        return apply_affine(~self.source.transform, x, y)


class SourcePixels(NamedTuple):
    """Source pixels, and the flat positions to be read in them, as `loops` takes them."""

    values: np.ndarray
    top: int
    left: int
    u: np.ndarray
    v: np.ndarray


def patches(
    source: LazyArray,
    locator: Locator,
    rows: np.ndarray,
    columns: np.ndarray,
    margin: int = _MARGIN,
) -> Iterator[tuple[tuple[slice, slice], SourcePixels]]:
    """Each part of a selection that the source covers at all, and the patch that serves it."""
    height, width = source.shape
    for down, across in locator.chunks(rows, columns):
        u, v = (each.ravel() for each in locator.positions(rows[down], columns[across]))
        top, bottom, left, right = loops.drop_outside(u, v, height, width)
        if top <= bottom:
            lines = np.arange(max(top - margin, 0), min(bottom + margin + 1, height))
            samples = np.arange(max(left - margin, 0), min(right + margin + 1, width))
            values = np.ascontiguousarray(source.pixels(lines, samples))
            yield (down, across), SourcePixels(values, int(lines[0]), int(samples[0]), u, v)


class Resampled(LazyArray):
    """The nearest source pixel, in the source's type; `fill` outside it."""

    margin = _MARGIN

    def __init__(self, source: LazyArray, locator: Locator, fill: Any) -> None:
        self.source, self.locator, self.fill = source, locator, fill
        self.shape, self.dtype = locator.target.shape, source.dtype

    def pixels(self, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        result = np.full((len(rows), len(columns)), self.fill, self.dtype)
        for place, patch in patches(self.source, self.locator, rows, columns, self.margin):
            result[place] = self.at(patch).reshape(result[place].shape)
        return result

    def at(self, patch: SourcePixels) -> np.ndarray:
        values = np.full(patch.u.size, self.fill, self.dtype)
        loops.nearest(*patch, values)
        return values


class Majority(Resampled):
    """The commonest class under each pixel; in a tie, that at its centre."""

    def __init__(self, source: LazyArray, locator: Locator, fill: Any) -> None:
        super().__init__(source, locator, fill)
        spans = [max(1, round(density)) for density in locator.density]
        self.margin = max(spans) // 2 + 1
        votes = [min(span, _MOST_VOTES) for span in spans]
        self._across, self._down = (
            span * ((np.arange(count) + 0.5) / count - 0.5)
            for span, count in zip(spans, votes, strict=True)
        )

    def at(self, patch: SourcePixels) -> np.ndarray:
        winners = super().at(patch)
        if len(self._across) * len(self._down) >= 3:
            loops.majority(*patch, self._across, self._down, winners)
        return winners


class Interpolated(Resampled):
    """Bilinear interpolation of float32 values."""

    def at(self, patch: SourcePixels) -> np.ndarray:
        return bilinear(np.pad(patch.values, 1, mode="edge")[None], patch)[0]


def bilinear(planes: np.ndarray, patch: SourcePixels) -> np.ndarray:
    """A stack of arrays, each over the patch and a rim of one pixel, at the patch's positions."""
    values = np.empty((len(planes), patch.u.size), "float32")
    loops.bilinear(planes, *patch[1:], values)
    return values


class Averaged(LazyArray):
    """Means of the valid values in blocks of a float32 array."""

    def __init__(self, source: LazyArray, block: tuple[int, int]) -> None:
        self.source, self.block, self.dtype = source, block, source.dtype
        self.shape = -(-source.shape[0] // block[0]), -(-source.shape[1] // block[1])

    def pixels(self, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        means = np.empty((len(rows), len(columns)), self.dtype)
        samples, lefts = self._members(columns, 1)
        for run in split_at_multiples(rows, max(1, _PATCH // self.block[0])):
            lines, tops = self._members(rows[run], 0)
            values = self.source.pixels(lines, samples)
            valid = ~np.isnan(values)
            total, count = (
                np.add.reduceat(np.add.reduceat(part, lefts, 1, "float64"), tops, 0)
                for part in (np.where(valid, values, 0), valid)
            )
            means[run] = total / np.where(count, count, np.nan)
        return means

    def _members(self, blocks: np.ndarray, axis: int) -> tuple[np.ndarray, np.ndarray]:
        size = self.block[axis]
        members = (blocks[:, None] * size + np.arange(size)).ravel()
        return members[members < self.source.shape[axis]], np.arange(len(blocks)) * size
