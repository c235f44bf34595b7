"""Real clips, against USGS's own derived bands and plain calculations."""

import math

import numpy as np
import pytest
import rasterio

from sebapp.errors import SebappError
from sebapp.io.landsat import describe_scene, find_scenes, open_scene
from sebapp.scene import OPTICAL_BANDS, Flag
from tests.scenes.products import (
    assert_same_pixels,
    brightness_temperature,
    copy_of,
    physical,
    read_tiff,
    write_tiff,
)
from tests.support import real

MENDOZA = "scenes/l8-pre-mendoza/LC82320832016040LGN00"


def band(scene, pattern):
    return read_tiff(next(real(f"scenes/{scene}").glob(pattern)))


@pytest.mark.parametrize(
    ("folder", "satellite", "level", "shape", "quality"),
    [
        ("l5-pre-para", 5, "Pre-collection Level-1", (310, 287), 0),
        ("l7-c2l2-nsw-60", 7, "Collection 2 Level-2", (60, 60), 1),
        ("l7-pre-mead/LE70280312001225EDC00", 7, "Pre-collection Level-1", (667, 667), 0),
        ("l7-pre-talca", 7, "Pre-collection Level-1", (417, 508), 0),
        ("l8-c1-flathead", 8, "Collection 1 Level-1", (624, 623), 1),
        ("l8-c1-sudan", 8, "Collection 1 Level-1", (188, 198), 1),
        ("l8-c2l2-colombia-512", 8, "Collection 2 Level-2", (512, 512), 1),
        ("l8-c2l2-liverpool", 8, "Collection 2 Level-2", (267, 433), 0),
        ("l8-pre-mendoza", 8, "Pre-collection Level-1 and ESPA surface", (134, 184), 0),
        ("l9-c2l1-wa-60", 9, "Collection 2 Level-1", (60, 60), 1),
    ],
)
def test_every_generation_opens(folder, satellite, level, shape, quality):
    scene = open_scene(real(f"scenes/{folder}"))
    assert scene.spacecraft == f"Landsat {satellite}"
    assert scene.level.startswith(level)
    assert (scene.flags.shape, scene.has_quality_band, scene.simulated) == (shape, quality, 0)
    assert (
        0.03 < np.nanmedian(physical(scene, "sr_green" if "sr_red" in scene else "toa_green")) < 0.5
    )
    if "thermal" in scene:
        assert 265 < np.nanmedian(brightness_temperature(scene)) < 320
    assert describe_scene(scene)["Size"].startswith(f"{shape[1]} × {shape[0]} pixels")


@pytest.mark.parametrize(
    "files", [["*"], ["*_toa_*", "*MTL.txt"], ["*_toa_*", "*.xml"], ["*00_band*", "*.xml"]]
)
def test_mendoza_matches_the_usgs_toa_bands(tmp_path, files):
    scene = open_scene(copy_of("l8-pre-mendoza", tmp_path, *files))
    assert scene.time == "2016-02-09T14:27:29+00:00"
    for number, role in enumerate(("coastal", *OPTICAL_BANDS), start=1):
        usgs = read_tiff(real(f"{MENDOZA}_toa_band{number}.tif")) / 10_000
        # USGS cuts off the fifth decimal, so the difference reaches 0.0001 itself.
        np.testing.assert_allclose(physical(scene, f"toa_{role}"), usgs, rtol=0, atol=1.001e-4)
    for number, name in ((10, "thermal"), (11, "thermal2")):
        usgs = read_tiff(real(f"{MENDOZA}_toa_band{number}.tif")) / 10
        np.testing.assert_allclose(brightness_temperature(scene, name), usgs, rtol=0, atol=0.06)


def test_mendoza_takes_surface_reflectance_from_espa_and_the_rest_from_level_1():
    scene = open_scene(real("scenes/l8-pre-mendoza"))
    np.testing.assert_allclose(
        physical(scene, "sr_nir"), band("l8-pre-mendoza", "*sr_band5*") / 1e4
    )
    np.testing.assert_array_equal(scene.thermal, band("l8-pre-mendoza", "*00_band10.tif"))


@pytest.mark.parametrize("folder", ["l8-c2l2-colombia-512", "l7-c2l2-nsw-60"])
def test_level_2_atmosphere_reproduces_its_surface_temperature(folder):
    scene = open_scene(real(f"scenes/{folder}"))
    clear = scene.flags.values == 0
    radiance, up, down, tau, usgs = (
        physical(scene, name)[clear]
        for name in ("thermal", "upwelling", "downwelling", "transmittance", "surface_temperature")
    )
    emissivity = band(folder, "*ST_EMIS.TIF")[clear] / 1e4
    surface = (radiance - up - tau * (1 - emissivity) * down) / (tau * emissivity)
    kelvin = scene.thermal.k2 / np.log(scene.thermal.k1 / surface.clip(0.1) + 1)
    assert abs(np.nanmedian(kelvin - usgs)) < 0.2
    assert (scene.sr_red.scale_factor, scene.sr_red.add_offset) == (2.75e-5, -0.2)


def test_an_old_mtl_is_scaled_by_its_radiance_range_and_the_solar_spectrum():
    scene = open_scene(real("scenes/l5-pre-para"))
    red = -1.17 + (band("l5-pre-para", "*B3.TIF") - 1.0) * (264 + 1.17) / 254
    # The sun is 1.013 AU away in mid-August.
    expected = math.pi * red * 1.013**2 / (1536 * math.sin(math.radians(49.75588889)))
    np.testing.assert_allclose(physical(scene, "toa_red"), expected, rtol=3e-3)
    heat = 1.238 + (band("l5-pre-para", "*B6.TIF") - 1.0) * (15.303 - 1.238) / 254
    np.testing.assert_allclose(brightness_temperature(scene), 1260.56 / np.log(607.76 / heat + 1))


