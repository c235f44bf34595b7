"""The errors that a user can cause."""

import difflib
from collections.abc import Iterable, Sequence


class SebappError(Exception):
    """Bad input. The message names the file or setting, the cause and the remedy."""


class OptionNeeded(SebappError):
    """A file leaves something open, such as its clock, that a reader option must settle.

    The app turns it into a question: `option` is the reader's keyword, `question` is plain words,
    and `choices` lists the answers when there are only a few.
    """

    def __init__(
        self, message: str, option: str = "", question: str = "", choices: Sequence[str] = ()
    ) -> None:
        super().__init__(message)
        self.option = option
        self.question = question
        self.choices = tuple(choices)


def unknown_name(kind: str, name: object, known: Iterable[str]) -> str:
    """The message for a misspelt name, with the nearest right one."""
    names = sorted(known)
    nearest = difflib.get_close_matches(str(name).lower(), names, n=1)
    remedy = f"Did you mean {nearest[0]!r}?" if nearest else f"Use one of: {', '.join(names)}."
    return f"There is no {kind} named {name!r}. {remedy}"
