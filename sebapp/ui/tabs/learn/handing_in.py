"""The student's name, and the file that they hand in."""

from __future__ import annotations

import copy
import tempfile
from collections.abc import Callable, Sequence
from html import escape
from pathlib import Path

import panel as pn

from sebapp.export.report.language import Language
from sebapp.lessons import Lesson
from sebapp.teaching.answers import MOST_NAME_LETTERS, questions_of
from sebapp.teaching.checking import AnswerChecker
from sebapp.teaching.markup import StepText, quiet
from sebapp.ui.parts.components import Dialog
from sebapp.ui.parts.download import Download
from sebapp.ui.parts.widgets import Html, Notice, Part, button, line, text_box
from sebapp.ui.state.background import Worker
from sebapp.ui.state.store import Store
from sebapp.ui.tabs.learn.answer_book import AnswerBook


class HandingIn(Part):
    def __init__(
        self, store: Store, book: AnswerBook, lessons: Sequence[Lesson],
        checker: Callable[[], AnswerChecker], language: Callable[[], Language],
    ) -> None:  # fmt: skip
        super().__init__()
        self._store, self._book, self._lessons = store, book, lessons
        self._checker, self._language = checker, language
        self._summary, self._notice = Html(margin=(0, 6)), Notice()
        self._name = text_box(max_length=MOST_NAME_LETTERS)
        self._name.param.watch(lambda event: book.sign(event.new), "value")
        self._save = button("", self._make, "contained", "download")
        self._forget, self._is_sure = button("", self._forget_if_sure), False
        self._download = Download(lambda _: self._notice.info(self._language().say("Saved.")))
        self._worker: Worker[Path] = Worker(
            store, self._download.send, lambda error: self._notice.error(str(error))
        )
        buttons = line(self._save, pn.HSpacer(), self._forget, sizing_mode="stretch_width")
        body = pn.Column(
            self._summary, self._name, buttons, self._notice, self._download,
            sizing_mode="stretch_width",
        )  # fmt: skip
        self._dialog = Dialog(label=language().say("Hand in"), body=body, margin=0)
        self._layout = pn.Column(self._dialog, margin=0)
        self._describe()

    def reopen(self) -> None:
        self._describe()
        self._dialog.param.update(
            label=self._language().say("Hand in"), openings=self._dialog.openings + 1
        )

    def _describe(self) -> None:
        language, work, items = self._language(), self._book.work, []
        say = language.say
        for lesson in self._lessons:
            questions = questions_of(lesson)
            if done := sum(work.answer_to(each) is not None for each in questions):
                count = say("{done} of {count} steps", done=done, count=len(questions))
                items.append(f"{StepText(questions[0], language).own(lesson.title)}: {count}")
        listed = "".join(f"<li>{escape(item)}</li>" for item in items)
        held = (
            say("The file holds your answers on this scene:")
            if items
            else say("You have not answered a step on this scene yet.")
        )
        caution = say(
            "Each prediction is as first made. This is for homework: it is no proof against "
            "cheating."
        )
        kept = say("Your answers are kept in this browser only.")
        self._summary.text = (
            f'<div lang="{language.code}"><p>{escape(held)}</p><ul>{listed}</ul>'
            f"{quiet(f'{caution} {kept}')}</div>"
        )
        self._name.param.update(
            label=say("Your name"), value=work.student, value_input=work.student
        )
        self._save.param.update(label=say("Download the file"), disabled=not items)
        self._forget.label, self._is_sure = say("Forget my answers"), False
        self._notice.clear()

    def _forget_if_sure(self) -> None:
        if self._is_sure:
            self._book.forget()
            self._describe()
        else:
            self._is_sure = True
            self._notice.warning(self._language().say("Press it again to erase them for good."))

    def _make(self) -> None:
        from sebapp.teaching.hand_in import file_name, hand_in

        language, uploads = self._language(), self._store.uploads
        self._book.sign(self._name.value_input or "")
        if not self._book.work.student:
            self._notice.error(language.say("Type your name first."))
            return
        work, checker = copy.deepcopy(self._book.work), self._checker()

        def write() -> Path:
            content = hand_in(work, checker, language)
            path = Path(tempfile.mkdtemp(dir=uploads), file_name(work.student))
            path.write_bytes(content)
            return path

        self._notice.info(language.say("Making the file…"))
        self._worker.request(write)
