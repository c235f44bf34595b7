"""Numbers, with either decimal mark, thousands marks and the usual words for 'missing'."""

import re
import unicodedata

import numpy as np
import pandas as pd

from sebapp.io.tables.parse.ambiguity import ChoiceNeeded
from sebapp.io.tables.parse.table import Table
from sebapp.remarks import Remark, note

MISSING_CODES = (-9999, -9999.9, -6999, -7999, -999, -999.9, -99999, 7999, 9999, 9999.9)
_MISSING_WORDS = re.compile(
    r"[-–—.*?/ ]*|#?n/?[ad]|s/d|nan|null|none|missing|m|no ?(record|data)|-?inf", re.IGNORECASE
)
_GROUPED = r"[-+]?[1-9]\d{0,2}(?:MARK\d{3})+"
_PROOF = {
    ".": re.compile(r"[-+]?(?:\d*|\d{1,3}(?:,\d{3})+)\.\d+(?:[eE][-+]?\d+)?"),
    ",": re.compile(r"[-+]?(?:\d*|\d{1,3}(?:\.\d{3})+),\d+(?:[eE][-+]?\d+)?"),
}
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_TRAILING_UNIT = re.compile(r"(?<=\d)\s*(%|[°º]\s?[CF]|[kM]?[WJ]/m[²2]|m/s|km/h|mph|[hk]Pa|mm)$")


def _tidy(cell: str) -> str:
    cell = unicodedata.normalize("NFKC", cell.replace("º", "°"))
    cell = _TRAILING_UNIT.sub("", cell.replace("−", "-").replace("–", "-").strip("='\""))
    return re.sub(r"(?<=\d)[\s'’](?=\d{3}(?!\d))", "", cell).strip()


def is_missing(cell: str) -> bool:
    """Whether the text is one of the usual words or codes for no value."""
    return bool(_MISSING_WORDS.fullmatch(cell) or re.fullmatch(r"-9999([.,]0*)?", cell))


def trailing_unit(cells: pd.Series) -> str:
    """The unit typed after the values themselves, as in '77 °F', or nothing."""
    return next((m[1] for cell in map(str, cells) if (m := _TRAILING_UNIT.search(cell))), "")


def _proven_marks(cells: list[str]) -> set[str]:
    sure = [cell for cell in cells if not _EITHER.fullmatch(cell)]
    return {mark for mark, proof in _PROOF.items() if any(map(proof.fullmatch, sure))}


def table_mark(table: Table, decimal: str | None) -> str | None:
    """The decimal mark of all columns, if the option or the first rows leave no doubt."""
    if decimal or table.separator == ",":
        return "," if decimal == "comma" else "."
    marks = _proven_marks(list(set(table.sample.to_numpy().flat)))
    return marks.pop() if len(marks) == 1 else None


def _decimal_mark(table: Table, column: str, cells: pd.Series) -> str:
    """The mark that this column proves, or else the one that the rest of the table proves."""
    distinct = list(cells.unique())
    marks = _proven_marks(distinct)
    ambiguous = next((cell for cell in distinct if _EITHER.fullmatch(cell)), None)
    if len(marks) == 1 or ambiguous is None:
        return "," if marks == {","} else "."
    marks = marks or _proven_marks([_tidy(cell) for cell in set(table.sample.to_numpy().flat)])
    if len(marks) == 1:
        return marks.pop()
    if table.separator in (",", None) and "." in ambiguous:
        return "."
    raise ChoiceNeeded(
        f"{table.name}, line {cells.index[cells == ambiguous][0]}: {ambiguous!r} in {column!r} "
        "may have a decimal or a thousands mark.",
        "Set decimal to 'point' or 'comma'.",
        option="decimal",
        question=f"Which is the decimal mark, in numbers such as {ambiguous}?",
        choices=("point", "comma"),
    )


def _plain(cell: str, mark: str) -> str:
    other = "," if mark == "." else "."
    if re.fullmatch(_GROUPED.replace("MARK", f"[{other}]") + rf"([{mark}]\d*)?", cell):
        cell = cell.replace(other, "")
    return cell.replace(",", ".")


def read_numbers(
    table: Table, cells: pd.Series, decimal: str | None, remarks: list[Remark]
) -> pd.Series:
    """A column as floats, NaN where it is missing. Text that is no number is reported."""
    column = str(cells.name)
    values = pd.to_numeric(cells, errors="coerce").astype(float)
    is_plain = table.separator in (",", None) and decimal != "comma"
    if cells.dtype == object and not (is_plain and (values.notna() | (cells == "")).all()):
        tidy = cells.map({cell: _tidy(cell) for cell in cells.unique()})
        mark = {"point": ".", "comma": ","}.get(decimal or "") or _decimal_mark(table, column, tidy)
        plain = tidy.map({cell: _plain(cell, mark) for cell in tidy.unique()})
        values = pd.to_numeric(plain, errors="coerce").astype(float)
        odd = [line for line, c in tidy[values.isna()].items() if not _MISSING_WORDS.fullmatch(c)]
        if odd:
            remarks.append(
                note(
                    "cells_not_numbers",
                    "{count} of the cells of {column!r} hold no number and count as missing, such "
                    "as {example!r} on line {line}.",
                    count=len(odd),
                    column=column,
                    example=cells[odd[0]][:40],
                    line=odd[0],
                )
            )
    return values.where(np.isfinite(values) & ~np.isin(values.to_numpy(), MISSING_CODES))
