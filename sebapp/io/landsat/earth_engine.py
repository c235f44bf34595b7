"""A multi-band GeoTIFF from Earth Engine, which has band names but no metadata."""

from __future__ import annotations

import math
from pathlib import Path

import numpy as np

from sebapp.errors import SebappError
from sebapp.io.archives import StoredFile
from sebapp.io.landsat import bands, overpass
from sebapp.io.landsat.bands import Coding, Product, Source
from sebapp.io.landsat.filenames import band_name
from sebapp.io.landsat.missions import MISSIONS, Mission, acquisition_in
from sebapp.io.landsat.quality import QUALITY_BANDS
from sebapp.io.rasters import Raster, open_raster

_Numbers = dict[tuple[str, str], int]
"""The file's band numbers, by kind and band as in `BandName`."""

# The same in every Level-1 product of Landsat 8 and 9.
_OLI_GAIN, _OLI_OFFSET = 2e-5, -0.1
_TIRS_GAINS = {8: {"10": 3.342e-4, "11": 3.342e-4}, 9: {"10": 3.8e-4, "11": 3.49e-4}}
_TIRS_OFFSET = 0.1

# Scaling an unmasked image turns its fill into the offset.
_REFLECTANCE = Coding(missing=(0, -9999, bands.LEVEL2_REFLECTANCE.offset))
_KELVIN = Coding(missing=(0, -9999, bands.LEVEL2_TEMPERATURE.offset))
_CELSIUS = Coding(offset=273.15, missing=(-9999, bands.LEVEL2_TEMPERATURE.offset - 273.15))
_TEN_THOUSANDTHS = Coding(1e-4, missing=(0, -9999, 20000, -2000))
_SCALED_FILLS = np.array(
    [c.missing[-1] for c in (_REFLECTANCE, _KELVIN, _CELSIUS, _TEN_THOUSANDTHS)], "f4"
)

_AS_THEY_COME = "Export the bands with the names and values that the collection gives them."


def is_export(file: StoredFile) -> bool:
    """Whether the file is a GeoTIFF of several bands with Landsat's names."""
    try:
        return sum(band_name(f"{name}.tif") is not None for name in open_raster(file).names) > 1
    except SebappError:
        return False


def read_export(file: StoredFile, date: object, sensor: object) -> Product:
    """The product in an export; `date` and `sensor` are needed where no name states them."""
    raster = open_raster(file)
    if not raster.grid.crs:
        raise SebappError(f"{file} has no map coordinates. Export it again as GeoTIFF.")
    numbers = _band_numbers(raster)
    named = acquisition_in(" ".join([*raster.names, file.name]))
    day, clock = overpass.settle_date(date, named, str(file))
    mission = overpass.settle_mission(sensor, named, day, _fitting(numbers), file)
    west, south, east, north = raster.grid.bounds_in_degrees
    place = west + (east - west) % 360 / 2, (south + north) / 2
    time, elevation, azimuth = overpass.time_and_sun(mission, day, clock, *place)
    if elevation <= 0:
        raise SebappError(
            f"The sun is below the horizon of {file} at {time:%Y-%m-%d %H:%M} UTC. "
            "Check the date, and give a time in UTC."
        )
    notes = ["The sun's position is computed for the middle of the image."]
    if clock is None:
        notes.insert(0, f"The overpass is taken as {time:%H:%M} UTC, from {mission.name}'s orbit.")
    reading = _Reading(raster, numbers, mission, elevation)
    sources = reading.sources()
    bands.usable(sources, mission, str(file), notes)
    level = "surface reflectance" if "sr_red" in sources else "top-of-atmosphere"
    quality = next((name for name in QUALITY_BANDS if ("QA", name) in numbers), None)
    return Product(
        name=Path(file.name).stem + ("" if named else f"_{day:%Y%m%d}"),
        mission=mission,
        level=f"Earth Engine export, {level}",
        time=time,
        sun_elevation=elevation,
        sun_azimuth=azimuth,
        grid=raster.grid,
        sources=sources,
        quality_band=(quality, raster, numbers["QA", quality]) if quality else None,
        collection=2 if quality == "QA_PIXEL" else 1,
        notes=[*notes, *reading.notes],
    )


def _band_numbers(raster: Raster) -> _Numbers:
    numbers: _Numbers = {}
    for number, text in enumerate(raster.names, start=1):
        name = band_name(f"{text}.tif")
        if name and numbers.setdefault((name.kind, name.band), number) != number:
            raise SebappError(
                f"{raster.file} holds a band twice, the second time as {text}. "
                "Export one acquisition to a file."
            )
    if not any(kind in ("DN", "SR") for kind, _ in numbers):
        found = ", ".join(filter(None, raster.names[:12]))
        cause = f"has bands named {found}" if found else "has bands without names"
        raise SebappError(
            f"{raster.file} {cause}, where SR_B4 and ST_B10, or B4 and B10, are expected. "
            + _AS_THEY_COME
        )
    return numbers


