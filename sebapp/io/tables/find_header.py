"""Finding the table in a file. Every separator and header row is scored, and the best is taken."""

import re
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import groupby, islice, pairwise, zip_longest
from pathlib import Path
from statistics import median, mode
from typing import NamedTuple

from sebapp.io.files.text import fold
from sebapp.io.tables.headers.names import TIME_NAME, split_unit, words
from sebapp.io.tables.headers.units import is_unit
from sebapp.io.tables.options import Options
from sebapp.io.tables.parse import decode
from sebapp.io.tables.parse.ambiguity import LayoutNeeded
from sebapp.io.tables.parse.decode import Row
from sebapp.io.tables.parse.fixed_width import aligned_rows
from sebapp.io.tables.parse.table import (
    HEAD_ROWS,
    VALUE,
    Table,
    column_names,
    is_record,
    is_rule,
    lines_to_show,
    sample_of,
)
from sebapp.io.tables.quantities import named_quantities
from sebapp.io.tables.time import stamps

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
            is_header = _names_time(row) and len(named_quantities(row)) > 1
            mark = not (is_header or _units(row) > max(_values(row), 1))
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
            _names_time(row) and _filled(record) <= 2 * _filled(row) >= 4 * _units(row),
            bool(named_quantities(row)),
            last <= len(row) and not any(row[len(record) :]),
            2 * _units(row) <= _filled(row),
            not row[0].startswith("#"),
            any(name and is_unit(unit) for name, unit in map(split_unit, row)),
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
    rows = [row for row in rows if row != header and not decode.is_comment(row[0])]
    if not rows and first and 1 < _filled(above[first - 1]) < 2 * _units(above[first - 1]):
        return [above[first - 1]]
    if any(map(_units, rows)):
        return rows[rows.index(max(rows, key=_units)) :]
    return [] if rows and len(named_quantities(rows[0])) > 1 else rows


class _Split(NamedTuple):
    """One way to split a file into rows."""

    name: str
    rows: Callable[[], Iterable[Row]]
    separator: str | None
    text: str = ""

    def head(self, more: int = 0) -> list[Row]:
        filled = (row for row in self.rows() if _filled(row[1]) and not is_rule("".join(row[1])))
        return [(n, [cell.strip() for cell in row]) for n, row in islice(filled, HEAD_ROWS + more)]

    def scored(
        self, names: Cells, titles: list[Cells], header: list[Cells], subheads: list[Cells],
        records: list[Row],
    ) -> tuple[_Score, Table]:  # fmt: skip
        columns = column_names(names)
        table = Table(
            self.name, columns, titles, subheads, sample_of(records, columns), self.separator,
            self.rows, self.text, tuple(map(column_names, header)),
        )  # fmt: skip
        body, size = [row for _, row in records], len(columns)
        fitting = sum(len(row) > 1 and not any(row[size:]) for row in body) / len(body)
        fits = fitting > 0.5 and (self.separator is None or max(map(len, body)) >= size)
        dated = stamps.tells_dates(stamps.guess_time_columns(table))
        return _Score(dated and fits, _names_time(columns), self.separator != " ", fits), table


def _under_headers(split: _Split) -> Iterator[tuple[_Score, Table]]:
    """Each run of records among the first rows that has a header."""
    head = split.head()
    cells = [row for _, row in head]
    marks = _are_records(cells)
    runs = [list(run) for _, run in groupby(range(len(head)), marks.__getitem__)]
    for titles, records in pairwise(runs):
        above = [cells[at] for at in titles]
        if marks[records[0]] and (found := _header(above, cells[records[0]])):
            first, last, names = found
            if len(column_names(names)) > 1:
                header, subheads = above[first : last + 1], _subheads(above, first, last)
                body = head[records[0] : records[-1] + 1]
                yield split.scored(names, cells[: titles[first]], header, subheads, body)


def _values(row: Cells) -> int:
    return sum(bool(VALUE.match(cell)) for cell in row)


def _by_shape(split: _Split, header_row: int | None) -> tuple[_Score, Table] | None:
    """The table that starts where the rows become alike, under the header on line `header_row`.

    That is 0 for no header. If it is None, the line above is the header if it is as wide.
    """
    head = split.head(header_row or 0)
    rest = [line for line in head if line[0] > (header_row or 0) and is_record(line[1])]
    if not rest:
        return None
    width = mode(len(row) for _, row in rest)
    values = median(_values(row) for _, row in rest if len(row) == width)
    alike = (n for n, row in rest if len(row) == width and _values(row) >= 0.75 * values)
    start = rest[0][0] if header_row else next(alike)
    above = [line for line in head if line[0] < start]
    if header_row is None:
        is_header = (
            above and len(above[-1][1]) == width and not any(map(stamps.is_date, above[-1][1]))
        )
        header_row = above[-1][0] if is_header else 0
    header = [row for number, row in above if number == header_row]
    names = header[0] if header else [f"column {at + 1}" for at in range(width)]
    if (header_row and not header) or len(column_names(names)) < 2:
        return None
    titles = [row for number, row in above if number < (header_row or start)]
    subheads = [row for number, row in above if header and number > header_row]
    return split.scored(
        names, titles, header, subheads, [each for each in rest if each[0] >= start]
    )


