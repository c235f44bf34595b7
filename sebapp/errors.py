"""The errors that a user can cause."""

import difflib
from collections.abc import Iterable, Sequence


class SebappError(Exception):
    """Bad input. The message names the file or setting, the cause and the remedy."""


class OptionNeeded(SebappError):
    """A file leaves something open, such as its clock, that a reader option must settle.

    The app turns it into a question: `option` is the reader's keyword, `question` is plain words,
    and `choices` lists the answers when there are only a few. `proposal` is the answer that the
    evidence favours, if any. When a file leaves several things open, these describe the first,
    and `questions` holds them all.
    """

    def __init__(
        self,
        message: str,
        option: str = "",
        question: str = "",
        choices: Sequence[str] = (),
        proposal: str = "",
    ) -> None:
        super().__init__(message)
        self.option = option
        self.question = question
        self.choices = tuple(choices)
        self.proposal = proposal
        self._parts: tuple[OptionNeeded, ...] = ()

    @property
    def questions(self) -> "tuple[OptionNeeded, ...]":
        """Every open question, each with its own message."""
        return self._parts or (self,)

    @staticmethod
    def together(asked: "Iterable[OptionNeeded]") -> "OptionNeeded":
        """One error that asks all of these, a line each."""
        parts = tuple({str(q): q for each in asked for q in each.questions}.values())
        first, message = parts[0], "\n".join(map(str, parts))
        if len(parts) == 1:
            return first
        joined = OptionNeeded(message, first.option, first.question, first.choices, first.proposal)
        joined._parts = parts
        return joined


def unknown_name(kind: str, name: object, known: Iterable[str]) -> str:
    """The message for a misspelt name, with the nearest right one."""
    names = sorted(known)
    nearest = difflib.get_close_matches(str(name).lower(), names, n=1)
    remedy = f"Did you mean {nearest[0]!r}?" if nearest else f"Use one of: {', '.join(names)}."
    return f"There is no {kind} named {name!r}. {remedy}"
