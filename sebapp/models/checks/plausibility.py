"""Signs that a map which looks sound is wrong. Each says why, and what to do."""

from typing import NamedTuple

import numpy as np

from sebapp.engine.graph import Pixels, calibration
from sebapp.models.checks import codes
from sebapp.models.layers import bands, fluxes, optical, radiation, reference, thermal
from sebapp.models.layers import meteorology as met
from sebapp.models.layers.land import clear_land
from sebapp.models.spec.model import chosen
from sebapp.physics.constants import FREEZING_POINT, Array

_WET_EF, _GREEN, _BARE = 0.9, 0.4, 0.2
_LEAST_PIXELS = 10
# A watered crop evaporates 1.0 to 1.2 times the reference ET (FAO-56 table 12).
_TOO_LITTLE, _TOO_MUCH = 0.75, 1.2
_CLOUDED = 0.65 * 0.75  # of the top of the atmosphere: 65 % of a clear sky
_HIGH_SUN, _LOW_SUN = 45.0, 20.0  # degrees
_DRY_WARMTH = 6.0  # K by which dry bare ground is at least warmer than the air under a high sun
_TAKEN_AS_DRY = 0.8
_WARMTH_RANGE = (-6.0, 32.0)  # K, for the land's median
_CLOUD_COLD = -12.0  # K against the air


def _taken_as_wet(p: Pixels) -> Array:
    return clear_land(p) & (fluxes.ef(p) > _WET_EF) & (optical.ndvi(p) > _GREEN)


@calibration
def _wet_land_is_implausible(p: Pixels) -> bool:
    """Whether the land that the calibration takes as wet evaporates as no watered crop does."""
    wet, et0 = _taken_as_wet(p), reference.rough_et0(p)
    if not et0 or np.count_nonzero(wet) < _LEAST_PIXELS:
        return False
    et, ndvi = (float(np.nanmean(layer(p)[wet])) for layer in (fluxes.et24, optical.ndvi))
    found = "The land taken as fully wet evaporates {ratio:.2f} times the "
    if not met.is_known(p, "reference_et_daily"):
        found += "roughly estimated "
    found += "grass reference ET of {et0:.1f} mm"
    if et < _TOO_LITTLE * et0 and et0 - et > 1:
        p.warn(
            "wet_land_too_low",
            found + ". In dry air, irrigated fields draw heat from the wind (advection), which "
            "these settings cannot see, so their ET is too low. Take the preset Recommended or "
            "METRIC.",
            ratio=et / et0,
            et0=et0,
        )
        return True
    # A full canopy may reach the upper limit. A thin one stays near 1.25 NDVI + 0.2.
    if et > max(_TOO_MUCH, 1.1 * (1.25 * ndvi + 0.2)) * et0:
        p.warn(
            "wet_land_too_high",
            found + ", too much for its NDVI of {ndvi:.2f}. The coldest land is probably not "
            "wet, as after harvest or in a dry season, and ET is then too high. Set cold_condition "
            "to reference_et and lower cold_kc, or compare with the preset Recommended.",
            ratio=et / et0,
            et0=et0,
            ndvi=ndvi,
        )
        return True
    return False


@calibration
def _station_is_clouded(p: Pixels) -> bool:
    measured, top = met.at_centre(p, "shortwave"), radiation.top_of_atmosphere(p)
    if measured is None or measured >= _CLOUDED * top:
        return False
    p.warn(
        "station_clouded",
        "Shortwave at the overpass is {measured:.0f} W/m², {share:.0%} of a clear "
        "sky's. The station was probably under cloud, while the clear pixels were in the sun, so "
        "their fluxes are too low. Empty the shortwave to assume a clear sky.",
        measured=measured,
        share=measured / top / 0.75,
    )
    return True


class _Warmth(NamedTuple):
    """Ts − Ta, in K: the land's median and coldest hundredth, and the bare ground's median."""

    land: float
    coldest: float
    bare: float


