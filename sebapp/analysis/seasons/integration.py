"""A season made ready: its usable dates calibrated, and ET summed over any window of its grid."""

from __future__ import annotations

import copy
from collections import defaultdict
from collections.abc import Iterator
from datetime import date, timedelta
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from sebapp.analysis.seasons.bridging import Span, spans
from sebapp.analysis.seasons.dates import Prepared, Preparer
from sebapp.analysis.seasons.days import DailyWeather, Period, filled, over_span, split_span
from sebapp.analysis.seasons.overpasses import Overpasses
from sebapp.engine.window import Window
from sebapp.errors import SebappError
from sebapp.io.rasters import RasterGrid
from sebapp.models.results.measured_error import ScoredMethod
from sebapp.models.results.region import Region
from sebapp.models.run import Run, finite_mean
from sebapp.physics.constants import Array
from sebapp.physics.soil_water import WETTEST_FRACTION, surface_wetness
from sebapp.progress import Progress
from sebapp.remarks import Remark, as_attrs, note, texts, warning
from sebapp.weather import Weather

SIMULATED = "This season is simulated: it shows how the method behaves, not how right it is."
MAX_GAP = 48  # days: two Landsat overpasses in a row may be cloudy
TOO_CLOUDY = "It was too cloudy to be fetched."
_LEAST_REFERENCE_ET = 0.3  # mm; below it, ET/ET0 is mostly noise
NO_REFERENCE_ET = "Its day's reference ET is unknown, or too near zero to divide by."


class GapFilling(NamedTuple):
    """How the days between overpasses are filled. See `Season`."""

    max_gap: int = MAX_GAP
    follow_rain: bool = False


def _mean_of(each: list[Array]) -> Array:
    """The mean of the scenes of one day, such as neighbouring rows, where each has a value."""
    if len(each) == 1:
        return each[0]
    stack = np.stack(each)
    with np.errstate(invalid="ignore"):
        return np.nansum(stack, axis=0) / np.isfinite(stack).sum(axis=0, dtype=stack.dtype)


