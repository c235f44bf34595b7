"""ET/ET0 interpolated between clear dates, pixel by pixel. Day 0 is the season's first."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from sebapp.physics.constants import Array

_NEVER = np.iinfo(np.int32).min


class Span(NamedTuple):
    """Some pixels over some days, on which the fraction is before + share × (after − before)."""

    pixels: Array  # a mask
    days: Array
    share: Array  # one a day
    before: Array  # one a pixel
    after: Array


def spans(observations: Iterable[tuple[int, Array]], length: int, max_gap: int) -> Iterator[Span]:
    """Spans that cover, once, each day of `length` on which a pixel can be estimated.

    `observations` gives each date's day and ET/ET0, in order; only the latest is kept in memory.
    Two clear dates are bridged if they are at most `max_gap` days apart. The first and the last
    are held for half as long.

    >>> [s.days.tolist() for s in spans([(1, np.ones(1)), (3, np.ones(1))], 9, max_gap=2)]
    [[0], [1, 2], [3, 4]]
    """

    def span(pixels: Array, start: int, stop: int, before: Array, after: Array) -> Iterator[Span]:
        days = np.arange(max(start, 0), min(stop, length))
        if days.size:
            yield Span(pixels, days, (days - start) / (stop - start), before[pixels], after[pixels])

    reach, seen = max_gap // 2, [_NEVER]
    last_day: Array = np.empty(0)
    last: Array = np.empty(0)
    for day, fraction in observations:
        if not last.size:
            last_day, last = np.full(fraction.shape, _NEVER), np.zeros_like(fraction)
        clear = np.isfinite(fraction)
        for earlier in seen:
            if not (pixels := clear & (last_day == earlier)).any():
                continue
            if earlier == _NEVER:
                yield from span(pixels, day - reach, day, fraction, fraction)
            else:
                stop = day if day - earlier <= max_gap else earlier + 1
                yield from span(pixels, earlier, stop, last, fraction)
        last_day[clear], last[clear] = day, fraction[clear]
        seen.append(day)
    for earlier in seen[1:]:
        if (pixels := last_day == earlier).any():
            yield from span(pixels, earlier, earlier + reach + 1, last, last)
