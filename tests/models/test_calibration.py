"""Anchors and edges, and the checks that say when a scene cannot give them."""

import numpy as np
import pytest

import sebapp
from sebapp.balance import snapshot
from sebapp.errors import SebappError
from sebapp.models.checks import quality
from sebapp.models.layers import land
from tests.models.clips import PLAIN_DAY, clip, mendoza, said, values

PUBLISHED = {"hot_anchor": (513390, -3652710), "cold_anchor": (512310, -3651240)}


def at(seb, name, anchor):
    return seb.layer(name).sel(x=anchor["x"], y=anchor["y"]).item()


@pytest.mark.parametrize("settings", [{"anchor_statistic": "pixel"}, PUBLISHED])
def test_the_hot_pixel_evaporates_nothing_and_the_cold_one_heats_nothing(settings):
    seb = mendoza(**settings)
    anchors = seb.summary()["anchors"]
    assert at(seb, "le", anchors["hot"]) == pytest.approx(0, abs=0.05)
    assert at(seb, "h", anchors["cold"]) == pytest.approx(0, abs=0.05)


@pytest.mark.parametrize(("crop", "hourly"), [("tall", 0.48), ("short", 0.43)])
def test_the_cold_pixel_can_evaporate_kc_times_the_reference(crop, hourly):
    seb = mendoza(cold_condition="reference_et", reference_crop=crop, **PUBLISHED)
    cold = seb.summary()["anchors"]["cold"]
    latent = (2.501 - 0.00236 * (cold["ts"] - 273.15)) * 1e6
    assert at(seb, "le", cold) * 3600 / latent == pytest.approx(1.05 * hourly, abs=2e-4)


def test_typed_grass_reference_is_not_passed_over_for_an_estimated_tall_one():
    seb = mendoza(
        cold_condition="reference_et", tall_reference_et_hourly=None, tall_reference_et_daily=None
    )
    assert values(seb, "etr").mean() == pytest.approx(0.43)
    assert "short crop only" in said(seb)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"hot_anchor": (-68.86, -33.0)}, "outside the scene"),
        (
            {"hot_anchor": PUBLISHED["cold_anchor"], "cold_anchor": PUBLISHED["hot_anchor"]},
            "not warmer",
        ),
        (
            {"cold_condition": "reference_et", "tall_reference_et_hourly": 0},
            "more than the hot one",
        ),
        ({"shortwave": 0}, "no energy"),
        ({"model": "ssebi", "dry_edge": (0, 300, 1, 300), "wet_edge": (0, 310, 1, 310)}, "nowhere"),
        ({"model": "ssebi", "dry_edge": (0, 40, 1, 35)}, "kelvin"),
        ({"calibration_bounds": (0, 0, 10, 10)}, "outside the scene"),
    ],
)
def test_an_impossible_calibration_is_refused(settings, words):
    with pytest.raises(SebappError, match=words):
        mendoza(**settings).layer("et24")


def test_an_anchor_on_a_cloud_is_refused():
    seb = sebapp.EnergyBalance()
    row, column = np.argwhere(seb.scene["flags"].values & 2)[0]
    seb.cold_anchor = seb.scene.x.values[column], seb.scene.y.values[row]
    with pytest.raises(SebappError, match="masked pixel"):
        seb.layer("h")


def test_edges_set_by_hand_give_the_plain_fraction():
    seb = mendoza(model="ssebi", dry_edge=(1, 280, 0, 315), wet_edge=(0, 299, 1, 304))
    albedo, ts, ef = values(seb, "albedo", "lst", "ef")
    dry, wet = 315 - 35 * albedo, 299 + 5 * albedo
    apart = dry - wet > 1
    np.testing.assert_allclose(ef[apart], ((dry - ts) / (dry - wet)).clip(0, 1)[apart], atol=1e-4)
    assert "would cross" in said(seb)
    assert (ef[~apart] >= 0).all()


def test_fitted_edges_recover_a_made_up_scatter():
    scene = sebapp.EnergyBalance().scene.copy()
    rng, shape = np.random.default_rng(0), scene["flags"].shape
    albedo = rng.uniform(0.1, 0.3, shape)
    dry, wet = 325 - 40 * albedo, 295 + 10 * albedo
    for band in ("blue", "green", "red", "nir", "swir1", "swir2"):
        scene[f"sr_{band}"] = ("y", "x"), albedo * (2 if band == "nir" else 1)
    scene["surface_temperature"] = ("y", "x"), rng.uniform(wet, dry)
    seb = sebapp.EnergyBalance(
        scene, PLAIN_DAY, model="ssebi", edge_quantile=0.05, albedo_method="custom",
        albedo_weights=(1, 0, 0, 0, 0, 0, 0),
    )  # fmt: skip
    edges = seb.summary()["edges"]
    assert [edges["dry"]["slope"], edges["wet"]["slope"]] == pytest.approx([-40, 10], abs=1)
    assert np.nanmax(np.abs(values(seb, "t_dry") - dry)) < 0.3


