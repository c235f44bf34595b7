"""Fit the tower-fitted model: its level, then its contrast, then its range."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.accuracy import neighbours
from benchmarks.accuracy.solvers import fit_et, quantile_line, rounded, row_weights
from benchmarks.accuracy.terms import STORES
from sebapp.models.empirical.settings import as_weights
from sebapp.physics import empirical as physics

_STARTS = {
    False: (1.2, 1.0, -0.1, -30.0, 6.0, -1.0, 2.0, 1.0, 1.0),
    True: (1.2, 1.0, 0.1, -30.0, 4.0, -0.5, 0.1, -10.0, -1.0, 2.0, 1.0, 1.0),
}
_HELD = 0.9  # of the towers' days, by the range
_RANGE_TERMS, _CONSTANT = 5, 3  # and the place of c4 among them
_NO_RAIN = dict(zip(STORES, 2 * physics.SoilStore(), strict=True))


def _with_and_without_rain(rows: pd.DataFrame) -> pd.DataFrame:
    """Rows of known rain come twice, at half the weight: once with it, and once without.

    Rain is known for few Landsat 8 rows, so the fit would otherwise take it for the sensor.
    """
    has_rain = rows.past.astype(bool)
    rows = rows.assign(weight=row_weights(rows) / (1 + has_rain))
    return pd.concat([rows.assign(**_NO_RAIN), rows[has_rain]], ignore_index=True)


class Level:
    """The model on some rows, without its contrast, for any weights."""

    def __init__(self, rows: pd.DataFrame, landcover: bool) -> None:
        names = [
            "equilibrium",
            "drying",
            "relative_warmth",
            "savi",
            "nbr2",
            "bareness",
            "rh",
            "albedo",
        ]
        self._terms = {name: rows[name].to_numpy() for name in names}
        self._cover = [rows[name].to_numpy() * landcover for name in ("forest", "watered")]
        stores = rows[list(STORES)].fillna(_NO_RAIN).to_numpy().T
        self._stores = physics.SoilStore(*stores[:2]), physics.SoilStore(*stores[2:])

    def demand_and_share(self, values: Sequence[float]) -> tuple[Any, Any]:
        weights, terms, (forest, watered) = as_weights(values), self._terms, self._cover
        at_first = physics.first_fullness(terms["rh"], weights)
        topsoil, roots = (store.fullness(at_first) for store in self._stores)
        dry = physics.soil_dryness(topsoil, roots, watered, weights)
        surface = terms["relative_warmth"], terms["savi"], terms["nbr2"]
        index = physics.moisture_index(*surface, forest, watered, dry, weights)
        share = physics.share_of_demand(index, dry, terms["bareness"])
        return physics.demand(terms["equilibrium"], terms["drying"], weights), share

    def et(self, values: Sequence[float]) -> Any:
        return np.multiply(*self.demand_and_share(values))

    def range_terms(self, values: Sequence[float]) -> Any:
        """The range is linear in its weights, so a weight of 1 alone gives that term."""
        demand, share = self.demand_and_share(values)
        inputs = demand * share, share, self._terms["albedo"], self._terms["savi"]
        return np.transpose([physics.range_end(*inputs, one) for one in np.eye(_RANGE_TERMS)])


def _weights(rows: pd.DataFrame, landcover: bool, start: Sequence[float]) -> tuple[float, ...]:
    return fit_et(rows, Level(rows, landcover).et, start)


def _contrast(rows: pd.DataFrame, weights: Sequence[float]) -> float:
    """The % per K at which ET falls with Ts as the towers' does, taking both slopes together."""
    level = pd.Series(Level(rows.assign(**_NO_RAIN), True).et(weights), rows.index)
    per_percent = -level * neighbours.lst_excess(rows, True) / 100
    lacking, gained = (
        neighbours.contrast_of(rows, et) for et in (rows.et24_closed - level, per_percent)
    )
    return round(sum(lacking[:2]) / sum(gained[:2]), 1)


def _range(rows: pd.DataFrame, landcover: bool, weights: Sequence[float]) -> tuple[float, ...]:
    """Lines at 5 % and 95 % of the errors at groups that the weights never saw.

    Such lines hold less than 90 % of the days at further groups, so both are moved out by the
    margin that makes up for it, which is found by leaving out each fold once more.
    """
    terms = np.empty((len(rows), _RANGE_TERMS))
    observed, weight = rows.et24_closed.to_numpy(), rows.weight.to_numpy()
    parts = [(rows.fold == fold).to_numpy() for fold in rows.fold.unique()]
    for own in parts:
        unseen = _weights(rows[~own], landcover, weights)
        terms[own] = Level(rows[own], landcover).range_terms(unseen)

    def lines(own: Any) -> Any:
        ends = (1 - _HELD) / 2, (1 + _HELD) / 2
        return np.array(
            [quantile_line(terms[own], observed[own], weight[own], end) for end in ends]
        )

    outside = np.empty(len(rows))
    for own in parts:
        low, high = lines(~own) @ terms[own].T
        outside[own] = np.maximum(low - observed[own], observed[own] - high)
    both = lines(slice(None))
    margin = np.quantile(outside, _HELD, weights=weight, method="inverted_cdf")
    both[:, _CONSTANT] += -margin, margin
    return rounded([*both[:, :4].ravel(), *both[:, 4]])


def fit(rows: pd.DataFrame) -> dict[str, Any]:
    """The model's settings that these rows of land give."""
    doubled, found = _with_and_without_rain(rows), {}
    for landcover, name in ((False, "empirical"), (True, "empirical_cover")):
        found[f"{name}_weights"] = weights = _weights(doubled, landcover, _STARTS[landcover])
        found[f"{name}_range"] = _range(doubled, landcover, weights)
    return found | {"empirical_contrast": _contrast(rows, weights)}


def held_out_level(rows: pd.DataFrame, folds: Mapping[int, Any], landcover: bool) -> pd.Series:
    """Each row's ET, by the weights that were fitted without its fold."""
    name = "empirical_cover_weights" if landcover else "empirical_weights"
    parts = (
        pd.Series(Level(own, landcover).et(folds[fold][name]), own.index)
        for fold, own in rows.groupby("fold")
    )
    return pd.concat(parts).reindex(rows.index)
