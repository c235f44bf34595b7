"""What a product's metadata says: the acquisition, the sun, and how to scale each band."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from datetime import UTC, date, datetime, time
from functools import cached_property

from affine import Affine
from rasterio.crs import CRS

from sebapp.errors import SebappError
from sebapp.io.files import limits
from sebapp.io.files.archives import StoredFile
from sebapp.io.landsat.filenames import metadata_stem
from sebapp.io.landsat.missions import MISSIONS, Acquisition, Mission
from sebapp.io.landsat.mtl import parse_fields
from sebapp.io.rasters import RasterGrid
from sebapp.physics.solar import inverse_square_distance
from sebapp.scene import OPTICAL_BANDS

Scale = tuple[float, float]
"""Gain and offset."""

_REMEDY = "Use the MTL file as it was downloaded."


def read_metadata(file: StoredFile) -> Metadata:
    """Read an MTL, or an ESPA order's XML."""
    if file.size > limits.MAX_METADATA_BYTES:
        raise SebappError(
            f"{file} is over {limits.size_in_words(limits.MAX_METADATA_BYTES)}, "
            f"too large for Landsat metadata. {_REMEDY}"
        )
    return parse_metadata(file.head(file.size), str(file), metadata_stem(file.name))


def parse_metadata(content: bytes, name: str, stem: str = "") -> Metadata:
    """Metadata of a daytime product that has a thermal band; anything else is refused."""
    metadata = Metadata(name, stem, parse_fields(content, name))
    if "SPACECRAFT_ID" not in metadata.fields:
        raise SebappError(
            f"{name} is not Landsat metadata: it names no spacecraft. "
            "Choose the product's folder, its archive or its _MTL file."
        )
    sensor = metadata.text("SENSOR_ID").upper()
    if sensor in ("MSS", "OLI") or metadata.fields.get("PROCESSING_LEVEL") == "L2SR":
        kind = f"an {sensor}-only" if sensor in ("MSS", "OLI") else "a reflectance-only (L2SR)"
        raise SebappError(
            f"{name} describes {kind} product, which has no thermal band. "
            "Download a Level-1 or L2SP product of the TM, ETM+ or OLI/TIRS sensor."
        )
    if metadata.sun_elevation <= 0:
        raise SebappError(
            f"{name} describes a night scene of {metadata.acquisition.day}: the sun is below the "
            "horizon. Download a daytime scene."
        )
    _ = metadata.acquisition, metadata.sun_azimuth  # refuse now, rather than on first use
    return metadata


