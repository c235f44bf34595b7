"""Scene means and pixels against calculations that share no code with sebapp."""

import numpy as np
import pytest
import rasterio
import xarray as xr

import sebapp
from sebapp.physics import temperature
from tests.models.clips import MENDOZA_WEATHER, PLAIN_DAY, clip, mendoza, values
from tests.physics.textbook import iterate
from tests.support import real

# From a separate float64 calculation; each tolerance is just over half of the last digit given.
TOLERANCES = {"albedo": 0.0006, "lst": 0.006, "rn": 0.06, "g": 0.06, "h": 0.06, "et24": 0.006}
FIGURES = {
    ("angelini", "barsi"): (0.157, 303.92, 370.6, 49.5, 62.9, 3.97),
    ("conventional", "barsi"): (0.213, 303.92, 338.1, 48.1, 49.8, 3.71),
    ("angelini", "brightness"): (0.157, 300.23, 393.3, None, None, 3.87),
    ("angelini", "split_window"): (0.157, 304.55, 366.6, None, None, 4.01),
}


@pytest.mark.parametrize(("albedo", "lst"), FIGURES)
def test_mendoza_scene_means(albedo, lst):
    seb = mendoza(MENDOZA_WEATHER, albedo_method=albedo, lst_method=lst)
    for (name, tolerance), expected in zip(TOLERANCES.items(), FIGURES[albedo, lst], strict=True):
        if expected is not None:
            assert values(seb, name).mean() == pytest.approx(expected, abs=tolerance), name
    if lst == "barsi":
        anchors = seb.summary()["anchors"]
        assert anchors["cold"]["ts"] == pytest.approx(301.43, abs=0.006)
        assert anchors["hot"]["ts"] == pytest.approx(309.16, abs=0.006)


@pytest.mark.parametrize("wind", [0.0, 0.6, 1.3, 7.0])
def test_sensible_heat_on_real_pixels_equals_a_plain_iteration(wind):
    seb = mendoza(wind_speed=wind)
    dt, ts, z0m, rn, g, h = (v[::9, ::9] for v in values(seb, "dt", "lst", "z0m", "rn", "g", "h"))
    u200 = max(wind * np.log(200 / 0.0144) / np.log(2 / 0.0144), 1)
    density = 1000 * 101.3 * ((293 - 0.0065 * 927) / 293) ** 5.26 / (1.01 * 287 * ts)
    expected, _ = iterate(dt, ts, z0m, u200, density)
    assert np.abs(h - np.minimum(expected, rn - g)).max() < 0.1


@pytest.mark.parametrize("group", ["gA", "gTs2", "gTs4", "gVI3"])
def test_anchors_are_the_medians_of_plain_percentile_selections(group):
    seb = mendoza(endmember_group=group)
    ndvi, ts = values(seb, "ndvi", "lst")
    ndvi, ts = ndvi[ndvi > 0], ts[ndvi > 0]
    green = ts[ndvi >= np.percentile(ndvi, 100 - seb.cold_ndvi)]
    bare = ts[ndvi <= np.percentile(ndvi, seb.hot_ndvi)]
    expected = {
        "cold": green[green <= np.percentile(green, seb.cold_ts)],
        "hot": bare[bare >= np.percentile(bare, 100 - seb.hot_ts)],
    }
    for end, anchor in seb.summary()["anchors"].items():
        assert anchor["candidates"] == expected[end].size
        assert anchor["ts"] == pytest.approx(np.median(expected[end]), abs=1e-4)


def physical(scene, *names):
    decoded = xr.decode_cf(scene)
    return [decoded[name].values.astype(float) for name in names]


def test_every_lst_method_with_a_typed_atmosphere():
    tau, up, down = 0.8, 1.6, 2.6
    seb = mendoza(thermal_transmittance=tau, upwelling_radiance=up, downwelling_radiance=down)
    radiance, radiance2 = physical(seb.scene, "thermal", "thermal2")
    e = values(seb, "emissivity")
    k1, k2 = 774.8853, 1321.0789
    tb, tb2 = k2 / np.log(k1 / radiance + 1), 1201.1442 / np.log(480.8883 / radiance2 + 1)
    corrected = (radiance - up - tau * (1 - e) * down) / (tau * e)
    gamma, delta = tb**2 / (1324 * radiance), tb - tb**2 / 1324
    expected = {
        "brightness": tb,
        "barsi": k2 / np.log(k1 / corrected + 1),
        "rte": 14387.7 / (10.895 * np.log(1.19104e8 / (10.895**5 * corrected) + 1)),
        "single_channel": gamma * ((radiance / tau - down - up / tau) / e + down) + delta,
        "allen": k2 / np.log(e * k1 / ((radiance - up) / tau - (1 - e) * down) + 1),
        "teixeira": 1.0694 * (tb + tb2) / 2 - 20.173,
    }
    for seb.lst_method, kelvin in expected.items():
        np.testing.assert_allclose(values(seb, "lst"), kelvin, atol=0.002, err_msg=seb.lst_method)


