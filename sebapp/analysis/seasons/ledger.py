"""Each zone's mean ET on each day, gathered a block at a time."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from sebapp.analysis.seasons.days import filled
from sebapp.analysis.seasons.integration import Integration, PixelSums
from sebapp.analysis.zones.kinds import Zones
from sebapp.engine.window import Window
from sebapp.physics.constants import Array
from sebapp.progress import Progress, reporting

_LEAST_GREEN = 0.25  # the share of a zone that must be green and clear for its stress to be judged
Tallies = dict[str, Array]
"""Sums over pixels, each with a row for each zone."""


@dataclass(frozen=True)
class Ledger:
    """Arrays with a row for each zone. NaN stands for what no pixel gives.

    `et` (mm) and `covered` (the share of the pixels that have it) have a column for each of
    `days`, which start with the lead-in. `overpass_et`, `clear` and `shortfall` have one for each
    of `dates`. `spread` (mm/day between the pixels) has one for each period, and one for them all.
    """

    area: pd.Series  # ha, by name
    days: pd.DatetimeIndex
    dates: list[date]
    et: Array
    covered: Array
    overpass_et: Array
    clear: Array
    shortfall: Array
    spread: Array


class _Block:
    """The pixels of a block that lie in zones, zone after zone."""

    def __init__(self, window: Window, members: list[Array]) -> None:
        self.window, self.places = window, np.concatenate(members)
        self.sizes = np.array([places.size for places in members])
        self._zone_of = np.repeat(np.arange(len(members)), self.sizes)
        self._rows_and_columns = np.divmod(self.places, window.shape[1])

    def pick(self, values: Array) -> Array:
        return values[self._rows_and_columns]

    def by_zone(self, pixels: Array, values: Array | None = None) -> Array:
        """The count of some pixels, or the sum of their `values`."""
        return np.bincount(self._zone_of[pixels], values, self.sizes.size)

    def count_and_sum(self, values: Array) -> Array:
        known = np.isfinite(values)
        return np.stack([self.by_zone(known), self.by_zone(known, values[known])], axis=-1)


def _tally(integration: Integration, block: _Block, dates: list[date], stress: bool) -> Tallies:
    lead, zones = integration.lead, block.sizes.size
    column_of = {(day - integration.start).days: n for n, day in enumerate(dates)}
    total = np.zeros((zones, lead + len(integration.reference_et)))
    count = np.zeros(total.shape, np.int32)
    seen, lacking = np.zeros((2, zones, len(dates), 2))
    sums = PixelSums(integration, block.places.shape)

    def noted() -> Iterator[tuple[int, Array]]:
        for day, everywhere in integration.fractions(block.window, lead):
            fraction = block.pick(everywhere)
            if day in column_of:
                seen[:, column_of[day]] = block.count_and_sum(fraction)
            yield day, fraction

    for span in integration.spans(noted(), lead):
        before, after = (block.by_zone(span.pixels, v)[:, None] for v in (span.before, span.after))
        days = slice(span.days[0], span.days[-1] + 1)
        total[:, days] += before + span.share * (after - before)
        count[:, days] += block.by_zone(span.pixels)[:, None]
        sums.add(span, lead)
    for column, day in enumerate(dates if stress else ()):
        shortfall = block.pick(integration.shortfall(day, block.window))
        lacking[:, column] = block.count_and_sum(shortfall)
    layers = sums.layers()
    whole = np.nansum(layers["et"], axis=0), layers["days"].sum(axis=0)
    moments = []
    for et, estimated in (*zip(layers["et"], layers["days"], strict=True), whole):
        rate = et / np.where(estimated > 0, estimated, np.nan)
        moments.append(np.c_[block.count_and_sum(rate), block.count_and_sum(rate**2)[:, 1]])
    found = {"pixels": block.sizes, "total": total, "count": count, "seen": seen}
    return found | {"lacking": lacking, "moments": np.stack(moments, axis=1)}


def _ratio(above: Array, below: Array) -> Array:
    return above / np.where(below > 0, below, np.nan)


def keep_ledger(
    integration: Integration, zones: Zones, progress: Progress, stress: bool = False
) -> Ledger:
    """Without `stress`, which costs a large scene as much again, `shortfall` is NaN."""
    grid, stress = integration.frame.grid, stress and integration.shows_stress
    dates = [day for day in integration.dates if integration.start <= day <= integration.end]
    rows: dict[Any, Tallies] = {}
    for _, window in reporting(grid.whole.blocks(), progress):
        if members := dict(zones.members(window)):
            tallies = _tally(integration, _Block(window, list(members.values())), dates, stress)
            for row, key in enumerate(members):
                earlier = rows.get(key, {})
                rows[key] = {n: values[row] + earlier.get(n, 0) for n, values in tallies.items()}
    names = zones.names(rows)
    length = integration.lead + len(integration.reference_et)
    shapes = {"pixels": (), "total": (length,), "count": (length,), "seen": (len(dates), 2)}
    shapes |= {"lacking": (len(dates), 2), "moments": (len(integration.periods) + 1, 3)}
    pixels, total, count, seen, lacking, moments = (
        np.stack([rows[key].pop(name) if key in rows else np.zeros(shape) for key in names])
        for name, shape in shapes.items()
    )
    days = pd.date_range(end=integration.end, periods=length)
    reference_et = filled(integration.weather.reference_et)
    scale, offset = integration.rain_weights(days)
    mean, square = (_ratio(moments[..., n], moments[..., 0]) for n in (1, 2))
    is_green = lacking[..., 0] >= _LEAST_GREEN * pixels[:, None]
    hectares = pixels * grid.pixel_width * grid.pixel_height / 1e4
    return Ledger(
        area=pd.Series(hectares, pd.Index(list(names.values()), name="zone")),
        days=days,
        dates=dates,
        et=(scale * _ratio(total, count) + offset) * reference_et.reindex(days).to_numpy(),
        covered=_ratio(count, pixels[:, None]),
        overpass_et=_ratio(seen[..., 1], seen[..., 0])
        * reference_et.reindex(pd.to_datetime(dates)).to_numpy(),
        clear=_ratio(seen[..., 0], pixels[:, None]),
        shortfall=_ratio(lacking[..., 1], lacking[..., 0] * is_green),
        spread=np.sqrt(np.maximum(square - mean**2, 0)),
    )
