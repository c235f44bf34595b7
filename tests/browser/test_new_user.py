"""The README's path from end to end, on a projector, in the dark, without a mouse."""

import re
import subprocess
import tarfile

import numpy as np
import pytest
import rasterio
from playwright.sync_api import expect

import sebapp
from tests.support import program, real

FOCUSED = """() => {
  let element = document.activeElement
  while (element.shadowRoot?.activeElement) element = element.shadowRoot.activeElement
  const ids = element.getAttribute("aria-labelledby")?.split(" ") ?? []
  const label = ids.map((id) => element.getRootNode().getElementById(id)?.textContent).join(" ")
  const name = element.ariaLabel || label || element.labels?.[0]?.textContent || element.textContent
  return element == document.body ? "" : `${element.role ?? element.type}: ${name}`
}"""


def reach(app, words, key="Tab"):
    """Press `key` until the focus is on a control whose "role: name" holds `words`."""
    for _ in range(120):
        if words in app.page.evaluate(FOCUSED):
            return
        app.page.keyboard.press(key)
    pytest.fail(f"{key} does not reach {words!r}")


def press(app, words, *keys):
    reach(app, words)
    for key in keys or ["Enter"]:
        app.page.keyboard.press(key)


def choose(app, label, option):
    press(app, f"select-one: {label}", *option)


def open_tab(app, name):
    reach(app, "Toggle theme", "Shift+Tab")
    app.page.keyboard.press("Shift+Tab")
    reach(app, f"tab: {name}", "ArrowRight")
    app.page.keyboard.press("Enter")


def upload(app, beside, path):
    reach(app, beside)
    with app.page.expect_file_chooser() as dialog:
        press(app, "Upload")
    dialog.value.set_files(path)


def test_from_the_sample_to_an_export_of_one_s_own_scene(visit, sample_server, tmp_path):
    gdalinfo, folder = program("gdalinfo"), real("scenes/l8-pre-mendoza")
    with tarfile.open(tmp_path / "mendoza.tar", "w") as archive:
        for path in folder.glob("LC8*"):
            archive.add(path, path.name)
    app = visit(sample_server, size=(1280, 720), dark=True).wait_for_map()
    assert app.page.evaluate("getComputedStyle(document.body).backgroundColor") == "rgb(21, 25, 29)"

    app.changes(lambda: choose(app, "Albedo method", "Liang"))
    press(app, "Longwave loss", "F1")
    app.sees("de Bruin")
    press(app, "application: Map", "Shift+ArrowLeft", "+", "+", "Enter")
    app.until("columns('map', 'values').dw[0] < 9000")
    x, y = map(float, re.search(r"x (\S+), y (\S+)", app.sees("· x ").inner_text()).groups())
    sample = sebapp.EnergyBalance(albedo_method="liang").layer("et24")
    assert x < sample.x.mean() - 1000 and y == pytest.approx(sample.y.mean(), abs=60)
    app.sees(f"ET {sample.sel(x=x, y=y, method='nearest').item():.2f}")
    press(app, "Reset")

    open_tab(app, "Data")
    app.sees("Sensor")
    upload(app, "Landsat scene", tmp_path / "mendoza.tar")
    app.sees("Pre-collection Level-1")
    upload(app, "Weather file", folder / "INTA.csv")
    app.sees("Which clock")
    press(app, "Clock", *"-3")
    press(app, "Elevation (m)", *"927", "Enter")
    app.sees("The dashed line is the overpass")
    for unit in ("W/m²", "m/s"):  # the file states none
        reach(app, f"It is in {unit}", "Shift+Tab")
        app.page.keyboard.press("Enter")
        expect(app.page.get_by_role("button", name=f"It is in {unit}")).to_have_count(0)

    open_tab(app, "Compare")
    app.sees("Nothing yet")
    press(app, "Stricter anchors")
    app.sees("goes from 3.97 mm/day")
    press(app, "Back to A")
    app.sees("Nothing yet")

    open_tab(app, "Learn")
    app.sees("Which takes the most energy there?")
    for key in ("Tab", "Tab", "Enter"):  # by way of the link that skips the controls
        app.page.keyboard.press(key)
    for stop in ("Lesson", "Language", "Hand in", "Warming the soil"):
        app.page.keyboard.press("Tab")
        assert stop in app.page.evaluate(FOCUSED)
    app.page.keyboard.press("ArrowUp")
    press(app, "Set the controls and see")
    app.sees("As you predicted")

    press(app, "Export")
    app.sees("Repeat this result")
    reach(app, "Python lines")
    app.page.keyboard.press("Tab")
    assert "Close" in app.page.evaluate(FOCUSED)  # round, and not out of the dialog
    with app.page.expect_download() as download:
        press(app, "Download layers")
    download.value.save_as(saved := tmp_path / "et24.tif")
    app.page.keyboard.press("Escape")
    app.until(f"({FOCUSED})().endsWith('Export')")

    described = subprocess.run([gdalinfo, saved], capture_output=True, text=True, check=True).stdout
    assert all(words in described for words in ("Size is 184, 134", "UTM zone 19", "mm/day"))
    with rasterio.open(saved) as file:
        assert np.nanmean(file.read(1)) == pytest.approx(3.97, abs=0.01)
