"""The ways in which a product arrives, and the ways in which it arrives broken."""

import re
import shutil

import numpy as np
import pytest
from affine import Affine

from sebapp.errors import SebappError
from sebapp.io.files import limits
from sebapp.io.landsat import describe_scene, find_scenes, open_scene
from sebapp.scene import Flag
from tests.scenes.products import (
    CORNER,
    NAME,
    assert_same_pixels,
    make_product,
    mtl_text,
    physical,
    read_tiff,
    write_tiff,
)

LATER = NAME.replace("20200905", "20200921")


def test_values_and_description(product):
    scene = open_scene(product)
    numbers = read_tiff(product / f"{NAME}_B4.TIF")
    assert scene.toa_red.dtype == "uint16"
    np.testing.assert_allclose(physical(scene, "toa_red"), (numbers * 2e-5 - 0.1) / 0.5)
    assert scene.rio.transform() == CORNER
    rows = describe_scene(scene)
    assert rows["Scene"] == f"{NAME} (simulated)"
    assert (rows["Date"], rows["Pixel size"]) == ("2020-09-05 12:48 UTC", "30 m")
    assert rows["CRS"] == "WGS 84 / UTM zone 24S (EPSG:32724)"


@pytest.mark.parametrize("kind", ["tar", "gztar", "zip"])
@pytest.mark.parametrize("nested", [False, True])
def test_an_archive_reads_as_its_folder(product, tmp_path, kind, nested):
    (product / f"._{NAME}_MTL.txt").write_bytes(b"\0\5\26\7")
    where = (tmp_path, "product") if nested else (product,)
    archive = shutil.make_archive(tmp_path / "down, lo!ad" / "São João", kind, *where)
    for path in (archive, tmp_path / "down, lo!ad", *find_scenes(tmp_path / "down, lo!ad")):
        assert_same_pixels(open_scene(path), open_scene(product))
    assert_same_pixels(open_scene(tmp_path), open_scene(product))


@pytest.mark.parametrize("end", ["MTL.txt", "B4.TIF", "QA_PIXEL.TIF"])
def test_any_one_file_opens_its_own_scene_among_others(product, end):
    clean = open_scene(product).load()
    make_product(product, (9, 9), LATER)
    assert_same_pixels(open_scene(product / f"{NAME}_{end}"), clean)
    assert open_scene(product / f"{LATER}_{end}").flags.shape == (9, 9)


@pytest.mark.parametrize(
    "rename",
    [
        str.lower,
        str.upper,
        lambda name: name.removeprefix(f"{NAME}_"),
        lambda name: name.replace(".TIF", "_clip.tiff"),
        lambda name: name if "MTL" in name else f"plot_b2_{name}",
        lambda name: name.replace(".", " (1)."),
    ],
)
def test_renamed_files(product, rename):
    clean = open_scene(product).load()
    for path in list(product.iterdir()):
        path.rename(path.with_name(rename(path.name)))
    assert_same_pixels(open_scene(product), clean)


def test_a_clip_beside_the_original_is_used_only_when_chosen(product):
    for path in list(product.glob("*.TIF")):
        write_tiff(path.with_name(f"clip_{path.name}"), read_tiff(path)[:5, :5])
    assert open_scene(product).flags.shape == (40, 50)
    assert open_scene(product / f"clip_{NAME}_B4.TIF").flags.shape == (5, 5)


def test_several_acquisitions(product, tmp_path):
    make_product(product, name=LATER)
    earliest = make_product(tmp_path / "z", name=NAME.replace("20200905", "20190101"))
    with pytest.raises(SebappError, match=r"2 acquisitions.*2020-09-05.*2020-09-21"):
        open_scene(product)
    with pytest.raises(SebappError, match=r"2019-01-01.*2020-09-05"):
        open_scene([earliest, product / f"{NAME}_B2.TIF"])
    assert find_scenes(tmp_path) == [earliest, *(product / f"{n}_MTL.txt" for n in (NAME, LATER))]


def test_a_copy_of_a_product_is_found_once(product, tmp_path):
    make_product(tmp_path / "spare")
    assert find_scenes(tmp_path) == [product]
    with pytest.raises(SebappError, match="same band twice"):
        open_scene(tmp_path)


def test_a_scene_never_borrows_a_neighbours_band(product):
    make_product(product, name=LATER)
    (product / f"{NAME}_QA_PIXEL.TIF").unlink()
    for path in list(product.iterdir()):
        path.rename(path.with_name(path.name.replace(NAME, "early").replace(LATER, "late")))
    assert open_scene(product / "early_B4.TIF").has_quality_band == 0
    assert open_scene(product / "late_B4.TIF").time.startswith("2020-09-21")


def test_names_in_an_mtl_lead_nowhere(product, tmp_path):
    (product / f"{NAME}_B4.TIF").rename(tmp_path / "other_B4.TIF")
    text = mtl_text().replace(NAME, "../../up") + 'FILE_NAME_BAND_4 = "../other_B4.TIF"'
    (product / f"{NAME}_MTL.txt").write_text(text)
    with pytest.raises(SebappError, match=r"lacks band 4 \(red\)"):
        open_scene(product)
    (tmp_path / "other_B4.TIF").rename(product / f"{NAME}_B4.TIF")
    assert open_scene(product).scene_id == "up"


