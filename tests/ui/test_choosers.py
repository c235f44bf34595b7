"""What the choosers offer, and that replaced files are read again."""

import os
import shutil
import zipfile

import numpy as np
import pytest
import rasterio

import sebapp
from sebapp.ui.parts import file_kinds
from sebapp.ui.parts.files import FileChooser
from sebapp.ui.state import scenes
from sebapp.ui.state.store import Store
from tests.scenes.products import copy_of, write_tiff
from tests.support import real

TALCA_MTL = "talca/L7.MTL.txt"


def zipped(path, *members):
    with zipfile.ZipFile(path, "w") as archive:
        for member in members:
            archive.writestr(member, "")


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    folder = tmp_path_factory.mktemp("root")
    shutil.copytree(real("scenes/l7-pre-talca"), folder / "talca")
    shutil.copy(real("more-user-files/datacube_names.tif"), folder / "talca" / "stack.tif")
    for name in ("landcover.tif", "lc2020.tif", "N14E033.tif", "LC08_173049_20140310_dem.tif"):
        shutil.copy(sebapp.sample_folder() / "landcover.tif", folder / name)
    for name in ("knmi.txt", "README.txt", "LC08_L1TP_173049_20140310_ANG.txt"):
        (folder / name).touch()
    zipped(folder / "fields.zip", "a/field.shp", "a/field.dbf")
    zipped(folder / "product.zip", "x_B4.TIF", "x_MTL.txt")
    zipped(folder / "station.zip", "hourly.txt")
    return folder


@pytest.mark.parametrize(
    ("kind", "expected"),
    [
        ("SCENES", {"product.zip", TALCA_MTL, "talca/stack.tif"}),
        ("WEATHER", {"knmi.txt", "station.zip", "talca/apples.csv"}),
        ("TOWERS", {"knmi.txt", "station.zip", "talca/apples.csv"}),
        ("POLYGONS", {"fields.zip"}),
        ("LAND_COVERS", {"landcover.tif", "lc2020.tif"}),
        (
            "ELEVATIONS",
            {"talca/DEM_Talca.tif", "N14E033.tif", "LC08_173049_20140310_dem.tif", "lc2020.tif"},
        ),
    ],
)
def test_a_chooser_offers_all_that_can_be_of_its_kind_and_no_more(root, kind, expected):
    assert set(file_kinds.files_of(getattr(file_kinds, kind), root).names) == expected


def replace_values(path, value):
    with rasterio.open(path) as file:
        values, place = np.full(file.shape, value, file.dtypes[0]), (file.crs, file.transform)
    folder = path.parent.stat()
    write_tiff(path.with_suffix(".new"), values, *place)
    path.write_bytes(path.with_suffix(".new").read_bytes())
    path.with_suffix(".new").unlink()
    os.utime(path.parent, ns=(folder.st_atime_ns, folder.st_mtime_ns))


def test_a_replaced_dem_is_read_again_though_a_page_holds_the_old_one(tmp_path):
    folder = copy_of("l8-c1-sudan", tmp_path / "sudan")
    dem = shutil.move(folder / "dem_dal.tif", tmp_path)
    held = scenes.shared_scene(folder, dem=dem).load()
    replace_values(tmp_path / "dem_dal.tif", 777)
    assert float(scenes.shared_scene(folder, dem=dem).elevation.mean()) == pytest.approx(777)
    assert float(held.elevation.mean()) < 500


@pytest.mark.parametrize("pattern", [".", "*MTL.txt"])
def test_a_replaced_band_is_read_again(tmp_path, pattern):
    folder = copy_of("l8-c1-sudan", tmp_path / "sudan")
    source = folder if pattern == "." else next(folder.glob(pattern))
    held = scenes.load(scenes.shared_scene(source))
    assert scenes.shared_scene(source) is held
    replace_values(next(folder.glob("*_B4.*")), 9000)
    assert np.unique(scenes.shared_scene(source).toa_red).tolist() == [9000]


def test_a_replaced_file_can_be_chosen_again(tmp_path):
    table, heard = tmp_path / "station.csv", []
    table.write_text("first")
    chooser = FileChooser(Store(sebapp.EnergyBalance(), tmp_path), "Weather", file_kinds.WEATHER)
    chooser.param.watch(lambda event: heard.append(event.new[0].read_text()), "paths")
    menu, approach = chooser._menu, chooser._layout[0][0]
    menu.value = "station.csv"
    table.write_text("the second")
    approach._handle_msg("")
    assert (menu.labels[0], menu.value) == ("station.csv, as it was (open)", "")
    menu.value = "station.csv"
    assert heard == ["first", "the second"]