@dataclass(frozen=True)
class Metadata:
    """The fields of one metadata file."""

    name: str
    """What messages call the file."""
    stem: str
    """The start of the file's name, which the names of its bands may share."""
    fields: dict[str, str]

    def text(self, key: str) -> str:
        """A field that must be there."""
        if not self.fields.get(key):
            raise SebappError(f"{self.name} has no {key}. {_REMEDY}")
        return self.fields[key]

    def number(self, key: str, low: float = -1e8, high: float = 1e8) -> float:
        """A field that must be a number within bounds."""
        try:
            value = float(self.text(key))
        except ValueError:
            raise self._impossible(key) from None
        if not low <= value <= high:
            raise self._impossible(key)
        return value

    def _impossible(self, key: str) -> SebappError:
        value = self.fields[key][:40]
        return SebappError(f"{self.name} has an impossible {key}, {value!r}. {_REMEDY}")

    @cached_property
    def mission(self) -> Mission:
        """The satellite."""
        found = re.fullmatch(r"LANDSAT[ _-]?0?([45789])", self.text("SPACECRAFT_ID").upper())
        if not found:
            raise SebappError(
                f"{self.name} is from {self.fields['SPACECRAFT_ID'][:40]}. "
                "Use a scene of Landsat 4, 5, 7, 8 or 9."
            )
        return MISSIONS[int(found[1])]

    @cached_property
    def time(self) -> datetime:
        """The overpass at the scene's centre, to the second."""
        try:
            day = date.fromisoformat(self.text("DATE_ACQUIRED"))
        except ValueError:
            raise self._impossible("DATE_ACQUIRED") from None
        if not 1972 <= day.year <= 2100:
            raise self._impossible("DATE_ACQUIRED")
        try:
            clock = time.fromisoformat(self.text("SCENE_CENTER_TIME"))
        except ValueError:
            raise self._impossible("SCENE_CENTER_TIME") from None
        return datetime.combine(day, clock.replace(microsecond=0), UTC)

    @cached_property
    def acquisition(self) -> Acquisition:
        """What products of the same overpass have in common."""
        keys = [key for key in ("WRS_PATH", "WRS_ROW") if key in self.fields]
        path_row = "".join(f"{self.number(key, 0, 999):03.0f}" for key in keys)
        return Acquisition(self.time.date(), self.mission.number, path_row)

    @property
    def sun_elevation(self) -> float:
        """Degrees above the horizon."""
        return self.number("SUN_ELEVATION", -90, 90)

    @property
    def sun_azimuth(self) -> float:
        """Degrees clockwise from north, 0 to 360."""
        return self.number("SUN_AZIMUTH", -360, 360) % 360

    @property
    def identifier(self) -> str:
        """The product's name."""
        stated = self.fields.get("LANDSAT_PRODUCT_ID") or self.fields.get("LANDSAT_SCENE_ID")
        return stated or f"L{self.mission.number}_{self.acquisition.path_row}_{self.time:%Y%m%d}"

    @property
    def collection(self) -> int:
        """1 or 2; 0 before the collections."""
        if "COLLECTION_NUMBER" in self.fields:
            return round(self.number("COLLECTION_NUMBER", 0, 9))
        found = re.search(r"_0([12])_(T1|T2|RT)$", self.identifier)
        return int(found[1]) if found else 0

    @property
    def is_level2(self) -> bool:
        """Whether this is a Collection 2 Level-2 product's file."""
        return self.fields.get("PROCESSING_LEVEL", "").startswith("L2")

    @property
    def corners(self) -> list[tuple[float, float]]:
        """The longitude and latitude of the product's four corners, or none if any is unstated."""
        keys = [f"CORNER_{corner}_{{}}_PRODUCT" for corner in ("UL", "UR", "LL", "LR")]
        try:
            return [
                (self.number(key.format("LON"), -360, 360), self.number(key.format("LAT"), -90, 90))
                for key in keys
            ]
        except SebappError:
            return []

    def radiance(self, band: str) -> Scale:
        """From DN to W/m²/sr/µm, by the stated range: old files' rounded gain is off by 0.4 K."""
        if band == "6" and self.mission.sensor == "ETM+":
            raise SebappError(
                f"{self.name} has two thermal bands, and the file named band 6 could be either. "
                "End its name with _B6_VCID_1 (low gain) or _B6_VCID_2 (high gain)."
            )
        bounds = ("RADIANCE_MINIMUM", "RADIANCE_MAXIMUM", "QUANTIZE_CAL_MIN", "QUANTIZE_CAL_MAX")
        keys = [f"{bound}_BAND_{band}" for bound in bounds]
        if not all(key in self.fields for key in keys):
            return self._stated("RADIANCE", band)
        low, first = self.number(keys[0]), self.number(keys[2])
        high, last = self.number(keys[1], low + 1e-6), self.number(keys[3], first + 1)
        gain = (high - low) / (last - first)
        return gain, low - gain * first

    def reflectance(self, band: str) -> Scale:
        """From DN to top-of-atmosphere reflectance, with the sun's angle divided out."""
        if f"REFLECTANCE_MULT_BAND_{band}" in self.fields or not self.mission.esun:
            (gain, offset), factor = self._stated("REFLECTANCE", band), 1.0
        else:
            gain, offset = self.radiance(band)
            esun = self.mission.esun[OPTICAL_BANDS.index(self.mission.optical[band])]
            factor = math.pi * self._distance_squared() / esun
        factor /= math.sin(math.radians(max(self.sun_elevation, 1e-3)))
        return gain * factor, offset * factor

    def planck(self, band: str) -> tuple[float, float]:
        """K1 and K2 of a thermal band."""
        if f"K1_CONSTANT_BAND_{band}" not in self.fields:
            return self.mission.planck[self.mission.thermal[band]]
        return self.number(f"K1_CONSTANT_BAND_{band}", 1), self.number(
            f"K2_CONSTANT_BAND_{band}", 1
        )

    def grid(self, shape: tuple[int, int]) -> RasterGrid | None:
        """The grid of the stated corners, if a raster of this shape is what they describe."""
        try:
            size = self.number("GRID_CELL_SIZE_REFLECTIVE", 1)
            zone = round(self.number("UTM_ZONE", -60, 60))
            west, north, east, south = (
                self.number(f"CORNER_{corner}_PROJECTION_{axis}_PRODUCT")
                for corner in ("UL", "LR")
                for axis in "XY"
            )
        except SebappError:
            return None
        stated = round((north - south) / size) + 1, round((east - west) / size) + 1
        if stated != shape or zone == 0:
            return None
        crs = CRS.from_epsg(32600 + zone if zone > 0 else 32700 - zone)
        corner = Affine(size, 0, west - size / 2, 0, -size, north + size / 2)
        return RasterGrid(crs.to_wkt(), corner, shape)

    def _stated(self, quantity: str, band: str) -> Scale:
        gain = self.number(f"{quantity}_MULT_BAND_{band}", low=1e-12)
        return gain, self.number(f"{quantity}_ADD_BAND_{band}")

    def _distance_squared(self) -> float:
        if "EARTH_SUN_DISTANCE" in self.fields:
            return self.number("EARTH_SUN_DISTANCE", 0.9, 1.1) ** 2
        return 1 / inverse_square_distance(self.time.timetuple().tm_yday)
