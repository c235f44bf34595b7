"""Reference ET: the weather's own where it has one, estimated otherwise."""

from typing import Any, cast

import numpy as np

from sebapp import scene as scenes
from sebapp.engine.graph import Pixels, Step, calibration
from sebapp.engine.layers import layer
from sebapp.errors import SebappError
from sebapp.models.layers import meteorology as met
from sebapp.models.layers import radiation
from sebapp.models.spec.shared_settings import settings
from sebapp.physics import atmosphere, reference_et
from sebapp.physics.constants import Array
from sebapp.physics.reference_et import Crop

OVERPASS_ABOVE_MEAN = 3.0  # K of air temperature, on a clear day
MOST_OF_REFERENCE = 1.5  # FAO-56 eq. 72 puts a wet crop's limit near 1.3
_MOST_OF_ROUGH = 1.8  # an estimate from the overpass misses the afternoon's wind
_SOURCE = "ASCE-EWRI 2005"


def _field(crop: Crop, period: str) -> str:
    return f"{'tall_' if crop == 'tall' else ''}reference_et_{period}"


def _chosen_crop(p: Pixels) -> Crop:
    """The reference crop in the settings; but the short one if the weather gives only that."""
    crop = cast(Crop, settings(p).reference_crop)

    def is_given(crop: Crop) -> bool:
        return any(met.is_known(p, _field(crop, period)) for period in ("hourly", "daily"))

    if crop == "tall" and not is_given("tall") and is_given("short"):
        p.note(
            "short_crop_only",
            "The weather gives reference ET for the short crop only, so that crop is used.",
        )
        return "short"
    return crop


def _station(p: Pixels) -> dict[str, Any]:
    temperature = met.required_at_centre(p, "air_temperature")
    humidity = met.required_at_centre(p, "relative_humidity")
    return {
        "vapour_pressure": atmosphere.vapour_pressure(temperature, humidity),
        "wind_speed": met.required_at_centre(p, "wind_speed"),
        "wind_height": met.required_at_centre(p, "wind_height"),
        "elevation": met.station_elevation(p),
        "latitude": met.overpass(p).latitude,
    }


def _sample_mean(p: Pixels, sunshine: Step) -> float:
    return float(np.nanmean(sunshine(p.at(p.grid.whole.thinned(400)))))


def _hourly(p: Pixels, crop: Crop) -> Array:
    if met.is_known(p, _field(crop, "hourly")):
        return met.required(p, _field(crop, "hourly"))
    return reference_et.hourly_reference_et(
        crop,
        temperature=met.required_at_centre(p, "air_temperature"),
        shortwave=_sample_mean(p, radiation.level_shortwave),
        longitude=met.overpass(p).longitude,
        time=scenes.overpass_time(p.scene),
        **_station(p),
    )


def _daily(p: Pixels, crop: Crop) -> Array:
    if met.is_known(p, _field(crop, "daily")):
        return met.required(p, _field(crop, "daily"))
    temperature = met.required_at_centre(p, "air_temperature_daily")
    p.warn(
        "rough_reference_et",
        "Daily reference ET is not known, and is estimated roughly from the day's mean temperature "
        "and the overpass's humidity and wind. Type it in, or open a whole day's weather.",
    )
    return _rough_daily(p, crop, temperature)


def _rough_daily(p: Pixels, crop: Crop, temperature: float) -> Array:
    return reference_et.daily_reference_et(
        crop,
        minimum_temperature=temperature,
        maximum_temperature=temperature,
        shortwave=_sample_mean(p, radiation.level_shortwave24),
        day_of_year=met.overpass(p).day_of_year,
        **_station(p),
    )


@calibration
def rough_et0(p: Pixels) -> float | None:
    """The day's short-crop reference ET, given or roughly estimated; None without the weather."""
    if (given := met.at_centre(p, "reference_et_daily")) is not None:
        return given
    if not all(met.is_known(p, n) for n in ("air_temperature", "relative_humidity", "wind_speed")):
        return None
    mean = met.at_centre(p, "air_temperature_daily")
    if mean is None:
        mean = met.required_at_centre(p, "air_temperature") - OVERPASS_ABOVE_MEAN
    return float(_rough_daily(p, "short", mean))


def most_et(p: Pixels) -> float:
    """The most daily ET that the weather allows land, in mm; infinite without the weather."""
    if not (et0 := rough_et0(p)):
        return np.inf
    most = MOST_OF_REFERENCE if met.is_known(p, "reference_et_daily") else _MOST_OF_ROUGH
    return max(most * et0, et0 + 1)


@layer("Reference ET at the overpass", "ETr", "mm/h", source=_SOURCE)
def etr(p: Pixels) -> Array:
    return _hourly(p, _chosen_crop(p))


@layer("Daily reference ET", "ETr24", "mm/day", source=_SOURCE)
def etr24(p: Pixels) -> Array:
    return _daily(p, _chosen_crop(p))


@layer("Daily grass reference ET", "ET0", "mm/day", source=_SOURCE)
def et0(p: Pixels) -> Array:
    return _daily(p, "short")


def refuse_zero(reference_et: Array, name: str) -> Array:
    if np.any(reference_et <= 0):
        raise SebappError(
            f"The {name} reference ET is zero, so ET cannot be a fraction of it. Check the weather."
        )
    return reference_et
