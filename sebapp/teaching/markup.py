"""A step as markup, for the page and for print. Lessons' and students' text is escaped."""

from __future__ import annotations

from collections.abc import Mapping
from html import escape
from typing import Any

from sebapp.export.report.language import Language
from sebapp.lessons import StepOutcome
from sebapp.lessons.lesson import AFTER, BEFORE, PLACEHOLDER, Adjustment
from sebapp.lessons.seasons import DATES, layer_info
from sebapp.models.presets import PRESETS, RECOMMENDED
from sebapp.models.settings import SETTINGS
from sebapp.palettes import FLUX_COLOURS
from sebapp.teaching.answers import Given, Question
from sebapp.teaching.checking import is_right
from sebapp.teaching.wording import unwrapped
from sebapp.weather import ALL_FIELDS, PAST_FIELDS, describe_past

_GREY = "#737f8b"


def _paragraphs(markup: str) -> str:
    return "".join(f"<p>{part}</p>" for part in markup.split("\n\n")).replace(" %", "&nbsp;%")


def quiet(words: str) -> str:
    return words and f'<p class="quiet">{escape(words)}</p>'


def control_label(name: str) -> str:
    """As the page has it."""
    labels = {"dates": "Dates", "follow_rain": "Follow the rain"}
    return labels.get(name) or (SETTINGS.get(name) or ALL_FIELDS[name]).label


def control_value(name: str, value: Any) -> str:
    if name in SETTINGS:
        return SETTINGS[name].describe(value)
    if name in PAST_FIELDS:
        return describe_past(value)
    if name not in ALL_FIELDS:
        return DATES[value] if name == "dates" else "on" if value else "off"
    unit = ALL_FIELDS[name].unit
    if isinstance(value, Adjustment):
        return f"{value.offset:+g} {unit}" if value.offset else f"× {value.factor:g}"
    return "–" if value is None else f"{value:g} {unit}"


def controls_in_words(values: Mapping[str, Any]) -> str:
    return "; ".join(f"{control_label(n)}: {control_value(n, v)}" for n, v in values.items())