def test_every_surface_albedo_method():
    seb = mendoza(albedo_weights=(0.1, 0.2, 0.1, 0.3, 0.2, 0.1, 0.01))
    b, g, r, n, s1, s2 = physical(
        seb.scene, *(f"sr_{band}" for band in ("blue", "green", "red", "nir", "swir1", "swir2"))
    )
    expected = {
        "liang": 0.356 * b + 0.130 * r + 0.373 * n + 0.085 * s1 + 0.072 * s2 - 0.0018,
        "tasumi": 0.254 * b + 0.149 * g + 0.147 * r + 0.311 * n + 0.103 * s1 + 0.036 * s2,
        "custom": 0.1 * b + 0.2 * g + 0.1 * r + 0.3 * n + 0.2 * s1 + 0.1 * s2 + 0.01,
    }
    for seb.albedo_method, albedo in expected.items():
        np.testing.assert_allclose(values(seb, "albedo"), albedo.clip(0.01, 0.95), atol=1e-6)


def test_level_1_reflectance_follows_tasumi():
    whole = mendoza()
    level_1 = whole.scene.drop_vars([name for name in whole.scene if name.startswith("sr_")])
    (toa,) = physical(level_1, "toa_blue")
    pressure, cos_z = 90.81, np.sin(np.radians(52.70271194))
    water = 0.14 * 0.58 * 0.6108 * np.exp(17.27 * 25.3 / 262.6) * pressure + 2.1
    down, up = (
        0.987 * np.exp(-0.00071 * pressure / (0.8 * c) - (0.000036 * water + 0.088) / c) + 0.0789
        for c in (cos_z, 1)
    )
    found = values(sebapp.EnergyBalance(level_1, whole.weather, k_t=0.8), "blue")
    np.testing.assert_allclose(found, (toa - 0.64 * (1 - down)) / (down * up), atol=2e-5)
    usgs = values(whole, "blue")
    assert np.abs(found - usgs).mean() < np.abs(toa - usgs).mean()


@pytest.mark.parametrize(
    ("name", "median"), [("l8-c2l2-colombia-512", 0.13), ("l7-c2l2-nsw-60", -0.02)]
)
def test_barsi_gives_the_usgs_temperature_from_the_product_s_own_terms(name, median):
    scene = clip(name)
    with rasterio.open(next(real(f"scenes/{name}").glob("*ST_EMIS.TIF"))) as band:
        emissivity = band.read(1, masked=True).astype(float).filled(np.nan) * 1e-4
    radiance, product, *path = physical(
        scene, "thermal", "surface_temperature", "transmittance", "upwelling", "downwelling"
    )
    leaving = temperature.surface_radiance(radiance, emissivity, temperature.ThermalPath(*path))
    found = temperature.planck_temperature(leaving, scene["thermal"].k1, scene["thermal"].k2)
    assert np.nanmedian(found - product) == pytest.approx(median, abs=0.02)


def test_level_2_temperature_is_never_corrected_again():
    scene = clip("l8-c2l2-colombia-512")
    seb = sebapp.EnergyBalance(scene, PLAIN_DAY, emissivity_method="lai", water_vapour=5)
    assert np.nanmax(np.abs(values(seb, "lst") - physical(scene, "surface_temperature")[0])) < 1e-4


def test_level_2_lends_its_own_atmosphere_to_barsi():
    seb = sebapp.EnergyBalance(clip("l7-c2l2-nsw-60"), PLAIN_DAY, lst_method="barsi")
    radiance, tau, up, down = physical(
        seb.scene, "thermal", "transmittance", "upwelling", "downwelling"
    )
    e = values(seb, "emissivity")
    expected = 1282.71 / np.log(666.09 * tau * e / (radiance - up - tau * (1 - e) * down) + 1)
    np.testing.assert_allclose(values(seb, "lst"), expected, atol=0.002)


def test_every_emissivity_method():
    seb = mendoza()
    ndvi, lai, savi, red = values(seb, "ndvi", "lai", "savi", "red")
    cover = np.clip((ndvi - 0.2) / 0.3, 0, 1) ** 2
    mixed = 0.971 * (1 - cover) + 0.987 * cover
    growing = (savi > 0.1) & (savi < 0.68)
    np.testing.assert_allclose(
        lai[growing], -np.log((0.69 - savi[growing]) / 0.59) / 0.91, atol=1e-4
    )
    expected = {
        "fvc": np.where(ndvi < 0, 0.991, mixed),
        "ndvi_threshold": np.select(
            [ndvi < 0, ndvi <= np.float32(0.2)], [0.991, 0.979 - 0.046 * red], mixed
        ),
        "lai": np.select([ndvi < 0, lai > 3], [0.99, 0.98], 0.97 + 0.0033 * lai),
    }
    for seb.emissivity_method, emissivity in expected.items():
        np.testing.assert_allclose(values(seb, "emissivity"), emissivity, atol=1e-6)


