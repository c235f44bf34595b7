"""A product's level comes from its MTL and its values, and what is read must be possible."""

import json
import re
import shutil

import numpy as np
import pytest
from affine import Affine

from sebapp.errors import OptionNeeded, SebappError
from sebapp.io.landsat import open_scene
from sebapp.scene import OPTICAL_BANDS
from tests.scenes.products import (
    NAME,
    assert_same_pixels,
    copy_of,
    physical,
    read_tiff,
    renamed,
    write_tiff,
)
from tests.scenes.test_earth_engine import export
from tests.support import real

LIVERPOOL, COLOMBIA, NSW = "l8-c2l2-liverpool", "l8-c2l2-colombia-512", "l7-c2l2-nsw-60"
SURFACE = [*(f"sr_{role}" for role in OPTICAL_BANDS), "surface_temperature"]
PLAIN = ["B2", "B3", "B4", "B5", "B6", "B7", "B10"]
SCALE_REMARK = re.compile("very hot|very cold|offset|look like")


def plain(name):
    return re.sub(r".*_T1_(S[RT]_(?=B))?", "clip_", name)


@pytest.mark.parametrize("folder", [LIVERPOOL, COLOMBIA, NSW])
@pytest.mark.parametrize(
    "rename",
    [
        plain,
        lambda name: plain(name).removeprefix("clip_"),
        lambda name: re.sub("_S[RT]_B", "_B", name),
        lambda name: name.replace("_ST_B", "_B"),
        lambda name: name.replace("_SR_B", "_B"),
    ],
)
def test_level_2_under_level_1_s_names(tmp_path, folder, rename):
    scene = open_scene(renamed(copy_of(folder, tmp_path), rename))
    assert_same_pixels(scene, open_scene(real(f"scenes/{folder}")))
    assert scene.level == "Collection 2 Level-2"


def test_an_mtl_renamed_with_its_bands_does_not_make_them_level_1(tmp_path):
    (mtl,) = renamed(copy_of(LIVERPOOL, tmp_path), plain).glob("*MTL.txt")
    mtl.rename(tmp_path / "clip_MTL.txt")
    assert_same_pixels(open_scene(tmp_path), open_scene(real(f"scenes/{LIVERPOOL}")))


def test_the_values_overrule_the_other_level_s_mtl(tmp_path):
    for folder, old, new in (
        (LIVERPOOL, '"L2SP"', '"L1TP"'),
        ("l9-c2l1-wa-60", '"L1TP"', '"L2SP"'),
    ):
        copy = renamed(copy_of(folder, tmp_path / folder, "*.TIF", "*MTL.txt"), plain)
        (mtl,) = copy.glob("*MTL.txt")
        mtl.write_text(mtl.read_text().replace(old, new))
        scene = open_scene(copy)
        assert_same_pixels(scene, open_scene(real(f"scenes/{folder}")))
        assert "rule out the other level" in scene.notes


@pytest.mark.parametrize("folder", [LIVERPOOL, COLOMBIA, NSW])
@pytest.mark.parametrize("form", ["integers", "scaled", "scaled without the offset"])
@pytest.mark.parametrize("keeps_names", [False, True])
def test_an_export_of_level_2_however_named_and_scaled(tmp_path, folder, form, keeps_names):
    usgs = open_scene(real(f"scenes/{folder}"))
    names = PLAIN if usgs.sensor == "OLI" else [f"B{n}" for n in "1234576"]
    if keeps_names:
        names = [*(f"SR_{name}" for name in names[:6]), f"ST_{names[6]}"]
    values = [usgs[n].values if form == "integers" else physical(usgs, n) for n in SURFACE]
    if "without" in form:
        values[:6] = [usgs[name].values * 2.75e-5 for name in SURFACE[:6]]
    layers = dict(zip(names, values, strict=True))
    path = export(tmp_path / "a.tif", usgs, layers, "uint16" if form == "integers" else "float32")
    scene = open_scene(path, date=usgs.time, sensor=usgs.spacecraft)
    for name in SURFACE:
        np.testing.assert_allclose(physical(scene, name), physical(usgs, name), 1e-6, 1e-6)
    assert ("without its offset" in scene.notes) == ("without" in form)


