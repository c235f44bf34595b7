"""Arrays kept in plain files, so that memory stays flat however large the scene."""

from __future__ import annotations

import threading
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from sebapp.io.rasters.lazy import STRIP_ROWS, LazyArray, split_at_multiples
from sebapp.scene import TERRAIN
from sebapp.threads import in_threads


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


class _Spool:
    """Variables whose strips are decoded together when first asked for, and kept in files."""

    def __init__(self, sources: Mapping[str, xr.Variable], stem: Path) -> None:
        self.sources = sources
        first = next(iter(sources.values()))
        self.shape = first.sizes["y"], first.sizes["x"]
        self._kept = {
            name: ScratchArray(stem.with_suffix(f".{number}"), self.shape, source.dtype)
            for number, (name, source) in enumerate(sources.items())
        }
        self._strips = strips(self.shape[0])
        self._locks = [threading.Lock() for _ in self._strips]
        self._decoded: set[int] = set()

    def rows(self, name: str, rows: np.ndarray) -> np.ndarray:
        """Some rows of a variable, which must lie in one strip."""
        number = int(rows[0]) // STRIP_ROWS
        with self._locks[number]:
            if number not in self._decoded:
                strip = self._strips[number]
                for each, source in self.sources.items():
                    self._kept[each].write(strip.start, source[strip.start : strip.stop].values)
                self._decoded.add(number)
        span = range(rows[0], rows[-1] + 1)
        values = self._kept[name].read(span)
        return values if _is_all_of(rows, span) else values[rows - span.start]


class _Spooled(LazyArray):
    def __init__(self, spool: _Spool, name: str) -> None:
        self.shape, self.dtype = spool.shape, spool.sources[name].dtype
        self._spool, self._name = spool, name

    def pixels(self, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        is_wide = _is_all_of(columns, range(self.shape[1]))

        def pick(part: np.ndarray) -> np.ndarray:
            values = self._spool.rows(self._name, part)
            return values if is_wide else values.take(columns, axis=1)

        if rows[0] // STRIP_ROWS == rows[-1] // STRIP_ROWS:
            return pick(rows)
        return np.vstack(
            list(in_threads(pick, [rows[run] for run in split_at_multiples(rows, STRIP_ROWS)]))
        )


def _is_all_of(indices: np.ndarray, span: range) -> bool:
    return len(indices) == len(span) and bool((np.diff(indices) == 1).all())


def _is_in_memory(variable: xr.Variable) -> bool:
    """Whether a variable is loaded: only then are two empty slices views of the same array."""
    one, other = variable[:0].values, variable[:0].values
    return one.base is not None and one.base is other.base


def spooled(scene: xr.Dataset, folder: Path) -> xr.Dataset:
    """The same scene, but each pixel is decoded once, however many passes are made over it."""
    groups: dict[str, dict[str, xr.Variable]] = {}
    for name, band in scene.data_vars.items():
        if band.dims == ("y", "x") and not _is_in_memory(band.variable):
            group = TERRAIN[0] if name in TERRAIN else str(name)  # one reading gives all three
            groups.setdefault(group, {})[str(name)] = band.variable
    spools = [
        _Spool(each, folder / f"band-{number}") for number, each in enumerate(groups.values())
    ]
    return scene.assign(
        {
            name: _Spooled(spool, name).variable(**source.attrs)
            for spool in spools
            for name, source in spool.sources.items()
        }
    )


def remove_spool(folder: Path) -> None:
    """Free the room, once the scene that `spooled` gave is needed no more."""
    list(in_threads(Path.unlink, folder.glob("band-*")))
