"""From a table's candidate columns to the one that stands for each quantity, in a settled unit."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from sebapp.errors import OptionNeeded
from sebapp.io.tables.columns.checks import Checker, SampledDays
from sebapp.io.tables.columns.choose_column import choose_columns
from sebapp.io.tables.columns.choose_units import choose_units
from sebapp.io.tables.columns.mapping import rival_columns
from sebapp.io.tables.columns.questions import ReadingLog
from sebapp.io.tables.columns.repairs import repair
from sebapp.io.tables.columns.values import ColumnValues, from_rain_total, from_running_total
from sebapp.io.tables.columns.wind_run import unit_by_wind_run
from sebapp.io.tables.headers.units import conversion, is_sum, is_unit
from sebapp.io.tables.parse import flags
from sebapp.io.tables.parse.numbers import read_numbers, trailing_unit
from sebapp.io.tables.parse.table import Table
from sebapp.io.tables.providers import site
from sebapp.io.tables.providers.provider import Provider
from sebapp.io.tables.quantities import QUANTITIES, Candidate, height_of, name_words
from sebapp.physics.constants import SECONDS_PER_DAY
from sebapp.remarks import Remark, note, warning

_PERIODS = {  # that a column's name may give, in seconds
    **dict.fromkeys(("hourly", "hour", "horaria", "horario"), 3600),
    **dict.fromkeys(("daily", "day", "diaria", "diario"), SECONDS_PER_DAY),
}
_DAILY_ONLY = ("minimum_", "maximum_", "reference_", "tall_reference_", "sunshine_")
# A quantity, the columns that can stand in for it, and how.
DERIVED = (
    ("wind_speed", ("wind_u", "wind_v"), np.hypot),
    ("wind_speed", ("wind_run",), np.positive),
    ("shortwave", ("direct_shortwave", "diffuse_shortwave"), np.add),
)
STAND_INS = tuple(part for _, parts, _ in DERIVED for part in parts)


@dataclass(frozen=True)
class Wanted:
    """A table must hold some of the `essential` quantities, and may hold `extra` ones.

    A near tie between columns is asked about only for the `main` ones. `consequences` says what is
    lost without each quantity whose absence is reported. The `dispensable` ones are never asked
    about: they are left out with a remark.
    """

    essential: tuple[str, ...]
    extra: tuple[str, ...]
    main: tuple[str, ...]
    consequences: Mapping[str, str]
    dispensable: tuple[str, ...] = ()


class SourceFinder:
    """`rivals` has the columns that may hold each quantity. Set `cells` before `find`."""

    def __init__(self, table: Table, provider: Provider, wanted: Wanted, log: ReadingLog) -> None:
        self.table, self.provider, self.wanted, self.log = table, provider, wanted, log
        self.options, self.remarks = log.options, log.remarks
        self.rivals = rival_columns(
            table, provider, [*wanted.essential, *wanted.extra], log.options
        )
        self.cells = pd.DataFrame()
        self._flags = flags.flag_columns(table)
        self._flags_used: set[str] = set()
        self._column_remarks: dict[str, list[Remark]] = {}  # kept only if the column is chosen

    @property
    def columns(self) -> list[str]:
        """Those whose cells are needed."""
        names = [candidate.name for found in self.rivals.values() for candidate in found]
        return [*names, *(flag for name in names for flag in self._flags.get(name, ()))]

    def _numbers(self, column: str, remarks: list[Remark]) -> pd.Series:
        return read_numbers(self.table, self.cells[column], self.options.get("decimal"), remarks)

    def _unflagged(
        self, quantity: str, column: str, daily: bool, remarks: list[Remark]
    ) -> pd.Series:
        """Only the fluxes' flags have a scale that all agree on, whatever they are called."""
        numbers = self._numbers(column, remarks)
        poor = pd.Series(False, numbers.index)
        # Rain that was filled in is nearer the truth than none, which would count as dry.
        for flag in self._flags.get(column, ()) if quantity != "rain" else ():
            is_usual = flags.is_usual(column, flag)
            if not is_usual and quantity not in ("h", "le", "g", "rn"):
                continue
            marks = self._numbers(flag, remarks if is_usual else [])
            if is_usual or flags.is_three_steps(marks):
                share = daily and self.provider.daily_flag_is_share
                own, remark = flags.poor_values(numbers, marks, self.table.unit(flag), share)
                poor |= own
                remarks += [remark] if remark else []
                self._flags_used.add(flag)
        if count := (poor & numbers.notna()).sum():
            wording = "Values flagged as poor were left out: {count} of {column}."
            remarks.append(note("values_flagged", wording, count=count, column=column))
        return numbers.mask(poor)

    def _column_values(
        self, quantity: str, candidate: Candidate, times: pd.Series, step: float, daily: bool
    ) -> ColumnValues | None:
        name, kind = candidate.name, QUANTITIES[quantity].kind
        remarks = self._column_remarks[name] = []
        try:
            numbers = self._unflagged(quantity, name, daily, remarks)
        except OptionNeeded as question:
            if quantity == "rain" and not candidate.is_user_column:
                unread = ColumnValues(quantity, candidate, pd.Series(), step)
                self.log.leave_out(unread, "its decimal mark is not clear; set decimal")
            elif all(asked.option != question.option for asked in self.log.questions):
                self.log.questions.append(question)
            return None
        if not candidate.unit and (typed := trailing_unit(self.cells[name].iloc[:50])):
            candidate = replace(candidate, unit=typed)
        source = ColumnValues(quantity, candidate, numbers, step)
        if numbers.isna().all():
            self.remarks += remarks if len(self.rivals[quantity]) == 1 else []
            return None
        unit, from_user = candidate.unit, candidate.is_user_column or candidate.is_user_unit
        if not from_user and unit and is_unit(unit) and not conversion(kind, unit, 1):
            remedy = "if that is wrong, give the right one with the units option"
            if not candidate.is_partial_match:
                self.log.leave_out(source, f"its unit is {unit!r}; {remedy}")
            return None
        if not from_user and daily and (really := self.provider.misleading(name)):
            self.log.leave_out(source, f"in {self.provider.name}'s files it is {really}")
            return None
        may_add_up = quantity.endswith("wave") and not daily and (not unit or is_sum(kind, unit))
        amounts = from_running_total(numbers, times, step) if may_add_up else None
        if quantity == "rain" and not candidate.usual:
            period = max(_PERIODS.get(word, 0) for word in ("", *name_words(name)))
            if step < period < SECONDS_PER_DAY and not from_user:
                self.log.leave_out(source, "it overlaps from row to row; give each row's own rain")
                return None
            amounts = from_rain_total(numbers, times, period > step)
        if amounts is not None:
            source.numbers = amounts
            remarks.append(
                note(
                    "running_total",
                    "{column!r} adds up from row to row, so its differences were read.",
                    column=name,
                )
            )
        return source

    def find(
        self, times: pd.Series, step: float, daily: bool, facts: site.Facts
    ) -> dict[str, ColumnValues]:
        """The column of each quantity that has any sound value, with its unit settled."""
        found: dict[str, list[ColumnValues]] = {}
        for quantity, candidates in self.rivals.items():
            if daily or not quantity.startswith(_DAILY_ONLY):
                read = (self._column_values(quantity, c, times, step, daily) for c in candidates)
                found[quantity] = list(filter(None, read))
        runs = found.get("wind_run", [])
        _drop_needless(found)
        checker = Checker(SampledDays(times, step, {**self.provider.defaults, **facts}))
        for source in found.get("wind_speed", [])[:1]:
            checker.sample.take_wind_height(height_of(self.table, source.name))
        sources = choose_columns(found, self.wanted.main, checker, self.log)
        if runs and "wind_speed" in sources:
            unit_by_wind_run(sources["wind_speed"], runs[0])
        unstated = choose_units(sources, self._units_seen(), checker, self.log)
        repair(sources, checker, self.log)
        kept = (s for s in unstated if s in sources.values())
        if listed := ", ".join(f"{s.name!r} as {s.label} in {s.unit}" for s in kept):
            wording = "The file states no unit, so it was read with {columns}."
            self.remarks.append(note("units_assumed", wording, columns=listed))
        for source in sources.values():
            self.remarks += [r for r in self._column_remarks[source.name] if r not in self.remarks]
            if len(faulty := source.impossible()):
                self.remarks.append(
                    note(
                        "values_impossible",
                        "{count} of the values of {column!r} are impossible and count as missing, "
                        "such as {example:g} on line {line}.",
                        count=len(faulty),
                        column=source.name,
                        example=faulty.iloc[0],
                        line=faulty.index[0],
                    )
                )
        self._tell_of_flags_and_legend(sources)
        return sources

    def _units_seen(self) -> list[str]:
        """The units that any column states, whether it is read or not."""
        endings = (name_words(column)[1:][-1:] for column in self.table.columns)
        plain = ("mph", "kmh", "kph", "degf", "inch", "inches", "inhg")
        return [
            *map(self.table.unit, self.table.columns),
            *(e[0] for e in endings if e and e[0] in plain),
        ]

    def _tell_of_flags_and_legend(self, sources: Mapping[str, ColumnValues]) -> None:
        names = [source.name for source in sources.values()]
        flagged = (flag for name in names for flag in self._flags.get(name, ()))
        if unused := [flag for flag in dict.fromkeys(flagged) if flag not in self._flags_used]:
            wording = "These flags were not applied, so every value was kept: {flags}."
            self.remarks.append(note("flags_unused", wording, flags=", ".join(map(repr, unused))))
        for name in names:
            if (entry := self.table.legend.get(name)) and entry.key != name:
                wording = "{column!r} was taken for the legend's {key!r}, by its place in the list."
                self.remarks.append(warning("legend_by_place", wording, column=name, key=entry.key))


def _drop_needless(found: dict[str, list[ColumnValues]]) -> None:
    """Keep one way to each derivable quantity, such as wind from its speed or from u and v.

    The user's choice comes first, then names that are fully understood, then the first way that has
    all its columns.
    """
    for quantity in {quantity for quantity, _, _ in DERIVED}:
        ways = [(quantity,), *(parts for whole, parts, _ in DERIVED if whole == quantity)]
        whole = [way for way in ways if all(found.get(part) for part in way)]
        from_user = [way for way in whole if found[way[0]][0].candidate.is_user_column]
        exact = [way for way in whole if not found[way[0]][0].candidate.is_partial_match]
        for way in set(ways) - set((from_user or exact or whole)[:1]):
            for part in way:
                found.pop(part, None)
    if any(found.get(name) for name in ("shortwave", "direct_shortwave")):
        found.pop("sunshine_hours", None)
