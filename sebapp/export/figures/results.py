"""The figure that suits a result, which is known by its shape."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import pandas as pd
import xarray as xr
from matplotlib.figure import Figure

from sebapp.analysis.fitting.fit import Fit
from sebapp.analysis.seasons import Season
from sebapp.analysis.seasons.outputs import comparable_sum
from sebapp.analysis.validation.comparison import TowerComparison
from sebapp.engine.layers import LAYERS, LayerInfo
from sebapp.errors import SebappError
from sebapp.export.figures import ground, studies
from sebapp.export.figures.maps import Panels, maps_figure
from sebapp.export.figures.sheet import add_footnote
from sebapp.models.catalogue import MODELS

Drawer = Callable[[pd.DataFrame, str, float], Figure]
_BY_NAME: dict[str, Drawer] = {
    "land_part_mm": ground.two_seasons,
    "et_low_mm": ground.totals,
    "overpass_et": ground.series,
    "rmse": ground.scores,
    "swing": studies.tornado,
    "total_low": studies.sobol,
    "ci95": studies.dates_summary,
}
"""By a column that only that kind of table has."""
_SEASON_ET = LayerInfo("Evapotranspiration", unit="mm", colours="water", digits=0)
_MOST_MAPS = 12


def _drawer(table: pd.DataFrame) -> Drawer | None:
    levels = set(table.index.names)
    if found := next((draw for name, draw in _BY_NAME.items() if name in table), None):
        return found
    if {"albedo_method", "lst_method"} <= levels:
        return studies.method_grid
    if "date" in levels and len(levels) > 1:
        return studies.by_date
    if "bowen_ratio" in table:
        return studies.zones
    return studies.sweep if "refused" in table and table.index.name else None


def _season_panels(maps: xr.Dataset) -> Panels:
    def summed(own: xr.Dataset) -> tuple[xr.DataArray, LayerInfo]:
        values = comparable_sum({name: own[name].values for name in ("et", "days")})
        return own.et[0].copy(data=values), _SEASON_ET

    maps = maps if "period" in maps.dims else maps.expand_dims("period")
    if maps.sizes["period"] > _MOST_MAPS:
        return {"The whole season": summed(maps)}
    return {str(label): summed(maps.sel(period=[label])) for label in maps.period.values}


def _panels(maps: xr.Dataset) -> Panels | None:
    if "observations" in maps:
        return _season_panels(maps)
    if maps.attrs.get("layer") not in LAYERS:
        return None
    info = LAYERS[maps.attrs["layer"]].info
    spread = replace(info, label="Spread of", colours="plasma", logarithmic=False)
    if "difference" in maps:
        change = replace(spread, label="Difference in", colours="difference")
        return {"A": (maps.a, info), "B": (maps.b, info), "B − A": (maps.difference, change)}
    if "std" in maps:
        return {
            "Mean of the draws": (maps["mean"], info),
            "Standard deviation": (maps["std"], spread),
        }
    ran = (name for name in MODELS if name in maps and not maps[name].attrs["refused"])
    models = {MODELS[name].label: (maps[name], info) for name in ran}
    return models | {"Highest less lowest": (maps["spread"], spread)}


def _drawn(result: Any, layer: str, width: float) -> tuple[Figure, Mapping[str, Any]]:
    if isinstance(result, Season):
        result = result.et()
    if isinstance(result, xr.Dataset) and (panels := _panels(result)):
        return maps_figure(panels, width), result.attrs
    if isinstance(result, pd.DataFrame) and (draw := _drawer(result)):
        return draw(result, layer, width), result.attrs
    if isinstance(result, TowerComparison):
        return ground.towers(result, layer, width), result.table.attrs
    if isinstance(result, Fit):
        pairs = result.pairs
        sets = {
            "Before": (pairs.observed, pairs.before),
            "Held out": (pairs.observed, pairs.held_out),
        }
        unit = f"({result.unit})" if result.unit else ""
        return ground.one_to_one(sets, unit, width), {"simulated": result.simulated}
    raise SebappError(
        f"There is no figure for this {type(result).__name__}. Give an EnergyBalance, a season, or "
        "what a study, a comparison, a validation, a fit or a season returns, as it is."
    )


def draw_result(result: Any, layer: str, width: float) -> Figure:
    figure, attrs = _drawn(result, layer, width)
    add_footnote(figure, attrs)
    return figure
