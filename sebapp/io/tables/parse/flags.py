"""Quality flags, on whichever scale a file keeps them."""

import re

import pandas as pd

from sebapp.io.files.text import fold
from sebapp.io.tables.headers.names import split_unit
from sebapp.io.tables.parse.table import Table
from sebapp.remarks import Remark, note

_FLAG_WORDS = {"qc", "qf", "fqc", "flag", "flg", "quality", "ssitc", "q"}
_JOINED_FLAG = re.compile(r"(?<![A-Za-z])(QC(?=Flag)|q[cf](?=[A-Z])|Q(?=[A-Z])(?![CF](?![A-Z])))")
_GOOD_SHARE_OF_DAY = 22 / 24
_WORST_GRADE = 9
_SLIGHT_FLUX = 50  # W/m²


def _tokens(name: str) -> list[str]:
    """qcLE, Fe_QCFlag and Météo-France's QFF each have a flag's word in them."""
    spaced = _JOINED_FLAG.sub(r"\g<0> ", split_unit(name)[0])
    return re.findall(r"[a-z]+|\d+", fold(spaced))


def _holds(tokens: list[str], part: list[str]) -> bool:
    rest = iter(tokens)
    return bool(part) and all(token in rest for token in part)


def flag_columns(table: Table) -> dict[str, list[str]]:
    """The columns of quality flags that go with each column of values.

    A flag is of the column with the longest name that its own holds: qc_LE_forGF is of LE, and
    LE_f_qc of LE_f. One that holds no name is of the column before it.
    """
    tokens = {name: _tokens(re.sub(r"^\d+\. |(?<=_f)(?=qc$)", " ", name)) for name in table.columns}
    flags = [name for name, own in tokens.items() if not _FLAG_WORDS.isdisjoint(own)]
    # Q alone is a flux or a humidity as often as a flag.
    flags = [
        n
        for n in flags
        if "q" not in tokens[n] or (tokens[n][1:] and table.sample[n].nunique() < 6)
    ]
    values = [name for name in table.columns if name not in flags]
    found: dict[str, list[str]] = {}
    for flag in flags:
        held = [name for name in values if _holds(tokens[flag], tokens[name])]
        owner = max(held, key=lambda name: len(tokens[name]), default=None)
        if set(tokens[flag]) <= _FLAG_WORDS and (at := table.columns.index(flag)):
            owner = table.columns[at - 1]
        if owner:
            found.setdefault(owner, []).append(flag)
    return found


def is_usual(column: str, flag: str) -> bool:
    """Whether a flag is named as FLUXNET, AmeriFlux, EddyPro or REddyProc name theirs."""
    base, position = re.split(r"(?=(?:_\d+){3}$)|$", column, maxsplit=1)
    names = [f"{column}_qc", f"qc_{column}", f"{base}_ssitc_test{position}", f"{column}qc"]
    return flag.lower() in map(str.lower, names)


def is_three_steps(flags: pd.Series) -> bool:
    """Whether flags of another name are Mauder and Foken's 0, 1 and 2."""
    return bool(flags.min() == 0 and flags.dropna().isin((0, 1, 2)).all())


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
