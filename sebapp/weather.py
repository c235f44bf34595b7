"""The weather of one overpass and its day, as an immutable value."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass, field
from numbers import Real
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from sebapp.errors import SebappError, unknown_name
from sebapp.remarks import Remark, from_sentences

Origin = Literal["measured", "estimated", "typed"]


@dataclass(frozen=True)
class WeatherField:
    """How one field is shown, and the values that it can take on Earth."""

    label: str
    unit: str
    low: float
    high: float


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
}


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
    (grass) crop. Readers also fill `origins` (a field that is not in it was typed), `notes`
    (sentences about the reading; `remarks` has the same with ids and levels) and `grids` (the
    fields that vary over the scene, whose plain value is then the one at its centre). `mapping` is
    what the user said about their table's columns, units and clock, which is saved with the
    settings.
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
    origins: Mapping[str, Origin] = field(default_factory=dict, compare=False, repr=False)
    notes: tuple[str, ...] = field(default=(), compare=False, repr=False)
    remarks: tuple[Remark, ...] = field(default=(), compare=False, repr=False)
    grids: Mapping[str, WeatherGrid] = field(default_factory=dict, hash=False, repr=False)
    mapping: Mapping[str, Any] = field(default_factory=dict, compare=False, repr=False)

    def __new__(cls, **fields: Any) -> Weather:
        for name in fields.keys() - cls.__dataclass_fields__.keys():
            raise SebappError(unknown_name("weather field", name, WEATHER_FIELDS))
        return super().__new__(cls)

    def __post_init__(self) -> None:
        object.__setattr__(self, "remarks", tuple(from_sentences(self.notes, self.remarks)))
        for name, spec in WEATHER_FIELDS.items():
            value = getattr(self, name)
            if value is None and name != "wind_height":
                continue
            is_number = isinstance(value, Real) and not isinstance(value, bool)
            if not is_number or not spec.low <= value <= spec.high:
                raise SebappError(
                    f"Weather: {name} is {value!r}, which is not a number from {spec.low:g} to "
                    f"{spec.high:g}. Give it in {spec.unit}."
                )
            object.__setattr__(self, name, float(value))

    def replace(self, **fields: float | None) -> Weather:
        """A copy with these fields typed in; each then holds for the whole scene."""
        changes: dict[str, Any] = {
            "origins": {k: v for k, v in self.origins.items() if k not in fields},
            "grids": {k: v for k, v in self.grids.items() if k not in fields},
            **fields,
        }
        return dataclasses.replace(self, **changes)

    def to_dict(self) -> dict[str, float | None]:
        """The fields by name."""
        return {name: getattr(self, name) for name in WEATHER_FIELDS}
