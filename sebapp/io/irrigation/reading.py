"""Water applied: a row for each field and month, or a row for each field with a column a month."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from sebapp.errors import SebappError
from sebapp.io.files.limits import size_in_words
from sebapp.io.files.paths import PathLike, local_path
from sebapp.io.files.text import fold
from sebapp.io.irrigation.months import months_of, names_month
from sebapp.io.tables.parse import decode
from sebapp.io.tables.parse.ambiguity import ChoiceNeeded
from sebapp.io.tables.parse.decode import Row
from sebapp.io.tables.parse.numbers import read_numbers
from sebapp.io.tables.parse.table import Table
from sebapp.remarks import Remark

MAX_BYTES = 10_000_000
_HEADER_WITHIN = 30  # rows
_FIELD = r"field|zone|name|plot|pivot?|talhao|nome|campo|parcela?|lote|nombre|zona|gleba"
_MONTH, _YEAR = r"month|period|date|mes|periodo|data|fecha", r"year|ano"
_APPLIED = r"applied|irrig|aplicad|lamina|riego|water|agua|volume"
_OTHER_WATER = r"rain|precip|chuva|lluvia|net|et[o0c]?|evapo\w*"
_TOTAL = re.compile(r"((sub|grand )?tota(l|is|les|ls)|sum|soma|suma)\W*")
_UNITS = {  # as millimetres, or as cubic metres
    r"m\^?3 ?(/|_|per|por)? ?ha(-1)?": (0.1, False),
    "mm": (1.0, False),
    "cm": (10.0, False),
    r"(?<=[(\[_])in(?![ \w])|inch(es)?": (25.4, False),
    r"(1[ ,.]?000|mil|thousand) ?m\^?3|dam3|ml|megalit(re|er)s?": (1000.0, True),
    r"m\^?3|cubic met(re|er)s|metros cubicos": (1.0, True),
    r"acre[- _]?f(ee|oo)?t": (1233.48, True),
}
_FORM = (
    "Give the columns 'field', 'month' and 'applied (mm)' or 'applied (m3)'; or a column of fields "
    "and one for each month, headed as in '2021-09 (mm)'."
)


class Applied(NamedTuple):
    """The water of each field, year and month: in m³ if `is_volume`, and else in mm."""

    name: str
    amounts: dict[tuple[str, int, int], float]
    is_volume: bool


class _Entry(NamedTuple):
    line: int
    field: str
    month: str
    amount: str


def _has(words: str, heading: str) -> re.Match[str] | None:
    return re.search(rf"(?<![a-z0-9])(?:{words})(?![a-z0-9])", fold(heading))


def _unit(text: str) -> tuple[float, bool] | None:
    if _has(r"/ ?(s|h|d|day|dia)|per (second|hour|day)|(mm|m3)[/_](s|h|d|day|dia)", text):
        return None  # a rate is no amount
    return next((unit for words, unit in _UNITS.items() if _has(words, text)), None)


def _without_unit(heading: str) -> str:
    return re.sub(r"[ _]*([(\[].*[)\]]|mm|m[3³])$", "", heading)


def _columns(words: str, header: list[str]) -> list[int]:
    return [column for column, heading in enumerate(header) if _has(words, heading)]


def _is_header(row: list[str]) -> bool:
    is_wide = bool(row) and any(names_month(_without_unit(cell)) for cell in row[1:])
    return sum(map(bool, row)) > 1 and (bool(_columns(_MONTH, row)) or is_wide)


def _header_place(rows: list[Row]) -> int | None:
    """The first row that names a field and months, or else the first that names months."""
    places = [n for n, (_, row) in enumerate(rows[:_HEADER_WITHIN]) if _is_header(row)]
    return next((n for n in places[:2] if _columns(_FIELD, rows[n][1])), min(places, default=None))


def _amount_column(name: str, header: list[str], taken: Iterable[int]) -> int:
    free = [c for c, heading in enumerate(header) if heading and c not in taken]
    free = [c for c in free if not _has(_OTHER_WATER, header[c])]
    with_unit = [c for c in free if _unit(header[c])] or free
    likely = [c for c in with_unit if re.search(_APPLIED, fold(header[c]))] or with_unit
    if len(likely) != 1:
        found = " or ".join(repr(header[c]) for c in likely[:4]) or "none"
        raise SebappError(f"{name}: which column holds the water applied ({found})? {_FORM}")
    return likely[0]


def _entries(name: str, header: list[str], line: int, body: list[Row]) -> tuple[list[_Entry], str]:
    """The table's cells of water, and the headings that may state their unit."""
    wide = [c for c, cell in enumerate(header) if c and names_month(_without_unit(cell))]
    months, years = _columns(_MONTH, header), _columns(_YEAR, header)
    others = [c for c in range(len(header)) if c not in (*wide, *months, *years)]
    if wide and not others:  # as in "Field / month"
        others = [0]
    named = [c for c in others if _has(_FIELD, header[c]) and not _unit(header[c])]
    named.sort(key=lambda c: bool(_has("id|code|codigo|area|ha", header[c])))
    field = next(iter(named or others), 0)
    if wide:
        cells = [
            _Entry(number, row[field], _without_unit(header[c]), row[c])
            for number, row in body
            for c in wide
        ]
        units = {_unit(header[c]) for c in wide} - {None}
        if len(units) > 1:
            raise SebappError(f"{name}, line {line}: the months differ in unit. Give them in one.")
        return cells, " ".join(header[c] for c in (wide if units else [field]))
    amount = _amount_column(name, header, (field, *months, *years))

    def month(row: list[str]) -> str:
        own = row[months[0]]
        return f"{row[years[0]]}-{own}" if years and own and not names_month(own) else own

    return [_Entry(n, row[field], month(row), row[amount]) for n, row in body], header[amount]


