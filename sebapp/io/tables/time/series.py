"""Reading a time series at a moment and over a day, without bridging long gaps."""

from dataclasses import dataclass
from datetime import UTC, datetime

import numpy as np
import pandas as pd

from sebapp.errors import SebappError
from sebapp.physics.constants import SECONDS_PER_DAY, Array

HOUR = 3600.0
LONGEST_GAP = 3 * HOUR
"""Between two readings that a straight line may join."""

_DAY_NODES = np.arange(150, SECONDS_PER_DAY, 300)


def parse_time(time: object) -> datetime:
    """A datetime or ISO 8601 text, in UTC. One with no offset is taken as UTC."""
    try:
        if isinstance(time, np.datetime64):
            time = pd.Timestamp(time)
        moment = time if isinstance(time, datetime) else datetime.fromisoformat(str(time).strip())
        if not 1900 <= moment.year < 2200:
            raise ValueError(moment)
        return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)
    except ValueError as error:
        raise SebappError(
            f"The time {str(time)[:60]!r} is not understood. Write it as in 2020-09-05T12:30Z."
        ) from error


def seconds(index: object) -> Array:
    """Datetimes in UTC as seconds since 1970."""
    return pd.DatetimeIndex(index).as_unit("s").asi8.astype(float)


def utc_index(times: Array) -> pd.DatetimeIndex:
    """The inverse of `seconds`."""
    return pd.to_datetime(np.round(times).astype(np.int64), unit="s", utc=True).rename("time")


def utc_text(time: float) -> str:
    """Seconds since 1970 as text, such as '2020-09-05 12:30 UTC'."""
    return f"{pd.Timestamp(time, unit='s'):%Y-%m-%d %H:%M} UTC"


def local_hours(longitude: float | None, clock_hours: float | None) -> float:
    """Hours from UTC to the midnight that starts the local day.

    That is the file's own midnight if its clock keeps near the sun, and else the nautical zone's.
    """
    if longitude is None:
        return clock_hours or 0.0
    if clock_hours is not None and abs(clock_hours - longitude / 15) <= (3 if clock_hours else 1.5):
        return clock_hours
    return float(round(longitude / 15))


@dataclass(frozen=True)
class TimeSeries:
    """One quantity at one or more points: `values[time, point]` has no NaN, and `times` ascend.

    Times are seconds since 1970, each the centre of the interval that its values stand for.
    """

    times: Array
    values: Array
    step: float

    @classmethod
    def of(cls, times: Array, values: Array, step: float) -> "TimeSeries":
        """A series from values that may have gaps and be in any order."""
        values = np.asarray(values, dtype=float)
        values = values[:, None] if values.ndim == 1 else values
        sound = np.isfinite(values).all(axis=1)
        times, first = np.unique(times[sound], return_index=True)
        return cls(times, values[sound][first], step)

    def between(self, start: float, end: float) -> "TimeSeries":
        """The part from one time up to another."""
        part = slice(*np.searchsorted(self.times, [start, end]))
        return TimeSeries(self.times[part], self.values[part], self.step)

    def _sample(self, times: Array) -> Array:
        """The values at these times: linear between readings, level before and after them."""
        place = np.interp(times, self.times, np.arange(len(self.times)))
        before = place.astype(int)
        after, weight = np.minimum(before + 1, len(self.times) - 1), (place - before)[:, None]
        return self.values[before] * (1 - weight) + self.values[after] * weight

    def at(self, time: float, longest_gap: float = LONGEST_GAP) -> Array | None:
        """The value at a moment, or None in a gap. A reading holds for its own interval."""
        near = self.between(time - longest_gap, time + longest_gap + 1)
        if not len(near.times):
            return None
        after = int(np.searchsorted(near.times, time))
        if 0 < after < len(near.times) and near.times[after] - near.times[after - 1] <= longest_gap:
            return near._sample(np.array([time]))[0]
        distance = np.abs(near.times - time)
        return (
            near.values[distance.argmin()] if distance.min() <= min(self.step, HOUR) / 2 else None
        )

    def over_day(self, start: float, longest_gap: float = LONGEST_GAP) -> Array | None:
        """The 24 hours from `start` in even steps, or None if a gap is too long."""
        end = start + SECONDS_PER_DAY
        inside = self.between(start, end + 1).times
        if not len(inside) or np.diff([start, *inside, end]).max() > longest_gap:
            return None
        near = self.between(start - longest_gap, end + longest_gap)
        if self.step < 300:
            return near._sample(start + np.arange(30, SECONDS_PER_DAY, 60))
        return near._sample(start + _DAY_NODES)
