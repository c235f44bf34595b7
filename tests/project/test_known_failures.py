"""One test for each way in which the older SEBAL tools fail their users."""

import json

import numpy as np
import pytest
import rasterio

import sebapp
from sebapp.balance import snapshot
from sebapp.models.sebal import candidates
from tests.models.clips import PLAIN_DAY, clip, mendoza, said, values
from tests.support import real

STATION = "scenes/l8-pre-mendoza/INTA.csv"


@pytest.mark.parametrize(
    "name", ["l5-pre-para", "l7-pre-talca", "l7-c2l2-nsw-60", "l8-c1-sudan", "l9-c2l1-wa-60"]
)
def test_product_drift_every_generation_gives_et_on_its_clear_pixels(name):
    et, codes = values(sebapp.EnergyBalance(clip(name), PLAIN_DAY), "et24", "quality")
    assert np.isfinite(et[codes == 0]).all()
    assert (codes == 0).mean() > 0.3


def test_no_anchors_too_little_contrast_is_explained_and_the_candidates_remain():
    seb = mendoza(cold_ndvi=100, cold_ts=100, hot_ndvi=100, hot_ts=90)
    with pytest.raises(sebapp.SebappError, match="too little contrast"):
        seb.layer("et24")
    assert snapshot(seb).get(candidates.selected["hot"]).pixels.ts.size > 0
    seb.update(hot_anchor=(513390, -3652710), cold_anchor=(512310, -3651240))
    assert np.isfinite(values(seb, "et24")).all()


def test_silent_blanks_a_cloudy_crop_is_refused_with_its_counts():
    scene = clip("l8-c2l2-colombia-512")
    cloudy = (scene["flags"] & 2 > 0).rolling(x=12, y=12).mean().values
    row, column = np.argwhere(cloudy == 1)[0]
    crop = scene.isel(y=slice(row - 11, row + 1), x=slice(column - 11, column + 1))
    with pytest.raises(sebapp.SebappError, match=r"No clear pixel among 144 pixels \(.*cloud"):
        sebapp.EnergyBalance(crop, PLAIN_DAY).layer("et24")


def test_silent_blanks_a_clip_of_10_by_10_pixels_is_refused_with_its_count():
    crop = clip("l8-pre-mendoza").isel(y=slice(10), x=slice(10))
    with pytest.raises(sebapp.SebappError, match=r"Too few clear land .* of 100 pixels"):
        sebapp.EnergyBalance(crop, PLAIN_DAY).layer("et24")


def test_calm_wind_gives_bounded_fluxes_and_a_warning():
    seb = mendoza(wind_speed=0)
    h, rn, g = values(seb, "h", "rn", "g")
    assert (h > -50).all() and (h <= rn - g + 1e-3).all()
    assert "calm" in said(seb)


def test_time_zones_a_wrong_clock_is_noticed_and_a_mistyped_one_named():
    scene = clip("l8-pre-mendoza")
    right, wrong = (sebapp.open_weather(real(STATION), utc_offset=h).at(scene) for h in (-3, 0))
    assert "solar noon" not in said(mendoza(right))
    assert "solar noon" in said(mendoza(wrong))
    with pytest.raises(sebapp.SebappError, match="Did you mean 'America/Mendoza'"):
        sebapp.open_weather(real(STATION), utc_offset="America/Mendosa")


def test_weather_own_column_names_two_stations_and_no_reference_et(tmp_path):
    _, *rows = real(STATION).read_text().splitlines()
    paths = [tmp_path / "west.csv", tmp_path / "east.csv"]
    for path, warmer in zip(paths, (0, 2), strict=True):
        cells = (row.split(",") for row in rows)
        body = (",".join([c[0], str(float(c[1]) + warmer), *c[2:]]) for c in cells)
        path.write_text("\n".join(["fecha,temperatura,humedad,lluvia,radiacion,viento", *body]))
    record = sebapp.open_weather(
        paths, utc_offset=-3, latitude=-33.015, longitude=[-68.885, -68.831], elevation=927
    )
    weather = record.at(clip("l8-pre-mendoza"))
    assert weather.origins["reference_et_daily"] == "estimated"
    air, et0 = values(mendoza(weather), "air_temperature", "et0")
    assert air[67, [5, 92, -5]] == pytest.approx([25.3, 26.3, 27.3], abs=0.1)
    assert (np.diff(et0[67, [5, 92, -5]]) > 0).all()


def test_double_correction_emissivity_leaves_level_2_temperature_alone():
    seb = sebapp.EnergyBalance(clip("l8-c2l2-liverpool"), PLAIN_DAY, emissivity_method="lai")
    with rasterio.open(next(real("scenes/l8-c2l2-liverpool").glob("*ST_B10.TIF"))) as band:
        assert np.nanmax(np.abs(values(seb, "lst") - (band.read(1) * 0.00341802 + 149))) < 1e-3


def test_unstable_result_the_dependence_on_the_area_is_shown():
    seb, place = mendoza(), (513000, -3653000)
    et = sebapp.area_dependence(seb, place)["et24"].dropna()
    assert et.iloc[-1] == pytest.approx(
        seb.layer("et24").sel(x=place[0], y=place[1], method="nearest")
    )
    assert np.ptp(et) > 0.1


def test_unchecked_output_implausible_et_is_flagged_and_counted():
    seb = sebapp.EnergyBalance(clip("l8-c1-flathead"), PLAIN_DAY, model="safer", safer_limit=False)
    et, codes = values(seb, "et24", "quality")
    assert seb.summary()["quality"]["Implausible ET"] == (codes == 11).sum() == (et > 12).sum() > 0
    assert "implausible ET" in said(seb)


def test_unchecked_output_impossible_temperatures_are_flagged_and_counted():
    scene = clip("l8-c2l2-liverpool").copy(deep=True)
    row, column = np.argwhere(values(sebapp.EnergyBalance(scene, PLAIN_DAY), "quality") == 0)[0]
    scene.surface_temperature.values[row, column] = 1  # 149 K
    seb = sebapp.EnergyBalance(scene, PLAIN_DAY)
    assert seb.summary()["quality"]["Implausible Ts"] == 1
    assert "surface temperature outside" in said(seb)


def test_provenance_an_export_records_its_settings_and_sources(tmp_path):
    (path,) = sebapp.export_layers(mendoza(c_s=110), tmp_path / "rn.tif", ["rn"])
    with rasterio.open(path) as file:
        tags = json.dumps(file.tags() | file.tags(1))
    assert all(words in tags for words in ("c_s", "110", "Angelini", sebapp.__version__))
