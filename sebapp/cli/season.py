"""`sebapp season`."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Annotated

from sebapp.cli import console, options, season_options, study_inputs, study_outputs
from sebapp.errors import SebappError
from sebapp.remarks import in_attrs

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

    from sebapp.analysis.seasons.account import Account
    from sebapp.analysis.seasons.integration import Integration

Out = Annotated[str | None, options.text_option("--out", "DIR", "Gets the maps and the tables.")]
Point = Annotated[
    str | None,
    options.text_option(
        "--point", "X,Y", "The daily series' pixel, in degrees or the scene's CRS."
    ),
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


def _print_series(title: str, series: pd.DataFrame, integration: Integration) -> None:
    import pandas as pd

    daily = series[["et", "reference_et", "precipitation"]].dropna(axis=1, how="all")
    sums = {p.label: daily.iloc[p.slice].sum(min_count=1) for p in integration.periods}
    table = pd.DataFrame(sums).T.rename_axis("period")
    study_outputs.print_table(title, table, integration.simulated, decimals=0)


def _print_zones(account: Account, by: str) -> None:
    from sebapp.analysis.seasons.account import summed
    from sebapp.export.report.language import Language

    ranged, whole = Language().ranged, account.whole
    table = account.by_month.et_mm.unstack(sort=False).rename_axis(columns=None)
    table = table if by == "month" else table[[]]
    sums = whole[["et_mm", "et_low_mm", "et_high_mm"]].to_numpy()
    table = table.assign(**{"total (90 % range)": [ranged(*own) for own in sums]})
    for title, name in (("rain", "precipitation_mm"), ("net irrigation", "net_irrigation_mm")):
        if whole[name].notna().any():
            table[title] = whole[name]
    study_outputs.print_table("ET by zone, mm", table, account.integration.simulated, decimals=0)
    if "water_whole_m3" in (total := summed(whole)):
        volume = ranged(total.water_whole_m3, total.water_low_m3, total.water_high_m3)
        print(f"All zones: {volume} m³", end="\n\n")


def season(
    scenes: study_inputs.Scenes = None,
    weather: options.WeatherFiles = None,
    out: Out = None,
    zones: season_options.Zones = None,
    point: Point = None,
    start: season_options.Start = None,
    end: season_options.End = None,
    by: season_options.By = "month",
    max_gap: season_options.MaxGap = 48,
    reference_et: season_options.ReferenceEt = None,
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
    follow_rain: season_options.FollowRain = False,
    capacity: season_options.Capacity = 300,
    applied: season_options.Applied = None,
) -> None:
    """Sum ET over months or a season: as maps, by zone, and as a daily series."""
    from sebapp.analysis.seasons.account import Account, check_capacity
    from sebapp.analysis.seasons.applied import opened_applied
    from sebapp.analysis.seasons.dates import Preparer
    from sebapp.analysis.seasons.days import check_split
    from sebapp.analysis.seasons.integration import GapFilling
    from sebapp.analysis.seasons.outputs import check_folder, write_geotiffs
    from sebapp.analysis.seasons.season import SeasonChoices, fetched_fields, integrate, zones_of
    from sebapp.batch.resuming import Resumable
    from sebapp.batch.seasons import prepare_in_files
    from sebapp.export.report.tables import for_programs, with_totals
    from sebapp.io.write.rounding import checked_precision
    from sebapp.models.results.region import resolve_region
    from sebapp.models.run import Run
    from sebapp.weather import Weather

    for flag, value in (("--scheduler", scheduler), ("--precision", precision)):
        if value is not None and not out:
            raise SebappError(f"{flag} is for a season whose maps are written. Add --out DIR.")
    step = None if precision is None else checked_precision(precision)
    check_split(by)
    capacity, water = check_capacity(capacity), opened_applied(applied)
    cover_legend, legend = options.share_legend(legend, landcover, zones)
    recipe = options.recipe(
        weather=weather, assignments=assignments, settings=settings, bounds=bounds, dem=dem,
        preset=preset, landcover=landcover, legend=cover_legend,
    )  # fmt: skip
    folder = check_folder(out, overwrite) if out else None
    opened = study_inputs.open_season(recipe, scenes, reference_et)
    has_zones = bool(zones or applied or fetched_fields(opened))
    names = ["series", "zones", "zone_totals"] if has_zones else ["series"]
    paths = study_outputs.free_paths(out, names, overwrite)
    place = _position(point, opened.scenes[0]) if point else None
    areas = zones_of(opened, zones, legend, group_by) if has_zones else None
    frame = Run(opened.scenes[0], Weather(), opened.settings)
    region, executor = resolve_region(frame, place), Resumable("season", folder, scheduler)
    prepare: Preparer = opened.kept_dates
    if folder:
        windows = dict.fromkeys([region.window, *(block for _, block in frame.grid.whole.blocks())])
        prepare = partial(prepare_in_files, executor, list(windows))
    choices = SeasonChoices(start, end, GapFilling(max_gap, follow_rain))
    with console.progress_bar("Computing each date") as advance:
        monthly = integrate(opened, prepare, choices, "month", advance, lead_in=has_zones)
        integration = monthly.split(by)
        tables = {"series": integration.series(region)}
    study_outputs.say_resumed(executor.resumed)
    if areas:
        with console.progress_bar("Summing by zone") as advance:
            account = Account(monthly, areas, advance, capacity=capacity, applied=water)
        tables["zones"] = for_programs(account.totals(by))
        tables["zone_totals"] = with_totals(account, months=False)
        _print_zones(account, by)
    else:
        title = "ET of the pixel, mm" if point else "ET of the whole scene, land and water, mm"
        _print_series(title, tables["series"], integration)
    console.say(remark for table in tables.values() for remark in in_attrs(table.attrs))
    if folder:
        with console.progress_bar("Writing the maps") as advance:
            written, gaps = write_geotiffs(integration, folder, overwrite, advance, step)
        console.say(gaps)
        print(*(f"Wrote {path}" for path in written), sep="\n")
    study_outputs.save_tables(paths, tables, integration.simulated, overwrite)
    executor.finish()
