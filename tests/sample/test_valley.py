"""The sample obeys physics and looks like its landscape, when read as a user would read it."""

import json

import numpy as np
import pandas as pd
import pyproj
import pytest
import rasterio
import shapely
import xarray as xr

from sebapp.io.landsat import open_scene
from sebapp.io.weather import open_weather
from sebapp.sample import climate, fluxes, open_sample, open_truth, sample_folder, sample_season
from sebapp.scene import Flag, centre


def read(path):
    with rasterio.open(path) as raster:
        return raster.read(1)


def ndvi(scene):
    bands = xr.decode_cf(scene)
    return ((bands.toa_nir - bands.toa_red) / (bands.toa_nir + bands.toa_red)).values


def flagged(scene, flag):
    return (scene["flags"].values & flag) > 0


def table(path):
    frame = pd.read_csv(path, comment="#", index_col="time", parse_dates=True)
    lines = path.read_text(encoding="utf-8").splitlines()
    site = dict(line[2:].split(": ", 1) for line in lines if line.startswith("#"))
    return frame.rename(columns=lambda name: name.split()[0]), site


@pytest.fixture(scope="module")
def season(cache):
    return sample_season(3)


@pytest.fixture(scope="module")
def scenes(season):
    return [open_scene(product) for product in sorted(season.glob("SIMULATED_*"))]


@pytest.fixture(scope="module")
def truth(scenes):
    return open_truth(scenes[0])


@pytest.fixture(scope="module")
def cover(season):
    return read(season / "landcover.tif")


def test_the_shipped_sample_is_the_first_date_of_what_the_simulator_makes(season):
    shipped = [path for path in sample_folder().rglob("*") if path.is_file()]
    assert sum(path.stat().st_size for path in shipped) < 10e6
    rasters = [path for path in shipped if path.suffix.lower() == ".tif"]
    assert len(rasters) == 12
    for path in rasters:
        # Another platform's rounding moves a value by a step, or a pixel across an edge.
        step = 0 if "QA" in path.name or "landcover" in path.name else 1
        made = read(season / path.relative_to(sample_folder())).astype(float)
        assert np.mean(np.abs(read(path) - made) > step) < 1e-3, path.name
    for name in ("station.csv", "tower.csv"):
        (kept, site), (made, made_site) = table(sample_folder() / name), table(season / name)
        assert site == made_site
        np.testing.assert_allclose(kept, made.loc[kept.index, kept.columns], atol=0.11)


def test_the_sample_opens_through_the_ordinary_readers():
    scene, weather = open_sample()
    assert dict(scene.sizes) == {"y": 600, "x": 600}
    assert scene.attrs["simulated"] == 1
    assert centre(scene) == pytest.approx((climate.LONGITUDE, climate.LATITUDE), abs=1e-4)
    true = climate.at_overpass(climate.weather_of_day(1, 0))
    assert weather.air_temperature == pytest.approx(true.temperature, abs=0.01)
    assert weather.shortwave == pytest.approx(true.shortwave, rel=0.005)
    assert open_sample()[0] is scene


def test_the_truth_closes_the_energy_balance_on_every_date(scenes):
    for truth in map(open_truth, scenes):
        assert np.abs(truth.rn - truth.g - truth.h - truth.le).values.max() < 0.5


def test_classes_have_the_ndvi_temperature_and_et_of_a_semi_arid_dry_season(scenes, truth, cover):
    index, clear = ndvi(scenes[0]), scenes[0]["flags"].values == 0
    bare, woodland = (cover == 25) & clear, (cover == 4) & clear
    crop = (cover == 41) & (index > 0.7)
    assert 0.08 < np.median(index[bare]) < 0.2 < np.median(index[woodland]) < 0.35
    assert np.median(index[cover == 33]) < 0
    lst, et = (
        [np.median(v.values[c]) for c in (crop, woodland, bare)]
        for v in truth[["lst", "et24"]].values()
    )
    assert lst[0] + 5 < lst[1] < lst[2] - 5
    assert et[2] < 0.6 < et[1] < 2
    # FAO-56 gives full crops 1.0 to 1.25 times the reference ET, and more in dry air.
    assert 1.0 < et[0] / open_sample()[1].reference_et_daily < 1.35


