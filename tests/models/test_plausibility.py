"""Maps that look sound and are not. Each is flagged and warned of, and its remedy works."""

import numpy as np
import pytest

import sebapp
from benchmarks.accuracy import mead
from sebapp.balance import snapshot
from sebapp.models.checks import codes
from sebapp.scene import Flag
from tests.models.clips import MENDOZA_WEATHER, PLAIN_DAY, clip, mendoza, said, values
from tests.support import real

SUDAN = sebapp.Weather(air_temperature=33, relative_humidity=15, wind_speed=3, elevation=385)
LIVERPOOL = PLAIN_DAY.replace(air_temperature=14, air_temperature_daily=11, relative_humidity=70)


def warned(seb):
    return " ".join(remark.text for remark in snapshot(seb).remarks() if remark.serious)


def share(seb, code):
    return (values(seb, "quality") == code).mean()


@pytest.mark.parametrize("model", ["sebal", "ssebi", "safer", "empirical"])
def test_sound_scenes_get_no_warning(model):
    assert warned(sebapp.EnergyBalance(model=model)) == ""
    if model != "ssebi":  # whose dry edge is too steep there
        assert warned(mendoza(model=model)) == ""


def test_safer_on_level_2_water_and_cool_fields():
    seb = sebapp.EnergyBalance(clip("l8-c2l2-liverpool"), LIVERPOOL, model="safer")
    et, fraction, quality = values(seb, "et24", "etf", "quality")
    assert (et[quality == codes.WATER] == 0).mean() > 0.9
    assert (quality[(values(seb, "ndvi") <= 0) | (fraction > 2)] != 0).all()
    assert "safer_soil_heat" in warned(seb) and "more than the weather allows" in warned(seb)
    et, fraction = values(seb.copy(preset="safer_level2"), "et24", "etf")
    assert et[quality == codes.WATER].min() > 0.5
    assert np.nanmax(fraction[quality != codes.WATER]) < 1.3


def test_a_lake_has_its_code_and_stays_out_of_the_land_s_mean():
    seb = sebapp.EnergyBalance(clip("l8-c1-flathead"), PLAIN_DAY)
    et, ndvi, quality = values(seb, "et24", "ndvi", "quality")
    assert (quality[ndvi < 0] == codes.WATER).all() and "heat that deep water stores" in warned(seb)
    land = np.isfinite(et) & (quality != codes.WATER)
    assert seb.summary()["land_et24"] == pytest.approx(et[land].mean(), rel=1e-4)


def test_a_runaway_cold_anchor():
    seb = sebapp.EnergyBalance(
        clip("l8-c1-sudan"), SUDAN, preset="metric", tall_reference_et_daily=11
    )
    assert "stable_air to neutral" in warned(seb) and share(seb, codes.DOUBTFUL_CALIBRATION) > 0.3

    def wind_effect(model):
        return np.nanmean(values(model, "et24")) / np.nanmean(
            values(model.copy(wind_speed=6), "et24")
        )

    neutral = seb.copy(stable_air="neutral")
    assert wind_effect(neutral) - 1 < (wind_effect(seb) - 1) / 2
    assert "not physical" not in warned(neutral)


@pytest.mark.parametrize("model", ["sebal", "ssebi"])
def test_advection_on_sudan_s_pivots(model):
    seb = sebapp.EnergyBalance(clip("l8-c1-sudan"), SUDAN, model=model)
    ndvi, quality = values(seb, "ndvi", "quality")
    assert "advection" in warned(seb)
    assert (quality[ndvi > 0.6] == codes.DOUBTFUL_CALIBRATION).mean() > 0.7


def test_desert_that_is_hardly_warmer_than_the_typed_air():
    seb = sebapp.EnergyBalance(clip("l8-c1-sudan"), SUDAN, model="empirical")
    assert "Bare ground is only" in warned(seb) and share(seb, codes.DOUBTFUL_WEATHER) > 0.3
    assert "Bare ground" not in warned(seb.copy(air_temperature=28))


