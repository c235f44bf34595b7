"""The options of the commands on towers, zones and seasons, and opening what they name."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Annotated, Any

import typer

from sebapp.cli import console, options
from sebapp.errors import OptionNeeded, SebappError

if TYPE_CHECKING:
    from sebapp.analysis.seasons import Season
    from sebapp.batch.recipe import Recipe
    from sebapp.io.towers import Tower

_STATION = ("latitude", "longitude", "elevation", "wind_height", "estimate_shortwave")

Scenes = Annotated[
    list[str] | None,
    typer.Argument(
        metavar="[SCENE]...",
        help="Landsat products, or a folder of them. Without any, the simulated sample's dates.",
        show_default=False,
    ),
]
TowerFiles = Annotated[
    list[str] | None, options.text_option("--tower", "FILE", "A flux tower's file. Repeatable.")
]
TowerAssignments = Annotated[
    list[str] | None,
    options.text_option(
        "--tower-set", "NAME=VALUE", "A tower's reader option; as in latitude=41.2;41.3 for two."
    ),
]
Radius = Annotated[float, typer.Option(help="Of the tower's footprint in m; 0 is its own pixel.")]
Closure = Annotated[bool, typer.Option("--closure", help="Close the tower's energy balance first.")]
Legend = Annotated[
    str | None,
    options.text_option(
        "--legend", "FILE", "Class names: a .qml or a table; worldcover; mapbiomas; or none."
    ),
]
GroupBy = Annotated[
    str | None,
    options.text_option("--group-by", "NAME", "Join polygons that share this attribute."),
]


def open_season(
    recipe: Recipe, scenes: Sequence[str] | None, reference_et: str | None = None
) -> Season:
    """The scenes, with the recipe's weather and settings. `reference_et` is a second file."""
    from sebapp.analysis.seasons.overpasses import scene_date
    from sebapp.analysis.seasons.season import Season, open_all
    from sebapp.balance import choose_weather
    from sebapp.io.weather import open_weather
    from sebapp.models.changes import split_changes
    from sebapp.sample import sample_season
    from sebapp.weather import Weather

    recipe.check(scenes[0] if scenes else None)
    opened, unopened = open_all(scenes or sample_season(), recipe.scene)
    given, saved = None, recipe.saved
    if recipe.weather_files:
        given = recipe.record
    elif not scenes:
        given = open_weather(sample_season() / "station.csv")
    by_date = {scene_date(s): (saved and saved.weather_for(s)) or Weather() for s in opened}
    weather: Any = choose_weather(opened, given=given, otherwise=by_date)
    stored = vars(saved.settings) if saved else {}
    changed, typed = split_changes(recipe.changes)
    # How --weather is laid out says nothing of another file, but the station is the same.
    station = {name: text for name, text in recipe.reader_options.items() if name in _STATION}
    daily = open_weather(reference_et, **station) if reference_et else None
    return Season(opened, weather, unopened, daily).replace(**stored | changed | typed)


def open_towers(
    files: Sequence[str] | None, assignments: Iterable[str] | None, on_sample: bool
) -> list[Tower]:
    """The towers; the sample's if none is named and no scene is."""
    from sebapp.analysis.validation.footprints import place_of
    from sebapp.io.towers import open_tower
    from sebapp.sample import sample_season

    if not files and not on_sample:
        raise SebappError("No tower was given. Name its file with --tower.")
    paths: Sequence[Any] = files or [sample_season() / "tower.csv"]
    texts = options.split_assignments(assignments)
    each = {n: text.split(";") if len(paths) > 1 else [text] for n, text in texts.items()}
    for name, values in each.items():
        if len(values) not in (1, len(paths)):
            raise SebappError(
                f"--tower-set {name} has {len(values)} values for {len(paths)} towers. Give one "
                "for all, or one a tower."
            )
    try:
        towers = [
            open_tower(path, **{name: values[n % len(values)] for name, values in each.items()})
            for n, path in enumerate(paths)
        ]
        for tower in towers:
            place_of(tower)
    except OptionNeeded as asked:
        lines = (console.explain(question, "--tower-set") for question in asked.questions)
        raise SebappError("\n".join(lines)) from None
    console.say(remark.about(tower.name) for tower in towers for remark in tower.remarks)
    return towers
