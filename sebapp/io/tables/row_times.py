"""From the times that a file shows to the moments that its values stand for."""

from collections.abc import Iterable, Mapping
from datetime import UTC

import pandas as pd

from sebapp.errors import SebappError
from sebapp.io.files.text import fold
from sebapp.io.tables.columns.values import ColumnValues
from sebapp.io.tables.headers.units import is_sum
from sebapp.io.tables.options import Options
from sebapp.io.tables.parse.ambiguity import ChoiceNeeded
from sebapp.io.tables.parse.table import Table
from sebapp.io.tables.providers.known import GENERIC
from sebapp.io.tables.providers.provider import Provider
from sebapp.io.tables.providers.site import Facts
from sebapp.io.tables.time import clocks, stamps
from sebapp.physics.constants import SECONDS_PER_DAY
from sebapp.remarks import Remark, note

TO_CENTRE = {"start": 0.5, "end": -0.5}
"""Steps from a stamp to the centre of its interval."""
_LONG_RUN = 12  # rows at one step, which gaps in a record do not give


def _gaps(times: pd.Series) -> pd.Series:
    """The seconds before each time but the first."""
    ordered = times if times.is_monotonic_increasing else times.sort_values()
    gaps = ordered.diff().dt.total_seconds()
    return gaps[gaps > 0]


def is_daily(times: pd.Series, has_extremes: bool) -> bool:
    """Whether the rows are days. Those with extremes may be stamped with the hour of reading."""
    clock = times - times.dt.normalize()
    is_once_a_day = has_extremes and times.nunique() > 2 and (clock == clock.iloc[0]).all()
    return bool(is_once_a_day or (clock == pd.Timedelta(0)).all())


def row_step(name: str, times: pd.Series, daily: bool, is_told: bool) -> float:
    """The seconds from one row to the next. With `is_told`, the user has said what a row is."""
    gaps = _gaps(times)
    if not daily:
        return float(gaps.mode().iloc[0]) if len(gaps) else 3600.0
    days = gaps / SECONDS_PER_DAY
    if len(days) > 1 and days.between(28, 31).all():
        raise stamps.monthly_error(name)
    is_weekly = (days == 7).mean() > 0.8
    is_dekadal = days.between(8, 11).all() and (days == 10).mean() > 0.5
    if len(days) > 2 and not is_told and (is_weekly or is_dekadal or (days == 5).mean() > 0.8):
        apart = "weekly" if is_weekly else f"{days.median():g} days apart"
        raise ChoiceNeeded(
            f"{name}: its rows are {apart}, and such means say nothing of one day. Download the "
            "daily or hourly values.",
            "If each row is of its one day only, set stamp to instant.",
            option="stamp",
            question="Or is each row of its one day only?",
            choices=["instant"],
        )
    return SECONDS_PER_DAY


def even_sums(sources: Iterable[ColumnValues], times: pd.Series, remarks: list[Remark]) -> None:
    """Where a logger was set to another step for a while, bring its sums to the usual step."""
    sums = [
        source for source in sources if not source.is_daily and is_sum(source.kind, source.unit)
    ]
    if not sums or not (odd := (gaps := _gaps(times)) != sums[0].step).any():
        return
    length = gaps.groupby((gaps != gaps.shift()).cumsum()).transform("size")
    if len(steps := gaps[odd & (length >= _LONG_RUN) & (gaps <= 3 * 3600)]):
        for source in sums:
            source.numbers = source.numbers * (source.step / steps).reindex(
                times.index, fill_value=1
            )
        wording = "From line {line}, rows are {minutes:g} minutes apart, and sums are over that."
        remarks.append(
            note("step_changes", wording, line=steps.index[0], minutes=steps.iloc[0] / 60)
        )


