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


def test_numpy_stands_in_for_the_compiled_loop_to_the_last_bit():
    rng = np.random.default_rng(2)
    odd = [np.nan, 0, -0.0, -0.095, -0.0951, 7, np.inf, -np.inf]
    buoyancy = np.r_[rng.normal(0, 0.05, 50_000), rng.uniform(0, 8, 5000), np.repeat(odd, 5)]
    roughness = np.r_[rng.uniform(2, 14, 55_000), np.tile([np.nan, 1, 3, 13, 20], len(odd))]
    inputs = np.float32(buoyancy), np.float32(roughness), turbulence._unstable_table().ravel()
    compiled, plain = np.empty((2, buoyancy.size), np.float32)
    turbulence._fill_transfer(*inputs, compiled)
    turbulence._fill_transfer_in_numpy(*inputs, plain)
    np.testing.assert_array_equal(plain, compiled)
