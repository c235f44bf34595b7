"""A user's table of water applied, matched to a season's fields and months."""

from collections import defaultdict
from typing import TypeAlias

import numpy as np
import pandas as pd

from sebapp.analysis.seasons.days import Period
from sebapp.analysis.zones.kinds import listed
from sebapp.analysis.zones.sums import CUBIC_METRES_PER_HECTARE_MILLIMETRE
from sebapp.errors import SebappError
from sebapp.io.files.paths import PathLike
from sebapp.io.files.text import fold
from sebapp.io.irrigation import Applied, applied_in, read_applied
from sebapp.physics.constants import Array
from sebapp.remarks import Remark, note, warning

AppliedLike: TypeAlias = PathLike | pd.DataFrame | Applied | None
_MOST = 2000  # mm in a month; flooded rice takes a quarter of it


def _rows_by_name(names: pd.Index) -> dict[str, int]:
    """Each field's row by its name, and by that name without case or accents if it is alone so."""
    alike = defaultdict(list)
    for row, name in enumerate(names):
        alike[fold(name)].append(row)
    loose = {name: rows[0] for name, rows in alike.items() if len(rows) == 1}
    return loose | {name: row for row, name in enumerate(names)}


def opened_applied(given: AppliedLike) -> Applied | None:
    if isinstance(given, pd.DataFrame):
        return applied_in(given)
    return given if given is None or isinstance(given, Applied) else read_applied(given)


def applied_depths(
    table: Applied, area: pd.Series, periods: list[Period], remarks: list[Remark]
) -> Array:
    """Millimetres indexed [field, month]. NaN where the table has none, or the month is cut."""
    rows = _rows_by_name(area.index)
    columns = {(p.first.year, p.first.month): n for n, p in enumerate(periods)}
    depths, unknown = np.full((len(area), len(periods)), np.nan), []
    for (field, *month), amount in table.amounts.items():
        if (row := rows.get(field, rows.get(fold(field)))) is None:
            unknown.append(field)
        elif (column := columns.get((month[0], month[1]))) is not None and area.iloc[row]:
            per_mm = area.iloc[row] * CUBIC_METRES_PER_HECTARE_MILLIMETRE if table.is_volume else 1
            depths[row, column] = np.nan_to_num(depths[row, column]) + amount / per_mm
    if len(unknown) == len(table.amounts):
        raise SebappError(
            f"{table.name} names none of the fields: it has {listed(list(dict.fromkeys(unknown)))}"
            f", and the fields are {listed(list(area.index))}. Use the fields' names."
        )
    if (too_deep := np.argwhere(depths > _MOST)).size:
        row, column = too_deep[0]
        raise SebappError(
            f"{table.name} gives {area.index[row]} {depths[row, column]:,.0f} mm in "
            f"{periods[column].first:%Y-%m}, which cannot be. Check the unit in its heading."
        )
    if unknown:
        wording = "{file} names fields that the season lacks: {zones}."
        names = listed(list(dict.fromkeys(unknown)))
        remarks.append(warning("applied_unknown_fields", wording, file=table.name, zones=names))
    is_cut = np.array([not period.is_whole_month for period in periods])
    if np.isfinite(depths[:, is_cut]).any():
        wording = "Water applied in a month that the span cuts short is left out."
        remarks.append(note("applied_in_cut_month", wording))
    elif np.isnan(depths).all():
        wording = "{file} has none of the season's months. Check its dates."
        remarks.append(warning("applied_other_months", wording, file=table.name))
    depths[:, is_cut] = np.nan
    return depths
