"""A station's or a tower's file as a time series of known quantities in standard units."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from sebapp.errors import OptionNeeded, SebappError
from sebapp.io.tables import report
from sebapp.io.tables.columns.mapping import ColumnGuess
from sebapp.io.tables.columns.questions import ReadingLog
from sebapp.io.tables.columns.values import ColumnValues, UnitDoubt, from_running_total
from sebapp.io.tables.dated_rows import DatedRows
from sebapp.io.tables.open_table import which_station
from sebapp.io.tables.options import Options
from sebapp.io.tables.parse.ambiguity import LayoutNeeded
from sebapp.io.tables.parse.table import Table
from sebapp.io.tables.providers import site
from sebapp.io.tables.providers.known import recognise
from sebapp.io.tables.providers.provider import Provider
from sebapp.io.tables.quantities import QUANTITIES, Column, height_of, meanings, name_words
from sebapp.io.tables.row_times import (
    TO_CENTRE,
    Timing,
    even_sums,
    is_daily,
    row_step,
    without_repeats,
)
from sebapp.io.tables.sources import DERIVED, STAND_INS, SourceFinder, Wanted
from sebapp.io.tables.time import guess_utc_offset
from sebapp.io.tables.time.clocks import parse_clock
from sebapp.remarks import Remark, texts, warning


@dataclass(frozen=True)
class Readings:
    """`frame` has a column a quantity, indexed by the file's stamps in UTC, or by date if `daily`.

    `shifts` is the seconds from a stamp to the moment that each quantity's value stands for.
    `facts` is what the file and the `options` say of the site. `clock_hours` is the file's clock.
    `unused` lists, for each quantity that was not found, the columns that might hold it.
    `doubts` are the units of wind and sunshine that were only assumed.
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
    named_wind_height: float | None
    doubts: list[UnitDoubt]


def _nothing_usable(finder: SourceFinder) -> SebappError:
    table, essential = finder.table, finder.wanted.essential
    if any(not c.is_by_letters for quantity in essential for c in finder.rivals[quantity]):
        return SebappError(
            f"{table.name}: it has no usable data: every value is missing, impossible or flagged "
            f"as poor. Choose another period or file. {' '.join(texts(finder.remarks))}".strip()
        )
    return LayoutNeeded(
        " ".join([
            f"{table.name}: none of its columns ({', '.join(table.columns[:12])}) was recognised.",
            *texts(table.remarks),
        ]),
        f"Name them, as in columns={essential[0]}:NAME[UNIT].",
        table.first_lines(),
        option="columns",
        question="Which column holds which quantity?",
    )  # fmt: skip


def _frame(
    sources: Mapping[str, ColumnValues], marks: dict[str, str], index: pd.Index
) -> pd.DataFrame:
    """A column a quantity. What is derived gets the `marks` of its parts."""
    values = {quantity: source.values() for quantity, source in sources.items()}
    for quantity, parts, combine in DERIVED:
        if all(part in values for part in parts):
            values[quantity] = combine(*(values[part] for part in parts))
            marks[quantity] = marks.get(parts[0], "")
    kept = {quantity: column for quantity, column in values.items() if quantity not in STAND_INS}
    return pd.DataFrame(kept, index).dropna(axis=1, how="all")


