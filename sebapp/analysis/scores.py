"""How well estimates agree with observations: the statistics of the papers' tables."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from sebapp.errors import SebappError
from sebapp.physics.constants import Array
from sebapp.remarks import Remark, note

LEAST_PAIRS = 3
SCORES = {
    "n": "n",
    "bias": "Bias",
    "mae": "MAE",
    "mape": "MAPE (%)",
    "rmse": "RMSE",
    "willmott_d": "Willmott d",
    "pearson_r": "Pearson r",
    "pearson_p": "Pearson p",
    "spearman_r": "Spearman r",
    "spearman_p": "Spearman p",
    "estimated_mean": "Estimated mean",
    "estimated_low": "Estimated, 95% from",
    "estimated_high": "Estimated, 95% to",
    "observed_mean": "Observed mean",
    "observed_low": "Observed, 95% from",
    "observed_high": "Observed, 95% to",
}
"""The numbers that `score` gives, and their labels."""

_RESAMPLES = 1000


def _numbers(name: str, values: ArrayLike) -> Array:
    try:
        if isinstance(values, pd.Series):
            return values.to_numpy(dtype=float, na_value=np.nan)
        return np.atleast_1d(np.ma.filled(np.ma.asarray(values, dtype=float), np.nan))
    except (TypeError, ValueError):
        raise SebappError(
            f"{name} holds something that is not a number. Give numbers, with NaN or None for a "
            "missing one."
        ) from None


def _pairs(estimated: Any, observed: Any) -> tuple[Array, Array]:
    labelled = isinstance(estimated, pd.Series) and isinstance(observed, pd.Series)
    if labelled and not estimated.index.equals(observed.index):
        if not (estimated.index.is_unique and observed.index.is_unique):
            raise SebappError(
                "estimated and observed have different indexes with repeated labels, so they "
                "cannot be paired. Give them the same index."
            )
        estimated, observed = estimated.align(observed, join="inner")
    e, o = _numbers("estimated", estimated), _numbers("observed", observed)
    if e.shape != o.shape:
        raise SebappError(
            f"estimated has the shape {e.shape} and observed {o.shape}. Give one estimate for each "
            "observation."
        )
    both = np.isfinite(e) & np.isfinite(o)
    return e[both], o[both]


def _means(e: Array, o: Array) -> dict[str, float]:
    random = np.random.default_rng(0)
    batches = np.array_split(range(_RESAMPLES), min(1 + e.size // 100, _RESAMPLES))  # fit in cache
    draws = (random.integers(e.size, size=(len(batch), e.size)) for batch in batches)
    means = np.hstack([(e[d].mean(axis=1), o[d].mean(axis=1)) for d in draws])
    low, high = np.percentile(means, [2.5, 97.5], axis=1)
    return {
        f"{side}_{name}": values[column]
        for column, side in enumerate(("estimated", "observed"))
        for name, values in (("mean", (e.mean(), o.mean())), ("low", low), ("high", high))
    }


def score(estimated: ArrayLike, observed: ArrayLike) -> dict[str, Any]:
    """The agreement of paired values. Two pandas Series are paired by their index.

    Gives `n`, `bias` (estimated minus observed), `mae`, `mape` (%), `rmse`, `willmott_d`,
    `pearson_r`, `pearson_p`, `spearman_r`, `spearman_p`, and `estimated_mean` and `observed_mean`
    with 95 % bootstrap intervals from `*_low` to `*_high`. A pair with a missing value is dropped.
    What cannot be computed, as with under three pairs, is NaN, and `note` says why.
    """
    from scipy import stats

    e, o = _pairs(estimated, observed)
    found = dict.fromkeys(SCORES, math.nan)
    if e.size < LEAST_PAIRS:
        note = f"Too few pairs to score: {e.size}, and {LEAST_PAIRS} are needed."
        return {**found, "n": e.size, "note": note}
    notes, error = [], e - o
    spread = np.sum((np.abs(e - o.mean()) + np.abs(o - o.mean())) ** 2)
    found |= _means(e, o) | {
        "bias": error.mean(),
        "mae": np.abs(error).mean(),
        "rmse": np.sqrt(np.mean(error**2)),
        "willmott_d": 1 - np.sum(error**2) / spread if spread else 1,
    }
    if o.any():
        found["mape"] = 100 * np.abs(error[o != 0] / o[o != 0]).mean()
    if not o.all():
        notes.append("MAPE leaves out observations of zero.")
    if all(np.ptp(side) > 1e-9 * np.abs(side).max() for side in (e, o)):
        found["pearson_r"], found["pearson_p"] = stats.pearsonr(e, o)
        found["spearman_r"], found["spearman_p"] = stats.spearmanr(e, o)
    else:
        notes.append("Values that never vary have no correlation.")
    return {name: float(value) for name, value in found.items()} | {
        "n": e.size,
        "note": " ".join(notes),
    }


def on_scores(notes: Iterable[str]) -> list[Remark]:
    """The remarks in the `note` column of a table of scores."""
    return [note("score", "{text}", text=text) for text in notes if text]