class Integration:
    """Sums ET over periods, on the grid of the scene `frame`. Day 0 is the first period's first.

    With `lead_in`, the dates before the periods are prepared too, for the soil's water.
    """

    def __init__(
        self,
        season: Overpasses,
        frame: xr.Dataset,
        weather: DailyWeather,
        periods: list[Period],
        method: GapFilling,
        progress: Progress,
        prepare: Preparer,
        lead_in: bool = False,
    ) -> None:
        max_gap = method.max_gap
        if max_gap not in range(1, 367):
            raise SebappError(f"max_gap cannot be {max_gap!r:.40}. Give whole days, from 1 to 366.")
        self.periods, self.max_gap, self.simulated = periods, int(max_gap), season.simulated
        self.weather, self.follow_rain = weather, method.follow_rain
        self.frame = Run(frame, Weather(), season.settings)
        """A run that only lends its scene, grid and settings, and is never evaluated."""
        self.remarks = [note("simulated", SIMULATED)] if season.simulated else []
        self.start, self.end = periods[0].first, periods[-1].last
        self.reference_et = over_span(weather.reference_et, self.start, self.end, self.remarks)
        self.rain = weather.rain.reindex(self.reference_et.index)
        """NaN on the days whose rain is not known."""
        self.first_scene, self.lead = season.dates[0], 0
        """`lead` is the days before day 0 for which the dates are prepared."""
        if lead_in and self.rain.notna().any():
            self.lead = max((self.start - season.dates[0]).days + self.max_gap // 2, 0)
        self._wetness = self._surface_wetness()
        self._dates: dict[int, list[tuple[Prepared, float]]] = defaultdict(list)
        self.left_out: dict[date, str] = {}
        """Why each date near the periods has no usable scene."""
        self._prepare(season, prepare, progress)

    def _surface_wetness(self) -> pd.Series:
        """By date, over the whole record; empty unless the rain is followed."""
        rain = self.weather.rain
        if not self.follow_rain:
            return rain[:0]
        if self.rain.isna().all():
            raise SebappError(
                "follow_rain needs the season's daily rain, and the weather has none. Give "
                "weather with rain, or leave follow_rain off."
            )
        rain, demand = rain.asfreq("D", fill_value=0), self.weather.reference_et
        demand = demand.reindex(rain.index).fillna(demand.mean())
        return pd.Series(surface_wetness(rain.to_numpy(), demand.to_numpy()), rain.index)

    def _is_near(self, day: date, lead: int = 0) -> bool:
        return max((self.start - day).days - lead, (day - self.end).days) <= self.max_gap

    def _prepare(self, season: Overpasses, prepare: Preparer, progress: Progress) -> None:
        at_overpass = filled(self.weather.reference_et).reindex(pd.to_datetime(season.dates))
        runs, reasons = {}, {}
        for index, day in enumerate(season.dates):
            if not self._is_near(day, self.lead):
                continue
            try:
                if not at_overpass.iloc[index] >= _LEAST_REFERENCE_ET:
                    raise SebappError(NO_REFERENCE_ET)
                runs[index] = season.run(index)
            except SebappError as error:
                reasons[index] = str(error)
        prepared = prepare(list(runs.values()), RasterGrid.of(self.frame.scene), progress)
        for (index, run), found in zip(runs.items(), prepared, strict=True):
            if isinstance(found, SebappError):
                reasons[index] = str(found)
                continue
            day = season.dates[index]
            season.remember(index, run)
            self._dates[(day - self.start).days].append((found, at_overpass.iloc[index]))
            if self._is_near(day):
                self.remarks += [remark.about(day) for remark in found.warnings]
        self.credit = season.credit
        reasons = {i: why for i, why in sorted(reasons.items()) if self._is_near(season.dates[i])}
        left_out = season.left_out(reasons)
        if not (used := self.dates):
            why = " ".join(texts(left_out[:3])) or "Move the start and end, or raise max_gap."
            raise SebappError(f"No scene can be used from {self.start} to {self.end}. {why}")
        unused = dict.fromkeys(season.cloudy_dates, TOO_CLOUDY)
        unused |= {season.dates[index]: why for index, why in reasons.items()}
        self.left_out = {day: why for day, why in unused.items() if day not in used}
        self.remarks += left_out

    def split(self, by: str) -> Integration:
        """The same dates, summed over other periods of the same span."""
        other = copy.copy(self)
        other.periods = split_span(self.start, self.end, by)
        return other

    @property
    def notes(self) -> list[str]:
        """The sentences of `remarks`."""
        return texts(self.remarks)

    @property
    def dates(self) -> list[date]:
        """The overpass dates that the sums rest on."""
        days = (self.start + timedelta(day) for day in sorted(self._dates))
        return [day for day in days if self._is_near(day)]

    def _latest(self) -> Prepared:
        return self._dates[max(self._dates)][0][0]

    @cached_property
    def scored(self) -> ScoredMethod | None:
        """The method, of those that were scored at the towers, that is most like this one."""
        return self._latest().scored()

    @property
    def shows_stress(self) -> bool:
        return self._latest().shortfall is not None

    def shortfall(self, day: date, window: Window) -> Array:
        """One of `dates` as `dates.shortfall_of` has it."""
        overpasses = self._dates[(day - self.start).days]
        return _mean_of([one.shortfall(window) for one, _ in overpasses if one.shortfall])

    def fractions(self, window: Window, lead: int = 0) -> Iterator[tuple[int, Array]]:
        """Each date's day and ET/ET0, of the dates that matter from `lead` days before day 0."""
        for day, overpasses in sorted(self._dates.items()):
            if day >= -lead - self.max_gap:
                yield day, _mean_of([one.et(window) / et0 for one, et0 in overpasses])

    def spans(self, fractions: Iterator[tuple[int, Array]], lead: int = 0) -> Iterator[Span]:
        """Spans of ET/ET0 without the rain's part. Their days count from `lead` before day 0."""

        def dry(day: int, fraction: Array) -> Array:
            if not (wet := self._wetness.get(pd.Timestamp(self.start + timedelta(day)), 0)):
                return fraction
            return np.maximum((fraction - wet * WETTEST_FRACTION) / (1 - wet), 0)

        shifted = ((day + lead, dry(day, fraction)) for day, fraction in fractions)
        return spans(shifted, lead + len(self.reference_et), self.max_gap)

    def rain_weights(self, days: pd.DatetimeIndex) -> tuple[Array, Array]:
        """Each day's a and b in ET/ET0 = a × (what `spans` gives) + b."""
        wet = self._wetness.reindex(days, fill_value=0).to_numpy()
        return 1 - wet, wet * WETTEST_FRACTION

    def sums(self, window: Window) -> dict[str, Array]:
        """`et` in mm over the estimated `days`, and clear `observations`; each [period, y, x]."""
        sums = PixelSums(self, window.shape)
        for span in self.spans(sums.counting(self.fractions(window))):
            sums.add(span)
        return sums.layers()

    @property
    def days_out_of_reach(self) -> Array:
        """Whether each day is too far from every date, clear or not."""
        away = np.arange(len(self.reference_et))[:, None] - list(self._dates)
        return np.asarray(np.abs(away).min(axis=1) > self.max_gap // 2)

    def gap_remark(self, lacking: Array) -> list[Remark]:
        """A warning, if any day is `lacking` an estimate."""
        if not (days := self.reference_et.index[lacking]).size:
            return []
        wording = (
            "No clear date lies within {reach} days of {count} of the days, between {first} and "
            "{last}, so the sums are of the other days. Add scenes, raise max_gap, "
            "or shorten the span."
        )
        first, last = days[0].date(), days[-1].date()
        facts = {"reach": self.max_gap // 2, "count": days.size, "first": first, "last": last}
        return [warning("days_without_et", wording, **facts)]

    def series(self, region: Region) -> pd.DataFrame:
        """A region's daily means, over the pixels that can be estimated on each day."""
        if region.land_only:
            raise SebappError(
                "A season's region cannot be 'land', which changes from date to date. Give a "
                "polygon, a box or a point, or None for the scene."
            )
        inside = np.ones(region.window.shape, bool) if region.inside is None else region.inside
        if not inside.any():
            raise SebappError("The region holds no pixel's centre. Enlarge it, or give a point.")
        total, count = np.zeros((2, len(self.reference_et)))
        observed, clear = np.full((2, total.size), np.nan)

        def noted() -> Iterator[tuple[int, Array]]:
            for day, everywhere in self.fractions(region.window):
                fraction = everywhere[inside]
                if 0 <= day < total.size:
                    observed[day], clear[day] = finite_mean(fraction), np.isfinite(fraction).mean()
                yield day, fraction

        for span in self.spans(noted()):
            before, after = (values.sum(dtype=float) for values in (span.before, span.after))
            total[span.days] += before + span.share * (after - before)
            count[span.days] += span.before.size
        scale, offset = self.rain_weights(self.reference_et.index)
        fraction = scale * total / np.where(count > 0, count, np.nan) + offset
        table = pd.DataFrame(
            {
                "et": fraction * self.reference_et,
                "reference_et": self.reference_et,
                "et_fraction": fraction,
                "covered_share": count / inside.sum(),
                "overpass_et": observed * self.reference_et,
                "clear_share": clear,
                "precipitation": self.rain,
            }
        )
        remarks = [*self.gap_remark(count == 0), *self.remarks]
        table.attrs = {"simulated": self.simulated, **as_attrs(remarks), **self.credit}
        return table


class PixelSums:
    """Adds up some pixels' spans by period."""

    def __init__(self, integration: Integration, shape: tuple[int, ...]) -> None:
        periods, reference_et = integration.periods, integration.reference_et
        self._et = np.zeros((len(periods), *shape), np.float32)
        self._observations, self._days = np.zeros((2, *self._et.shape), np.uint16)
        self._period_of = np.repeat(np.arange(len(periods)), [len(p.days) for p in periods])
        scale, offset = integration.rain_weights(reference_et.index)
        self._scale, self._offset = (w * reference_et.to_numpy() for w in (scale, offset))

    def counting(self, fractions: Iterator[tuple[int, Array]]) -> Iterator[tuple[int, Array]]:
        """Pass the fractions on, and count the clear ones."""
        for day, fraction in fractions:
            if 0 <= day < self._period_of.size:
                self._observations[self._period_of[day]] += np.isfinite(fraction)
            yield day, fraction

    def add(self, span: Span, lead: int = 0) -> None:
        is_in = span.days >= lead
        days, share = span.days[is_in] - lead, span.share[is_in]
        for period in np.unique(self._period_of[days]):
            own = self._period_of[days] == period
            scale, from_rain = self._scale[days[own]], float(self._offset[days[own]].sum())
            late = float(np.sum(scale * share[own]))
            early = float(scale.sum()) - late
            self._et[period][span.pixels] += early * span.before + late * span.after + from_rain
            self._days[period][span.pixels] += np.uint16(own.sum())

    def layers(self) -> dict[str, Array]:
        self._et[self._days == 0] = np.nan
        return {"et": self._et, "observations": self._observations, "days": self._days}
