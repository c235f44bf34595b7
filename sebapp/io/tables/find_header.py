"""Finding the table in a file. Every separator and header row is scored, and the best is taken."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import groupby, islice, pairwise, zip_longest
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from sebapp.errors import SebappError
from sebapp.io.files.text import fold
from sebapp.io.tables.headers.names import TIME_NAME, words
from sebapp.io.tables.headers.units import is_unit
from sebapp.io.tables.parse import decode
from sebapp.io.tables.parse.decode import Row
from sebapp.io.tables.parse.table import VALUE, Table, column_names, is_record
from sebapp.io.tables.quantities import named_quantities
from sebapp.io.tables.time import stamps

HEAD_ROWS = 300
_HEADER_ROWS = 6  # how far above the first record its header may be

Cells = list[str]


class _Score(NamedTuple):
    """How much a run of rows looks like the table. Fields are compared in this order."""

    has_dates: bool
    names_time: bool
    is_delimited: bool
    fits: bool


def _filled(row: Cells) -> int:
    return sum(bool(cell.strip()) for cell in row)


def _names_time(row: Iterable[str]) -> bool:
    return any(TIME_NAME.search(fold(cell)) for cell in row)


def _units(row: Cells) -> int:
    return sum(is_unit(cell.strip("#[]() ")) for cell in row)


def _are_records(rows: list[Cells]) -> list[bool]:
    """Which rows hold data. A header may hold a number too, such as a depth or '0-360'."""
    marks: list[bool] = []
    for row in rows:
        mark = is_record(row)
        if mark and not any(marks[-1:]) and not any(map(stamps.is_date, row)):
            values = sum(bool(VALUE.match(cell)) for cell in row)
            is_header = _names_time(row) and len(named_quantities(row)) > 1
            mark = not (is_header or _units(row) > max(values, 1))
        marks.append(mark)
    return marks


def _stacked(upper: Cells, lower: Cells) -> Cells:
    """The names of a header in two rows. A sparse upper row names groups of columns."""
    spans, group, names = 2 * _filled(upper) < _filled(lower), "", []
    for top, name in zip_longest(upper, lower, fillvalue=""):
        group = top or (group if spans else "")
        repeats = set(words(group)) & set(words(name))
        names.append(name if repeats else f"{group} {name}".strip() if name else top)
    return names


def _header(above: list[Cells], record: Cells) -> tuple[int, int, Cells] | None:
    """The first and last row of the header among the rows above a record, and its names."""
    last = max(at for at, cell in enumerate(record) if cell) + 1

    def score(at: int) -> tuple[float, ...]:
        row = above[at]
        return (
            _names_time(row) and 2 * _filled(row) >= _filled(record),
            bool(named_quantities(row)),
            last <= len(row) and not any(row[len(record) :]),
            2 * _units(row) <= _filled(row),
            not row[0].startswith("#"),
            _filled(row),
            -at,
        )

    rows = [at for at in range(len(above))[-_HEADER_ROWS:] if _filled(above[at]) > 1]
    if not rows:
        return None
    at = max(rows, key=score)
    names = [name for name, cell in zip(above[at], record, strict=False) if cell]
    best, least = (at, at, above[at]), len(named_quantities(above[at]))
    is_whole = all(names) and len(set(names)) == len(names)
    for top in (at - 1, at):
        pair = above[top : top + 2] if top >= 0 else []
        if len(pair) == 2 and all(1 < _filled(row) > 2 * _units(row) for row in pair):
            if is_whole and 2 * _filled(pair[0]) < _filled(pair[1]):
                continue  # titles of groups, which add nothing to names that stand alone
            both = _stacked(*pair)
            count = len(named_quantities(both)) + (_names_time(both) > _names_time(above[at]))
            if count > least:
                best, least = (top, top + 1, both), count
    return best


def _subheads(above: list[Cells], first: int, last: int) -> list[Cells]:
    """The rows that describe the columns, with the row of units first."""
    header = above[last]
    commented = header[0].startswith("#")
    rows = [[row[0].lstrip("# "), *row[1:]] if commented else row for row in above[last + 1 :]]
    rows = [row for row in rows if row != header and not row[0].startswith("#")]
    if not rows and first and 1 < _filled(above[first - 1]) < 2 * _units(above[first - 1]):
        return [above[first - 1]]
    if any(map(_units, rows)):
        return rows[rows.index(max(rows, key=_units)) :]
    return [] if rows and len(named_quantities(rows[0])) > 1 else rows


def _tables(
    name: str, rows: Callable[[], Iterable[Row]], separator: str | None, ends_mid_line: bool
) -> Iterator[tuple[_Score, Table]]:
    """Each run of records among the first rows that has a header."""
    head = [
        (number, [cell.strip() for cell in row])
        for number, row in islice((row for row in rows() if _filled(row[1])), HEAD_ROWS)
    ]
    cells = [row for _, row in head]
    marks = _are_records(cells)
    runs = [list(run) for _, run in groupby(range(len(head)), marks.__getitem__)]
    for titles, records in pairwise(runs):
        above = [cells[at] for at in titles]
        if not marks[records[0]] or not (found := _header(above, cells[records[0]])):
            continue
        first, last, names = found
        columns, body = column_names(names), [cells[at] for at in records]
        if (size := len(columns)) < 2:
            continue
        table = Table(
            name=name,
            columns=columns,
            preamble=cells[: titles[first]],
            subheads=_subheads(above, first, last),
            sample=pd.DataFrame(
                [(row + [""] * size)[:size] for row in body],
                index=[head[at][0] for at in records],
                columns=list(columns),
                dtype=object,
            ),
            separator=separator,
            rows=rows,
            ends_mid_line=ends_mid_line,
            header=tuple(map(column_names, above[first : last + 1])),
        )
        fitting = sum(len(row) > 1 and not any(row[size:]) for row in body) / len(body)
        fits = fitting > 0.5 and (separator is None or max(map(len, body)) >= size)
        dated = stamps.tells_dates(stamps.guess_time_columns(table))
        yield _Score(dated and fits, _names_time(columns), separator != " ", fits), table


def _locate(
    name: str, rows: Callable[[], Iterable[Row]], separator: str | None, ends_mid_line: bool = False
) -> tuple[_Score, Table] | None:
    """The best table for one separator or sheet, with its score.

    Of tables that score alike, it is the first that holds a known quantity, or else the longest.
    """

    def rank(entry: tuple[_Score, Table]) -> tuple[object, ...]:
        score, table = entry
        known = score.names_time and bool(named_quantities(table.columns))
        return score, known, 0 if known else len(table.sample)

    return max(_tables(name, rows, separator, ends_mid_line), key=rank, default=None)


def _in_text(name: str, text: str) -> Table | None:
    found: list[tuple[_Score, Table]] = []
    for mark in decode.SEPARATORS:
        # Spaces lose to any other separator that gives dates.
        if mark in text and not (mark == " " and any(score.has_dates for score, _ in found)):
            rows = partial(decode.text_rows, name, text, mark)
            found += filter(None, [_locate(name, rows, mark, not text.endswith("\n"))])

    def rank(entry: tuple[_Score, Table]) -> tuple[object, ...]:
        # Any date splits off at its space, so spaces win only if nothing else names a time.
        score, table = entry
        return score.has_dates and score.is_delimited, *score[1:], len(table.columns)

    return max(found, key=rank)[1] if found else None


def _in_workbook(path: Path, sheet: str | None) -> Table | None:
    sheets = decode.workbook_sheets(path, sheet).items()
    found = {key: entry for key, rows in sheets if (entry := _locate(path.name, rows.copy, None))}
    timed = [key for key, (score, _) in found.items() if score.names_time]
    if len(timed) > 1:
        raise decode.which_sheet(path.name, "several sheets hold records", timed)
    ranked = sorted(found.values(), key=lambda e: (e[0].names_time, e[0], len(e[1].columns)))
    return ranked[-1][1] if ranked else None


def read_table(path: Path, encoding: str | None = None, sheet: str | None = None) -> Table:
    """The table in a text file or an xlsx workbook, below whatever titles it has.

    The lines 'Station 7', 'Date;Temp', ';°C' and '2020-06-01;21,5' give the columns Date and Temp,
    with the separator ';', the preamble [['Station 7']] and the unit °C for Temp.
    """
    if decode.first_bytes(path).startswith(b"PK") and decode.is_workbook(path):
        table = _in_workbook(path, sheet)
    else:
        table = _in_text(path.name, decode.read_text(path, encoding))
    if table is None:
        raise SebappError(
            f"{path.name}: no table was found. It needs a row of column names with rows of values "
            "below it, as CSV or xlsx."
        )
    return table
