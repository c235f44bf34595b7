"""What a lesson is made of."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

BEFORE, AFTER, TRUTH = "before", "after", "truth"
PLACEHOLDER = re.compile(r"\{\s*([^{}]*?)\s*\}")


class LessonMap(NamedTuple):
    """A layer of one run, less that of another if `minus` names one."""

    layer: str
    of: str = AFTER
    minus: str | None = None


class Value(NamedTuple):
    """One number that a step quotes: a statistic of a `LessonMap` over a named place."""

    field: LessonMap
    where: str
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


@dataclass(frozen=True, eq=False)
class LessonStep:
    """`runs` holds each run's changes from the defaults; `claim` is the choice that `why` explains.

    `look` is the layer mapped before the prediction, and `map` the field mapped after it.
    """

    title: str
    text: str
    question: str
    choices: tuple[Prediction, ...]
    claim: Prediction
    runs: Mapping[str, Mapping[str, Any]]
    values: Mapping[str, Value]
    result: str
    why: str
    look: str | None
    map: LessonMap
    bars: tuple[str, ...]
    scatter: bool

    @property
    def fields(self) -> list[LessonMap]:
        return [self.map, *(value.field for value in self.values.values())]


@dataclass(frozen=True, eq=False)
class Lesson:
    title: str
    steps: tuple[LessonStep, ...]
    name: str = ""  # its file's, without the ending
