"""Finds the words of a script or the command line in what the page shows."""

import re

_SYMBOLS = {"r_s", "r_ah"}
_SCRIPT = re.compile(
    r"(?<![\w./-])[a-z]+(?:_[a-z0-9]+)+\b(?![.-]\w)|(?<![\w-])--[a-z][\w-]+|\b[a-z_]{3,}=\S*"
    r"|\bto (?:true|false)\b|\b[Tt]he option (?!was)\w+|\b(?:columns|units) option\b|\bet24\b"
    r"|\b[Ss]et (?:model|stamp|units|columns|decimal|sheet|encoding|latitude|terrain)\b"
)


def script_words(text):
    return [word for word in _SCRIPT.findall(text) if word not in _SYMBOLS]
