"""What a table leaves open, as questions with a button an answer, and how it was read."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from html import escape
from typing import TYPE_CHECKING

import panel as pn

from sebapp.errors import OptionNeeded
from sebapp.io.tables.parse.ambiguity import ChoiceNeeded, LayoutNeeded
from sebapp.io.tables.report import columns_to_show
from sebapp.io.tables.time.guess_utc_offset import ClockNeeded
from sebapp.remarks import Remark
from sebapp.ui.parts.widgets import Html, Notice, Part, button

if TYPE_CHECKING:
    import pandas as pd

Answer = tuple[str, str]
"""A reader option and its value."""

_WORDS = {"true": "Yes", "false": "No", "": "None of these"}
_MOST_COLUMNS = 60
_BETWEEN_WORDS = 'style="overflow-wrap:break-word"'


def _label(question: OptionNeeded, answer: str) -> str:
    if question.option == "utc_offset":
        return f"UTC{float(answer):+g}".replace("-", "−").removesuffix("+0")
    if question.option == "stamp":
        return "Each row is of its one day"
    if isinstance(question, ChoiceNeeded):
        answer = answer.removeprefix(question.prefix)
    return _WORDS.get(answer, answer)


def _words(question: OptionNeeded) -> str:
    """A question as the page asks it. Where buttons answer, the remedy for scripts is left out."""
    if isinstance(question, ClockNeeded):
        return f"{question.file}: {question.question}"
    if isinstance(question, LayoutNeeded):
        return f"{question.cause} {question.remedy}"
    cause = question.cause if isinstance(question, ChoiceNeeded) else str(question)
    return f"{cause} {question.question}"


def _first_lines(question: LayoutNeeded) -> Html:
    width = max(len(row) for _, row in question.lines)
    head = "".join(f'<th scope="col">{at + 1}</th>' for at in range(min(width, _MOST_COLUMNS)))
    body = "".join(
        f'<tr><th scope="row">{number}</th>'
        f"{''.join(f'<td>{escape(cell)}</td>' for cell in row[:_MOST_COLUMNS])}</tr>"
        for number, row in question.lines
    )
    label = "Its first lines, as they were split"
    return Html(
        f'<h3>{label}</h3><div class="first-lines" tabindex="0" role="region" aria-label="{label}">'
        f'<table><tr><th scope="col">Line</th>{head}</tr>{body}</table></div>',
        margin=(4, 8),
    )


def unit_choices(doubt: Remark, answer: Callable[[list[Answer]], None]) -> pn.Row:
    """A warning on an assumed unit, with a button for that unit and one for the other."""
    said = doubt.arguments
    words = (
        f"{said['column']!r} states no unit, and {said['unit']} was assumed. "
        f"In {said['other']}, {said['stake']}."
    )
    buttons = (
        button(
            f"It is in {unit}",
            partial(answer, [("units", f"{said['quantity']}:{unit}")]),
            "outlined",
        )
        for unit in (said["unit"], said["other"])
    )
    text = Html(
        f'<div class="notice warning" role="status">{escape(words)}</div>', align="center",
        margin=(0, 8), styles={"flex": "1 1 320px"},
    )  # fmt: skip
    return pn.Row(text, *buttons, sizing_mode="stretch_width", styles={"flex-wrap": "wrap"})


class Questions(Part):
    """A notice and a row of buttons for each question. A click passes its answers to `answer`."""

    def __init__(self, answer: Callable[[list[Answer]], None]) -> None:
        super().__init__()
        self._answer = answer
        self._layout = pn.Column(sizing_mode="stretch_width")

    def _button(self, label: str, answers: list[Answer], proposed: bool) -> pn.viewable.Viewable:
        look = "contained" if proposed else "outlined"
        action = partial(self._answer, answers)
        return button(label, action, variant=look)

    def ask(self, asked: OptionNeeded | None) -> None:
        questions = asked.questions if asked else ()
        parts: list[pn.viewable.Viewable] = []
        for question in questions:
            parts.append(notice := Notice())
            notice.warning(_words(question))
            if isinstance(question, LayoutNeeded) and question.lines:
                parts.append(_first_lines(question))
            buttons = [
                self._button(
                    ("Use " if answer == question.proposal else "") + _label(question, answer),
                    [(question.option, answer)],
                    answer == question.proposal,
                )
                for answer in question.choices or filter(None, [question.proposal])
            ]
            if buttons:
                parts.append(pn.FlexBox(*buttons, margin=(0, 6), sizing_mode="stretch_width"))
        if len(proposals := [(q.option, q.proposal) for q in questions if q.proposal]) > 1:
            parts.append(pn.Row(self._button("Use all proposals", proposals, True), margin=6))
        self._layout.objects = parts


def read_as_markup(table: pd.DataFrame) -> str:
    """A table for `Html`. Its cells come from the user's file, so all are escaped."""
    lines = columns_to_show(table)
    head = "".join(f'<th scope="col" {_BETWEEN_WORDS}>{c.capitalize()}</th>' for c in lines)
    rows = (
        "".join(f"<td {_BETWEEN_WORDS}>{escape(cell or '–')}</td>" for cell in line)
        for line in lines.itertuples(index=False)
    )
    body = "".join(f"<tr>{row}</tr>" for row in rows)
    return f'<h3>Read as</h3><table aria-label="Read as"><tr>{head}</tr>{body}</table>'
