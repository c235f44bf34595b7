"""How bands without metadata are scaled, told from a sample of their values."""

from __future__ import annotations

import math
import re
from functools import cache

import numpy as np

from sebapp.errors import SebappError
from sebapp.io.landsat import bands, levels, plausibility
from sebapp.io.landsat.band_sets import NamedBand
from sebapp.io.landsat.bands import BandSource, Coding
from sebapp.io.landsat.missions import Mission
from sebapp.io.landsat.quality import QualityBand
from sebapp.io.rasters import Raster
from sebapp.remarks import Remark, note

NamedBands = dict[tuple[str, str], NamedBand]
"""By kind and band, as in `BandName`."""

# Scaling an unmasked image turns its fill into the offset.
_REFLECTANCE = Coding(missing=(0, -9999, bands.LEVEL2_REFLECTANCE.offset))
_KELVIN = Coding(missing=(0, -9999, bands.LEVEL2_TEMPERATURE.offset))
_CELSIUS = Coding(offset=273.15, missing=(-9999, bands.LEVEL2_TEMPERATURE.offset - 273.15))
_HUNDREDTHS_CELSIUS = Coding(0.01, 273.15, (0, -9999, 20000))
_TEN_THOUSANDTHS = Coding(1e-4, missing=(0, -9999, 20000, -2000))
_SCALED_FILLS = np.array(
    [c.missing[-1] for c in (_REFLECTANCE, _KELVIN, _CELSIUS, _TEN_THOUSANDTHS)], "f4"
)

EXPORT_REMEDY = "Export the bands with the names and values that the collection gives them."


