"""`sebapp zones`."""

from __future__ import annotations

from typing import Annotated

import typer

from sebapp.cli import console, options, study_inputs, study_outputs
from sebapp.errors import SebappError
from sebapp.remarks import in_attrs

Zones = Annotated[
    str | None,
    options.text_option("--zones", "FILE", "Polygons, a land-cover GeoTIFF, or the word sureal."),
]
Layers = Annotated[
    str | None, options.text_option("--layers", "NAMES", "As et24,h. By default, the main ones.")
]


def zones(
    scene: Annotated[
        str | None, typer.Argument(metavar="[SCENE]", help="Without one, the simulated sample.")
    ] = None,
    source: Zones = None,
    weather: options.WeatherFiles = None,
    layers: Layers = None,
    megajoules: Annotated[bool, typer.Option("--mj", help="Daily fluxes in MJ/m²/day.")] = False,
    legend: study_inputs.Legend = None,
    group_by: study_inputs.GroupBy = None,
    out: Annotated[
        str | None, options.text_option("--out", "FILE", "Gets the whole table.")
    ] = None,
    settings: options.SettingsFile = None,
    assignments: options.Assignments = None,
    preset: options.Preset = None,
    bounds: options.Bounds = None,
    dem: options.Dem = None,
    overwrite: options.Overwrite = False,
    landcover: options.Landcover = None,
) -> None:
    """Give one scene's area, water and mean fluxes by field, land cover or SUREAL class."""
    from sebapp.analysis.zones.statistics import with_units, zonal_statistics
    from sebapp.io.files.atomic import check_free, output_path
    from sebapp.models.results.arrays import MEGAJOULES
    from sebapp.sample import sample_folder

    if source is None and (scene or settings):
        raise SebappError("No zones were given. Add --zones with a file, or --zones sureal.")
    paths = {"zones": output_path(out)} if out else {}
    for path in paths.values():
        check_free(path, overwrite=overwrite)
    cover_legend, legend = options.share_legend(legend, landcover, source)
    recipe = options.recipe(
        weather=weather, assignments=assignments, settings=settings, bounds=bounds, dem=dem,
        preset=preset, landcover=landcover, legend=cover_legend,
    )  # fmt: skip
    with console.progress_bar("Summing") as advance:
        table = zonal_statistics(
            recipe.balance(scene),
            source or sample_folder() / "fields.geojson",
            layers=[name.strip() for name in layers.split(",")] if layers else None,
            unit=MEGAJOULES if megajoules else None,
            legend=legend,
            group_by=group_by,
            progress=advance,
        )
    simulated, whole = table.attrs["simulated"], with_units(table)
    means = whole.drop(columns="scene").loc[:, ~table.columns.str.endswith(("_std", "_whole_m3"))]
    title = "Means by zone, and water, of each one's clear share"
    study_outputs.print_table(
        title, means.rename(columns=lambda c: c.replace("_mean", "")), simulated
    )
    console.say(in_attrs(table.attrs))
    study_outputs.save_tables(paths, {"zones": whole}, simulated, overwrite)
