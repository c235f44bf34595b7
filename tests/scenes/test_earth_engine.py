"""Real clips, restacked as Earth Engine exports them, against the same clips with their MTL."""

import json
from datetime import datetime

import numpy as np
import pytest
import rasterio
from affine import Affine

from sebapp.errors import OptionNeeded, SebappError
from sebapp.io.files.archives import StoredFile
from sebapp.io.landsat import find_scenes, open_scene
from sebapp.io.landsat.metadata import read_metadata
from sebapp.io.landsat.overpass import time_and_sun
from sebapp.scene import OPTICAL_BANDS, Flag, longitude_latitude
from tests.scenes.products import brightness_temperature, physical, read_tiff, write_tiff
from tests.support import real

LEVEL2 = [*(f"SR_B{number}" for number in range(2, 8)), "ST_B10", "QA_PIXEL"]


def export(path, scene, layers, dtype):
    stack = np.stack(list(layers.values())).astype(dtype)
    return write_tiff(path, stack, scene.rio.crs, scene.rio.transform(), list(layers))


def made_up(path, names=LEVEL2, **grid):
    ramp = np.arange(3000, dtype="uint16").reshape(50, 60)
    levels = [
        44_000 + ramp if "ST" in n else 21824 + 0 * ramp if "QA" in n else 9000 + ramp
        for n in names
    ]
    return write_tiff(path, np.stack(levels), names=names, **grid)


@pytest.mark.parametrize("form", ["as stored", "scaled", "celsius", "times 10000"])
def test_level_2(tmp_path, form):
    folder = real("scenes/l7-c2l2-nsw-60")
    usgs = open_scene(folder)
    names = [*(f"SR_B{n}" for n in "123457"), "ST_B6", "ST_TRAD", "ST_ATRAN", "QA_PIXEL"]
    names.append("QA_RADSAT")
    layers = {name: read_tiff(next(folder.glob(f"*{name}.TIF"))) for name in names}
    layers = {name: np.where(values == -9999, 0, values) for name, values in layers.items()}
    if form != "as stored":
        factor = 1e4 if form == "times 10000" else 1
        layers |= {n: (layers[n] * 2.75e-5 - 0.2) * factor for n in names[:6]}
        layers["ST_B6"] = layers["ST_B6"] * 0.00341802 + 149 - 273.15 * (form == "celsius")
    path = export(tmp_path / "a.tif", usgs, layers, "uint16" if form == "as stored" else "float32")
    scene = open_scene(path, date="2021-03-31")
    assert scene.spacecraft == "Landsat 7"
    for name in scene:
        np.testing.assert_allclose(
            physical(scene, name), physical(usgs, name), 1e-6, 1e-6, True, name
        )
    assert {"sr_swir2", "surface_temperature", "thermal", "transmittance"} <= set(scene)


@pytest.mark.parametrize(
    ("folder", "numbers", "raw"),
    [
        ("l8-c1-sudan", [2, 3, 4, 5, 6, 7, 10], False),
        ("l8-c1-sudan", [2, 3, 4, 5, 6, 7, 10], True),
        ("l9-c2l1-wa-60", [2, 3, 4, 5, 6, 7, 10], True),
        ("l5-pre-para", [1, 2, 3, 4, 5, 7, 6], False),
        ("l7-pre-talca", [1, 2, 3, 4, 5, 7, "6_VCID_1"], False),
    ],
)
def test_level_1(tmp_path, folder, numbers, raw):
    usgs = open_scene(real(f"scenes/{folder}"))
    names = [*(f"toa_{role}" for role in OPTICAL_BANDS), "thermal"]
    values = [usgs[name].values if raw else physical(usgs, name) for name in names]
    if not raw:
        values[-1] = brightness_temperature(usgs)
    layers = {f"B{number}": layer for number, layer in zip(numbers, values, strict=True)}
    path = export(tmp_path / "a.tif", usgs, layers, "uint16" if raw else "float32")
    scene = open_scene(path, date=usgs.time[:10], sensor=usgs.spacecraft)
    # Raw numbers are divided by a computed sun, not by the MTL's.
    tolerance = 0.015 if raw else 1e-6
    for name in names[:-1]:
        np.testing.assert_allclose(physical(scene, name), physical(usgs, name), tolerance)
    np.testing.assert_allclose(
        brightness_temperature(scene), brightness_temperature(usgs), atol=0.01
    )
    assert "overpass is taken as" in scene.notes


