"""A station's or a tower's file as a time series of known quantities in standard units."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from sebapp.errors import OptionNeeded, SebappError
from sebapp.io.tables import report
from sebapp.io.tables.columns.checks import Checker, SampledDays
from sebapp.io.tables.columns.choose_column import choose_columns
from sebapp.io.tables.columns.choose_units import choose_units
from sebapp.io.tables.columns.mapping import ColumnGuess, rival_columns, time_columns
from sebapp.io.tables.columns.questions import ReadingLog
from sebapp.io.tables.columns.repairs import repair
from sebapp.io.tables.columns.values import ColumnValues, from_rain_total, from_running_total
from sebapp.io.tables.headers.units import conversion, is_sum, is_unit
from sebapp.io.tables.options import Options
from sebapp.io.tables.parse import flags
from sebapp.io.tables.parse.numbers import read_numbers, trailing_unit
from sebapp.io.tables.parse.table import Table
from sebapp.io.tables.providers import site
from sebapp.io.tables.providers.known import recognise
from sebapp.io.tables.providers.provider import Provider
from sebapp.io.tables.quantities import QUANTITIES, Candidate, Column, name_words
from sebapp.io.tables.row_times import TO_CENTRE, Timing, row_step, without_repeats
from sebapp.io.tables.time import guess_utc_offset, stamps
from sebapp.physics.constants import SECONDS_PER_DAY
from sebapp.remarks import Remark, note, texts

_PERIODS = {  # that a column's name may give, in seconds
    **dict.fromkeys(("hourly", "hour", "horaria", "horario"), 3600),
    **dict.fromkeys(("daily", "day", "diaria", "diario"), SECONDS_PER_DAY),
}
_DAILY_ONLY = ("minimum_", "maximum_", "reference_", "tall_reference_")
# A quantity, the columns that can stand in for it, and how.
_DERIVED = (
    ("wind_speed", ("wind_u", "wind_v"), np.hypot),
    ("wind_speed", ("wind_run",), np.positive),
    ("shortwave", ("direct_shortwave", "diffuse_shortwave"), np.add),
)
STAND_INS = tuple(part for _, parts, _ in _DERIVED for part in parts)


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


@dataclass(frozen=True)
class Readings:
    """`frame` has a column a quantity, indexed by the file's stamps in UTC, or by date if `daily`.

    `shifts` is the seconds from a stamp to the moment that each quantity's value stands for.
    `facts` is what the file and the `options` say of the site. `clock_hours` is the file's clock.
    `unused` lists, for each quantity that was not found, the columns that might hold it.
    """

    name: str
    provider: Provider
    guess: ColumnGuess
    facts: site.Facts
    options: Options
    frame: pd.DataFrame
    daily: bool
    step: float
    shifts: dict[str, float]
    clock_hours: float | None
    remarks: list[Remark]
    read_as: list[report.ReadAs]
    unused: dict[str, list[str]]


class _Reader:
    """The steps from a table to its columns of values, which share the options and the log."""

    def __init__(self, table: Table, wanted: Wanted, options: Options) -> None:
        self.table, self.name, self.options = table, table.name, options
        self.provider = recognise(table)
        self.time_columns = time_columns(table, self.provider, options)
        self.rivals = rival_columns(
            table, self.provider, [*wanted.essential, *wanted.extra], options
        )
        self.log = ReadingLog(table.name, options, wanted.dispensable)
        self.remarks = self.log.remarks
        self._column_remarks: dict[str, list[Remark]] = {}  # kept only if the column is chosen
        self._day_count = stamps.day_count_column(table)
        self.cells = self._read_cells()

    def _read_cells(self) -> pd.DataFrame:
        """The rows that have a date."""
        if not stamps.tells_dates(self.time_columns):
            stamps.refuse_undated(self.table)
            raise stamps.no_time_column(self.name)
        lead = self.time_columns.get("time") or self.time_columns["year"]
        names = [candidate.name for found in self.rivals.values() for candidate in found]
        names += [flag for name in names if (flag := flags.flag_column(self.table, name))]
        names += [*self.time_columns.values(), *filter(None, [self._day_count])]
        cells = self.table.cells(names, self.remarks)
        undated = ~cells[lead].str.contains(r"\d").astype(bool)
        if hour := self.time_columns.get("hour"):
            untimed = ~cells[hour].str.contains(r"\d").astype(bool)
            undated |= untimed & (untimed.mean() < 0.05)
        text_led = cells[~cells[lead].str.match(r"\d").astype(bool)]
        bare = (
            (text_led.drop(columns=lead) == "").all(axis=1).reindex(cells.index, fill_value=False)
        )
        if (lost := undated & ~bare).any():
            self.remarks.append(
                note(
                    "rows_undated",
                    "{count} of the rows have no date or time and were left out, such as line "
                    "{line}.",
                    count=lost.sum(),
                    line=lost.idxmax(),
                )
            )
        if (undated | bare).all():
            raise stamps.no_time_column(self.name)
        return cells[~(undated | bare)]

    def read_stamps(self) -> stamps.Stamps:
        """Each row's time. An unknown order of day and month is logged, and guessed meanwhile."""
        cells = {"day_of_year": self.cells[self._day_count]} if self._day_count else {}
        cells = cells if "time" in self.time_columns else {}
        cells |= {role: self.cells[name] for role, name in self.time_columns.items()}
        usual = self.provider.defaults.get("day_first")
        try:
            return stamps.read_stamps(self.name, cells, self.options.get("day_first"), usual)
        except OptionNeeded as question:
            if question.option != "day_first":
                raise
            self.log.questions.append(question)
        either = [stamps.read_stamps(self.name, cells, order, None) for order in (True, False)]
        return min(either, key=lambda read: read.times.max() - read.times.min())

    def _numbers(self, column: str, remarks: list[Remark]) -> pd.Series:
        return read_numbers(self.table, self.cells[column], self.options.get("decimal"), remarks)

    def _unflagged(self, column: str, daily: bool, remarks: list[Remark]) -> pd.Series:
        numbers = self._numbers(column, remarks)
        if flag := flags.flag_column(self.table, column):
            share = daily and self.provider.daily_flag_is_share
            marks = self._numbers(flag, remarks)
            poor, remark = flags.poor_values(numbers, marks, self.table.unit(flag), share)
            remarks += [remark] if remark else []
            if count := (poor & numbers.notna()).sum():
                remarks.append(
                    note(
                        "values_flagged",
                        "Values flagged as poor were left out: {count} of {column}.",
                        count=count,
                        column=column,
                    )
                )
            numbers = numbers.mask(poor)
        return numbers

    def _column_values(
        self, quantity: str, candidate: Candidate, times: pd.Series, step: float, daily: bool
    ) -> ColumnValues | None:
        name, kind = candidate.name, QUANTITIES[quantity].kind
        remarks = self._column_remarks[name] = []
        try:
            # Rain that was filled in is nearer the truth than none, which would count as dry.
            is_rain = quantity == "rain"
            numbers = (
                self._numbers(name, remarks) if is_rain else self._unflagged(name, daily, remarks)
            )
        except OptionNeeded as question:
            if is_rain and not candidate.is_user_column:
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

    def read_sources(
        self, times: pd.Series, step: float, daily: bool, facts: site.Facts, wanted: Wanted
    ) -> dict[str, ColumnValues]:
        """The column of each quantity that has any sound value, with its unit settled."""
        found: dict[str, list[ColumnValues]] = {}
        for quantity, candidates in self.rivals.items():
            if daily or not quantity.startswith(_DAILY_ONLY):
                read = (self._column_values(quantity, c, times, step, daily) for c in candidates)
                found[quantity] = list(filter(None, read))
        _drop_needless(found)
        checker = Checker(SampledDays(times, step, {**self.provider.defaults, **facts}))
        for source in found.get("wind_speed", [])[:1]:
            checker.sample.take_wind_height(source.name)
        sources = choose_columns(found, wanted.main, checker, self.log)
        choose_units(sources, self._units_seen(), checker, self.log)
        repair(sources, checker, self.log)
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
        return sources

    def _units_seen(self) -> list[str]:
        """The units that any column states, whether it is read or not."""
        endings = (name_words(column)[1:][-1:] for column in self.table.columns)
        plain = ("mph", "kmh", "kph", "degf", "inch", "inches", "inhg")
        return [
            *map(self.table.unit, self.table.columns),
            *(e[0] for e in endings if e and e[0] in plain),
        ]

    def nothing_usable(self, wanted: Wanted) -> SebappError:
        if any(self.rivals[quantity] for quantity in wanted.essential):
            reasons = " ".join(texts(self.remarks))
            return SebappError(
                f"{self.name}: it has no usable data: every value is missing, impossible or "
                f"flagged as poor. Choose another period or file. {reasons}".strip()
            )
        return OptionNeeded(
            f"{self.name}: none of its columns ({', '.join(self.table.columns[:12])}) was "
            f"recognised. Name them, as in columns={wanted.essential[0]}:NAME[UNIT].",
            option="columns",
            question="Which column holds which quantity?",
        )


