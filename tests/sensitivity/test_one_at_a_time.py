import itertools

import numpy as np
import pytest
import shapely

from sebapp import EnergyBalance, SebappError, Weather, open_scene
from sebapp.analysis.sensitivity import sweep, tornado
from tests.support import real


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("k_t", [0.5, 0.8]),
        ("hot_ts", np.array([1, 30])),
        ("wind_speed", range(1, 3)),
        ("lst_bias", (-2, 2)),
        ("albedo_bias", [0.02]),
        ("lst_method", ["brightness", "split_window"]),
        ("endmember_group", ["gTs2"]),
        ("preset", ["metric"]),
        ("water_vapour", [None, 2.5]),
        ("albedo_weights", [(0.2, 0.1, 0.1, 0.3, 0.1, 0.1, 0.0)]),
    ],
)
def test_a_sweep_equals_real_reruns(seb, rerun, name, values):
    table = sweep(seb, name, values)
    assert table.index.name == name
    for layer in ("et24", "h"):
        expected = [rerun(layer, **{name: value}).mean().item() for value in values]
        assert table[layer].tolist() == pytest.approx(expected, rel=1e-6)


def test_the_slope_of_et_against_c_s_is_the_analytic_one(seb, rerun, pixel):
    # ET = 86400 EF ((1 − α) Rs24 − C_s τ24)/λ
    ef, tau, ts = (
        rerun(n).sel(x=pixel[0], y=pixel[1]).item() for n in ("ef", "transmissivity24", "lst")
    )
    expected = -86400 * ef * tau / ((2.501 - 0.00236 * (ts - 273.15)) * 1e6)
    et = sweep(seb, "c_s", [100, 130], region=pixel)["et24"]
    assert expected < -0.005
    assert (et[130] - et[100]) / 30 == pytest.approx(expected, rel=1e-4)


def test_a_box_and_a_polygon_average_their_own_pixels(seb, rerun, pixel):
    x, y = pixel
    et = rerun(k_t=0.7)
    boxed = et.sel(x=slice(x, x + 600), y=slice(y, y - 300)).mean().item()
    disc = et.where(np.hypot(et.x - x, et.y - y) < 310).mean().item()
    regions = (x - 10, y - 310, x + 610, y + 10), shapely.Point(pixel).buffer(310, 256)
    found = [sweep(seb, "k_t", [0.7], region)["et24"].item() for region in regions]
    assert found == pytest.approx([boxed, disc], rel=1e-6)


def test_a_refused_value_costs_one_row(seb):
    table = sweep(seb, "lst_method", ["usgs", "barsi"])
    assert table.loc["usgs"].drop("refused").isna().all()
    assert "USGS surface temperature" in table.loc["usgs", "refused"]
    assert table.loc["barsi", "et24"] > 0
    assert table.loc["barsi", "refused"] == ""


def test_a_sweep_can_supply_what_the_present_weather_lacks(seb, rerun):
    seb.update(wind_speed=None)
    et = sweep(seb, "wind_speed", [2])["et24"].item()
    assert et == pytest.approx(rerun(wind_speed=2).mean().item())


def test_without_values_the_range_or_the_options_are_covered(seb):
    assert sweep(seb, "k_t").index.tolist() == pytest.approx(np.arange(0.5, 1.01, 0.05))
    models = sweep(seb, "model")
    assert models["et24"].notna().all()
    assert models["h"].isna().tolist() == [False, False, True, True]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("kt", [1]), "Did you mean 'k_t'"),
        (("k_t", [0.5, 7]), "from 0.5 to 1"),
        (("k_t", []), "empty"),
        (("k_t", 0.5), "list of values"),
        (("lst_method", "barsi"), "list of values"),
        (("k_t", itertools.repeat(1)), "too long"),
        (("hot_anchor",), "no usual range"),
        (("k_t", [1], (0, 0)), "outside the scene"),
    ],
)
def test_a_mistake_is_named(seb, arguments, words):
    with pytest.raises(SebappError, match=words):
        sweep(seb, *arguments)


def test_a_region_under_cloud_is_refused():
    seb = EnergyBalance()
    cloud = (seb.layer("quality") == 3).stack(pixel=("x", "y")).idxmax().item()
    with pytest.raises(SebappError, match="no clear pixel"):
        sweep(seb, "k_t", [1], cloud)


def test_every_bar_of_the_tornado_ends_at_a_real_rerun(seb, rerun):
    table = tornado(seb)
    assert table["swing"].is_monotonic_decreasing
    assert table.attrs["present"] == pytest.approx(rerun().mean().item())
    assert {"model", "albedo_method", "c_s", "hot_ts", "wind_speed", "lst_bias"} < set(table.index)
    for name, bar in table.iterrows():
        ends = [rerun(**{name: at}).mean().item() for at in (bar.low_at, bar.high_at)]
        assert [bar.low, bar.high] == pytest.approx(ends, rel=1e-5), name
    assert (table.loc["c_s", "low_at"], table.loc["c_s", "high_at"]) == (145, 90)


def test_the_tornado_holds_only_what_reaches_the_layer(seb):
    albedo = tornado(seb, "albedo")
    assert albedo.loc["albedo_bias", "swing"] == pytest.approx(0.04, abs=1e-3)
    assert not {"c_s", "lst_method", "safer_a"} & set(albedo.index)
    assert "SAFER has no layer" in tornado(seb, "h").loc["model", "refused"]
    with pytest.raises(SebappError, match="classes"):
        tornado(seb, "quality")


def test_the_tornado_tries_only_what_a_level_2_scene_can_feed():
    weather = Weather(air_temperature=15, relative_humidity=70, wind_speed=3, elevation=10)
    seb = EnergyBalance(open_scene(real("scenes/l8-c2l2-liverpool")), weather)
    table = tornado(seb)
    assert table.loc["albedo_method", "refused"] == ""
    assert table.loc["albedo_method", "swing"] > 0
    assert not table.attrs["simulated"]