class StepText:
    """One step's words in a language. A teacher's own lesson stays as it was written."""

    def __init__(self, question: Question, language: Language) -> None:
        self.question, self.step, self.language = question, question.step, language

    def own(self, text: str) -> str:
        """Some of the lesson's words, as plain text."""
        text = unwrapped(text)
        return self.language.word(text) if self.question.lesson.is_built_in else text

    def unit(self, name: str) -> str:
        unit = layer_info(self.step.values[name].field.layer).unit
        return unit and self.language.word(unit)

    def figure(self, name: str, number: float) -> str:
        value = self.step.values[name]
        signed = value.field.minus is not None and value.statistic == "mean"
        digits = layer_info(value.field.layer).digits
        return f"{self.language.number(number, digits, signed)} {self.unit(name)}".strip()

    def _filled(self, text: str, outcome: StepOutcome) -> str:
        def bold(found: Any) -> str:
            return f"<b>{self.figure(found[1], outcome.numbers[found[1]])}</b>"

        return _paragraphs(PLACEHOLDER.sub(bold, escape(self.own(text))))

    def introduction(self) -> str:
        step, count = self.step, len(self.question.lesson.steps)
        place = self.language.say(
            "Step {number} of {count}", number=self.question.number, count=count
        )
        return (
            f"<h3>{place}</h3><h2>{escape(self.own(step.title))}</h2>"
            f"{_paragraphs(escape(self.own(step.text)))}"
            f'<p class="question">{escape(self.own(step.question))}</p>'
        )

    def asked_for(self) -> str:
        """What the student is to give, as a label."""
        say = self.language.say
        if estimate := self.step.estimate:
            margin = self._typed_number(estimate.value, estimate.tolerance)
            return say("Your number, to within {margin}", margin=margin)
        if names := self.step.controls:
            return say("Your controls: {names}", names=", ".join(map(control_label, names)))
        return say("Your prediction") if self.step.choices else say("Your answer")

    def _typed_number(self, name: str, number: float) -> str:
        return f"{self.language.format('{:g}', number)} {self.unit(name)}".strip()

    def given(self, given: Given) -> str:
        """A student's answer, as plain text."""
        if isinstance(given, Mapping):
            return controls_in_words({n: v for n, v in given.items() if n in self.step.controls})
        if isinstance(given, float):
            estimate = self.step.estimate
            return self._typed_number(estimate.value, given) if estimate else f"{given:g}"
        return self.own(given) if given and self.step.choices else given or ""

    def what_it_sets(self) -> str:
        before, after, changes = self.step.runs[BEFORE], dict(self.step.runs[AFTER]), []
        preset = PRESETS[RECOMMENDED]
        if all(preset.changes.items() <= run.items() for run in (before, after)):
            changes.append(f"Paper preset: {preset.label}")
            after = {name: value for name, value in after.items() if name not in preset.changes}
        for name, value in after.items():
            default = SETTINGS[name].default if name in SETTINGS else None
            start = before.get(name, default)
            is_told = start != value and (name in SETTINGS or start is not None)
            if start != value or value != default:
                arrow = f"{control_value(name, start)} → " if is_told else ""
                changes.append(f"{control_label(name)}: {arrow}{control_value(name, value)}")
        if not changes:
            return self.language.say("In this step: all settings at their defaults.")
        return self.language.say(
            "In this step: {changes}. The rest at their defaults.", changes="; ".join(changes)
        )

    def _means_are_over(self) -> str:
        """What a step's means are over, which a lesson's own words may leave unsaid."""
        step, say = self.step, self.language.say
        quoted = (*PLACEHOLDER.findall(step.result + step.why), *step.bars)
        places = {step.values[name].where for name in quoted}
        whole = {"land": say("the land"), "scene": say("land and water")}
        words = " / ".join(words for place, words in whole.items() if place in places)
        return words and say("Unless a place is named, means are over {places}.", places=words)

    def happened(self, outcome: StepOutcome) -> str:
        """The right answer on this scene, as plain text. A sentence has none."""
        step, say = self.step, self.language.say
        if step.estimate:
            return self.figure(step.estimate.value, outcome.numbers[step.estimate.value])
        if step.kind == "task":
            return say("Solved") if outcome.happened is step.claim else say("Not solved yet")
        if outcome.happened:
            return self.own(outcome.happened.text)
        return say("None of the choices") if step.choices else ""

    def _explanation(self, outcome: StepOutcome) -> str:
        step, say = self.step, self.language.say
        if outcome.holds:
            return self._filled(step.why, outcome)
        if outcome.happened is step.claim or not step.claim:
            words = say("The lesson's explanation does not fit this scene, so it is left out.")
        elif step.kind == "task":
            return ""
        else:
            words = say(
                "The lesson's claim does not hold on this scene. It expected “{claim}”, so its "
                "explanation is left out.",
                claim=self.own(step.claim.text),
            )
        words += " " + say("Can you see on the map what is different here?")
        return f'<div class="notice warning">{escape(words)}</div>'

    def verdict(self, outcome: StepOutcome, given: Given) -> str:
        """What happened, beside the student's answer if there is one."""
        say, kind, said = self.language.say, self.step.kind, self.given(given)
        right = is_right(self.step, outcome, given)
        heading, body = say("What happened"), escape(self.happened(outcome))
        if kind == "sentence":
            heading, body = say("Your answer"), said and f'<div class="words">{escape(said)}</div>'
        elif kind == "task":
            heading, body = body, escape(said)
        elif right:
            heading = say("As you predicted")
        if said and (kind == "number" or (kind == "choice" and not right)):
            predicted = escape(say("You predicted: {answer}", answer=said))
            body += f'<div class="quiet">{predicted}</div>'
        box = f'<div class="verdict{" right" if right else ""}"><h3>{heading}</h3>{body}</div>'
        return (
            f"{body and box}{self._filled(self.step.result, outcome)}"
            f"{quiet(self._means_are_over())}{self._explanation(outcome)}"
        )

    def refusal(self, reason: object) -> str:
        """As plain text."""
        language = self.language
        return f"{language.say('This step cannot be done here.')} {language.word(str(reason))}"

    def bars(self, outcome: StepOutcome) -> str:
        """Bars on one scale, from a common zero."""
        if not self.step.bars:
            return ""
        numbers = [outcome.numbers[name] for name in self.step.bars]
        low = min(0, *numbers)
        reach = (max(0, *numbers) - low) or 1
        rows = []
        for name, height in zip(self.step.bars, numbers, strict=True):
            value = self.step.values[name]
            style = (
                f"left:{(min(height, 0) - low) / reach:.1%};width:{abs(height) / reach:.1%};"
                f"background:{FLUX_COLOURS.get(value.field.layer, _GREY)}"
            )
            rows.append(
                f'<span>{escape(self.own(value.label))}</span><span class="track">'
                f'<i style="{style}"></i><u style="left:{abs(low) / reach:.1%}"></u></span>'
                f"<b>{self.figure(name, height)}</b>"
            )
        return f'<div class="bars">{"".join(rows)}</div>'
