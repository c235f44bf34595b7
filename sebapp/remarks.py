"""What a user should know about a result, as data that is worded where it is shown."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from numbers import Integral, Real
from typing import Any, Literal

from sebapp import credits

Level = Literal["note", "warning"]
"""A warning casts doubt on the result. A note says how it was made."""
UNIT_ASSUMED = "states no unit, and was only assumed to be in"
"""The words by which this warning is known again in a file that stored it as a sentence."""


@dataclass(frozen=True)
class Remark:
    """Code tests the `id`. `wording` is a template for `str.format`, which takes `arguments`."""

    id: str
    level: Level
    wording: str
    arguments: Mapping[str, Any] = field(default_factory=dict, hash=False)

    @property
    def text(self) -> str:
        return self.wording.format_map(self.arguments)

    @property
    def serious(self) -> bool:
        return self.level == "warning"

    def about(self, subject: object) -> Remark:
        """The same remark on one of several things, such as the dates of a season."""
        arguments = {**self.arguments, "subject": str(subject)}
        return replace(self, wording="{subject}: " + self.wording, arguments=arguments)

    def to_dict(self) -> dict[str, Any]:
        """Ready for JSON."""
        arguments = {name: _plain(value) for name, value in self.arguments.items()}
        return {"id": self.id, "level": self.level, "text": self.text, "arguments": arguments}

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> Remark:
        return cls(stored["id"], stored["level"], _literal(stored["text"]), stored["arguments"])


def _plain(value: Any) -> int | float | str:
    if isinstance(value, Integral):
        return int(value)
    return float(value) if isinstance(value, Real) else str(value)


def _literal(text: str) -> str:
    return text.replace("{", "{{").replace("}", "}}")


def note(id: str, wording: str, /, **arguments: Any) -> Remark:
    """Users' text goes in `arguments`, never in `wording`."""
    return Remark(id, "note", wording, arguments)


def warning(id: str, wording: str, /, **arguments: Any) -> Remark:
    """As `note`, for what casts doubt on the result."""
    return Remark(id, "warning", wording, arguments)


def refusal(error: Exception) -> Remark:
    """An error, for a view that goes on showing something."""
    return warning("refused", "{reason}", reason=str(error))


def credit(text: str) -> Remark:
    """One of `credits.ALL`, which every export repeats."""
    return note("credit", "{credit}", credit=text)


def credit_in(remarks: Iterable[Remark]) -> dict[str, str]:
    """The credits among some remarks, as an export's `credit` attribute; empty without any."""
    given = {remark.arguments["credit"] for remark in remarks if remark.id == "credit"}
    return {"credit": " ".join(c for c in credits.ALL if c in given)} if given else {}


def from_sentences(sentences: Iterable[str], known: Iterable[Remark] = ()) -> list[Remark]:
    """Remarks for the bare sentences that stored files and users' programs give as `notes`.

    A sentence that is the text of a `known` remark is that remark. Any other is a note.
    """
    by_text = {remark.text: remark for remark in known}
    return [by_text.get(sentence) or _as_note(sentence) for sentence in sentences]


def _as_note(sentence: str) -> Remark:
    for text in credits.ALL:
        if text in sentence:  # a licence outlives the file that stored it as a sentence
            return replace(credit(text), wording=_literal(sentence))
    return (warning if UNIT_ASSUMED in sentence else note)("stated", _literal(sentence))


def texts(remarks: Iterable[Remark]) -> list[str]:
    return [remark.text for remark in remarks]


def warnings_first(remarks: Iterable[Remark]) -> list[Remark]:
    """Each sentence once."""
    distinct = {remark.text: remark for remark in remarks}
    return sorted(distinct.values(), key=lambda remark: not remark.serious)


def as_attrs(remarks: Iterable[Remark]) -> dict[str, Any]:
    """For a table's `attrs`, which pandas saves as JSON: `notes` has the sentences alone."""
    found = list(remarks)
    return {"notes": texts(found), "remarks": [remark.to_dict() for remark in found]}


def in_attrs(attrs: Mapping[str, Any]) -> list[Remark]:
    return [Remark.from_dict(stored) for stored in attrs.get("remarks", ())]
