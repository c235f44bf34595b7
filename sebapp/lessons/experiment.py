"""One step of a lesson, carried out on a scene."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import xarray as xr

from sebapp.engine.layers import LAYERS
from sebapp.engine.window import Window
from sebapp.errors import SebappError
from sebapp.lessons.lesson import AFTER, BEFORE, TRUTH, LessonMap, LessonStep, Prediction, Value
from sebapp.lessons.places import ANCHORS, PIXELS, find_place
from sebapp.models.layers import bands
from sebapp.models.presets import METHOD_DEFAULTS
from sebapp.models.results.region import Region
from sebapp.models.run import Run, finite_mean
from sebapp.models.settings import Position
from sebapp.physics.constants import Array
from sebapp.sample import open_truth

STATISTICS: dict[str, Callable[[Array], float]] = {
    "mean": finite_mean,
    "size": lambda values: finite_mean(np.abs(values)),
    "rms": lambda values: math.sqrt(finite_mean(values**2)),
}


@dataclass(frozen=True)
class StepOutcome:
    """`happened` is the choice that came true, if any; `holds` says whether it is the claim."""

    numbers: Mapping[str, float]
    happened: Prediction | None
    holds: bool


def controls(step: LessonStep, run: str = AFTER) -> dict[str, Any]:
    """Every setting that one of a step's runs fixes. The masks stay as the student has them."""
    return METHOD_DEFAULTS | dict(step.runs[run])


class Experiment:
    """A step's runs on the scene and weather of `run`. Nothing is computed until it is asked for.

    Whatever the scene cannot feed is refused with a `SebappError` that says why.
    """

    def __init__(self, step: LessonStep, run: Run, clicked: Position | None = None) -> None:
        self.step = step
        self.runs = {name: run.replace(**controls(step, name)) for name in step.runs}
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

    def _find_place(self, name: str, run: str) -> Region:
        return find_place(self.runs[run], name, self._clicked)

    def _region(self, where: str, run: str) -> Region:
        """The pixels of a named place. Only the anchors differ from one run to another."""
        return self._place(where, run if where in ANCHORS and run != TRUTH else BEFORE)

    def _layer(self, layer: str, run: str, window: Window) -> Array:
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
                f"{LAYERS[layer].info.label} has no value at this step's pixels. Open a clearer "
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
        return StepOutcome(numbers, happened, happened is step.claim)

    def pixels(self, run: str) -> dict[str, Position]:
        """Where the single pixels that the step speaks of lie, in one of its runs."""
        grid = self.runs[BEFORE].grid
        return {
            value.where: grid.position(self._region(value.where, run).window)
            for value in self.step.values.values()
            if value.where in PIXELS
        }
