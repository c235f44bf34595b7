"""One grid's pixels on another.

GDAL's warper fills whole windows. Here only the pixels asked for are computed, so a sample of a
full scene is cheap, and a pixel's value does not depend on the window or the crop it is read in.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import pyproj

from sebapp.io.rasters.grid import Grid, apply
from sebapp.io.rasters.lazy import LazyArray, runs
from sebapp.scene import DEGREES, transformer

_PATCH = 512  # source pixels a side that are held at a time, roughly
_EXACT_EVERY = 1000  # metres; between such points a projection is linear to a centimetre or two
_MARGIN = 2  # source pixels: one to interpolate, one more for a gradient
_MOST_VOTES = 5  # along a side of a pixel


def _power_of_two(value: float) -> int:
    return 2 ** int(math.log2(max(value, 1)))


class Locator:
    """Where a scene's pixel centres fall in a source grid, in its pixels from its corner."""

    def __init__(self, source: Grid, target: Grid) -> None:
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

    def chunks(self, rows: np.ndarray, columns: np.ndarray) -> Iterator[tuple[slice, slice]]:
        """Parts of a selection that each need only a small patch of the source."""
        for down in runs(rows + self.first[0], self.chunk):
            yield from ((down, across) for across in runs(columns + self.first[1], self.chunk))

    def chunk_centre(self, row: int, column: int) -> tuple[float, float]:
        """The middle of the chunk that holds a pixel."""
        down, across = (
            index - (index + first) % self.chunk + self.chunk / 2
            for index, first in zip((row, column), self.first, strict=True)
        )
        return down, across

    def positions(self, rows: np.ndarray, columns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Source column and row; NaN where the projection has no answer."""
        node_rows, above, down = self._nodes(rows, self.first[0])
        node_columns, left, across = self._nodes(columns, self.first[1])
        x, y = apply(self.target.transform, *np.meshgrid(node_columns + 0.5, node_rows + 0.5))

        def between(exact: np.ndarray) -> np.ndarray:
            exact = exact.round(6)  # aligned grids then meet exactly
            lines = _blend(exact[:, left], exact[:, left + 1], across)
            return _blend(lines[above], lines[above + 1], down[:, None])

        u, v = self._in_source(self.target.crs, x, y)
        return between(u), between(v)

    def per_metre(self, row: float, column: float) -> np.ndarray:
        """Source columns (first row) and rows passed in a metre to the true east and north."""
        place = apply(self.target.transform, column, row)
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
        return apply(~self.source.transform, x, y)


class Resampled(LazyArray):
    """The nearest source pixel, in the source's type; `fill` outside it."""

    margin = _MARGIN

    def __init__(self, source: LazyArray, locator: Locator, fill: Any) -> None:
        self.source, self.locator, self.fill = source, locator, fill
        self.shape, self.dtype = locator.target.shape, source.dtype

    def pixels(self, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        result = np.full((len(rows), len(columns)), self.fill, self.dtype)
        height, width = self.source.shape
        for down, across in self.locator.chunks(rows, columns):
            u, v = self.locator.positions(rows[down], columns[across])
            covered = (u >= 0) & (u < width) & (v >= 0) & (v < height)
            if not covered.any():
                continue
            where: Any = ... if covered.all() else covered
            u, v = u[where], v[where]
            lines, samples = _around(v, height, self.margin), _around(u, width, self.margin)
            patch = self.source.pixels(lines, samples)
            centre = self.locator.chunk_centre(rows[down][0], columns[across][0])
            values = self.at(patch, u - samples[0], v - lines[0], centre)
            result[down, across][where] = values
        return result

    def at(
        self, patch: np.ndarray, u: np.ndarray, v: np.ndarray, centre: tuple[float, float]
    ) -> np.ndarray:
        """Values at positions in a patch, which serves the chunk round the pixel `centre`."""
        return patch[v.astype(int), u.astype(int)]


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

    def at(
        self, patch: np.ndarray, u: np.ndarray, v: np.ndarray, centre: tuple[float, float]
    ) -> np.ndarray:
        winners = super().at(patch, u, v, centre)
        if len(self._across) * len(self._down) < 3:
            return winners
        height, width = patch.shape
        columns = [(u + shift).astype(int).clip(0, width - 1) for shift in self._across]
        rows = [(v + shift).astype(int).clip(0, height - 1) * width for shift in self._down]
        votes = np.array([patch.take(row + column) for row in rows for column in columns])
        support = (votes == winners).sum(axis=0)
        contested = support * 2 < len(votes)
        votes, best, most = votes[:, contested], winners[contested], support[contested]
        for code in np.unique(votes):
            count = (votes == code).sum(axis=0)
            best[count > most] = code
            most = np.maximum(most, count)
        winners[contested] = best
        return winners


class Interpolated(Resampled):
    """Bilinear interpolation of float32 values."""

    def at(
        self, patch: np.ndarray, u: np.ndarray, v: np.ndarray, centre: tuple[float, float]
    ) -> np.ndarray:
        return bilinear([patch], u, v)[0]


def bilinear(patches: list[np.ndarray], u: np.ndarray, v: np.ndarray) -> list[np.ndarray]:
    """Interpolate patches of one shape. NaN is kept to the pixels that are NaN themselves."""
    stride = patches[0].shape[1] + 2
    u, v = u + 0.5, v + 0.5  # from the centre of the padding's first pixel
    left, top = u.astype(int), v.astype(int)
    across, down = (u - left).astype("float32"), (v - top).astype("float32")
    corner = top * stride + left
    results = []
    for patch in patches:
        flat = np.pad(patch, 1, mode="edge").ravel()
        corners = [flat[shift:].take(corner) for shift in (0, 1, stride, stride + 1)]
        values = _blend_corners(corners, across, down)
        if (gaps := np.isnan(values)).any():
            nearest = flat[corner[gaps] + (across[gaps] >= 0.5) + stride * (down[gaps] >= 0.5)]
            mended = [np.where(np.isnan(c[gaps]), nearest, c[gaps]) for c in corners]
            values[gaps] = _blend_corners(mended, across[gaps], down[gaps])
        results.append(values)
    return results


class Averaged(LazyArray):
    """Means of the valid values in blocks of a float32 array."""

    def __init__(self, source: LazyArray, block: tuple[int, int]) -> None:
        self.source, self.block, self.dtype = source, block, source.dtype
        self.shape = -(-source.shape[0] // block[0]), -(-source.shape[1] // block[1])

    def pixels(self, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        means = np.empty((len(rows), len(columns)), self.dtype)
        samples, lefts = self._members(columns, 1)
        for run in runs(rows, max(1, _PATCH // self.block[0])):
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


def _around(positions: np.ndarray, size: int, margin: int) -> np.ndarray:
    first, last = int(positions.min()) - margin, int(positions.max()) + margin
    return np.arange(max(first, 0), min(last + 1, size))


def _blend(start: np.ndarray, end: np.ndarray, share: np.ndarray) -> np.ndarray:
    return start + (end - start) * share


def _blend_corners(corners: list[np.ndarray], across: np.ndarray, down: np.ndarray) -> np.ndarray:
    upper, lower = _blend(corners[0], corners[1], across), _blend(corners[2], corners[3], across)
    return _blend(upper, lower, down)