def _clock_question(
    reader: SourceFinder, times: pd.Series, step: float, marks: Mapping[str, str], facts: site.Facts
) -> OptionNeeded:
    noon: tuple[float, ...] = ()
    for quantity in ("shortwave", "direct_shortwave", "rn"):
        if not noon and (found := reader.rivals.get(quantity)):
            # Where the stamps' meaning is not known, most files are of instants or of ends.
            mark = marks.get(quantity) or reader.provider.stamp
            shift = pd.Timedelta(seconds=step * (TO_CENTRE.get(mark, 0) if mark else -0.2))
            light = reader.cells[found[0].name]
            light = light.str.replace(",", ".") if light.dtype == object else light
            numbers = pd.to_numeric(light, errors="coerce").astype(float)
            if (amounts := from_running_total(numbers, times, step)) is not None:
                numbers = amounts
            noon = tuple(
                guess_utc_offset.solar_noon_by_month(
                    times + shift, numbers.mask(numbers < -900), step
                )
            )
    hint = reader.provider.clock_hint
    return guess_utc_offset.ClockNeeded(reader.table.name, hint, noon, facts.get("longitude"))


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
    provider, log = recognise(table), ReadingLog(table.name, options, wanted.dispensable)
    log.remarks += table.remarks
    if provider.caution:
        log.remarks.append(warning("provider_caution", provider.caution))
    stated = (
        site.stated_facts(table, options)
        | provider.facts(table)
        | site.badm_facts(path, badm_sheets)
    )
    facts = {**stated, **options}
    finder = SourceFinder(table, provider, wanted, log)
    rows = DatedRows(table, provider, finder.columns, log, facts.get("date_format"))
    finder.cells, read = rows.cells, rows.read_stamps()
    if read.times.duplicated().mean() > 0.02 and (question := which_station(table)):
        raise question
    has_extremes = all(finder.rivals.get(f"{end}_temperature") for end in ("minimum", "maximum"))
    daily = is_daily(read.times, has_extremes and "stamp" not in options)
    step = row_step(table.name, read.times, daily, "stamp" in facts)
    sources = finder.find(read.times, step, daily, facts)
    even_sums(sources.values(), read.times, log.remarks)
    timing = Timing(table, provider, rows.columns, options, log.remarks)
    times = read.times.dt.normalize() if daily else timing.to_utc(read, stated)
    marks = {} if daily else timing.marks(sources, stated)
    frame = _frame(sources, dict(marks) if daily else marks, rows.cells.index)
    if not log.questions and not any(quantity in frame for quantity in wanted.essential):
        raise _nothing_usable(finder)
    if times is None:
        asked = _clock_question(finder, read.times, step, marks, facts)
        if asked.proposal == provider.defaults.get("usual_clock"):  # and the sun bears it out
            times = timing.to_utc(read, {"utc_offset": parse_clock(asked.proposal)})
        else:
            log.questions.append(asked)
    log.raise_questions()
    assert times is not None

    hours = None
    if daily:
        at_midnight = read.has_clock and times.equals(read.times)
        ends = options.get("stamp") == "end" or (at_midnight and provider.midnight_ends_day)
        times = times - pd.Timedelta(days=int(ends))
    else:
        hours = float((read.times - times.dt.tz_localize(None)).dt.total_seconds().min()) / 3600
    frame = without_repeats(table.name, frame, times, log.remarks)
    if frame.empty:
        raise _nothing_usable(finder)
    mapping = {role: Column(name) for role, name in rows.columns.items()}
    mapping |= {quantity: source.column for quantity, source in sources.items()}
    used = {column.name for column in mapping.values()}
    used |= {column for column in table.columns if daily and provider.misleading(column)}
    if provider.columns and not provider.also_by_name:  # its other codes are known to be others
        used |= {column for column in table.columns if not meanings(name_words(column))}
    lacking = [quantity for quantity in wanted.consequences if quantity not in frame]
    wind = next((mapping[q].name for q in ("wind_speed", "wind_u", "wind_run") if q in mapping), "")
    return Readings(
        table.name, provider, ColumnGuess(provider.name, table.columns, mapping), facts, options,
        frame, daily, step, {q: step * TO_CENTRE.get(mark, 0) for q, mark in marks.items()}, hours,
        log.remarks, _read_as(table.name, sources, marks, timing),
        {quantity: report.might_hold(table, used, quantity, step) for quantity in lacking},
        height_of(table, wind),
        [source.doubt() for source in sources.values() if source.other_unit],
    )  # fmt: skip
