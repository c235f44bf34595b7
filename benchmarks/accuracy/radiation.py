"""Albedo, longwave, Rn, G and daily Rn at the towers, and daily Rn at FLUXNET sites abroad."""

from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.accuracy.evaporation import Folds
from benchmarks.accuracy.pairs import Pairs
from benchmarks.accuracy.scoring import score
from benchmarks.accuracy.tables import cell, show
from sebapp.models.layers.reference import OVERPASS_ABOVE_MEAN
from sebapp.models.spec import fitted
from sebapp.physics import atmosphere, radiation
from sebapp.physics.constants import FREEZING_POINT

_LATEST = 45  # minutes by which the tower's interval may miss the overpass
_CLEAR_DAY = 0.6  # of the top of the atmosphere
_SKIES = ("duarte", "allen", "bastiaanssen", "prata")
_RIVALS = {
    "albedo": ("albedo_method", ("angelini", "liang", "tasumi")),
    "longwave_in": ("sky_emissivity", _SKIES),
    "rn": ("sky_emissivity", _SKIES),
    "g": ("soil_heat_method", ("bastiaanssen", "metric")),
    "rn24": ("daily_method", ("de_bruin", "angelini", "teixeira", "cdi", "brunt")),
}


def errors_of(pairs: Pairs, folds: Folds, layer: str, option: str) -> pd.Series:
    """A layer under one of its methods, less the tower's value."""
    rows = pairs.table
    on_time = rows.tower_lag_min.abs() < _LATEST
    observed = {
        "albedo": (rows.sw_out / rows.sw_in).where(rows.sw_in > 200),
        "longwave_in": rows.lw_in.where(on_time),
        "rn": rows.rn.where(on_time),
        "g": rows.g.where(on_time),
        "rn24": rows.rn24,
    }[layer]
    changes = {_RIVALS[layer][0]: option, "lai_soil_factor": 0.1 if option == "metric" else 0.5}
    found = pairs.read({layer: None}, lambda row: folds[row.fold] | changes, observed.notna())
    return found[layer] - observed


def all_errors(pairs: Pairs, folds: Folds) -> pd.DataFrame:
    found = {
        f"`{layer}`, `{option}`": errors_of(pairs, folds, layer, option)
        for layer, (_, options) in _RIVALS.items()
        for option in options
    }
    return pd.DataFrame(found)


def digits_of(label: str) -> int:
    return 3 if "albedo" in label else 0 if "`" in label else 2


def report(rows: pd.DataFrame, errors: pd.DataFrame) -> None:
    table = []
    for label, error in errors.items():
        found, digits = score(error, rows), digits_of(label) or 1
        figures = found.brief(digits), found.interval(digits), cell(found.rmse, digits)
        table.append([label, f"{found.n:,}", found.sites, *figures])
    headings = ["Layer, method", "n", "Sites", "MAE (bias)", "95 % interval of the MAE", "RMSE"]
    show("Albedo and radiation (W/m²)", headings, table)


def abroad(towers: Path, warmth: float) -> None:
    """With the tower's own albedo and sunshine. No Ts is known, so Ts − Ta is `warmth`."""
    days = pd.read_csv(towers / "fluxnet-daily.csv.gz", na_values=[-9999])
    days = days[~days.site.str.startswith("US")].assign(group=lambda table: table.site)
    albedo, tau = days.SW_OUT / days.SW_IN_F, days.SW_IN_F / days.SW_IN_POT
    vapour = np.maximum(atmosphere.saturation_vapour_pressure(days.TA_F) - days.VPD_F / 10, 0)
    kelvin = days.TA_F + OVERPASS_ABOVE_MEAN + FREEZING_POINT
    losses = {
        "de_bruin": 115.0,
        "teixeira": radiation.teixeira_c_s(days.TA_F),
        "brunt": radiation.brunt_c_s(kelvin, vapour, warmth, fitted.BRUNT),
    }
    sunlit = (days.SW_IN_POT > 50) & (days.SW_IN_F > 10)
    table = []
    for kind, own in (("Clear", days[sunlit & (tau > _CLEAR_DAY)]), ("All", days[sunlit])):
        for method, loss in losses.items():
            error = radiation.daily_net_radiation(albedo, days.SW_IN_F, tau, loss) - days.NETRAD
            found = score(error, own)
            figures = found.brief(1), found.interval(1), cell(found.rmse, 1)
            table.append([kind, f"`{method}`", f"{found.n:,}", found.sites, *figures])
    headings = ["Days", "Method", "n", "Sites", "MAE (bias)", "95 % interval of the MAE", "RMSE"]
    show(
        f"Daily Rn outside the United States (W/m²), with Ts − Ta = {warmth:.1f} K", headings, table
    )
