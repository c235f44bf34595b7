"""Configurations in the order of their agreement with towers."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import product
from typing import Any, cast

import pandas as pd

from sebapp.analysis.jobs import Executor, in_turn
from sebapp.analysis.scores import LEAST_PAIRS, Scored, score_table, score_with_remarks
from sebapp.analysis.seasons.overpasses import Overpasses, as_overpasses
from sebapp.analysis.validation.comparison import Pairing, check_quantity
from sebapp.analysis.validation.footprints import RADIUS, TowersLike
from sebapp.balance import EnergyBalance
from sebapp.errors import SebappError, unknown_name
from sebapp.models.catalogue import MODELS
from sebapp.models.presets import PRESETS
from sebapp.models.run import METHODS
from sebapp.models.sebal.candidates import GROUPS
from sebapp.models.settings import SETTINGS, Choice
from sebapp.progress import Progress
from sebapp.remarks import as_attrs, note

Configurations = Mapping[str, Mapping[str, Any]]
"""Changes to the settings, or to `weather`, by label."""

FAMILIES = {
    "models": "Models",
    "albedo_lst": "Albedo × LST methods",
    "endmembers": "SEBAL's quantile groups",
    "daily": "Daily methods",
    "presets": "The papers' presets",
}


def _options(setting: str, series: Overpasses) -> dict[str, str]:
    """A setting's options and labels, without "auto", "custom" and those no scene can feed."""

    def is_fed(name: str) -> bool:
        methods = METHODS.get(setting)
        return not methods or any(not methods.missing(scene, name) for scene in series.scenes)

    options = cast(Choice, SETTINGS[setting]).options
    return {n: label for n, label in options.items() if n not in ("auto", "custom") and is_fed(n)}


def family(name: str, series: Overpasses) -> Configurations:
    """The configurations of one of `FAMILIES`."""
    if name not in FAMILIES:
        raise SebappError(unknown_name("family of configurations", name, FAMILIES))
    if name == "presets":
        return {preset.label: {"preset": key} for key, preset in PRESETS.items()}
    if name == "endmembers":
        return {group: {"model": "sebal", "endmember_group": group} for group in GROUPS}
    model = MODELS[series.settings.model]
    if name == "daily" and model.is_daily:
        others = " or ".join(other.name for other in MODELS.values() if not other.is_daily)
        raise SebappError(f"{model.label} has no choice of daily method. Set model to {others}.")
    settings = {
        "models": ["model"],
        "daily": ["daily_method"],
        "albedo_lst": ["albedo_method", "lst_method"],
    }[name]
    # A model with inputs of its own would otherwise give every row the same score.
    fixed = dict(model.shared_inputs) if len(settings) > 1 else {}
    options = [_options(setting, series) for setting in settings]
    return {
        " × ".join(labels[key] for labels, key in zip(options, keys, strict=True)): fixed
        | dict(zip(settings, keys, strict=True))
        for keys in product(*options)
    }


def rank(
    scenes: Overpasses | EnergyBalance,
    towers: TowersLike,
    configurations: str | Configurations = "models",
    *,
    quantity: str = "et24",
    closure: bool = False,
    radius: float = RADIUS,
    progress: Progress = None,
) -> pd.DataFrame:
    """A row of `score` for each configuration, lowest RMSE first.

    A configuration that fails on some dates had an easier test, so it comes after the others.

    Args:
        configurations: "models", "albedo_lst", "endmembers", "daily" or "presets"; or changes by
            label, such as {"Station": {}, "ERA5": {"weather": "era5.nc"}, "Dusty": {"k_t": 0.6}}.
        closure: Whether the tower's energy balance is closed first.
    """
    series = as_overpasses(scenes)
    return rank_by(in_turn, series, towers, configurations, quantity, closure, radius, progress)


def _explain_lost_pairs(scored: Scored, most: int, reasons: pd.Series) -> Scored:
    """The scores, with the commonest reason for a lost pair added to their last remark."""
    wording = "Scored on {count} of {most} pairs."
    fewer = note("fewer_pairs", wording, count=scored.numbers["n"], most=most)
    *others, last = scored.remarks or [fewer]
    commonest = reasons[reasons != ""].mode()
    if not commonest.empty:
        arguments = {**last.arguments, "reason": commonest.iloc[0]}
        last = replace(last, wording=last.wording + " {reason}", arguments=arguments)
    return Scored(scored.numbers, [*others, last])


def rank_by(
    execute: Executor,
    series: Overpasses,
    towers: TowersLike,
    configurations: str | Configurations,
    quantity: str,
    closure: bool,
    radius: float,
    progress: Progress,
) -> pd.DataFrame:
    """`rank`, with a choice of where the scenes are computed."""
    check_quantity(quantity)
    if isinstance(configurations, str):
        configurations = family(configurations, series)
    is_mapping = isinstance(configurations, Mapping) and len(configurations) > 0
    if not is_mapping or not all(isinstance(c, Mapping) for c in configurations.values()):
        raise SebappError('configurations must be changes by label, as in {"Dusty": {"k_t": 0.6}}.')
    variants = {label: series.replace(**changes) for label, changes in configurations.items()}
    pairing = Pairing(towers, radius, [quantity])
    estimates = pairing.estimates(list(variants.values()), execute, progress, with_warnings=False)
    rows = {
        label: [row for index in sorted(own) for row in pairing.rows(series, index, own[index])]
        for label, own in zip(variants, estimates, strict=True)
    }
    results = {label: pairing.result(series, own) for label, own in rows.items()}
    pairs = {label: result.pairs(quantity, closure) for label, result in results.items()}
    scores = {
        label: score_with_remarks(own.estimated, own.observed) for label, own in pairs.items()
    }
    most = max(map(len, pairs.values()))
    for label, found in scores.items():
        if found.numbers["n"] < max(most, LEAST_PAIRS):
            scores[label] = _explain_lost_pairs(found, most, results[label].table.reason)
    table = score_table(list(scores.values()), pd.Index(list(scores), name="configuration"))
    table = table.sort_values(["n", "rmse"], ascending=[False, True], kind="stable")
    first = next(iter(results.values()))
    table.attrs |= {"simulated": first.simulated, "quantity": quantity, **as_attrs(first.remarks)}
    return table
