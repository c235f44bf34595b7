"""Whole scenes at Mead, Nebraska: the only test of the search for anchors and edges."""

from pathlib import Path

import numpy as np
import pandas as pd

import sebapp
from benchmarks.accuracy.tables import cell, show
from sebapp.analysis.validation.footprints import footprint
from sebapp.balance import snapshot
from sebapp.io.landsat import find_scenes
from sebapp.models.catalogue import MODELS
from sebapp.models.layers.reference import OVERPASS_ABOVE_MEAN
from sebapp.models.run import Run
from sebapp.physics import atmosphere
from sebapp.scene import overpass_time

_NE1 = {"latitude": 41.1651, "longitude": -96.4766, "elevation": 361}
_DAILY = "FLX_US-Ne1_FLUXNET2015_SUBSET_DD_2001.csv"
_AIR = ("air_temperature", "relative_humidity", "wind_speed")


def _hour(towers: Path, site: str, time: pd.Timestamp) -> pd.Series:
    """The screened hours, interpolated; NaN on a day that has none."""
    hours = pd.read_csv(towers / f"US-{site}_daytime_hours_2001.csv", comment="#", index_col=0)
    hours = hours.rename(columns=lambda name: name.split()[0]).set_axis(pd.to_datetime(hours.index))
    near = hours[abs(hours.index - time) < pd.Timedelta(hours=1)].tz_convert("UTC")
    return near.reindex([*near.index, time]).sort_index().interpolate("time").loc[time]


def weather(towers: Path, time: pd.Timestamp) -> sebapp.Weather:
    """US-Ne1's own. On 10 June, the overpass's is estimated from the day's means."""
    day = pd.read_csv(towers / _DAILY, index_col=0).loc[int(f"{time:%Y%m%d}")]
    air = _hour(towers, "Ne1", time)[list(_AIR)]
    if air.isna().any():
        warm = day.TA_F + OVERPASS_ABOVE_MEAN
        vapour = atmosphere.saturation_vapour_pressure(day.TA_F) - day.VPD_F / 10
        air[:] = warm, 100 * vapour / atmosphere.saturation_vapour_pressure(warm), day.WS_F
    return sebapp.Weather(
        **air, shortwave_daily=day.SW_IN_F, air_temperature_daily=day.TA_F, elevation=361
    )


def runs(data: Path) -> list[Run]:
    scenes = map(sebapp.open_scene, find_scenes(data / "scenes" / "l7-pre-mead"))
    return [
        snapshot(sebapp.EnergyBalance(s, weather(data / "towers", pd.Timestamp(overpass_time(s)))))
        for s in sorted(scenes, key=overpass_time)
    ]


def report(data: Path) -> None:
    towers, dated = data / "towers", runs(data)
    tower = sebapp.open_tower(towers / _DAILY, **_NE1)
    times = [pd.Timestamp(overpass_time(run.scene)) for run in dated]
    days = pd.read_csv(towers / _DAILY, index_col=0, na_values=[-9999])
    days = days.loc[[int(f"{time:%Y%m%d}") for time in times]]
    observed = days.LE_CORR.to_numpy() * 0.0353

    def at_tower(layer: str, **changes: str) -> np.ndarray:
        changed = [run.replace(**changes) for run in dated]
        return np.array([footprint(run, tower, 100)[0].mean(run, layer) for run in changed])

    rows: list[list[object]] = [["US-Ne1, closed", *observed, ""]]
    variants = {model.label: {"model": name} for name, model in MODELS.items()}
    for label, changes in (variants | {"Preset METRIC": {"preset": "metric"}}).items():
        et = at_tower("et24", **changes)
        rows.append([label, *et, np.abs(et - observed).mean()])
    ends = zip(
        *(at_tower(f"et24_{end}", model="empirical") for end in ("low", "high")), strict=True
    )
    rows.append(["Tower-fitted, 90 % range", *(f"{a:.1f} to {b:.1f}" for a, b in ends), ""])
    dates = [f"{time:%d %B}" for time in times]
    show("Daily ET at Mead in 2001 (mm)", ["", *dates, "MAE"], rows)

    fluxes = {
        "Rn24, US-Ne1": days.NETRAD,
        "Rn24, SEBAL": at_tower("rn24"),
        **{f"H, US-{s}": [_hour(towers, s, time).h for time in times] for s in ("Ne1", "Ne2")},
        "H, SEBAL at US-Ne1": at_tower("h"),
    }
    rows = [[label, *(cell(float(v), 0) for v in values)] for label, values in fluxes.items()]
    show("Fluxes at Mead (W/m²)", ["", *dates], rows)
