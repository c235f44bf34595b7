"""The student's answers on the open scene, in step with what their browser keeps."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import xarray as xr

from sebapp.errors import SebappError
from sebapp.teaching.answers import (
    FORMAT_VERSION,
    MOST_NAME_LETTERS,
    Answer,
    Question,
    Work,
    from_json,
    scene_of,
    to_json,
)
from sebapp.ui.parts.kept_in_browser import KeptInBrowser


class AnswerBook:
    """`changed` is called when the browser has spoken."""

    def __init__(self, scene: xr.Dataset, changed: Callable[[], None]) -> None:
        self.browser = KeptInBrowser(self._receive, self._fail)
        self.work = Work({})
        self.is_refused = self.was_damaged = self._is_read = False
        self._changed = changed
        self.turn_to(scene)

    def turn_to(self, scene: xr.Dataset) -> None:
        """Each scene, and each crop of one, has answers of its own."""
        table = scene_of(scene)
        self.work.scene, key = (
            table,
            f"sebapp-answers-{FORMAT_VERSION} {table['id']} {table['extent']}",
        )
        if key != self.browser.key:
            self.work, self._is_read = Work(table, self.work.student), False
            self.browser.key = key

    def _receive(self, text: str) -> None:
        self.was_damaged, stored = False, Work({})
        try:
            stored = from_json(text) if text else stored
        except SebappError:
            self.was_damaged = True
        early = {} if self._is_read else self.work.answers  # given before the browser had spoken
        student = stored.student or ("" if self._is_read else self.work.student)
        self.work, self._is_read = Work(self.work.scene, student, early | stored.answers), True
        if early:
            self._keep()
        self._changed()

    def _fail(self) -> None:
        self.is_refused = True
        self._changed()

    def _keep(self) -> None:
        if self._is_read:
            self.browser.keep(to_json(self.work))

    def record(self, question: Question, answer: Answer) -> None:
        """The first answer stands. A task's is the one that first solved it."""
        earlier = self.work.answer_to(question)
        if earlier and (earlier.first is not None or not question.step.controls):
            answer = replace(earlier, latest=answer.latest)
        if answer != earlier:
            self.work.answers[question.key], self.was_damaged = answer, False
            self._keep()

    def sign(self, student: str) -> None:
        if (student := student.strip()[:MOST_NAME_LETTERS]) != self.work.student:
            self.work.student = student
            self._keep()

    def forget(self) -> None:
        self.work = Work(self.work.scene)
        self._keep()
        self._changed()
