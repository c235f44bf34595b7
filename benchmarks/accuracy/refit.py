"""Fit every coefficient that comes from towers, and print sebapp/models/spec/fitted.py.

    python -m benchmarks.accuracy.refit DATA

The terms of each equation are the product's own layers at the towers' pixels.
"""

import argparse
import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd
from scipy.optimize import least_squares

from benchmarks.accuracy import fit_empirical
from benchmarks.accuracy.pairs import Pairs
from benchmarks.accuracy.solvers import fit_et, rounded, row_weights
from benchmarks.accuracy.terms import terms
from benchmarks.accuracy.towers import overpasses
from sebapp.models.spec import fitted
from sebapp.physics import radiation, safer
from sebapp.physics.constants import FREEZING_POINT


def _brunt(rows: pd.DataFrame) -> tuple[float, ...]:
    rows = rows.dropna(subset="rn24")
    air = rows.air_temperature + FREEZING_POINT, rows.vapour_pressure, rows.warmth

    def misfit(values: Sequence[float]) -> Any:
        sunshine = rows.albedo, rows.shortwave24, rows.transmissivity24
        loss = radiation.brunt_c_s(*air, values)
        return radiation.daily_net_radiation(*sunshine, loss) - rows.rn24

    return rounded(least_squares(misfit, (0.34, 0.14, 0.0)).x)


def _safer(rows: pd.DataFrame) -> tuple[float, ...]:
    def et(values: Sequence[float]) -> Any:
        return safer.et_fraction(rows.dryness_index, *values) * rows.et0

    return fit_et(rows.assign(weight=row_weights(rows)), et, (0.3, -0.002))


def fit(rows: pd.DataFrame) -> dict[str, Any]:
    """The settings that these rows give. Net radiation and SAFER take the Landsat 8 rows only."""
    land = rows[rows.water == 0]
    a, b = _safer(land[land.landsat == 8])
    return {"brunt_weights": _brunt(rows), "safer_a": a, "safer_b": b, **fit_empirical.fit(land)}


def held_out(rows: pd.DataFrame) -> dict[int, dict[str, Any]]:
    """For each fold, the settings fitted without it."""
    return {fold: fit(rows[rows.fold != fold]) for fold in rows.fold.unique()}


def seen(rows: pd.DataFrame) -> dict[str, tuple[float, float]]:
    """All of each input but the outermost thousandth, rounded outward to two digits."""
    spans = {}
    for name in fitted.SEEN:
        low, high = rows[name][rows.water == 0].quantile([0.001, 0.999])
        digits = 1 - math.floor(math.log10(high))
        ends = math.floor(low * 10**digits), math.ceil(high * 10**digits)
        spans[name] = round(ends[0] / 10**digits, digits), round(ends[1] / 10**digits, digits)
    return spans


def module(rows: pd.DataFrame) -> str:
    found = fit(rows)
    spans = "".join(f'    "{name}": {span},\n' for name, span in seen(rows).items())
    return (
        f'"""{fitted.__doc__}"""\n\n'
        f"BRUNT = {found['brunt_weights']}\n"
        f"SAFER_LEVEL_2 = {found['safer_a'], found['safer_b']}\n"
        f"WEIGHTS = {found['empirical_weights']}\n"
        f"COVER_WEIGHTS = (\n    {str(found['empirical_cover_weights'])[1:-1]},\n)  # fmt: skip\n"
        f"CONTRAST = {found['empirical_contrast']}\n"
        f"RANGE = {found['empirical_range']}\n"
        f"COVER_RANGE = {found['empirical_cover_range']}\n"
        f"SEEN = {{\n{spans}}}"
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the real test data's folder")
    print(module(terms(Pairs(overpasses(parser.parse_args().data / "towers")))))
