"""A student's answers on one scene, as their browser keeps them and as they are handed in."""

from __future__ import annotations

import json
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import PurePath
from typing import Any, NamedTuple

import xarray as xr

from sebapp.errors import SebappError
from sebapp.export.saved import scene_table, tables_of
from sebapp.lessons.lesson import Lesson, LessonStep
from sebapp.models.presets import METHOD_DEFAULTS
from sebapp.models.run import Run
from sebapp.models.settings import Position
from sebapp.version import __version__

FORMAT_VERSION = 1
MOST_BYTES, MOST_LETTERS, MOST_NAME_LETTERS = 4_000_000, 2000, 100
_MOST_ANSWERS = 1500
Given = str | float | Mapping[str, Any] | None
"""A choice's English text, a sentence, a number, a task's controls, or None for no prediction."""


class Question(NamedTuple):
    """A step, with its lesson and its number there, from 1."""

    lesson: Lesson
    number: int

    @property
    def step(self) -> LessonStep:
        return self.lesson.steps[self.number - 1]

    @property
    def key(self) -> str:
        return f"{self.lesson.name}/{self.number}"


def questions_of(*lessons: Lesson) -> list[Question]:
    return [Question(each, n) for each in lessons for n in range(1, len(each.steps) + 1)]


@dataclass(frozen=True)
class Answer:
    """A task has no `first` until it is solved. `inputs` and `clicked` are those of `first`.

    `title` is the step's, and tells if the lesson has changed since. Only a hand-in has `numbers`.
    """

    title: str
    first: Given
    latest: Given
    inputs: Mapping[str, Any]
    clicked: Position | None = None
    numbers: Mapping[str, float] = field(default_factory=dict)

    @property
    def moved(self) -> Mapping[str, Any] | None:
        """A task's controls: as they solved it, or else as they were left."""
        return next((each for each in (self.first, self.latest) if isinstance(each, Mapping)), None)

    @property
    def counted(self) -> Given:
        return self.moved or self.first


@dataclass
class Work:
    """`answers` are by `Question.key`."""

    scene: Mapping[str, Any]
    student: str = ""
    answers: dict[str, Answer] = field(default_factory=dict)

    def answer_to(self, question: Question) -> Answer | None:
        answer = self.answers.get(question.key)
        return answer if answer and answer.title == question.step.title else None


def scene_of(scene: xr.Dataset) -> dict[str, Any]:
    """Which scene this is. The server's paths stay on the server."""
    table = scene_table(scene)
    files = {name: PurePath(table[name]).name for name in ("dem", "landcover") if name in table}
    return {name: table[name] for name in ("id", "time", "simulated", "extent")} | files


def inputs_of(run: Run) -> dict[str, Any]:
    """What a step takes from the student: the weather, and the settings that it does not fix."""
    tables = tables_of(run)
    own = {
        "settings": {k: v for k, v in tables["settings"].items() if k not in METHOD_DEFAULTS},
        "weather": {k: v for k, v in tables["weather"].items() if k != "notes"},
    }
    return dict(json.loads(json.dumps(own)))  # as they will be read back


def to_json(work: Work) -> str:
    """ASCII, and safe inside a page's script element. Equal inputs are written once."""
    inputs: list[Mapping[str, Any]] = []
    for answer in work.answers.values():
        if answer.inputs not in inputs:
            inputs.append(answer.inputs)
    answers = {k: vars(a) | {"inputs": inputs.index(a.inputs)} for k, a in work.answers.items()}
    stamp = {"format_version": FORMAT_VERSION, "sebapp_version": __version__}
    content = stamp | vars(work) | {"answers": answers, "inputs": inputs}
    return json.dumps(content).replace("<", "\\u003c")


def _of_kind(value: Any, *kinds: type) -> Any:
    if type(value) not in kinds or (type(value) is float and not math.isfinite(value)):
        raise ValueError(value)
    return value


def _number(value: Any) -> float:
    return float(_of_kind(value, int, float))


def _given(value: Any) -> Given:
    if isinstance(value, str):
        return value[:MOST_LETTERS]
    return value if value is None or isinstance(value, dict) else _number(value)


def _answer(entry: Any, inputs: list[Any]) -> Answer:
    x, y = entry["clicked"] or (None, None)
    return Answer(
        _of_kind(entry["title"], str),
        _given(entry["first"]),
        _given(entry["latest"]),
        {name: _of_kind(inputs[entry["inputs"]][name], dict) for name in ("settings", "weather")},
        None if x is None else (_number(x), _number(y)),
        {name: _number(number) for name, number in entry["numbers"].items()},
    )


def from_json(text: str) -> Work:
    """Checked for shape. The settings and weather are checked when they are used."""
    try:
        content = json.loads(text)
        if (version := _of_kind(content["format_version"], int)) > FORMAT_VERSION:
            raise SebappError(
                f"Its format_version is {version!r:.20}, and this sebapp reads up to "
                f"{FORMAT_VERSION}. Upgrade sebapp."
            )
        entries, inputs = content["answers"], _of_kind(content["inputs"], list)
        if len(entries) > _MOST_ANSWERS:
            raise SebappError(f"It has over {_MOST_ANSWERS} answers. Ask for it again.")
        _of_kind(content["scene"]["id"], str)
        _west, _south, _east, _north = map(_number, _of_kind(content["scene"]["extent"], list))
        student = _of_kind(content["student"], str)[:MOST_NAME_LETTERS]
        return Work(content["scene"], student, {k: _answer(v, inputs) for k, v in entries.items()})
    except SebappError:
        raise
    except (ValueError, LookupError, TypeError, AttributeError, OverflowError, RecursionError):
        raise SebappError("Its answers are damaged. Ask for it again.") from None
