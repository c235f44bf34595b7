"""Lessons on one scene, to print: a worksheet, and a key with that scene's numbers and maps."""

from __future__ import annotations

import base64
import io
from collections.abc import Sequence
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
from PIL import Image

from sebapp.engine.kinds import Choice, Number, Switch
from sebapp.errors import SebappError
from sebapp.export.figures.sheet import rendered
from sebapp.export.report.language import Language
from sebapp.lessons import Experiment, Lesson, LessonStep, StepOutcome
from sebapp.lessons.seasons import OpenSeason
from sebapp.models.run import Run
from sebapp.models.settings import SETTINGS
from sebapp.progress import Progress, reporting
from sebapp.teaching.answers import questions_of
from sebapp.teaching.figure import step_figure
from sebapp.teaching.markup import StepText
from sebapp.teaching.pages import page
from sebapp.weather import WEATHER_FIELDS

_WIDTH = 68  # mm, as in the stylesheet
_TRIES = 61


class Printed(NamedTuple):
    """`solution` is a task's. The figures are a JPEG each, before and after, in base64."""

    text: StepText
    outcome: StepOutcome | None = None
    solution: dict[str, Any] | None = None
    figures: tuple[str, ...] = ()
    refusal: str = ""


class Handout(NamedTuple):
    """`left_out` says which steps the scene cannot feed, and why."""

    worksheet: bytes
    key: bytes
    left_out: list[str]


def _values_to_try(name: str) -> list[Any]:
    setting = SETTINGS.get(name)
    if isinstance(setting, Choice | Switch):
        return list(getattr(setting, "options", (False, True)))
    if setting is None:
        low, high = WEATHER_FIELDS[name].low, WEATHER_FIELDS[name].high
    elif isinstance(setting, Number):
        low, high = setting.bounds
    else:
        return []
    return [float(f"{value:.3g}") for value in np.linspace(low, high, _TRIES)]


def solution(step: LessonStep, run: Run, season: OpenSeason | None) -> dict[str, Any] | None:
    """A value of one of a task's controls that solves it, if a coarse search finds one."""
    for name in step.controls:
        for value in _values_to_try(name):
            try:
                outcome = Experiment(step, run, moved={name: value}, season=season).outcome()
            except SebappError:
                continue
            if outcome.happened is step.claim:
                return {name: value}
    return None


def _jpeg(experiment: Experiment, revealed: bool, language: Language) -> str:
    png = rendered(lambda: step_figure(experiment, revealed, language, _WIDTH), "png")
    image = Image.open(io.BytesIO(png)).convert("RGB").reduce(2)
    image.save(content := io.BytesIO(), "JPEG", quality=88, subsampling=0)
    return base64.b64encode(content.getvalue()).decode()


def _printed(text: StepText, run: Run, season: OpenSeason | None) -> Printed:
    try:
        moved = solution(text.step, run, season)
        experiment = Experiment(text.step, run, moved=moved, season=season)
        outcome = experiment.outcome()
        figures = tuple(_jpeg(experiment, revealed, text.language) for revealed in (False, True))
    except SebappError as error:
        return Printed(text, refusal=str(error))
    return Printed(text, outcome, moved, figures)


def handout(
    lessons: Sequence[Lesson], run: Run, season: OpenSeason | None, language: Language,
    progress: Progress = None,
) -> Handout:  # fmt: skip
    questions = reporting(questions_of(*lessons), progress)
    steps = [_printed(StepText(question, language), run, season) for question in questions]
    if not (possible := [step for step in steps if step.outcome]):
        raise SebappError(f"No step can be done on this scene. {steps[0].refusal}")

    def sheet(printed: list[Printed], is_key: bool) -> bytes:
        by_lesson = [list(own) for _, own in groupby(printed, lambda s: s.text.question.lesson)]
        return page("handout.html", run, language, lessons=by_lesson, is_key=is_key)

    left_out = [f"{s.text.question.key} was left out. {s.refusal}" for s in steps if s.refusal]
    return Handout(sheet(possible, False), sheet(steps, True), left_out)
