"""`sebapp validate`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated

from sebapp.cli import console, options, study_inputs, study_outputs
from sebapp.errors import SebappError
from sebapp.remarks import as_attrs, in_attrs, note, texts

if TYPE_CHECKING:
    import pandas as pd

Rank = Annotated[
    str | None,
    options.text_option(
        "--rank", "FAMILY", "Also rank models, albedo_lst, endmembers, daily, presets or weather."
    ),
]
Quantity = Annotated[
    str, options.text_option("--quantity", "NAME", "What to rank on; et24 unless set.")
]
Reanalysis = Annotated[
    list[str] | None,
    options.text_option("--reanalysis", "FILE", "Score it against --weather. Repeatable."),
]
_SHOWN = ["n", "bias", "mae", "mape", "rmse", "willmott_d", "pearson_r", "spearman_r"]


def validate(
    scenes: study_inputs.Scenes = None,
    tower: study_inputs.TowerFiles = None,
    tower_assignments: study_inputs.TowerAssignments = None,
    weather: options.WeatherFiles = None,
    radius: study_inputs.Radius = 100,
    family: Rank = None,
    quantity: Quantity = "et24",
    closure: study_inputs.Closure = False,
    reanalysis: Reanalysis = None,
    out: Annotated[str | None, options.text_option("--out", "DIR", "Gets the tables.")] = None,
    settings: options.SettingsFile = None,
    assignments: options.Assignments = None,
    preset: options.Preset = None,
    bounds: options.Bounds = None,
    dem: options.Dem = None,
    overwrite: options.Overwrite = False,
    landcover: options.Landcover = None,
    scheduler: options.Scheduler = None,
) -> None:
    """Score scenes against flux towers, rank configurations, or score reanalysis on a station."""
    from sebapp.analysis import validation
    from sebapp.analysis.validation.comparison import validate_by
    from sebapp.analysis.validation.ranking import rank_by
    from sebapp.batch.resuming import Resumable
    from sebapp.export.units import unit_of
    from sebapp.io.weather import WeatherRecord, open_weather

    if family == "weather" and not reanalysis:
        raise SebappError("--rank weather compares two sources. Add the other with --reanalysis.")
    recipe = options.recipe(
        weather=weather, assignments=assignments, settings=settings, bounds=bounds, dem=dem,
        preset=preset, landcover=landcover,
    )  # fmt: skip
    with_towers = bool(tower or family or not reanalysis)
    names = ["scores", "pairs", "dropped"] if with_towers else []
    if family:
        names.append("ranking")
    if reanalysis:
        names.append("weather")
    paths = study_outputs.free_paths(out, names, overwrite)
    towers = study_inputs.open_towers(tower, tower_assignments, not scenes) if with_towers else []
    season, other = (
        study_inputs.open_season(recipe, scenes),
        reanalysis and open_weather(reanalysis),
    )
    tables: dict[str, pd.DataFrame] = {}
    executor = Resumable("validate", out, scheduler)
    with console.progress_bar("Comparing") as advance:
        if isinstance(other, WeatherRecord):
            if not isinstance(season.weather, WeatherRecord):
                raise SebappError("--reanalysis is scored against a station. Add --weather.")
            tables["weather"] = validation.score_weather(other, season.weather, season)
        if family:
            sources = {"Station": {}, "Reanalysis": {"weather": other}}
            ranked = sources if family == "weather" else family
            tables["ranking"] = rank_by(
                executor, season, towers, ranked, quantity, closure, radius, advance
            )
        if with_towers:
            found = validate_by(executor, season, towers, radius, advance)
            tables |= {"scores": found.scores(), "dropped": found.dropped()}
            tables["pairs"] = found.table[found.table.reason == ""].drop(columns="reason")
            tables["scores"].attrs |= as_attrs(found.remarks)
    study_outputs.say_resumed(executor.resumed)
    simulated = any(table.attrs.get("simulated") for table in tables.values())
    _print(tables, f"Ranking on {quantity}, {'with' if closure else 'without'} closure", simulated)
    for name in tables.keys() - {"dropped"}:
        table = tables[name].reset_index(drop=not any(tables[name].index.names))
        naming = table.get("quantity", table.get("field"))
        tables[name] = table.assign(
            unit=unit_of(quantity) if naming is None else naming.map(unit_of)
        )
    study_outputs.save_tables(paths, tables, simulated, overwrite)
    executor.finish()


def _print(tables: dict[str, pd.DataFrame], ranking_title: str, simulated: bool) -> None:
    from sebapp.analysis.scores import score_remarks

    remarks = [remark for table in tables.values() for remark in in_attrs(table.attrs)]
    if "pairs" in tables:
        for tower, day, _, quantities, reason in tables["dropped"].itertuples(index=False):
            wording = "no pair for {quantities}. {reason}"
            unpaired = note("no_pair", wording, quantities=quantities, reason=reason)
            remarks.append(unpaired.about(f"{tower}, {day:%Y-%m-%d}"))
        if tables["pairs"].empty:
            raise SebappError(
                " ".join(["No date could be paired with a tower.", *texts(remarks[:3])])
            )
        daily = tables["pairs"].query("quantity == 'et24'")
        if not daily.empty:
            columns = ["tower", "date", "closure", "estimated", "observed"]
            study_outputs.print_table(
                "Daily ET, mm", daily.sort_values("closure", kind="stable")[columns], simulated
            )
    titles = {
        "scores": "Scores",
        "ranking": ranking_title,
        "weather": "Reanalysis against the station",
    }
    for name, title in titles.items():
        if name in tables:
            study_outputs.print_table(title, tables[name][_SHOWN], simulated)
            if name == "ranking":
                remarks += score_remarks(tables[name], name_rows=True)
            else:
                remarks += score_remarks(tables[name].query("n > 0"))
    console.say(remarks)
