"""Opening a GeoTIFF and reading windows of it, from any thread or process."""

from __future__ import annotations

import itertools
import math
import threading
import warnings
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import rasterio
from rasterio.errors import CRSError, NotGeoreferencedWarning, RasterioError

from sebapp.errors import SebappError
from sebapp.io.files import handles, limits
from sebapp.io.files.archives import StoredFile
from sebapp.io.files.paths import PathLike, local_path
from sebapp.io.rasters.grid import RasterGrid

SIGNATURES = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")


@dataclass(frozen=True)
class Raster:
    """A GeoTIFF's header. It holds no open file, so it pickles."""

    file: StoredFile
    grid: RasterGrid = field(compare=False)
    dtype: np.dtype = field(compare=False)
    nodata: float | None = field(compare=False)
    names: tuple[str, ...] = field(compare=False)
    scales: tuple[float, ...] = field(compare=False)
    offsets: tuple[float, ...] = field(compare=False)
    tags: dict[str, str] = field(compare=False)
    block_shape: tuple[int, int] = field(compare=False)
    is_interleaved: bool = field(compare=False)

    def read(self, band: int | None, rows: slice, columns: slice) -> np.ndarray:
        """A window of a band (the first is 1) or, for None, of all, as stored."""
        try:
            with _borrowed(self, self._blocks(band, rows, columns)) as dataset:
                return dataset.read(band, window=_window(rows, columns))
        except RasterioError:
            raise _damaged(self.file) from None

    def _blocks(self, band: int | None, rows: slice, columns: slice) -> set[handles.Block]:
        """The blocks that GDAL decodes for a window."""
        bands = [band] if band and not self.is_interleaved else range(1, len(self.names) + 1)
        down, across = (
            range(span.start // side, math.ceil(span.stop / side))
            for span, side in zip((rows, columns), self.block_shape, strict=True)
        )
        return set(itertools.product(bands, down, across))

    def patches(self, band: int, count: int, side: int) -> np.ndarray:
        """A band's values in up to `count` × `count` squares across the raster; NaN for no-data.

        The file is closed afterwards, since a sample does not mean that more will be read.
        """
        down, across = (_patches(size, count, side) for size in self.grid.shape)
        try:
            with rasterio.Env(), _open(self.file) as dataset:
                squares = [dataset.read(band, window=_window(r, c)) for r in down for c in across]
        except RasterioError:
            raise _damaged(self.file) from None
        values = np.hstack([square.ravel() for square in squares], dtype=float)
        return np.where((np.abs(values) < 1e30) & (values != self.nodata), values, np.nan)

    def colours(self) -> dict[int, str]:
        """The colour table, as "#rrggbb" by value. It can be long, so it is not in the header."""
        try:
            with _borrowed(self, set()) as dataset:
                table = dataset.colormap(1)
        except ValueError:  # it has none
            return {}
        return {value: "#" + bytes(rgba[:3]).hex() for value, rgba in table.items()}

    def sample(self) -> list[np.ndarray]:
        """For each band, values from patches across the raster, without no-data and zeros."""
        for count in (4, 40):
            down, across = (_patches(size, count) for size in self.grid.shape)
            patches = [self.read(None, rows, columns) for rows in down for columns in across]
            table = np.hstack([patch.reshape(len(patch), -1) for patch in patches], dtype=float)
            valid = (np.abs(table) < 1e30) & ~np.isin(table, [0, -9999, self.nodata or 0])
            if valid.sum(axis=1).max() > 100 and valid.mean() > 0.1:
                break
        return [values[keep] for values, keep in zip(table, valid, strict=True)]


def _window(rows: slice, columns: slice) -> tuple[tuple[int, int], tuple[int, int]]:
    return (rows.start, rows.stop), (columns.start, columns.stop)


def _patches(size: int, count: int, side: int = 16) -> list[slice]:
    starts = np.unique((np.arange(count) + 0.5) * size // count // side * side).astype(int)
    return [slice(start, min(start + side, size)) for start in starts.tolist()]


def open_raster(source: PathLike | StoredFile) -> Raster:
    """Check a GeoTIFF and read its header. No side-car file (.aux.xml, .tfw, .ovr) is looked at."""
    file = source if isinstance(source, StoredFile) else StoredFile.at(local_path(source))
    if file.size == 0:
        raise SebappError(f"{file} is empty. Download or copy it again.")
    if file.path.is_dir() or file.head(4) not in SIGNATURES:
        raise SebappError(f"{file} is not a GeoTIFF. Download it again, or save it as GeoTIFF.")
    try:
        # Outside an Env, GDAL prints its own complaints beside ours.
        with rasterio.Env(), _open(file) as dataset:
            _check(file, dataset)
            return Raster(
                file,
                _grid(file, dataset),
                np.dtype(dataset.dtypes[0]),
                dataset.nodata,
                tuple(name or "" for name in dataset.descriptions),
                dataset.scales,
                dataset.offsets,
                dataset.tags(),
                dataset.block_shapes[0],
                _is_interleaved(dataset),
            )
    except (RasterioError, CRSError, UnicodeError):
        raise _damaged(file) from None


def _grid(file: StoredFile, dataset: rasterio.DatasetReader) -> RasterGrid:
    crs, transform = dataset.crs, dataset.transform
    named = crs and (crs.is_projected or crs.is_geographic)
    if not named or transform.is_identity or transform.is_degenerate:
        return RasterGrid("", transform, dataset.shape)
    grid = RasterGrid(crs.to_wkt(), transform, dataset.shape)
    if not grid.is_on_earth:
        raise SebappError(
            f"{file} has coordinates that do not fit its coordinate system. "
            "Assign the right system to it in a GIS."
        )
    return grid


def _is_interleaved(dataset: rasterio.DatasetReader) -> bool:
    return dataset.profile.get("interleave") == "pixel"


def _check(file: StoredFile, dataset: rasterio.DatasetReader) -> None:
    if max(dataset.shape) > limits.MAX_RASTER_SIDE:
        raise SebappError(
            f"{file} is {dataset.width} × {dataset.height} pixels, over the limit of "
            f"{limits.MAX_RASTER_SIDE} a side. Clip it to the area that you need."
        )
    if dataset.dtypes[0].startswith("complex"):
        raise SebappError(f"{file} holds complex numbers. Choose a raster of real values.")
    rows, columns = dataset.block_shapes[0]
    interleaved = dataset.count if _is_interleaved(dataset) else 1
    if rows * columns * interleaved * np.dtype(dataset.dtypes[0]).itemsize > limits.MAX_BLOCK_BYTES:
        raise SebappError(
            f"{file} is stored in blocks over the limit of "
            f"{limits.size_in_words(limits.MAX_BLOCK_BYTES)}. Save it as a tiled GeoTIFF."
        )
    # An interrupted download lacks its last block.
    last = f"{(dataset.width - 1) // columns}_{(dataset.height - 1) // rows}"
    start, size = (
        int(dataset.get_tag_item(f"BLOCK_{item}_{last}", "TIFF", bidx=dataset.count) or 0)
        for item in ("OFFSET", "SIZE")
    )
    if start + size > file.size:
        raise _damaged(file)


def _damaged(file: StoredFile) -> SebappError:
    return SebappError(f"{file} is cut short or damaged. Download or copy it again.")


_opening = threading.Lock()  # `catch_warnings` is not safe in two threads at once


def _open(file: StoredFile) -> rasterio.DatasetReader:
    name = str(file.path)
    if file.offset is not None:
        name = f"/vsisubfile/{file.offset}_{file.size},{name}"
    return open_level(name)


def open_level(name: str, level: int = 0) -> rasterio.DatasetReader:
    """A handle of the caller's own, on the full resolution or on an overview (the first is 1).

    `name` goes to GDAL unchecked, so it must never be a user's text.
    """
    options = {"overview_level": level - 1} if level else {}
    alone = rasterio.Env(GDAL_DISABLE_READDIR_ON_OPEN="EMPTY_DIR")
    with _opening, alone, warnings.catch_warnings():
        warnings.simplefilter("ignore", NotGeoreferencedWarning)
        return rasterio.open(name, driver="GTiff", GEOREF_SOURCES="INTERNAL", **options)


def _borrowed(raster: Raster, blocks: set[handles.Block]) -> AbstractContextManager[Any]:
    def reopen() -> rasterio.DatasetReader:
        if StoredFile.at(raster.file.path).modified != raster.file.modified:
            raise SebappError(f"{raster.file} has changed since it was opened. Open it again.")
        return _open(raster.file)

    block_bytes = math.prod(raster.block_shape) * raster.dtype.itemsize
    return handles.borrowed(raster, raster.file.path, reopen, blocks, block_bytes)
