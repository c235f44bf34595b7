"""How well estimates agree with observations: the statistics of the papers' tables."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from sebapp.errors import SebappError
from sebapp.physics.constants import Array
from sebapp.remarks import Remark, note, texts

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


class Scored(NamedTuple):
    """The numbers of `SCORES`, and remarks on those that are missing or leave pairs out."""

    numbers: dict[str, Any]
    remarks: list[Remark]

    def to_dict(self) -> dict[str, Any]:
        return self.numbers | {"note": " ".join(texts(self.remarks))}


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


def _bootstrap_means(e: Array, o: Array) -> dict[str, float]:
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
    return score_with_remarks(estimated, observed).to_dict()


def score_with_remarks(estimated: ArrayLike, observed: ArrayLike) -> Scored:
    from scipy import stats

    e, o = _pairs(estimated, observed)
    found = dict.fromkeys(SCORES, math.nan)
    if e.size < LEAST_PAIRS:
        wording = "Too few pairs to score: {count}, and {least} are needed."
        too_few = note("too_few_pairs", wording, count=e.size, least=LEAST_PAIRS)
        return Scored({**found, "n": e.size}, [too_few])
    remarks, error = [], e - o
    spread = np.sum((np.abs(e - o.mean()) + np.abs(o - o.mean())) ** 2)
    found |= _bootstrap_means(e, o) | {
        "bias": error.mean(),
        "mae": np.abs(error).mean(),
        "rmse": np.sqrt(np.mean(error**2)),
        "willmott_d": 1 - np.sum(error**2) / spread if spread else 1,
    }
    if o.any():
        found["mape"] = 100 * np.abs(error[o != 0] / o[o != 0]).mean()
    if not o.all():
        remarks.append(note("mape_without_zeros", "MAPE leaves out observations of zero."))
    if all(np.ptp(side) > 1e-9 * np.abs(side).max() for side in (e, o)):
        found["pearson_r"], found["pearson_p"] = stats.pearsonr(e, o)
        found["spearman_r"], found["spearman_p"] = stats.spearmanr(e, o)
    else:
        remarks.append(note("no_correlation", "Values that never vary have no correlation."))
    return Scored({name: float(value) for name, value in found.items()} | {"n": e.size}, remarks)


def score_table(rows: Sequence[Scored], index: pd.Index) -> pd.DataFrame:
    """A row of `score` for each entry of `index`. `score_remarks` reads back their remarks."""
    table = pd.DataFrame([row.to_dict() for row in rows], index, [*SCORES, "note"])
    table.attrs["score_remarks"] = [
        {"row": key, **remark.to_dict()}
        for key, row in zip(index, rows, strict=True)
        for remark in row.remarks
    ]
    return table


def score_remarks(table: pd.DataFrame, *, name_rows: bool = False) -> list[Remark]:
    """The remarks behind the `note` column of a `score_table`, for the rows that it still has."""
    found = [
        (key, Remark.from_dict(stored))
        for key in table.index
        for stored in table.attrs["score_remarks"]
        if stored["row"] == key
    ]
    return [remark.about(key) if name_rows else remark for key, remark in found]
