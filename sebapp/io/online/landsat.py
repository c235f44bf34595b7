"""The catalogue's Landsat products: what they show of an area, and their files."""

from __future__ import annotations

import datetime as dt
import io
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import rasterio
import shapely

from sebapp.errors import SebappError
from sebapp.io.landsat.bands import LEVEL2_REFLECTANCE
from sebapp.io.landsat.metadata import parse_metadata
from sebapp.io.landsat.missions import MISSIONS, Mission
from sebapp.io.landsat.quality import collection2_flags
from sebapp.io.online import cache, catalogue, cog
from sebapp.io.online.area import Area
from sebapp.io.online.client import Client
from sebapp.io.online.joining import join_rows
from sebapp.io.online.request import DateRange
from sebapp.io.online.signing import Asset, BadFile, download
from sebapp.io.rasters.grid import apply_affine
from sebapp.physics.solar import local_date
from sebapp.scene import OPTICAL_BANDS, Flag

COLLECTION = "landsat-c2-l2"
_OPTICAL = {role: role for role in OPTICAL_BANDS} | {
    "nir": "nir08", "swir1": "swir16", "swir2": "swir22",
}  # fmt: skip
OPTIONAL = {
    "trad": "ST_TRAD", "urad": "ST_URAD", "drad": "ST_DRAD", "atran": "ST_ATRAN",
    "qa_radsat": "QA_RADSAT", "qa": "ST_QA",
}  # fmt: skip
_FILLS = {"qa_pixel": 1, **dict.fromkeys(("trad", "urad", "drad", "atran", "qa"), -9999)}
_METADATA = "mtl.txt", "mtl.xml", "mtl.json"
_STRIPED_SINCE = dt.date(2003, 5, 31)
_DRIFTED_SINCE = dt.date(2022, 1, 1)
_ROWS_APART = dt.timedelta(minutes=2)  # at most; a row takes 24 s
_MOST_LOOKED_AT = 700  # pixels across
THUMBNAIL_PIXELS = 160


class Fetched(NamedTuple):
    """A file's content, and where it came from."""

    content: bytes
    sources: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class CatalogueItem:
    """A Landsat product in the catalogue, with the area that it was found for.

    `joined` are the next rows of the same pass, which fill what this one does not cover.
    """

    item: catalogue.Item
    mission: Mission
    time: dt.datetime
    area: Area
    joined: tuple[CatalogueItem, ...] = ()

    @property
    def footprint(self) -> Any:
        return shapely.union_all(
            [shapely.make_valid(p.item.footprint) for p in (self, *self.joined)]
        )

    def is_of_pass(self, other: CatalogueItem) -> bool:
        return self.mission == other.mission and abs(self.time - other.time) < _ROWS_APART

    @property
    def day(self) -> dt.date:
        return local_date(self.time, self.area.longitude)

    @property
    def name(self) -> str:
        """USGS's product id, safe as a file name. The item's id lacks the day of processing."""
        stem = self._asset("qa_pixel").name.upper().rpartition("_QA_PIXEL")[0]
        return re.sub(r"[^A-Za-z0-9_]", "_", stem or self.item.id)

    @property
    def bands(self) -> dict[str, str]:
        """The needed bands by asset key, as their files' names end: "red" is "SR_B4" on OLI."""
        numbers = {role: number for number, role in self.mission.optical.items()}
        thermal = {"lwir11": "ST_B10"} if self.mission.sensor == "OLI" else {"lwir": "ST_B6"}
        optical = {key: f"SR_B{numbers[role]}" for role, key in _OPTICAL.items()}
        return optical | thermal | {"qa_pixel": "QA_PIXEL"}

    @property
    def is_usable(self) -> bool:
        """Whether it has every needed band. L2SR products lack the thermal one."""
        has_bands = self.bands.keys() <= self.item.assets.keys()
        return has_bands and self.item.properties.get("landsat:correction", "L2SP") == "L2SP"

    @property
    def is_drifted(self) -> bool:
        """Whether this is from Landsat 7's last years, when it passed an hour or more early."""
        return self.mission.number == 7 and self.day >= _DRIFTED_SINCE

    @property
    def is_tier_2(self) -> bool:
        tier = self.item.properties.get("landsat:collection_category")
        return tier == "T2" or self.name.endswith("_T2")

    def _asset(self, key: str) -> Asset:
        if key not in self.item.assets:
            raise BadFile(f"The catalogue lists no {key} for {self.item.id}.")
        return self.item.assets[key]

    def band(self, client: Client, key: str, pixels: int | None = None) -> Fetched:
        """A band over the area. With `pixels`, from an overview that has so many across."""
        if not self.joined:
            return self._own_band(client, key, pixels)
        bands, quality = (
            [row._own_band(client, each, pixels, row is not self) for row in (self, *self.joined)]
            for each in (key, "qa_pixel")
        )
        content = join_rows(*([file.content for file in files] for files in (bands, quality)))
        return Fetched(content, tuple(source for band in bands for source in band.sources))

    def _own_band(
        self, client: Client, key: str, pixels: int | None, wide: bool = False
    ) -> Fetched:
        """`wide` leaves room for the area as it is drawn in a neighbouring UTM zone."""
        asset, area = self._asset(key), self.area
        bounds_in = area.box if wide else lambda crs: area.shape(crs).bounds

        def read() -> bytes:
            return cog.window(client, asset, bounds_in, fill=_FILLS.get(key, 0), pixels=pixels)

        where = bounds_in(area.local_crs), area.side
        return Fetched(cache.cached(client, (asset.href, where, pixels), read), (asset.href,))

    def _metadata(self, client: Client) -> Fetched:
        def read(asset: Asset) -> bytes:
            content = download(client, asset).content
            with suppress(SebappError):
                if parse_metadata(content, asset.name).mission == self.mission:
                    return content
            raise asset.bad("is cut short, or is not this product's metadata")

        faults = []
        for key in _METADATA:
            try:
                asset = self._asset(key)
                return Fetched(
                    cache.cached(client, asset.href, partial(read, asset)), (asset.href,)
                )
            except BadFile as fault:
                faults.append(fault)
        raise faults[0]

    def files(self, client: Client) -> dict[str, Callable[[], Fetched]]:
        """A function that fetches each file, by how its name ends, as "MTL" or "SR_B4"."""
        bands = self.bands | OPTIONAL
        return {"MTL": partial(self._metadata, client)} | {
            name: partial(self.band, client, key) for key, name in bands.items()
        }


