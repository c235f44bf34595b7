import pytest

from sebapp import EnergyBalance
from sebapp.io.landsat import crop_scene
from sebapp.sample import open_sample


@pytest.fixture(scope="session")
def valley():
    """The middle of the sample: crops, scrub and river on 150 × 150 pixels."""
    scene, weather = open_sample()
    x, y = float(scene.x.mean()), float(scene.y.mean())
    return crop_scene(scene, (x - 2250, y - 2250, x + 2250, y + 2250)).load(), weather


@pytest.fixture
def seb(valley):
    return EnergyBalance(*valley)


@pytest.fixture
def rerun(valley):
    """A layer from a new model, which shares nothing with the study that it checks."""
    return lambda layer="et24", **changes: (
        EnergyBalance(*valley, **changes).layer(layer).astype(float)
    )


@pytest.fixture
def pixel(valley):
    return float(valley[0].x[40]), float(valley[0].y[30])
