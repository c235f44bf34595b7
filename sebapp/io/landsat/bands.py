"""From a product's bands, whatever file they are in, to a scene."""

from __future__ import annotations

import json
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from sebapp.errors import SebappError
from sebapp.io.files import limits
from sebapp.io.landsat import quality, unread_files
from sebapp.io.landsat.missions import Mission
from sebapp.io.rasters import Raster, RasterGrid
from sebapp.io.rasters.lazy import Converted, EitherBits, LazyArray, LazyBand, Zeros, as_float
from sebapp.io.rasters.resampling import Locator, Resampled
from sebapp.remarks import Remark, note
from sebapp.scene import OPTICAL_BANDS, Flag, remark_attributes

RADIANCE = "W m-2 sr-1 um-1"


class Coding(NamedTuple):
    """How a band is stored: its gain and offset, and the values that mean "no data"."""

    gain: float = 1.0
    offset: float = 0.0
    missing: tuple[float, ...] = (0, -9999)


OLI_REFLECTANCE = Coding(2e-5, -0.1)  # at Level-1, before the sun is divided out
LEVEL2_REFLECTANCE = Coding(2.75e-5, -0.2)
LEVEL2_TEMPERATURE = Coding(0.00341802, 149.0)
ESPA_REFLECTANCE = Coding(1e-4, 0.0, (-9999, 20000))  # 20000 marks saturation
ESPA_TEMPERATURE = Coding(0.1, 0.0, (-9999, 20000, 0))

LEVEL2_THERMAL = {
    "ST_B10": ("surface_temperature", LEVEL2_TEMPERATURE, "K"),
    "ST_B6": ("surface_temperature", LEVEL2_TEMPERATURE, "K"),
    "ST_TRAD": ("thermal", Coding(1e-3, 0.0, (-9999, 0)), RADIANCE),
    "ST_URAD": ("upwelling", Coding(1e-3, 0.0, (-9999,)), RADIANCE),
    "ST_DRAD": ("downwelling", Coding(1e-3, 0.0, (-9999,)), RADIANCE),
    "ST_ATRAN": ("transmittance", Coding(1e-4, 0.0, (-9999, 0)), "1"),
}


def tirs_radiance(mission: Mission, band: str) -> Coding:
    """From DN to radiance for band 10 or 11. Each satellite uses one scale in all its products."""
    return Coding(3.342e-4 if mission.number == 8 else {"10": 3.8e-4, "11": 3.49e-4}[band], 0.1)


class BandSource(NamedTuple):
    """Where one of a scene's variables comes from."""

    raster: Raster
    band: int
    coding: Coding
    units: str = "1"
    planck: tuple[float, float] | None = None
    """K1 and K2 of a thermal band. If `units` is K, the band holds a brightness temperature."""


def uncertainty_source(raster: Raster, band: int) -> dict[str, BandSource]:
    """ST_QA, which USGS stores in hundredths of a kelvin, and some exports in kelvin."""
    is_scaled = raster.dtype.kind == "f" and raster.sample()[band - 1].max(initial=0) < 50
    coding = Coding(1.0 if is_scaled else 0.01, 0.0, (-9999,))
    return {"temperature_uncertainty": BandSource(raster, band, coding, "K")}


