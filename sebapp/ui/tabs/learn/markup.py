"""A step as markup. All of a lesson's text is escaped."""

from __future__ import annotations

import re
from html import escape

from sebapp.engine.layers import LAYERS
from sebapp.lessons import LessonStep, StepOutcome
from sebapp.lessons.lesson import AFTER, BEFORE, PLACEHOLDER, Prediction
from sebapp.models.settings import SETTINGS
from sebapp.palettes import FLUX_COLOURS
from sebapp.ui.parts.charts import INK
from sebapp.ui.parts.widgets import number

_WHOLE_PLACES = {"land": "the land", "scene": "land and water"}


def _paragraphs(markup: str) -> str:
    parts = (" ".join(part.split()) for part in re.split(r"\n\s*\n", markup))
    return "".join(f"<p>{part}</p>" for part in parts).replace(" %", "&nbsp;%")


def _figure(step: LessonStep, outcome: StepOutcome, name: str) -> str:
    value = step.values[name]
    info = LAYERS[value.field.layer].info
    signed = value.field.minus is not None and value.statistic == "mean"
    return f"<b>{number(outcome.numbers[name], info.digits, signed)} {info.unit}".strip() + "</b>"


def _filled(text: str, step: LessonStep, outcome: StepOutcome) -> str:
    return _paragraphs(PLACEHOLDER.sub(lambda name: _figure(step, outcome, name[1]), escape(text)))


def introduction(step: LessonStep, place: int, count: int) -> str:
    return (
        f'<div class="lesson"><h3>Step {place} of {count}</h3><h2>{escape(step.title)}</h2>'
        f'{_paragraphs(escape(step.text))}<p class="question">{escape(step.question)}</p></div>'
    )


def what_it_sets(step: LessonStep, moved: bool) -> str:
    """The settings that a step changes. `moved` adds that the controls have since changed."""
    changes = []
    for name, value in step.runs[AFTER].items():
        setting = SETTINGS[name]
        before = step.runs[BEFORE].get(name, setting.default)
        start = f"{setting.describe(before)} → " if before != value else ""
        if start or value != setting.default:
            changes.append(f"{setting.label}: {start}{setting.describe(value)}")
    words = f"{'; '.join(changes)}. The rest" if changes else "all settings"
    text = f"In this step: {escape(words)} at their defaults."
    if moved:
        text += " The controls now differ; the results below are for this step's settings."
    return f'<p class="quiet">{text}</p>'


def _means_are_over(step: LessonStep) -> str:
    """What a step's means are over, which a lesson's own words may leave unsaid."""
    places = {value.where for value in step.values.values()}
    words = " or ".join(words for place, words in _WHOLE_PLACES.items() if place in places)
    return f'<p class="quiet">Unless a place is named, means are over {words}.</p>' if words else ""


def verdict(step: LessonStep, outcome: StepOutcome, predicted: Prediction | None) -> str:
    """What happened, beside the prediction. The explanation is given only if the claim held."""
    happened = escape(outcome.happened.text) if outcome.happened else "None of the choices"
    is_right = predicted is not None and predicted is outcome.happened
    if predicted and not is_right:
        happened += f'<div class="quiet">You predicted: {escape(predicted.text)}</div>'
    explanation = (
        _filled(step.why, step, outcome)
        if outcome.holds
        else '<div class="notice warning">The lesson\'s claim does not hold on this scene. It '
        f"expected “{escape(step.claim.text)}”, so its explanation is left out. Can you see on the "
        "map what is different here?</div>"
    )
    return (
        f'<div class="lesson" role="status"><div class="verdict{" right" if is_right else ""}">'
        f"<h3>{'As you predicted' if is_right else 'What happened'}</h3>{happened}</div>"
        f"{_filled(step.result, step, outcome)}{_means_are_over(step)}{explanation}</div>"
    )


def bars(step: LessonStep, outcome: StepOutcome) -> str:
    """Bars on one scale, from a common zero."""
    if not step.bars:
        return ""
    numbers = [outcome.numbers[name] for name in step.bars]
    low = min(0, *numbers)
    reach = (max(0, *numbers) - low) or 1
    rows = []
    for name, height in zip(step.bars, numbers, strict=True):
        value = step.values[name]
        style = (
            f"left:{(min(height, 0) - low) / reach:.1%};width:{abs(height) / reach:.1%};"
            f"background:{FLUX_COLOURS.get(value.field.layer, INK)}"
        )
        rows.append(
            f'<span>{escape(value.label)}</span><span class="track"><i style="{style}"></i>'
            f'<u style="left:{abs(low) / reach:.1%}"></u></span>{_figure(step, outcome, name)}'
        )
    return f'<div class="bars">{"".join(rows)}</div>'
