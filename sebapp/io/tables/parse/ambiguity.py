"""The error for a table that can be read in a few ways, of which the user must pick one."""

from collections.abc import Iterable, Sequence

from sebapp.errors import OptionNeeded

_MOST_LETTERS, _WIDEST = 40, 150  # of a cell, and of a line in a message


class ChoiceNeeded(OptionNeeded):
    """Its message is the `cause`, then the `remedy` in a script. The page shows the cause alone.

    Every choice starts with `prefix`, such as 'wind_speed:', which a button need not show.
    """

    def __init__(
        self,
        cause: str,
        remedy: str = "",
        *,
        option: str = "",
        question: str = "",
        choices: Sequence[str] = (),
        proposal: str = "",
        prefix: str = "",
    ) -> None:
        super().__init__(f"{cause} {remedy}".rstrip(), option, question, choices, proposal)
        self.cause, self.prefix = cause, prefix


class LayoutNeeded(ChoiceNeeded):
    """For a table whose header, dates or columns were not found. It shows the first `lines`."""

    def __init__(
        self,
        cause: str,
        remedy: str = "",
        lines: Iterable[tuple[int, Sequence[str]]] = (),
        *,
        option: str = "",
        question: str = "",
    ) -> None:
        self.lines = [
            (
                number,
                ["".join(filter(str.isprintable, cell.strip()))[:_MOST_LETTERS] for cell in row],
            )
            for number, row in lines
        ]
        shown = (f"{number:>4}  {' | '.join(row):.{_WIDEST}}" for number, row in self.lines)
        heading = ["", "Its first lines, as they were split:"] if self.lines else [""]
        super().__init__(cause, option=option, question=question)
        self.remedy = remedy
        self.args = (f"{cause} {remedy}".rstrip() + "\n".join([*heading, *shown]),)