@dataclass
class Product:
    """All that a reader found out, before any pixel is read."""

    name: str
    mission: Mission
    level: str
    time: datetime
    sun_elevation: float
    sun_azimuth: float
    grid: RasterGrid
    sources: dict[str, BandSource]
    quality_band: quality.QualityBand | None
    saturation: quality.SaturationBand | None = None
    passed_over: Sequence[str] = ()
    simulated: bool = False
    remarks: list[Remark] = field(default_factory=list)

    def scene(self) -> xr.Dataset:
        """The lazily read scene."""
        height, width = self._target.shape
        if min(height, width) < 2:
            raise SebappError(f"{self.name} is under 2 × 2 pixels. Clip a larger area.")
        if max(height, width) > limits.MAX_SCENE_SIDE:
            raise SebappError(
                f"{self.name} is {width} × {height} pixels, over the limit of "
                f"{limits.MAX_SCENE_SIDE} a side. Clip it to the area that you need."
            )
        variables = {name: self._variable(source) for name, source in self.sources.items()}
        variables["flags"] = quality.flags_variable(self._flags())
        attrs = {
            "scene_id": _folder_name(self.name),
            "spacecraft": self.mission.name,
            "sensor": self.mission.sensor,
            "level": self.level,
            "time": self.time.isoformat(),
            "sun_elevation": self.sun_elevation,
            "sun_azimuth": self.sun_azimuth,
            "has_quality_band": int(self.quality_band is not None),
            "simulated": int(self.simulated),
            **remark_attributes([*self.remarks, *self._general_remarks()]),
            "passed_over": json.dumps(self.passed_over),
        }
        return self._target.dataset(variables, attrs)

    @cached_property
    def _target(self) -> RasterGrid:
        return self.grid if self.grid.suits_a_scene else self.grid.in_utm()

    def _general_remarks(self) -> Iterator[Remark]:
        """What holds whichever reader found the bands."""
        if self._target is not self.grid:
            yield note(
                "regridded",
                "The image was put on a UTM grid of {size:g} m, by nearest neighbour.",
                size=self._target.transform.a,
            )
        if self.quality_band is None:
            yield note(
                "no_quality_band",
                "There is no quality band, so clouds and their shadows are not masked.",
            )
        elif self.quality_band.name == "BQA" and not self.quality_band.collection:
            yield note(
                "no_shadow_flag", "The pre-collection quality band does not mark cloud shadows."
            )
        if self.passed_over:
            yield unread_files.remark(self.passed_over)

    def _flags(self) -> LazyArray:
        bits: LazyArray = Zeros(self._target.shape)
        if band := self.quality_band:
            bits = self._on_grid(band.decoded(), band.raster, Flag.FILL.value)
        if extra := self.saturation:
            bits = EitherBits(bits, self._on_grid(extra.decoded(), extra.raster, 0))
        return bits

    def _on_grid(self, array: LazyArray, raster: Raster, fill: Any) -> LazyArray:
        own = raster.grid if raster.grid.crs else self.grid
        if own.matches(self._target):
            return array
        return Resampled(array, Locator(own, self._target), fill or 0)

    def _variable(self, source: BandSource) -> xr.Variable:
        band = LazyBand(source.raster, source.band, source.coding.missing)
        array, fill = self._on_grid(band, source.raster, band.fill), band.fill
        gain, offset, _ = source.coding
        attrs: dict[str, Any] = {"units": source.units}
        if source.planck:
            attrs.update(k1=source.planck[0], k2=source.planck[1], units=RADIANCE)
            if source.units == "K":
                convert = partial(_radiance, fill, source.coding, *source.planck)
                array, gain, offset = Converted(array, convert, "float32"), 1.0, 0.0
        attrs["_FillValue"] = array.dtype.type("nan") if array.dtype.kind == "f" else fill
        if attrs["_FillValue"] is None:
            del attrs["_FillValue"]
        return array.variable(scale_factor=gain, add_offset=offset, **attrs)


def common_grid(grids: Mapping[Raster, RasterGrid]) -> RasterGrid:
    """The one grid that the bands' files lie on."""
    common = Counter(grids.values()).most_common(1)[0][0]
    for raster, grid in grids.items():
        if not grid.matches(common):
            raise SebappError(
                f"{raster.file} is on another grid than the other bands: {grid}, "
                f"against {common}. Clip all bands alike, or use them as they were downloaded."
            )
    return common


def keep_usable_bands(
    sources: dict[str, BandSource],
    mission: Mission,
    label: str,
    remarks: list[Remark],
    unread: Sequence[str],
) -> None:
    """Refuse bands that cannot feed a model.

    An incomplete kind of reflectance is deleted from `sources` if the other kind is complete, and
    `remarks` gains a note on it.
    """
    numbers = {role: number for number, role in mission.optical.items()}
    lacking = {
        kind: [role for role in OPTICAL_BANDS if f"{kind}_{role}" not in sources]
        for kind in ("sr", "toa")
    }

    hint = f" {unread_files.remark(unread).text} Name a band as in clip_B4.tif." if unread else ""

    def listed(roles: list[str]) -> str:
        return ", ".join(f"band {numbers[role]} ({role})" for role in roles)

    if all(lacking.values()):
        raise SebappError(
            f"{label} lacks {listed(min(lacking.values(), key=len))}. "
            "Download every band of the product and keep them together." + hint
        )
    if not sources.keys() & {"thermal", "surface_temperature"}:
        number = next(iter(mission.thermal))
        raise SebappError(
            f"{label} has no thermal band (B{number}, or ST_B{number.partition('_')[0]} at "
            "Level-2). Download it too and keep it with the other bands." + hint
        )
    for kind, words in (("sr", "Surface"), ("toa", "Top-of-atmosphere")):
        partial_set = [name for name in sources if name.startswith(kind) and lacking[kind]]
        if partial_set:
            wording = "{kind} reflectance is not used: it lacks {bands}."
            missing = listed(lacking[kind])
            remarks.append(note("incomplete_reflectance", wording, kind=words, bands=missing))
        for name in partial_set:
            del sources[name]


def _radiance(fill: Any, coding: Coding, k1: float, k2: float, stored: np.ndarray) -> np.ndarray:
    """Radiance from a stored brightness temperature, by Planck's law."""
    kelvin = as_float(stored, fill, coding.gain, coding.offset)
    return k1 / np.expm1(k2 / np.where(kelvin > 50, kelvin, np.nan))


def _folder_name(name: str) -> str:
    return re.sub(r"[^A-Za-z0-9_-]+", "_", name).strip("_-")[:100] or "scene"
