"""What physics demands of a table's columns together."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from sebapp.io.tables.columns.values import ColumnValues, highest_mean_wind
from sebapp.physics import atmosphere, solar
from sebapp.physics.constants import SECONDS_PER_DAY, Array
from sebapp.physics.reference_et import Crop, daily_reference_et

AGREES, FAILS, BROKEN = 1.0, 3.0, 5.0
"""Misfits, in tolerances: up to the first is agreement, and past the second is a failure."""

_MOST_DAYS = {True: 400, False: 24}  # to check, by whether the table is daily
_BRIGHTEST_DAY = 520.0  # W/m² at the top of the atmosphere, outside the polar summers
_DIMMEST_SUMMER_DAY = 200.0
_EXTREMES = ("minimum_temperature", "maximum_temperature")
_SUN = ("shortwave", "sunshine_hours")
_AIR = ("air_temperature", *_EXTREMES)
_MOISTURE = ("dew_point", "vapour_pressure", "vapour_pressure_deficit", "specific_humidity")

CROPS: dict[str, Crop] = {"reference_et": "short", "tall_reference_et": "tall"}

Values = Mapping[str, Array]


class SampledDays:
    """The rows that are checked: whole days spread over a table. `facts` describe its site."""

    def __init__(self, times: pd.Series, step: float, facts: Mapping[str, Any]) -> None:
        self.step, self.facts, self.daily = step, facts, step >= SECONDS_PER_DAY
        dates, day = np.unique(times.to_numpy().astype("datetime64[D]"), return_inverse=True)
        stride = -(-len(dates) // _MOST_DAYS[self.daily])
        self.rows = np.flatnonzero(day % stride == 0)
        self.day = day[self.rows] // stride
        self.day_of_year = pd.DatetimeIndex(dates[::stride]).day_of_year.to_numpy()
        self.wind_height: float = facts.get("wind_height", 2.0)
        self._extraterrestrial: dict[float, Array] = {}

    def take_wind_height(self, named: float | None) -> None:
        """Take the height that a wind column's name gives, unless the site states it."""
        if "wind_height" not in self.facts and named and 0.5 <= named <= 200:
            self.wind_height = named

    def by_angstrom(self, hours: Array, latitude: float) -> Array:
        """The shortwave of daily rows, from their hours of sunshine."""
        days = zip(hours, self.day_of_year[self.day], strict=True)
        return np.array([solar.shortwave_from_sunshine(n, latitude, day) for n, day in days])

    def extraterrestrial(self, latitude: float) -> Array:
        """Each day's mean shortwave at the top of the atmosphere, in W/m²."""
        if latitude not in self._extraterrestrial:
            daily = [solar.extraterrestrial_daily(latitude, day) for day in self.day_of_year]
            self._extraterrestrial[latitude] = np.array(daily, dtype=float)
        return self._extraterrestrial[latitude]

    def by_day(self, values: Array, night_is_zero: bool = False) -> Array:
        """Each day's mean; NaN if too many values are missing.

        With `night_is_zero`, up to 60% may be missing, and they count as 0.
        """
        known, size = ~np.isnan(values), len(self.day_of_year)
        sums = np.bincount(self.day[known], values[known], size)
        counts = np.bincount(self.day[known], minlength=size)
        slots = max(1.0, SECONDS_PER_DAY / self.step)
        rows = np.bincount(self.day, minlength=size)
        whole = (rows >= 0.9 * slots) & (counts >= (0.4 if night_is_zero else 0.9) * slots)
        return np.where(whole, sums / np.maximum(rows if night_is_zero else counts, 1), np.nan)


@dataclass(frozen=True)
class Check:
    """A limit or an equation that some columns must satisfy. Variants of one share an `id`.

    `misfit` gets those of `uses` that the table has, and gives None if it cannot tell. An equation
    that holds proves the units of the quantities that it `confirms`; a limit proves none.
    `suspects` are the quantities that may be at fault when it fails, the likeliest first.
    """

    id: str
    passed: str
    failed: str
    uses: tuple[str, ...]
    suspects: tuple[str, ...]
    misfit: Callable[[Values, SampledDays], float | None]
    confirms: tuple[str, ...] = ()


