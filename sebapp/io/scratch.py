"""Arrays kept in plain files, so that memory stays flat however large the scene."""

from __future__ import annotations

import threading
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from sebapp.io.rasters.lazy import STRIP_ROWS, LazyArray, runs
from sebapp.io.threads import in_threads


def strips(height: int, rows: int = STRIP_ROWS) -> list[range]:
    return [range(top, min(top + rows, height)) for top in range(0, height, rows)]


class ScratchArray:
    """A 2-D array in a file, row after row. Threads may read and write different rows at once.

    It is not a memory map, whose pages count as the process's own, and which crashes on a full
    disk instead of raising an error.
    """

    def __init__(self, path: Path, shape: tuple[int, int], dtype: Any = np.float32) -> None:
        self.path, self.shape, self.dtype = path, shape, np.dtype(dtype)
        self._row_bytes = shape[1] * self.dtype.itemsize
        path.touch()

    def write(self, top: int, values: np.ndarray) -> None:
        with self.path.open("rb+") as file:
            file.seek(top * self._row_bytes)
            file.write(np.ascontiguousarray(values, self.dtype).data)

    def read(self, rows: range) -> np.ndarray:
        values = np.empty((len(rows), self.shape[1]), self.dtype)
        with self.path.open("rb") as file:
            file.seek(rows.start * self._row_bytes)
            if file.readinto(values.data) != values.nbytes:
                raise OSError(f"the scratch file {self.path.name} was cut short")
        return values


class _Spooled(LazyArray):
    """A variable whose strips are decoded when first asked for, and kept in a scratch file."""

    def __init__(self, source: xr.Variable, path: Path) -> None:
        self.shape, self.dtype = (source.sizes["y"], source.sizes["x"]), source.dtype
        self._source = source
        self._kept = ScratchArray(path, self.shape, self.dtype)
        self._strips = strips(self.shape[0])
        self._locks = [threading.Lock() for _ in self._strips]
        self._decoded: set[int] = set()

    def pixels(self, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        parts = [rows[run] for run in runs(rows, STRIP_ROWS)]
        if len(parts) == 1:
            return self._pick(rows, columns)
        return np.vstack(list(in_threads(lambda part: self._pick(part, columns), parts)))

    def _pick(self, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        number = int(rows[0]) // STRIP_ROWS
        span, values = range(rows[0], rows[-1] + 1), None
        with self._locks[number]:
            if number not in self._decoded:
                span = self._strips[number]
                values = self._source[span.start : span.stop].values
                self._kept.write(span.start, values)
                self._decoded.add(number)
        if values is None:
            values = self._kept.read(span)
        if not _is_all_of(rows, span):
            values = values[rows - span.start]
        return values if _is_all_of(columns, range(self.shape[1])) else values[:, columns]


def _is_all_of(indices: np.ndarray, span: range) -> bool:
    return len(indices) == len(span) and bool((np.diff(indices) == 1).all())


def spooled(scene: xr.Dataset, folder: Path) -> xr.Dataset:
    """The same scene, but each pixel is decoded once, however many passes are made over it."""
    return scene.assign(
        {
            name: _Spooled(band.variable, folder / f"band-{number}").variable(**band.attrs)
            for number, (name, band) in enumerate(scene.data_vars.items())
            if band.dims == ("y", "x") and not band.variable._in_memory
        }
    )
