"""A window of a remote GeoTIFF, from only the tiles that it touches.

The header and those tiles are held in memory, and GDAL's /vsisparse/ shows them to its decoder at
their own offsets. So GDAL never sees an address or a token, and every request is the client's.
"""

from __future__ import annotations

import io
import itertools
import logging
import math
import re
import struct
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import rasterio
import tifffile
from affine import Affine
from rasterio.errors import CRSError, RasterioError

from sebapp.io.online.client import Client
from sebapp.io.online.signing import Asset, BadFile, download
from sebapp.io.rasters.geotiff import SIGNATURES, open_level
from sebapp.io.rasters.grid import apply_affine
from sebapp.scene import Bounds

_HEADER_BYTES = 2**15  # a Landsat band's directories fit
_GAP_BYTES = 2**12  # between tiles that are asked for together
_REQUEST_BYTES = 2**23
_MOST_HEADER_BYTES = 2**23
_MOST_PIXELS = 2 * 10**8
_DAMAGE = RasterioError, CRSError, ValueError, LookupError, ArithmeticError, struct.error

logging.getLogger("tifffile").addHandler(logging.NullHandler())  # damage gets one message, ours


class NoPixels(BadFile):
    """A file has no pixel in the area, as when a tile only touches its edge."""


class _Mirror(io.RawIOBase):
    """Reads as the remote file does, and keeps the pieces that it has read, by their offsets."""

    def __init__(self, client: Client, asset: Asset) -> None:
        self._client, self._asset = client, asset
        self._pieces: list[tuple[int, bytes]] = []
        self._position = self.size = 0
        self.fetch(0, _HEADER_BYTES)

    def fetch(self, start: int, end: int) -> None:
        if self._kept(start, end) is not None:
            return
        reply = download(self._client, self._asset, (start, end))
        stated = re.fullmatch(r"bytes (\d+)-\d+/(\d+)", reply.headers.get("Content-Range", ""))
        is_part = reply.status == 206 and stated
        offset, size = map(int, stated.groups()) if stated and is_part else (0, len(reply.content))
        if not offset and not reply.content.startswith(SIGNATURES):
            raise self._asset.bad("is not a GeoTIFF")
        self.size = self.size or size
        if size != self.size or offset > start or offset + len(reply.content) < min(end, size):
            raise self._asset.bad("is cut short")
        self._pieces.append((offset, reply.content))

    def _kept(self, start: int, end: int) -> memoryview | None:
        for offset, piece in self._pieces:
            if offset <= start and min(end, self.size) <= offset + len(piece):
                return memoryview(piece)[start - offset : end - offset]
        return None

    @contextmanager
    def opened(self, level: int = 0) -> Iterator[rasterio.DatasetReader]:
        """The pieces so far, as a GeoTIFF of the remote one's size with zeros between them."""
        with rasterio.MemoryFile() as packed:
            regions, reached = [], 0
            for offset, piece in [*sorted(self._pieces), (self.size, b"")]:
                # A read that starts in no region gets zeros to its end, so gaps are regions too.
                if offset > reached:
                    regions.append(_region("Constant", reached, offset, "<Value>0</Value>"))
                    reached = offset
                if new := piece[reached - offset :]:
                    source = (
                        f'<Filename relative="0">{packed.name}</Filename>'
                        f"<SourceOffset>{packed.tell()}</SourceOffset>"
                    )
                    regions.append(_region("Subfile", reached, reached + len(new), source))
                    reached += packed.write(new)
            layout = (
                f"<VSISparseFile><Length>{self.size}</Length>{''.join(regions)}</VSISparseFile>"
            )
            with (
                rasterio.MemoryFile(layout.encode(), ext=".xml") as file,
                open_level(f"/vsisparse/{file.name}", level) as dataset,
            ):
                yield dataset

    def readinto(self, buffer: Any) -> int:
        start, end = self._position, min(self._position + len(buffer), self.size)
        if start >= end:
            return 0
        if self._kept(start, end) is None:
            if sum(len(piece) for _, piece in self._pieces) + end - start > _MOST_HEADER_BYTES:
                raise self._asset.bad("is damaged")
            self.fetch(start, max(end, start + _HEADER_BYTES))
        content = self._kept(start, end) or b""
        buffer[: len(content)] = content
        self._position += len(content)
        return len(content)

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        self._position = offset + (0, self._position, self.size)[whence]
        return self._position


def _region(kind: str, start: int, end: int, content: str) -> str:
    return (
        f"<{kind}Region><DestinationOffset>{start}</DestinationOffset>"
        f"<RegionLength>{end - start}</RegionLength>{content}</{kind}Region>"
    )


