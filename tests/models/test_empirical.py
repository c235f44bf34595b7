"""The tower-fitted model's equation and its promises. tests/accuracy has its scores."""

import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sebapp
from sebapp.balance import snapshot
from sebapp.models.checks import codes
from sebapp.models.spec import fitted
from sebapp.models.spec.released import FIRST_FIT
from sebapp.scene import Cover
from tests.models.clips import MENDOZA_WEATHER, clip, mendoza, said, values, with_cover
from tests.support import ROOT


def fitted_model(**changes):
    return mendoza(MENDOZA_WEATHER, model="empirical").copy(**changes)


def printed_weights(column):
    page = (ROOT / "docs" / "methods" / "empirical.md").read_text(encoding="utf-8")
    row = r"^\| (?:[abd]\d|k,)[^|]*\| *(\S*) *\| *(\S*) *\|$"
    return [float(cells[column] or 0) for cells in re.findall(row, page.replace("−", "-"), re.M)]


@pytest.mark.parametrize("rain", [None, [0] * 40 + [20] + [0] * 9])
@pytest.mark.parametrize("cover", [None, Cover.CROPLAND, Cover.FOREST, Cover.GRASSLAND])
def test_the_map_is_the_equation_printed_in_the_manual(cover, rain):
    seb = fitted_model(past_rain=rain, past_reference_et=[5] * 50)
    if cover:
        seb.scene = with_cover(seb.scene, cover)
    albedo, ts, red, nir, swir1, swir2, top, ndvi = values(
        seb, "albedo", "lst", "red", "nir", "swir1", "swir2", "extraterrestrial24", "ndvi"
    )
    a1, a2, b0, b1, b2, b3, b4, b5, b6, b7, d1, d2, d3, k = printed_weights(bool(cover))
    topsoil = roots = 0.58**d3
    for mm in rain or ():
        topsoil = min(topsoil + mm / 15, 1) * np.exp(-5 / 15)
        roots = min(roots + mm / 300, 1) * np.exp(-5 / 300)
    watered, theta = cover == Cover.CROPLAND, (ts - 298.45) / top
    dry = (1 - watered) * np.exp(-d1 * topsoil - d2 * roots)
    saturated, pressure = 3.2249, 90.81  # kPa at 25.3 °C and 927 m, by FAO-56 eq. 11 and 7
    slope = 4098 * saturated / (25.3 + 237.3) ** 2
    w = slope / (slope + 0.000665 * pressure)
    net = np.maximum((1 - albedo) * 236 - 115 * 236 / top, 0)
    demand = a1 * w * net * 86400 / 2.45e6 + a2 * (1 - w) * saturated * 0.42 * (1 + 0.5 * 1.3)
    z = b0 + b1 * theta + b2 * 1.5 * (nir - red) / (0.5 + nir + red)
    z += b3 * np.clip((swir1 - swir2) / (swir1 + swir2), 0, 0.5)
    z += b4 * (cover == Cover.FOREST) + (b5 + b6 * theta) * watered + b7 * dry
    land = (ndvi > 0) & (red > 0.001) & (swir2 > 0.001)
    expected = demand / (1 + np.exp(-z)) * (1 - dry * np.clip((0.5 - ndvi) / 0.35, 0, 1))
    expected *= 1 - k * values(seb, "lst_excess")  # which test_contrast.py checks
    np.testing.assert_allclose(values(seb, "et24")[land], expected[land], rtol=2e-3)


def test_without_the_contrast_a_single_pixel_gives_what_it_gives_in_the_whole_scene():
    whole = fitted_model(empirical_contrast=0)
    one = whole.copy(scene=whole.scene.isel(x=slice(40, 42), y=slice(70, 72)))
    for name in ("et24", "et24_low", "et24_high", "rn24", "ef"):
        np.testing.assert_allclose(values(one, name), values(whole, name)[70:72, 40:42], rtol=1e-4)
    assert one.summary()["land_et24"] > 0