def test_mead_s_cold_anchor_is_doubted_in_september_only():
    real("towers")
    doubted = [
        any("probably not wet" in remark.text for remark in run.remarks())
        for run in mead.runs(real("."))
    ]
    assert doubted == [False, False, True]


def test_a_station_under_cloud():
    seb = mendoza(shortwave=430)
    assert "under cloud" in warned(seb) and share(seb, 0) == 0
    assert warned(seb.copy(shortwave=None)) == warned(seb.copy(model="empirical")) == ""


@pytest.mark.parametrize("model", ["sebal", "ssebi", "safer", "empirical"])
def test_negative_daily_net_radiation(model):
    winter = clip("l8-c2l2-liverpool").assign_attrs(time="2020-12-20T11:10:00+00:00")
    dry = LIVERPOOL.replace(relative_humidity=30, air_temperature_daily=14)
    seb = sebapp.EnergyBalance(winter, dry, model=model)
    negative = values(seb, "rn24") <= 0
    assert "net radiation is negative" in warned(seb)
    assert negative.any() and (values(seb, "quality")[negative] != 0).all()


def test_level_ground_is_said_to_be_assumed():
    folder = real("scenes/l7-pre-talca")
    hilly = sebapp.EnergyBalance(sebapp.open_scene(folder, dem=folder / "DEM_Talca.tif"), PLAIN_DAY)
    assert "add a DEM" in said(hilly.copy(scene=clip("l7-pre-talca")))
    assert "switch terrain on" in said(hilly.copy(terrain=False))
    assert "taken to be level" not in said(hilly)


@pytest.mark.parametrize("remedy", [{"fill_lst": True}, {"lst_method": "barsi"}])
def test_holes_in_the_level_2_temperature(remedy):
    scene = clip("l8-c2l2-colombia-512")
    whole = values(sebapp.EnergyBalance(scene, PLAIN_DAY), "lst")
    holes = np.isfinite(whole) & (np.arange(512) < 200)
    stored = scene.surface_temperature
    holed = scene.assign(surface_temperature=stored.copy(data=np.where(holes, 0, stored.values)))
    seb = sebapp.EnergyBalance(holed, PLAIN_DAY)
    assert np.isnan(values(seb, "et24")[holes]).all() and "fill_lst" in warned(seb)
    filled = seb.copy(**remedy)
    assert np.isfinite(values(filled, "et24")[holes]).all() and "fill_lst" not in said(filled)
    assert np.abs(values(filled, "lst") - whole)[holes].mean() < 0.2


def test_weather_of_another_day_frost_a_low_sun_and_saturation():
    assert "colder than the air" in warned(mendoza(air_temperature=40))
    assert "sun is only 15°" in warned(
        mendoza().copy(scene=mendoza().scene.assign_attrs(sun_elevation=15))
    )
    scene = clip("l8-c2l2-liverpool")
    frozen = scene.surface_temperature.assign_attrs(add_offset=149 - 22)
    seb = sebapp.EnergyBalance(
        scene.assign(surface_temperature=frozen), LIVERPOOL, air_temperature=-6
    )
    assert "frozen ground" in warned(seb)
    scene = clip("l8-pre-mendoza")
    flags = scene["flags"] | (scene.x < scene.x[20]) * np.uint8(Flag.SATURATED)
    seb = sebapp.EnergyBalance(scene.assign(flags=flags.astype(np.uint8)), MENDOZA_WEATHER)
    assert "saturated" in warned(seb) and share(seb, codes.SATURATED) > 0.1


def test_filled_holes_leave_the_other_pixels_as_they_were():
    scene = clip("l8-c2l2-colombia-512")
    seb = sebapp.EnergyBalance(scene, PLAIN_DAY, preset="angelini2021")
    no_radiance = scene.thermal.where(
        scene.surface_temperature != 0, scene.thermal.attrs["_FillValue"]
    )
    empty = values(seb.copy(scene=scene.assign(thermal=no_radiance)), "et24")
    filled, known = values(seb, "et24"), np.isfinite(empty)
    assert np.isfinite(filled).sum() > known.sum()
    np.testing.assert_array_equal(filled[known], empty[known])
