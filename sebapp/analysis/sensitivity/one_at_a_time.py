"""Vary one setting while the others stay as they are."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import pandas as pd

from sebapp.analysis.sensitivity import factors
from sebapp.analysis.sensitivity.study import Model, Row, Study, check_quantitative, provenance
from sebapp.balance import as_run
from sebapp.errors import SebappError, unknown_name
from sebapp.models.changes import NAMES
from sebapp.models.results.region import RegionLike
from sebapp.models.run import Run
from sebapp.progress import Progress

MOST_VALUES = 1000
_TORNADO_COLUMNS = ("label", "low", "high", "swing", "low_at", "high_at", "refused")


def _checked_values(run: Run, name: str, values: Iterable[Any] | None) -> list[Any]:
    if name not in NAMES:
        raise SebappError(unknown_name("setting", name, NAMES))
    if values is None:
        return factors.usual_values(run, name)
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise SebappError(f"values cannot be {values!r:.60}. Give a list of values for {name}.")
    listed = [value for value, _ in zip(values, range(MOST_VALUES + 1), strict=False)]
    if not 1 <= len(listed) <= MOST_VALUES:
        raise SebappError(f"values is empty or too long. Give 1 to {MOST_VALUES} for {name}.")
    for value in listed:
        run.replace(**{name: value})  # a value that is never allowed is the caller's mistake
    return listed


def sweep(
    seb: Model,
    name: str,
    values: Iterable[Any] | None = None,
    region: RegionLike = None,
    *,
    progress: Progress = None,
) -> pd.DataFrame:
    """The region's mean of each main layer, a row for each value of one setting.

    `name` is any setting (`lst_bias` and `albedo_bias` too), a weather field, `endmember_group` or
    `preset`. Without `values`, its plausible range or its options are covered. Each row is
    calibrated afresh; SEBAL adds the anchors' temperatures as `ts_cold` and `ts_hot`. A value at
    which the model cannot run gives NaN, and the reason under `refused`.
    """
    run = as_run(seb)
    listed = _checked_values(run, name, values)
    index = pd.Index(listed, name=name, tupleize_cols=False)
    return Study(run, region, progress).tabulate([{name: value} for value in listed], index)


def _trials(run: Run, name: str) -> list[Any]:
    if name in factors.CATEGORICAL:
        return factors.options(run, name)
    return list(factors.plausible_range(run, name) or ())


def _extremes(name: str, outcomes: dict[Any, float | SebappError]) -> Row:
    means = pd.Series([o if isinstance(o, float) else None for o in outcomes.values()], dtype=float)
    values = list(outcomes)
    reasons = [
        f"{factors.describe(name, value)}: {outcome}"
        for value, outcome in outcomes.items()
        if isinstance(outcome, SebappError)
    ]
    return {
        "label": factors.label(name),
        "low": means.min(),
        "high": means.max(),
        "swing": means.max() - means.min(),
        "low_at": values[means.idxmin()],
        "high_at": values[means.idxmax()],
        "refused": " ".join(reasons),
    }


def tornado(
    seb: Model, layer: str = "et24", region: RegionLike = None, *, progress: Progress = None
) -> pd.DataFrame:
    """Every setting that reaches `layer`, ranked by how far it moves the region's mean.

    A number goes to both limits of its plausible range, and a method through every option that the
    scene allows. `low` and `high` are the least and greatest means found, the present one
    (`attrs["present"]`) included; `low_at` and `high_at` are the values that gave them.
    """
    check_quantitative(layer)
    study = Study(seb, region, progress)
    run = study.run
    present = study.mean(run, layer)
    inputs = run.inputs_of(layer)
    trials = {n: _trials(run, n) for n in (*factors.CATEGORICAL, *factors.NUMERIC) if n in inputs}
    outcomes: dict[str, dict[Any, float | SebappError]] = {
        name: {factors.present(run, name): present} for name, values in trials.items() if values
    }
    variants = [(name, v) for name in outcomes for v in trials[name] if v not in outcomes[name]]
    study.prepare(outcomes, [layer])
    means = study.each(lambda v: study.mean(factors.perturbed(run, dict([v])), layer), variants)
    for (name, value), mean in zip(variants, means, strict=True):
        outcomes[name][value] = mean
    rows = [_extremes(name, found) for name, found in outcomes.items()]
    index = pd.Index(list(outcomes), name="setting")
    table = pd.DataFrame(rows, index=index, columns=_TORNADO_COLUMNS)
    table = table.sort_values("swing", ascending=False, kind="stable")
    table.attrs = provenance(run) | {"layer": layer, "present": present}
    return table
