"""The tower-fitted model's contrast on real clips: its strength, and how it hangs on the crop."""

from pathlib import Path

import numpy as np

import sebapp
from benchmarks.accuracy.tables import show

_GREEN = 0.6  # NDVI
_SIDES = 200, 100, 33  # pixels of 30 m
WEATHER = {
    "l8-pre-mendoza": sebapp.Weather(
        air_temperature=25.3, relative_humidity=58, wind_speed=1.3, shortwave_daily=236,
        elevation=927,
    ),
    "l7-pre-talca": sebapp.Weather(
        air_temperature=22.6, relative_humidity=69, wind_speed=1.1, wind_height=2.2, elevation=201
    ),
}  # fmt: skip


def green_slope(seb: sebapp.EnergyBalance) -> float:
    """mm/day for each kelvin among green pixels, with their SAVI held fixed."""
    et, lst, savi, ndvi = (seb.layer(name).to_numpy() for name in ("et24", "lst", "savi", "ndvi"))
    green = (ndvi > _GREEN) & np.isfinite(et)
    causes = np.c_[lst[green], savi[green], np.ones(green.sum())].astype(float)
    return float(np.linalg.lstsq(causes, et[green], rcond=None)[0][0])


def change_by_crop(seb: sebapp.EnergyBalance, side: int) -> float:
    """The mean size of a pixel's change in mm/day, when the scene is cut into separate squares."""
    whole, changes = seb.layer("et24"), []
    for top in range(0, whole.y.size - side + 1, side):
        for left in range(0, whole.x.size - side + 1, side):
            square = {"y": slice(top, top + side), "x": slice(left, left + side)}
            alone = seb.copy(scene=seb.scene.isel(square)).layer("et24")
            changes.append(np.abs(alone.to_numpy() - whole.isel(square).to_numpy()))
    return float(np.nanmean(changes)) if changes else np.nan


def report(scenes: Path) -> None:
    table = []
    for name, weather in WEATHER.items():
        scene = sebapp.open_scene(scenes / name).load()
        seb = sebapp.EnergyBalance(scene, weather, preset="recommended")
        changes = (change_by_crop(seb, side) for side in _SIDES)
        table.append([name.rpartition("-")[2].capitalize(), green_slope(seb), *changes])
    sides = (f"Change in mm when cut into squares of {side * 0.03:.0f} km" for side in _SIDES)
    show("The contrast on real clips", ["Clip", "Green land, mm per K", *sides], table)
