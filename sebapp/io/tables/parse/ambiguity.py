"""The error for a table that can be read in a few ways, of which the user must pick one."""

from collections.abc import Sequence

from sebapp.errors import OptionNeeded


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
