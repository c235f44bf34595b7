"""One step of a lesson, carried out on a scene."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import xarray as xr

from sebapp.engine.window import Window
from sebapp.errors import SebappError
from sebapp.lessons.lesson import (
    AFTER,
    BEFORE,
    TRUTH,
    Adjustment,
    LessonMap,
    LessonStep,
    Place,
    Prediction,
    Value,
)
from sebapp.lessons.places import ANCHORS, PIXELS, find_place
from sebapp.lessons.seasons import SEASON_LAYERS, OpenSeason, SeasonSums, layer_info
from sebapp.models.layers import bands
from sebapp.models.presets import METHOD_DEFAULTS
from sebapp.models.results.region import Region
from sebapp.models.run import Run, finite_mean
from sebapp.models.settings import SETTINGS, Position
from sebapp.physics.constants import Array
from sebapp.sample import open_truth
from sebapp.weather import ALL_FIELDS, WEATHER_FIELDS, Weather

STATISTICS: dict[str, Callable[[Array], float]] = {
    "mean": finite_mean,
    "size": lambda values: finite_mean(np.abs(values)),
    "rms": lambda values: math.sqrt(finite_mean(values**2)),
}


@dataclass(frozen=True)
class StepOutcome:
    """`happened` is the choice that came true, if any. `holds` says whether `why` applies."""

    numbers: Mapping[str, float]
    happened: Prediction | None
    holds: bool


def controls(step: LessonStep, run: str = AFTER) -> dict[str, Any]:
    """Every setting that one of a step's runs fixes. The masks stay as the student has them."""
    return METHOD_DEFAULTS | {n: value for n, value in step.runs[run].items() if n in SETTINGS}


def weather_changes(step: LessonStep, run: str, weather: Weather) -> dict[str, float]:
    """The weather fields that one of a step's runs sets, where the scene's own is `weather`."""
    changes = {name: value for name, value in step.runs[run].items() if name in ALL_FIELDS}
    for name, change in changes.items():
        if isinstance(change, Adjustment):
            field = WEATHER_FIELDS[name]
            if (own := getattr(weather, name)) is None:
                raise SebappError(f"The weather lacks “{field.label}”. Type it under Weather.")
            changes[name] = min(max(own * change.factor + change.offset, field.low), field.high)
    return changes


class Experiment:
    """A step's runs on the scene and weather of `run`. Nothing is computed until it is asked for.

    `moved` is what the student has made of a task's controls, and `season` opens the scene's other
    dates. Whatever the scene cannot feed is refused with a `SebappError` that says why.
    """

    def __init__(
        self,
        step: LessonStep,
        run: Run,
        clicked: Position | None = None,
        *,
        moved: Mapping[str, Any] | None = None,
        season: OpenSeason | None = None,
    ) -> None:
        self.step = step
        self.runs = {
            name: run.replace(**controls(step, name), **weather_changes(step, name, run.weather))
            for name in step.runs
        }
        if own := {name: value for name, value in (moved or {}).items() if name in step.controls}:
            self.runs[AFTER] = self.runs[AFTER].replace(**own)
        self._season = SeasonSums(season, self.runs, step.runs)
        self._clicked = clicked
        self._truth = lru_cache(2)(self._read_truth)
        self._place = lru_cache(None)(self._find_place)

    def _read_truth(self, window: Window) -> xr.Dataset:
        scene = self.runs[BEFORE].scene
        if not scene.attrs["simulated"]:
            raise SebappError(
                "This step compares with the true fluxes, which are known only for a simulated "
                "scene. Open the sample in the Data tab."
            )
        rows, columns = window.slices
        return open_truth(scene.isel(y=rows, x=columns))

    def _find_place(self, name: Place, run: str) -> Region:
        return find_place(self.runs[run], name, self._clicked)

    def _region(self, where: Place, run: str) -> Region:
        """The pixels of a named place. Only the anchors differ from one run to another."""
        return self._place(where, run if where in ANCHORS and run != TRUTH else BEFORE)

    def _layer(self, layer: str, run: str, window: Window) -> Array:
        if layer in SEASON_LAYERS:
            return self._season.values(layer, run, window)
        if run != TRUTH:
            return self.runs[run].values(layer, window)
        true = self._truth(window)[layer].values
        return np.where(self.runs[BEFORE].get(bands.clear, window), true, np.float32("nan"))

    def values(self, field: LessonMap, window: Window) -> Array:
        values = self._layer(field.layer, field.of, window)
        return values - self._layer(field.layer, field.minus, window) if field.minus else values

    def _number(self, value: Value) -> float:
        def at_place(run: str) -> Array:
            region = self._region(value.where, run)
            values = self._layer(value.field.layer, run, region.window)
            if region.land_only:
                land = region.clear(self.runs[BEFORE if run == TRUTH else run])
                return np.where(land, values, np.float32("nan"))
            return values if region.inside is None else values[region.inside]

        layer, of, minus = value.field
        number = STATISTICS[value.statistic](
            at_place(of) - at_place(minus) if minus else at_place(of)
        )
        if math.isnan(number):
            if value.where == "clicked_pixel":
                raise SebappError("The clicked pixel is masked. Click a clear one on the map.")
            raise SebappError(
                f"{layer_info(layer).label} has no value at this step's pixels. Open a clearer "
                "scene."
            )
        return number

    def outcome(self) -> StepOutcome:
        step = self.step
        if any(TRUTH in field[1:] for field in step.fields):
            self._truth(self.runs[BEFORE].overview)  # no other remedy would help, so it comes first
        numbers = {name: self._number(value) for name, value in step.values.items()}
        true = (c for c in step.choices if all(test.holds(numbers) for test in c.when))
        happened = next(true, None)
        fits = all(test.holds(numbers) for test in step.why_needs)
        return StepOutcome(numbers, happened, fits and happened is step.claim)

    def pixels(self, run: str) -> dict[str, Position]:
        """Where the single pixels that the step speaks of lie, in one of its runs."""
        grid = self.runs[BEFORE].grid
        return {
            where if isinstance(where, str) else f"{where[0]:g}, {where[1]:g}": grid.position(
                self._region(where, run).window
            )
            for where in (value.where for value in self.step.values.values())
            if where in PIXELS or not isinstance(where, str)
        }