def test_ndvi_limits_from_the_scene_leave_one_percent_at_each_end():
    ndvi, cover = values(mendoza(ndvi_limits="scene"), "ndvi", "fvc")
    land = cover[ndvi >= 0]
    assert [(land == 0).mean(), (land == 1).mean()] == pytest.approx([0.01, 0.01], abs=2e-4)


def test_every_sky_emissivity():
    ea = 0.58 * 0.6108 * np.exp(17.27 * 25.3 / 262.6)
    pressure, cos_z = 90.81, np.sin(np.radians(52.70271194))
    water = 0.14 * ea * pressure + 2.1
    depth = -np.log(
        0.35 + 0.627 * np.exp(-0.00146 * pressure / (0.7 * cos_z) - 0.075 * (water / cos_z) ** 0.4)
    )
    expected = {
        "duarte": 0.625 * (1000 * ea / 298.45) ** 0.131,
        "allen": 0.85 * depth**0.09,
        "bastiaanssen": 1.08 * depth**0.265,
        "teixeira": 0.94 * depth**0.11,
    }
    for name, emissivity in expected.items():
        found = values(mendoza(sky_emissivity=name, k_t=0.7), "longwave_in").mean()
        assert found == pytest.approx(emissivity * 5.67e-8 * 298.45**4, abs=0.05)


def test_every_daily_method():
    seb = mendoza(c_s=110, c_di=0.35)
    albedo, rn, ef, le, ts = values(seb, "albedo", "rn", "ef", "le", "lst")
    tau = 236 / 466.3  # Ra24 at 33.015° S on 9 February, by FAO-56 eq. 21
    latent = (2.501 - 0.00236 * (ts - 273.15)) * 1e6
    net = {
        "de_bruin": (1 - albedo) * 236 - 110 * tau,
        "angelini": (1 - albedo) * 236 - 357.28 * tau + 163.45,
        "teixeira": (1 - albedo) * 236 - (6.99 * 23.5 - 39.93) * tau,
        "cdi": 0.35 * rn,
    }
    expected = {name: 86400 * ef * rn24 / latent for name, rn24 in net.items()}
    expected["reference_fraction"] = 3600 * le / latent / 0.48 * 4.8
    for seb.daily_method, et in expected.items():
        np.testing.assert_allclose(values(seb, "et24"), et.clip(0), atol=0.005)


def test_safer_and_sureal_from_the_bands():
    seb = mendoza(model="safer")
    names = ("coastal", "blue", "green", "red", "nir", "swir1", "swir2")
    toa = dict(zip(names, physical(seb.scene, *(f"toa_{n}" for n in names)), strict=True))
    planetary = np.tensordot([0.10, 0.31, 0.30, 0.13, 0.08, 0.05, 0.04], list(toa.values()), 1)
    albedo = 1.0223 * (0.6054 * planetary + 0.0797) + 0.0149
    ndvi = (toa["nir"] - toa["red"]) / (toa["nir"] + toa["red"])
    t0 = values(mendoza(lst_method="teixeira"), "lst") - 273.15
    land = ndvi > 0.01
    fraction = np.exp(1.8 - 0.008 * t0[land] / (albedo * ndvi)[land])
    np.testing.assert_allclose(values(seb, "etf")[land], fraction, atol=1e-4)
    np.testing.assert_allclose(values(seb, "et24")[land], fraction * 4.2, atol=1e-3)
    resistance = np.exp(0.04 * t0 / albedo * (1 - ndvi) + 2.72)
    np.testing.assert_allclose(values(seb, "surface_resistance"), resistance, rtol=1e-4)
    irrigated, natural = (
        (resistance < 800) & (ndvi >= 0.4),
        (resistance >= 1000) & (resistance <= 10000),
    )
    assert (values(seb, "sureal_class") != np.select([irrigated, natural], [1, 2], 3)).mean() < 1e-4
    # FAO-56 tables 2.2 and 2.4 give γ = 0.060 at 900 m and s = 0.174 at 23.5 °C.
    assert (ndvi <= 0).any()
    np.testing.assert_allclose(values(seb, "ef")[ndvi <= 0], 0.174 / (0.174 + 0.060), atol=0.003)
