"""A table whose header is known, and the reading of its body."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

import pandas as pd

from sebapp.errors import SebappError
from sebapp.io.tables.headers.names import split_unit
from sebapp.io.tables.headers.units import is_unit
from sebapp.io.tables.parse.decode import Row
from sebapp.remarks import Remark, note

VALUE = re.compile(r"[-+−]?[.,]?\d[\d\s.,:/+\-TZeE]*$|\d{1,4}[-/. ]\w+[-/. ]\d|\w+\.? \d+, \d{4}")


@dataclass(frozen=True)
class Table:
    """A table whose header is known. Its body is read on demand, a few columns at a time.

    `preamble` is the rows above the header, `subheads` those between it and the first record
    (units first), and `sample` the first records. `header` is the rows that the names came from.
    """

    name: str
    columns: tuple[str, ...]
    preamble: list[list[str]]
    subheads: list[list[str]]
    sample: pd.DataFrame
    separator: str | None
    rows: Callable[[], Iterable[Row]]
    ends_mid_line: bool = False
    header: tuple[tuple[str, ...], ...] = ()

    def unit(self, column: str) -> str:
        """The unit written in brackets after the column's name, or in the row below it."""
        below = self.subhead(column, 0).strip("[]()")
        beside = split_unit(column)[1]
        return beside if not below or (is_unit(beside) and not is_unit(below)) else below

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
            if number < first or not any(row) or row[0].startswith("#"):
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
        if waiting and short and self.ends_mid_line:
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


def is_record(row: list[str]) -> bool:
    """Whether any cell is a number or a date."""
    return not row[0].startswith("#") and any(VALUE.match(cell.strip()) for cell in row)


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
