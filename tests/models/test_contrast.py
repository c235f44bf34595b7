"""The tower-fitted model's contrast: hotter than equally green land means less ET."""

import numpy as np
import pytest

import sebapp
from benchmarks.accuracy import maps
from sebapp.balance import snapshot
from sebapp.physics.background import Background, LandPixels
from sebapp.scene import Cover
from tests.models.clips import clip, said, values, with_cover


def recommended(name="l7-pre-talca", **changes):
    return sebapp.EnergyBalance(clip(name), maps.WEATHER[name], preset="recommended", **changes)


@pytest.mark.parametrize("name", maps.WEATHER)
def test_green_land_loses_about_what_neighbouring_towers_lose(name):
    assert -0.45 <= maps.green_slope(recommended(name)) <= -0.15


@pytest.mark.parametrize("name", maps.WEATHER)
def test_the_mean_of_equally_green_land_stays(name):
    et, savi = values(recommended(name), "et24", "savi")
    level = values(recommended(name, empirical_contrast=0), "et24")
    assert np.nanstd(et - level) > 0.1
    for low in (0.1, 0.2, 0.3, 0.4, 0.5):
        alike = (savi >= low) & (savi < low + 0.1)
        assert et[alike].mean() == pytest.approx(level[alike].mean(), rel=0.01)


def test_the_background_is_the_plain_mean_of_equally_green_land():
    seb = recommended("l8-pre-mendoza")  # 5 km wide, so all of it is near
    background, ts, savi, share = values(seb, "background_lst", "lst", "savi", "tower_share")
    for middle in (0.2, 0.35, 0.5):
        alike = np.abs(savi - middle) < 0.03
        expected = np.average(ts[alike], weights=share[alike])
        assert background[alike].mean() == pytest.approx(expected, abs=0.15)


def test_the_background_follows_the_land_within_15_km_and_has_no_seam():
    x = y = np.arange(0, 90_000, 150.0)
    savi, kelvin = np.float32(0.4), np.where(x < 45_000, 300, 310)
    land = LandPixels(x, y, savi, kelvin, np.uint8(0))
    known = Background.empty((0, 0, 90_000, 90_000), 5).holding(land, np.ones((600, 600)))
    mean = known.round_about(land).mean
    assert np.abs(mean - kelvin)[:, np.abs(x - 45_000) > 15_000].max() < 0.1
    assert np.abs(np.diff(mean)).max() < 0.12 and np.abs(np.diff(mean, axis=0)).max() < 1e-3


def test_a_window_gives_what_the_whole_map_has_there():
    run = snapshot(recommended())
    west, south, *_ = run.grid.bounds
    window = run.grid.window((west + 4000, south + 4000, west + 7000, south + 6000))
    whole = run.values("et24", run.grid.whole)
    expected = whole[np.ix_(window.rows, window.columns)]
    np.testing.assert_allclose(run.values("et24", window), expected, rtol=1e-5)


def test_a_crop_of_6_km_changes_little():
    assert maps.change_by_crop(recommended(), 200) < 0.15


def test_on_one_small_field_it_fades_and_says_so():
    seb = recommended()
    seb.scene = seb.scene.isel(x=slice(240, 246), y=slice(200, 206))
    level = values(seb.copy(empirical_contrast=0), "et24")
    np.testing.assert_allclose(values(seb, "et24"), level, rtol=0.01)
    assert "too little clear land" in said(seb) and "too little" not in said(recommended())


def test_cool_forest_does_not_make_the_fields_look_thirsty():
    seb = recommended("l8-pre-mendoza")
    ts = values(seb, "lst")
    is_cool = ts < np.median(ts)
    seb.scene = with_cover(seb.scene, np.where(is_cool, Cover.FOREST, Cover.CROPLAND))
    assert abs(np.mean(values(seb, "lst_excess")[~is_cool])) < 0.2


def test_water_stress_is_et_over_what_the_pixel_would_give_were_it_cool():
    seb = recommended("l8-pre-mendoza")  # level, and small enough to be one neighbourhood
    stress, ts, savi, et = values(seb, "water_stress", "lst", "savi", "et24")
    assert np.nanmin(stress) > 0 and np.nanmax(stress) == 1
    alike = np.abs(savi - 0.4) < 0.01
    cool, hot = (alike & (np.abs(ts - np.percentile(ts[alike], q)) < 0.3) for q in (10, 90))
    assert stress[cool].mean() > 0.97
    assert stress[hot].mean() == pytest.approx(et[hot].mean() / et[cool].mean(), abs=0.03)


def test_the_diagram_s_line_is_the_background_of_the_clicked_pixel():
    run = snapshot(recommended())
    pixel = run.grid.whole.pixel(100_123)
    line = run.get(run.model.diagram.lines, pixel)[0]
    savi, background = (run.values(name, pixel).item() for name in ("savi", "background_lst"))
    assert np.interp(savi, line.x, line.y) == pytest.approx(background, abs=0.02)
