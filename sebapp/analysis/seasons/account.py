"""A season's water, zone by zone: ET with its range, rain, net irrigation and stress."""

from __future__ import annotations

from collections.abc import Iterable
from datetime import date
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from sebapp.analysis.seasons.applied import applied_depths
from sebapp.analysis.seasons.days import Period, filled, split_span
from sebapp.analysis.seasons.integration import Integration
from sebapp.analysis.seasons.ledger import keep_ledger
from sebapp.analysis.seasons.season_error import error_of, stress_noise
from sebapp.analysis.zones.kinds import Zones, listed
from sebapp.analysis.zones.sums import CUBIC_METRES_PER_HECTARE_MILLIMETRE
from sebapp.errors import SebappError
from sebapp.io.irrigation import Applied
from sebapp.physics.constants import Array
from sebapp.physics.soil_water import net_irrigation, usual_fullness
from sebapp.progress import Progress
from sebapp.remarks import Remark, as_attrs, note, warning

CAPACITY = 300  # mm: two metres of loam (FAO-56 table 19), at which rain-fed towers show little
MOST_CAPACITY = 2000
_SETTLING = 365  # days of rain before the first scene that set how full the soil is
_FIRST_DAYS = 90  # of the record, which decide how full the soil is at its start
_CLEAR = 0.8


def check_capacity(capacity: Any) -> float:
    if not isinstance(capacity, Real) or not 0 <= float(capacity) <= MOST_CAPACITY:
        raise SebappError(
            f"capacity cannot be {capacity!r:.40}. Give the mm of water that the root zone holds, "
            f"from 0 to {MOST_CAPACITY}."
        )
    return float(capacity)


def _sum(values: Array) -> Array:
    """Each row's sum of what is known; NaN if nothing is."""
    return np.where(np.isfinite(values).any(axis=1), np.nansum(values, axis=1), np.nan)


def _on_days(values: Array, own: pd.DatetimeIndex, days: pd.DatetimeIndex) -> Array:
    """Columns of their `own` days as columns of others, which end on the same day."""
    if len(own) >= len(days):
        return values[:, len(own) - len(days) :]
    return np.pad(values, [(0, 0), (len(days) - len(own), 0)], constant_values=np.nan)