SHIFTED = Affine(30, 0, CORNER.c + 30, 0, -30, CORNER.f)
SPOILERS = {
    "is empty": lambda path: path.write_bytes(b""),
    "is cut short": lambda path: path.write_bytes(path.read_bytes()[:-200]),
    "is cut short or": lambda path: path.write_bytes(path.read_bytes()[:20]),
    "is not a GeoTIFF": lambda path: path.write_text('<VRTDataset rasterXSize="50"/>'),
    "is on another grid": lambda path: write_tiff(path, read_tiff(path), transform=SHIFTED),
    "is on another": lambda path: write_tiff(path, read_tiff(path), crs="EPSG:32723"),
    "has no map coordinates": lambda path: write_tiff(path, read_tiff(path), crs=None),
    "holds 2 bands": lambda path: write_tiff(path, np.stack([read_tiff(path)] * 2)),
    "does not hold the product's own": lambda path: write_tiff(path, read_tiff(path) / 1e5),
    "does not hold": lambda path: write_tiff(path, read_tiff(path).astype("uint8")),
}


@pytest.mark.parametrize("cause", SPOILERS)
def test_a_bad_band_is_named_at_open(product, cause, capfd):
    SPOILERS[cause](product / f"{NAME}_B2.TIF")
    with pytest.raises(SebappError, match=f"{NAME}_B2.TIF {cause}"):
        open_scene(product)
    assert capfd.readouterr().err == ""


def test_damage_inside_a_band_is_named_at_read(tmp_path, capfd):
    path = make_product(tmp_path, (200, 200), compress="deflate") / f"{NAME}_B5.TIF"
    content = path.read_bytes()
    path.write_bytes(content[:20_000] + bytes(20_000) + content[40_000:])
    scene = open_scene(tmp_path)
    with pytest.raises(SebappError, match=r"B5\.TIF is cut short or damaged"):
        scene.toa_nir.load()
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize(
    ("lost", "cause"),
    [
        ("*B10.TIF", "no thermal band"),
        ("*MTL.txt", "no MTL"),
        ("*.TIF", "no band"),
        ("*", "holds no"),
    ],
)
def test_missing_files(product, lost, cause):
    for path in list(product.glob(lost)):
        path.unlink()
    with pytest.raises(SebappError, match=cause):
        open_scene(product)


@pytest.mark.parametrize(
    "name", ["a.csv", "a.txt", "a.json", "a.tar", "a.zip", "a.tar.gz", "a.tif"]
)
@pytest.mark.parametrize("content", [b"", b"time,wind\n1,2\n"])
def test_a_wrong_file_is_named(product, name, content):
    (product / name).write_bytes(content)
    with pytest.raises(SebappError, match=re.escape(name)):
        open_scene(product / name)


def test_a_scene_over_the_limit_is_refused(tmp_path):
    with pytest.raises(SebappError, match="over the limit of 30000"):
        open_scene(make_product(tmp_path, (2, limits.MAX_SCENE_SIDE + 1)))


# Codes that are common in real quality bands.
@pytest.mark.parametrize(
    ("name", "collection", "codes"),
    [
        ("QA_PIXEL", 2, {1: "FILL", 21824: "", 21826: "CLOUD", 21952: "WATER", 22280: "CLOUD"}),
        ("QA_PIXEL", 2, {23888: "SHADOW", 30048: "SNOW", 54596: "CIRRUS", 55052: "CLOUD CIRRUS"}),
        (
            "BQA",
            1,
            {1: "FILL", 2720: "", 2800: "CLOUD", 2976: "SHADOW", 3744: "SNOW", 6816: "CIRRUS"},
        ),
        ("BQA", 0, {1: "FILL", 20480: "", 53248: "CLOUD", 23552: "SNOW", 28672: "CIRRUS"}),
        (
            "pixel_qa",
            1,
            {1: "FILL", 322: "", 324: "WATER", 328: "SHADOW", 336: "SNOW", 480: "CLOUD"},
        ),
        ("cfmask", 0, {255: "FILL", 0: "", 1: "WATER", 2: "SHADOW", 3: "SNOW", 4: "CLOUD"}),
    ],
)
@pytest.mark.parametrize("dtype", ["uint16", "float32"])
def test_quality_layouts(product, name, collection, codes, dtype):
    (product / f"{NAME}_QA_PIXEL.TIF").unlink()
    (product / f"{NAME}_MTL.txt").write_text(mtl_text().replace("= 02", f"= {collection}"))
    write_tiff(product / f"{NAME}_{name}.TIF", np.resize(list(codes), (40, 50)).astype(dtype))
    expected = [sum(Flag[word] for word in words.split()) for words in codes.values()]
    assert open_scene(product).flags.values[0, : len(codes)].tolist() == expected


def test_an_espa_orders_own_scales_are_used(product):
    for path in list(product.glob("*_B[2-7].TIF")):
        shutil.copy(path, path.with_name(path.name.replace("_B", "_sr_band")))
    (product / f"{NAME}.xml").write_text(
        """<espa_metadata><global_metadata><satellite>LANDSAT_8</satellite>
        <instrument>OLI_TIRS</instrument><acquisition_date>2020-09-05</acquisition_date>
        <scene_center_time>12:48:00Z</scene_center_time><wrs path="217" row="66"/>
        <solar_angles zenith="60" azimuth="65"/></global_metadata>
        <bands><band name="sr_band4" scale_factor="0.00002" add_offset="-0.05"/></bands>
        </espa_metadata>"""
    )
    red = open_scene(product).sr_red
    assert (red.scale_factor, red.add_offset) == (2e-5, -0.05)
