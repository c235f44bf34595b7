"""The page itself: its first reply, its theme, small screens, and tabs that lack their files."""

import base64
import io
import re
import urllib.request

import numpy as np
import pytest
from PIL import Image

import sebapp
from sebapp.ui.app.shell import TABS
from tests.browser.driver import Server
from tests.support import real


def test_the_first_reply_holds_the_map_as_a_picture(sample_server):
    with urllib.request.urlopen(sample_server.url + "?model=ssebi") as reply:
        (data,) = re.findall(r'data:image/jpeg;base64,([^"]+)', reply.read().decode())
    light = np.asarray(Image.open(io.BytesIO(base64.b64decode(data))).convert("L"))

    def likeness(model):
        et = sebapp.EnergyBalance(model=model).layer("et24").values
        return -np.corrcoef(et[np.isfinite(et)], light[np.isfinite(et)])[0, 1]

    assert likeness("ssebi") > max(0.97, likeness("safer"))


@pytest.mark.tour
def test_the_page_fills_whether_the_browser_or_the_server_is_ready_first(visit, tmp_path):
    (tmp_path / "app.py").write_text(
        "import panel as pn\nfrom sebapp.ui.app import page\n"
        "page._AFTER_THE_SCRIPTS = int(pn.state.session_args.pop('ms')[0])\n"
        "page.create_page().servable()"
    )
    with Server("-m", "panel", "serve", tmp_path / "app.py") as server:
        for ms in range(100, 1400, 150):
            visit(server, f"?ms={ms}").wait_for_map().close()


def test_the_picture_gives_way_and_the_theme_is_switched_and_remembered(app):
    app.page.locator("#poster").wait_for(state="detached")
    app.sees("Masked")
    is_dark = "getComputedStyle(document.body).backgroundColor == 'rgb(21, 25, 29)'"
    assert not app.page.evaluate(is_dark)
    app.page.get_by_role("button", name="Toggle theme").click()
    app.until(is_dark)
    app.page.reload()
    assert app.wait_for_map().page.evaluate(is_dark)


def test_a_hidden_tab_comes_back_with_its_zoom_and_follows_the_controls(app):
    app.page.mouse.move(600, 400)
    app.changes(lambda: app.page.mouse.wheel(0, -600))
    view = "[figure('map').x_range.start, figure('map').x_range.end]"
    corner = app.position("map", *app.page.evaluate(view))  # once the map has come to rest
    zoomed, before = app.page.evaluate(view), np.nanmean(app.image())
    app.tab("Data")
    app.until("image('preview', 'colour')")
    app.nudge("Longwave loss")
    app.changes(lambda: app.tab("Explore"))
    assert np.nanmean(app.image()) < before
    assert app.position("map", *zoomed) == pytest.approx(corner)


def test_the_notes_stay_open_through_a_change_and_close_on_escape(app):
    notes, listed = app.sees("notes"), app.page.locator("details.remarks ul")
    notes.click()
    listed.wait_for()
    app.page.get_by_role("slider", name="Longwave loss").evaluate(
        "(slider) => { slider.stepUp(); slider.dispatchEvent(new Event('input')) }"
    )
    app.page.locator(".figure .change").filter(has_text="▼").wait_for()
    assert listed.is_visible()
    app.page.locator("details.remarks summary").press("Escape")
    listed.wait_for(state="hidden")


@pytest.mark.parametrize("size", [(820, 1100), (390, 840)], ids=["tablet", "phone"])
def test_a_small_screen_has_every_tab_a_large_map_and_the_controls(visit, sample_server, size):
    app = visit(sample_server, size=size).wait_for_map()
    for part in (*(app.page.get_by_role("tab", name=tab) for tab in TABS), app.sees("notes")):
        box = part.bounding_box()
        assert 0 <= box["x"] <= size[0] - box["width"]
    app.until("Math.min(figure('map').inner_width, figure('map').inner_height) > 300")
    assert app.page.evaluate("document.documentElement.scrollWidth") == size[0]
    if size[0] < 640:
        app.page.get_by_role("button", name="Show or hide the controls").click()
    app.changes(lambda: app.nudge("Longwave loss"))


@pytest.mark.tour
def test_tabs_without_their_files_say_what_they_will_show_and_take_them(visit):
    folder = real("scenes/l8-pre-mendoza")
    with Server("-m", "sebapp", "serve", "--no-browser", folder, "--data-root", folder) as server:
        app = visit(server)
        app.tab("Season")
        app.sees("ET summed over a month")
        app.click("Make a season")
        app.page.get_by_role("combobox", name="Folder of scenes").wait_for()
        for tab, promise, chooser in (
            ("Zones", "Your fields drawn on the map", "Field polygons"),
            ("Compare", "Two maps side by side", "Weather file"),
        ):
            app.tab(tab)
            app.sees(promise)
            app.page.get_by_role("combobox", name=chooser).wait_for()
        app.choose("Weather file", "INTA.csv")
        app.type("Clock", "-3")
        app.wait_for_map("map B")
        app.page.get_by_text("Two maps side by side").wait_for(state="hidden")
        app.close()  # before its server goes


def test_the_first_key_offers_to_skip_to_the_content(app):
    app.page.keyboard.press("Tab")
    link = app.page.get_by_role("link", name="Skip to the content")
    assert link.evaluate("(link) => link == document.activeElement")
    app.page.keyboard.press("Enter")
    app.page.keyboard.press("Tab")
    assert app.page.evaluate("!!document.activeElement.closest('[data-tab=Explore]')")
    assert "#" not in app.page.url
