"""Messages name options as a script spells them. The page calls them by their labels.

Every message passes through `labelled` on its way to the page. What came from the user stays as it
is: a file's name, anything in quotes, and a list of the names that a file or a link may hold.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from html import escape

from sebapp.engine.kinds import Choice
from sebapp.io.tables.options import ReaderOption
from sebapp.io.tables.quantities import QUANTITIES
from sebapp.io.towers import TOWER_OPTIONS
from sebapp.io.weather import READER_OPTIONS
from sebapp.models.settings import SETTINGS
from sebapp.weather import WEATHER_FIELDS

MORE_OPTIONS = "Columns and more options"
CLOCK_COLUMNS = {
    "time": "Date, or date and time",
    "hour": "Time of day",
    "year": "Column of years",
    "month": "Column of months",
    "day": "Column of days",
    "day_of_year": "Column of days of the year",
}
OWN_SIGN = "+1 W/m²", "W/m², with the file's sign"
"""The unit that keeps a flux from being reversed, and its label."""

_OPTIONS = TOWER_OPTIONS | READER_OPTIONS
_LABELS = {
    name: entry.label
    for table in (SETTINGS, WEATHER_FIELDS, _OPTIONS)
    for name, entry in table.items()
} | {
    "max_gap": "Longest gap (days)",
    "follow_rain": "Follow the rain",
    "group_by": "Group by attribute",
}
_COLUMNS = {name: quantity.label for name, quantity in QUANTITIES.items()} | CLOCK_COLUMNS


def choices_of(option: ReaderOption) -> dict[str, str]:
    """The labels of a reader option's choices, by value."""
    words = {"true": "Yes", "false": "No"}
    return {choice: words.get(choice, choice.capitalize()) for choice in option.choices}


_CHOICES = {name: choices_of(option) for name, option in _OPTIONS.items()} | {
    name: dict(setting.options) for name, setting in SETTINGS.items() if isinstance(setting, Choice)
}


def _any_of(names: Iterable[str]) -> str:
    """A pattern for one of these words, but not as a part of a file's name."""
    return rf"(?<![\w./\\-])({'|'.join(names)})(?![\w/\\=-]|\.\w)"


def _control(name: str) -> str:
    return f"“{_LABELS[name]}”"


def _place(name: str) -> str:
    """Where a control is, if it is one of a reader's menus, which are folded away."""
    return f", under “{MORE_OPTIONS}”," if name in _OPTIONS and _OPTIONS[name].choices else ""


def _choices(name: str, words: str) -> str:
    labels = _CHOICES.get(name, {})
    return re.sub(
        r"'?(\w+)'?", lambda word: f"“{labels[word[1]]}”" if word[1] in labels else word[0], words
    )


def _column(name: str, part: str = "") -> str:
    return f"“{_COLUMNS.get(name, name)}{part}” under “{MORE_OPTIONS}”"


_NAME = _any_of(_LABELS)
# A table's column may well be called wind_speed, so such a name counts only after a verb.
_UNMISTAKABLE = _any_of(name for name in _LABELS if "_" in name and name not in WEATHER_FIELDS)
_VALUES = r"('?\w+'?(?:(?:, | or )(?!or )'?\w+'?)*)"

