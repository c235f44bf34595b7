"""Reads the runs of a step: what each changes in the settings, the weather and the season."""

from __future__ import annotations

import re
from typing import Any

from sebapp.lessons.lesson import AFTER, BEFORE, TRUTH, Adjustment
from sebapp.lessons.seasons import DATES
from sebapp.lessons.toml_table import TomlTable
from sebapp.models.changes import split_changes
from sebapp.weather import WEATHER_FIELDS, Weather

NUMBER = r"[-+]?(?:\d{1,12}(?:\.\d+)?|\.\d+)"
_ADJUSTMENT = re.compile(rf"\s*([-+*])\s*({NUMBER})\s*")
_MOST_RUNS = 4


def _weather_change(table: TomlTable, name: str, value: Any) -> Any:
    if name not in WEATHER_FIELDS or not isinstance(value, str):
        with table.blaming(""):
            return getattr(Weather(**{name: value}), name)
    if not (found := _ADJUSTMENT.fullmatch(value.replace("−", "-").replace("×", "*"))):
        table.refuse(
            f"{name} cannot be {value!r:.60}. Give a number in {WEATHER_FIELDS[name].unit}, or a "
            'change such as "* 2", "+ 3" or "- 3".'
        )
    sign, size = found[1], float(found[2])
    return Adjustment(size) if sign == "*" else Adjustment(offset=size if sign == "+" else -size)


def _changes(step: TomlTable, key: str, content: Any) -> dict[str, Any]:
    table = TomlTable(content, f"{step.place}, {key}")
    season = {
        "dates": table.name("dates", "choice of dates", DATES, None),
        "follow_rain": table.get("follow_rain", bool, None),
    }
    with step.blaming(key):
        changes, weather = split_changes({n: v for n, v in content.items() if n not in season})
    changes |= {name: _weather_change(table, name, value) for name, value in weather.items()}
    return changes | {name: value for name, value in season.items() if value is not None}


def read_runs(step: TomlTable) -> dict[str, dict[str, Any]]:
    before = _changes(step, "before", step.get("before", dict, {}))
    runs = {BEFORE: before, AFTER: before | _changes(step, "set", step.get("set", dict, {}))}
    for name, changes in step.several("runs", dict, 0, _MOST_RUNS).items():
        if name in (*runs, TRUTH):
            step.refuse(f"The name {name} is taken. Choose another.", "runs")
        runs[name] = before | _changes(step, f"runs.{name}", changes)
    return runs
