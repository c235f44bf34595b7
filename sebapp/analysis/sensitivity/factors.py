"""The settings and weather fields that a study can vary: their words, values and ranges."""

from __future__ import annotations

import dataclasses
import math
from typing import Any, NamedTuple

import numpy as np

from sebapp.analysis.sensitivity.study import Changes
from sebapp.engine.kinds import Choice, Number, Switch
from sebapp.errors import SebappError, unknown_name
from sebapp.models.changes import SHORTHANDS
from sebapp.models.run import METHODS, Run
from sebapp.models.sebal.candidates import GROUPS
from sebapp.models.settings import SETTINGS
from sebapp.weather import ALL_FIELDS, PAST_FIELDS, WEATHER_FIELDS, describe_past


class Error(NamedTuple):
    """One standard deviation: an amount in the field's unit, plus a share of its value."""

    amount: float = 0
    share: float = 0

    def at(self, value: float) -> float:
        return self.amount + self.share * abs(value)


# Round figures for carrying one station's reading across a scene. They are assumptions.
WEATHER_ERRORS = {
    "air_temperature": Error(1),
    "relative_humidity": Error(5),
    "wind_speed": Error(share=0.2),
    "shortwave": Error(share=0.05),
    "shortwave_daily": Error(share=0.05),
    "longwave": Error(10),
    "air_temperature_daily": Error(1),
    **{name: Error(share=0.1) for name in WEATHER_FIELDS if "reference_et" in name},
}
# Settings that are estimated when left empty, and the layer that holds the estimate.
_ESTIMATES = {"water_vapour": "column_water_vapour", "c_di": "daily_ratio"}
_ESTIMATE_ERROR = Error(share=0.1)
_SWEEP_POINTS = 11

NUMERIC = (*(name for name, s in SETTINGS.items() if isinstance(s, Number)), *WEATHER_FIELDS)
CATEGORICAL = (
    *(n for n, s in SETTINGS.items() if isinstance(s, Choice) and n != "calibration_pixels"),
    "terrain",
)


def label(name: str) -> str:
    if name in SHORTHANDS:
        return name.replace("_", " ").capitalize()
    return (SETTINGS.get(name) or ALL_FIELDS[name]).label


def unit(name: str) -> str:
    return getattr(SETTINGS.get(name) or WEATHER_FIELDS.get(name), "unit", "")


def describe(name: str, value: Any) -> str:
    """A value in words, with its unit."""
    if name in PAST_FIELDS:
        return describe_past(value)
    if isinstance(value, float):
        return f"{value:.4g} {unit(name)}".strip().replace("-", "−")
    if name in SETTINGS:
        return SETTINGS[name].describe(value)
    return "not known" if value is None else str(value)


def bounds(name: str) -> tuple[float, float]:
    if name in WEATHER_FIELDS:
        return WEATHER_FIELDS[name].low, WEATHER_FIELDS[name].high
    setting = SETTINGS.get(name)
    if not isinstance(setting, Number):
        raise SebappError(unknown_name("numeric setting or weather field", name, NUMERIC))
    return setting.bounds


def present(run: Run, name: str) -> Any:
    """The value in force: "auto" as the method that it stands for, an estimate as its number."""
    value = getattr(run.weather if name in WEATHER_FIELDS else run.settings, name)
    if name in METHODS:
        return run.method(name, value)
    return run.mean(_ESTIMATES[name]) if value is None and name in _ESTIMATES else value


def options(run: Run, name: str) -> list[Any]:
    """The distinct choices that the scene can feed. Custom weights count only when in use."""
    if name == "endmember_group":
        return list(GROUPS)
    setting = SETTINGS[name]
    if not isinstance(setting, Choice):
        return [False, True]
    skipped = {"auto", "custom"} - {present(run, name)}
    return [o for o in setting.options if o not in skipped and not run.missing(name, o)]


def _rounded(values: Any, scale: float) -> list[float]:
    """Without the digits that are too small to matter beside `scale`."""
    digits = 1 - math.floor(math.log10(scale or 1))
    return [round(float(value), digits) + 0.0 for value in values]


def _clipped(name: str, low: float, high: float) -> tuple[float, float]:
    least, most = bounds(name)
    return max(low, least), min(high, most)


def declared_range(name: str) -> tuple[float, float] | None:
    return getattr(SETTINGS.get(name), "plausible", None)


def plausible_range(run: Run, name: str) -> tuple[float, float] | None:
    """A setting's declared range; for weather and estimates, two standard deviations each way."""
    if declared := declared_range(name):
        return float(declared[0]), float(declared[1])
    error = _ESTIMATE_ERROR if name in _ESTIMATES else WEATHER_ERRORS.get(name)
    if error is None or (value := present(run, name)) is None:
        return None
    reach = 2 * error.at(value)
    return _clipped(name, *_rounded([value - reach, value + reach], reach))


def sweep_range(run: Run, name: str) -> tuple[float, float]:
    """The plausible range stretched to hold the present value, or else all that is allowed."""
    low, high = plausible_range(run, name) or bounds(name)
    value = present(run, name)
    return (low, high) if value is None else (min(low, value), max(high, value))


def spaced(low: float, high: float) -> list[float]:
    """The limits of a range and evenly spaced values between them, without needless digits."""
    if low == high:
        return [low]
    return [low, *_rounded(np.linspace(low, high, _SWEEP_POINTS)[1:-1], (high - low) / 10), high]


def usual_values(run: Run, name: str) -> list[Any]:
    """What a sweep covers when it is given no values."""
    if name in NUMERIC:
        return spaced(*sweep_range(run, name))
    if name == "endmember_group" or isinstance(SETTINGS.get(name), Choice | Switch):
        return options(run, name)
    raise SebappError(f"{name} has no usual range. Give the values to sweep.")


def perturbed(run: Run, changes: Changes) -> Run:
    """Like `run.replace`, but a weather field that varies over the scene keeps its pattern."""
    varied = run.replace(**changes)
    grids = dict(run.weather.grids)
    for name in grids.keys() & changes.keys():
        shifted = grids[name].values + changes[name] - getattr(run.weather, name)
        grids[name] = dataclasses.replace(grids[name], values=shifted.clip(*bounds(name)))
    weather = dataclasses.replace(varied.weather, grids=grids)
    return type(run)(run.scene, weather, varied.settings, grid=run.grid, cache=varied.cache)