_Rule = tuple[str, str | Callable[[re.Match[str]], str]]
_OF_TABLES: list[_Rule] = [
    (r"[;,] or leave [^;]+? out with columns=\w+:", ", or choose “None” as its column."),
    (r"Set units to (\w+):UNIT, with one of [^;]*?(?=, or choose “None”)",
     lambda m: f"Choose {_column(m[1], ': unit')}"),
    (r"Set columns to (\w+):NAME, with the right column's name",
     lambda m: f"Choose {_column(m[1])}"),
    (rf"set units to (\w+):{re.escape(OWN_SIGN[0])}",
     lambda m: f"choose “{OWN_SIGN[1]}” as {_column(m[1], ': unit')}"),
    (r"say so with columns=(\w+):NAME", lambda m: f"choose it as {_column(m[1])}"),
    (r"Name them, as in columns=\w+:NAME\[UNIT\]", f"Choose them under “{MORE_OPTIONS}”"),
    (r"name (?:it|the column), as in columns=(\w+):\w+", lambda m: f"choose it as {_column(m[1])}"),
    (r"Name the column, as in columns=(\w+):\w+", lambda m: f"Choose it as {_column(m[1])}"),
    (r"Set units to \w+:\S+ to confirm it, or to \w+:\S+\.",
     "Its buttons confirm or change it, while the file is open."),
    (r"the columns option changes that", f"change that under “{MORE_OPTIONS}”"),
    (r"with the (?:columns|units) option", f"under “{MORE_OPTIONS}”"),
    (r"its clock \(utc_offset\)", "its “Clock”"),
    (r"Give latitude and longitude with one value a file, as in latitude=",
     f"Give {_control('latitude')} and {_control('longitude')} one value a file, as in "),
    (r"Open it with latitude and longitude",
     f"Type its {_control('latitude')} and {_control('longitude')}"),
    (r"set latitude and longitude", f"set {_control('latitude')} and {_control('longitude')}"),
    (rf"The option {_NAME}", lambda m: _control(m[1])),
]  # fmt: skip
_OF_SCENES: list[_Rule] = [
    (r"Give the option (date|sensor), as", r"Type its \1, as"),
    (r"If they are not, give the option sensor as [^.]+\.",
     "If they are not, open the product as USGS delivers it."),
    (r"add --no-weather \(weather=False\), and give your own", "open a weather file of your own"),
    (r"Give either a place or bounds, as in --place=", "Type a place, as in "),
    (r"Give either a date, or both a first and a last day \(--from, --to\)",
     "Give both “From” and “To”"),
    (r"add a DEM\b", "choose an “Elevation model” in the Data tab"),
]  # fmt: skip
_OF_SETTINGS: list[_Rule] = [
    (rf"{_NAME} \((.+?)\)(?= cannot be)", r"“\2”"),
    (rf"Weather: {_NAME}(?= is )", lambda m: _control(m[1])),
    (rf"{_NAME} ('\w+')(?= needs)", lambda m: f"{_control(m[1])} {_choices(m[1], m[2])}"),
    (rf"has no {_NAME} \((.+?), (\S+)\)", r"has no \2 (\3)"),
    (r"has no (?:layer \w+|'\w+') \(([^()]+)\)", r"has no layer “\1”"),
    (r"Name at least one, such as et24", "Tick at least one"),
    (r", or give reference_et\b", ""),
    (r"Move the start and end", "Move “From” and “To”"),
    (r"^(start|end)(?= cannot be)", lambda m: "“From”" if m[1] == "start" else "“To”"),
    (r"^radius(?= cannot be)", "The radius"),
    (r"switch it off with use_landcover", "switch use_landcover off"),
    (r"ndvi_limits is 'scene'(.+?) Set it to 'fixed'",
     r"ndvi_limits is “From the scene”\1 Set it to “Fixed”"),
    (rf"\b([Ss]et) {_NAME} to {_VALUES}",
     lambda m: f"{m[1]} {_control(m[2])}{_place(m[2])} to {_choices(m[2], m[3])}"),
    (rf"\b([Ss]et|[Ss]witch) {_NAME} (on|off)\b",
     lambda m: f"{m[1][0]}witch {_control(m[2])} {m[3]}"),
    (rf"\b([Ss]et|[Rr]aise|[Ll]ower|fit gives) {_NAME}", lambda m: f"{m[1]} {_control(m[2])}"),
    (rf"(?:^|(?<=\. )|(?<= of )){_NAME}(?= cannot be| has no value to vary)",
     lambda m: _control(m[1])),
]  # fmt: skip
_RULES = [(re.compile(pattern), new) for pattern, new in _OF_TABLES + _OF_SCENES + _OF_SETTINGS]
_USERS_OWN = r"(?<!\w)'[^']*'|\"[^\"]*\"|(?:one of|columns) ?[:(][^.)]*"
_LAST = re.compile(rf"{_USERS_OWN}|{_UNMISTAKABLE}")


def labelled(message: str) -> str:
    """The message with options and settings called as the page labels them, as plain text."""
    for pattern, new in _RULES:
        message = pattern.sub(new, message)
    return _LAST.sub(lambda found: _control(found[1]) if found[1] else found[0], message)


def as_markup(message: object) -> str:
    """An error, a note or a warning, ready to stand in markup."""
    return escape(labelled(str(message)))
