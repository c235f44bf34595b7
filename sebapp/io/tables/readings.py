"""A station's or a tower's file as a time series of known quantities in standard units."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import UTC
from pathlib import Path

import pandas as pd

from sebapp.errors import OptionNeeded, SebappError
from sebapp.io.tables import clocks, site, stamps, values
from sebapp.io.tables.columns import QUANTITIES, Column
from sebapp.io.tables.decode import fold
from sebapp.io.tables.mapping import ColumnGuess, map_columns
from sebapp.io.tables.numbers import read_numbers, trailing_unit
from sebapp.io.tables.options import Options
from sebapp.io.tables.providers import GENERIC, Provider, recognise
from sebapp.io.tables.table import Table, read_table
from sebapp.io.tables.units import conversion, is_sum
from sebapp.physics.constants import SECONDS_PER_DAY

_TO_CENTRE = {"start": 0.5, "end": -0.5}
_DISPENSABLE = ("pressure", "longwave", "dew_point", "vapour_pressure", "vapour_pressure_deficit")
_SIDELINES = ("reflected_shortwave",)  # no model reads them, so no fault in them stops a file
_DAILY_ONLY = ("minimum_", "maximum_", "reference_", "tall_reference_")


@dataclass(frozen=True)
class Readings:
    """`frame` has a column a quantity, indexed by the file's stamps in UTC, or by date if `daily`.

    `shifts` is the seconds from a stamp to the moment that each quantity's value stands for.
    `facts` is what the file and the options say of the site, and `typed` names the options.
    `clock_hours` is the file's clock.
    """

    name: str
    provider: Provider
    guess: ColumnGuess
    facts: site.Facts
    typed: frozenset[str]
    frame: pd.DataFrame
    daily: bool
    step: float
    shifts: dict[str, float]
    clock_hours: float | None
    notes: list[str]


class _Reader:
    """The steps from a table to `Readings`, which share the options and the notes."""

    def __init__(self, table: Table, wanted: Collection[str], options: Options) -> None:
        self.table, self.name, self.options = table, table.name, options
        self.provider = recognise(table)
        self.guess = map_columns(table, wanted, options)
        self.mapping = self.guess.mapping
        self.notes: list[str] = []

    def read_cells(self) -> pd.DataFrame:
        """The rows that have a date."""
        lead = self.mapping.get("time") or self.mapping.get("year")
        if lead is None or self.mapping.keys() & {"time", "day", "day_of_year"} == set():
            stamps.refuse_monthly(self.table)
            raise stamps.no_time_column(self.name)
        names = [column.name for column in self.mapping.values()]
        flags = [flag for name in names if (flag := values.flag_column(self.table, name))]
        cells = self.table.cells(names + flags, self.notes)
        others = cells.drop(columns=lead.name)
        undated = ~cells[lead.name].str.contains(r"\d").astype(bool)
        bare = (others == "").all(axis=1) & ~cells[lead.name].str.match(r"\d").astype(bool)
        if (lost := undated & ~bare).any():
            self.notes.append(
                f"{lost.sum()} of the rows have no date and were left out, such as line "
                f"{lost.idxmax()}."
            )
        if (undated | bare).all():
            raise stamps.no_time_column(self.name)
        return cells[~(undated | bare)]

    def read_values(self, cells: pd.DataFrame, step: float, daily: bool) -> pd.DataFrame:
        """The quantities that have any sound value."""
        frame = pd.DataFrame(index=cells.index)
        assumed, flagged = [], []
        for quantity in [name for name in self.mapping if name in QUANTITIES]:
            column = self.mapping.pop(quantity)
            if (quantity.startswith(_DAILY_ONLY) and not daily) or self._is_unfit(quantity, column):
                continue
            numbers = self._numbers(cells[column.name])
            if flag := values.flag_column(self.table, column.name):
                share = daily and self.provider.name == "FLUXNET"
                poor = values.is_poor(self._numbers(cells[flag]), share) & numbers.notna()
                flagged += [f"{poor.sum()} of {column.name}"] if poor.any() else []
                numbers = numbers.mask(poor)
            if numbers.isna().all():
                continue
            stated = column.unit or trailing_unit(cells[column.name].iloc[:50])
            label = QUANTITIES[quantity].label.lower()
            try:
                unit = stated or values.assumed_unit(self.name, quantity, column, numbers, step)
                read = Column(column.name, unit)
                frame[quantity] = values.convert(
                    self.name, quantity, read, numbers, step, self.notes
                )
            except OptionNeeded as question:
                dispensable = quantity in _SIDELINES or (quantity in _DISPENSABLE and not stated)
                if not dispensable or self._is_chosen(quantity):
                    # An answer replaces the option, so it must repeat the earlier ones.
                    units = self.options.get("units", {}).items()
                    earlier = "".join(f"{q}:{unit}," for q, unit in units if q != quantity)
                    question.choices = tuple(earlier + choice for choice in question.choices)
                    raise
                self.notes.append(
                    f"{column.name!r} was not read as {label}: its values do not fit."
                )
                continue
            self.mapping[quantity] = read
            assumed += [] if stated else [f"{column.name!r} as {label} in {unit}"]
            self._note_rivals(quantity, column)
        if assumed:
            self.notes.append(f"The file states no unit, so it was read with {', '.join(assumed)}.")
        if flagged:
            self.notes.append(f"Values flagged as poor were left out: {', '.join(flagged)}.")
        return frame.dropna(axis=1, how="all")

    def _is_chosen(self, quantity: str) -> bool:
        return any(quantity in self.options.get(option, ()) for option in ("columns", "units"))

    def _note_rivals(self, quantity: str, column: Column) -> None:
        rivals = [
            c.name for c in self.provider.candidates(self.table, quantity) if c.name != column.name
        ]
        if rivals and quantity not in self.options.get("columns", ()):
            self.notes.append(
                f"{QUANTITIES[quantity].label} is from {column.name!r}, not {rivals[0]!r}; the "
                "columns option changes that."
            )

    def _numbers(self, cells: pd.Series) -> pd.Series:
        return read_numbers(self.table, cells, self.options.get("decimal"), self.notes)

    def _is_unfit(self, quantity: str, column: Column) -> bool:
        """A guessed column in a unit of something else, such as a radiometer's millivolts."""
        spec = QUANTITIES[quantity]
        if self._is_chosen(quantity) or not column.unit or conversion(spec.kind, column.unit, 1):
            return False
        self.notes.append(
            f"{column.name!r} was not read as {spec.label.lower()}, since its unit is "
            f"{column.unit!r}. If that is wrong, give the right one with the units option."
        )
        return True

    def to_utc(self, read: stamps.Stamps, facts: site.Facts) -> pd.Series:
        """By the stamps' own offsets, else the provider's clock, the option or the file's word."""
        given = self.options.get("utc_offset")
        stated = facts.get("utc_offset", self.provider.defaults.get("utc_offset"))
        for role in self.mapping.keys() & {"time", "hour"}:
            header = f"{self.mapping[role].name} {self.table.unit(self.mapping[role].name)}"
            stated = clocks.clock_in_name(header) if stated is None else stated
        own = (read.times - pd.to_timedelta(read.offsets, "h")).dt.tz_localize(UTC)
        if read.offsets.notna().all():
            moments = own
        elif given is None and stated is None:
            hint = self.provider.clock_hint
            raise OptionNeeded(
                f"{self.name}: its times do not say which clock they follow. Set utc_offset to "
                f"the hours from UTC, such as -3, or to a time zone. {hint}".strip(),
                option="utc_offset",
                question=f"{clocks.CLOCK_QUESTION} {hint}".strip(),
            )
        else:
            by_file = given is None or (self.provider.fixed_clock and stated is not None)
            clock = clocks.parse_clock(stated if by_file else given)
            moments = own.fillna(clocks.to_utc(read.times, clock))
            if not self.provider.fixed_clock:
                self.notes.append(f"Times were read as {clock}.")
        if given is not None and not moments.equals(clocks.to_utc(read.times, given)):
            self.notes.append("The file states its own clock, so utc_offset was not used.")
        return moments

    def shifts(self, step: float, facts: site.Facts) -> dict[str, float]:
        """Where in time each quantity's values belong."""
        chosen = self.options.get("stamp") or facts.get("stamp")
        shifts, sums = {}, []
        for quantity in self.mapping.keys() & QUANTITIES.keys():
            name, unit = self.mapping[quantity]
            stamp = chosen or self.provider.stamp
            sampled = self.table.subhead(name, 1) == "Smp" or "_instant" in fold(name)
            if not chosen and (sampled or quantity in self.provider.instants):
                stamp = "instant"
            elif stamp is None and is_sum(QUANTITIES[quantity].kind, unit):
                stamp = "end"
                sums.append(repr(name))
            shifts[quantity] = step * _TO_CENTRE.get(stamp or "instant", 0)
        if self.provider is GENERIC and not chosen and (sums or not self._is_plain_format()):
            summed = f", and {', '.join(sorted(sums))} as the sum up to it" if sums else ""
            self.notes.append(
                f"Values were taken as readings at their row's time{summed}. If they are means "
                "over an interval, set stamp to start, centre or end."
            )
        return shifts

    def _is_plain_format(self) -> bool:
        """The documented format, whose columns bear the quantities' own names, is of instants."""
        return all(column.name.startswith(name) for name, column in self.mapping.items())

    def without_repeats(self, frame: pd.DataFrame, times: pd.Series) -> pd.DataFrame:
        """One row a time, in order."""
        rows = frame.assign(time=times).dropna(subset="time").drop_duplicates()
        repeated = rows.time.duplicated()
        if repeated.sum() > max(2, 0.02 * len(rows)):
            raise SebappError(
                f"{self.name}, line {repeated.idxmax()}: the same time comes again with other "
                "values. Keep one station a file; if the time of day is in a column of its own, "
                "name it, as in columns=hour:Time."
            )
        if repeated.any():
            self.notes.append(
                f"Line {repeated.idxmax()} repeats a time with other values; the first were kept. "
                "If the clock keeps summer time, give utc_offset as a time zone."
            )
        return rows[~repeated].set_index("time").sort_index()