@calibration
def _warmth(p: Pixels) -> _Warmth:
    if not met.is_known(p, "air_temperature"):
        return _Warmth(np.nan, np.nan, np.nan)
    every = max(p.window.size // 20_000, 1)  # enough for a median, and quick
    warmth, ndvi, usable = (
        q(p).ravel()[::every] for q in (thermal.warmth, optical.ndvi, clear_land)
    )
    usable = usable & np.isfinite(warmth)
    if not usable.any():
        return _Warmth(np.nan, np.nan, np.nan)
    bare = warmth[usable & (ndvi < _BARE)]
    is_common = bare.size > 0.05 * np.count_nonzero(usable)
    middle, coldest = np.percentile(warmth[usable], [50, 1])
    return _Warmth(float(middle), float(coldest), float(np.median(bare)) if is_common else np.nan)


@calibration
def _bare_ground_is_cool(p: Pixels) -> bool:
    bare = _warmth(p).bare
    if not (0 < bare < _DRY_WARMTH and p.scene.attrs["sun_elevation"] > _HIGH_SUN):
        return False
    if dryness := chosen(p).soil_dryness:
        is_bare = clear_land(p) & (optical.ndvi(p) < _BARE)
        if np.median(np.broadcast_to(dryness(p), is_bare.shape)[is_bare]) > _TAKEN_AS_DRY:
            return False
    if chosen(p).reads_air_temperature:
        effect = "It is read as wet; if it is dry, its ET is far too high."
    else:
        effect = "If it is wet from rain, ET is too low: raise hot_kc in SEBAL."
    p.warn(
        "bare_ground_cool",
        "Bare ground is only {bare:.1f} K warmer than the air, where dry ground would be over "
        "{least:g} K. {effect} Check the air temperature and its clock.",
        bare=bare,
        least=_DRY_WARMTH,
        effect=effect,
    )
    return True


def affected_pixels(p: Pixels) -> dict[int, Array]:
    """By quality code, the pixels that a warning about the whole scene applies to."""
    model, found = chosen(p), {}
    if model.reads_air_temperature and _bare_ground_is_cool(p):
        found[codes.DOUBTFUL_WEATHER] = optical.ndvi(p) < _BARE
    if not model.is_daily and _wet_land_is_implausible(p):
        found[codes.DOUBTFUL_CALIBRATION] = _taken_as_wet(p)
    if not model.is_daily and _station_is_clouded(p):
        found[codes.DOUBTFUL_WEATHER] = bands.clear(p)
    return found


def _check_temperatures(p: Pixels) -> None:
    warmth = _warmth(p)
    if warmth.land < _WARMTH_RANGE[0] or warmth.land > _WARMTH_RANGE[1]:
        p.warn(
            "land_unlike_air",
            "The land is {difference:.0f} K {side} "
            "than the air, which a clear morning does not allow. Check that the weather is of this "
            "place, day and hour, and in °C.",
            difference=abs(warmth.land),
            side="colder" if warmth.land < 0 else "warmer",
        )
    elif warmth.coldest < _CLOUD_COLD:
        p.warn(
            "land_cloud_cold",
            "Some clear land is {difference:.0f} K colder than the air, and passes for wet. "
            "It is probably the edge of cloud, or high ground: raise cloud_buffer, or add a DEM.",
            difference=-warmth.coldest,
        )
    if warmth.land + (met.at_centre(p, "air_temperature") or 0) < 0:
        p.warn(
            "frozen_land",
            "Most of the land is below {freezing:.0f} K. No model here knows of ice, and "
            "ET from frozen ground is near zero whatever the map says. Take another date.",
            freezing=FREEZING_POINT,
        )
    if not chosen(p).is_daily:
        _bare_ground_is_cool(p)


@calibration
def check_conditions(p: Pixels) -> None:
    """Say what the scene and its weather hold that the models were not made for."""
    _check_temperatures(p)
    if (sun := p.scene.attrs["sun_elevation"]) < _LOW_SUN:
        p.warn(
            "low_sun",
            "The sun is only {sun:.0f}° high. Shadows and small fluxes then make every model "
            "unreliable. Take a date nearer to summer.",
            sun=sun,
        )
    if not met.has_terrain(p):
        remedy = "switch terrain on" if "elevation" in p.scene.variables else "add a DEM"
        p.note(
            "level_ground",
            "The ground is taken to be level. High or shaded slopes are cool without being wet, "
            "so their ET reads too high: if the land is hilly, {remedy}.",
            remedy=remedy,
        )
    if not bands.has_landcover(p):
        p.note(
            "built_land_unknown",
            "Without land cover, built land is not flagged. Its ET reads too high, since roofs and "
            "paving store the heat that the models take for evaporation.",
        )
    holes = bands.temperature_holes(p) & bands.no_data(p)
    if count := np.count_nonzero(holes & ~bands.flagged(p, bands.masked_flags(p))):
        say = p.warn if count > np.count_nonzero(bands.clear(p)) / 1000 else p.note
        say(
            "lst_holes",
            "{count:,} cloud-free pixels are holes in the USGS surface temperature, and have no "
            "ET. Set fill_lst on, or set lst_method to barsi, to fill them.",
            count=count,
        )
