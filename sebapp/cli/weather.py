"""`sebapp weather`."""

import json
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
) -> None:
    """Print the weather of one moment and its day as JSON, with null for what the files lack."""
    from sebapp.weather import WEATHER_FIELDS

    if bool(time) == bool(scene):
        raise SebappError("Give either --time, as in --time 2020-09-05T12:30Z, or --scene.")
    recipe = options.recipe(weather=files, assignments=assignments)
    typed = {name: value for name, value in recipe.changes.items() if name in WEATHER_FIELDS}
    found = recipe.record.at(time or recipe.scene(scene)).replace(**typed)
    for note in found.notes:
        console.warning(note)
    print(json.dumps(found.to_dict(), indent=2))