def _fitting(numbers: _Numbers) -> list[Mission]:
    """The satellites that have bands of these names."""
    names = {band for _, band in numbers}
    sensors = ["TM", "ETM+", "OLI"]
    if names & {"10", "11", "ST_B10"}:
        sensors = ["OLI"]
    elif names & {"6_VCID_1", "6_VCID_2"}:
        sensors = ["ETM+"]
    elif "ST_B6" in names:
        sensors = ["TM", "ETM+"]
    return [mission for mission in MISSIONS.values() if mission.sensor in sensors]


class _Reading:
    """Tells from a sample of their values how the bands are scaled; the ranges do not overlap."""

    def __init__(self, raster: Raster, numbers: _Numbers, mission: Mission, sun: float) -> None:
        self.raster, self.numbers, self.mission = raster, numbers, mission
        self.cos_zenith = math.sin(math.radians(sun))
        self.samples = raster.sample()
        self.notes: list[str] = []

    def sources(self) -> dict[str, Source]:
        found = self._reflectance("DN") | self._reflectance("SR")
        for band, variable in self.mission.thermal.items():
            if ("DN", band) in self.numbers and variable not in found:
                found[variable] = self._thermal(band, self.mission.planck[variable])
        for band, (variable, coding, units) in bands.LEVEL2_THERMAL.items():
            if (number := self.numbers.get(("ST", band))) and variable not in found:
                if units == "K":
                    coding = self._temperature(number, celsius=True)
                elif self._percentile(number, 99) < 30:
                    coding = coding._replace(gain=1.0)
                planck = self.mission.planck.get(variable)
                found[variable] = Source(self.raster, number, coding, units, planck)
        return found

    def _reflectance(self, kind: str) -> dict[str, Source]:
        roles = {
            role: self.numbers[kind, band]
            for band, role in self.mission.optical.items()
            if (kind, band) in self.numbers
        }
        if not roles:
            return {}
        # Collection 1 gave surface reflectance the names of Level-1, and its own quality bands.
        surface = kind == "SR" or bool({"pixel_qa", "sr_aerosol"} & set(self.raster.names))
        medians = [self._percentile(number, 50) for number in roles.values()]
        darkest = min(self._percentile(number, 5) for number in roles.values())
        raw = Coding(_OLI_GAIN / self.cos_zenith, _OLI_OFFSET / self.cos_zenith)
        if max(medians) < 1.5:
            coding, words = _REFLECTANCE, "already scaled"
        elif darkest > 4500 and (surface or self.mission.sensor == "OLI"):
            coding, words = bands.LEVEL2_REFLECTANCE if surface else raw, "USGS's unscaled integers"
        elif surface and min(medians) >= 1.5 and 255 < max(medians) < 12_000:
            coding, words = _TEN_THOUSANDTHS, "multiplied by 10 000"
        elif not surface and self.mission.sensor != "OLI" and max(medians) <= 255:
            raise SebappError(
                f"{self.raster.file} holds raw numbers of {self.mission.name}, whose gains change "
                "from scene to scene and are not exported. "
                "Export from its TOA or Level-2 collection."
            )
        else:
            raise self._unknown_scale(max(roles.values()))
        self.notes.append(f"Reflectance is read as {words}, judging by its values.")
        prefix = "sr" if surface else "toa"
        sources = {f"{prefix}_{role}": Source(self.raster, n, coding) for role, n in roles.items()}
        sources.pop("sr_coastal", None)
        return sources

    def _thermal(self, band: str, planck: tuple[float, float]) -> Source:
        number = self.numbers["DN", band]
        if self.mission.sensor == "OLI" and self._percentile(number, 50) > 4000:
            coding = Coding(_TIRS_GAINS[self.mission.number][band], _TIRS_OFFSET)
            return Source(self.raster, number, coding, bands.RADIANCE, planck)
        return Source(self.raster, number, self._temperature(number, celsius=False), "K", planck)

    def _temperature(self, number: int, *, celsius: bool) -> Coding:
        warm = self._percentile(number, 90)
        if 200 < warm < 380:
            return _KELVIN
        if 2000 < warm < 3800:
            return bands.ESPA_TEMPERATURE
        if celsius and warm > 10_000:
            return bands.LEVEL2_TEMPERATURE
        if celsius and -70 < warm < 100:
            self.notes.append("Surface temperature is read as °C, judging by its values.")
            integers = self.raster.dtype.kind != "f"  # whose masked pixels are exported as 0
            return _CELSIUS._replace(missing=(0,)) if integers else _CELSIUS
        raise self._unknown_scale(number)

    def _percentile(self, number: int, percent: float) -> float:
        values = self.samples[number - 1]
        values = values[~np.isin(values.astype("float32"), _SCALED_FILLS)]
        if not values.size:
            raise SebappError(
                f"{self.raster.file} has no values in {self.raster.names[number - 1]}: all is "
                "masked. Export an area that the scene covers, or another date."
            )
        return float(np.percentile(values, percent))

    def _unknown_scale(self, number: int) -> SebappError:
        return SebappError(
            f"{self.raster.file} has values round {self._percentile(number, 50):.4g} in "
            f"{self.raster.names[number - 1]}, on no scale known for these bands. {_AS_THEY_COME}"
        )
