"""Land cover, loose bands and polygons, brought into the page."""

import shutil

import numpy as np
import pytest
import rasterio

import sebapp
from tests.browser.driver import Server
from tests.scenes.products import write_tiff


@pytest.fixture(scope="module")
def server(chromium, tmp_path_factory):
    root = tmp_path_factory.mktemp("root")
    with rasterio.open(shutil.copy(sebapp.sample_folder() / "landcover.tif", root)) as file:
        own = np.where(file.read(1) == 33, 30, 40).astype("uint8")
        write_tiff(root / "own.tif", own, file.crs, file.transform)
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