def test_published_retrievals_recover_the_true_temperature(season, scenes):
    for scene in scenes:
        weather = open_weather(season / "station.csv").at(scene)
        air, bands = weather.air_temperature, xr.decode_cf(scene)
        w = (
            0.981 * 0.006108 * np.exp(17.27 * air / (air + 237.3)) * weather.relative_humidity
            + 0.17
        )
        green = np.clip((ndvi(scene) - 0.2) / 0.3, 0, 1) ** 2
        e10, e11 = 0.971 + 0.016 * green, 0.977 + 0.012 * green
        t10, t11 = (b.k2 / np.log(b.k1 / b.values + 1) for b in (bands.thermal, bands.thermal2))
        split = t10 + 1.378 * (t10 - t11) + 0.183 * (t10 - t11) ** 2 - 0.268
        split += (54.3 - 2.238 * w) * (1 - (e10 + e11) / 2) + (16.4 * w - 129.2) * (e10 - e11)
        psi1 = 0.04019 * w**2 + 0.02916 * w + 1.01523
        psi2 = -0.38333 * w**2 - 1.50294 * w + 0.20324
        psi3 = 0.00918 * w**2 + 1.36072 * w - 0.27514
        single = 1321.0789 / np.log(774.8853 / ((psi1 * bands.thermal + psi2) / e10 + psi3) + 1)
        for retrieved in (split, single):
            error = (retrieved - open_truth(scene).lst).values[scene["flags"].values == 0]
            assert abs(np.median(error)) < 0.7
            assert 0.2 < error.std() < 1.3  # the blur of the thermal bands is in it


def test_the_shadow_falls_away_from_the_sun_and_the_cloud_moves(scenes):
    def middle(scene, flag):
        rows, columns = np.nonzero(flagged(scene, flag))
        return complex(columns.mean(), -rows.mean())

    towards_sun = middle(scenes[0], Flag.CLOUD) - middle(scenes[0], Flag.SHADOW)
    azimuth = 90 - np.angle(towards_sun, deg=True)
    assert azimuth == pytest.approx(scenes[0].attrs["sun_azimuth"], abs=8)
    assert not np.any(flagged(scenes[0], Flag.CLOUD) & flagged(scenes[1], Flag.CLOUD))


def test_crops_grow_and_are_cut_while_the_woodland_dries(scenes, cover):
    change = ndvi(scenes[-1]) - ndvi(scenes[0])
    assert np.mean(change[cover == 41] > 0.3) > 0.05
    assert np.mean(change[cover == 41] < -0.3) > 0.05
    assert np.median(change[cover == 4]) < -0.01


def test_the_tower_stands_in_pivot_1_and_measures_the_truth_with_a_closure_gap(season, scenes):
    tower, site = table(season / "tower.csv")
    place = float(site["longitude"]), float(site["latitude"])
    fields = json.loads((season / "fields.geojson").read_text())["features"]
    shapes = {
        field["properties"]["name"]: shapely.geometry.shape(field["geometry"]) for field in fields
    }
    assert len(shapes) == len(fields)
    assert [name for name, shape in shapes.items() if shape.contains(shapely.Point(place))] == [
        "Pivot 1"
    ]
    closure = (tower.h + tower["le"]).sum() / (tower.rn - tower.g).sum()
    assert 0.8 < closure < 0.92
    x, y = pyproj.Transformer.from_crs(4326, scenes[0].rio.crs, always_xy=True).transform(*place)
    for scene in scenes:
        true, time = open_truth(scene).sel(x=x, y=y, method="nearest"), scene.attrs["time"]
        rn = np.interp(0, (tower.index - pd.Timestamp(time)).total_seconds(), tower.rn)
        assert rn == pytest.approx(float(true.rn), rel=0.04)
        et = tower["le"].loc[time[:10]].mean() * 0.0353
        assert et / closure == pytest.approx(float(true.et24), rel=0.08)


@pytest.mark.parametrize("name", ["station.csv", "tower.csv"])
def test_records_cover_every_day_of_the_span(season, name):
    frame, _ = table(season / name)
    expected = pd.date_range("2021-08-16T00:00-03:00", "2021-09-18T00:00-03:00", freq="30min")
    assert list(frame.index) == list(expected)
    assert frame.notna().all(axis=None)


def test_tabulated_daily_et_is_that_of_the_whole_diurnal_balance():
    random, day = np.random.default_rng(0), climate.weather_of_day(1, 0)
    shelter, albedo, roughness, root = random.uniform(
        (0, 0.1, -5, 0.01), (1, 0.35, -1, 0.17), (300, 4)
    ).T
    land = fluxes.TrueSurface(
        albedo, 0.97 + 0.015 * shelter, np.exp(roughness), root**2, shelter, 0 * root
    )
    direct = fluxes.evaporation(fluxes.TrueSurface(*(values[:, None] for values in land)), day)
    np.testing.assert_allclose(fluxes.DailyEvaporation(day)(land), direct, atol=0.06)


def test_every_file_says_that_it_is_simulated(season):
    for path in (path for path in season.rglob("*") if path.is_file()):
        if path.suffix.lower() == ".tif":
            with rasterio.open(path) as raster:
                assert "Simulated" in raster.tags()["SIMULATED"]
        else:
            assert "Simulated by sebapp" in path.read_text(encoding="utf-8")


def test_the_truth_of_a_crop_is_the_crop_of_the_truth(scenes, truth):
    part = {"y": slice(100, 160), "x": slice(250, 420, 2)}
    xr.testing.assert_equal(open_truth(scenes[0].isel(part)).et24, truth.et24.isel(part))
    assert truth.rio.crs == scenes[0].rio.crs
    assert truth.rio.transform() == scenes[0].rio.transform()
