"""`sebapp season`."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Annotated

import typer

from sebapp.cli import console, options, study_inputs, study_outputs
from sebapp.errors import SebappError
from sebapp.remarks import in_attrs, warning

if TYPE_CHECKING:
    import xarray as xr

Out = Annotated[str | None, options.text_option("--out", "DIR", "Gets the maps and the tables.")]
Zones = Annotated[
    str | None, options.text_option("--zones", "FILE", "Polygons or land cover to sum by.")
]
Point = Annotated[
    str | None,
    options.text_option(
        "--point", "X,Y", "The daily series' pixel, in degrees or the scene's CRS."
    ),
]
Start = Annotated[str | None, options.text_option("--start", "DATE", "The first scene's if unset.")]
End = Annotated[str | None, options.text_option("--end", "DATE", "The last scene's if unset.")]
ReferenceEt = Annotated[
    str | None,
    options.text_option("--reference-et", "FILE", "Daily weather, if --weather lacks those days."),
]
Precision = Annotated[
    str | None,
    options.text_option("--precision", "MM", "Round the maps of ET, for a smaller file."),
]


def _position(text: str, scene: xr.Dataset) -> tuple[float, float]:
    from sebapp.scene import DEGREES, transformer

    try:
        x, y = map(float, text.split(","))
    except ValueError:
        raise SebappError(f"--point {text} is not X,Y. Write it as --point=-40.35,-9.2.") from None
    in_degrees = abs(x) <= 180 and abs(y) <= 90
    return transformer(DEGREES, scene.rio.crs.to_wkt()).transform(x, y) if in_degrees else (x, y)


def season(
    scenes: study_inputs.Scenes = None,
    weather: options.WeatherFiles = None,
    out: Out = None,
    zones: Zones = None,
    point: Point = None,
    start: Start = None,
    end: End = None,
    by: Annotated[str, typer.Option(metavar="PERIOD", help="month or season.")] = "month",
    max_gap: Annotated[int, typer.Option(help="The most days bridged between clear dates.")] = 48,
    reference_et: ReferenceEt = None,
    legend: study_inputs.Legend = None,
    group_by: study_inputs.GroupBy = None,
    settings: options.SettingsFile = None,
    assignments: options.Assignments = None,
    preset: options.Preset = None,
    bounds: options.Bounds = None,
    dem: options.Dem = None,
    overwrite: options.Overwrite = False,
    landcover: options.Landcover = None,
    scheduler: options.Scheduler = None,
    precision: Precision = None,
) -> None:
    """Sum ET over months or a season: as maps, by zone, and as a daily series."""
    import pandas as pd

    from sebapp.analysis.seasons.dates import Preparer, prepare_lazily
    from sebapp.analysis.seasons.outputs import by_zone, check_folder, write_geotiffs
    from sebapp.analysis.seasons.season import integrate
    from sebapp.analysis.zones.kinds import open_zones
    from sebapp.batch.resuming import Resumable
    from sebapp.batch.seasons import prepare_in_files
    from sebapp.io.weather import open_weather
    from sebapp.io.write.rounding import checked_precision
    from sebapp.models.results.region import resolve_region
    from sebapp.models.run import Run
    from sebapp.weather import Weather

    for flag, value in (("--scheduler", scheduler), ("--precision", precision)):
        if value is not None and not out:
            raise SebappError(f"{flag} is for a season whose maps are written. Add --out DIR.")
    step = None if precision is None else checked_precision(precision)
    cover_legend, legend = options.share_legend(legend, landcover, zones)
    recipe = options.recipe(
        weather=weather, assignments=assignments, settings=settings, bounds=bounds, dem=dem,
        preset=preset, landcover=landcover, legend=cover_legend,
    )  # fmt: skip
    paths = study_outputs.free_paths(out, ["series", "zones"] if zones else ["series"], overwrite)
    folder = check_folder(out, overwrite) if out else None
    # How --weather is laid out says nothing of another file, but the station is the same.
    shared = ("latitude", "longitude", "elevation", "wind_height", "estimate_shortwave")
    station = {name: text for name, text in recipe.reader_options.items() if name in shared}
    opened = study_inputs.open_season(
        recipe, scenes, reference_et and open_weather(reference_et, **station)
    )
    place = _position(point, opened.scenes[0]) if point else None
    areas = open_zones(zones, opened.scenes[0], legend, group_by) if zones else None
    frame = Run(opened.scenes[0], Weather(), opened.settings)
    region, executor = resolve_region(frame, place), Resumable("season", folder, scheduler)
    prepare: Preparer = prepare_lazily
    if folder:
        windows = dict.fromkeys([region.window, *(block for _, block in frame.grid.whole.blocks())])
        prepare = partial(prepare_in_files, executor, list(windows))
    with console.progress_bar("Computing each date") as advance:
        integration = integrate(opened, prepare, start, end, by, max_gap, advance)
        tables = {"series": integration.series(region)}
    study_outputs.say_resumed(executor.resumed)
    if areas:
        with console.progress_bar("Summing by zone") as advance:
            tables["zones"] = by_zone(integration, areas, advance)
        wide = tables["zones"].et_mm.unstack(sort=False).rename_axis(columns=None)
        study_outputs.print_table("ET by zone, mm", wide, integration.simulated)
    else:
        daily = tables["series"][["et", "reference_et"]]
        sums = {p.label: daily.iloc[p.days].sum(skipna=False) for p in integration.periods}
        title = "ET of the pixel, mm" if point else "ET of the whole scene, land and water, mm"
        study_outputs.print_table(
            title, pd.DataFrame(sums).T.rename_axis("period"), integration.simulated
        )
    remarks = [remark for table in tables.values() for remark in in_attrs(table.attrs)]
    if tables["series"].et.isna().any():
        wording = "Some days have no ET: they lie in gaps of over --max-gap {max_gap} days."
        remarks.insert(0, warning("days_without_et", wording, max_gap=max_gap))
    console.say(remarks)
    if folder:
        with console.progress_bar("Writing the maps") as advance:
            written = write_geotiffs(integration, folder, overwrite, advance, step)
        print(*(f"Wrote {path}" for path in written), sep="\n")
    study_outputs.save_tables(paths, tables, integration.simulated, overwrite)
    executor.finish()
