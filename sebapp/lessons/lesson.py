"""What a lesson is made of."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from sebapp.models.settings import Position

BEFORE, AFTER, TRUTH = "before", "after", "truth"
PLACEHOLDER = re.compile(r"\{\s*([^{}]*?)\s*\}")
Place = str | Position
"""A name, or a latitude and a longitude."""


class Adjustment(NamedTuple):
    """A change of a weather field, from whatever the scene's weather has."""

    factor: float = 1
    offset: float = 0


class LessonMap(NamedTuple):
    """A layer of one run, less that of another if `minus` names one."""

    layer: str
    of: str = AFTER
    minus: str | None = None


class Value(NamedTuple):
    """One number that a step quotes: a statistic of a `LessonMap` over a named place."""

    field: LessonMap
    where: Place
    statistic: str
    label: str


class Term(NamedTuple):
    """A number, or a multiple of a named value."""

    factor: float
    name: str | None

    def of(self, numbers: Mapping[str, float]) -> float:
        return self.factor * (numbers[self.name] if self.name else 1)


class Condition(NamedTuple):
    smaller: Term
    larger: Term

    def holds(self, numbers: Mapping[str, float]) -> bool:
        return self.smaller.of(numbers) < self.larger.of(numbers)


class Prediction(NamedTuple):
    """One of a step's choices. What happened is the first whose conditions all hold."""

    text: str
    when: tuple[Condition, ...]


class Estimate(NamedTuple):
    """The value that a step asks for, and how far off a right answer may be."""

    value: str
    tolerance: float


@dataclass(frozen=True, eq=False)
class LessonStep:
    """`runs` holds each run's changes from the defaults; `claim` is the choice that `why` explains.

    `look` is the layer mapped before the prediction, and `map` the field mapped after it.
    A step that asks for a number or a sentence has no choices. A task has two, solved and not, and
    the student moves its `controls`.
    """

    title: str
    text: str
    question: str
    choices: tuple[Prediction, ...]
    claim: Prediction | None
    runs: Mapping[str, Mapping[str, Any]]
    values: Mapping[str, Value]
    result: str
    why: str
    look: str | None
    map: LessonMap
    bars: tuple[str, ...]
    scatter: bool
    why_needs: tuple[Condition, ...] = ()
    estimate: Estimate | None = None
    controls: tuple[str, ...] = ()

    @property
    def kind(self) -> Literal["choice", "number", "sentence", "task"]:
        if self.controls:
            return "task"
        return "choice" if self.choices else "number" if self.estimate else "sentence"

    @property
    def fields(self) -> list[LessonMap]:
        return [self.map, *(value.field for value in self.values.values())]


@dataclass(frozen=True, eq=False)
class Lesson:
    title: str
    steps: tuple[LessonStep, ...]
    name: str = ""  # its file's, without the ending
    is_built_in: bool = False