def _numbers(name: str, entries: list[_Entry], separator: str | None) -> list[float]:
    cells = pd.Series([entry.amount for entry in entries], name="water", dtype=object)
    remarks: list[Remark] = []
    try:
        values = read_numbers(
            Table(name, (), [], [], cells.to_frame(), separator, list), cells, None, remarks
        )
    except ChoiceNeeded:
        raise SebappError(
            f"{name}: numbers such as 1,250 or 1.250 may have a decimal or a thousands mark. Save "
            "them without thousands marks, or as xlsx."
        ) from None
    odd = [remark.arguments["line"] for remark in remarks] + list(values.index[values < 0])
    if odd:
        entry = entries[odd[0]]
        raise SebappError(
            f"{name}, line {entry.line}: {entry.amount!r:.40} is not an amount of water. Give a "
            "number from 0, or leave the cell empty."
        )
    plain = pd.to_numeric(cells, errors="coerce")  # 9999 is a logger's code, but may be a volume
    return list(values.fillna(plain.where(plain.between(0, 1e4))))


def _from_rows(name: str, rows: list[Row], separator: str | None) -> Applied:
    if (place := _header_place(rows)) is None:
        raise SebappError(f"{name} has no row of headings that names months. {_FORM}")
    (line, header), body = rows[place], []
    for number, row in rows[place + 1 :]:
        if any(row[len(header) :]):
            raise SebappError(
                f"{name}, line {number}: there are more cells than headings. Mend the line; "
                "decimal commas need another separator, such as ';'."
            )
        if row != header and sum(map(bool, row)) > 1:
            body.append((number, row + [""] * (len(header) - len(row))))
    entries, heading = _entries(name, header, line, body)
    entries = [
        e for e in entries if e.amount and not any(_TOTAL.fullmatch(fold(c)) for c in e[1:3])
    ]
    if nameless := next((entry for entry in entries if not entry.field), None):
        raise SebappError(f"{name}, line {nameless.line} names no field. Fill in every row's.")
    if (unit := _unit(heading) or _unit(" ".join(c for _, r in rows[:place] for c in r))) is None:
        raise SebappError(
            f"{name} states no unit for {heading!r:.40}. Add mm or m3 to that heading, as in "
            "'applied (mm)'."
        )
    months = months_of(name, {entry.month: entry.line for entry in reversed(entries)})
    amounts: dict[tuple[str, int, int], float] = defaultdict(float)
    for entry, value in zip(entries, _numbers(name, entries, separator), strict=True):
        if value == value:
            amounts[entry.field, *months[entry.month]] += value * unit[0]
    if not amounts:
        raise SebappError(f"{name} holds no amount of water. {_FORM}")
    return Applied(name, dict(amounts), unit[1])


def _tidy(rows: Iterable[Row]) -> list[Row]:
    tidied = ((number, [" ".join(cell.split()) for cell in row]) for number, row in rows)
    return [(number, row) for number, row in tidied if any(row)]


def _candidates(file: Path) -> list[tuple[list[Row], str | None]]:
    """The file's rows and their separator, for each sheet or each way to split it."""
    if decode.first_bytes(file).startswith(b"PK") and decode.is_workbook(file):
        return [(_tidy(rows), None) for rows in decode.workbook_sheets(file).values()]
    text = re.sub(r"(?m)^(?=#\w)", " ", decode.read_text(file))  # "#3" is a field, not a comment
    return [(_tidy(decode.text_rows(file.name, text, mark)), mark) for mark in "\t;|,"]


def read_applied(path: PathLike) -> Applied:
    """From CSV or xlsx. Several rows of one field and month are added up."""
    file = local_path(path)
    decode.first_bytes(file)  # refuses what cannot be read
    if file.stat().st_size > MAX_BYTES:
        raise SebappError(
            f"{file.name} is over the limit of {size_in_words(MAX_BYTES)} for water applied. Give "
            "one row for each field and month."
        )
    found = _candidates(file)
    headed = [each for each in found if _header_place(each[0]) is not None]
    if len(headed) > 1 and headed[0][1] is None:
        raise SebappError(f"{file.name} has water on several sheets. Put it all on one.")
    return _from_rows(file.name, *(headed or found)[0])


def applied_in(table: pd.DataFrame) -> Applied:
    """From a table with such columns as a file has. A named index counts among them."""
    plain = table.reset_index(drop=not any(table.index.names))
    cells = [list(plain), *plain.astype(object).where(plain.notna(), "").to_numpy().tolist()]
    rows = ((number, list(map(str, row))) for number, row in enumerate(cells, 1))
    return _from_rows("The table of water applied", _tidy(rows), None)
