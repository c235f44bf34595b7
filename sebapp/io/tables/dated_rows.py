"""The rows of a table that have a date, and the time of each as the file's clock shows it."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from sebapp.errors import OptionNeeded
from sebapp.io.tables.columns.mapping import time_columns
from sebapp.io.tables.columns.questions import ReadingLog
from sebapp.io.tables.parse.ambiguity import LayoutNeeded
from sebapp.io.tables.parse.numbers import table_mark
from sebapp.io.tables.parse.plain_body import plain_cells
from sebapp.io.tables.parse.table import Table
from sebapp.io.tables.providers.provider import Provider
from sebapp.io.tables.time import formats, stamps
from sebapp.remarks import note, warning

_DAY_ALONE = warning(
    "day_of_year_assumed",
    "The table has days and no months, so they were taken as days of the year. If they are of one "
    "month, add a column of it.",
)


def _has_digit(cells: pd.Series, at_start: bool = False) -> pd.Series:
    found = pd.Series(np.char.isdigit(cells.to_numpy().astype("U1")), cells.index)
    if not at_start and not found.all():
        found[~found] = cells[~found].str.contains(r"\d").astype(bool)
    return found


class DatedRows:
    """`columns` tell the time, by role. `cells` has those and the `wanted` ones, by line number."""

    def __init__(
        self, table: Table, provider: Provider, wanted: Iterable[str], log: ReadingLog,
        date_format: str | None,
    ) -> None:  # fmt: skip
        self._table, self._provider, self._log = table, provider, log
        self._options, self._format = log.options, date_format
        self.columns = time_columns(table, provider, log.options)
        if "day" in self.columns and self.columns.keys().isdisjoint(
            {"month", "day_of_year", "time"}
        ):
            days = pd.to_numeric(table.sample[self.columns["day"]], errors="coerce")
            if days.max() < 367 and self.columns["day"].lower() != "dd":  # or the wind's direction
                self.columns["day_of_year"] = self.columns.pop("day")
                log.remarks += [] if days.max() > 31 else [_DAY_ALONE]
        if not stamps.tells_dates(self.columns):
            stamps.refuse_undated(table, self.columns)
            if not stamps.tells_dates([*self.columns, "year"]):
                raise stamps.no_time_column(table)
        self._day_count = stamps.day_count_column(table) if "time" in self.columns else None
        self.cells = self._read_cells(list(wanted))

    def _read_cells(self, wanted: list[str]) -> pd.DataFrame:
        table, remarks = self._table, self._log.remarks
        timing = [*self.columns.values(), *filter(None, [self._day_count])]
        mark = table_mark(table, self._options.get("decimal"))
        cells = plain_cells(table, [*wanted, *timing], set(wanted) - set(timing), mark)
        cells = table.cells([*wanted, *timing], remarks) if cells is None else cells
        lead = next(
            self.columns[r] for r in ("time", "year", "day", "day_of_year") if r in self.columns
        )
        undated = ~_has_digit(cells[lead])
        if hour := self.columns.get("hour"):
            untimed = ~_has_digit(cells[hour])
            undated |= untimed & (untimed.mean() < 0.05)
        rest = cells[~_has_digit(cells[lead], at_start=True)].drop(columns=lead)
        bare = (rest.isna() | (rest == "")).all(axis=1).reindex(cells.index, fill_value=False)
        if (lost := undated & ~bare).any():
            wording = (
                "{count} of the rows have no date or time and were left out, such as line {line}."
            )
            remarks.append(note("rows_undated", wording, count=lost.sum(), line=lost.idxmax()))
        if (undated | bare).all():
            raise stamps.no_time_column(table)
        return cells[~(undated | bare)]

    def _years(self, in_year: pd.Series) -> pd.Series:
        """From the option. `in_year` falls back when a new year starts."""
        if "year" not in self._options:
            raise LayoutNeeded(
                f"{self._table.name}: its dates have no year.",
                "Set year to that of its first row.",
                self._table.first_lines(),
                option="year",
                question="Of which year is its first row?",
            )
        turns = (in_year.diff() < -in_year.max() / 2) & (in_year.max() >= 12)
        return (self._options["year"] + turns.cumsum()).astype(str).astype(object)

    def _time_cells(self) -> dict[str, pd.Series]:
        cells = {"day_of_year": self.cells[self._day_count]} if self._day_count else {}
        cells |= {role: self.cells[name] for role, name in self.columns.items()}
        if self._format and "time" in cells:
            given, spelt = cells["time"], formats.in_format(cells["time"], self._format)
            if (unfit := spelt == "?").any():
                raise LayoutNeeded(
                    f"{self._table.name}, line {unfit.idxmax()}: {given[unfit].iloc[0][:40]!r} in "
                    f"{given.name!r} is not a date in the format {self._format!r}.",
                    "Correct the line, or set date_format to another.",
                    option="date_format",
                    question="In which format are the dates?",
                )
            if not formats.has_year(self._format):
                in_year = pd.to_numeric(spelt.str.extract(r"-(\d+)", expand=False))
                spelt = (cells["year"] if "year" in cells else self._years(in_year)) + spelt.str[4:]
            cells["time"] = spelt.rename(given.name)
        elif not stamps.tells_dates(cells):
            count = cells["month"] if "month" in cells and "day" in cells else cells["day_of_year"]
            cells["year"] = self._years(pd.to_numeric(count, errors="coerce")).rename("year")
        return cells

    def read_stamps(self) -> stamps.Stamps:
        """An unknown order of day and month is logged as a question, and guessed meanwhile."""
        name, cells = self._table.name, self._time_cells()
        usual = self._provider.defaults.get("day_first")
        try:
            return stamps.read_stamps(name, cells, self._options.get("day_first"), usual)
        except OptionNeeded as question:
            if question.option != "day_first":
                raise
            self._log.questions.append(question)
        either = [stamps.read_stamps(name, cells, order, None) for order in (True, False)]
        return min(either, key=lambda read: read.times.max() - read.times.min())
