"""The model's side of a comparison: one scene's values in the towers' footprints."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from sebapp.analysis.jobs import Findings, as_findings
from sebapp.analysis.validation.footprints import footprint_at
from sebapp.errors import SebappError
from sebapp.models.results.region import Region
from sebapp.models.run import Run
from sebapp.progress import Progress, reporting

DAILY = ("et24", "rn24")
Estimates = dict[str, Any]
"""One run's warnings, and under "towers" each one's clear "share" and "readings" by quantity."""


class Reading(NamedTuple):
    """A value, or NaN and why."""

    value: float
    reason: str = ""


class Estimator(NamedTuple):
    """What to read at which towers. As a job's parameters, its fields are hashed in this order."""

    places: Sequence[tuple[float, float]]
    radius: float
    quantities: Sequence[str]
    with_warnings: bool

    def estimate(self, runs: Sequence[Run], progress: Progress) -> Findings:
        """The `Estimates` of each run of one scene. They share a cache, and keep no arrays."""
        cache, found = runs[0].cache.fork(), []
        for run in reporting(runs, progress):
            found.append(
                self._at_every_tower(Run(run.scene, run.weather, run.settings, cache=cache))
            )
            run.cache = cache.calibrations()
        return {"runs": found, "failed": not any(_has_value(each["towers"]) for each in found)}

    def refused(self, error: SebappError) -> Estimates:
        """NaN at every tower, with the error as the reason."""
        return {"towers": [self._no_readings(error) for _ in self.places], **as_findings([])}

    def _at_every_tower(self, run: Run) -> Estimates:
        towers = [self._at_tower(run, place) for place in self.places]
        warnings = run.warnings() if self.with_warnings and _has_value(towers) else []
        return {"towers": towers, **as_findings(warnings)}

    def _at_tower(self, run: Run, place: tuple[float, float]) -> dict[str, Any]:
        try:
            region, share = footprint_at(run, place, self.radius)
        except SebappError as error:
            return self._no_readings(error)
        return {
            "readings": {q: _footprint_mean(run, region, q) for q in self.quantities},
            "share": share,
        }

    def _no_readings(self, error: SebappError) -> dict[str, Any]:
        readings = dict.fromkeys(self.quantities, Reading(math.nan, str(error)))
        return {"readings": readings, "share": math.nan}


def _has_value(towers: Sequence[dict[str, Any]]) -> bool:
    return any(not math.isnan(tower["share"]) for tower in towers)


def _footprint_mean(run: Run, region: Region, quantity: str) -> Reading:
    if run.model.is_daily and quantity not in DAILY:
        return Reading(math.nan, f"{run.model.label} gives daily values only.")
    if quantity == "ef":  # as a tower sees it: a ratio of the footprint's mean fluxes
        available = region.mean(run, "rn") - region.mean(run, "g")
        value = region.mean(run, "le") / available if available > 0 else math.nan
        return Reading(value, "The footprint has no available energy.")
    try:
        return Reading(region.mean(run, quantity), "The footprint has no value.")
    except SebappError as error:
        return Reading(math.nan, str(error))
