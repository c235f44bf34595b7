"""Finding the table in a file: its separator, header, units and body."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import groupby, islice, pairwise
from pathlib import Path

import pandas as pd

from sebapp.errors import SebappError
from sebapp.io.tables import decode
from sebapp.io.tables.decode import Row, fold

HEAD_ROWS = 300
TIME_NAME = re.compile(
    r"(?<![a-z])(time|date|datetime|timestamp|data|datahora|fecha|hora|hour|year|ano|doy)(?![a-z])"
)
_VALUE = re.compile(r"[-+−]?[.,]?\d[\d\s.,:/+\-TZeE]*$|\d{1,4}[-/. ]\w+[-/. ]\d|\w+\.? \d+, \d{4}")
_BRACKETS = re.compile(r"(.*?)\s*[(\[]([^()\[\]]*)[)\]]\s*$", re.DOTALL)


@dataclass(frozen=True)
class Table:
    """A table whose header is known. Its body is read on demand, a few columns at a time.

    `preamble` is the rows above the header, `subheads` those between it and the first record
    (units, mostly), and `sample` the first records.
    """

    name: str
    columns: tuple[str, ...]
    preamble: list[list[str]]
    subheads: list[list[str]]
    sample: pd.DataFrame
    separator: str | None
    rows: Callable[[], Iterable[Row]]
    ends_mid_line: bool = False

    def unit(self, column: str) -> str:
        """The unit written in brackets after the column's name, or in the row below it."""
        below = self.subhead(column, 0).strip("[]()")
        return below or split_unit(column)[1]

    def subhead(self, column: str, row: int) -> str:
        """A cell of a row between the header and the records, or nothing."""
        cells = self.subheads[row] if row < len(self.subheads) else []
        position = self.columns.index(column)
        return cells[position] if position < len(cells) else ""

    def cells(self, columns: Sequence[str], notes: list[str]) -> pd.DataFrame:
        """The text of these columns, indexed by line number."""
        names = list(dict.fromkeys(columns))
        positions = [self.columns.index(name) for name in names]
        body = {number: [row[p].strip() for p in positions] for number, row in self._body(notes)}
        return pd.DataFrame(list(body.values()), index=list(body), columns=names, dtype=object)

    def _body(self, notes: list[str]) -> Iterator[Row]:
        width, first = len(self.columns), self.sample.index[0]
        waiting: Row | None = None
        short = False
        for number, row in self.rows():
            if number < first or not any(row) or row[0].startswith("#"):
                continue
            if row[0] and row[0].strip() == self.columns[0]:
                if _column_names(row) != self.columns:
                    break  # another table follows, as in Open-Meteo's hourly and daily blocks
                continue
            if any(cell.strip() for cell in row[width:]) and _is_record(row):
                raise SebappError(
                    f"{self.name}, line {number}: there are {len(row)} cells under a header of "
                    f"{width}. Mend the line; decimal commas need another separator, such as ';'."
                )
            if waiting:
                yield waiting
            short = len(row) < width
            waiting = number, row + [""] * (width - len(row))
        if waiting and short and self.ends_mid_line:
            notes.append(
                f"The file stops in the middle of line {waiting[0]}, which was left out. If it "
                "was cut short, download or copy it again."
            )
        elif waiting:
            yield waiting


def split_unit(column: str) -> tuple[str, str]:
    """'Temp [°C]' as its name and its unit."""
    plain = column.replace("（", "(").replace("）", ")").replace("［", "[").replace("］", "]")
    match = _BRACKETS.match(plain) if len(column) < 200 else None
    return (match[1], match[2].strip()) if match else (column, "")


def _is_record(row: list[str]) -> bool:
    return not row[0].startswith("#") and any(_VALUE.match(cell.strip()) for cell in row)


def _filled(row: list[str]) -> int:
    return sum(bool(cell.strip()) for cell in row)


def _names_time(row: list[str]) -> bool:
    return any(TIME_NAME.search(fold(cell)) for cell in row)


def _column_names(header: list[str]) -> tuple[str, ...]:
    """Every column gets a name of its own."""
    cells = [" ".join(cell.split()) for cell in header]
    cells[0] = cells[0].lstrip("# ")
    while cells and not cells[-1]:
        cells.pop()
    names: dict[str, None] = {}
    for position, cell in enumerate(cells, start=1):
        name = cell or f"column {position}"
        while name in names:
            name = f"{position}. {name}"
        names[name] = None
    return tuple(names)


def _locate(
    name: str, rows: Callable[[], Iterable[Row]], separator: str | None, ends_mid_line: bool = False
) -> tuple[tuple[float, ...], Table] | None:
    """The likeliest table among the first rows, and its score."""
    head = [
        (number, [cell.strip() for cell in row])
        for number, row in islice((row for row in rows() if _filled(row[1])), HEAD_ROWS)
    ]
    found = []
    runs = [list(run) for _, run in groupby(range(len(head)), lambda i: _is_record(head[i][1]))]
    for above, records in pairwise(runs):
        headers = [i for i in above[-4:] if _filled(head[i][1]) > 1]
        if not headers or not _is_record(head[records[0]][1]):
            continue
        body = [head[i] for i in records]
        width = max(len(row) for _, row in body)
        at = max(
            headers,
            key=lambda i: (
                not head[i][1][0].startswith("#"),
                _names_time(head[i][1]) and 2 * _filled(head[i][1]) >= _filled(body[0][1]),
                _filled(head[i][1]),
                -i,
            ),
        )
        columns = _column_names(head[at][1])
        size = len(columns)
        if size < 2:
            continue
        fitting = sum(len(row) > 1 and not any(row[size:]) for _, row in body) / len(body)
        fits = fitting > 0.5 and (separator is None or width >= size)
        table = Table(
            name=name,
            columns=columns,
            preamble=[row for _, row in head[:at]],
            subheads=[row for _, row in head[at + 1 : records[0]] if row[0][:1] != "#"],
            sample=pd.DataFrame(
                [(row + [""] * size)[:size] for _, row in body],
                index=[number for number, _ in body],
                columns=list(columns),
                dtype=object,
            ),
            separator=separator,
            rows=rows,
            ends_mid_line=ends_mid_line,
        )
        # The first table that names a time wins; else the longest.
        order = -at if _names_time(head[at][1]) else len(body)
        found.append(((_names_time(head[at][1]), fits, order), (fits, size), table))
    if not found:
        return None
    (timed, *_), (fits, size), table = max(found, key=lambda entry: entry[0])
    return (timed, separator != " ", fits, size), table


def read_table(path: Path, encoding: str | None = None, sheet: str | None = None) -> Table:
    """The table in a text file or an xlsx workbook, below whatever titles it has."""
    if decode.first_bytes(path).startswith(b"PK") and decode.is_workbook(path):
        sheets = decode.workbook_sheets(path, sheet)
        located = {key: _locate(path.name, rows.copy, None) for key, rows in sheets.items()}
        timed = [key for key, entry in located.items() if entry and entry[0][0]]
        if len(timed) > 1:
            raise decode.which_sheet(path.name, "several sheets hold records", timed)
        candidates = list(located.values())
    else:
        text = decode.read_text(path, encoding)
        cut = not text.endswith("\n")
        candidates = [
            _locate(path.name, partial(decode.text_rows, path.name, text, mark), mark, cut)
            for mark in decode.SEPARATORS
        ]
    if not any(candidates):
        raise SebappError(
            f"{path.name}: no table was found. It needs a row of column names with rows of values "
            "below it, as CSV or xlsx."
        )
    return max(filter(None, candidates), key=lambda entry: entry[0])[1]
