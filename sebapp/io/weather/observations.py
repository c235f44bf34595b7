"""What a station or a grid holds for some points, whatever file it came from."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from sebapp.io.tables.time.series import TimeSeries
from sebapp.physics import atmosphere
from sebapp.physics.constants import Array

AT_OVERPASS = (
    "air_temperature",
    "relative_humidity",
    "wind_speed",
    "shortwave",
    "longwave",
    "pressure",
)
"""The quantities that are read at the overpass."""


@dataclass(frozen=True)
class Observations:
    """Sub-daily `time_series`, or else `days`, a row a local date. Places have one value a point.

    `local_hours` is the offset from UTC of the local day. `rough_longitude` stands in for an
    unknown longitude where only night and day must be told apart.
    """

    name: str
    time_series: Mapping[str, TimeSeries]
    wind_height: float
    local_hours: float
    rough_longitude: float
    longitude: Array | None = None
    latitude: Array | None = None
    elevation: Array | None = None
    days: pd.DataFrame = field(default_factory=pd.DataFrame)
    days_at_overpass: bool = False
    estimate_shortwave: bool = False


def add_humidity(data: Any, elevation: float | None) -> None:
    """Add vapour pressure and relative humidity to a DataFrame or Dataset that can give them."""
    saturation = atmosphere.saturation_vapour_pressure
    has_temperature = "air_temperature" in data
    ways = []
    if "relative_humidity" in data and has_temperature:
        ways.append(atmosphere.vapour_pressure(data["air_temperature"], data["relative_humidity"]))
    if "vapour_pressure" in data:
        ways.append(data["vapour_pressure"])
    if "dew_point" in data:
        ways.append(saturation(data["dew_point"]))
    if "specific_humidity" in data:
        pressure = data.get("pressure", atmosphere.air_pressure(elevation or 0))
        ways.append(
            atmosphere.vapour_pressure_from_specific_humidity(data["specific_humidity"], pressure)
        )
    if "vapour_pressure_deficit" in data and has_temperature:
        ways.append(saturation(data["air_temperature"]) - data["vapour_pressure_deficit"])
    if not ways:
        return
    best: Any = ways[0]
    for way in ways[1:]:
        best = best.fillna(way)
    data["vapour_pressure"] = best.clip(0, None)
    if has_temperature:
        derived = (100 * best / saturation(data["air_temperature"])).clip(0, 100)
        data["relative_humidity"] = data.get("relative_humidity", derived).fillna(derived)
