"""Where the student gives a step's answer: a choice, a number or a sentence."""

from __future__ import annotations

import re
from collections.abc import Callable

import panel as pn

from sebapp.errors import SebappError
from sebapp.teaching.answers import MOST_LETTERS, Given
from sebapp.teaching.markup import StepText
from sebapp.ui.parts.components import Choices
from sebapp.ui.parts.widgets import Part, button, entry, text_box

_NUMBER = re.compile(r"([-+]?(?:\d{1,12}(?:[.,]\d*)?|[.,]\d+))\s*(.*)")


def typed_number(typed: str, text: StepText) -> float | None:
    """With a decimal point or comma, and perhaps the step's own unit."""
    if not typed.strip():
        return None
    found = _NUMBER.fullmatch(typed.strip().replace("−", "-"))
    assert text.step.estimate
    if not found or found[2] not in ("", text.unit(text.step.estimate.value)):
        raise SebappError(text.language.say("That is not a number. Type one such as 2.5."))
    return float(found[1].replace(",", "."))


class AnswerForm(Part):
    def __init__(self, submit: Callable[[], None]) -> None:
        super().__init__()
        self._choices = Choices(look="list", sizing_mode="stretch_width", margin=(2, 10))
        self._number = text_box(margin=(2, 10), width=280)
        self._sentence = entry(
            pn.widgets.TextAreaInput, "", rows=4, max_length=MOST_LETTERS, margin=(2, 10)
        )
        self._number.param.watch(lambda _: submit(), "enter_pressed")
        # Two take turns: Bokeh throws if a button is disabled while it is still being drawn.
        self._ready, self._refused = (
            button("", submit, "contained", align="start", margin=(4, 10), disabled=is_off)
            for is_off in (False, True)
        )
        self.allow(True)
        self._layout = pn.Column(
            self._choices, self._number, self._sentence, self._ready, self._refused,
            sizing_mode="stretch_width", styles={"flex": "0 0 auto"},
        )  # fmt: skip

    def allow(self, is_allowed: bool) -> None:
        self.is_allowed = is_allowed
        self._ready.visible, self._refused.visible = is_allowed, not is_allowed

    def set_visible(self, visible: bool) -> None:
        self._layout.visible = visible

    def clear(self) -> None:
        self._choices.value = None
        for box in (self._number, self._sentence):
            box.param.update(value="", value_input="")

    def ask(self, text: StepText) -> None:
        kind, say = text.step.kind, text.language.say
        inputs = {"choice": self._choices, "number": self._number, "sentence": self._sentence}
        for its_kind, each in inputs.items():
            each.param.update(visible=kind == its_kind, label=text.asked_for())
        self._choices.options = {text.own(c.text): n for n, c in enumerate(text.step.choices)}
        self._ready.label = self._refused.label = (
            say("Start the task") if kind == "task" else say("Set the controls and see")
        )

    def given(self, text: StepText) -> Given:
        if text.step.kind == "number":
            return typed_number(self._number.value_input or "", text)
        if text.step.kind == "sentence":
            return (self._sentence.value_input or "").strip()[:MOST_LETTERS] or None
        chosen = self._choices.value
        return None if chosen is None else text.step.choices[chosen].text
