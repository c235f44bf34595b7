"""`sebapp report`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any

from sebapp.cli import console, options, season_options, study_inputs

Out = Annotated[
    list[str] | None,
    options.text_option("--out", "FILE", "A .html, .xlsx, .gpkg or .csv file. Repeatable."),
]
Against = Annotated[
    str | None,
    options.text_option("--against", "YEAR", "A second season: its year, YYYY-MM, or its folder."),
]
Title = Annotated[str | None, options.text_option("--title", "TEXT", "Such as the farm's name.")]


def report(
    scenes: study_inputs.Scenes = None,
    weather: options.WeatherFiles = None,
    out: Out = None,
    zones: season_options.Zones = None,
    language: options.LanguageCode = "en",
    title: Title = None,
    against: Against = None,
    start: season_options.Start = None,
    end: season_options.End = None,
    by: season_options.By = "month",
    max_gap: season_options.MaxGap = 48,
    reference_et: season_options.ReferenceEt = None,
    follow_rain: season_options.FollowRain = False,
    capacity: season_options.Capacity = 300,
    applied: season_options.Applied = None,
    legend: study_inputs.Legend = None,
    group_by: study_inputs.GroupBy = None,
    settings: options.SettingsFile = None,
    assignments: options.Assignments = None,
    preset: options.Preset = None,
    bounds: options.Bounds = None,
    dem: options.Dem = None,
    overwrite: options.Overwrite = False,
    landcover: options.Landcover = None,
) -> None:
    """A season's water account by field, to print or hand on. The preset is `recommended`."""
    from sebapp.analysis.seasons.integration import GapFilling
    from sebapp.analysis.seasons.season import SeasonChoices, zones_of
    from sebapp.export.report import writing
    from sebapp.export.report.findings import headline
    from sebapp.export.report.language import Language
    from sebapp.models.presets import RECOMMENDED
    from sebapp.sample import sample_season

    paths = writing.checked_paths(out or ["report.html"], overwrite)
    layout = writing.checked_layout(language, title, by)
    cover_legend, legend = options.share_legend(legend, landcover, zones)
    recipe = options.recipe(
        weather=weather, assignments=assignments, settings=settings, bounds=bounds, dem=dem,
        preset=preset or (None if settings else RECOMMENDED), landcover=landcover,
        legend=cover_legend,
    )  # fmt: skip
    opened = study_inputs.open_season(recipe, scenes, reference_et)
    if not scenes and not zones:
        zones = str(sample_season() / "fields.geojson")
    other: Any = against
    if against and Path(against).expanduser().exists():
        other = study_inputs.open_season(recipe, [against], reference_et)
    choices = SeasonChoices(start, end, GapFilling(max_gap, follow_rain), capacity, applied)
    areas = zones_of(opened, zones, legend, group_by)
    with console.progress_bar("Computing each date") as advance:
        findings = writing.findings_of(opened, areas, choices, other, advance)
    console.say(findings.remarks)
    print(headline(findings.account, Language()))
    for path in paths:
        print(f"Wrote {writing.write(findings, path, layout, overwrite)}")
