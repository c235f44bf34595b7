"""EnergyBalance as a program sees it."""

import json
import pickle
from collections import Counter

import numpy as np
import pytest

import sebapp
from sebapp.balance import snapshot
from sebapp.models import graph
from sebapp.models.presets import PRESETS
from sebapp.models.settings import SETTINGS
from sebapp.models.window import Window


@pytest.fixture
def seb():
    return sebapp.EnergyBalance()


@pytest.fixture
def evaluations(monkeypatch):
    counts, keep = Counter(), graph.Cache.keep

    def counting(self, window, name, *rest):
        counts[name.rsplit(".", 1)[-1]] += 1
        keep(self, window, name, *rest)

    monkeypatch.setattr(graph.Cache, "keep", counting)
    return counts


def test_nothing_is_computed_until_asked_for_and_then_once(evaluations):
    seb = sebapp.EnergyBalance(k_t=0.9)
    repr(seb)
    assert not evaluations
    seb.layer("albedo")
    assert evaluations["albedo"] == 1
    assert "lst" not in evaluations
    seb.layer("et24")
    seb.layer("et24")
    assert set(evaluations.values()) == {1}


def test_c_s_touches_the_daily_layers_only(seb, evaluations):
    seb.layer("et24")
    evaluations.clear()
    seb.c_s = 110
    seb.layer("et24")
    seb.layer("h")
    assert set(evaluations) == {"rn24", "unlimited_et", "et24"}


def test_a_hot_quantile_leaves_radiation_and_the_cold_side_alone(seb, evaluations):
    seb.layer("et24")
    evaluations.clear()
    seb.hot_ts = 5
    seb.layer("et24")
    assert {"hot_candidates", "h", "et24"} <= set(evaluations)
    assert not {"rn", "lst", "rn24", "hot_pool", "cold_anchor"} & set(evaluations)


def test_changing_a_setting_back_costs_nothing(seb, evaluations):
    for seb.k_t in (1.0, 0.8):
        seb.layer("et24")
    evaluations.clear()
    seb.k_t = 1.0
    seb.layer("et24")
    assert not evaluations


@pytest.mark.parametrize(
    "change",
    [
        {"albedo_method": "liang"}, {"lst_method": "split_window"}, {"k_t": 0.95}, {"c_s": 120},
        {"cold_ndvi": 4}, {"cold_ts": 15}, {"hot_ndvi": 7}, {"hot_ts": 15}, {"wind_speed": 5},
        {"endmember_group": "gTs2"}, {"anchor_statistic": "pixel"}, {"model": "ssebi"},
    ],
)  # fmt: skip
def test_each_main_control_moves_the_sample_s_et(seb, change):
    assert np.nanmax(np.abs(seb.copy(**change).layer("et24") - seb.layer("et24"))) > 0.005


def test_a_layer_is_georeferenced_labelled_and_the_callers_own(seb):
    et = seb.layer("et24")
    assert (et.dtype, et.attrs["units"], et.attrs["simulated"]) == (np.float32, "mm/day", 1)
    assert (et.rio.crs, et.rio.transform()) == (seb.scene.rio.crs, seb.scene.rio.transform())
    assert np.isnan(et.values[(seb.scene["flags"].values & 2) > 0]).all()
    et.values[:] = -1
    assert np.nanmin(seb.layer("et24")) >= 0


def test_daily_fluxes_come_in_megajoules(seb):
    daily = seb.layer("rn24", unit="MJ/m²/day")
    np.testing.assert_allclose(daily, seb.layer("rn24") * 86400 / 1e6, rtol=1e-6)
    assert daily.attrs["units"] == "MJ/m²/day"
    with pytest.raises(sebapp.SebappError, match="cannot be given in"):
        seb.layer("h", unit="MJ/m²/day")


@pytest.mark.parametrize("model", ["sebal", "ssebi", "safer"])
def test_the_summary_is_json_and_says_simulated(seb, model):
    summary = json.loads(json.dumps(seb.copy(model=model).summary(), allow_nan=False))
    assert sum(summary["quality"].values()) == 600 * 600
    assert summary["simulated"]
    assert any("simulated" in warning for warning in summary["warnings"])
    assert ("anchors" in summary, "edges" in summary) == (model == "sebal", model == "ssebi")