def _median(values: Any) -> float | None:
    known = values[np.isfinite(values)]
    return float(np.median(known)) if len(known) else None


def _air(values: Values) -> Array | None:
    if "air_temperature" in values:
        return values["air_temperature"]
    low, high = map(values.get, _EXTREMES)
    return None if low is None or high is None else (low + high) / 2


def _vapour(values: Values, quantity: str, air: Array) -> Any:
    """Vapour pressure in kPa, from one of the quantities of humidity and the air temperature."""
    saturation, own = atmosphere.saturation_vapour_pressure, values[quantity]
    if quantity == "specific_humidity":
        return atmosphere.vapour_pressure_from_specific_humidity(own, 97.0)
    if quantity == "relative_humidity":
        return saturation(air) * own / 100
    if quantity == "vapour_pressure_deficit":
        return saturation(air) - own
    return saturation(own) if quantity == "dew_point" else own


def _ordered(low: str, high: str, slack: float, values: Values, _: SampledDays) -> float | None:
    if low not in values or high not in values:
        return None
    excess = _median(values[low] - values[high])
    return None if excess is None else BROKEN * (excess > slack)


def _moisture(first: str, second: str, values: Values, sample: SampledDays) -> float | None:
    air = _air(values)
    if air is None or first not in values or second not in values:
        return None
    apart = _vapour(values, first, air) - _vapour(values, second, air)
    points = _median(100 * np.abs(apart) / atmosphere.saturation_vapour_pressure(air))
    return None if points is None else points / (6 if sample.daily else 4)


def _season(values: Values, sample: SampledDays) -> float | None:
    """Air cannot be far warmer than the season's sun allows, as a winter in °F read as °C is."""
    air = _air(values)
    if air is None or "latitude" not in sample.facts:
        return None
    warmest = 18 + 0.06 * sample.extraterrestrial(sample.facts["latitude"])
    excess = _median(sample.by_day(air) - warmest)
    return None if excess is None else BROKEN * (excess > 0)


def _sunshine(values: Values, sample: SampledDays) -> float | None:
    """Some day is fairly bright, and none is brighter than the top of the atmosphere."""
    if "shortwave" not in values:
        return None
    means = sample.by_day(values["shortwave"], night_is_zero=True)
    if not (known := np.isfinite(means)).any() or not means[known].any():
        return None
    most = np.full(len(means), _BRIGHTEST_DAY)
    if "latitude" in sample.facts:
        least = most = sample.extraterrestrial(sample.facts["latitude"])
    else:  # warm air, or long daylight, shows that the sun is high
        air, lit = _air(values), sample.by_day((values["shortwave"] > 0.5) * 1.0)
        summer = (lit > 11 / 24) & (lit < 20 / 24)
        summer |= False if air is None else sample.by_day(air) > 18
        least = _DIMMEST_SUMMER_DAY * summer
    if np.quantile((means - most)[known], 0.9) > 15:
        return BROKEN
    if not (lit_days := known & (least > 30)).any():
        return None
    clearness = means[lit_days] / least[lit_days]
    best, count = clearness.max(), len(clearness)
    # A few days may all be overcast, but not ten, and not all to the same degree.
    has_a_fair_day = count >= 10 or (count >= 3 and best < 1.1 * clearness.min())
    floors = (0.3, 0.15, 0.05) if "latitude" in sample.facts else (0.7, 0.4, 0.15)
    floor = floors[0 if has_a_fair_day else 1 if count >= 3 else 2]
    floor /= 2 if least[lit_days].max() < 150 else 1  # winter's fog can last
    return BROKEN * (best < floor)