def test_a_lacking_offset_is_said_when_resampling_hides_the_proof(tmp_path):
    usgs = open_scene(real(f"scenes/{LIVERPOOL}"))
    layers = {
        f"SR_{b}": physical(usgs, n) + 0.20001 for b, n in zip(PLAIN[:6], SURFACE, strict=False)
    }
    layers["ST_B10"] = physical(usgs, "surface_temperature")
    scene = open_scene(export(tmp_path / "a.tif", usgs, layers, "float32"), date=usgs.time)
    assert "offset of −0.2 was left out" in scene.notes
    layers |= dict.fromkeys(list(layers)[:6], usgs.sr_red.values * 0.0001)  # Collection 1's scale
    with pytest.raises(SebappError, match="which no ground has"):
        open_scene(export(tmp_path / "a.tif", usgs, layers, "float32"), date=usgs.time)


def uniform(path, numbers):
    stack = np.array(numbers, "uint16")[:, None, None] + np.arange(400, dtype="uint16").reshape(
        20, 20
    )
    return write_tiff(path, stack, names=PLAIN)


def test_hot_desert_stays_level_1_and_a_tie_is_a_question(tmp_path):
    desert = uniform(tmp_path / "a.tif", [12200, 12400, 14000, 17000, 20000, 18000, 39000])
    assert "toa_red" in open_scene(desert, date="2020-10-07")
    # Level-2 of dry ground at 283 K, which as Level-1 would be at 324 K.
    steppe = uniform(tmp_path / "b.tif", [9800, 11200, 12500, 15500, 18000, 16000, 39000])
    with pytest.raises(OptionNeeded, match="Level-1 or Level-2") as asked:
        open_scene(steppe, date="2020-10-07")
    for answer, variable in zip(asked.value.choices, ("toa_red", "sr_red"), strict=True):
        scene = open_scene(steppe, date="2020-10-07", **{asked.value.option: answer})
        assert variable in open_scene(scene.source, **json.loads(scene.open_options))


@pytest.mark.parametrize(
    ("kelvin", "words"), [(334, "334 K, which is very hot"), (245, "very cold")]
)
def test_an_odd_temperature_is_said_even_under_the_product_s_own_names(tmp_path, kelvin, words):
    (path,) = copy_of(NSW, tmp_path).glob("*ST_B6.TIF")
    usgs = open_scene(real(f"scenes/{NSW}"))
    values = np.full((60, 60), (kelvin - 149) / 0.00341802, "uint16")
    write_tiff(path, values, usgs.rio.crs, usgs.rio.transform())
    assert words in open_scene(tmp_path).notes


def test_reflectance_on_another_scale_is_refused(tmp_path):
    copy_of("l8-pre-mendoza", tmp_path, "*MTL.txt", "*_sr_band*", "*00_band10.tif")
    with pytest.raises(SebappError, match=r"band3\.tif gives a reflectance of about -0\.1"):
        open_scene(renamed(tmp_path, lambda name: name.replace("_sr_", "_")))


def test_no_real_product_is_doubted():
    folders = {path.parent for path in real("scenes").rglob("*MTL.txt")}
    assert len(folders) > 10
    assert not [folder.name for folder in folders if SCALE_REMARK.search(open_scene(folder).notes)]


@pytest.mark.parametrize("mtl", ["l8-c1-flathead/*MTL.txt", "l8-pre-mendoza/*00.xml"])
def test_the_metadata_of_another_place_is_refused(tmp_path, mtl):
    copy_of("l8-c1-sudan", tmp_path, "*_B*.TIF")
    shutil.copy(*real("scenes").glob(mtl), tmp_path)
    with pytest.raises(SebappError, match=r"no band files of its scene.*173049"):
        open_scene(tmp_path)
    with pytest.raises(SebappError, match=r"of another place.* \d{4,5} km from clip_B"):
        open_scene(renamed(tmp_path, plain))


def test_a_scene_across_the_date_line_keeps_its_mtl(product):
    corners = {
        "UL": (179.2, -15.5),
        "UR": (-178.8, -15.5),
        "LL": (179.2, -17.5),
        "LR": (-178.8, -17.5),
    }
    lines = (
        f"CORNER_{c}_LON_PRODUCT = {x}\nCORNER_{c}_LAT_PRODUCT = {y}\n"
        for c, (x, y) in corners.items()
    )
    with (product / f"{NAME}_MTL.txt").open("a") as mtl:
        mtl.writelines(lines)
    with pytest.raises(SebappError, match="another place"):
        open_scene(product)
    for path in list(product.glob("*.TIF")):
        write_tiff(path, read_tiff(path), "EPSG:32701", Affine(30, 0, 2e5, 0, -30, 8.17e6))
    assert open_scene(product).rio.crs.to_epsg() == 32701
