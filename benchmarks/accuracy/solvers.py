"""Least absolute error, and quantile regression."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import least_squares, linprog

_DIGITS = 4
_FEW_DAYS = 20


def rounded(values: Any) -> tuple[float, ...]:
    return tuple(float(f"{value:.{_DIGITS}g}") for value in values)


def row_weights(rows: pd.DataFrame) -> pd.Series:
    """A long record counts more, but not in proportion."""
    return rows.groupby("site").site.transform("size").clip(lower=_FEW_DAYS) ** -0.5


def fit_et(
    rows: pd.DataFrame, equation: Callable[[Sequence[float]], Any], start: Sequence[float]
) -> tuple[float, ...]:
    """Close to the least absolute error of `equation` on `rows`, each of which has a `weight`."""
    root_weight, observed = np.sqrt(rows.weight.to_numpy()), rows.et24_closed.to_numpy()

    def misfit(values: Sequence[float]) -> Any:
        error = np.asarray(equation(values)) - observed
        return root_weight * error / np.sqrt(0.5 + np.hypot(0.5, error))

    # The equations round some weights to float32, in which the solver's own tiny step is lost.
    found = least_squares(misfit, start, "3-point", x_scale="jac", diff_step=1e-3, ftol=1e-12)
    return rounded(found.x)


def quantile_line(inputs: Any, observed: Any, weight: Any, quantile: float) -> Any:
    """Through the dual of its linear programme."""
    inputs, observed = inputs * weight[:, np.newaxis], observed * weight
    total = (1 - quantile) * inputs.sum(axis=0)
    return -linprog(-observed, A_eq=inputs.T, b_eq=total, bounds=(0, 1)).eqlin.marginals
