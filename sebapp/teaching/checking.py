"""Works out what happened in each step that a student answered, and whether they were right."""

from __future__ import annotations

import json
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from sebapp.errors import SebappError
from sebapp.export.saved import Saved
from sebapp.lessons import Experiment, Lesson, LessonStep, StepOutcome
from sebapp.lessons.seasons import OpenSeason
from sebapp.models.run import Run
from sebapp.teaching.answers import Answer, Given, Question, Work, questions_of
from sebapp.weather import Weather


def is_right(step: LessonStep, outcome: StepOutcome, given: Given) -> bool | None:
    """None where no machine can say: of a sentence, or when none of the choices came true."""
    if step.kind == "task":
        return outcome.happened is step.claim
    if step.estimate:
        true = outcome.numbers[step.estimate.value]
        return isinstance(given, float) and abs(given - true) <= step.estimate.tolerance
    return given == outcome.happened.text if outcome.happened else None


class Checked(NamedTuple):
    """`outcome` is None if the step cannot be done, and `refusal` then says why."""

    question: Question
    answer: Answer
    outcome: StepOutcome | None
    refusal: str = ""

    @property
    def is_right(self) -> bool | None:
        outcome = self.outcome
        return is_right(self.question.step, outcome, self.answer.counted) if outcome else None


class AnswerChecker:
    """For the answers on the scene of `run`. What several students share is worked out once."""

    def __init__(self, lessons: Sequence[Lesson], run: Run, season: OpenSeason | None) -> None:
        self.run, self._season = run, season
        self._questions = questions_of(*lessons)
        self._outcomes: dict[str, StepOutcome] = {}

    def run_of(self, answer: Answer) -> Run:
        saved, run = Saved.from_tables(answer.inputs, "The answer"), self.run
        weather = saved.weather or Weather()
        return Run(run.scene, weather, saved.settings, grid=run.grid, cache=run.cache.fork())

    def _outcome(self, question: Question, answer: Answer) -> StepOutcome:
        step = question.step
        moved = answer.moved
        key = json.dumps([question.key, answer.inputs, answer.clicked, moved])
        if key not in self._outcomes:
            run = self.run_of(answer)
            experiment = Experiment(step, run, answer.clicked, moved=moved, season=self._season)
            self._outcomes[key] = experiment.outcome()
        return self._outcomes[key]

    def check(self, work: Work) -> Iterator[Checked]:
        """In the order of the lessons. An answer to a step that is not among them is left out."""
        for question in self._questions:
            if answer := work.answer_to(question):
                try:
                    yield Checked(question, answer, self._outcome(question, answer))
                except SebappError as error:
                    yield Checked(question, answer, None, str(error))
