"""`sebapp weather`."""

import json
import sys
from typing import Annotated

import typer

from sebapp.cli import console, options
from sebapp.errors import SebappError

Time = Annotated[
    str | None, options.text_option("--time", "TIME", "In UTC, such as 2020-09-05T12:30Z.")
]
Scene = Annotated[
    str | None, options.text_option("--scene", "SCENE", "Take the time and place of this scene.")
]


def weather(
    files: Annotated[
        list[str], typer.Argument(metavar="FILE...", help="Station tables or reanalysis files.")
    ],
    time: Time = None,
    scene: Scene = None,
    assignments: options.Assignments = None,
    settings: options.SettingsFile = None,
) -> None:
    """Print the weather of one moment and its day as JSON, with null for what the files lack.

    How each column was read goes to stderr.
    """
    from sebapp.io.tables.report import as_lines
    from sebapp.weather import ALL_FIELDS

    if bool(time) == bool(scene):
        raise SebappError("Give either --time, as in --time 2020-09-05T12:30Z, or --scene.")
    recipe = options.recipe(weather=files, assignments=assignments, settings=settings)
    recipe.check(scene)
    typed = {name: value for name, value in recipe.changes.items() if name in ALL_FIELDS}
    found = recipe.record.at(time or recipe.scene(scene)).replace(**typed)
    print(as_lines(f"Read as ({recipe.record.provider})", recipe.record.read_as), file=sys.stderr)
    console.say(found.remarks)
    print(json.dumps(found.to_dict(), indent=2))
