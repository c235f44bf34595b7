"""One season beside another, with the weather's part of the difference told from the land's."""

from __future__ import annotations

from datetime import date
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from sebapp.analysis.seasons.account import Account
from sebapp.analysis.seasons.integration import Integration
from sebapp.dates import as_date
from sebapp.engine.window import Window
from sebapp.errors import SebappError
from sebapp.physics.constants import Array
from sebapp.remarks import Remark, warning

PARTS = ("difference_mm", "weather_part_mm", "land_part_mm")
_PAIRED = ("et_mm", "reference_et_mm", "precipitation_mm", "net_irrigation_mm")


def other_span(start: date, end: date, against: Any) -> tuple[date, date]:
    """The same days of a year, or from a month such as "2020-05"; by default a year earlier.

    >>> [str(day) for day in other_span(date(2021, 1, 10), date(2021, 2, 28), 2020)]
    ['2020-01-10', '2020-02-29']
    """
    text = str(start.year - 1 if against is None else against).strip()
    try:
        month = as_date({4: f"{text}-{start:%m}-01", 7: f"{text}-01"}.get(len(text), text))
        shift = pd.DateOffset(months=12 * (month.year - start.year) + month.month - start.month)
        first, last = pd.Timestamp(start) + shift, pd.Timestamp(end) + shift
    except (SebappError, ValueError):
        raise SebappError(
            f"The other season cannot start in {text!r:.40}. Give a year such as 2020, or a month "
            "such as 2020-05."
        ) from None
    if pd.Timestamp(end).is_month_end:
        last += pd.offsets.MonthEnd(0)
    return first.date(), last.date()


def split_difference(et: Any, reference_et: Any, other_et: Any, other_reference: Any) -> list[Any]:
    """`PARTS`. ET = f × ET0, so the difference is mean(f) ΔET0 + mean(ET0) Δf, exactly."""
    with np.errstate(all="ignore"):
        fraction = (et / reference_et + other_et / other_reference) / 2
    weather = fraction * (reference_et - other_reference)
    return [et - other_et, weather, et - other_et - weather]


class Comparison(NamedTuple):
    """Two accounts of the same zones, on one grid, over as many months."""

    this: Account
    other: Account

    def by_month(self) -> pd.DataFrame:
        """A row for each zone and month. A month that lacks days in either has no figures."""
        this, other = self.this.by_month, self.other.by_month
        is_whole = np.logical_and(*((t.covered_days == t.days).to_numpy() for t in (this, other)))
        other_periods = other.index.get_level_values("period")
        table = this[["area_ha"]].assign(other_period=other_periods)
        for name in _PAIRED:
            table[name] = this[name].where(is_whole)
            table[f"other_{name}"] = np.where(is_whole, other[name], np.nan)
        sums = table[["et_mm", "reference_et_mm", "other_et_mm", "other_reference_et_mm"]]
        parts = split_difference(*sums.to_numpy().T)
        return table.assign(**dict(zip(PARTS, parts, strict=True)))

    @property
    def remarks(self) -> list[Remark]:
        """What there is to say besides the remarks on `this`."""
        known = {remark.text for remark in self.this.remarks}
        remarks = [r for r in self.other.remarks if r.serious and r.text not in known]
        if any(np.isnan(each.et[each.area > 0]).any() for each in self):
            wording = (
                "Months that lack days in either season are left out of the comparison. Add "
                "scenes, or raise max_gap."
            )
            remarks.insert(0, warning("months_not_compared", wording))
        return remarks

    def by(self, period: str) -> pd.DataFrame:
        """`by_month`; or for "season", its sums over the months that are compared."""
        table = self.by_month()
        if period == "month":
            return table
        sums = table.filter(regex="_mm$").groupby("zone", sort=False).sum(min_count=1)
        labels = {"period": self.this.span.label, "other_period": self.other.span.label}
        table = self.this.area.to_frame("area_ha").assign(**labels).join(sums)
        return table.set_index("period", append=True)


def difference_maps(this: Integration, other: Integration, window: Window) -> dict[str, Array]:
    """`PARTS` by pixel, over the months that it has whole in both seasons."""
    terms = []
    for ready in (this, other):
        sums = ready.sums(window)
        lengths = np.array([len(period.days) for period in ready.periods])[:, None, None]
        demand = [ready.reference_et.iloc[period.slice].sum() for period in ready.periods]
        terms += [np.where(sums["days"] == lengths, sums["et"], np.nan), np.c_[demand][..., None]]
    parts = split_difference(*terms)
    is_known = np.isfinite(parts[0]).any(axis=0)
    summed = (np.where(is_known, np.nansum(part, axis=0), np.nan) for part in parts)
    return {name: part.astype(np.float32) for name, part in zip(PARTS, summed, strict=True)}
