"""Worked examples of FAO-56 (Allen et al. 1998), and tables 2 and 3 of Teixeira et al. 2017."""

from datetime import UTC, datetime

import numpy as np
import pytest

from sebapp.physics import albedo, atmosphere, radiation, reference_et, safer, solar, terrain

MJ = 0.0864


def test_fao_example_2_pressure_and_psychrometric_constant():
    pressure = atmosphere.air_pressure(1800)
    assert pressure == pytest.approx(81.8, abs=0.05)
    assert atmosphere.psychrometric_constant(pressure) == pytest.approx(0.054, abs=0.0005)
    assert atmosphere.elevation_from_pressure(81.8) == pytest.approx(1800, abs=6)


def test_fao_example_3_saturation():
    assert atmosphere.saturation_vapour_pressure(24.5) == pytest.approx(3.075, abs=0.001)
    assert atmosphere.saturation_vapour_pressure(15) == pytest.approx(1.705, abs=0.001)
    assert atmosphere.saturation_slope(16.9) == pytest.approx(0.122, abs=0.001)  # example 18


def test_fao_examples_8_and_9_sun_at_20_south_on_3_september():
    assert solar.extraterrestrial_daily(-20, 246) * MJ == pytest.approx(32.2, abs=0.05)
    assert solar.day_length(-20, 246) == pytest.approx(11.7, abs=0.05)


UCCLE = {
    "minimum_temperature": 12.3, "maximum_temperature": 21.5, "vapour_pressure": 1.409,
    "shortwave": 22.07 / MJ, "wind_speed": 10 / 3.6, "wind_height": 10, "elevation": 100,
    "latitude": 50.8, "day_of_year": 187,
}  # fmt: skip


def test_fao_example_18_daily_reference_et():
    assert reference_et.daily_reference_et("short", **UCCLE) == pytest.approx(3.88, abs=0.02)


def test_the_tall_crop_follows_from_example_18_with_the_asce_constants():
    slope, gamma, wind = 0.122, 0.0666, 2.078
    expected = (0.408 * slope * 13.28 + gamma * 1600 / 289.9 * wind * 0.589) / (
        slope + gamma * (1 + 0.38 * wind)
    )
    assert reference_et.daily_reference_et("tall", **UCCLE) == pytest.approx(expected, abs=0.02)


def penman_monteith_of_example_19(numerator, denominator, soil_share):
    slope, gamma, wind, rn = 0.358, 0.0673, 3.3, 1.749
    return (0.408 * slope * rn * (1 - soil_share) + gamma * numerator / 311 * wind * 3.18) / (
        slope + gamma * (1 + denominator * wind)
    )


@pytest.mark.parametrize(("crop", "asce"), [("short", (37, 0.24, 0.1)), ("tall", (66, 0.25, 0.04))])
def test_fao_example_19_hourly_reference_et(crop, asce):
    # FAO-56 keeps the daily resistance (0.34) by the hour and prints 0.63; ASCE lowers it.
    assert penman_monteith_of_example_19(37, 0.34, 0.1) == pytest.approx(0.63, abs=0.005)
    found = reference_et.hourly_reference_et(
        crop, temperature=38, vapour_pressure=3.445, shortwave=2.45e6 / 3600, wind_speed=3.3,
        wind_height=2, elevation=8, latitude=16.217, longitude=-16.25,
        time=datetime(2001, 10, 1, 15, 30, tzinfo=UTC),
    )  # fmt: skip
    assert found == pytest.approx(penman_monteith_of_example_19(*asce), abs=0.01)


@pytest.mark.parametrize(
    ("day", "incoming", "reflected", "sky", "rn", "g"),
    [
        (25, 24.13, 4.59, 34.70, 11.33, 0.39),
        (153, 19.99, 3.69, 32.02, 9.02, 0.36),
        (217, 19.31, 3.63, 32.96, 8.97, 0.35),
        (265, 23.92, 4.67, 34.87, 10.02, 0.29),
    ],
)
def test_teixeira_irrigated_columns(day, incoming, reflected, sky, rn, g):
    transmissivity = incoming / MJ / solar.extraterrestrial_daily(-9.25, day)
    emissivity = radiation.sky_emissivity_from_transmissivity("teixeira", transmissivity)
    celsius = (sky / MJ / (emissivity * 5.67e-8)) ** 0.25 - 273.15
    c_s, alpha = radiation.teixeira_c_s(celsius), reflected / incoming
    found = radiation.daily_net_radiation(alpha, incoming / MJ, transmissivity, c_s)
    assert found * MJ == pytest.approx(rn, abs=0.4)
    assert safer.daily_soil_heat_flux(found, alpha) * MJ == pytest.approx(g, abs=0.06)


@pytest.mark.parametrize(
    "weights", [albedo.TASUMI_WEIGHTS, albedo.TEIXEIRA_WEIGHTS, *albedo.PLANETARY_WEIGHTS.values()]
)
def test_a_grey_surface_has_its_own_reflectance_as_albedo(weights):
    grey = [np.array([0.3])] * (len(weights) - 1)
    assert albedo.weighted_albedo(grey, weights) == pytest.approx(0.3, abs=0.0031)


def test_half_sine_ratio_is_the_mean_of_a_half_sine():
    hours = np.linspace(0, 24, 24001)
    rn = np.where(np.abs(hours - 12) < 5.5, np.cos(np.pi * (hours - 12) / 11), 0)
    assert radiation.half_sine_ratio(13, 10.0) == pytest.approx(rn.mean() / rn[10000], rel=1e-3)


def test_a_slope_square_to_the_sun_gets_the_whole_beam():
    normal = terrain.surface_normal(np.array([40.0, 60.0]), np.array([70.0, 250.0]))
    facing, shaded = terrain.beam_ratio(normal, 50, 70)
    assert facing == pytest.approx(1 / np.sin(np.radians(50)))
    assert shaded == 0


def test_a_slope_towards_the_equator_has_the_day_of_a_lower_latitude():
    normal = terrain.surface_normal(np.array([20.0]), np.array([0.0]))
    equinox = 81
    expected = solar.extraterrestrial_daily(-15, equinox) / solar.extraterrestrial_daily(
        -35, equinox
    )
    assert terrain.daily_beam_ratio(normal, -35, equinox) == pytest.approx(expected, rel=0.002)
