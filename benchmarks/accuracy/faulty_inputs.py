"""What a map's wrong land cover and a reanalysis's rain would cost. Their errors are simulated."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.accuracy.fit_empirical import held_out_level
from benchmarks.accuracy.tables import show
from benchmarks.accuracy.terms import STORES
from sebapp.physics import empirical as physics

WRONG_SHARE = 0.25  # ESA WorldCover 2021 states an overall accuracy of 76.7 %
AS_FETCHED = "One class in four wrong, and noisy rain"
_DAY_SPREAD, _YEAR_SPREAD = 0.8, 0.3  # of the logarithm of a day's rain, and of a whole record's
_LATE_SHARE = 1 / 3


def with_wrong_cover(rows: pd.DataFrame) -> pd.DataFrame:
    """Each tower in a class that its own is taken for, and that the equation treats differently."""
    watered = rows.cover.isin(["Grassland", "Bare"])
    return rows.assign(forest=1.0 * (rows.cover == "Shrubland"), watered=1.0 * watered)


def _noisy_stores(past: Mapping[str, Any], random: np.random.Generator) -> list[Any]:
    def factor(spread: float, size: int | None = None) -> Any:
        return random.lognormal(-(spread**2) / 2, spread, size)

    rain = past["past_rain"] * factor(_DAY_SPREAD, len(past["past_rain"])) * factor(_YEAR_SPREAD)
    late = rain * (random.random(len(rain)) < _LATE_SHARE)
    rain = rain - late + np.r_[0, late[:-1]]
    days = rain.tolist(), past["past_reference_et"].tolist()
    return [
        v for size in (physics.TOPSOIL, physics.ROOTS) for v in physics.store_after(*days, size)
    ]


def with_noisy_rain(rows: pd.DataFrame) -> pd.DataFrame:
    random, noisy = np.random.default_rng(0), rows.copy()
    known = rows.past[["past_reference_et" in past for past in rows.past]]
    noisy.loc[known.index, list(STORES)] = [_noisy_stores(past, random) for past in known]
    return noisy


def mean_errors(
    rows: pd.DataFrame, folds: Mapping[int, Any], parts: Mapping[str, pd.DataFrame]
) -> pd.DataFrame:
    """The MAE with land cover and rain: a row for each fault, and a column for each part."""
    noisy = with_noisy_rain(rows)
    faulty = {
        "The true class, and the gauge's rain": rows,
        "Noisy rain": noisy,
        "A wrong class at every tower": with_wrong_cover(rows),
        "Both": with_wrong_cover(noisy),
    }
    sizes = pd.DataFrame(
        {
            label: (held_out_level(own, folds, True) - rows.et24_closed).abs()
            for label, own in faulty.items()
        }
    )
    sizes[AS_FETCHED] = (1 - WRONG_SHARE) * sizes["Noisy rain"] + WRONG_SHARE * sizes.pop("Both")
    return pd.DataFrame({name: sizes.loc[own.index].mean() for name, own in parts.items()})


def report(errors: pd.DataFrame) -> None:
    table = [[label, *own] for label, own in errors.iterrows()]
    show("MAE with simulated faults of the inputs (mm)", ["Inputs", *errors], table)
