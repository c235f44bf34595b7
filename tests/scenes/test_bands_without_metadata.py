"""Bands under the names that people give them, and without their MTL."""

import re
import shutil
from datetime import date, datetime

import numpy as np
import pytest
from affine import Affine

from sebapp.errors import OptionNeeded, SebappError
from sebapp.io.landsat import add_dem, find_scenes, open_scene
from sebapp.io.landsat.missions import MISSIONS
from sebapp.io.landsat.overpass import time_and_sun
from sebapp.scene import Flag
from tests.scenes.products import (
    NAME,
    assert_same_pixels,
    copy_of,
    make_product,
    read_tiff,
    renamed,
    write_tiff,
)
from tests.scenes.test_earth_engine import LEVEL2, made_up
from tests.support import real

NSW = "l7-c2l2-nsw-60"
COLOURS = {"2": "blue", "3": "green", "4": "red", "5": "nir08", "6": "swir16", "7": "SWIR 2"}


@pytest.mark.parametrize(
    ("band", "quality"),
    [
        ("LC82170662020249B{}.TIF".format, "LC82170662020249QA_PIXEL.TIF"),
        ("Band {}.tif".format, "QA pixel.tif"),
        ("banda{}.tif".format, "qa_pixel.tif"),
        ("Recorte Banda-{:0>2} (1).tiff".format, "Recorte qa-pixel (1).tiff"),
        ("clipB{}utm.tif".format, "clipQAPIXELutm.tif"),
        (lambda n: f"{COLOURS.get(n, 'thermal')}.tif", "qa_pixel.tif"),
    ],
)
def test_names_as_people_make_them(product, band, quality):
    clean = open_scene(product).load()
    renamed(product, lambda n: band(n[len(NAME) + 2 : -4]) if "_B" in n else quality)
    for path in (product, product / band("4")):
        assert_same_pixels(open_scene(path), clean)
    assert "Not read" not in open_scene(product).notes


def test_a_quality_band_run_together_with_its_name():
    flags = open_scene(real("user-files/l5_bqa")).flags
    assert (flags & ~np.uint8(Flag.SATURATED) == 0).mean() == pytest.approx(0.5, abs=0.01)


def test_other_rasters_are_named_and_never_taken_for_bands(product):
    clean = open_scene(product).load()
    renamed(product, lambda name: name.replace(NAME, "clip"))
    for name in ("feb1.tif", "red.tif", "clip_B40.tif", "dem.tif", "clip_SZA.TIF", "clip_B8.TIF"):
        write_tiff(product / name, np.full((40, 50), 7, "uint16"))
    scene = open_scene(product)
    assert_same_pixels(scene, clean)
    assert "scene: clip_B40.tif, dem.tif, feb1.tif, red.tif." in scene.notes
    assert "scene: clip_B40.tif, feb1.tif, red.tif." in add_dem(scene, product / "dem.tif").notes
    (product / "clip_B10.TIF").rename(product / "heat.tif")
    with pytest.raises(SebappError, match=r"no thermal band.*heat\.tif"):
        open_scene(product)


def test_a_preview_or_an_own_layer_named_by_colour_is_no_band(tmp_path):
    (band,) = copy_of(NSW, tmp_path).glob("*SR_B3.TIF")
    for role in ("red", "TIR"):
        write_tiff(band.with_name(band.name.replace("SR_B3", role)), np.full((9, 9), 0.5))
    assert_same_pixels(open_scene(tmp_path), open_scene(real(f"scenes/{NSW}")))
    assert "sr_red" in open_scene(made_up(tmp_path / "a.tif", [*LEVEL2, "red"]), date="2020-09-05")


def per_band(folder, prefix="download."):
    copy_of(NSW, folder, "*.TIF")
    return renamed(folder, lambda name: prefix + name.partition("_T1_")[2])


def test_level_2_bands_whose_names_hold_the_date_need_no_mtl(tmp_path):
    scene, usgs = open_scene(copy_of(NSW, tmp_path, "*.TIF")), open_scene(real(f"scenes/{NSW}"))
    assert_same_pixels(scene, usgs)
    assert (scene.scene_id, scene.time[:10]) == (usgs.scene_id, "2021-03-31")