def _drop_needless(found: dict[str, list[ColumnValues]]) -> None:
    """Keep one way to each derivable quantity, such as wind from its speed or from u and v.

    The user's choice comes first, then names that are fully understood, then the first way that has
    all its columns.
    """
    for quantity in {quantity for quantity, _, _ in _DERIVED}:
        ways = [(quantity,), *(parts for whole, parts, _ in _DERIVED if whole == quantity)]
        whole = [way for way in ways if all(found.get(part) for part in way)]
        from_user = [way for way in whole if found[way[0]][0].candidate.is_user_column]
        exact = [way for way in whole if not found[way[0]][0].candidate.is_partial_match]
        for way in set(ways) - set((from_user or exact or whole)[:1]):
            for part in way:
                found.pop(part, None)


def _frame(
    sources: Mapping[str, ColumnValues], marks: dict[str, str], index: pd.Index
) -> pd.DataFrame:
    """A column a quantity. What is derived gets the `marks` of its parts."""
    values = {quantity: source.values() for quantity, source in sources.items()}
    for quantity, parts, combine in _DERIVED:
        if all(part in values for part in parts):
            values[quantity] = combine(*(values[part] for part in parts))
            marks[quantity] = marks.get(parts[0], "")
    kept = {quantity: column for quantity, column in values.items() if quantity not in STAND_INS}
    return pd.DataFrame(kept, index).dropna(axis=1, how="all")