def _mean_vapour(values: Values, air: Array) -> Any:
    if all(name in values for name in (*_EXTREMES, "minimum_humidity", "maximum_humidity")):
        dawn = atmosphere.vapour_pressure(values[_EXTREMES[0]], values["maximum_humidity"])
        noon = atmosphere.vapour_pressure(values[_EXTREMES[1]], values["minimum_humidity"])
        return (dawn + noon) / 2
    known = [name for name in ("relative_humidity", *_MOISTURE) if name in values]
    return _vapour(values, known[0], air) if known else None


def _reference_et(name: str, crop: Crop, values: Values, sample: SampledDays) -> float | None:
    air = _air(values)
    wind = values.get("wind_speed", values.get("wind_run"))
    if air is None or wind is None or name not in values or values.keys().isdisjoint(_SUN):
        return None
    if (vapour := _mean_vapour(values, air)) is None:
        return None
    misfits = []
    # Latitude matters little here, so where it is not known the best of a few stands in.
    for latitude in [sample.facts["latitude"]] if "latitude" in sample.facts else [-35, 0, 40]:
        sun = values.get("shortwave")
        with np.errstate(all="ignore"):
            ours = daily_reference_et(
                crop,
                minimum_temperature=values.get(_EXTREMES[0], air),
                maximum_temperature=values.get(_EXTREMES[1], air),
                vapour_pressure=np.maximum(vapour, 0),
                shortwave=sample.by_angstrom(values[_SUN[1]], latitude) if sun is None else sun,
                wind_speed=wind,
                wind_height=sample.wind_height,
                elevation=sample.facts.get("elevation", 300),
                latitude=latitude,
                day_of_year=sample.day_of_year[sample.day],
            )
        if (both := np.isfinite(ours + values[name])).any():
            mine, theirs = ours[both].mean(), values[name][both].mean()
            misfits.append(abs(mine - theirs) / (0.08 * min(mine, max(theirs, 0)) + 0.1))
    return float(min(misfits)) if misfits else None


def _wind(name: str, values: Values, sample: SampledDays) -> float | None:
    if name not in values or not len(known := values[name][np.isfinite(values[name])]):
        return None
    days = len(known) * sample.step / SECONDS_PER_DAY
    return BROKEN * bool(known.mean() > 1.3 * highest_mean_wind(days))


def _pressure(values: Values, sample: SampledDays) -> float | None:
    if "pressure" not in values or "elevation" not in sample.facts:
        return None
    apart = _median(values["pressure"] - atmosphere.air_pressure(sample.facts["elevation"]))
    return None if apart is None else abs(apart) / 2


def closure(values: Values) -> float | None:
    """H + LE over Rn − G, as the slope through the origin; None if there is too little energy."""
    if not all(name in values for name in ("rn", "h", "le")):
        return None
    available = values["rn"] - np.nan_to_num(values.get("g", 0.0))
    used = values["h"] + values["le"]
    both = np.isfinite(available + used)
    if both.sum() < 2 or np.abs(available[both]).max() < 50:
        return None
    return float(np.sum((available * used)[both]) / np.sum(available[both] ** 2))


def _energy_balance(values: Values, _: SampledDays) -> float | None:
    # Towers close about 0.85 of the balance, and a watered field in a desert well over all of it.
    slope = closure(values)
    return (
        None if slope is None else (0.85 - slope) / 0.17 if slope < 0.85 else (slope - 0.85) / 0.3
    )


def _order(id: str, passed: str, failed: str, low: str, high: str, slack: float) -> Check:
    return Check(id, passed, failed, (low, high), (low, high), partial(_ordered, low, high, slack))