def test_the_assumed_overpass_and_sun_against_real_metadata():
    files = [*real("scenes").rglob("*MTL.txt"), *real("mtl").glob("LC*L[12][ST]P*MTL.txt")]
    assert len(files) > 15
    for path in files:
        mtl = read_metadata(StoredFile.at(path))
        place = [
            np.mean([mtl.number(f"CORNER_{c}_{axis}_PRODUCT") for c in ("UL", "UR", "LL", "LR")])
            for axis in ("LON", "LAT")
        ]
        _, elevation, azimuth = time_and_sun(mtl.mission, mtl.time.date(), mtl.time.time(), *place)
        assert elevation == pytest.approx(mtl.sun_elevation, abs=1.2), path.name
        assert azimuth == pytest.approx(mtl.sun_azimuth, abs=2.5), path.name
        if mtl.mission.number != 7 or mtl.time.year < 2018:  # its orbit was then left to drift
            time, *_ = time_and_sun(mtl.mission, mtl.time.date(), None, *place)
            assert abs((time - mtl.time).total_seconds()) < 6 * 60, path.name


def test_what_is_absent_is_asked_for(tmp_path):
    path = made_up(tmp_path / "my farm.tif")
    for options, needed, choices in [
        ({}, "date", ()),
        ({"date": "05/09/2022"}, "date", ()),
        ({"date": "2005-09-05"}, "date", ()),
        ({"date": "2022-09-05"}, "sensor", ("Landsat 8", "Landsat 9")),
        ({"date": "2022-09-05", "sensor": "Landsat 5"}, "sensor", ("Landsat 8", "Landsat 9")),
    ]:
        with pytest.raises(OptionNeeded, match="my farm") as asked:
            open_scene(path, **options)
        assert (asked.value.option, asked.value.choices) == (needed, choices)
    for sensor in (9, "L9", "LC09", "landsat-9", "LANDSAT_9"):
        scene = open_scene(path, date=datetime(2022, 9, 5, 12, 50), sensor=sensor)
        assert (scene.spacecraft, scene.scene_id) == ("Landsat 9", "my_farm_20220905")
    assert open_scene(scene.source, **json.loads(scene.open_options)).attrs == scene.attrs
    assert scene.time == "2022-09-05T12:50:00+00:00"


def test_names_that_state_the_acquisition(tmp_path):
    later = made_up(tmp_path / "LC08_217066_20230101.tif")
    earlier = made_up(tmp_path / "z.tif", [f"LC09_217066_20220905_{name}" for name in LEVEL2])
    assert (open_scene(later).spacecraft, open_scene(earlier).time[:10]) == (
        "Landsat 8",
        "2022-09-05",
    )
    assert set(find_scenes(tmp_path)) == {earlier, later}


@pytest.mark.parametrize(
    ("crs", "corner"),
    [
        ("EPSG:4326", Affine(0.000269495, 0, -40.8, 0, -0.000269495, -9.1)),
        ("EPSG:3857", Affine(30, 0, -4_541_800, 0, -30, -1_017_300)),
    ],
)
def test_other_projections_are_put_on_utm(tmp_path, crs, corner):
    path = made_up(tmp_path / "a.tif", crs=crs, transform=corner)
    scene = open_scene(path, date="2020-09-05")
    assert (scene.rio.crs.to_epsg(), scene.rio.resolution()) == (32724, (30, -30))
    longitude, latitude = longitude_latitude(scene, *np.meshgrid(scene.x, scene.y))
    points = rasterio.warp.transform("EPSG:4326", crs, longitude.ravel(), latitude.ravel())
    with rasterio.open(path) as file:
        expected = np.reshape(list(file.sample(zip(*points, strict=True), 3)), scene.flags.shape)
    assert (scene.sr_red.values == expected).mean() > 0.998  # but for ties on a pixel's edge
    np.testing.assert_array_equal(scene.flags == Flag.FILL, scene.sr_red == 0)


def test_exports_that_cannot_be_read(tmp_path):
    raw = np.full((7, 20, 20), 90, "uint8")
    cases = {
        "without names": write_tiff(tmp_path / "a.tif", raw),
        "named red, green": made_up(tmp_path / "b.tif", ["red", "green"]),
        "no thermal band": made_up(tmp_path / "c.tif", LEVEL2[:6]),
        "gains change": write_tiff(tmp_path / "d.tif", raw, names=[f"B{n}" for n in range(1, 8)]),
        "all is masked": write_tiff(tmp_path / "e.tif", raw * 0, names=LEVEL2[:7]),
        "no scale known": write_tiff(tmp_path / "f.tif", raw, names=LEVEL2[:7]),
        "twice": made_up(tmp_path / "g.tif", LEVEL2 * 2),
    }
    for cause, path in cases.items():
        with pytest.raises(SebappError, match=f"{path.name}.*{cause}"):
            open_scene(path, date="2013-05-01", sensor=5 if cause == "gains change" else 8)
