"""Level-1 or Level-2? Told from the values, where bands are only called B4 and B10."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from sebapp.errors import OptionNeeded
from sebapp.io.landsat import bands, plausibility
from sebapp.io.landsat.missions import Mission
from sebapp.remarks import Remark, note

Values = Mapping[str, np.ndarray]
"""Stored values of clear pixels, by the band's role: "blue" to "swir2", and "thermal"."""

# Air scatters blue, so blue − 0.65 green is 0.035 to 0.055 from space, and about 0 on the ground.
_GREEN_SHARE = 0.65
_HAZE_AS_LEVEL1 = 0.027  # Level-1 gives 0.032 and more on its own scale; Level-2 0.024 and less
_NO_HAZE, _CLEAR_HAZE = 0.012, 0.025
_DARKEST_BLUE_FROM_SPACE = 0.04
LEAST_LEVEL2_NUMBER = 4500  # a reflectance of −0.08


class DetectedLevel(NamedTuple):
    level: int
    remarks: list[Remark]


def split_level(sensor: object) -> tuple[str, int | None]:
    """The option `sensor` as a satellite, and a level if it names one.

    >>> split_level("Landsat 8 Level-2")
    ('Landsat 8', 2)
    """
    found = re.fullmatch(r"(.*?)[\s,_-]*level[\s_-]*([12])\s*", str(sensor or ""), re.IGNORECASE)
    return (found[1], int(found[2])) if found else (str(sensor or ""), None)


def level_of_integers(
    values: Values, mission: Mission, sun: float, label: str, stated: int | None
) -> DetectedLevel:
    """Tell Level-1 from Level-2 by USGS's unscaled integers, under a sun `sun` degrees high.

    `stated` is the metadata's level, which decides only where the values fit both or neither.
    Here 44000 is 299 K at Level-2, but would be an implausible 332 K at Level-1:

    >>> level_of_integers({"thermal": np.array([44000])}, MISSIONS[8], 45, "clip", None).level
    2
    """
    medians = {role: float(np.median(each)) for role, each in values.items() if each.size}
    expected = stated or 1
    if mission.sensor != "OLI":  # TM and ETM+ have 8 bits at Level-1
        level = 2 if min(medians.values(), default=0) > LEAST_LEVEL2_NUMBER else 1
        return _remarked_if_unexpected(level if medians else expected, expected, label)
    if not medians or min(medians.values()) < LEAST_LEVEL2_NUMBER:
        return DetectedLevel(expected, [])  # neither; the checks of the result will say so
    fits = {1: _suits_level1(medians, mission, sun), 2: _suits_level2(values, medians, sun)}
    if fits[1] != fits[2]:
        return _remarked_if_unexpected(1 if fits[1] else 2, expected, label)
    if not fits[1] or not medians.keys() >= {"blue", "green"}:
        return DetectedLevel(expected, [])
    blue, green = (_as_level1(medians[role]) for role in ("blue", "green"))
    by_haze = 1 if blue - _GREEN_SHARE * green > _HAZE_AS_LEVEL1 else 2
    if by_haze == expected:
        return DetectedLevel(expected, [])
    if stated:
        remark = note(
            "level_unlike_metadata",
            "The bands are read as Level-{stated}, as the MTL says, but look like "
            "Level-{apparent}. Check that they and the MTL are of one product.",
            stated=stated,
            apparent=by_haze,
        )
        return DetectedLevel(stated, [remark])
    choices = [f"{mission.name} Level-{level}" for level in (1, 2)]
    raise OptionNeeded(
        f"{label} could hold Level-1 or Level-2 numbers, and its bands' names do not say which. "
        f"Give the option sensor, as {' or '.join(choices)}.",
        "sensor",
        "Which product are the bands from?",
        choices,
    )


def level_of_reflectance(reflectance: Values, mission: Mission) -> DetectedLevel:
    """Tell the level of reflectance that is scaled from 0 to 1, by the blue that haze adds."""
    blue, green = (reflectance.get(role, np.empty(0)) for role in ("blue", "green"))
    if not (blue.size and green.size):
        return DetectedLevel(1, [])
    haze = np.median(blue) - _GREEN_SHARE * np.median(green)
    level = 2 if haze < _NO_HAZE or np.percentile(blue, 25) < _DARKEST_BLUE_FROM_SPACE else 1
    if level == 1 and haze > _CLEAR_HAZE:
        return DetectedLevel(1, [])
    remark = note(
        "level_from_blue",
        "The bands are read as Level-{level}, judging by their blue. If they are not, give the "
        "option sensor as {satellite} Level-{other}.",
        level=level,
        satellite=mission.name,
        other=3 - level,
    )
    return DetectedLevel(level, [remark])


def _remarked_if_unexpected(level: int, expected: int, label: str) -> DetectedLevel:
    if level == expected:
        return DetectedLevel(level, [])
    wording = (
        "The bands of {source} are read as Level-{level}: their values rule out the other level."
    )
    return DetectedLevel(level, [note("level_from_values", wording, source=label, level=level)])


def _as_level1(number: float) -> float:
    return number * bands.OLI_REFLECTANCE.gain + bands.OLI_REFLECTANCE.offset


def _as_level2(number: float, coding: bands.Coding = bands.LEVEL2_REFLECTANCE) -> float:
    return number * coding.gain + coding.offset


def _suits_level1(medians: Mapping[str, float], mission: Mission, sun: float) -> bool:
    """Whether the values are plausible as Level-1's. Level-2's would give 315 K and more."""
    if "thermal" not in medians:
        return True
    k1, k2 = mission.planck["thermal"]
    coding = bands.tirs_radiance(mission, "10")
    kelvin = k2 / math.log1p(k1 / (medians["thermal"] * coding.gain + coding.offset))
    if kelvin > plausibility.highest_temperature(sun) - plausibility.ATMOSPHERIC_COOLING:
        return False
    if kelvin < 318 or not medians.keys() >= {"red", "nir"}:
        return True
    red, nir = (_as_level1(medians[role]) for role in ("red", "nir"))
    return nir - red < 0.35 * (nir + red)  # green land is never so hot


def _suits_level2(values: Values, medians: Mapping[str, float], sun: float) -> bool:
    """Whether the values are plausible as Level-2's.

    Level-1's would give about 245 K, and a negative reflectance over water.
    """
    if "swir2" in medians and _as_level2(np.percentile(values["swir2"], 5)) < -0.02:
        return False
    if "thermal" not in medians:
        return True
    warm = _as_level2(np.percentile(values["thermal"], 75), bands.LEVEL2_TEMPERATURE)
    is_white = _as_level2(medians.get("blue", 0)) > plausibility.WHITE_REFLECTANCE
    return warm > plausibility.lowest_temperature(sun, is_white=is_white)
