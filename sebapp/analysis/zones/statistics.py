"""A table of one scene's layers by zone."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from sebapp.analysis.over_dates import Dated, on_each_date
from sebapp.analysis.zones.kinds import (
    LandCoverZones,
    LegendLike,
    Sureal,
    ZonesLike,
    is_sureal,
    open_zones,
)
from sebapp.analysis.zones.sums import gather
from sebapp.balance import EnergyBalance, snapshot
from sebapp.engine.window import Window
from sebapp.errors import SebappError
from sebapp.models.results.arrays import layer_attributes, unit_factor
from sebapp.models.run import Run, find_layer
from sebapp.physics.constants import Array
from sebapp.progress import Progress
from sebapp.remarks import as_attrs, credit_in


def _default_layers(run: Run) -> list[str]:
    return list(dict.fromkeys(["et24", *run.main_layers, *run.model.zone_layers]))


def _units(run: Run, layers: list[str], unit: str | None) -> dict[str, str | None]:
    unit_factor("rn24", unit)
    for name in layers:
        if find_layer(name).info.classes:
            raise SebappError(f"Layer {name!r} holds classes, which have no mean. Leave it out.")
    return {name: unit if find_layer(name).info.daily_flux else None for name in layers}


def zonal_statistics(
    seb: EnergyBalance | Dated,
    zones: ZonesLike,
    *,
    layers: Sequence[str] | None = None,
    unit: str | None = None,
    legend: LegendLike = None,
    group_by: str | None = None,
    progress: Progress = None,
) -> pd.DataFrame:
    """A row a zone, from every pixel of the scene; for a season, a row a date and zone.

    The columns are `area_ha`, `clear_share`, `water_m3` (a day's ET from the clear pixels),
    `water_whole_m3` (if the others were like them), `bowen_ratio` (mean H over mean LE), and
    `<layer>_mean` and `<layer>_std`. `attrs` holds `units` by layer, `simulated`, `notes`,
    and `remarks`, which are the notes with their levels.

    Args:
        zones: A GeoJSON, KML, KMZ, GeoPackage or shapefile; a land-cover GeoTIFF in any CRS;
            "sureal"; or shapely polygons by name, in the scene's CRS.
        layers: By default, the model's main ones.
        unit: "MJ/m²/day" for the daily fluxes, which are otherwise in W/m².
        legend: For land cover: names by code, their file (.qml, CSV, xlsx), "mapbiomas" or
            "none". Without one, MapBiomas is recognised by its codes.
        group_by: For a polygon file: an attribute, each value of which is one zone.
    """

    def study(run: Run, done: Progress) -> pd.DataFrame:
        return statistics_of(run, zones, layers, unit, legend, group_by, done)

    if isinstance(seb, Dated):
        return on_each_date(seb, study, progress)
    return study(snapshot(seb), progress)


def statistics_of(
    run: Run,
    zones: ZonesLike,
    layers: Sequence[str] | None = None,
    unit: str | None = None,
    legend: LegendLike = None,
    group_by: str | None = None,
    progress: Progress = None,
) -> pd.DataFrame:
    """`zonal_statistics` for a `Run`."""
    shown = _default_layers(run) if layers is None else layers
    shown = [shown] if isinstance(shown, str) else list(dict.fromkeys(shown))
    units = _units(run, shown, unit)
    _, h, le = run.model.shares
    needed = list(dict.fromkeys([*shown, "et24", h, le]))
    warnings = run.warnings(needed)
    run = run.calibrated([*needed, "sureal_class"] if is_sureal(zones) else needed)
    found = Sureal(run) if is_sureal(zones) else open_zones(zones, run.scene, legend, group_by)

    def evaluate(block: Window) -> Array:
        own = run.replace()  # a cache of its own, which goes with the block
        return np.stack([own.values(name, block) for name in needed])

    sums = gather(found, run.grid, needed, evaluate, progress)
    table = pd.DataFrame(
        {
            **({"code": sums.keys} if isinstance(found, LandCoverZones) else {}),
            "area_ha": sums.area,
            "clear_share": sums.share["et24"],
            "water_m3": sums.volume("et24") * sums.share["et24"],
            "water_whole_m3": sums.volume("et24"),
            "bowen_ratio": sums.mean[h] / sums.mean[le].where(sums.mean[le] > 0),
            **{
                f"{name}_{measure}": values[name] * unit_factor(name, units[name])
                for name in shown
                for measure, values in (("mean", sums.mean), ("std", sums.std))
            },
        }
    )
    simulated = bool(run.scene.attrs["simulated"])
    table.attrs = {
        "units": {name: layer_attributes(run, name, units[name])["units"] for name in shown},
        "scene_id": run.scene.attrs["scene_id"],
        "simulated": simulated,
        **as_attrs([*run.provenance, *warnings, *found.remarks]),
        **credit_in(run.reader_remarks),
    }
    return table


def with_units(table: pd.DataFrame) -> pd.DataFrame:
    """The table for a file, with its scene, and headings as in "et24_mean [mm/day]"."""
    units = {name: unit for name, unit in table.attrs["units"].items() if unit != "1"}
    headings = {
        f"{name}_{measure}": f"{name}_{measure} [{unit}]"
        for name, unit in units.items()
        for measure in ("mean", "std")
    }
    scene = {"scene": table.attrs["scene_id"]} if "scene_id" in table.attrs else {}
    return table.rename(columns=headings).assign(**scene)