def test_earth_engine_s_file_for_each_band(tmp_path):
    folder = per_band(tmp_path / "bands")
    (tmp_path / "zipped").mkdir()
    archive = shutil.make_archive(tmp_path / "zipped" / "download", "zip", folder)
    files = sorted(folder.glob("*_B?.TIF"))
    for path in (folder, files[2], files, archive, tmp_path / "zipped", *find_scenes(folder)):
        with pytest.raises(OptionNeeded, match="when it was taken"):
            open_scene(path)
        scene = open_scene(path, date="2021-03-31")
        assert_same_pixels(scene, open_scene(real(f"scenes/{NSW}")))
        assert scene.scene_id == "download_20210331" and "Not read" not in scene.notes


def test_several_sets_of_bands(tmp_path):
    for day in ("20210416", "20210331"):
        for path in per_band(tmp_path / "new", f"LE07_090084_{day}.").iterdir():
            path.rename(tmp_path / path.name)
    days = [open_scene(path).time[:10] for path in find_scenes(tmp_path)]
    assert days == ["2021-03-31", "2021-04-16"]
    for path in (tmp_path, shutil.make_archive(tmp_path / "new" / "both", "tar", tmp_path)):
        with pytest.raises(SebappError, match="2 acquisitions"):
            open_scene(path)


def test_clips_below_a_product_s_folder_are_no_second_scene(product, tmp_path):
    per_band(tmp_path / "clips")
    assert find_scenes(tmp_path) == [product] and open_scene(tmp_path).scene_id == NAME


def test_loose_bands_on_two_grids_are_refused(tmp_path):
    path = per_band(tmp_path) / "download.SR_B4.TIF"
    write_tiff(path, read_tiff(path))
    with pytest.raises(SebappError, match=r"SR_B4\.TIF is on another grid"):
        open_scene(tmp_path, date="2021-03-31")


@pytest.mark.parametrize(
    ("satellite", "truth", "place"),
    [
        (8, "2019-02-05T23:56Z", (147.0, -34.6)),
        (8, "2019-02-05T23:56Z", (148.8, -34.6)),
        (8, "2019-02-13T00:02Z", (146.2, -34.6)),  # the next path west, a week later
        (8, "2019-02-13T00:02Z", (147.5, -34.6)),
        (9, "2022-02-05T23:56Z", (147.0, -34.6)),  # 68 cycles and a half later
    ],
)
def test_an_overpass_near_midnight_falls_on_the_right_day(satellite, truth, place):
    moment = datetime.fromisoformat(truth)
    found, *_ = time_and_sun(MISSIONS[satellite], moment.date(), None, *place)
    assert found.date() == moment.date() and abs((found - moment).total_seconds()) < 360


def test_an_export_near_midnight(tmp_path):
    corner = Affine(30, 0, 500_000, 0, -30, 6_170_000)  # 147.0° E
    path = made_up(tmp_path / "LC08_091084_20190205.tif", crs="EPSG:32755", transform=corner)
    assert re.match("2019-02-05T23:5", open_scene(path).time)
    assert open_scene(path, date=date(2019, 2, 6)).time.startswith("2019-02-06T00:0")


def test_saturation_is_flagged_in_the_bands_that_are_read_and_nothing_else_changes(tmp_path):
    clean = open_scene(make_product(tmp_path)).load()
    # Bands 2, 5 and 7; then band 1, which is absent, cirrus, and terrain occlusion.
    codes = np.resize(np.array([2, 16, 64, 0, 1, 256, 2048], "uint16"), (40, 50))
    write_tiff(tmp_path / f"{NAME}_QA_RADSAT.TIF", codes, nodata=0)
    scene = open_scene(tmp_path)
    np.testing.assert_array_equal(scene.flags, np.isin(codes, [2, 16, 64]) * Flag.SATURATED)
    assert_same_pixels(scene.drop_vars("flags"), clean.drop_vars("flags"))
    write_tiff(tmp_path / f"{NAME}_QA_RADSAT.TIF", codes[:9])
    assert_same_pixels(unfit := open_scene(tmp_path), clean)
    assert "QA_RADSAT" in unfit.notes


@pytest.mark.parametrize("folder", [NSW, "l8-c2l2-colombia-512"])
def test_real_saturation(folder):
    stated = read_tiff(*real(f"scenes/{folder}").glob("*RADSAT.TIF")) > 0
    flags = open_scene(real(f"scenes/{folder}")).flags.values
    assert stated.any() and ((flags & Flag.SATURATED > 0) == stated).all()