_WEATHER = (*_AIR, "relative_humidity", "minimum_humidity", "maximum_humidity", *_MOISTURE)
_IN_ORDER = "extremes", "the minimum is below the maximum", "the minimum is above the maximum"
_DEW = (
    "dew_point",
    "the dew point is below the air temperature",
    "the dew point is above the air temperature",
)
_BETWEEN = (
    "mean",
    "the mean lies between the extremes",
    "the mean temperature is outside the extremes",
)
CHECKS = (
    _order(*_IN_ORDER, *_EXTREMES, 0),
    _order(*_IN_ORDER, "minimum_humidity", "maximum_humidity", 0),
    _order(*_DEW, "dew_point", "air_temperature", 1.5),
    _order(*_DEW, "dew_point", "maximum_temperature", 1.5),
    _order(*_BETWEEN, "air_temperature", "maximum_temperature", 1),
    Check(*_BETWEEN, _AIR[:2], _AIR[:2], partial(_ordered, _EXTREMES[0], "air_temperature", 1)),
    *(
        Check("humidity", "the humidity columns agree", "the humidity columns disagree",
              (*_AIR, first, second), (second, first), partial(_moisture, first, second),
              (*_AIR, first, second))
        for first, others in (("relative_humidity", _MOISTURE), ("dew_point", _MOISTURE[1:]))
        for second in others
    ),
    Check("season", "it suits the season", "the air is too warm for that season and latitude",
          _AIR, _AIR, _season),
    Check("sunshine", "it suits the sun at the top of the atmosphere",
          "the sunshine is too strong or too weak for the sun at the top of the atmosphere",
          ("shortwave", *_AIR), ("shortwave",), _sunshine, ("shortwave",)),
    *(
        Check("reference_et", "the file's reference ET agrees",
              "the file's reference ET is far from that of its weather",
              (name, *_SUN, "wind_speed", "wind_run", *_WEATHER),
              (name, "wind_speed", "wind_run", "shortwave"), partial(_reference_et, name, crop),
              (name, "shortwave", "wind_speed", "wind_run", *_AIR))
        for name, crop in CROPS.items()
    ),
    *(
        Check("wind", "its mean is believable", "the mean wind is hardly believable", (name,),
              (name,), partial(_wind, name))
        for name in ("wind_speed", "wind_run")
    ),
    Check("pressure", "it suits the elevation", "the pressure does not suit the elevation",
          ("pressure",), ("pressure",), _pressure, ("pressure",)),
    # The balance closes in any unit that all four share, so it proves LE's only by the others'.
    Check("closure", "H + LE is near Rn − G", "H + LE is far from Rn − G", ("rn", "g", "h", "le"),
          ("le", "h", "rn", "g"), _energy_balance, ("le",)),
)  # fmt: skip

Interpretation = Mapping[str, tuple[ColumnValues, str]]
"""A column and a unit for each quantity."""


class Checker:
    """Runs the checks on interpretations of one table, and caches each result by its columns."""

    def __init__(self, sample: SampledDays) -> None:
        self.sample = sample
        self._values: dict[tuple[ColumnValues, str], Array] = {}
        self._misfits: dict[tuple[Any, ...], float | None] = {}

    def values(self, interpretation: Interpretation) -> dict[str, Array]:
        """Each quantity's values in standard units, on the sampled rows."""
        for source, unit in set(interpretation.values()) - self._values.keys():
            self._values[source, unit] = source.values(unit)[self.sample.rows]
        return {quantity: self._values[choice] for quantity, choice in interpretation.items()}

    def misfits(self, interpretation: Interpretation) -> dict[Check, float]:
        """The misfit, in tolerances, of each check that these quantities allow."""
        found = {}
        for number, check in enumerate(CHECKS):
            used = {
                quantity: interpretation[quantity]
                for quantity in check.uses
                if quantity in interpretation
            }
            key = number, *used.items()
            if key not in self._misfits:
                self._misfits[key] = check.misfit(self.values(used), self.sample)
            if (misfit := self._misfits[key]) is not None:
                found[check] = misfit
        return found

    def failures(self, interpretation: Interpretation) -> list[Check]:
        return [check for check, misfit in self.misfits(interpretation).items() if misfit > FAILS]

    def cost(self, interpretation: Interpretation) -> float:
        """How badly the checks fit: 0 if all agree, and each failure adds 2 to 4."""
        misfits = self.misfits(interpretation).values()
        return sum(min(max(misfit, AGREES), BROKEN) - AGREES for misfit in misfits)
