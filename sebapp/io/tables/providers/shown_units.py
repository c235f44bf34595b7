"""Units that a provider leaves to its user, and that the numbers give away."""

import numpy as np
import pandas as pd

from sebapp.io.files.text import fold
from sebapp.io.tables.parse.table import Table

_IN_A_MILE_AN_HOUR = {"mph": 1.0, "km/h": 1.609344, "m/s": 0.44704, "knots": 0.868976}
_TEMPERATURES = ("air_temperature", "minimum_temperature", "maximum_temperature", "dew_point")


def _numbers(table: Table, *names: str) -> np.ndarray:
    cells = table.sample[[column for column in table.columns if fold(column) in names]]
    distinct = [cell.replace(",", ".") for cell in set(cells.to_numpy().flat)]
    values = pd.to_numeric(distinct, errors="coerce").astype(float)
    return values[np.isfinite(values) & (values != 0) & (values > -999)]


def davis_units(table: Table) -> dict[str, str]:
    """The logger counts whole miles an hour, so the steps between its speeds show their unit."""
    speeds = _numbers(table, "wind speed", "hi speed")
    fitting = [
        unit
        for unit, step in _IN_A_MILE_AN_HOUR.items()
        if np.abs(speeds - step * np.round(speeds / step)).max(initial=0) < 0.051
    ]
    return {"wind_speed": fitting[0]} if len(fitting) == 1 and len(speeds) > 3 else {}


def ghcn_units(table: Table) -> dict[str, str]:
    """Whole °F beside inches and mph with decimals; °C with a decimal; or all in whole tenths."""
    degrees, others = _numbers(table, "tmax", "tmin", "tavg"), _numbers(table, "prcp", "awnd")
    if (degrees % 1).any():
        units = "°C", "m/s", "mm"
    elif len(degrees) > 4 and len(others):
        units = ("°F", "mph", "inch") if (others % 1).any() else ("0.1 °C", "0.1 m/s", "0.1 mm")
    else:
        return {}
    return dict.fromkeys(_TEMPERATURES, units[0]) | {"wind_speed": units[1], "rain": units[2]}


def agrimet_units(table: Table) -> dict[str, str]:
    """SI is a rate, whatever the step of the rows. SR is a day's sum."""
    is_rate = any(fold(column).split("_")[-1].split()[-1:] == ["si"] for column in table.columns)
    return {"shortwave": "langley/hour"} if is_rate else {}
