"""Quality flags, on whichever scale a file keeps them."""

import re

import pandas as pd

from sebapp.io.files.text import fold
from sebapp.io.tables.parse.table import Table
from sebapp.remarks import Remark, note

_GOOD_SHARE_OF_DAY = 22 / 24
_WORST_GRADE = 9
_SLIGHT_FLUX = 50  # W/m²


def flag_column(table: Table, column: str) -> str | None:
    """The column of quality flags that goes with a column of values."""
    base, position = re.split(r"(?=(?:_\d+){3}$)|$", column, maxsplit=1)
    names = [f"{column}_qc", f"qc_{column}", f"{base}_ssitc_test{position}"]
    if column.endswith("_f"):  # REddyProc
        names.append(f"{column}qc")
    wanted = set(map(str.lower, names))
    return next((name for name in table.columns if name.lower() in wanted), None)


def poor_values(
    values: pd.Series, flags: pd.Series, flag_unit: str, daily_share: bool
) -> tuple[pd.Series, Remark | None]:
    """Which values to leave out, and a remark on flags that are not the usual 0, 1 and 2.

    In FLUXNET's daily files a flag is the good share of the day. Foken's grades run from 1 to 9,
    and only 9 is to be discarded. Calm nights get it nearly always, so slight fluxes are kept:
    they cannot move a day's sum much, and without them there would be no sum.
    """
    if daily_share:
        return flags < _GOOD_SHARE_OF_DAY, None
    if flags.quantile(0.5) > _WORST_GRADE:
        return flags > float("inf"), note(
            "flags_unknown",
            "{column!r} is on no known scale, so it was not used.",
            column=flags.name,
        )
    if fold(flag_unit) == "grade" or (flags.min() >= 1 and 3 < flags.max() <= _WORST_GRADE):
        poor = (flags >= _WORST_GRADE) & (values.abs() > _SLIGHT_FLUX)
        kept = ((flags > 6) & values.notna() & ~poor).sum()
        return poor, (
            note(
                "flags_graded",
                "{column!r} holds grades from 1 to 9. Grade 9 is left out above {limit} W/m²; "
                "{count} values graded 7 to 9 were kept.",
                column=flags.name,
                limit=_SLIGHT_FLUX,
                count=kept,
            )
        )
    return flags > 1, None
