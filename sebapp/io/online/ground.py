"""Copernicus's DEM and ESA's WorldCover over an area, each as one GeoTIFF."""

from __future__ import annotations

from contextlib import ExitStack, suppress
from functools import partial
from typing import NamedTuple

import rasterio
from rasterio.errors import RasterioError
from rasterio.merge import merge

from sebapp import credits
from sebapp.errors import SebappError
from sebapp.io.online import cache, catalogue, cog
from sebapp.io.online.area import Area
from sebapp.io.online.catalogue import Item
from sebapp.io.online.client import Client
from sebapp.io.online.landsat import Fetched
from sebapp.io.online.parallel import result_or_raise, run_in_parallel


class _Kind(NamedTuple):
    """A collection's asset key, no-data value and credit.

    The credit becomes a GeoTIFF tag, by which WorldCover is also recognised.
    """

    asset: str
    nodata: int
    credit: str


_DEM = _Kind("data", -32767, credits.COPERNICUS_DEM)
_COVER = _Kind("map", 0, credits.WORLDCOVER)


def elevation(client: Client, area: Area) -> Fetched:
    tiles = catalogue.search(client, "cop-dem-glo-30", area)
    return _mosaic(client, area, tiles, _DEM)


def land_cover(client: Client, area: Area, year: int) -> tuple[Fetched, int]:
    """The WorldCover edition nearest to `year`, and the year of that edition."""
    tiles = catalogue.search(client, "esa-worldcover", area)
    edition = min(map(_year, tiles), key=lambda own: abs(own - year), default=0)
    return _mosaic(client, area, [t for t in tiles if _year(t) == edition], _COVER), edition


def _year(tile: Item) -> int:
    stated = tile.properties.get("start_datetime") or tile.properties.get("datetime")
    with suppress(ValueError):
        return int(str(stated)[:4])
    return 0


def _mosaic(client: Client, area: Area, tiles: list[Item], kind: _Kind) -> Fetched:
    west, _, east, _ = area.box()
    if east < west:
        raise SebappError("Its tiles cannot be joined across the 180° meridian.")
    assets = sorted(tile.assets[kind.asset] for tile in tiles if kind.asset in tile.assets)
    if not assets:
        raise SebappError("The catalogue has none here.")

    def read() -> bytes:
        tasks = {asset: partial(cog.window, client, asset, area.box) for asset in assets}
        found = list(run_in_parallel(tasks, None).values())
        parts = list(
            map(result_or_raise, [p for p in found if not isinstance(p, cog.NoPixels)] or found)
        )
        try:
            return _joined(parts, kind)
        except (RasterioError, ValueError):
            raise SebappError("Its tiles do not fit together.") from None

    sources = tuple(asset.href for asset in assets)
    return Fetched(cache.cached(client, (sources, area.box()), read), sources)


def _joined(parts: list[bytes], kind: _Kind) -> bytes:
    """A mosaic of tiles at the finest of their pixel sizes, which widen towards the poles."""
    with ExitStack() as stack:
        files = [stack.enter_context(rasterio.MemoryFile(part)) for part in parts]
        rasters = [stack.enter_context(file.open()) for file in files]
        step = [min(raster.res[axis] for raster in rasters) for axis in (0, 1)]
        values, transform = merge(rasters, res=step, nodata=kind.nodata)
        return cog.geotiff(values[0], rasters[0].crs, transform, kind.nodata, credit=kind.credit)
