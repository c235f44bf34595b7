"""A rectangle of pixels in the simulated world, and textures that depend on position alone.

A place is a complex number, metres east + 1j · metres north of the middle of the scene. Since
texture is hashed from position, patches made apart join without a seam.
"""

from __future__ import annotations

import zlib
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sebapp.physics.constants import Array, Values

PIXEL = 30.0  # m
Window = tuple[slice, slice]


def generator(seed: int, name: str, *indices: int) -> np.random.Generator:
    """A separate random stream for each name and indices, so that none disturbs another."""
    return np.random.default_rng([seed, zlib.crc32(name.encode()), *(i % 2**32 for i in indices)])


def hashed(key: int, rows: Array, columns: Array) -> Array:
    """A repeatable pseudo-random number from 0 to 1 for each row and column."""
    bits = rows.astype(np.int32).view(np.uint32) * np.uint32(0x9E3779B1) + np.uint32(key % 2**32)
    bits = bits ^ columns.astype(np.int32).view(np.uint32) * np.uint32(0x85EBCA77)
    for factor in (0x7FEB352D, 0x846CA68B):
        bits ^= bits >> 15
        bits *= np.uint32(factor)
    return (bits >> 8).astype(np.float32) / 2**24


def ramp(values: Values, start: Values, end: Values) -> Array:
    """0 at `start`, rising smoothly to 1 at `end`."""
    share = np.clip((values - start) / (end - start), 0, 1)
    return share * share * (3 - 2 * share)


def mix(first: Values, second: Values, share: Values) -> Array:
    """`first` where `share` is 0, `second` where it is 1."""
    return np.asarray(first + (second - first) * share)


def _spline_rows(lattice: Array, positions: Array) -> Array:
    """The cubic B-spline over the rows of a lattice, at fractional row numbers of 1 or more."""
    index = positions.astype(int)
    t = (positions - index).astype(np.float32)[:, None]
    s = 1 - t
    weights = (s**3 / 6, 2 / 3 - t * t * (1 - t / 2), 2 / 3 - s * s * (1 - s / 2), t**3 / 6)
    total = lattice[index - 1] * weights[0]
    for offset in (1, 2, 3):
        total += lattice[index + offset - 1] * weights[offset]
    return total


@dataclass(frozen=True)
class Patch:
    """Pixels counted south and east from the middle of the scene."""

    seed: int
    top: int
    left: int
    rows: int
    columns: int
    pixel: float = PIXEL

    @property
    def shape(self) -> tuple[int, int]:
        return self.rows, self.columns

    @cached_property
    def x(self) -> Array:
        return (self.left + np.arange(self.columns) + 0.5) * self.pixel

    @cached_property
    def y(self) -> Array:
        return -(self.top + np.arange(self.rows) + 0.5) * self.pixel

    def places(self, window: Window = (slice(None), slice(None))) -> Array:
        return self.x[window[1]] + 1j * self.y[window[0], None]

    def grown(self, margin: int) -> Patch:
        rows, columns = self.rows + 2 * margin, self.columns + 2 * margin
        return Patch(self.seed, self.top - margin, self.left - margin, rows, columns, self.pixel)

    def coarse(self, step: float) -> Patch:
        """A patch of larger pixels that covers this one with some to spare."""
        pixel = self.pixel * step
        rows, columns = int(self.rows / step) + 1, int(self.columns / step) + 1
        top, left = int(self.top // step), int(self.left // step)
        return Patch(self.seed, top, left, rows, columns, pixel).grown(3)

    def refine(self, coarse: Patch, values: Array) -> Array:
        """Values on a coarser patch, brought smoothly onto this one."""
        across = _spline_rows(values.T.astype(np.float32), (self.x - coarse.x[0]) / coarse.pixel)
        return _spline_rows(np.ascontiguousarray(across.T), (coarse.y[0] - self.y) / coarse.pixel)

    def around(self, place: complex, reach: float) -> Window | None:
        """The pixels within `reach` metres east, west, north and south, if there are any."""
        row, column = -place.imag / self.pixel - self.top, place.real / self.pixel - self.left
        half = reach / self.pixel + 1
        rows = slice(max(int(row - half), 0), min(int(row + half) + 1, self.rows))
        columns = slice(max(int(column - half), 0), min(int(column + half) + 1, self.columns))
        return (rows, columns) if rows.start < rows.stop and columns.start < columns.stop else None

    def speckle(self, name: str) -> Array:
        """Texture with no likeness between neighbours, of mean 0 and deviation 1."""
        key = zlib.crc32(f"{self.seed} {name} {self.pixel:.0f}".encode())
        rows, columns = self.top + np.arange(self.rows), self.left + np.arange(self.columns)
        return (hashed(key, rows[:, None], columns) - 0.5) * 12**0.5

    def texture(self, name: str, largest: float, smallest: float, fading: float = 0.65) -> Array:
        """Fractal texture of mean 0 and deviation near 1, with features of these sizes in m."""
        ratio = 1.93  # not 2, so that the lattices of the octaves do not line up
        if largest / ratio < smallest:
            lattice = self.coarse(largest / self.pixel)
            return self.refine(lattice, lattice.speckle(name) * 2.08)
        finer = self.texture(name, largest / ratio, smallest, fading)
        return self.texture(name, largest, largest) * (1 - fading**2) ** 0.5 + finer * fading

    def coverage(self, points: Array, areas: Array) -> Array:
        """The share of each pixel under a line, given as points that each stand for some m²."""
        row = (self.y[0] - points.imag) / self.pixel
        column = (points.real - self.x[0]) / self.pixel
        inside = (row >= 0) & (row < self.rows - 1) & (column >= 0) & (column < self.columns - 1)
        (down, row), (across, column) = np.modf(row[inside]), np.modf(column[inside])
        total = np.zeros(self.shape, np.float32)
        for south, height in enumerate((1 - down, down)):
            for east, width in enumerate((1 - across, across)):
                pixels = (row.astype(int) + south) * self.columns + column.astype(int) + east
                shares = areas[inside] * height * width / self.pixel**2
                np.add.at(total.reshape(-1), pixels, shares.astype(np.float32))
        return total


def wander(random: np.random.Generator, count: int, period: float) -> Array:
    """A smooth random sequence of deviation near 1 that turns about every `period` steps."""
    knots = random.normal(0, 1.44, (int(count / period) + 5, 1))
    return _spline_rows(knots, 1 + np.arange(count) / period)[:, 0]
