"""`sebapp fit`."""

from __future__ import annotations

from typing import Annotated, Any

import typer

from sebapp.cli import console, options, study_inputs
from sebapp.errors import SebappError, unknown_name

_KINDS = ("c_s", "c_di", "safer", "empirical", "albedo")
Reference = Annotated[
    list[str] | None,
    options.text_option(
        "--reference", "FILE", "For albedo: a raster of it, or MOD09A1. Repeatable."
    ),
]
Albedo = Annotated[
    float | None,
    typer.Option(help="For c_s: the albedo at the tower, in place of the scenes' or its own."),
]


def fit(
    kind: Annotated[str, typer.Argument(metavar="WHAT", help=f"One of {', '.join(_KINDS)}.")],
    scenes: study_inputs.Scenes = None,
    tower: study_inputs.TowerFiles = None,
    tower_assignments: study_inputs.TowerAssignments = None,
    reference: Reference = None,
    albedo: Albedo = None,
    weather: options.WeatherFiles = None,
    radius: study_inputs.Radius = 100,
    closure: study_inputs.Closure = False,
    settings: options.SettingsFile = None,
    assignments: options.Assignments = None,
    preset: options.Preset = None,
    bounds: options.Bounds = None,
    dem: options.Dem = None,
    landcover: options.Landcover = None,
) -> None:
    """Fit coefficients to local measurements, and print the options that apply them."""
    from sebapp.analysis import fitting
    from sebapp.models.settings import SETTINGS

    if kind not in _KINDS:
        raise SebappError(unknown_name("fit", kind, _KINDS))
    recipe = options.recipe(
        weather=weather, assignments=assignments, settings=settings, bounds=bounds, dem=dem,
        preset=preset, landcover=landcover,
    )  # fmt: skip
    with console.progress_bar("Fitting") as advance:
        if kind == "albedo":
            if not reference or len(scenes or ()) > 1:
                raise SebappError("Albedo is fitted on one scene. Give that, and a --reference.")
            balance = recipe.balance(scenes[0] if scenes else None)
            found = fitting.fit_albedo(reference, balance, progress=advance)
        else:
            towers = study_inputs.open_towers(tower, tower_assignments, not scenes)
            # The sample's scenes say nothing of a user's tower.
            season = study_inputs.open_season(recipe, scenes) if scenes or not tower else None
            common: dict[str, Any] = {"radius": radius, "progress": advance}
            on_daily_et = {"safer": fitting.fit_safer, "empirical": fitting.fit_empirical}
            if kind in on_daily_et:
                if season is None:
                    label = SETTINGS["model"].describe(kind)
                    raise SebappError(
                        f"{label} is fitted on scenes of the towers. Give their folder."
                    )
                found = on_daily_et[kind](towers, season, closure=closure, **common)
            elif len(towers) > 1:
                raise SebappError(f"{kind} is fitted on one tower. Give one --tower.")
            elif kind == "c_s":
                found = fitting.fit_c_s(towers[0], season, albedo=albedo, **common)
            else:
                found = fitting.fit_c_di(towers[0], season, **common)
    spelt = {n: SETTINGS[n].spell(value).replace(" ", "") for n, value in found.settings.items()}
    errors = {"RMSE before": found.before["rmse"], "RMSE, held out": found.held_out["rmse"]}
    count = found.held_out["n"]
    console.print_rows(
        {
            "Apply with": " ".join(f"--set {name}={text}" for name, text in spelt.items()),
            "Values": f"{count} (simulated)" if found.simulated else str(count),
            **{label: f"{value:.3g} {found.unit}".strip() for label, value in errors.items()},
        }
    )
    console.say(found.remarks)
