"""The file that a student hands in: a page to read, with the answers inside for `marks`."""

from __future__ import annotations

import re
from dataclasses import replace
from html.parser import HTMLParser
from pathlib import Path

from sebapp.errors import SebappError
from sebapp.export.report.language import Language
from sebapp.io.files.limits import size_in_words
from sebapp.io.files.text import to_text
from sebapp.models.changes import non_default
from sebapp.models.run import Run
from sebapp.teaching.answers import MOST_BYTES, Work, from_json, to_json
from sebapp.teaching.checking import AnswerChecker
from sebapp.teaching.markup import StepText, controls_in_words
from sebapp.teaching.pages import page

ELEMENT = "sebapp-answers"


def file_name(student: str) -> str:
    """Such as "lessons-Ana_Lúcia.html"."""
    return "-".join(filter(None, ["lessons", "_".join(re.findall(r"\w+", student))[:50]])) + ".html"


def _inputs_in_words(run: Run) -> str:
    known = {name: value for name, value in run.weather.to_dict().items() if value is not None}
    return controls_in_words(non_default(run.settings) | known)


def hand_in(work: Work, checker: AnswerChecker, language: Language) -> bytes:
    checked = list(checker.check(work))
    answers, rows = dict(work.answers), []
    inputs: list[str] = []
    for each in checked:
        words = ""
        if each.outcome:
            answers[each.question.key] = replace(each.answer, numbers=each.outcome.numbers)
            if (words := _inputs_in_words(checker.run_of(each.answer))) not in inputs:
                inputs.append(words)
        rows.append((each, StepText(each.question, language), words and inputs.index(words) + 1))
    return page(
        "hand_in.html", checker.run, language, work=work, rows=rows, inputs=inputs,
        element=ELEMENT, answers=to_json(replace(work, answers=answers)),
    )  # fmt: skip


class _AnswersFinder(HTMLParser):
    found, _is_inside = "", False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self._is_inside = tag == "script" and ("id", ELEMENT) in attrs

    def handle_endtag(self, tag: str) -> None:
        self._is_inside = False

    def handle_data(self, data: str) -> None:
        self.found += data if self._is_inside else ""


def read_hand_in(path: Path) -> Work:
    """An error does not name the file."""
    try:
        with path.open("rb") as stream:
            content = stream.read(MOST_BYTES + 1)
    except OSError as error:
        raise SebappError(f"It cannot be read: {error.strerror}. Copy it again.") from None
    if content.startswith(b"PK"):
        raise SebappError("It is a zip or an office file. Unpack it, or ask for the .html file.")
    if len(content) > MOST_BYTES:
        raise SebappError(f"It is over {size_in_words(MOST_BYTES)}. Ask for the .html file.")
    finder = _AnswersFinder()
    try:
        finder.feed(to_text(content))
    except (AssertionError, ValueError):  # the parser's answers to bytes that are no page
        finder.found = ""
    if not finder.found:
        raise SebappError("It holds no answers. Ask for the .html file that Hand in saved.")
    return from_json(finder.found)
