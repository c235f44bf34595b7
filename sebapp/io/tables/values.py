"""One column's numbers, in standard units and without those that cannot be trusted."""

import re

import pandas as pd

from sebapp.errors import OptionNeeded
from sebapp.io.tables.columns import QUANTITIES, Column
from sebapp.io.tables.table import Table
from sebapp.io.tables.units import UNIT_CHOICES, conversion
from sebapp.physics.constants import SECONDS_PER_DAY

_GOOD_SHARE_OF_DAY = 22 / 24


def flag_column(table: Table, column: str) -> str | None:
    """The column of quality flags that goes with a column of values."""
    base, position = re.split(r"(?=(?:_\d+){3}$)|$", column, maxsplit=1)
    names = (f"{column}_qc", f"qc_{column}", f"{base}_ssitc_test{position}")
    return next((name for name in table.columns if name.lower() in map(str.lower, names)), None)


def is_poor(flags: pd.Series, daily_share: bool) -> pd.Series:
    """0 and 1 are good, except in FLUXNET's daily files, whose flag is the day's good share."""
    return flags < _GOOD_SHARE_OF_DAY if daily_share else flags > 1


def which_unit(name: str, quantity: str, column: Column, cause: str) -> OptionNeeded:
    """The question for a column whose unit is unknown or cannot be right."""
    choices = [f"{quantity}:{unit}" for unit in UNIT_CHOICES[QUANTITIES[quantity].kind]]
    return OptionNeeded(
        f"{name}: {column.name!r} {cause}. Set units to one of {', '.join(choices)}; or leave the "
        f"column out with columns={quantity}:",
        option="units",
        question=f"Which unit is {column.name} in?",
        choices=choices,
    )


def _by_size(quantity: str, values: pd.Series, seconds: float) -> str | None:
    """The unit that the size of the values leaves, or None when it leaves several."""
    kind, typical, top = QUANTITIES[quantity].kind, values.median(), values.quantile(0.98)
    daily = seconds >= SECONDS_PER_DAY
    whole_day = len(values) * seconds >= SECONDS_PER_DAY / 2
    ladders: dict[str, list[tuple[bool, str | None]]] = {
        "temperature": [(typical > 180, "K"), (top > 50, None)],
        "humidity": [(top <= 1.1, "fraction")],
        "mass ratio": [(top > 0.05, "g/kg")],
        "speed": [(typical > 15, None)],
        "pressure": [(typical > 30_000, "Pa"), (typical > 400, "hPa")],
        "vapour_pressure": [(top > 4.5, None)],
        "vapour_pressure_deficit": [(top > 7, None)],
        "shortwave": [(top > (560 if daily else 1500), None)],
    }
    if quantity in ("shortwave", "rn", "le"):  # so small, they could be MJ/m² or mm
        small = 0 < values.max() < (45 if daily else 5) and whole_day
        ladders[quantity] = [*ladders.get(quantity, []), (small, None)]
    ladder = ladders.get(quantity, ladders.get(kind, []))
    return next((unit for applies, unit in ladder if applies), UNIT_CHOICES[kind][0])


def assumed_unit(name: str, quantity: str, column: Column, values: pd.Series, step: float) -> str:
    """The unit of a column that states none. Asks unless the values allow the usual one."""
    unit = _by_size(quantity, values.dropna(), step)
    if unit is None:
        cause = f"states no unit, and its values ({values.min():g} to {values.max():g}) do not tell"
        raise which_unit(name, quantity, column, cause)
    return unit


def convert(
    name: str, quantity: str, column: Column, values: pd.Series, step: float, notes: list[str]
) -> pd.Series:
    """Values in the standard unit, in rows `step` seconds long, less the impossible ones."""
    spec = QUANTITIES[quantity]
    line = conversion(spec.kind, column.unit, step)
    if line is None:
        cause = f"is in {column.unit!r}, which is not a known unit of {spec.label.lower()}"
        raise which_unit(name, quantity, column, cause)
    converted = values * line[0] + line[1]
    high = 560 if quantity == "shortwave" and step >= SECONDS_PER_DAY else spec.high
    impossible = (converted < spec.low) | (converted > high)
    if impossible.any():
        example = f"{values[impossible].iloc[0]:g} on line {impossible.idxmax()}"
        if impossible.sum() > max(1, 0.2 * converted.count()):
            cause = f"cannot be {spec.label.lower()} in {column.unit}: it has {example}"
            raise which_unit(name, quantity, column, cause)
        notes.append(
            f"{impossible.sum()} of the values of {column.name!r} are impossible and count as "
            f"missing, such as {example}."
        )
    converted = converted.mask(impossible)
    if spec.kind == "humidity":
        return converted.clip(upper=100)
    return converted.clip(lower=0) if quantity == "shortwave" else converted
