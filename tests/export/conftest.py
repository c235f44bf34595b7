import numpy as np
import pytest

import sebapp
from sebapp.sample import sample_folder
from sebapp.weather import WeatherGrid


@pytest.fixture
def sample():
    return sebapp.EnergyBalance()


@pytest.fixture
def product(sample):
    return sample.scene.attrs["source"]


@pytest.fixture
def elaborate(product, sample):
    """A crop with a DEM, weather that varies by pixel, a manual anchor and changed settings."""
    box = (344_000, -1_022_000, 354_010, -1_010_000)
    scene = sebapp.open_scene(product, box, sample_folder() / "dem.tif")
    x, y = np.linspace(343_000, 355_000, 3), np.linspace(-1_023_000, -1_009_000, 4)
    air = WeatherGrid(x, y, 26 + np.arange(12).reshape(4, 3) / 7)
    weather = sebapp.Weather(
        **sample.weather.to_dict() | {"air_temperature": 26.8},
        grids={"air_temperature": air},
        origins={"air_temperature": "estimated", "wind_speed": "measured"},
        notes=('A note with "quotes", é and\na second line.',),
    )
    hot = sample.summary()["anchors"]["hot"]
    return sebapp.EnergyBalance(
        scene, weather, c_s=103.7, albedo_method="liang", hot_anchor=(hot["x"], hot["y"]),
        mask_shadow=False, water_vapour=1.9,
    )  # fmt: skip
