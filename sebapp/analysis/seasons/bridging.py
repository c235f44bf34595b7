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
    """Spans that cover, once, each day of `length` that lies within `max_gap`/2 of a clear date.

    `observations` gives each date's day and ET/ET0, in order; only the latest is kept in memory.
    Two clear dates are bridged if they are at most `max_gap` days apart, and else each is held.
    So a day depends on no date that is over `max_gap` away, whatever span is asked for.

    >>> [s.days.tolist() for s in spans([(1, np.ones(1)), (3, np.ones(1))], 9, max_gap=2)]
    [[0], [1, 2], [3, 4]]
    """
    reach = max_gap // 2
    recent: list[int] = []
    last_day: Array = np.empty(0)
    last: Array = np.empty(0)

    def span(pixels: Array, start: int, stop: int, before: Array, after: Array) -> Iterator[Span]:
        days = np.arange(max(start, 0), min(stop, length))
        if days.size and pixels.any():
            yield Span(pixels, days, (days - start) / (stop - start), before[pixels], after[pixels])

    def held_after(day: int) -> Iterator[Span]:
        pixels = last_day == day
        last_day[pixels] = _NEVER
        yield from span(pixels, day, day + reach + 1, last, last)

    for day, fraction in observations:
        if not last.size:
            last_day, last = np.full(fraction.shape, _NEVER, np.int32), np.zeros_like(fraction)
        while recent and day - recent[0] > max_gap:
            yield from held_after(recent.pop(0))
        clear = np.isfinite(fraction)
        yield from span(clear & (last_day == _NEVER), day - reach, day, fraction, fraction)
        for earlier in recent:
            yield from span(clear & (last_day == earlier), earlier, day, last, fraction)
        np.copyto(last_day, day, where=clear)
        np.copyto(last, fraction, where=clear)
        recent.append(day)
    for earlier in recent:
        yield from held_after(earlier)