@pytest.mark.parametrize(
    ("name", "value", "words"),
    [
        ("cs", 110, "Did you mean 'c_s'"),
        ("c_s", 500, "from 50 to 200"),
        ("c_s", "110", "from 50 to 200"),
        ("k_t", float("nan"), "from 0.5 to 1"),
        ("k_t", True, "from 0.5 to 1"),
        ("albedo_method", "Liang 2001", "one of: auto, angelini"),
        ("hot_anchor", (1, 2, 3), "2 numbers"),
        ("preset", "laipelt", "Did you mean 'laipelt2020'"),
        ("weather", {"wind_speed": 2}, "not a Weather"),
        ("scene", "scene.tar", "open_scene"),
    ],
)
def test_a_bad_setting_is_refused_and_changes_nothing(seb, name, value, words):
    with pytest.raises(sebapp.SebappError, match=words):
        setattr(seb, name, value)
    with pytest.raises(sebapp.SebappError, match=words):
        seb.update(hot_ts=5, **{name: value})
    with pytest.raises(sebapp.SebappError, match=words):
        sebapp.EnergyBalance(**{name: value})
    assert seb.hot_ts == 20


def test_weather_is_immutable_and_checks_its_units():
    with pytest.raises(AttributeError):
        sebapp.Weather().wind_speed = 3
    with pytest.raises(sebapp.SebappError, match=r"air_temperature.*°C"):
        sebapp.Weather(air_temperature=298)
    with pytest.raises(sebapp.SebappError, match="Did you mean 'wind_speed'"):
        sebapp.Weather(windspeed=2)


def test_the_model_names_the_weather_field_that_it_needs(seb):
    seb.weather = sebapp.Weather(air_temperature=27, relative_humidity=40)
    with pytest.raises(sebapp.SebappError, match="no wind_speed"):
        seb.layer("et24")
    seb.model = "ssebi"
    assert any("clear sky is assumed" in warning for warning in seb.summary()["warnings"])
    seb.model = "safer"
    with pytest.raises(sebapp.SebappError, match="no air_temperature_daily"):
        seb.layer("et24")


def test_a_layer_of_another_model_is_refused(seb):
    with pytest.raises(sebapp.SebappError, match="S-SEBI has no layer 'dt'"):
        seb.copy(model="ssebi").layer("dt")


def test_several_changes_fire_one_event(seb):
    events = []
    seb.param.watch(lambda *fired: events.append(len(fired)), list(SETTINGS))
    seb.endmember_group = "gVI1"
    assert (events, seb.cold_ndvi, seb.hot_ndvi, seb.endmember_group) == ([2], 3, 7, "gVI1")


@pytest.mark.parametrize("preset", PRESETS)
def test_a_preset_is_the_same_whatever_came_before(seb, preset):
    seb.update(c_s=60, model="ssebi", lst_bias=2, mask_snow=False)
    seb.preset = PRESETS[preset].label
    assert (seb.preset, seb.mask_snow) == (preset, False)
    np.testing.assert_array_equal(
        seb.layer("et24"), sebapp.EnergyBalance(preset=preset).layer("et24")
    )


@pytest.mark.parametrize("model", ["sebal", "ssebi", "safer"])
def test_a_pixel_a_block_and_another_process_agree_with_the_whole(seb, model, evaluations):
    seb.model = model
    whole = seb.layer("et24").values
    run = pickle.loads(pickle.dumps(snapshot(seb).calibrated(["et24"])))
    evaluations.clear()
    for window in (Window(range(301, 302), range(77, 78)), Window(range(5, 590, 7), range(33, 99))):
        np.testing.assert_array_equal(run.values("et24", window), whole[window.slices])
    assert "land" not in evaluations


def test_a_large_scene_is_evaluated_by_blocks_on_a_sample_s_calibration(seb):
    large = seb.scene.pad(x=(0, 600), y=(0, 600), mode="reflect", keep_attrs=True).assign_coords(
        x=seb.scene.x.values[0] + 30 * np.arange(1200),
        y=seb.scene.y.values[0] - 30 * np.arange(1200),
    )
    sampled = sebapp.EnergyBalance(large, seb.weather)
    run, every = snapshot(sampled), sampled.copy(calibration_pixels="all").summary()["anchors"]
    np.testing.assert_array_equal(
        sampled.layer("et24").values[run.overview.slices], run.values("et24")
    )
    for end, anchor in sampled.summary()["anchors"].items():
        assert anchor["candidates"] < every[end]["candidates"] / 3
        assert anchor["ts"] == pytest.approx(every[end]["ts"], abs=0.1)


def test_the_graph_knows_which_controls_matter(seb):
    assert {"k_t", "c_s", "wind_speed"} <= snapshot(seb).inputs_of("et24")
    assert not {"path_albedo", "safer_a", "edge_quantile"} & snapshot(seb).inputs_of("et24")
    assert not {"wind_speed", "hot_ts"} & snapshot(seb.copy(model="ssebi")).inputs_of("et24")


def test_a_scene_in_place_of_its_model_is_refused(tmp_path):
    scene = sebapp.EnergyBalance().scene
    for use in (sebapp.export_layers, sebapp.save_settings, sebapp.zonal_statistics):
        with pytest.raises(sebapp.SebappError, match="needs an EnergyBalance, not a Dataset"):
            use(scene, tmp_path / "out")
