"""Changes to settings and weather, given by name, as values or as text."""

import dataclasses
from collections.abc import Mapping
from typing import Any

from sebapp.errors import SebappError, unknown_name
from sebapp.models import presets
from sebapp.models.settings import SETTINGS, Settings
from sebapp.weather import ALL_FIELDS, PAST_FIELDS, Weather

SHORTHANDS = ("preset", "endmember_group")
NAMES = (*SETTINGS, *ALL_FIELDS, *SHORTHANDS)


def split_changes(changes: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """The checked settings, with shorthands spelt out, and the weather fields."""
    settings, weather = {}, {}
    for name, value in presets.expand(changes).items():
        if name in SETTINGS:
            settings[name] = SETTINGS[name].check(name, value)
        elif name in ALL_FIELDS:
            weather[name] = value
        else:
            raise SebappError(unknown_name("setting", name, NAMES))
    return settings, weather


def parse_change(name: str, text: str) -> Any:
    """The value that `text` spells for a setting, a weather field or a shorthand."""
    if name in SETTINGS:
        return SETTINGS[name].parse(name, text)
    if name in SHORTHANDS:
        presets.expand({name: text})
        return text
    if name not in ALL_FIELDS:
        raise SebappError(unknown_name("setting", name, NAMES))
    if text.strip().lower() in ("", "none"):
        return None
    try:
        if name in PAST_FIELDS:
            return tuple(map(float, text.strip("()[], ").split(",")))
        return float(text)
    except ValueError:
        what = "a list, oldest day first, of numbers" if name in PAST_FIELDS else "a number"
        raise SebappError(
            f"{name} cannot be {text!r:.60}. Give {what} in {ALL_FIELDS[name].unit}, with a "
            "decimal point."
        ) from None


def non_default(settings: Settings) -> dict[str, Any]:
    """The settings that differ from their defaults."""
    return {name: v for name, v in vars(settings).items() if v != SETTINGS[name].default}


def typed_over(weather: Weather, opened: Weather) -> list[str]:
    """The names of the fields in which `weather` differs from the weather that was `opened`."""
    return [
        name
        for name in ALL_FIELDS
        if getattr(weather, name) != getattr(opened, name)
        or (name in weather.grids) != (name in opened.grids)
    ]


def restore_field(weather: Weather, opened: Weather, name: str) -> Weather:
    """`weather` with one field as it was opened: its value, its origin and its grid."""
    typed = weather.replace(**{name: getattr(opened, name)})
    return dataclasses.replace(
        typed,
        origins={**typed.origins, **{k: v for k, v in opened.origins.items() if k == name}},
        grids={**typed.grids, **{k: v for k, v in opened.grids.items() if k == name}},
    )