def window(
    client: Client,
    asset: Asset,
    bounds_in: Callable[[str], Bounds],
    *,
    fill: int | None = None,
    pixels: int | None = None,
) -> bytes:
    """A GeoTIFF of the pixels whose centres are in `bounds_in(the file's CRS)`, values unchanged.

    With `fill`, what lies outside the file gets that value; else it is left out. With `pixels`,
    the coarsest overview that has so many across is read.
    """
    with rasterio.Env():  # outside one, GDAL prints its own complaints
        mirror = _Mirror(client, asset)
        try:
            levels = _levels(mirror)
            if max(end for spans in levels.values() for _, end in spans) > mirror.size:
                raise asset.bad("is cut short")
            with mirror.opened() as whole:
                if not whole.crs or whole.transform.a <= 0 or whole.transform.e >= 0:
                    raise asset.bad("has no map coordinates")
                bounds = bounds_in(whole.crs.to_wkt())
                across = (bounds[2] - bounds[0]) / whole.res[0]
                coarse = [f for f in whole.overviews(1) if pixels and across / f >= pixels]
            with mirror.opened(len(coarse)) as level:
                wanted = _pixels_in(level.transform, bounds)
                inner = [_clamped(*pair) for pair in zip(wanted, level.shape, strict=True)]
                outer = inner if fill is None else wanted
                if not all(outer):
                    raise NoPixels(str(asset.bad("has no pixel in the area")))
                if len(outer[0]) * len(outer[1]) > _MOST_PIXELS:
                    raise asset.bad("has pixels far smaller than it should")
                for span in _merged(_blocks(level, levels[level.shape], *inner)):
                    mirror.fetch(*span)
            with mirror.opened(len(coarse)) as level:
                return _cut(level, inner, outer, fill)
        except _DAMAGE:
            raise asset.bad("is cut short or damaged") from None


def _levels(mirror: _Mirror) -> dict[tuple[int, int], list[tuple[int, int]]]:
    """The byte spans of each resolution's blocks, by its shape. All that GDAL needs is read."""
    levels = {}
    with tifffile.TiffFile(mirror, name="remote.tif", size=mirror.size) as tiff:  # type: ignore[arg-type]
        for page in itertools.islice(tiff.pages, 40):
            full = page.aspage()
            _ = [tag.value for tag in full.tags]
            if metadata := full.tags.get("GDAL_METADATA"):
                # Refused here: GDAL would quote the bad bytes, and rasterio print a traceback.
                mirror.seek(metadata.valueoffset)
                mirror.read(min(metadata.count, mirror.size)).decode()
            if not full.is_mask:
                blocks = zip(full.dataoffsets, full.databytecounts, strict=True)
                shape = full.imagelength, full.imagewidth
                levels[shape] = [(int(start), int(start + size)) for start, size in blocks]
    return levels


def _pixels_in(transform: Affine, bounds: Bounds) -> list[range]:
    (left, top), (right, bottom) = (
        apply_affine(~transform, x, y) for x, y in ((bounds[0], bounds[3]), (bounds[2], bounds[1]))
    )
    return [
        range(math.ceil(first - 0.5), math.ceil(last - 0.5))
        for first, last in ((top, bottom), (left, right))
    ]


def _clamped(wanted: range, size: int) -> range:
    return range(min(max(wanted.start, 0), size), min(max(wanted.stop, 0), size))


def _blocks(
    level: rasterio.DatasetReader, spans: list[tuple[int, int]], rows: range, columns: range
) -> Iterator[tuple[int, int]]:
    height, width = level.block_shapes[0]
    across = math.ceil(level.width / width)
    if len(spans) != level.count * across * math.ceil(level.height / height):
        yield from spans  # GDAL splits a single strip into blocks of its own
    elif rows and columns:
        for row in range(rows[0] // height, rows[-1] // height + 1):
            yield from spans[row * across :][columns[0] // width : columns[-1] // width + 1]


def _merged(spans: Iterator[tuple[int, int]]) -> list[tuple[int, int]]:
    joined: list[tuple[int, int]] = []
    for start, end in sorted(span for span in spans if span[1] > span[0]):
        if joined and start - joined[-1][1] <= _GAP_BYTES and end - joined[-1][0] <= _REQUEST_BYTES:
            start = joined.pop()[0]
        joined.append((start, end))
    return joined


def _cut(
    level: rasterio.DatasetReader, inner: list[range], outer: list[range], fill: int | None
) -> bytes:
    values = np.full([len(side) for side in outer], fill or 0, level.dtypes[0])
    if all(inner):
        place = [
            slice(i.start - o.start, i.stop - o.start) for i, o in zip(inner, outer, strict=True)
        ]
        values[*place] = level.read(1, window=tuple((side.start, side.stop) for side in inner))
    t = level.transform
    west, north = apply_affine(t, outer[1].start, outer[0].start)
    return geotiff(values, level.crs, Affine(t.a, 0, west, 0, t.e, north), level.nodata)


def geotiff(
    values: np.ndarray, crs: Any, transform: Affine, nodata: float | None, **tags: str
) -> bytes:
    height, width = values.shape
    with rasterio.MemoryFile() as file:
        with file.open(
            driver="GTiff", height=height, width=width, count=1, dtype=values.dtype, crs=crs,
            transform=transform, nodata=nodata, tiled=True, compress="deflate", zlevel=3,
            predictor=3 if values.dtype.kind == "f" else 2,
        ) as written:  # fmt: skip
            written.write(values, 1)
            written.update_tags(**tags)
        return bytes(file.read())