class Account:
    """The zones' figures. `integration` is by month, and has its lead-in."""

    def __init__(
        self,
        integration: Integration,
        zones: Zones,
        progress: Progress = None,
        *,
        capacity: float = CAPACITY,
        applied: Applied | None = None,
        stress: bool = False,
    ) -> None:
        self.integration, self.zones, self.capacity = integration, zones, capacity
        self.ledger = keep_ledger(integration, zones, progress, stress)
        self.area, lead = self.ledger.area, integration.lead
        self.et, self._covered = self.ledger.et[:, lead:], self.ledger.covered[:, lead:]
        """Daily mm, indexed [zone, day]."""
        (self.span,) = split_span(integration.start, integration.end, "season")
        self.remarks = [*self._gaps(), *integration.remarks, *zones.remarks]
        self.error = error_of(integration, self.remarks)
        self._irrigation = self._net_irrigation()
        self._applied = None
        if applied is not None:
            self._applied = applied_depths(applied, self.area, integration.periods, self.remarks)
        if stress and not integration.shows_stress:
            wording = "{model} does not show water stress. The preset Recommended does."
            self.remarks.append(note("no_stress", wording, model=integration.frame.model.label))

    def _gaps(self) -> list[Remark]:
        lacking = np.isnan(self.et[self.area > 0])
        if not lacking.size:
            return []
        of_all = lacking.all(axis=0)
        remarks = self.integration.gap_remark(of_all)
        if (own := lacking[:, ~of_all].sum(axis=1)).any():
            wording = (
                "Cloud leaves up to {days} days without ET in {zones}, whose sums are of the other "
                "days. Add scenes, or raise max_gap."
            )
            names = listed(list(self.area.index[self.area > 0][own > 0]))
            remarks.append(warning("zones_with_gaps", wording, days=own.max(), zones=names))
        return remarks

    def _net_irrigation(self) -> Array:
        """Daily mm. The balance starts before the first scene, whatever span is asked for."""
        ready = self.integration
        if unknown := int(ready.rain.isna().sum()):
            wording = (
                "Rain is not known on {count} of the {days} days, so the periods that hold them "
                "have no rain or net irrigation. Give weather with rain for them."
            )
            self.remarks.append(note("rain_unknown", wording, count=unknown, days=ready.rain.size))
        if unknown == ready.rain.size:
            return np.full(self.et.shape, np.nan)
        first = pd.Timestamp(ready.first_scene)
        begin = max(first - pd.Timedelta(days=_SETTLING), ready.weather.rain.index[0])
        days = pd.date_range(begin, max(pd.Timestamp(ready.end), ready.weather.rain.index[-1]))
        demand = filled(ready.weather.reference_et)
        demand = demand.reindex(days).fillna(demand.mean()).to_numpy()
        rain = ready.weather.rain.reindex(days, fill_value=0).to_numpy()
        fullness = usual_fullness(rain[:_FIRST_DAYS], demand[:_FIRST_DAYS])
        if (first - begin).days < _FIRST_DAYS:
            wording = (
                "The rain is known only from {day}, when the root zone is taken to be {share:.0%} "
                "full, as the next months' rain would keep it. Give a year of earlier rain for "
                "surer net irrigation."
            )
            self.remarks.append(note("soil_at_first", wording, day=begin.date(), share=fullness))
        days = days[days <= pd.Timestamp(ready.end)]
        et = _on_days(self.ledger.et, self.ledger.days, days)
        return _on_days(
            net_irrigation(et, rain, demand, self.capacity, fullness), days, ready.rain.index
        )

    def _of_period(self, period: Period, column: int) -> pd.DataFrame:
        ready, days = self.integration, period.slice
        daily, covered = self.et[:, days], self._covered[:, days]
        reference_et, rain = ready.reference_et.to_numpy()[days], ready.rain.to_numpy()[days].sum()
        et, is_known = _sum(daily), np.isfinite(daily)
        covered_days = is_known.sum(axis=1)
        low, high = self.error.range(et, is_known @ reference_et, covered_days)
        per_mm = self.area * CUBIC_METRES_PER_HECTARE_MILLIMETRE
        is_in = [period.first <= day <= period.last for day in self.ledger.dates]
        return pd.DataFrame(
            {
                "period": period.label,
                "days": len(period.days),
                "area_ha": self.area,
                "covered_share": covered.mean(axis=1),
                "et_mm": et,
                "et_std_mm": self.ledger.spread[:, column] * covered_days,
                "water_m3": _sum(daily * covered) * per_mm,
                "water_whole_m3": et * per_mm,
                "reference_et_mm": reference_et.sum(),
                "observations": np.where(self.area > 0, self.ledger.clear[:, is_in].sum(1), np.nan),
                "covered_days": covered_days,
                "et_low_mm": low,
                "et_high_mm": high,
                "water_low_m3": low * per_mm,
                "water_high_m3": high * per_mm,
                "precipitation_mm": rain,
                "net_irrigation_mm": np.nan if np.isnan(rain) else _sum(self._irrigation[:, days]),
            }
        )

    def _with_applied(self, table: pd.DataFrame, months: slice) -> pd.DataFrame:
        """The share consumed is of the months that have both figures."""
        if self._applied is None:
            return table
        applied = self._applied[:, months]
        consumed = np.column_stack([part.net_irrigation_mm for part in self._months[months]])
        both = np.isfinite(applied + consumed)
        above, below = (np.where(both, each, 0).sum(axis=1) for each in (consumed, applied))
        share = above / np.where(below > 0, below, np.nan)
        return table.assign(applied_mm=_sum(applied), consumed_share=share)

    @cached_property
    def _months(self) -> list[pd.DataFrame]:
        return [self._of_period(each, n) for n, each in enumerate(self.integration.periods)]

    def labelled(self, table: pd.DataFrame, more: Iterable[Remark] = ()) -> pd.DataFrame:
        """A copy with the remarks and the credit as its `attrs`, which slow all work on it."""
        ready, table = self.integration, table.copy()
        remarks = as_attrs([*more, *self.remarks])
        table.attrs = {"simulated": ready.simulated, **ready.credit, **remarks}
        return table

    @cached_property
    def by_month(self) -> pd.DataFrame:
        """A row for each zone and month."""
        parts = [self._with_applied(t, slice(n, n + 1)) for n, t in enumerate(self._months)]
        by_zone = np.arange(len(parts) * len(self.area)).reshape(len(parts), -1).T.ravel()
        return pd.concat(parts).iloc[by_zone].set_index("period", append=True)

    @cached_property
    def whole(self) -> pd.DataFrame:
        """A row for each zone, over the whole span."""
        return self._with_applied(self._of_period(self.span, -1), slice(None))

    def totals(self, by: str) -> pd.DataFrame:
        """`by_month` or `whole`, `labelled`."""
        is_monthly = by == "month"
        return self.labelled(
            self.by_month if is_monthly else self.whole.set_index("period", append=True)
        )

    @cached_property
    def is_short(self) -> Array:
        """Whether each zone was short of water on each of the ledger's dates."""
        return self.ledger.shortfall > stress_noise()

    @cached_property
    def ranking(self) -> pd.DataFrame:
        """`whole` with each zone's stress: the stressed first, and then those of most ET."""
        shortfall, noise = self.ledger.shortfall, stress_noise()
        green = np.isfinite(shortfall).sum(axis=1)
        mean = _sum(shortfall) / np.maximum(green, 1)
        table = self.whole.assign(
            shortfall_mm_day=mean,
            green_dates=green,
            short_dates=self.is_short.sum(axis=1),
            stressed=mean > noise,
        )
        order = np.lexsort((-table.et_mm.to_numpy(), -np.where(table.stressed, mean, 0)))
        return table.iloc[order]

    def curve(self, zone: str) -> pd.DataFrame:
        """One zone's days."""
        ready, ledger, row = self.integration, self.ledger, self.area.index.get_loc(zone)
        low, high = self.error.range(self.et[row], ready.reference_et.to_numpy(), np.ones(1))
        table = pd.DataFrame(
            {
                "et": self.et[row], "et_low": low, "et_high": high,
                "reference_et": ready.reference_et, "precipitation": ready.rain,
                "net_irrigation": self._irrigation[row],
            }
        )  # fmt: skip
        on_dates = {"overpass_et": ledger.overpass_et, "clear_share": ledger.clear}
        on_dates["shortfall"] = ledger.shortfall
        dates = pd.to_datetime(ledger.dates)
        return table.assign(**{n: pd.Series(v[row], dates) for n, v in on_dates.items()})

    @cached_property
    def clear_shares(self) -> dict[date, float]:
        """The share of the zones that each date of the span shows clear; NaN if it was left out."""
        ready, area = self.integration, self.area.to_numpy()
        clear = area @ np.nan_to_num(self.ledger.clear) / max(area.sum(), 1e-9)
        unused = (day for day in ready.left_out if ready.start <= day <= ready.end)
        found = dict.fromkeys(unused, np.nan) | dict(zip(self.ledger.dates, clear, strict=True))
        return dict(sorted(found.items()))

    @cached_property
    def cloudy_dates(self) -> list[date]:
        """Those that were left out, or show little of the zones."""
        return [day for day, clear in self.clear_shares.items() if not clear >= _CLEAR]


def summed(table: pd.DataFrame) -> pd.Series:
    """Zones of one period as one: depths by area, and volumes added.

    The ends of the ranges are added too, since neighbouring fields share most of their error.
    """
    known = table[table.et_mm.notna()]
    known.attrs = {}

    def mean(name: str) -> float:
        own = table if name in ("days", "covered_days") else known
        area = own.area_ha[own[name].notna()].sum()
        return float((own[name] * own.area_ha).sum() / area) if area else np.nan

    found = {name: mean(name) for name in known.filter(regex="_mm$|^cover|^days|^observations")}
    found.pop("et_std_mm", None)
    found |= known.filter(regex="_m3$").sum(min_count=1).to_dict()
    found["area_ha"] = known.area_ha.sum()
    if "applied_mm" in known:
        applied = (known.applied_mm * known.area_ha)[known.consumed_share.notna()]
        share = (known.consumed_share * applied).sum() / applied.sum() if applied.sum() else np.nan
        found["consumed_share"] = share
    return pd.Series(found)