class Coverage(NamedTuple):
    """The shares of the area that a product covers, and that it shows free of cloud and snow.

    `cloudless` is of the pixels that it has. `in_stripes` is the share that lies within the scene
    and is not covered, for Landsat 7's gaps.
    """

    product: CatalogueItem
    covered: float
    clear: float
    cloudless: float
    in_stripes: float


def search(client: Client, area: Area, dates: DateRange) -> list[CatalogueItem]:
    """Every product whose local or UTC day is among the dates, usable or not."""
    day = dt.timedelta(1)
    interval = f"{dates.first - day}T00:00:00Z/{dates.last + day}T23:59:59Z"
    products = []
    for item in catalogue.search(client, COLLECTION, area, interval):
        with suppress(LookupError, ValueError, TypeError, AttributeError):
            mission = MISSIONS[int(item.properties["platform"][-1])]
            time = dt.datetime.fromisoformat(item.properties["datetime"])
            time = time.astimezone(dt.UTC) if time.tzinfo else time.replace(tzinfo=dt.UTC)
            product = CatalogueItem(item, mission, time, area)
            is_in_time = any(dates.first <= d <= dates.last for d in (product.day, time.date()))
            if is_in_time and area.share_within(item.footprint):
                products.append(product)
    return products


def measure_coverage(client: Client, product: CatalogueItem) -> Coverage:
    """Measure coverage by the quality band: the catalogue's cloud cover is the whole scene's."""
    area = product.area
    with rasterio.MemoryFile(product.band(client, "qa_pixel").content) as file, file.open() as band:
        step = -(-max(band.shape) // _MOST_LOOKED_AT)
        flags = collection2_flags(band.read(1)[::step, ::step])
        if area.fields is not None:
            rows, columns = np.indices(flags.shape) * step + 0.5
            outline = area.wanted(band.crs.to_wkt())
            shapely.prepare(outline)
            inside = shapely.contains_xy(outline, *apply_affine(band.transform, columns, rows))
            flags = flags[inside] if inside.any() else flags
    seen = float(np.mean(flags & Flag.FILL == 0))
    clear = float(np.mean(flags & ~np.uint8(Flag.WATER) == 0))
    is_striped = product.mission.number == 7 and product.day >= _STRIPED_SINCE
    in_stripes = max(area.share_within(product.footprint) - seen, 0) if is_striped else 0.0
    return Coverage(product, seen, clear, clear / seen if seen else 0.0, in_stripes)


def thumbnail_bands(client: Client, product: CatalogueItem) -> dict[str, Callable[[], Fetched]]:
    colours = "red", "green", "blue"
    return {key: partial(product.band, client, key, THUMBNAIL_PIXELS) for key in colours}


def thumbnail(bands: list[Fetched]) -> bytes:
    """A true-colour JPEG. All dates get one stretch, so that haze shows."""
    from PIL import Image

    channels = []
    for band in bands:
        with rasterio.MemoryFile(band.content) as file, file.open() as raster:
            reflectance = raster.read(1) * LEVEL2_REFLECTANCE.gain + LEVEL2_REFLECTANCE.offset
        shade = 255 * np.clip(reflectance / 0.3, 0, 1) ** 0.65
        channels.append(Image.fromarray(shade.astype("uint8")))
    picture = Image.merge("RGB", [channel.resize(channels[0].size) for channel in channels])
    picture.thumbnail((2 * THUMBNAIL_PIXELS,) * 2)
    picture.save(content := io.BytesIO(), "JPEG", quality=80)
    return content.getvalue()