@pytest.mark.parametrize("name", ["l8-pre-mendoza", "l7-pre-talca", "l8-c1-sudan", "l5-pre-para"])
def test_fitted_edges_are_guarded_on_real_scenes(name):
    seb = sebapp.EnergyBalance(clip(name), PLAIN_DAY, model="ssebi")
    dry, wet = values(seb, "t_dry", "t_wet")
    edge = seb.summary()["edges"]["dry"]
    assert -60.001 <= edge["slope"] <= 0
    assert np.nanmin(dry - wet) > 0.999
    assert edge["ts_to"] - 0.001 <= np.nanmin(dry) <= np.nanmax(dry) <= edge["ts_from"] + 0.001
    if name == "l7-pre-talca":
        assert "dry edge's fitted slope" in said(seb)


@pytest.mark.parametrize(
    ("name", "phrases"),
    [
        ("l5-pre-para", ["K warmer than the cold one"]),
        ("l8-c2l2-liverpool", ["75% of the clear pixels are water"]),
        ("l8-c2l2-colombia-512", ["of the scene is clear", "hot anchor is not bare"]),
        ("l9-c2l1-wa-60", ["cold anchor is not green"]),
    ],
)
def test_an_awkward_scene_gives_a_map_and_says_what_is_wrong(name, phrases):
    seb = sebapp.EnergyBalance(clip(name), PLAIN_DAY)
    assert np.isfinite(values(seb, "et24")).any()
    assert all(phrase in said(seb) for phrase in phrases)


def test_a_fair_scene_gets_no_such_warning():
    assert "anchor" not in said(mendoza())


def test_few_candidates_calm_air_and_a_wrong_unit_are_warned_of():
    assert "rests on 1 candidate only" in said(mendoza(endmember_group="gTs4"))
    assert "nearly calm" in said(mendoza(wind_speed=0.1))
    assert "Check its unit" in said(mendoza(shortwave_daily=20.4))


def test_a_clip_of_ten_by_ten_is_refused_until_its_anchors_are_set():
    small = clip("l8-pre-mendoza").isel(x=slice(90, 100), y=slice(50, 60))
    seb = mendoza().copy(scene=small)
    with pytest.raises(SebappError, match=r"Too few clear land pixels.* of 100 pixels"):
        seb.layer("et24")
    ts = seb.layer("lst").stack(pixel=("x", "y"))
    seb.update(cold_anchor=ts.idxmin().item(), hot_anchor=ts.idxmax().item())
    assert np.isfinite(values(seb, "et24")).all()


def test_an_all_cloud_scene_is_refused_with_the_count():
    scene = sebapp.EnergyBalance().scene.copy()
    scene["flags"] = scene["flags"] | 2
    for model in ("sebal", "ssebi", "safer"):
        with pytest.raises(SebappError, match=r"No clear pixel.*cloud: 360,000"):
            sebapp.EnergyBalance(scene, PLAIN_DAY, model=model).layer("et24")


def test_quality_gives_each_masked_or_limited_pixel_its_reason():
    seb = sebapp.EnergyBalance(clip("l8-c1-flathead"), PLAIN_DAY)
    codes, et, le = values(seb, "quality", "et24", "le")
    np.testing.assert_array_equal(np.isnan(et), (codes > 0) & (codes < 10))
    assert (le[codes == quality.DRY] == 0).all()
    counts = seb.summary()["quality"]
    assert counts["Limited: fully dry"] == (codes == quality.DRY).sum() > 0
    assert {"No data", "Cloud", "Cloud shadow", "Snow"} < set(counts)


def test_a_mask_class_can_be_switched_off():
    seb = sebapp.EnergyBalance(clip("l8-c1-sudan"), PLAIN_DAY)
    river = values(seb, "quality") == 3
    seb.mask_cloud = False
    assert np.isfinite(values(seb, "et24")[river]).mean() > 0.95
    assert "Cloud shadow" in seb.summary()["quality"]


def test_implausible_pixels_are_flagged_counted_and_kept_out_of_the_calibration():
    unmasked = {"mask_cloud": False, "mask_cirrus": False}
    seb = sebapp.EnergyBalance(clip("l8-c2l2-colombia-512"), PLAIN_DAY, model="ssebi", **unmasked)
    ts, codes = values(seb, "lst", "quality")
    summary = seb.summary()
    assert summary["quality"]["Implausible Ts"] == (ts < 250).sum() > 0
    assert (codes[ts < 250] == quality.ODD_TEMPERATURE).all()
    assert snapshot(seb).get(land.land).ts.min() >= 250
    assert "surface temperature outside" in said(seb)


def test_a_preset_that_the_scene_cannot_feed_names_the_input():
    level_2 = clip("l7-c2l2-nsw-60")
    with pytest.raises(SebappError, match="Käfer 2022 needs both thermal bands"):
        sebapp.EnergyBalance(level_2, PLAIN_DAY, preset="kafer2022")
    with pytest.raises(SebappError, match="Teixeira 2017 needs top-of-atmosphere"):
        sebapp.EnergyBalance(level_2, PLAIN_DAY, preset="teixeira2017")
    assert "fitted on other inputs" in said(sebapp.EnergyBalance(level_2, PLAIN_DAY, model="safer"))
