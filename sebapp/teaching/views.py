"""What a step's map and scatter show, whether on the page or in print."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from sebapp.engine.layers import LayerInfo
from sebapp.export.report.language import Language
from sebapp.lessons import Experiment
from sebapp.lessons.lesson import AFTER, BEFORE, TRUTH, LessonMap
from sebapp.lessons.seasons import layer_info
from sebapp.models.layers import land, optical
from sebapp.models.run import Run
from sebapp.models.settings import Position
from sebapp.physics.constants import Array

_LEAST_REACH = 0.05  # of the layer's own span: a change that is nearly nothing must look so


class StepMap(NamedTuple):
    """Without a `field`, it is true colour. Only a difference has `limits` of its own."""

    title: str
    field: LessonMap | None
    info: LayerInfo
    limits: tuple[float, float] | None
    marks: dict[str, Position]


def _reach(experiment: Experiment, field: LessonMap, least: float) -> float:
    def ends(shown: LessonMap) -> Array:
        values = experiment.values(shown, experiment.runs[BEFORE].overview)
        known = values[np.isfinite(values)]
        return np.percentile(known, [1, 99]) if known.size else np.zeros(2)

    own_span = np.ptp(ends(field._replace(minus=None)))
    return float(max(np.abs(ends(field)).max(), _LEAST_REACH * own_span, least))


def step_map(experiment: Experiment, revealed: bool, language: Language) -> StepMap:
    """Before or after the answer is revealed."""
    step, say = experiment.step, language.say
    names = {
        "green_pixel": say("green pixel"), "bare_pixel": say("bare pixel"),
        "clicked_pixel": say("your pixel"), "cold_anchor": say("cold anchor"),
        "hot_anchor": say("hot anchor"),
    }  # fmt: skip
    pixels = experiment.pixels(AFTER if revealed else BEFORE)
    marks = {names.get(name, name): position for name, position in pixels.items()}
    field = step.map if revealed else LessonMap(step.look, BEFORE) if step.look else None
    if not field:
        return StepMap(say("True colour"), None, LayerInfo("True colour"), None, marks)
    info = layer_info(field.layer)
    runs = {TRUTH: say("simulated truth"), BEFORE: say("before"), AFTER: say("after")}
    label, of = language.word(info.label), runs.get(field.of, field.of)
    if not field.minus:
        title = label if field.of in (BEFORE, AFTER) else f"{label}: {of}"
        return StepMap(title, field, info, None, marks)
    of = say("model") if field.minus == TRUTH and field.of == AFTER else of
    minus = runs.get(field.minus, field.minus)
    reach = _reach(experiment, field, 10.0**-info.digits)
    info = LayerInfo("Difference", unit=info.unit, colours="difference", digits=info.digits)
    title = say("{layer}: {one} minus {other}", layer=label, one=of, other=minus)
    return StepMap(title, field, info, (-reach, reach), marks)


def scatter_points(run: Run) -> tuple[Array, Array]:
    """The albedo and Ts that S-SEBI fits its edges to."""
    pixels = run.get(land.land)
    return run.get(optical.albedo).ravel()[pixels.places], pixels.ts