def _step(name: str, times: pd.Series, daily: bool) -> float:
    distinct = times.drop_duplicates().sort_values()
    gaps = distinct.diff().dropna().dt.total_seconds()
    if not daily:
        return float(gaps.mode().iloc[0]) if len(gaps) else 3600.0
    if len(gaps) > 1 and gaps.between(28 * SECONDS_PER_DAY, 31 * SECONDS_PER_DAY).all():
        raise stamps.monthly_error(name)
    return SECONDS_PER_DAY


def _nothing_usable(reader: _Reader, essential: Collection[str], found: bool) -> SebappError:
    if found:
        return SebappError(
            f"{reader.name}: it has no usable data: every value is missing, impossible or flagged "
            f"as poor. Choose another period or file. {' '.join(reader.notes)}".strip()
        )
    return OptionNeeded(
        f"{reader.name}: none of its columns ({', '.join(reader.table.columns[:12])}) was "
        f"recognised. Name them, as in columns={next(iter(essential))}:NAME[UNIT].",
        option="columns",
        question="Which column holds which quantity?",
    )


def read_readings(
    path: Path,
    essential: Collection[str],
    extra: Collection[str],
    options: Options,
    badm_sheets: list[Path],
) -> Readings:
    """Read a table that must hold some of the `essential` quantities, and may hold `extra` ones."""
    table = read_table(path, options.get("encoding"), options.get("sheet"))
    reader = _Reader(table, [*essential, *extra], options)
    provider = reader.provider
    cells = reader.read_cells()
    timing = {r: cells[c.name] for r, c in reader.mapping.items() if r in stamps.TIME_ROLES}
    read = stamps.read_stamps(
        table.name, timing, options.get("day_first"), "day_first" in provider.defaults
    )
    daily = bool((read.times == read.times.dt.normalize()).all())
    step = _step(table.name, read.times, daily)
    found = any(quantity in reader.mapping for quantity in essential)
    frame = reader.read_values(cells, step, daily)
    if not any(quantity in frame for quantity in essential):
        raise _nothing_usable(reader, essential, found)

    facts = (
        site.stated_facts(table, options)
        | provider.facts(table)
        | site.badm_facts(path, badm_sheets)
    )
    if daily:
        ends = options.get("stamp") == "end" or (read.has_clock and provider.name.endswith("TOA5"))
        times, shifts, hours = read.times - pd.Timedelta(days=int(ends)), {}, None
    else:
        times, shifts = reader.to_utc(read, facts), reader.shifts(step, facts)
        hours = float((read.times - times.dt.tz_localize(None)).dt.total_seconds().min()) / 3600
    frame = reader.without_repeats(frame, times)
    if frame.empty:
        raise _nothing_usable(reader, essential, found)
    return Readings(
        table.name, provider, reader.guess, {**facts, **options}, frozenset(options), frame, daily,
        step, shifts, hours, reader.notes,
    )  # fmt: skip
