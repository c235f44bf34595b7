"""How far the present model's daily ET has been from flux towers.

`python -m benchmarks.accuracy --write` renews measured.json.
"""

import json
from collections.abc import Sequence
from functools import cache
from importlib import resources
from typing import Any, NamedTuple

from sebapp.engine.graph import Pixels, calibration
from sebapp.models.catalogue import MODELS
from sebapp.models.changes import split_changes
from sebapp.models.presets import METHOD_DEFAULTS
from sebapp.models.run import METHODS, Run
from sebapp.models.settings import SETTINGS
from sebapp.models.spec.model import chosen

CREDIT = "Tower data: the site teams of AmeriFlux, NEON, USDA-ARS and FLUXNET2015."
_MOST_NAMED = 3
COUNTRIES = 13


class MeasuredError(NamedTuple):
    """A model's error at the towers in mm/day; None if it has not been measured.

    `differs` names the run's settings that are not as they were for the measurement.
    """

    mae: float | None
    bias: float | None
    sites: int
    differs: tuple[str, ...]
    basis: str

    @property
    def words(self) -> str:
        if self.mae is None or self.bias is None:
            return self.basis
        bias = f"{self.bias:+.2f}".replace("-", "−")
        return f"Mean absolute error {self.mae:.2f} mm/day, bias {bias}. {self.basis}"


@cache
def scores() -> list[dict[str, Any]]:
    """For each method its `label`, its scores by set of towers, and `settings` if it is ours."""
    text = resources.files(__package__).joinpath("measured.json").read_text(encoding="utf-8")
    return list(json.loads(text))


@calibration
def _why_unmeasured(p: Pixels) -> str:
    return chosen(p).why_unmeasured(p)


def _differences(run: Run, entry: dict[str, Any], inputs: set[str]) -> tuple[str, ...]:
    def in_force(name: str, value: Any) -> Any:
        return run.method(name, value) if name in METHODS else value

    theirs = METHOD_DEFAULTS | split_changes(entry["settings"])[0]
    del theirs["fill_lst"]  # no tower's pixel was a hole, so the scores hold either way
    return tuple(
        name
        for name, value in theirs.items()
        if name in inputs and in_force(name, value) != in_force(name, getattr(run.settings, name))
    )


def nearest_entry(run: Run) -> tuple[dict[str, Any], tuple[str, ...]] | None:
    """The scored method that is most like the run's, and the settings in which they differ."""
    if run.get(_why_unmeasured):
        return None
    inputs = run.inputs_of("et24")
    has_cover = "use_landcover" in inputs and run.settings.use_landcover
    has_rain = "past_rain" in inputs and run.weather.past_rain is not None
    own = [
        (entry, _differences(run, entry, inputs))
        for entry in scores()
        if entry.get("model") == run.settings.model
        and entry["landcover"] <= has_cover
        and entry["rain"] <= has_rain
    ]

    def distance(pair: tuple[dict[str, Any], tuple[str, ...]]) -> tuple[int, int]:
        return len(pair[1]), -pair[0]["landcover"] - pair[0]["rain"]

    return min(own, key=distance, default=None)


class ScoredMethod(NamedTuple):
    """The label of a run's `nearest_entry`, and the settings in which they differ."""

    label: str
    differs: tuple[str, ...]


def scored_as(run: Run) -> ScoredMethod | None:
    nearest = nearest_entry(run)
    return ScoredMethod(nearest[0]["label"], nearest[1]) if nearest else None


def named_settings(names: Sequence[str]) -> str:
    labels = [SETTINGS[name].label for name in names]
    return ", ".join(labels[:_MOST_NAMED]) + (" and more" if len(labels) > _MOST_NAMED else "")


def typical_rows(entry: dict[str, Any]) -> str:
    """The set of towers, "lowland" or "all", that gives the error shown for a method.

    SEBAL was scored with anchors of unknown elevation, which inflates its error at high towers.
    """
    return "lowland" if "model" in entry and MODELS[entry["model"]].anchors else "all"


def towers_words(sites: int) -> str:
    """Such as "75 US towers", or "132 towers in 13 countries" for all of them."""
    is_all = sites == max(entry["all"]["sites"] for entry in scores())
    return f"{sites} towers in {COUNTRIES} countries" if is_all else f"{sites} US towers"


def _how_measured(entry: dict[str, Any], run: Run) -> list[str]:
    found = entry[typical_rows(entry)]
    if run.model.anchors:
        inputs = " below 1,000 m, with geeSEBAL's anchors and ERA5-Land weather"
    else:
        inputs = ", with ERA5-Land's weather or the tower's"
    sentences = [
        f"Measured for “{entry['label']}” on {found['n']:,} Landsat Level-2 overpasses of "
        f"{towers_words(found['sites'])}{inputs}, and no coefficient fitted at the tower scored."
    ]
    if entry["landcover"]:
        sentences.append("Land cover was each tower's true class.")
    if faulty := entry.get("with_faults"):
        sentences.append(
            f"With simulated errors like a map's and a reanalysis's, it is {faulty:.2f}."
        )
    return sentences


def measured_error(run: Run) -> MeasuredError:
    nearest = nearest_entry(run)
    if nearest is None:
        why = run.get(_why_unmeasured) or "it has not been run at the towers"
        return MeasuredError(None, None, 0, (), f"{run.model.label} has no measured error: {why}.")
    entry, differs = nearest
    found, sentences = entry[typical_rows(entry)], _how_measured(entry, run)
    if differs:
        sentences.append(f"The present settings differ in: {named_settings(differs)}.")
    sentences += ["Elsewhere the error may be larger.", CREDIT]
    return MeasuredError(found["mae"], found["bias"], found["sites"], differs, " ".join(sentences))
