"""Errors, with intervals from resampling whole groups of towers."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from benchmarks.accuracy.tables import cell

_RESAMPLES = 2000


class Score(NamedTuple):
    """`low` and `high` bound the MAE at 95 %, and likewise for the bias."""

    n: int
    sites: int
    mae: float
    low: float
    high: float
    bias: float
    bias_low: float
    bias_high: float
    rmse: float

    def brief(self, digits: int = 2) -> str:
        return f"{cell(self.mae, digits)} ({cell(self.bias, digits, '+')})"

    def interval(self, digits: int = 2) -> str:
        return f"{cell(self.low, digits)} to {cell(self.high, digits)}"


def score(error: pd.Series, rows: pd.DataFrame) -> Score:
    """Of `error` on those of `rows` where it is known."""
    error = error[rows.index].dropna()
    if error.empty:
        return Score(0, 0, *[np.nan] * 7)
    parts = pd.DataFrame({"n": 1, "size": error.abs(), "signed": error})
    sums = parts.groupby(rows.group).sum().to_numpy()
    drawn = sums[np.random.default_rng(0).integers(len(sums), size=(_RESAMPLES, len(sums)))].sum(1)
    mae, bias = np.percentile(drawn[:, 1:] / drawn[:, :1], [2.5, 97.5], axis=0).T
    means = error.abs().mean(), *mae, error.mean(), *bias, np.sqrt((error**2).mean())
    return Score(len(error), rows.site[error.index].nunique(), *map(float, means))
