"""Reads one [[step]] of a lesson file. Nothing in it is ever run as code."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from typing import Any

from sebapp.engine.layers import LAYERS
from sebapp.lessons.experiment import STATISTICS
from sebapp.lessons.lesson import (
    AFTER,
    BEFORE,
    PLACEHOLDER,
    TRUTH,
    Condition,
    LessonMap,
    LessonStep,
    Prediction,
    Term,
    Value,
)
from sebapp.lessons.places import PLACES
from sebapp.lessons.toml_table import TomlTable
from sebapp.models.changes import split_changes
from sebapp.sample.truth import TRUE_LAYERS

_STEP_KEYS = (
    *("title", "text", "question", "choices", "result", "why"),
    *("before", "set", "runs", "values", "look", "map", "bars", "scatter"),
)
_MOST_CHOICES, _MOST_RUNS, _MOST_VALUES, _MOST_BARS = 6, 4, 20, 8
_NAME = r"[A-Za-z]\w*"
_NUMBER = r"[-+]?(?:\d{1,12}(?:\.\d+)?|\.\d+)"
_TERM = re.compile(rf"({_NUMBER})|(?:({_NUMBER})\s*\*\s*)?({_NAME})")


def _settings(table: TomlTable, key: str, changes: Any) -> dict[str, Any]:
    changes = TomlTable(changes, f"{table.place}, {key}").content
    with table.blaming(key):
        settings, weather = split_changes(changes)
    if weather:
        table.refuse(f"{next(iter(weather))} is weather, which stays the scene's. Remove it.", key)
    return settings


def _runs(step: TomlTable) -> dict[str, dict[str, Any]]:
    before = _settings(step, "before", step.get("before", dict, {}))
    runs = {BEFORE: before, AFTER: before | _settings(step, "set", step.get("set", dict, {}))}
    for name, changes in step.several("runs", dict, 0, _MOST_RUNS).items():
        if name in (*runs, TRUTH):
            step.refuse(f"The name {name} is taken. Choose another.", "runs")
        runs[name] = before | _settings(step, f"runs.{name}", changes)
    return runs


def _field(table: TomlTable, runs: Collection[str]) -> LessonMap:
    known = [*runs, TRUTH]
    field = LessonMap(
        table.name("layer", "layer", LAYERS),
        table.name("of", "run", known, AFTER),
        table.name("minus", "run", known, None),
    )
    if TRUTH in field[1:]:
        table.check_name("layer", "true layer", field.layer, TRUE_LAYERS)
    return field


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
            table.name("where", "place", PLACES, "scene"),
            table.name("statistic", "statistic", STATISTICS, "mean"),
            table.get("label", str, LAYERS[field.layer].info.label),
        )
    return values


def _condition(choice: TomlTable, text: Any, values: Collection[str]) -> Condition:
    """Parse a comparison of numbers and named values.

    "a > 2 * b" gives Condition(smaller=Term(2.0, "b"), larger=Term(1.0, "a")).
    """
    sides = re.split("[<>]", str(text).replace("−", "-"))
    found = [match for side in sides if (match := _TERM.fullmatch(side.strip()))]
    if not len(sides) == len(found) == 2:
        choice.refuse(
            f'{text!r:.60} is not a comparison. Write one such as "a < -0.1" or "a > 2 * b".',
            "when",
        )
    left, right = (
        Term(
            float(number or factor or 1), name and choice.check_name("when", "value", name, values)
        )
        for number, factor, name in (match.groups() for match in found)
    )
    return Condition(left, right) if "<" in text else Condition(right, left)


def _choices(step: TomlTable, values: Collection[str]) -> tuple[tuple[Prediction, ...], Prediction]:
    choices, claims = [], []
    contents = step.several("choices", list, 2, _MOST_CHOICES)
    for number, content in enumerate(contents, 1):
        table = TomlTable(content, f"{step.place}, choice {number}", ("text", "when", "claim"))
        tests = table.content.get("when", [])
        when = [_condition(table, t, values) for t in (tests if type(tests) is list else [tests])]
        is_claim = table.get("claim", bool, False)
        if not when and (is_claim or number < len(contents)):
            table.refuse(
                'when is missing, so nothing would test this choice. Add one such as "a > b"; '
                "only a last choice that is not the claim may do without."
            )
        choices.append(Prediction(table.text("text"), tuple(when)))
        if is_claim:
            claims.append(choices[-1])
    if len({choice.text for choice in choices}) < len(choices):
        step.refuse("Two have the same text. Reword one.", "choices")
    if len(claims) != 1:
        step.refuse("Mark exactly one with claim = true: the one that why explains.", "choices")
    return tuple(choices), claims[0]


def _prose(step: TomlTable, key: str, values: Collection[str]) -> str:
    words = step.text(key)
    for name in PLACEHOLDER.findall(words):
        step.check_name(key, "value", name, values)
    return words


def _bars(step: TomlTable, values: Mapping[str, Value]) -> tuple[str, ...]:
    names = step.several("bars", list, 0, _MOST_BARS)
    bars = tuple(step.check_name("bars", "value", name, values) for name in names)
    if len({LAYERS[values[name].field.layer].info.unit for name in bars}) > 1:
        step.refuse("Bars share one scale. Give values that have the same unit.", "bars")
    return bars


def read_step(content: Any, place: str) -> LessonStep:
    step = TomlTable(content, place, _STEP_KEYS)
    runs = _runs(step)
    values = _values(step, runs)
    choices, claim = _choices(step, values)
    return LessonStep(
        title=step.text("title"),
        text=step.text("text"),
        question=step.text("question"),
        choices=choices,
        claim=claim,
        runs=runs,
        values=values,
        result=_prose(step, "result", values),
        why=_prose(step, "why", values),
        look=step.name("look", "layer", LAYERS, None),
        map=_field(TomlTable(step.get("map", dict), f"{place}, map", LessonMap._fields), runs),
        bars=_bars(step, values),
        scatter=step.get("scatter", bool, False),
    )
