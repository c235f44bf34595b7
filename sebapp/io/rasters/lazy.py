"""Arrays that read or compute only the pixels asked for."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import xarray as xr
from xarray.backends import BackendArray
from xarray.core import indexing

from sebapp.io.rasters.geotiff import Raster

STRIP_ROWS = 512  # a multiple of the usual tile heights, so no tile is decoded twice
_PIECE = 2**16


class LazyArray(BackendArray):
    """A 2-D array for xarray. It keeps no state between reads, so threads can share it."""

    shape: tuple[int, int]
    dtype: np.dtype

    def pixels(self, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        """A new array of the values where these rows and columns, each ascending, cross."""
        raise NotImplementedError

    def variable(self, **attrs: Any) -> xr.Variable:
        """The array as a lazily indexed variable."""
        return xr.Variable(("y", "x"), indexing.LazilyIndexedArray(self), attrs)

    def __getitem__(self, key: indexing.ExplicitIndexer) -> np.ndarray:
        support = indexing.IndexingSupport.OUTER
        return indexing.explicit_indexing_adapter(key, self.shape, support, self._select)

    def _select(self, key: tuple[Any, ...]) -> np.ndarray:
        rows, columns = (np.arange(size)[k] for size, k in zip(self.shape, key, strict=True))
        shape = rows.shape + columns.shape
        if 0 in shape:
            return np.empty(shape, self.dtype)
        return self.pixels(np.atleast_1d(rows), np.atleast_1d(columns)).reshape(shape)


def split_at_multiples(indices: np.ndarray, length: int) -> Iterator[slice]:
    """Split ascending indices wherever they pass a multiple of `length`."""
    edges = [0, *(np.flatnonzero(np.diff(indices // length)) + 1), len(indices)]
    return map(slice, edges, edges[1:])


def by_strips(
    window: Callable[[slice, slice], np.ndarray], rows: np.ndarray, columns: np.ndarray, dtype: Any
) -> np.ndarray:
    """Pick pixels from a source of windows, holding one strip of it at a time."""
    if (np.diff(rows) == 1).all() and (np.diff(columns) == 1).all():
        return window(_span(rows), _span(columns))
    picked = np.empty((len(rows), len(columns)), dtype)
    for run in split_at_multiples(rows, STRIP_ROWS):
        strip = window(_span(rows[run]), _span(columns))
        picked[run] = strip[rows[run] - rows[run][0]].take(columns - columns[0], axis=1)
    return picked


def _span(indices: np.ndarray) -> slice:
    return slice(int(indices[0]), int(indices[-1]) + 1)


class LazyBand(LazyArray):
    """A band in its stored type, with every kind of missing value turned into `fill`.

    `missing` lists the values that mean "no data" whether or not the file says so.
    """

    def __init__(self, raster: Raster, band: int = 1, missing: tuple[float, ...] = ()) -> None:
        self.raster, self.band = raster, band
        self.shape, self.dtype = raster.grid.shape, raster.dtype
        marks = dict.fromkeys(m for m in (*missing, raster.nodata) if m is not None)
        self.fill: Any
        if self.dtype.kind == "f":
            self.fill = self.dtype.type("nan")
            self._others = [mark for mark in marks if abs(mark) < 1e30]
        else:
            span = np.iinfo(self.dtype)
            held = [self.dtype.type(m) for m in marks if span.min <= m <= span.max and m % 1 == 0]
            self.fill, *self._others = held or [None]

    def pixels(self, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        values = by_strips(self._window, rows, columns, self.dtype)
        if self.dtype.kind == "f":
            # The ±3.4e38 and −1.7e308 of GIS programs, which seldom equal their own tag exactly.
            values[np.abs(values) >= 1e30] = self.fill
        for mark in self._others:
            values[values == mark] = self.fill
        return values

    def _window(self, rows: slice, columns: slice) -> np.ndarray:
        return self.raster.read(self.band, rows, columns)


class Converted(LazyArray):
    """Another array with a function, which must pickle, applied to each pixel."""

    def __init__(
        self, source: LazyArray, convert: Callable[[np.ndarray], np.ndarray], dtype: Any
    ) -> None:
        self.source, self.convert = source, convert
        self.shape, self.dtype = source.shape, np.dtype(dtype)

    def pixels(self, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        return self.convert(self.source.pixels(rows, columns)).astype(self.dtype, copy=False)


class EitherBits(LazyArray):
    """The bits that are set in either of two arrays."""

    def __init__(self, one: LazyArray, other: LazyArray) -> None:
        self.one, self.other = one, other
        self.shape, self.dtype = one.shape, one.dtype

    def pixels(self, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        return self.one.pixels(rows, columns) | self.other.pixels(rows, columns)


class Zeros(LazyArray):
    """Bytes that are all 0."""

    def __init__(self, shape: tuple[int, int]) -> None:
        self.shape, self.dtype = shape, np.dtype("uint8")

    def pixels(self, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        return np.zeros((len(rows), len(columns)), self.dtype)


def as_float(stored: np.ndarray, fill: Any, scale: float = 1, offset: float = 0) -> np.ndarray:
    """Stored values as float32 in physical units, NaN where missing."""
    values = stored.astype("float32")
    if fill is not None and stored.dtype.kind != "f":
        values[stored == fill] = np.nan
    return values if (scale, offset) == (1, 0) else values * np.float32(scale) + np.float32(offset)


def looked_up(table: np.ndarray, codes: np.ndarray) -> np.ndarray:
    """`table[codes]`, in pieces, since NumPy first widens every code to eight bytes."""
    flat, values = codes.ravel(), np.empty(codes.size, table.dtype)
    for start in range(0, flat.size, _PIECE):
        table.take(flat[start : start + _PIECE], out=values[start : start + _PIECE], mode="clip")
    return values.reshape(codes.shape)
