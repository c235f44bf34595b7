"""What the commands on towers, zones and seasons share: their inputs, and tables as output."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from sebapp.cli import console, options
from sebapp.errors import OptionNeeded, SebappError

if TYPE_CHECKING:
    import pandas as pd

    from sebapp.analysis.seasons import Season
    from sebapp.batch.recipe import Recipe
    from sebapp.io.towers import Tower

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


def open_series(recipe: Recipe, scenes: Sequence[str] | None, reference_et: Any = None) -> Season:
    """The scenes, with the recipe's weather and settings."""
    from sebapp.analysis.seasons.overpasses import scene_date
    from sebapp.analysis.seasons.season import Season, open_all
    from sebapp.io.weather import open_weather
    from sebapp.io.weather.opening import own_record
    from sebapp.models.changes import split_changes
    from sebapp.sample import sample_season
    from sebapp.weather import Weather

    recipe.check(scenes[0] if scenes else None)
    opened, unopened = open_all(scenes or sample_season(), recipe.scene)
    weather: Any
    if recipe.weather_files:
        weather = recipe.record
    elif not scenes:
        weather = open_weather(sample_season() / "station.csv")
    elif not (weather := own_record(*opened)):
        saved = recipe.saved
        weather = {scene_date(s): (saved and saved.weather_for(s)) or Weather() for s in opened}
    stored = vars(recipe.saved.settings) if recipe.saved else {}
    changed, typed = split_changes(recipe.changes)
    return Season(opened, weather, unopened, reference_et).replace(**stored | changed | typed)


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
    console.say(note.about(tower.name) for tower in towers for note in tower.remarks)
    return towers


def say_resumed(scenes: Collection[str]) -> None:
    if scenes:
        print(f"Resumed: an earlier run had done {len(scenes)} of the scenes.", end="\n\n")


def free_paths(folder: str | None, names: Iterable[str], overwrite: bool) -> dict[str, Path]:
    """Where each table goes, checked before any work is done; nowhere without a folder."""
    from sebapp.io.files.atomic import check_free, output_path

    paths = {name: output_path(folder) / f"{name}.csv" for name in names} if folder else {}
    for path in paths.values():
        check_free(path, overwrite=overwrite)
    return paths


def save_tables(
    paths: Mapping[str, Path], tables: Mapping[str, pd.DataFrame], simulated: bool, overwrite: bool
) -> None:
    from sebapp.io.files.atomic import write_bytes
    from sebapp.io.write.csv_export import to_csv

    for name, path in paths.items():
        write_bytes(path, to_csv(tables[name], simulated=simulated), overwrite=overwrite)
        print(f"Wrote {path}")


def print_table(title: str, table: pd.DataFrame, simulated: bool) -> None:
    def figure(value: float) -> str:
        return f"{value:z.{0 if abs(value) >= 1000 else 2 if abs(value) >= 1 else 3}f}"

    print(title + " (simulated)" * simulated)
    plain = table.reset_index(drop=table.index.names == [None])
    print(plain.to_string(index=False, na_rep="-", float_format=figure), end="\n\n")