@settings(max_examples=25, derandomize=True, deadline=None, database=None)
@given(
    air_temperature=st.floats(-20, 50),
    relative_humidity=st.floats(1, 100),
    wind_speed=st.floats(0, 15),
    shortwave_daily=st.floats(0, 380),
    lst_bias=st.floats(-10, 8),
)
def test_the_level_falls_with_ts_rises_with_sunshine_and_is_bounded(**chosen):
    seb = fitted_model(lst_method="brightness", empirical_contrast=0, **chosen)
    et, low, high, demand = values(seb, "et24", "et24_low", "et24_high", "et_demand")
    assert (values(seb.copy(lst_bias=seb.lst_bias + 2), "et24") <= et).all()
    assert (values(seb.copy(shortwave_daily=chosen["shortwave_daily"] + 20), "et24") >= et).all()
    assert ((low >= 0) & (low <= et) & (et <= high) & (et <= demand + 1e-6)).all()
    mapped, low, high = values(seb.copy(empirical_contrast=3), "et24", "et24_low", "et24_high")
    assert (np.abs(mapped - et) <= 0.3001 * et).all()  # 3 % for each of at most 10 K
    assert ((low >= 0) & (low <= mapped) & (mapped <= high)).all()


def test_both_act_on_every_land_pixel_in_ordinary_weather():
    et, ndvi = values(fitted_model(), "et24", "ndvi")
    assert (values(fitted_model(lst_bias=1), "et24") < et)[ndvi > 0].all()
    assert (values(fitted_model(shortwave_daily=260), "et24") > et)[ndvi > 0].all()


def test_unknown_cover_takes_the_weights_without_it():
    seb = fitted_model(empirical_contrast=0)
    west = np.arange(seb.scene.x.size) < 90
    mixed = seb.copy(scene=with_cover(seb.scene, west * Cover.FOREST))
    forest = seb.copy(scene=with_cover(seb.scene, Cover.FOREST))
    for name in ("et24", "et24_high"):
        expected = np.where(west, values(forest, name), values(seb, name))
        np.testing.assert_array_equal(values(mixed, name), expected)
    np.testing.assert_array_equal(
        values(mixed.copy(use_landcover=False), "et24"), values(seb, "et24")
    )


def test_it_says_where_it_was_fitted_and_flags_what_it_has_not_seen():
    seb = fitted_model()
    assert "Landsat 7 and 8 Level-2 at towers in 13 countries" in said(seb)
    assert (values(seb, "quality") == codes.UNSEEN).mean() < 0.02
    gale = fitted_model(wind_speed=fitted.SEEN["u2"][1] + 1)
    assert "Wind at 2 m" in said(gale) and (values(gale, "quality") != 0).all()
    town = seb.copy(scene=with_cover(seb.scene, Cover.BUILT))
    assert (values(town, "likeness") == 2).mean() > 0.95
    old = sebapp.EnergyBalance(clip("l7-pre-talca"), MENDOZA_WEATHER, model="empirical")
    assert re.search("This scene is Landsat 7 .*not fitted", said(old))


def test_the_first_fit_s_weights_bring_their_range_and_neither_rain_nor_contrast():
    first = fitted_model(**FIRST_FIT)
    given = fitted_model(empirical_weights=FIRST_FIT["empirical_weights"], rainless_days=200)
    for name in ("et24", "et24_low", "et24_high"):
        np.testing.assert_array_equal(values(given, name), values(first, name))
    assert "first fit" in said(given)
    assert "differ in: Weights without" in given.summary()["measured_error"]["basis"]


def test_only_it_has_a_range_and_it_has_no_overpass():
    with pytest.raises(sebapp.SebappError, match="Set model to empirical"):
        mendoza().layer("et24_low")
    with pytest.raises(sebapp.SebappError, match="Set model to sebal or ssebi"):
        fitted_model().layer("h")
    assert {"et24_low", "et24_high"} <= set(snapshot(fitted_model()).mapped_layers)
