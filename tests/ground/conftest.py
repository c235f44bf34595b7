from datetime import timedelta

import numpy as np
import pandas as pd
import pytest

import sebapp
from sebapp.analysis.seasons import open_season
from sebapp.io.towers import open_tower
from sebapp.sample import simulate
from sebapp.scene import Flag, longitude_latitude, overpass_time


@pytest.fixture(scope="session")
def folder(tmp_path_factory):
    """Six simulated dates, with a station, a tower, fields and land cover."""
    out = tmp_path_factory.mktemp("season")
    simulate(out, size=400, dates=6)
    return out


@pytest.fixture(scope="session")
def season(folder):
    return open_season(folder, folder / "station.csv")


@pytest.fixture(scope="session")
def recommended(season):
    return season.replace(preset="recommended")


@pytest.fixture(scope="session")
def tower(folder):
    return open_tower(folder / "tower.csv")


@pytest.fixture
def balance():
    return sebapp.EnergyBalance()


@pytest.fixture(scope="session")
def clouded():
    """A scene with more cloud, on some rows and columns."""

    def make(scene, rows=slice(None), columns=slice(None)):
        flags = scene["flags"].values.copy()
        flags[rows, columns] |= np.uint8(Flag.CLOUD)
        return scene.assign(flags=scene["flags"].copy(data=flags))

    return make


@pytest.fixture(scope="session")
def redated():
    def make(scene, days):
        return scene.assign_attrs(time=(overpass_time(scene) + timedelta(days=days)).isoformat())

    return make


@pytest.fixture
def daily_tower(tmp_path):
    """A tower at a map position, from columns of daily values."""

    def make(scene, x, y, dates, name="Made", **columns):
        path = tmp_path / f"{name}.csv"
        table = pd.DataFrame(columns, index=pd.DatetimeIndex(dates, name="date")).asfreq("D")
        table.to_csv(path)
        longitude, latitude = longitude_latitude(scene, x, y)
        return open_tower(path, latitude=latitude, longitude=longitude)

    return make
