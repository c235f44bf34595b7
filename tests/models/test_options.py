"""The physics that is off by default."""

import numpy as np
import pytest
from scipy import ndimage

import sebapp
from sebapp.balance import snapshot
from sebapp.engine.window import Window
from sebapp.models.layers import bands
from sebapp.models.sebal import candidates, eligibility
from sebapp.scene import Cover
from tests.models.clips import PLAIN_DAY, WHOLE_DAY, clip, mendoza, said, values, with_cover
from tests.support import real


def colombia(**settings):
    return sebapp.EnergyBalance(clip("l8-c2l2-colombia-512"), PLAIN_DAY, **settings)


def test_prata_s_sky():
    # At 20 °C and 50 %: w = 465 × 1.169/293.15 = 1.854, so ε = 0.7881 and RL = 330.0 W/m².
    seb = mendoza(sky_emissivity="prata", air_temperature=20, relative_humidity=50)
    assert values(seb, "longwave_in").mean() == pytest.approx(330.0, abs=0.2)


def test_daily_net_radiation_follows_humidity_and_temperature():
    seb = mendoza(daily_method="brunt", lst_method="brightness", brunt_weights=(0.4, 0.15, 2))
    albedo, ts, tau, rn24 = values(seb, "albedo", "lst", "transmissivity24", "rn24")
    loss = 5.67e-8 * 298.45**4 * (0.4 - 0.15 * 1.8704**0.5) + 2 * (ts - 298.45)
    np.testing.assert_allclose(rn24, (1 - albedo) * 236 - loss * tau, atol=0.05)
    assert (values(seb.copy(relative_humidity=20), "rn24") < rn24).all()


def test_the_preset_metric_has_its_own_leaf_area_and_soil_heat():
    red, nir, rn, ts, lai, g = values(
        mendoza(preset="metric"), "red", "nir", "rn", "lst", "lai", "g"
    )
    savi = 1.1 * (nir - red) / (0.1 + nir + red)
    middling = (savi > 0.11) & (savi < 0.68) & (red > 0.001)
    expected = -np.log((0.69 - savi[middling]) / 0.59) / 0.91
    np.testing.assert_allclose(lai[middling], expected, atol=1e-3)
    share = np.where(
        lai >= 0.5, 0.05 + 0.18 * np.exp(-0.521 * lai), 1.8 * (ts - 273.15) / rn + 0.084
    )
    np.testing.assert_allclose(g[middling], (share * rn)[middling], rtol=1e-4)


def test_the_hot_anchor_evaporates_its_share_of_the_reference():
    seb = mendoza(preset="metric", hot_anchor=(513390, -3652710), cold_anchor=(512310, -3651240))
    at_anchor = seb.layer("et24").sel(x=513390, y=-3652710, method="nearest")
    assert at_anchor == pytest.approx(0.1 * WHOLE_DAY.tall_reference_et_daily, abs=0.01)


def test_c_rad_takes_the_morning_sun_out_of_talca_s_slopes():
    folder = real("scenes/l7-pre-talca")
    scene = sebapp.open_scene(folder, dem=folder / "DEM_Talca.tif")
    seb = sebapp.EnergyBalance(scene, PLAIN_DAY, preset="metric")
    slope, aspect, factor = values(seb, "slope", "aspect", "slope_correction")
    east, west = ((slope > 15) & (np.abs(aspect - facing) < 30) for facing in (90, 270))
    assert np.nanmax(factor[east]) < 1 < np.nanmin(factor[west])
    np.testing.assert_allclose(factor[(slope == 0) & np.isfinite(factor)], 1, rtol=1e-5)
    plain = values(seb.copy(c_rad=False), "et24")
    np.testing.assert_allclose(values(seb, "et24"), plain * factor, rtol=1e-5)


def test_the_overpass_albedo_gives_safer_a_fifth_to_a_quarter_less():
    daily, overpass = (
        np.nanmean(values(mendoza(preset="teixeira2017", **more), "et24"))
        for more in ({"safer_albedo": "daily"}, {})
    )
    assert 0.74 < overpass / daily < 0.81


