"""Runs of the towers' days, and the 90 % range of their sums."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.accuracy.solvers import quantile_line, rounded
from sebapp.analysis.seasons.season_error import SeasonError, range_terms

_MONTHS = {"1 month": 1, "3 months": 3, "6 months": 6, "12 months": 12}
RUNS = "1 day", *_MONTHS
_LEAST_MEASURED = 0.8  # of a run's days; the tower's others are gap-filled
_EVERY = 11  # of the single days one in so many is taken, since neighbours say the same
_SUMS = ["et", "observed", "reference_et", "measured", "days"]
_HELD = 0.9


def _runs_of_tower(days: pd.DataFrame) -> Iterable[pd.DataFrame]:
    known = days.assign(days=1).dropna(subset=_SUMS)[_SUMS]
    months = known.resample("MS").sum()
    months = months.where(months.days == months.index.days_in_month)
    own = days[["site", "group", "fold", "landsat"]].iloc[0].to_dict()
    runs = {"1 day": known[::_EVERY]} | {n: months.rolling(k).sum() for n, k in _MONTHS.items()}
    for name, sums in runs.items():
        sums = sums[sums.measured >= _LEAST_MEASURED * sums.days]
        yield sums.assign(run=name, month=sums.index.strftime("%Y-%m"), **own)


def runs_of(towers: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """Single days, and every run of whole months, from each tower's `months.Record.daily`."""
    known = (days for days in towers if (days.et + days.observed).notna().any())
    return pd.concat([run for days in known for run in _runs_of_tower(days)], ignore_index=True)


def _terms(runs: pd.DataFrame) -> Any:
    return range_terms(*(runs[name].to_numpy() for name in ("et", "reference_et", "days")))


def _quantiles(runs: pd.DataFrame) -> SeasonError:
    """Errors count per day. Each length of run weighs alike, and a long record only some more."""
    weight = runs.groupby(["run", "site"]).site.transform("size") ** -0.5
    weight = (weight / weight.groupby(runs.run).transform("sum") / runs.days).to_numpy()
    error, weight = (runs.et - runs.observed).to_numpy(), weight / weight.mean()
    return SeasonError(
        *(quantile_line(_terms(runs), sign * error, weight, 0.95) for sign in (1, -1))
    )


def _with_range(runs: pd.DataFrame, error: SeasonError) -> pd.DataFrame:
    sums = (runs[name].to_numpy() for name in ("et", "reference_et", "days"))
    return runs.assign(**dict(zip(("low", "high"), error.range(*sums), strict=True)))


def _by_fold(runs: pd.DataFrame, fitter: Any) -> pd.DataFrame:
    parts = (
        _with_range(own, fitter(runs[runs.fold != fold])) for fold, own in runs.groupby("fold")
    )
    return pd.concat(parts)


def fit(runs: pd.DataFrame) -> SeasonError:
    """Lines at 5 % and 95 %, widened by as much as they fall short at folds that they never saw."""
    unseen = _by_fold(runs, _quantiles)
    unseen = unseen[unseen.run.isin(RUNS[1:-1])]  # few towers have whole years
    room = np.where(unseen.observed < unseen.et, unseen.et - unseen.low, unseen.high - unseen.et)
    needed = (unseen.observed - unseen.et).abs() / np.maximum(room, 1e-9)
    weight = 1 / unseen.groupby("run").run.transform("size")
    factor = np.quantile(needed, _HELD, weights=weight, method="inverted_cdf")
    return SeasonError(*(rounded(factor * np.asarray(side)) for side in _quantiles(runs)[:2]))


def held_out(runs: pd.DataFrame) -> pd.DataFrame:
    """The runs with `low` and `high`, by a `fit` that never saw their fold."""
    return _by_fold(runs, fit)


def share_held(runs: pd.DataFrame) -> float:
    return float(runs.observed.between(runs.low, runs.high).mean())


def brief(runs: pd.DataFrame) -> str:
    width = (runs.high - runs.low).sum() / runs.et.sum()
    return f"{100 * share_held(runs):.0f} % ({width:.2f}; {len(runs)}, {runs.site.nunique()})"


def entry(runs: pd.DataFrame) -> dict[str, Any]:
    """What the app stores of a method."""
    months = runs[runs.run == "1 month"]
    error = months.et - months.observed
    figures = (
        round(error.abs().mean(), 1),
        round(error.mean(), 1),
        len(months),
        months.site.nunique(),
    )
    return SeasonError(*fit(runs)[:2], *figures)._asdict()