def _locate(split: _Split, header_row: int | None) -> tuple[_Score, Table] | None:
    """The best table for one separator or sheet, with its score.

    Of tables that score alike, it is the first that holds a known quantity, or else the longest.
    """

    def rank(entry: tuple[_Score, Table]) -> tuple[object, ...]:
        score, table = entry
        known = score.names_time and bool(named_quantities(table.columns))
        return score, known, 0 if known else len(table.sample)

    if header_row is not None:
        return _by_shape(split, header_row)
    return max(_under_headers(split), key=rank, default=None)


def _aligned(split: _Split, found: tuple[_Score, Table], row: int | None) -> tuple[_Score, Table]:
    """A table that spaces separate, split again by position if its names stand over its values."""
    tables = [found[1], *(table for _, table in _under_headers(split) if row is None)]
    rows = aligned_rows(split.text, list(max((t.sample.index for t in tables), key=len)))
    again = _locate(split._replace(rows=rows), row) if rows else None
    return again if again and again[0] >= found[0] else found


def _best(splits: list[_Split], found: list[tuple[_Score, Table]], header_row: int | None) -> Table:
    """If no table with a header has dates, one that is found by its shape may."""

    def rank(entry: tuple[_Score, Table]) -> tuple[object, ...]:
        # Any date splits off at its space, so spaces win only if nothing else names a time.
        score, table = entry
        return score.has_dates and score.is_delimited, *score[1:], len(table.columns)

    if header_row is None and not any(score.has_dates for score, _ in found):
        shaped = list(filter(None, (_by_shape(split, None) for split in splits)))
        is_named = any(s.names_time and named_quantities(t.columns) for s, t in found)
        # Any date splits off at its space, which must not hide a header that is sound.
        dated = [(s, t) for s, t in shaped if s.has_dates and (s.is_delimited or not is_named)]
        found = dated or found or [(s, t) for s, t in shaped if len(t.sample) > 2]
    if found:
        return max(found, key=rank)[1]
    widest = max(
        splits, key=lambda split: (split.separator != " ", sum(len(row) for _, row in split.head()))
    )
    where = f" below line {header_row}" if header_row else ""
    raise LayoutNeeded(
        f"{widest.name}: no table was found{where}. It needs rows of values in two columns.",
        "If it has them, set header_row to the line of their names, or to none; and set separator.",
        lines_to_show(widest.rows()),
        option="header_row",
        question="Which line holds the names of the columns?",
    )


def in_text(name: str, text: str, options: Options) -> Table:
    given, header_row = (
        decode.SEPARATOR_NAMES.get(options.get("separator", "")),
        options.get("header_row"),
    )
    text = (
        re.sub(r"(?m)^@", " ", text) if "\n@" in text[:20_000] else text
    )  # DSSAT's mark of a header
    marks = [given] if given else [mark for mark in decode.SEPARATORS if mark in text] or [","]
    splits = [_Split(name, partial(decode.text_rows, name, text, m), m, text) for m in marks]
    found: list[tuple[_Score, Table]] = []
    for split in splits:
        if split.separator != " ":
            found += filter(None, [_locate(split, header_row)])
        elif not any(score.has_dates for score, _ in found) and (
            plain := _locate(split, header_row)
        ):
            found.append(_aligned(split, plain, header_row))
    return _best(splits, found, header_row)


def in_workbook(path: Path, options: Options) -> Table:
    sheets, header_row = (
        decode.workbook_sheets(path, options.get("sheet")),
        options.get("header_row"),
    )
    splits = {key: _Split(path.name, rows.copy, None) for key, rows in sheets.items()}
    found = {key: entry for key, split in splits.items() if (entry := _locate(split, header_row))}
    timed = [key for key, (score, _) in found.items() if score.names_time]
    if len(timed) > 1:
        raise decode.which_sheet(path.name, "several sheets hold records", timed)
    ranked = sorted(found.values(), key=lambda e: (e[0].names_time, e[0], len(e[1].columns)))
    return _best(list(splits.values()), ranked[-1:], header_row)