def test_roughness_by_class_leaves_crops_to_savi():
    plain = mendoza(roughness_method="landcover")
    assert "no land cover" in said(plain)
    west = np.arange(plain.scene.x.size) < 90
    seb = plain.copy(scene=with_cover(plain.scene, np.where(west, Cover.FOREST, Cover.CROPLAND)))
    by_savi, ndvi = values(plain, "z0m", "ndvi")
    np.testing.assert_array_equal(values(seb, "z0m"), np.where(west & (ndvi >= 0), 1, by_savi))


def test_anchors_keep_to_their_classes():
    scene = clip("l8-pre-mendoza")
    west = np.arange(scene.x.size) < 90
    covered = with_cover(scene, np.where(west, Cover.CROPLAND, Cover.BARE))
    seb = sebapp.EnergyBalance(covered, WHOLE_DAY, cold_cover="cropland", hot_cover=["bare"])
    run = snapshot(seb)
    cold, hot = (run.get(candidates.is_candidate[end]) for end in ("cold", "hot"))
    assert cold.any() and hot.any() and not cold[:, ~west].any() and not hot[:, west].any()
    alone = sebapp.EnergyBalance(scene.isel(x=slice(90)), WHOLE_DAY).summary()["anchors"]["cold"]
    assert seb.summary()["anchors"]["cold"]["ts"] == alone["ts"]
    with pytest.raises(sebapp.SebappError, match=r"Only 0 of .* Add classes to cold_cover"):
        seb.copy(cold_cover="forest").layer("et24")
    with pytest.raises(sebapp.SebappError, match="no land cover is in use"):
        seb.copy(scene=scene).layer("et24")
    with pytest.raises(sebapp.SebappError, match="some of: cropland"):
        seb.cold_cover = "crops"


def test_chosen_classes_are_saved_and_exported(tmp_path):
    scene = sebapp.open_scene(
        sebapp.EnergyBalance().scene.source, landcover=sebapp.sample_folder() / "landcover.tif"
    )
    seb = sebapp.EnergyBalance().copy(scene=scene, hot_cover="bare, cropland")
    again = sebapp.load_settings(sebapp.save_settings(seb, tmp_path / "settings.toml"))
    assert again.hot_cover == ("cropland", "bare")
    assert "cropland, bare" in sebapp.export_summary(seb, tmp_path / "s.csv").read_text("utf-8")


WINDOWS = [
    Window(range(0, 134, 7), range(1, 184, 13)),
    Window(range(100, 134), range(20)),
    Window(range(1), range(183, 184)),
]


def test_uniform_anchors_have_like_neighbours():
    seb = mendoza(anchor_uniformity=0.1)
    ndvi, run = values(seb, "ndvi"), snapshot(seb)
    spread = ndimage.maximum_filter(ndvi, 3) - ndimage.minimum_filter(ndvi, 3)
    for window in WINDOWS:
        np.testing.assert_allclose(
            run.get(eligibility.ndvi_spread, window), spread[window.slices], atol=1e-6
        )
    for end in ("cold", "hot"):
        assert spread[run.get(candidates.is_candidate[end])].max() < 0.1001
        assert spread[snapshot(mendoza()).get(candidates.is_candidate[end])].max() > 0.2


@pytest.mark.parametrize("metres", [400, 450, 700, 1500])
def test_the_buffer_is_a_true_distance_on_any_window(metres):
    run = snapshot(colombia(cloud_buffer=metres))
    pixel = run.grid.pixel_height, run.grid.pixel_width
    near = ndimage.distance_transform_edt(run.scene["flags"].values & 6 == 0, pixel) <= metres
    for window in (run.grid.whole, *WINDOWS):
        np.testing.assert_array_equal(run.get(bands.near_cloud, window), near[window.slices])


def test_one_pixel_of_buffer_warms_colombia_s_cold_anchor():
    plain, buffered = colombia(), colombia(cloud_buffer=460)
    cold = [seb.summary()["anchors"]["cold"]["ts"] for seb in (plain, buffered)]
    assert cold[1] - cold[0] == pytest.approx(3, abs=0.7)
    lost = np.isnan(values(buffered, "et24")) & np.isfinite(values(plain, "et24"))
    assert lost.any() and (values(buffered, "quality")[lost] == 3).all()
