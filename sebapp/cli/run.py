"""`sebapp run`."""

from __future__ import annotations

from collections import Counter
from typing import TYPE_CHECKING, Annotated

import typer

from sebapp.cli import console, options
from sebapp.errors import SebappError

if TYPE_CHECKING:
    from sebapp.batch.scenes import Outcome

Scenes = Annotated[
    list[str] | None,
    typer.Argument(
        metavar="SCENE...",
        help="Landsat products: folders, archives, MTL files or bands; or a folder of them.",
        show_default=False,
    ),
]
Layers = Annotated[
    str | None,
    options.text_option("--layers", "NAMES", "As et24,h, or all. By default, ET and the fluxes."),
]
Precision = Annotated[
    str | None,
    options.text_option(
        "--precision", "STEP", "Round, for smaller files: 0.001, or et24=0.001,h=0.1."
    ),
]


def run(
    out: Annotated[str, options.text_option("--out", "DIR", "Gets a folder for each scene.")],
    scenes: Scenes = None,
    weather: options.WeatherFiles = None,
    settings: options.SettingsFile = None,
    assignments: options.Assignments = None,
    preset: options.Preset = None,
    layers: Layers = None,
    format: Annotated[str, typer.Option(metavar="NAME", help="geotiff or netcdf.")] = "geotiff",
    megajoules: Annotated[bool, typer.Option("--mj", help="Daily fluxes in MJ/m²/day.")] = False,
    bounds: options.Bounds = None,
    dem: options.Dem = None,
    overwrite: options.Overwrite = False,
    scheduler: options.Scheduler = None,
    landcover: options.Landcover = None,
    precision: Precision = None,
) -> None:
    """Write each scene's layers, and a run.json that records how they were made.

    A scene that is already finished with the same settings is skipped, and one that fails does
    not stop the others.
    """
    from sebapp.batch.results import Order
    from sebapp.batch.scenes import list_scenes, run_batch
    from sebapp.models.results.arrays import MEGAJOULES

    if not scenes and settings is None:
        raise SebappError("No scene was given. Name one, or a --settings file that does.")
    recipe = options.recipe(
        weather=weather,
        assignments=assignments,
        settings=settings,
        bounds=bounds,
        dem=dem,
        preset=preset,
        landcover=landcover,
    )
    unit = MEGAJOULES if megajoules else None
    order = Order.checked(out, layers, format, unit, overwrite, precision)
    paths = list_scenes(scenes) if scenes else [None]
    outcomes: list[Outcome] = []
    with console.progress_bar("Computing") as advance:
        for outcome in run_batch(paths, recipe, order, scheduler=scheduler, progress=advance):
            outcomes.append(outcome)
            _report(outcome, len(outcomes), len(paths))
    if len(paths) > 1:
        counts = Counter(outcome.status for outcome in outcomes)
        print(f"{len(paths)} scenes:", ", ".join(f"{n} {status}" for status, n in counts.items()))
    if errors := [outcome.error for outcome in outcomes if outcome.error]:
        by_user = all(isinstance(error, SebappError) for error in errors)
        raise typer.Exit(console.USER_ERROR if by_user else 1)


def _report(outcome: Outcome, number: int, total: int) -> None:
    count = f"[{number}/{total}] " if total > 1 else ""
    if isinstance(outcome.error, SebappError):
        prefix = f"{count}{outcome.scene}: " if total > 1 else ""
        console.error(prefix + console.explain(outcome.error))
    elif outcome.error:
        console.error(f"{count}{outcome.scene}: {outcome.error}")
    elif outcome.status == "skipped":
        print(f"{count}{outcome.folder}: skipped, finished already with these settings", flush=True)
    else:
        print(f"{count}{outcome.folder}: wrote {', '.join(outcome.files)}", flush=True)
    console.say(outcome.remarks, count)
