import re
import tomllib

import numpy as np
import pandas as pd
import pytest
import rasterio
import xarray as xr

import sebapp
from sebapp.export import load_settings, save_settings

pytestmark = pytest.mark.tour


def open_dialog(app):
    app.click("Export")
    app.sees("Repeat this result")
    return app.page.get_by_role("dialog")


@pytest.fixture
def download(tmp_path):
    def click(app, label):
        with app.page.expect_download() as started:
            app.click(label)
        started.value.save_as(path := tmp_path / started.value.suggested_filename)
        return path

    return click


def test_downloads_hold_what_the_page_shows(visit, sample_server, download):
    app = visit(sample_server, "?c_s=104").wait_for_map()
    expected = sebapp.EnergyBalance(c_s=104)
    open_dialog(app)
    path = download(app, "Download layers")
    assert path.name == "SIMULATED_LC08_L1TP_20210816_et24.tif"
    with rasterio.open(path) as file:
        np.testing.assert_array_equal(file.read(1), expected.layer("et24"))

    app.choose("Round to", "0.01")
    with rasterio.open(download(app, "Download layers")) as file:
        assert 0 < np.nanmax(np.abs(file.read(1) - expected.layer("et24").values)) <= 0.005
    app.choose("Round to", "Exact")

    app.click("ET and fluxes")
    app.page.get_by_role("checkbox", name="Soil heat flux", checked=True).wait_for()
    app.choose("Format", "NetCDF")
    path = download(app, "Download layers")
    assert path.stat().st_size > 4_000_000  # so it came in several pieces
    with xr.open_dataset(path) as file:
        np.testing.assert_array_equal(file.le, expected.layer("le"))

    assert download(app, "Figure").read_bytes().startswith(b"\x89PNG")
    assert pd.read_csv(download(app, "Summary")).simulated.all()
    saved = download(app, "Save settings")
    assert tomllib.loads(saved.read_text("utf-8"))["settings"]["c_s"] == 104
    assert load_settings(saved).layer("et24").equals(expected.layer("et24"))


def test_settings_load_by_upload_and_copy_as_python(app, tmp_path):
    wanted = sebapp.EnergyBalance(c_s=90, wind_speed=4, model="ssebi")
    good = save_settings(wanted, tmp_path / "mine.toml")
    good.write_text(good.read_text("utf-8").replace("[scene]", '[scene]\ndem = "x.tif"'), "utf-8")
    (bad := tmp_path / "bad.toml").write_text('c_s = 80\n"<b>x</b>" = 1')
    dialog = open_dialog(app)
    upload = dialog.locator("input[type=file]").set_input_files
    lines = dialog.get_by_role("textbox", name="Python lines")

    upload(bad)
    app.sees("bad.toml: There is no setting named '<b>x</b>'")
    assert "c_s" not in lines.input_value()
    app.changes(lambda: upload(good))
    app.sees("Loaded mine.toml. mine.toml was saved with a DEM")

    app.page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    app.click("Copy as Python")
    app.sees("Copied")
    names = {}
    exec(app.page.evaluate("navigator.clipboard.readText()"), names)
    assert names["et24"].equals(wanted.layer("et24"))


def test_the_dialog_catches_up_when_it_is_opened_again(app):
    from playwright.sync_api import expect

    dialog = open_dialog(app)
    app.page.keyboard.press("Escape")
    dialog.wait_for(state="hidden")
    app.changes(lambda: app.nudge("C_s"))
    lines = open_dialog(app).get_by_role("textbox", name="Python lines")
    expect(lines).to_have_value(re.compile("c_s=11[6-9]|c_s=120"), timeout=60_000)
