"""The options that commands share, and the `Recipe` that they add up to.

A command declares `weather: options.WeatherFiles = None` and so on, and then calls
`options.recipe(...).balance(path)` for the `EnergyBalance` of each scene.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from pathlib import PurePath
from typing import TYPE_CHECKING, Annotated, Any

import typer

from sebapp.errors import SebappError, unknown_name

if TYPE_CHECKING:
    from sebapp.batch.recipe import Recipe

_SCENE_OPTIONS = ("date", "sensor", "legend")
_WEATHER_SUFFIXES = (".csv", ".tsv", ".dat", ".txt", ".xlsx", ".nc", ".nc4", ".epw", ".wth")
_SCENE_SUFFIXES = (".tif", ".tiff", ".gtif", ".tar", ".gz", ".tgz", ".xml", ".json")


def text_option(flag: str, metavar: str, help: str) -> Any:
    """An option that takes text. Paths are text too: their readers give the better message."""
    return typer.Option(flag, metavar=metavar, help=help, show_default=False)


WeatherFiles = Annotated[
    list[str] | None,
    text_option("--weather", "FILE...", "Station tables or reanalysis files."),
]
Assignments = Annotated[
    list[str] | None,
    text_option("--set", "NAME=VALUE", "A setting, weather field or reader option. Repeatable."),
]
SettingsFile = Annotated[
    str | None,
    text_option("--settings", "FILE", "Settings saved by the app, or an earlier run.json."),
]
Bounds = Annotated[
    str | None,
    text_option("--bounds", "AREA", "Crop to WEST,SOUTH,EAST,NORTH, or to a polygon file."),
]
Dem = Annotated[str | None, text_option("--dem", "FILE", "A GeoTIFF of elevations in metres.")]
Landcover = Annotated[
    str | None,
    text_option("--landcover", "FILE", "WorldCover or MapBiomas; another needs --set legend=FILE."),
]
Preset = Annotated[
    str | None, text_option("--preset", "NAME", "A paper's configuration, such as laipelt2020.")
]
Scheduler = Annotated[
    str | None, text_option("--scheduler", "ADDRESS", "Share the scenes out on this dask cluster.")
]
LanguageCode = Annotated[str, typer.Option(metavar="CODE", help="en, pt or es.")]
Overwrite = Annotated[bool, typer.Option("--overwrite", help="Replace existing results.")]


def spread_weather(words: Sequence[str]) -> list[str]:
    """Turn `--weather a b` into `--weather a --weather b`, the only form that typer knows.

    A scene may follow the files. A folder or a zip could be either, and is taken for weather only
    when a scene came first.

    >>> spread_weather(["run", "--weather", "a.csv", "b.csv", "scene.tar"])
    ['run', '--weather', 'a.csv', '--weather', 'b.csv', 'scene.tar']
    """
    scene_came_first = len(words) > 1 and not words[1].startswith("-")
    spread: list[str] = []
    for word in words:
        suffix = PurePath(word).suffix.lower()
        is_scene = suffix in _SCENE_SUFFIXES or word.upper().endswith("MTL.TXT")
        is_weather = not is_scene and (scene_came_first or suffix in _WEATHER_SUFFIXES)
        if spread[-2:-1] == ["--weather"] and is_weather and not word.startswith("-"):
            spread.append("--weather")
        spread.append(word)
    return spread


def split_assignments(assignments: Iterable[str] | None) -> dict[str, str]:
    """The text of each `--set NAME=VALUE`, by name. The last of a name wins."""
    texts = {}
    for assignment in assignments or ():
        name, equals, text = assignment.partition("=")
        if not equals or not name.strip():
            raise SebappError(f"--set {assignment} is not NAME=VALUE. Write it as --set c_s=110.")
        texts[name.strip()] = text.strip()
    return texts


def share_legend(
    legend: str | None, landcover: str | None, zones: str | None
) -> tuple[str | None, str | None]:
    """The legend for `--landcover` and the one for `--zones`, from the single `--legend`.

    A raster of zones takes it, and land cover shares it only if both are the same file. With
    polygons or no zones, it goes to the land cover.
    """
    from sebapp.analysis.zones.kinds import is_raster, is_sureal
    from sebapp.io.files.paths import local_path

    if not (legend and landcover):
        return None, legend
    if not zones or is_sureal(zones) or not is_raster(zones):
        return legend, None
    is_shared = local_path(zones).samefile(local_path(landcover)) and legend.lower() != "none"
    return legend if is_shared else None, legend


def recipe(
    *,
    weather: Sequence[str] | None = None,
    assignments: Iterable[str] | None = None,
    settings: str | None = None,
    bounds: str | None = None,
    dem: str | None = None,
    preset: str | None = None,
    landcover: str | None = None,
    legend: str | None = None,
) -> Recipe:
    """Check the shared options, and send each `--set` to the scene, the reader or the model."""
    from sebapp.batch.recipe import Recipe
    from sebapp.export.restoring import with_full_paths
    from sebapp.io.files.paths import local_path
    from sebapp.io.weather import READER_OPTIONS
    from sebapp.models.changes import NAMES, parse_change

    texts = ({"preset": preset} if preset else {}) | split_assignments(assignments)
    known = (*NAMES, *READER_OPTIONS, *_SCENE_OPTIONS)
    given = {"bounds": bounds, "dem": dem, "landcover": landcover, "legend": legend}
    scene_options = {name: text for name, text in given.items() if text}
    reader_options, changes = {}, {}
    for name, text in texts.items():
        if name not in known:
            raise SebappError(unknown_name("setting", name, known))
        if name in _SCENE_OPTIONS:
            scene_options[name] = text
        # Elevation and wind height go to the model and to the reader, which makes reference ET.
        is_for_reader = name in READER_OPTIONS and (bool(weather) or name not in NAMES)
        if is_for_reader:
            reader_options[name] = text
        if name in NAMES and not (is_for_reader and ";" in text):
            changes[name] = parse_change(name, text)
    return Recipe(
        weather_files=tuple(map(local_path, weather or ())),
        scene_options=with_full_paths(scene_options, "."),
        reader_options=reader_options,
        changes=changes,
        settings_file=None if settings is None else local_path(settings),
    )
