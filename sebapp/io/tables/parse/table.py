"""A table whose header is known, and the reading of its body."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice

import pandas as pd

from sebapp.errors import SebappError
from sebapp.io.tables.headers.legend import Entry
from sebapp.io.tables.headers.names import split_unit
from sebapp.io.tables.headers.units import is_unit
from sebapp.io.tables.parse.decode import Row, is_comment
from sebapp.remarks import Remark, note

VALUE = re.compile(r"[-+−]?[.,]?\d[\d\s.,:/+\-TZeE]*$|\d{1,4}[-/. ]\w+[-/. ]\d|\w+\.? \d+, \d{4}")
HEAD_ROWS = 300
_SHOWN_ROWS = 12


@dataclass(frozen=True)
class Table:
    """A table whose header is known. Its body is read on demand, a few columns at a time.

    `preamble` is the rows above the header, `subheads` those between it and the first record
    (units first), and `sample` the first records. `header` is the rows that the names came from.
    `text` is the whole file, if that is what `rows` splits. `remarks` are on its decoding.
    """

    name: str
    columns: tuple[str, ...]
    preamble: list[list[str]]
    subheads: list[list[str]]
    sample: pd.DataFrame
    separator: str | None
    rows: Callable[[], Iterable[Row]]
    text: str = ""
    header: tuple[tuple[str, ...], ...] = ()
    legend: Mapping[str, Entry] = field(default_factory=dict)
    remarks: tuple[Remark, ...] = ()

    @property
    def titles(self) -> list[str]:
        """The preamble, as lines."""
        glue = "," if self.separator == "," else " "
        return [glue.join(filter(None, row)) for row in self.preamble]

    def first_lines(self) -> list[Row]:
        return lines_to_show(self.rows(), self.sample.index[0])

    def unit(self, column: str) -> str:
        """The unit in brackets after the column's name, in the row below, or in the legend."""
        below = self.subhead(column, 0).strip("[]()")
        beside = split_unit(column)[1]
        own = beside if not below or (is_unit(beside) and not is_unit(below)) else below
        listed = self.legend[column].unit if column in self.legend else ""
        return own if is_unit(own) or not listed else listed

    def subhead(self, column: str, row: int) -> str:
        """A cell of a row between the header and the records, or nothing."""
        cells = self.subheads[row] if row < len(self.subheads) else []
        position = self.columns.index(column)
        return cells[position] if position < len(cells) else ""

    def cells(self, columns: Sequence[str], remarks: list[Remark]) -> pd.DataFrame:
        """The text of these columns, indexed by line number."""
        names = list(dict.fromkeys(columns))
        positions = [self.columns.index(name) for name in names]
        body = {number: [row[p].strip() for p in positions] for number, row in self._body(remarks)}
        return pd.DataFrame(list(body.values()), index=list(body), columns=names, dtype=object)

    def _body(self, remarks: list[Remark]) -> Iterator[Row]:
        width, first = len(self.columns), self.sample.index[0]
        waiting: Row | None = None
        short, starts = False, {names[0] for names in self.header}
        for number, row in self.rows():
            if number < first or not any(row) or is_comment(row[0]):
                continue
            if row[0] and row[0].strip() in starts:
                if column_names(row) in self.header:
                    continue
                if not is_record(row):
                    break  # another table follows, as in Open-Meteo's hourly and daily blocks
            if any(cell.strip() for cell in row[width:]) and is_record(row):
                raise SebappError(
                    f"{self.name}, line {number}: there are {len(row)} cells under a header of "
                    f"{width}. Mend the line; decimal commas need another separator, such as ';'."
                )
            if waiting:
                yield waiting
            short = len(row) < width
            waiting = number, row + [""] * (width - len(row))
        if waiting and short and self.text and not self.text.endswith("\n"):
            remarks.append(
                note(
                    "file_cut_short",
                    "The file stops in the middle of line {line}, which was left out. If it was "
                    "cut short, download or copy it again.",
                    line=waiting[0],
                )
            )
        elif waiting:
            yield waiting


def lines_to_show(rows: Iterable[Row], first_record: int = 0) -> list[Row]:
    """The first lines that hold anything; of a long preamble, its start and its end."""
    filled = (line for line in islice(rows, HEAD_ROWS) if any(map(str.strip, line[1])))
    lines = list(filled)
    end = max(_SHOWN_ROWS, sum(number < first_record for number, _ in lines) + 3)
    return lines[:2] + lines[max(2, end - _SHOWN_ROWS + 2) : end]


def sample_of(records: Sequence[Row], columns: Sequence[str]) -> pd.DataFrame:
    size = len(columns)
    cells = [([cell.strip() for cell in row] + [""] * size)[:size] for _, row in records]
    return pd.DataFrame(cells, [number for number, _ in records], list(columns), dtype=object)


def is_rule(line: str) -> bool:
    """Whether a line only underlines the header."""
    return bool(re.fullmatch(r"\s*[-=_]{5}[-=_+\s]*", line))


def is_record(row: list[str]) -> bool:
    """Whether any cell is a number or a date."""
    return not is_comment(row[0]) and any(VALUE.match(cell.strip()) for cell in row)


def column_names(header: list[str]) -> tuple[str, ...]:
    """A header row as distinct names: a blank one is 'column 3', and a repeated one '3. Temp'."""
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
