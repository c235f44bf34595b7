"""Land cover, loose bands and polygons, brought into the page."""

import shutil

import numpy as np
import pytest
import rasterio

import sebapp
from tests.browser.driver import Server
from tests.scenes.products import copy_of, renamed, write_tiff
from tests.support import real


@pytest.fixture(scope="module")
def server(chromium, tmp_path_factory):
    root = tmp_path_factory.mktemp("root")
    with rasterio.open(shutil.copy(sebapp.sample_folder() / "landcover.tif", root)) as file:
        own = np.where(file.read(1) == 33, 30, 40).astype("uint8")
        write_tiff(root / "own.tif", own, file.crs, file.transform)
    copy_of("l8-c1-sudan", root / "sudan")
    loose = copy_of("l7-c2l2-nsw-60", root / "loose", "*_B?.TIF", "*PIXEL.TIF")
    renamed(loose, lambda name: "download." + name.partition("_T1_")[2])
    (root / "key.csv").write_text("30,River\n40,<b>Plot</b>\n")
    with Server("-m", "sebapp", "serve", "--no-browser", "--data-root", root) as running:
        yield running


def test_land_cover_is_recognised_or_asked_about(visit, server):
    app = visit(server, "?tab=Data")
    app.choose("Land cover", "landcover.tif")
    app.sees("landcover.tif, by the legend of MapBiomas")
    app.choose("Land cover", "own.tif")
    app.sees("does not say what its codes (30, 40) stand for")
    app.type("Which map is it?", "key.csv")
    app.sees("or choose a legend's file")
    app.type("Which map is it?", "WorldCover")
    app.sees("own.tif, by the legend of ESA WorldCover")
    app.choose("Land-cover legend", "key.csv")
    app.sees("40 (<b>Plot</b>)")


def test_loose_bands_are_one_entry_and_ask_for_their_date(visit, server):
    app = visit(server, "?tab=Data")
    app.choose("Landsat scene", "loose/")
    assert app.options("Landsat scene").filter(has_text="loose/").count() == 1
    app.sees("does not say when it was taken")
    app.type("On what date", "2021-03-31T23:02Z")
    app.sees("Bands without MTL, surface reflectance")


def test_a_shapefile_s_files_and_a_kmz_are_uploaded(visit, server):
    def upload(label, *suffixes):
        row = app.page.get_by_role("combobox", name=label)
        row.wait_for()
        files = [real(f"user-files/field/field.{suffix}") for suffix in suffixes]
        app.page.locator("input[accept*='.kmz']:visible").set_input_files(files)

    app = visit(server, "?tab=Data")
    app.choose("Landsat scene", "sudan/LC08")
    app.sees("Not read as bands of this scene: dem_dal.tif")
    upload("Crop to polygons", "shp")
    app.sees("choose all at once")
    upload("Crop to polygons", "kml", "kmz")
    app.sees("Upload one file of polygons")
    upload("Crop to polygons", "cpg", "dbf", "prj", "shp", "shx")
    app.sees("20 × 20 pixels")
    app.click("Undo crop")
    app.sees("198 × 188 pixels")
    for label, value in {"Air temperature": 33, "Relative humidity": 15, "Wind speed": 3}.items():
        app.type(label, str(value))
    app.tab("Zones")
    upload("Field polygons", "kmz")
    app.sees("Field 1")
