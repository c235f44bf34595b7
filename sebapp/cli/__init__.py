"""The `sebapp` command.

Each command is a function, named after its module, that imports the models only once it runs: so
help is instant. `options` holds what they share, and `console` how they speak. `study_inputs` and
`study_outputs` serve the commands on towers, zones and seasons.
"""

import sys
from collections.abc import Sequence
from typing import Annotated

import typer

from sebapp.cli import (
    console,
    fetch,
    fit,
    handout,
    info,
    marks,
    options,
    report,
    run,
    season,
    serve,
    simulate,
    validate,
    weather,
    zones,
)
from sebapp.errors import SebappError
from sebapp.version import __version__

COMMANDS = (
    serve.serve,
    fetch.fetch,
    run.run,
    info.info,
    weather.weather,
    zones.zones,
    season.season,
    report.report,
    validate.validate,
    fit.fit,
    handout.handout,
    marks.marks,
    simulate.simulate,
)

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode="markdown",
    context_settings={"help_option_names": ["-h", "--help"]},
)
for _command in COMMANDS:
    app.command()(_command)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"sebapp {__version__}")
        raise typer.Exit


@app.callback()
def _top(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Maps of the surface energy balance and daily evapotranspiration from Landsat."""


def main(arguments: Sequence[str] | None = None) -> None:
    """Run a command and exit. A user's error is one message on stderr, and status 2."""
    console.tolerate_any_encoding()
    words = sys.argv[1:] if arguments is None else arguments
    try:
        app(options.spread_weather(words), prog_name="sebapp")
    except SebappError as error:
        console.error(console.explain(error))
        sys.exit(console.USER_ERROR)
