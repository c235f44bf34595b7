"""Fit every coefficient that comes from towers, and print sebapp/models/spec/fitted.py.

    python -m benchmarks.accuracy.refit DATA

The terms of each equation are the product's own layers at the towers' pixels.
"""

import argparse
import math
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import least_squares, linprog

from benchmarks.accuracy.pairs import Pairs, with_gridmet
from sebapp.engine.graph import Step
from sebapp.models import empirical
from sebapp.models.layers import optical
from sebapp.models.presets import expand
from sebapp.models.spec import fitted
from sebapp.physics import empirical as physics
from sebapp.physics import radiation, safer
from sebapp.physics.constants import FREEZING_POINT

_DIGITS = 4
_FEW_DAYS = 20
# A range drawn at 5 % and 95 % of the towers that it was fitted on holds only 87 % of new ones.
_ENDS = (0.04, 0.96)
Equation = Callable[[pd.DataFrame, Sequence[float]], Any]


def terms(pairs: Pairs) -> pd.DataFrame:
    """The pairs' table, with what the equations take."""
    steps = {
        "equilibrium": empirical.equilibrium,
        "drying": empirical.drying_power,
        "relative_warmth": empirical.relative_warmth,
        "forest": Step(lambda p: empirical.cover_terms(p)[0], "forest"),
        "watered": Step(lambda p: empirical.cover_terms(p)[1], "watered"),
        "water": optical.water,
    }
    layers = dict.fromkeys((*fitted.SEEN, "nbr2", "shortwave24", "dryness_index", "et0"))
    level_2 = expand({"preset": "safer_level2"}) | {"use_landcover": True}
    found = pairs.read(steps | layers, lambda row: level_2 | with_gridmet(row))
    return pd.concat([pairs.table, found], axis=1)


def _rounded(values: Any) -> tuple[float, ...]:
    return tuple(float(f"{value:.{_DIGITS}g}") for value in values)


def _fit_et(rows: pd.DataFrame, equation: Equation, start: Sequence[float]) -> tuple[float, ...]:
    """Close to the least absolute error. A long record counts more, but not in proportion."""
    rows = rows[rows.water == 0]
    days = rows.groupby("site").site.transform("size").clip(lower=_FEW_DAYS)
    weight, observed = days.to_numpy() ** -0.25, rows.et24_closed.to_numpy()

    def misfit(values: Sequence[float]) -> Any:
        error = np.asarray(equation(rows, values)) - observed
        return weight * error / np.sqrt(0.5 + np.hypot(0.5, error))

    # The equations round some weights to float32, in which the solver's own tiny step is lost.
    found = least_squares(misfit, start, "3-point", x_scale="jac", diff_step=1e-3, ftol=1e-12)
    return _rounded(found.x)


def _demand_and_share(rows: pd.DataFrame, values: Sequence[float]) -> tuple[Any, Any]:
    weights = empirical.as_weights(values)
    surface = (rows[name].to_numpy() for name in ("relative_warmth", "savi", "nbr2"))
    index = physics.moisture_index(
        *surface, rows.forest.to_numpy(), rows.watered.to_numpy(), weights
    )
    demand = physics.demand(rows.equilibrium.to_numpy(), rows.drying.to_numpy(), weights)
    return demand, physics.share_of_demand(index)


def _et(rows: pd.DataFrame, values: Sequence[float]) -> Any:
    return np.multiply(*_demand_and_share(rows, values))


def _weights(rows: pd.DataFrame) -> list[tuple[float, ...]]:
    """Without land cover, and with it."""
    start = (1.2, 1.0, 0.0, -40.0, 6.0)
    return [_fit_et(rows, _et, (*start, *[-0.1] * more)) for more in (1, 2)]


def _quantile_line(inputs: Any, observed: Any, quantile: float) -> Any:
    """Quantile regression, through the dual of its linear programme."""
    total = (1 - quantile) * inputs.sum(axis=0)
    return -linprog(-observed, A_eq=inputs.T, b_eq=total, bounds=(0, 1)).eqlin.marginals


def _ranges(rows: pd.DataFrame) -> list[tuple[float, ...]]:
    """Without land cover and with it, from the errors at groups that the weights never saw."""
    rows, inputs = rows[rows.water == 0].sort_values("fold", kind="stable"), []
    for fold, own in rows.groupby("fold"):
        both = (_demand_and_share(own, values) for values in _weights(rows[rows.fold != fold]))
        # The range is linear in its weights, so a weight of 1 alone gives that term.
        inputs.append(
            [
                [
                    physics.range_end(d * share, share, own.albedo.to_numpy(), one)
                    for one in np.eye(4)
                ]
                for d, share in both
            ]
        )
    return [
        _rounded(np.concatenate([_quantile_line(own.T, rows.et24_closed, q) for q in _ENDS]))
        for own in np.concatenate(inputs, axis=2)
    ]


def _brunt(rows: pd.DataFrame) -> tuple[float, ...]:
    rows = rows.dropna(subset="rn24")
    air = rows.air_temperature + FREEZING_POINT, rows.vapour_pressure, rows.warmth

    def misfit(values: Sequence[float]) -> Any:
        sunshine = rows.albedo, rows.shortwave24, rows.transmissivity24
        loss = radiation.brunt_c_s(*air, values)
        return radiation.daily_net_radiation(*sunshine, loss) - rows.rn24

    return _rounded(least_squares(misfit, (0.34, 0.14, 0.0)).x)


def _safer(rows: pd.DataFrame, values: Sequence[float]) -> Any:
    return safer.et_fraction(rows.dryness_index, *values) * rows.et0


def fit(rows: pd.DataFrame) -> dict[str, Any]:
    """The settings that these rows give."""
    plain, covered = _weights(rows)
    a, b = _fit_et(rows, _safer, (0.3, -0.002))
    return {
        "brunt_weights": _brunt(rows),
        "safer_a": a,
        "safer_b": b,
        "empirical_weights": plain,
        "empirical_cover_weights": covered,
        **dict(zip(("empirical_range", "empirical_cover_range"), _ranges(rows), strict=True)),
    }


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
        f"COVER_WEIGHTS = {found['empirical_cover_weights']}\n"
        f"RANGE = {found['empirical_range']}\n"
        f"COVER_RANGE = {found['empirical_cover_range']}\n"
        f"SEEN = {{\n{spans}}}"
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the real test data's folder")
    print(module(terms(Pairs(parser.parse_args().data / "towers"))))
