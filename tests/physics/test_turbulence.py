import numpy as np
import pytest

from sebapp.physics import turbulence
from tests.physics.textbook import iterate

DENSITY = 1.1


def table_heat(dt, ts, z0m, u200):
    dt = np.asarray(dt, dtype=np.float32)
    return turbulence.sensible_heat(dt, DENSITY, turbulence.heat_conductance(dt, ts, z0m, u200))


@pytest.mark.parametrize("u200", [1.0, 1.5, 3.0, 8.0, 20.0])
def test_unstable_heat_equals_the_converged_iteration(u200):
    rng = np.random.default_rng(1)
    dt, ts = rng.uniform(0.001, 12, 500), rng.uniform(280, 335, 500)
    z0m = np.exp(rng.uniform(np.log(0.0005), np.log(1), 500))
    expected, still_moving = iterate(dt, ts, z0m, u200, DENSITY)
    assert still_moving.max() < 1e-8
    possible = expected < 1000  # more than any Rn − G is cut off anyway
    assert possible.sum() > 100
    assert np.abs(table_heat(dt, ts, z0m, u200) - expected)[possible].max() < 0.5


@pytest.mark.parametrize("u200", [1.0, 3.0, 8.0])
def test_stable_heat_equals_the_converged_iteration(u200):
    dt = -np.linspace(0.001, 1.5, 200) * min(u200**2, 4)
    expected, still_moving = iterate(dt, 300.0, 0.1, u200, DENSITY)
    assert still_moving.max() < 1e-8
    np.testing.assert_allclose(table_heat(dt, 300.0, 0.1, u200), expected, atol=0.01)


def test_air_too_stable_for_a_root_carries_no_heat():
    runaway, _ = iterate(-4.0, 300.0, 0.1, 1.0, DENSITY)
    assert abs(runaway) < 1e-6
    assert table_heat([-4.0], 300.0, 0.1, 1.0)[0] == 0


def test_neutral_air_has_the_logarithmic_resistance():
    conductance = turbulence.heat_conductance(np.zeros(1), 300.0, 0.1, 4.0)[0]
    assert 1 / conductance == pytest.approx(np.log(20) * np.log(2000) / (0.41**2 * 4), rel=1e-4)


def test_a_missing_pixel_stays_missing():
    assert np.isnan(table_heat([np.nan, 2], 300.0, np.array([0.1, np.nan]), 3.0)).all()


@pytest.mark.parametrize("heat", [-15.0, 0.0, 5.0, 450.0])
def test_the_anchor_difference_carries_the_heat_asked_for(heat):
    dt, reached = turbulence.temperature_difference(heat, 310.0, DENSITY, 0.05, 4.0)
    assert reached == heat
    assert iterate(dt, 310.0, 0.05, 4.0, DENSITY)[0] == pytest.approx(heat, abs=0.05)


def test_stable_air_gives_its_most_when_asked_for_more():
    _, reached = turbulence.temperature_difference(-300.0, 300.0, DENSITY, 0.05, 2.0)
    most = iterate(-np.linspace(0.1, 8, 200), 300.0, 0.05, 2.0, DENSITY)[0].min()
    assert reached == pytest.approx(most, abs=0.05)


def test_unknown_pixels_stay_unknown_and_extreme_ones_stay_inside_the_table():
    dt = np.float32([np.nan, 5, -5, 0, 1e4, 5, 5])
    roughness = np.float32([0.1, np.nan, np.nan, 0.1, 0.1, 1e-9, 150])
    conductance = turbulence.heat_conductance(dt, 300.0, roughness, 3.0)
    assert np.isnan(conductance[:3]).all()
    assert conductance[3] == pytest.approx(3 * 0.41**2 / (np.log(2000) * np.log(20)), rel=1e-3)
    assert ((conductance[4:] > 0) & np.isfinite(conductance[4:])).all()