def _clock_question(
    reader: _Reader, times: pd.Series, step: float, marks: Mapping[str, str], facts: site.Facts
) -> OptionNeeded:
    noon: tuple[float, ...] = ()
    for quantity in ("shortwave", "direct_shortwave", "rn"):
        if not noon and (found := reader.rivals.get(quantity)):
            # Where the stamps' meaning is not known, most files are of instants or of ends.
            mark = marks.get(quantity) or reader.provider.stamp
            shift = pd.Timedelta(seconds=step * (TO_CENTRE.get(mark, 0) if mark else -0.2))
            light = reader.cells[found[0].name].str.replace(",", ".")
            numbers = pd.to_numeric(light, errors="coerce").astype(float)
            if (amounts := from_running_total(numbers, times, step)) is not None:
                numbers = amounts
            noon = tuple(
                guess_utc_offset.solar_noon_by_month(
                    times + shift, numbers.mask(numbers < -900), step
                )
            )
    hint = reader.provider.clock_hint
    return guess_utc_offset.ClockNeeded(reader.name, hint, noon, facts.get("longitude"))


def _read_as(
    name: str, sources: Mapping[str, ColumnValues], marks: Mapping[str, str], timing: Timing
) -> list[report.ReadAs]:
    when = ", ".join(timing.columns.values())
    clock, why = timing.clock or "local days", timing.why or "one row a day"
    lines = [report.ReadAs(name, when, "Time", "", clock, why)]
    for quantity, source in sources.items():
        label = QUANTITIES[quantity].label
        clock = report.MARKS[marks[quantity]] if quantity in marks else "the day"
        lines.append(
            report.ReadAs(name, source.name, label, source.unit, clock, "; ".join(source.reasons))
        )
    return lines


def read_readings(
    table: Table, path: Path, wanted: Wanted, options: Options, badm_sheets: list[Path]
) -> Readings:
    """Read a table by its evidence. Whatever that leaves open is asked in one `OptionNeeded`."""
    reader = _Reader(table, wanted, options)
    provider, log = reader.provider, reader.log
    stated = (
        site.stated_facts(table, options)
        | provider.facts(table)
        | site.badm_facts(path, badm_sheets)
    )
    facts = {**stated, **options}
    read = reader.read_stamps()
    daily = bool((read.times == read.times.dt.normalize()).all())
    step = row_step(table.name, read.times, daily)
    sources = reader.read_sources(read.times, step, daily, facts, wanted)
    timing = Timing(table, provider, reader.time_columns, options, reader.remarks)
    times = read.times if daily else timing.to_utc(read, stated)
    marks = {} if daily else timing.marks(sources, stated)
    frame = _frame(sources, dict(marks) if daily else marks, reader.cells.index)
    if not log.questions and not any(quantity in frame for quantity in wanted.essential):
        raise reader.nothing_usable(wanted)
    if times is None:
        log.questions.append(_clock_question(reader, read.times, step, marks, facts))
    log.raise_questions()
    assert times is not None

    hours = None
    if daily:
        ends = options.get("stamp") == "end" or (read.has_clock and provider.midnight_ends_day)
        times = times - pd.Timedelta(days=int(ends))
    else:
        hours = float((read.times - times.dt.tz_localize(None)).dt.total_seconds().min()) / 3600
    frame = without_repeats(table.name, frame, times, reader.remarks)
    if frame.empty:
        raise reader.nothing_usable(wanted)
    mapping = {role: Column(name) for role, name in reader.time_columns.items()}
    mapping |= {quantity: source.column for quantity, source in sources.items()}
    used = {column.name for column in mapping.values()}
    used |= {column for column in table.columns if daily and provider.misleading(column)}
    lacking = [quantity for quantity in wanted.consequences if quantity not in frame]
    return Readings(
        table.name, provider, ColumnGuess(provider.name, table.columns, mapping), facts, options,
        frame, daily, step, {q: step * TO_CENTRE.get(mark, 0) for q, mark in marks.items()}, hours,
        reader.remarks, _read_as(table.name, sources, marks, timing),
        {quantity: report.might_hold(table, used, quantity, step) for quantity in lacking},
    )  # fmt: skip