class Timing:
    """One table's clock and what its stamps mark. `columns` is its columns of time, by role."""

    def __init__(
        self,
        table: Table,
        provider: Provider,
        columns: Mapping[str, str],
        options: Options,
        remarks: list[Remark],
    ) -> None:
        self.table, self.provider, self.columns = table, provider, columns
        self.options, self.remarks = options, remarks
        self.clock = self.why = ""

    def _stated_clock(self, facts: Facts) -> tuple[object, str]:
        if "utc_offset" in facts:
            return facts["utc_offset"], "the file states the clock"
        for name in (self.columns[role] for role in ("hour", "time") if role in self.columns):
            if (hours := clocks.clock_in_name(f"{name} {self.table.unit(name)}")) is not None:
                return hours, "the clock is in its name"
        return self.provider.defaults.get("utc_offset"), "the provider's clock"

    def to_utc(self, read: stamps.Stamps, facts: Facts) -> pd.Series | None:
        """Each row's time in UTC, or None if nothing states the clock.

        The stamps' own offsets come first, then a provider's fixed clock, the option, and the file.
        """
        given, (stated, self.why) = self.options.get("utc_offset"), self._stated_clock(facts)
        own = (read.times - pd.to_timedelta(read.offsets, "h")).dt.tz_localize(UTC)
        if read.offsets.notna().all():
            moments, self.why = own, "the stamps state their offset"
            self.clock = "/".join(str(clocks.parse_clock(h)) for h in read.offsets.unique()[:3])
        elif given is None and stated is None:
            return None
        else:
            by_file = given is None or (self.provider.fixed_clock and stated is not None)
            clock = clocks.parse_clock(stated if by_file else given)
            moments = own.fillna(clocks.to_utc(read.times, clock))
            self.clock, self.why = str(clock), self.why if by_file else "your clock"
            if not self.provider.fixed_clock:
                self.remarks.append(
                    note("clock_used", "Times were read as {clock}.", clock=self.clock)
                )
        if given is not None and not moments.equals(clocks.to_utc(read.times, given)):
            self.remarks.append(
                note(
                    "utc_offset_ignored",
                    "The file states its own clock, so utc_offset was not used.",
                )
            )
        return moments

    def marks(self, sources: Mapping[str, ColumnValues], facts: Facts) -> dict[str, str]:
        """What a row's time marks for each quantity; nothing where that is only assumed."""
        chosen = self.options.get("stamp") or facts.get("stamp")
        named = stamps.stamp_in_name(self.columns.get("hour") or self.columns.get("time", ""))
        marks, sums = {}, []
        for quantity, source in sources.items():
            mark = chosen or named or self.provider.stamp
            # A logger "samples" the fluxes that it has worked out over the interval.
            is_sampled = self.table.subhead(source.name, 1) == "Smp" and not self.provider.columns
            is_sampled &= quantity not in ("h", "le")
            is_instant = is_sampled or "_instant" in fold(source.name)
            if not chosen and (is_instant or quantity in self.provider.instants):
                mark = "instant"
            elif mark is None and is_sum(source.kind, source.unit):
                mark = "end"
                sums.append(repr(source.name))
            marks[quantity] = mark or ""
        # The documented format, whose columns bear the quantities' own names, is of instants.
        names = {**self.columns, **{quantity: source.name for quantity, source in sources.items()}}
        is_plain = all(name.startswith(role) for role, name in names.items())
        if (
            self.provider.name in (GENERIC.name, "NetCDF")
            and not (chosen or named)
            and (sums or not is_plain)
        ):
            summed = f", and {', '.join(sorted(sums))} as the sum up to it" if sums else ""
            self.remarks.append(
                note(
                    "stamp_assumed",
                    "Values were taken as readings at their row's time{sums}. If they are means "
                    "over an interval, set stamp to start, centre or end.",
                    sums=summed,
                )
            )
        return marks


def without_repeats(
    name: str, frame: pd.DataFrame, times: pd.Series, remarks: list[Remark]
) -> pd.DataFrame:
    """One row a time, in order."""
    rows = frame.assign(time=times).dropna(subset="time")
    rows = rows if rows.time.is_unique else rows.drop_duplicates()
    repeated = rows.time.duplicated()
    if repeated.sum() > max(2, 0.02 * len(rows)):
        raise SebappError(
            f"{name}, line {repeated.idxmax()}: the same time comes again with other values. Keep "
            "one station a file; if the time of day is in a column of its own, name it, as in "
            "columns=hour:Time."
        )
    if repeated.any():
        remarks.append(
            note(
                "time_repeated",
                "Line {line} repeats a time with other values; the first were kept. If the clock "
                "keeps summer time, give utc_offset as a time zone.",
                line=repeated.idxmax(),
            )
        )
    return rows[~repeated].set_index("time").sort_index()
