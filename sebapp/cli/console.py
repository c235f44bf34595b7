"""How commands speak: results on stdout; remarks, errors and progress on stderr."""

import io
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager

from rich.console import Console
from rich.text import Text

from sebapp.errors import OptionNeeded, SebappError
from sebapp.progress import Report
from sebapp.remarks import Remark, warnings_first

USER_ERROR = 2
_LABELS = {"warning": ("Warning: ", "yellow"), "note": ("Note: ", "dim")}

# Messages hold users' file names, so nothing in them is markup, and no path is broken by a wrap.
_stderr = Console(stderr=True, soft_wrap=True, markup=False, emoji=False, highlight=False)


def tolerate_any_encoding() -> None:
    """Print "?" for a Greek letter that the terminal lacks, instead of failing."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")


def _with_flag(question: OptionNeeded, flag: str) -> str:
    """Any further lines of its message, which show the file, come last."""
    sentences, *shown = str(question).split("\n")
    answer = question.proposal or "|".join(question.choices) or "VALUE"
    return "\n".join([f"{sentences} Add {flag} {question.option}={answer}", *shown])


def explain(problem: SebappError, flag: str = "--set") -> str:
    """An error's message. A question is followed by the `flag` that answers it."""
    if isinstance(problem, OptionNeeded) and problem.option:
        return "\n".join(_with_flag(question, flag) for question in problem.questions)
    return str(problem)


def error(message: str) -> None:
    _stderr.print(Text.assemble(("Error: ", "bold red"), message))


def say(remarks: Iterable[Remark], prefix: str = "") -> None:
    """Each remark once, under its level."""
    for remark in warnings_first(remarks):
        label = ("Credit: ", "dim") if remark.id == "credit" else _LABELS[remark.level]
        _stderr.print(Text.assemble(label, prefix + remark.text))


def print_rows(rows: Mapping[str, str]) -> None:
    """Labels and their values, in two columns."""
    width = max(map(len, rows))
    for label, value in rows.items():
        print(f"{label:<{width}}  {value}")


@contextmanager
def progress_bar(label: str) -> Iterator[Report]:
    """A bar, drawn only on a terminal, and the function that takes the share done."""
    from rich import progress

    columns = (
        progress.SpinnerColumn(),
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
    )
    with progress.Progress(
        *columns,
        console=_stderr,
        transient=True,
        disable=not _stderr.is_terminal,
        redirect_stdout=sys.stdout.isatty(),
    ) as bar:
        task = bar.add_task(label, total=1)
        yield lambda share: bar.update(task, completed=share)
