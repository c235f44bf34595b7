"""The tower-fitted model, rescaled to a user's own towers."""

from typing import cast

import numpy as np

from sebapp.analysis.fitting.fit import Fit, days_at_towers, held_out, make_fit
from sebapp.analysis.seasons.overpasses import Overpasses, as_overpasses
from sebapp.analysis.validation.footprints import RADIUS, TowersLike
from sebapp.balance import EnergyBalance
from sebapp.engine.kinds import Number
from sebapp.errors import SebappError
from sebapp.models.layers import optical
from sebapp.models.results.region import Region
from sebapp.models.run import Run
from sebapp.models.settings import SETTINGS
from sebapp.physics.constants import Array
from sebapp.progress import Progress
from sebapp.remarks import note, warning


def _land_and_water_et(run: Run, region: Region) -> tuple[float, float]:
    """The land's and the water's part of the footprint's mean ET. Only the first is scaled."""
    et, water = region.values(run, "et24"), run.get(optical.water, region.window)
    pixels = np.count_nonzero(np.isfinite(et))
    if not pixels:
        raise SebappError("The footprint has no daily ET.")
    return float(np.nansum(et[~water])) / pixels, float(np.nansum(et[water])) / pixels


def fit_empirical(
    towers: TowersLike,
    scenes: Overpasses | EnergyBalance,
    *,
    closure: bool = False,
    radius: float = RADIUS,
    progress: Progress = None,
) -> Fit:
    """`empirical_scale`, so that the tower-fitted model's ET adds up to the towers' own."""
    series = as_overpasses(scenes)
    present = series.settings.empirical_scale
    unscaled = series.replace(model="empirical", empirical_scale=1)
    pairs, footprints, simulated, remarks = days_at_towers(
        unscaled, towers, closure, radius, _land_and_water_et, progress
    )
    (land, water), observed = np.array(footprints).T, pairs.observed.to_numpy()
    if not land.any():
        raise SebappError("The towers' footprints are all water. Check where the towers stand.")
    limits = cast(Number, SETTINGS["empirical_scale"]).bounds

    def solve(chosen: Array) -> float:
        wanted = (observed - water)[chosen].sum()
        return float(np.clip(wanted / max(land[chosen].sum(), 1e-9), *limits))

    def predict(scale: float, chosen: Array) -> Array:
        return scale * land[chosen] + water[chosen]

    everything = np.arange(len(pairs))
    scale = solve(everything)
    wording = "The scale suits land like the towers' own, and may be wrong for the rest of the map."
    on_scale = [note("scale_is_local", wording)]
    if scale in limits:
        wording = "The scale is held at its limit, {scale:g}. Check the towers' unit and place."
        on_scale.insert(0, warning("scale_at_limit", wording, scale=scale))
    if not closure:
        wording = "The towers' balance was not closed, which usually leaves their ET too low."
        on_scale.append(note("balance_not_closed", wording))
    pairs["before"] = predict(present, everything)
    pairs["held_out"] = held_out(len(pairs), solve, predict)
    settings = {"model": "empirical", "empirical_scale": round(scale, 3)}
    return make_fit(settings, "mm/day", pairs, simulated, [*on_scale, *remarks])
