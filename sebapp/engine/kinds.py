"""The kinds of setting. Each checks a value, and reads one from text as typed or in a link."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any, NoReturn

import numpy as np

from sebapp.errors import SebappError

_EMPTY_WORDS = ("", "none", "auto")
_SWITCH_WORDS = dict.fromkeys(("true", "yes", "on", "1"), True) | dict.fromkeys(
    ("false", "no", "off", "0"), False
)


def _is_number(value: Any) -> bool:
    # Comparing is safe for an integer too large to become a float.
    number: Any = value
    return isinstance(value, Real) and not isinstance(value, bool) and abs(number) < 1e30


def _to_number(text: str) -> float:
    try:
        return float(text.replace("−", "-"))
    except ValueError:
        return math.nan


@dataclass(frozen=True)
class Setting(ABC):
    """A setting whose default is None may be left empty."""

    label: str
    group: str
    help: str
    default: Any

    @property
    def title(self) -> str:
        """The label with its unit."""
        return self.label

    def check(self, name: str, value: Any) -> Any:
        """The value in its plain form, or an error that says what is allowed."""
        if value is None and self.default is None:
            return None
        plain = self._plain(value)
        return self._refuse(name, value) if plain is None else plain

    def parse(self, name: str, text: str) -> Any:
        """The checked value that `text` spells."""
        text = text.strip()
        if self.default is None and text.lower() in _EMPTY_WORDS:
            return None
        plain = self._plain(self._from_text(text))
        return self._refuse(name, text) if plain is None else plain

    def spell(self, value: Any) -> str:
        """The text that `parse` reads back as `value`."""
        return "" if value is None else str(value)

    def describe(self, value: Any) -> str:
        """The value in words, for people."""
        return "automatic" if value is None else self.spell(value)

    def _refuse(self, name: str, value: Any) -> NoReturn:
        raise SebappError(f"{name} ({self.label}) cannot be {value!r:.60}. Give {self._allowed()}.")

    @abstractmethod
    def _plain(self, value: Any) -> Any:
        """None when the value is not allowed."""

    @abstractmethod
    def _from_text(self, text: str) -> Any: ...

    @abstractmethod
    def _allowed(self) -> str: ...


@dataclass(frozen=True)
class Choice(Setting):
    """One of several names; `options` gives each its label."""

    options: Mapping[str, str]

    def describe(self, value: Any) -> str:
        return self.options[value]

    def _plain(self, value: Any) -> str | None:
        return str(value) if isinstance(value, str) and value in self.options else None

    def _from_text(self, text: str) -> str:
        return text.lower()

    def _allowed(self) -> str:
        return f"one of: {', '.join(self.options)}"


@dataclass(frozen=True)
class Number(Setting):
    """A bounded number. `plausible` is the span that a sensitivity study covers."""

    bounds: tuple[float, float]
    step: float
    unit: str = ""
    plausible: tuple[float, float] | None = None

    @property
    def title(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label

    def describe(self, value: Any) -> str:
        return "automatic" if value is None else f"{value:g} {self.unit}".strip()

    def _plain(self, value: Any) -> float | None:
        # Rounding takes the noise out of a slider's 0.7000000000000001.
        rounded = round(float(value), 12) if _is_number(value) else math.nan
        return rounded if self.bounds[0] <= rounded <= self.bounds[1] else None

    def _from_text(self, text: str) -> float:
        return _to_number(text)

    def _allowed(self) -> str:
        return f"a number from {self.bounds[0]:g} to {self.bounds[1]:g} {self.unit}".strip()


@dataclass(frozen=True)
class Switch(Setting):
    """On or off."""

    def describe(self, value: Any) -> str:
        return "on" if value else "off"

    def _plain(self, value: Any) -> bool | None:
        return bool(value) if isinstance(value, bool | np.bool_) else None

    def _from_text(self, text: str) -> bool | None:
        return _SWITCH_WORDS.get(text.lower())

    def _allowed(self) -> str:
        return "true or false"


@dataclass(frozen=True)
class Numbers(Setting):
    """A fixed count of numbers, one for each of `parts`, or for each of the first `fewer`."""

    parts: tuple[str, ...]
    fewer: int | None = None

    def spell(self, value: Any) -> str:
        return "" if value is None else ", ".join(f"{number:.15g}" for number in value)

    def _plain(self, value: Any) -> tuple[float, ...] | None:
        if not isinstance(value, tuple | list | np.ndarray):
            return None
        numbers = np.array(value, dtype=object).ravel()
        if len(numbers) not in (len(self.parts), self.fewer) or not all(map(_is_number, numbers)):
            return None
        return tuple(map(float, numbers))

    def _from_text(self, text: str) -> list[float]:
        return [_to_number(part) for part in text.strip("()[]").split(",")]

    def _allowed(self) -> str:
        shorter = f"; or the first {self.fewer}" if self.fewer else ""
        return f"{len(self.parts)} numbers: {', '.join(self.parts)}{shorter}"


@dataclass(frozen=True)
class Names(Setting):
    """Some of several names, kept in the order of `names`."""

    names: tuple[str, ...]

    def spell(self, value: Any) -> str:
        return "" if value is None else ", ".join(value)

    def describe(self, value: Any) -> str:
        return self.spell(value) or "any"

    def _plain(self, value: Any) -> tuple[str, ...] | None:
        given = self._from_text(value) if isinstance(value, str) else value
        if not isinstance(given, tuple | list | set) or not given:
            return None
        if not all(isinstance(name, str) and name in self.names for name in given):
            return None
        return tuple(name for name in self.names if name in given)

    def _from_text(self, text: str) -> list[str]:
        return text.lower().replace(",", " ").split()

    def _allowed(self) -> str:
        return f"some of: {', '.join(self.names)}"
