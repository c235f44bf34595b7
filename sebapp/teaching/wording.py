"""The language of the lessons. A built-in lesson's English is the key to its translation."""

from __future__ import annotations

import re
from collections.abc import Iterable

from sebapp.export.report.language import LANGUAGES, Language


def lesson_language(code: str = "en") -> Language:
    return Language(code, "sebapp.teaching")


def preferred(tags: Iterable[object]) -> str:
    """The first of a browser's languages that the lessons have.

    >>> preferred(["gn", "pt-BR", "en"])
    'pt'
    """
    codes = (str(tag).lower().partition("-")[0] for tag in tags)
    return next((code for code in codes if code in LANGUAGES), "en")


def unwrapped(text: str) -> str:
    """Each paragraph on one line, with a blank line between them."""
    return "\n\n".join(" ".join(part.split()) for part in re.split(r"\n\s*\n", text))


def machine_made(language: Language) -> str:
    """What must stand with any translation."""
    if language.code == "en":
        return ""
    return language.say("This translation is machine-made. Controls keep their English names.")
