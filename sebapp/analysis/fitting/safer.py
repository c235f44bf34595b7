"""SAFER's a and b from towers' daily ET."""

from typing import NamedTuple, cast

import numpy as np

from sebapp.analysis.fitting.fit import Fit, days_at_towers, held_out, make_fit
from sebapp.analysis.seasons.overpasses import Overpasses, as_overpasses
from sebapp.analysis.validation.footprints import RADIUS, TowersLike
from sebapp.balance import EnergyBalance
from sebapp.models import safer
from sebapp.models.results.region import Region
from sebapp.models.run import Run
from sebapp.models.settings import SETTINGS, Number
from sebapp.physics.constants import Array
from sebapp.physics.safer import et_fraction
from sebapp.progress import Progress
from sebapp.remarks import note, warning

_LEAST_EXPLAINED = 0.5  # of the variance of ET/ET0
_FAIR_RANGE = 0.4  # of ET/ET0
_NAMES = ("safer_a", "safer_b")


class _Footprint(NamedTuple):
    """A footprint's land pixels, so that the fit averages ET as the maps do, and not dryness."""

    dryness: Array
    reference_et: Array
    water_et: float  # summed; a and b do not act on water
    pixels: int
    mean_reference_et: float

    def et(self, a: float, b: float) -> float:
        land = np.sum(et_fraction(self.dryness, a, b) * self.reference_et)
        return float(land + self.water_et) / self.pixels


def _read_footprint(run: Run, region: Region) -> _Footprint:
    et = region.values(run, "et24")
    clear, water = np.isfinite(et), run.get(safer.open_water, region.window)
    dryness, reference_et = (
        region.values(run, name)[clear & ~water].astype(float) for name in ("dryness_index", "et0")
    )
    on_water, mean = float(et[clear & water].sum()), region.mean(run, "et0")
    return _Footprint(dryness, reference_et, on_water, int(clear.sum()), mean)


def fit_safer(
    towers: TowersLike,
    scenes: Overpasses | EnergyBalance,
    *,
    closure: bool = False,
    radius: float = RADIUS,
    progress: Progress = None,
) -> Fit:
    """a and b in ET/ET0 = exp(a + b T0/(α NDVI)), by least squares on the towers' daily ET.

    b is left as it is unless the fit explains half the variance of the towers' ET/ET0.
    """
    from scipy.optimize import least_squares

    series = as_overpasses(scenes).replace(model="safer")
    pairs, footprints, simulated, remarks = days_at_towers(
        series, towers, closure, radius, _read_footprint, progress
    )
    observed, everything = pairs.observed.to_numpy(), np.arange(len(pairs))
    reference_et = np.array([each.mean_reference_et for each in footprints])
    present = np.array([getattr(series.settings, name) for name in _NAMES])
    limits = np.array([cast(Number, SETTINGS[name]).bounds for name in _NAMES]).T

    def predict(coefficients: Array, chosen: Array) -> Array:
        return np.array([footprints[row].et(*coefficients) for row in chosen])

    def solve(chosen: Array) -> Array:
        def best(free: int) -> Array:
            def misfit(values: Array) -> Array:
                return predict(np.r_[values, present[free:]], chosen) - observed[chosen]

            low, high = limits[:, :free]
            fitted = least_squares(misfit, present[:free], bounds=(low, high), x_scale=high - low)
            return np.r_[fitted.x, present[free:]]

        # One kind of surface cannot settle the slope, and b = 0 makes a desert evaporate.
        both, fraction = best(2), observed[chosen] / reference_et[chosen]
        unexplained = np.mean((predict(both, chosen) / reference_et[chosen] - fraction) ** 2)
        return both if unexplained < (1 - _LEAST_EXPLAINED) * fraction.var() else best(1)

    a, b = solve(everything)
    if b == present[1]:
        wording = "Only a was fitted: the towers' ET/ET0 does not follow dryness enough for b."
        remarks.insert(0, note("only_a_fitted", wording))
    if np.ptp(observed / reference_et) < _FAIR_RANGE:
        wording = "The towers saw too few kinds of surface to vouch for the rest of the map."
        remarks.insert(0, warning("few_surfaces", wording))
    pairs["before"] = predict(present, everything)
    pairs["held_out"] = held_out(len(pairs), solve, predict)
    settings = {"model": "safer", "safer_a": round(float(a), 3), "safer_b": round(float(b), 6)}
    return make_fit(settings, "mm/day", pairs, simulated, remarks)
