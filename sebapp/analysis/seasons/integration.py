"""A season made ready: its usable dates calibrated, and ET summed over any window of its grid."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from datetime import date

import numpy as np
import pandas as pd
import xarray as xr

from sebapp.analysis.seasons.bridging import Span, spans
from sebapp.analysis.seasons.dates import Prepared, Preparer, prepare_lazily
from sebapp.analysis.seasons.days import Period, filled, over_span
from sebapp.analysis.seasons.overpasses import Overpasses
from sebapp.engine.window import Window
from sebapp.errors import SebappError
from sebapp.io.rasters import RasterGrid
from sebapp.models.results.region import Region
from sebapp.models.run import Run, finite_mean
from sebapp.physics.constants import Array
from sebapp.progress import Progress
from sebapp.remarks import as_attrs, note, texts
from sebapp.weather import Weather

SIMULATED = "This season is simulated: it shows how the method behaves, not how right it is."
_LEAST_REFERENCE_ET = 0.3  # mm; below it, ET/ET0 is mostly noise
_NO_REFERENCE_ET = "Its day's reference ET is unknown, or too near zero to divide by."


class Integration:
    """Sums ET over periods, on the grid of the scene `frame`. Holds calibrations, and no pixels."""

    def __init__(
        self,
        season: Overpasses,
        frame: xr.Dataset,
        daily: pd.Series,
        periods: list[Period],
        max_gap: int,
        progress: Progress,
        prepare: Preparer = prepare_lazily,
    ) -> None:
        if max_gap not in range(1, 367):
            raise SebappError(f"max_gap cannot be {max_gap!r:.40}. Give whole days, from 1 to 366.")
        self.periods, self.max_gap, self.simulated = periods, int(max_gap), season.simulated
        self.frame = Run(frame, Weather(), season.settings)
        """A run that only lends its scene, grid and settings, and is never evaluated."""
        self.remarks = [note("simulated", SIMULATED)] if season.simulated else []
        start, end = periods[0].first, periods[-1].last
        self.reference_et = over_span(daily, start, end, self.remarks)
        self._dates: dict[int, list[tuple[Prepared, float]]] = defaultdict(list)
        at_overpass = filled(daily).reindex(pd.to_datetime(season.dates)).to_numpy()
        runs, reasons = {}, {}
        for index, day in enumerate(season.dates):
            if max(start - day, day - end).days > max_gap:
                continue
            try:
                if not at_overpass[index] >= _LEAST_REFERENCE_ET:
                    raise SebappError(_NO_REFERENCE_ET)
                runs[index] = season.run(index)
            except SebappError as error:
                reasons[index] = str(error)
        prepared = prepare(list(runs.values()), RasterGrid.of(frame), progress)
        for (index, run), found in zip(runs.items(), prepared, strict=True):
            if isinstance(found, SebappError):
                reasons[index] = str(found)
                continue
            season.remember(index, run)
            self._dates[(season.dates[index] - start).days].append((found, at_overpass[index]))
            self.remarks += [remark.about(season.dates[index]) for remark in found.warnings]
        self.credit = season.credit
        left_out = season.left_out(dict(sorted(reasons.items())))
        if not self._dates:
            why = " ".join(texts(left_out[:3])) or "Move the start and end, or raise max_gap."
            raise SebappError(f"No scene can be used from {start} to {end}. {why}")
        self.remarks += left_out

    @property
    def notes(self) -> list[str]:
        """The sentences of `remarks`."""
        return texts(self.remarks)

    def _fractions(self, window: Window) -> Iterator[tuple[int, Array]]:
        """Each date's ET/ET0. Scenes of one day, such as neighbouring rows, are averaged."""
        for day, overpasses in sorted(self._dates.items()):
            each = np.stack([one.et(window) / et0 for one, et0 in overpasses])
            with np.errstate(invalid="ignore"):
                yield day, np.nansum(each, axis=0) / np.isfinite(each).sum(axis=0, dtype=each.dtype)

    def _spans(self, fractions: Iterator[tuple[int, Array]]) -> Iterator[Span]:
        return spans(fractions, len(self.reference_et), self.max_gap)

    def sums(self, window: Window) -> dict[str, Array]:
        """`et` in mm, clear `observations` and estimated `days`, indexed [period, y, x]."""
        shape = len(self.periods), *window.shape
        et = np.zeros(shape, np.float32)
        observations, days = np.zeros(shape, np.uint16), np.zeros(shape, np.uint16)
        lengths = np.array([len(period.days) for period in self.periods])
        period_of = np.repeat(np.arange(lengths.size), lengths)
        reference_et = self.reference_et.to_numpy()

        def counted() -> Iterator[tuple[int, Array]]:
            for day, fraction in self._fractions(window):
                if 0 <= day < period_of.size:
                    observations[period_of[day]] += np.isfinite(fraction)
                yield day, fraction

        for span in self._spans(counted()):
            for period in np.unique(period_of[span.days]):
                own = period_of[span.days] == period
                in_period = reference_et[span.days[own]]
                late = float(np.sum(in_period * span.share[own]))
                early = float(in_period.sum()) - late
                et[period][span.pixels] += early * span.before + late * span.after
                days[period][span.pixels] += np.uint16(own.sum())
        et[days < lengths[:, None, None]] = np.nan
        return {"et": et, "observations": observations, "days": days}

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
            for day, everywhere in self._fractions(region.window):
                fraction = everywhere[inside]
                if 0 <= day < total.size:
                    observed[day], clear[day] = finite_mean(fraction), np.isfinite(fraction).mean()
                yield day, fraction

        for span in self._spans(noted()):
            before, after = (values.sum(dtype=float) for values in (span.before, span.after))
            total[span.days] += before + span.share * (after - before)
            count[span.days] += span.before.size
        fraction = total / np.where(count > 0, count, np.nan)
        table = pd.DataFrame(
            {
                "et": fraction * self.reference_et,
                "reference_et": self.reference_et,
                "et_fraction": fraction,
                "covered_share": count / inside.sum(),
                "overpass_et": observed * self.reference_et,
                "clear_share": clear,
            }
        )
        table.attrs = {"simulated": self.simulated, **as_attrs(self.remarks), **self.credit}
        return table

    @property
    def dates(self) -> list[date]:
        """The overpass dates that the sums rest on."""
        start = self.reference_et.index[0]
        return [(start + pd.Timedelta(days=day)).date() for day in sorted(self._dates)]