class Scaling:
    """Tells each band's gain and offset from the range of its values.

    A red band around 0.08 is reflectance already, and an SR_B4 around 800 is reflectance × 10 000.
    An ST_B10 around 27 is in °C, around 300 in K, and around 44 000 in USGS's integers.

    Only the integers of Level-1 and Level-2 overlap in range, and `levels` tells those apart.
    """

    def __init__(self, layers: NamedBands, mission: Mission, sun: float, label: str) -> None:
        self.layers, self.mission, self.sun, self.label = layers, mission, sun, label
        self.remarks: list[Remark] = []
        self._samples = cache(Raster.sample)
        # Collection 1 gave surface reflectance the names of Level-1, and its own quality bands.
        self._is_old_surface = ("QA", "PIXEL_QA") in layers or any(
            "sr_aerosol" in layer.raster.names for layer in layers.values()
        )
        # LEDAPS's own names, of surface reflectance and a brightness temperature in °C × 100.
        self._is_ledaps = any(re.fullmatch(r"band \d reflectance", x.text) for x in layers.values())

    def sources(self, level: int | None, quality: QualityBand | None) -> dict[str, BandSource]:
        """The scene's variables. `level` is the user's option, for bands whose names tell none."""
        self._restore_level2_names(level, quality)
        found = self._reflectance("DN") | self._reflectance("SR")
        for band, variable in self.mission.thermal.items():
            if ("DN", band) in self.layers and variable not in found:
                found[variable] = self._thermal(band, self.mission.planck[variable])
        for band, (variable, coding, units) in bands.LEVEL2_THERMAL.items():
            if (layer := self.layers.get(("ST", band))) and variable not in found:
                if units == "K":
                    coding = self._temperature(layer, celsius=True)
                elif self._percentile(layer, 99) < 30:
                    coding = coding._replace(gain=1.0)
                planck = self.mission.planck.get(variable)
                found[variable] = BandSource(layer.raster, layer.band, coding, units, planck)
        return found

    def _restore_level2_names(self, level: int | None, quality: QualityBand | None) -> None:
        """Give Level-2's names back to its bands, if they have been renamed B2 to B10."""
        plain = {key: layer for key, layer in self.layers.items() if key[0] == "DN"}
        renamed = {key: layer.name.as_level2(self.mission)[:2] for key, layer in plain.items()}
        if ("DN", "11") in plain or self._is_old_surface:  # Level-2 has no band 11
            return
        if not plain or self.layers.keys() & renamed.values():
            return
        if any(layer.name.kind == "ST" and layer.name.is_typed for layer in self.layers.values()):
            level = level or 2  # catalogues give surface_temperature with surface reflectance only
        if self._holds_ten_thousandths(plain):
            # Such products have a brightness temperature, so only their reflectance is in question.
            level = level or (
                2 if self._is_ledaps else self._level_from_values(plain, quality, 1e-4)
            )
            self._is_old_surface = level == 2
        elif (level or self._level_from_values(plain, quality)) == 2:
            self.layers = {renamed.get(key, key): layer for key, layer in self.layers.items()}

    def _holds_ten_thousandths(self, plain: NamedBands) -> bool:
        """Whether reflectance is too large for 8 bits, and too small for USGS's 16."""
        optical = [layer for (_, band), layer in plain.items() if band in self.mission.optical]
        if not optical or not all(self._samples(x.raster)[x.band - 1].size for x in optical):
            return False
        darkest = min(self._percentile(layer, 5) for layer in optical)
        return darkest < 4500 and 255 < max(self._percentile(x, 50) for x in optical) < 12_000

    def _level_from_values(
        self, plain: NamedBands, quality: QualityBand | None, gain: float = 1
    ) -> int:
        roles = self.mission.optical | self.mission.thermal
        by_role = {roles[band]: layer for (_, band), layer in plain.items() if band in roles}
        stored = plausibility.clear_values(
            {r: (x.raster, x.band) for r, x in by_role.items()}, quality
        )
        values = {role: _without_fills(each) * gain for role, each in stored.items()}
        optical = [each for role, each in values.items() if role != "thermal" and each.size]
        if optical and max(map(np.median, optical)) < 1.5:
            if _lacks_offset(optical):
                return 2
            level, remarks = levels.level_of_reflectance(values, self.mission)
        else:
            if "thermal" in values and not (values["thermal"] > 4000).any():
                del values["thermal"]  # in degrees already, which says nothing of the level
            level, remarks = levels.level_of_integers(
                values, self.mission, self.sun, self.label, None
            )
        self.remarks += remarks
        return level

    def _reflectance(self, kind: str) -> dict[str, BandSource]:
        roles = {
            role: self.layers[kind, band]
            for band, role in self.mission.optical.items()
            if (kind, band) in self.layers
        }
        if not roles:
            return {}
        surface = kind == "SR" or self._is_old_surface
        coding, words = self._reflectance_coding(list(roles.values()), surface)
        wording = "Reflectance is read as {scale}, judging by its values."
        self.remarks.append(note("reflectance_scale", wording, scale=words))
        prefix = "sr" if surface else "toa"
        sources = {
            f"{prefix}_{role}": BandSource(x.raster, x.band, coding) for role, x in roles.items()
        }
        sources.pop("sr_coastal", None)
        return sources

    def _reflectance_coding(self, layers: list[NamedBand], surface: bool) -> tuple[Coding, str]:
        medians = [self._percentile(layer, 50) for layer in layers]
        darkest = min(self._percentile(layer, 5) for layer in layers)
        is_oli = self.mission.sensor == "OLI"
        if max(medians) < 1.5:
            if surface and _lacks_offset([self._values(layer) for layer in layers]):
                coding = Coding(offset=bands.LEVEL2_REFLECTANCE.offset)
                return coding, "scaled without its offset of −0.2, which is now added"
            return _REFLECTANCE, "already scaled"
        if darkest > 4500 and (surface or is_oli):
            cos_zenith = math.sin(math.radians(self.sun))
            gain, offset, _ = bands.OLI_REFLECTANCE
            raw = Coding(gain / cos_zenith, offset / cos_zenith)
            return bands.LEVEL2_REFLECTANCE if surface else raw, "USGS's unscaled integers"
        if min(medians) >= 1.5 and 255 < max(medians) < 12_000:
            return _TEN_THOUSANDTHS, "multiplied by 10 000"
        if not surface and not is_oli and max(medians) <= 255:
            raise SebappError(
                f"{self.label} holds raw numbers of {self.mission.name}, whose gains change from "
                "scene to scene, and no MTL. Keep the product's MTL beside its band files, or "
                "export from Earth Engine's TOA or Level-2 collection."
            )
        raise self._unknown_scale(layers[-1])

    def _thermal(self, band: str, planck: tuple[float, float]) -> BandSource:
        layer = self.layers["DN", band]
        if self.mission.sensor == "OLI" and self._percentile(layer, 50) > 7000:
            coding = bands.tirs_radiance(self.mission, band)
            return BandSource(layer.raster, layer.band, coding, bands.RADIANCE, planck)
        coding = self._temperature(layer, celsius=False)
        return BandSource(layer.raster, layer.band, coding, "K", planck)

    def _temperature(self, layer: NamedBand, *, celsius: bool) -> Coding:
        warm = self._percentile(layer, 90)
        if 200 < warm < 380:
            return _KELVIN
        if 2000 < warm < 3800 and not self._is_ledaps:
            return bands.ESPA_TEMPERATURE
        if self._is_ledaps or (500 < warm < 7000 and self._is_old_surface):
            wording = "Temperature is read as °C multiplied by 100, judging by its values."
            self.remarks.append(note("temperature_in_hundredths", wording))
            return _HUNDREDTHS_CELSIUS
        if celsius and warm > 10_000:
            return bands.LEVEL2_TEMPERATURE
        if celsius and -70 < warm < 100:
            wording = "Surface temperature is read as °C, judging by its values."
            self.remarks.append(note("temperature_in_celsius", wording))
            integers = layer.raster.dtype.kind != "f"  # whose masked pixels are exported as 0
            return _CELSIUS._replace(missing=(0,)) if integers else _CELSIUS
        raise self._unknown_scale(layer)

    def _values(self, layer: NamedBand) -> np.ndarray:
        values = _without_fills(self._samples(layer.raster)[layer.band - 1])
        if not values.size:
            raise SebappError(
                f"{self.label} has no values in {layer.text}: all is masked. "
                "Export an area that the scene covers, or another date."
            )
        return values

    def _percentile(self, layer: NamedBand, percent: float) -> float:
        return float(np.percentile(self._values(layer), percent))

    def _unknown_scale(self, layer: NamedBand) -> SebappError:
        return SebappError(
            f"{self.label} has values round {self._percentile(layer, 50):.4g} in {layer.text}, "
            f"on no scale known for these bands. {EXPORT_REMEDY}"
        )


def _without_fills(values: np.ndarray) -> np.ndarray:
    return values[~np.isin(values.astype("float32"), _SCALED_FILLS)]


def _lacks_offset(samples: list[np.ndarray]) -> bool:
    """Whether Level-2 reflectance was multiplied by its gain, but not offset by −0.2.

    Such values are whole multiples of the gain, which correctly scaled ones are not.
    """
    values = np.concatenate(samples)
    steps = np.unique(values) / bands.LEVEL2_REFLECTANCE.gain
    is_whole = np.abs(steps - steps.round()) < 0.02
    return bool(steps.size >= 10 and is_whole.mean() > 0.9 and np.percentile(values, 5) > 0.1)
