"""The weather of one overpass and its day, as an immutable value."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Real
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from sebapp.errors import SebappError, unknown_name
from sebapp.remarks import Remark, from_sentences

Origin = Literal["measured", "estimated", "typed"]
MOST_PAST_DAYS = 366


@dataclass(frozen=True)
class WeatherField:
    """How one field is shown, and the values that it can take on Earth."""

    label: str
    unit: str
    low: float
    high: float

    def allows(self, value: Any) -> bool:
        is_number = isinstance(value, Real) and not isinstance(value, bool)
        return is_number and bool(self.low <= value <= self.high)


WEATHER_FIELDS = {
    "air_temperature": WeatherField("Air temperature", "°C", -60, 60),
    "relative_humidity": WeatherField("Relative humidity", "%", 1, 100),
    "wind_speed": WeatherField("Wind speed", "m/s", 0, 60),
    "wind_height": WeatherField("Wind sensor height", "m", 0.5, 200),
    "shortwave": WeatherField("Shortwave at overpass", "W/m²", 0, 1500),
    "shortwave_daily": WeatherField("Daily mean shortwave", "W/m²", 0, 560),
    "elevation": WeatherField("Station elevation", "m", -450, 6500),
    "longwave": WeatherField("Incoming longwave", "W/m²", 50, 650),
    "pressure": WeatherField("Air pressure", "kPa", 40, 110),
    "air_temperature_daily": WeatherField("Daily mean air temperature", "°C", -60, 55),
    "reference_et_daily": WeatherField("Daily reference ET, short crop", "mm", 0, 25),
    "reference_et_hourly": WeatherField("Hourly reference ET, short crop", "mm", 0, 2.5),
    "tall_reference_et_daily": WeatherField("Daily reference ET, tall crop", "mm", 0, 35),
    "tall_reference_et_hourly": WeatherField("Hourly reference ET, tall crop", "mm", 0, 3.5),
    "rainless_days": WeatherField("No rain for", "days", 0, MOST_PAST_DAYS),
}
PAST_FIELDS = {
    "past_rain": WeatherField("Past rain", "mm", 0, 2000),
    "past_reference_et": WeatherField("Past reference ET", "mm", -2, 25),  # below 0 with dew
}
"""The fields that hold a value for each past day."""
ALL_FIELDS = WEATHER_FIELDS | PAST_FIELDS


@dataclass(frozen=True, eq=False)
class WeatherGrid:
    """One field on a coarse grid in the scene's CRS, fine enough to be read bilinearly.

    `x` and `y` ascend, and `values` is indexed `[y, x]`.
    """

    x: NDArray[np.float64]
    y: NDArray[np.float64]
    values: NDArray[np.float64]


@dataclass(frozen=True, kw_only=True)
class Weather:
    """Weather at the overpass and over its local day, in °C, %, m/s, m, W/m², kPa and mm.

    Any field may be None: a model names the one that it needs. `reference_et_*` are for the short
    (grass) crop. `past_rain` and `past_reference_et` are daily mm, oldest first, ending the day
    before the overpass, for up to a year. `rainless_days` says that the last so many had no rain,
    whatever `past_rain` holds.

    Readers also fill `origins` (a field that is not in it was typed), `notes` (sentences about the
    reading; `remarks` has the same with ids and levels) and `grids` (the fields that vary over the
    scene, whose plain value is then the one at its centre). `mapping` is what the user said about
    their table's columns, units and clock, which is saved with the settings.
    """

    air_temperature: float | None = None
    relative_humidity: float | None = None
    wind_speed: float | None = None
    wind_height: float = 2.0
    shortwave: float | None = None
    shortwave_daily: float | None = None
    elevation: float | None = None
    longwave: float | None = None
    pressure: float | None = None
    air_temperature_daily: float | None = None
    reference_et_daily: float | None = None
    reference_et_hourly: float | None = None
    tall_reference_et_daily: float | None = None
    tall_reference_et_hourly: float | None = None
    rainless_days: float | None = None
    past_rain: Sequence[float] | None = field(default=None, repr=False)
    past_reference_et: Sequence[float] | None = field(default=None, repr=False)
    origins: Mapping[str, Origin] = field(default_factory=dict, compare=False, repr=False)
    notes: tuple[str, ...] = field(default=(), compare=False, repr=False)
    remarks: tuple[Remark, ...] = field(default=(), compare=False, repr=False)
    grids: Mapping[str, WeatherGrid] = field(default_factory=dict, hash=False, repr=False)
    mapping: Mapping[str, Any] = field(default_factory=dict, compare=False, repr=False)

    def __new__(cls, **fields: Any) -> Weather:
        for name in fields.keys() - cls.__dataclass_fields__.keys():
            raise SebappError(unknown_name("weather field", name, ALL_FIELDS))
        return super().__new__(cls)

    def __post_init__(self) -> None:
        object.__setattr__(self, "remarks", tuple(from_sentences(self.notes, self.remarks)))
        for name, spec in WEATHER_FIELDS.items():
            value = getattr(self, name)
            if value is None and name != "wind_height":
                continue
            if not spec.allows(value):
                raise SebappError(
                    f"Weather: {name} is {value!r}, which is not a number from {spec.low:g} to "
                    f"{spec.high:g}. Give it in {spec.unit}."
                )
            object.__setattr__(self, name, float(value))
        for name in PAST_FIELDS:
            object.__setattr__(self, name, _past_days(name, getattr(self, name)))

    def replace(self, **fields: Any) -> Weather:
        """A copy with these fields typed in; each then holds for the whole scene."""
        changes: dict[str, Any] = {
            "origins": {k: v for k, v in self.origins.items() if k not in fields},
            "grids": {k: v for k, v in self.grids.items() if k not in fields},
            **fields,
        }
        return dataclasses.replace(self, **changes)

    def to_dict(self) -> dict[str, Any]:
        """The fields by name."""
        return {name: getattr(self, name) for name in ALL_FIELDS}


def _past_days(name: str, days: Any) -> tuple[float, ...] | None:
    """A list, an array or a pandas Series as a tuple, checked. No days at all is None."""
    if days is None:
        return None
    spec, values = PAST_FIELDS[name], np.array(days, dtype=object)
    if values.ndim != 1 or values.size > MOST_PAST_DAYS:
        found = f"has {values.size} days" if values.ndim == 1 else f"is {days!r:.60}"
        raise SebappError(
            f"Weather: {name} {found}. Give a list of at most {MOST_PAST_DAYS} daily mm, oldest "
            "first, that ends on the day before the overpass."
        )
    for ago, value in enumerate(values[::-1], 1):
        if not spec.allows(value):
            raise SebappError(
                f"Weather: {name} has {value!r:.30} for day {ago} before the overpass, which is "
                f"not a number from {spec.low:g} to {spec.high:g}. Give it in mm; fill a gap, or "
                "give only the days after it."
            )
    return tuple(map(float, values)) or None


def describe_past(days: Sequence[float] | None) -> str:
    """Such as "412 mm in 365 days"."""
    return f"{sum(days):,.0f} mm in {len(days)} days" if days else "not known"