def test_landsat_9_has_its_own_thermal_constants():
    thermal = open_scene(real("scenes/l9-c2l1-wa-60")).thermal
    assert (thermal.k1, thermal.k2) == (799.0284, 1329.2405)


def test_untagged_zeros_are_missing_and_flagged():
    scene = open_scene(real("scenes/l8-c1-flathead"))
    zeros = band("l8-c1-flathead", "*_B4.TIF") == 0
    assert zeros.sum() > 50_000
    np.testing.assert_array_equal(np.isnan(physical(scene, "toa_red")), zeros)
    assert (scene.flags.values[zeros] & Flag.FILL).all()


def test_cloud_flags_agree_with_the_cover_in_the_mtl():
    flags = open_scene(real("scenes/l8-c2l2-colombia-512")).flags.values
    cloudy = (flags[flags & Flag.FILL == 0] & Flag.CLOUD > 0).mean()
    assert 0.81 < cloudy < 0.87  # 81 % without the dilated rim


def test_bands_without_coordinates_are_placed_by_the_mtl():
    scene = open_scene(real("scenes/l8-c2l2-liverpool"))
    assert scene.rio.crs.to_epsg() == 32630
    assert scene.x.values[[0, -1]].tolist() == [487020, 499980]
    assert scene.y.values[[0, -1]].tolist() == [5929980, 5922000]


def test_three_dates_are_refused_by_name_and_found_in_order():
    with pytest.raises(SebappError, match=r"2001-06-10.*2001-08-13.*2001-09-30"):
        open_scene(real("scenes/l7-pre-mead"))
    days = [open_scene(path).time[:10] for path in find_scenes(real("scenes"))]
    assert len(days) == 12
    assert days == sorted(days)


def test_landsat_7_uses_low_gain_and_falls_back_on_high(tmp_path):
    folder = copy_of("l7-pre-talca", tmp_path)
    clean = open_scene(folder).load()
    low = next(folder.glob("*VCID_1.TIF"))
    with rasterio.open(low) as file:
        radiance = (file.read(1) - 1.0) * 17.04 / 254
        high = np.where(file.read(1), 1 + (radiance - 3.2) * 254 / 9.45, 0).round().astype("uint8")
        write_tiff(low.with_name(low.name.replace("D_1", "D_2")), high, file.crs, file.transform)
    assert_same_pixels(open_scene(folder), clean)
    low.unlink()
    fallback = brightness_temperature(open_scene(folder))
    np.testing.assert_allclose(fallback, brightness_temperature(clean), atol=0.2)


def test_a_product_from_before_2012_with_a_60_m_thermal_band(tmp_path):
    text = real("mtl/ls7_predictive_mtl.txt").read_text()
    names = dict(
        line.replace('"', "").split()[::2] for line in text.splitlines() if "_FILE_N" in line
    )
    size = next(line for line in text.splitlines() if "GRID_CELL_SIZE_THM" in line)
    (tmp_path / "L7_MTL.txt").write_text(text.replace(size, "GRID_CELL_SIZE_THM = 60.000"))
    fine, coarse = (rasterio.Affine(side, 0, 300_015, 0, -side, 7_600_015) for side in (30, 60))
    for number in "123457":
        values = np.full((8, 8), 10 * int(number), "uint8")
        write_tiff(tmp_path / names[f"BAND{number}_FILE_NAME"], values, "EPSG:32756", fine)
    heat = np.arange(100, 116, dtype="uint8").reshape(4, 4)
    write_tiff(tmp_path / names["BAND61_FILE_NAME"], heat, "EPSG:32756", coarse)
    scene = open_scene(tmp_path)
    assert [int(scene[f"toa_{role}"][0, 0]) for role in OPTICAL_BANDS] == [10, 20, 30, 40, 50, 70]
    expected = (heat.repeat(2, 0).repeat(2, 1) - 1.0) * 17.04 / 254
    np.testing.assert_allclose(physical(scene, "thermal"), expected)


@pytest.mark.parametrize("layout", ["one folder", "two folders", "list"])
def test_level_1_and_level_2_together_give_both(tmp_path, layout):
    level2 = copy_of("l7-c2l2-nsw-60", tmp_path / "level2")
    level1 = level2 if layout == "one folder" else tmp_path / "level1"
    level1.mkdir(exist_ok=True)
    name = "LE07_L1TP_090084_20210331_20210426_02_T1"
    text = next(level2.glob("*MTL.txt")).read_text().replace("L2SP", "L1TP")
    (level1 / f"{name}_MTL.txt").write_text(text)
    with rasterio.open(next(level2.glob("*SR_B1.TIF"))) as file:
        for number in (*"123457", "6_VCID_1"):
            values = np.full((60, 60), 128, "uint8")
            write_tiff(level1 / f"{name}_B{number}.TIF", values, file.crs, file.transform)
    scene = open_scene([level1, level2] if layout == "list" else tmp_path)
    assert scene.level == "Collection 2 Level-1 and Level-2"
    assert {"toa_red", "sr_red", "surface_temperature", "transmittance"} <= set(scene)
    assert physical(scene, "thermal")[0, 0] == pytest.approx(17.04 / 2)
    assert scene.toa_red.scale_factor > 1e-3  # not the Level-2 gain, which the MTL states first
    assert_same_pixels(open_scene(scene.source), scene)
    assert_same_pixels(open_scene(*find_scenes(tmp_path)), scene)
