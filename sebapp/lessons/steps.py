"""Reads one [[step]] of a lesson file. Nothing in it is ever run as code."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from typing import Any

from sebapp.engine.layers import LAYERS
from sebapp.lessons.experiment import STATISTICS
from sebapp.lessons.lesson import (
    AFTER,
    PLACEHOLDER,
    TRUTH,
    Condition,
    Estimate,
    LessonMap,
    LessonStep,
    Place,
    Prediction,
    Term,
    Value,
)
from sebapp.lessons.places import PLACES
from sebapp.lessons.runs import NUMBER, read_runs
from sebapp.lessons.seasons import SEASON_LAYERS, layer_info
from sebapp.lessons.toml_table import TomlTable
from sebapp.models.presets import METHOD_DEFAULTS
from sebapp.sample.truth import TRUE_LAYERS
from sebapp.weather import ALL_FIELDS, WEATHER_FIELDS

_ASKING = ("choices", "number", "sentence", "task")
_STEP_KEYS = (
    *("title", "text", "question", *_ASKING, "result", "why", "why_needs"),
    *("before", "set", "runs", "values", "look", "map", "bars", "scatter"),
)
_LAYERS = (*LAYERS, *SEASON_LAYERS)
_MOST_CHOICES, _MOST_VALUES, _MOST_BARS, _MOST_CONTROLS = 6, 20, 8, 8
SOLVED, UNSOLVED = "Solved", "Not solved yet"
_NAME = r"[A-Za-z]\w*"
_TERM = re.compile(rf"({NUMBER})|(?:({NUMBER})\s*\*\s*)?({_NAME})")


def _field(table: TomlTable, runs: Collection[str]) -> LessonMap:
    known = [*runs, TRUTH]
    field = LessonMap(
        table.name("layer", "layer", _LAYERS),
        table.name("of", "run", known, AFTER),
        table.name("minus", "run", known, None),
    )
    if TRUTH in field[1:]:
        table.check_name("layer", "true layer", field.layer, TRUE_LAYERS)
    return field


def _place(value: TomlTable) -> Place:
    if not isinstance(where := value.content.get("where"), list):
        return str(value.name("where", "place", PLACES, "scene"))
    are_numbers = len(where) == 2 and all(type(part) in (int, float) for part in where)
    if not (are_numbers and abs(where[0]) <= 90 and abs(where[1]) <= 180):
        value.refuse(f"It cannot be {where!r:.60}. Give [latitude, longitude] in degrees.", "where")
    return float(where[0]), float(where[1])


def _values(step: TomlTable, runs: Collection[str]) -> dict[str, Value]:
    values = {}
    for name, content in step.several("values", dict, 1, _MOST_VALUES).items():
        keys = (*LessonMap._fields, "where", "statistic", "label")
        table = TomlTable(content, f"{step.place}, values.{name:.60}", keys)
        if not re.fullmatch(_NAME, name):
            table.refuse("Name it with letters, digits and _, starting with a letter.")
        field = _field(table, runs)
        values[name] = Value(
            field,
            _place(table),
            table.name("statistic", "statistic", STATISTICS, "mean"),
            table.get("label", str, layer_info(field.layer).label),
        )
    return values


def _condition(table: TomlTable, key: str, text: Any, values: Collection[str]) -> Condition:
    """Parse a comparison of numbers and named values.

    "a > 2 * b" gives Condition(smaller=Term(2.0, "b"), larger=Term(1.0, "a")).
    """
    sides = re.split("[<>]", str(text).replace("−", "-"))
    found = [match for side in sides if (match := _TERM.fullmatch(side.strip()))]
    if not len(sides) == len(found) == 2:
        table.refuse(
            f'{text!r:.60} is not a comparison. Write one such as "a < -0.1" or "a > 2 * b".',
            key,
        )
    left, right = (
        Term(float(number or factor or 1), name and table.check_name(key, "value", name, values))
        for number, factor, name in (match.groups() for match in found)
    )
    return Condition(left, right) if "<" in text else Condition(right, left)


def _conditions(table: TomlTable, key: str, values: Collection[str]) -> tuple[Condition, ...]:
    tests = table.content.get(key, [])
    return tuple(
        _condition(table, key, t, values) for t in (tests if type(tests) is list else [tests])
    )


def _choices(step: TomlTable, values: Collection[str]) -> tuple[tuple[Prediction, ...], Prediction]:
    choices, claims = [], []
    contents = step.several("choices", list, 2, _MOST_CHOICES)
    for number, content in enumerate(contents, 1):
        table = TomlTable(content, f"{step.place}, choice {number}", ("text", "when", "claim"))
        when = _conditions(table, "when", values)
        is_claim = table.get("claim", bool, False)
        if not when and (is_claim or number < len(contents)):
            table.refuse(
                'when is missing, so nothing would test this choice. Add one such as "a > b"; '
                "only a last choice that is not the claim may do without."
            )
        choices.append(Prediction(table.text("text"), when))
        if is_claim:
            claims.append(choices[-1])
    if len({choice.text for choice in choices}) < len(choices):
        step.refuse("Two have the same text. Reword one.", "choices")
    if len(claims) != 1:
        step.refuse("Mark exactly one with claim = true: the one that why explains.", "choices")
    return tuple(choices), claims[0]


def _estimate(step: TomlTable, values: Collection[str]) -> Estimate:
    table = TomlTable(step.content["number"], f"{step.place}, number", Estimate._fields)
    if not 0 < (tolerance := table.get("tolerance", float)) < 1e9:
        table.refuse("Give a number above 0, in the value's unit.", "tolerance")
    return Estimate(table.name("value", "value", values), float(tolerance))


def _task(step: TomlTable, values: Collection[str]) -> dict[str, Any]:
    table = TomlTable(step.content["task"], f"{step.place}, task", ("goal", "controls"))
    if "set" in step.content:
        step.refuse("In a task, the student sets the controls. Move this to before.", "set")
    if not (goal := _conditions(table, "goal", values)):
        table.refuse('goal is missing. Add one such as ["et > 4.1", "et < 4.5"].')
    known, solved = [*METHOD_DEFAULTS, *WEATHER_FIELDS], Prediction(SOLVED, goal)
    names = table.several("controls", list, 1, _MOST_CONTROLS)
    return {
        "choices": (solved, Prediction(UNSOLVED, ())),
        "claim": solved,
        "controls": tuple(table.check_name("controls", "control", name, known) for name in names),
    }


def _asking(step: TomlTable, values: Collection[str]) -> dict[str, Any]:
    """The fields of a `LessonStep` that say what the student is to give."""
    given = [key for key in _ASKING if step.content.get(key, False) is not False]
    if len(given) != 1:
        step.refuse(f"Give exactly one of {', '.join(_ASKING)}: what the student answers with.")
    if given == ["task"]:
        return _task(step, values)
    step.get("sentence", bool, False)
    choices, claim = _choices(step, values) if given == ["choices"] else ((), None)
    estimate = _estimate(step, values) if given == ["number"] else None
    return {"choices": choices, "claim": claim, "estimate": estimate}


def _check_season(table: TomlTable, step: LessonStep) -> None:
    """Refuse the changes that would do nothing."""
    changed = {name for changes in step.runs.values() for name in changes}.union(step.controls)
    layers = {step.look, *(field.layer for field in step.fields)}
    if layers.isdisjoint(SEASON_LAYERS):
        if idle := sorted(changed & {"dates", "follow_rain"}):
            table.refuse(f"{idle[0]} changes only {' and '.join(SEASON_LAYERS)}. Remove it.")
    elif weather := sorted(changed.intersection(ALL_FIELDS)):
        table.refuse(f"{weather[0]} is one day's weather, and a season has its own. Remove it.")


def _prose(step: TomlTable, key: str, values: Collection[str]) -> str:
    words = step.text(key)
    for name in PLACEHOLDER.findall(words):
        step.check_name(key, "value", name, values)
    return words


def _bars(step: TomlTable, values: Mapping[str, Value]) -> tuple[str, ...]:
    names = step.several("bars", list, 0, _MOST_BARS)
    bars = tuple(step.check_name("bars", "value", name, values) for name in names)
    if len({layer_info(values[name].field.layer).unit for name in bars}) > 1:
        step.refuse("Bars share one scale. Give values that have the same unit.", "bars")
    return bars


def read_step(content: Any, place: str) -> LessonStep:
    step = TomlTable(content, place, _STEP_KEYS)
    runs = read_runs(step)
    values = _values(step, runs)
    found = LessonStep(
        title=step.text("title"),
        text=step.text("text"),
        question=step.text("question"),
        **_asking(step, values),
        runs=runs,
        values=values,
        result=_prose(step, "result", values),
        why=_prose(step, "why", values),
        why_needs=_conditions(step, "why_needs", values),
        look=step.name("look", "layer", _LAYERS, None),
        map=_field(TomlTable(step.get("map", dict), f"{place}, map", LessonMap._fields), runs),
        bars=_bars(step, values),
        scatter=step.get("scatter", bool, False),
    )
    _check_season(step, found)
    return found
