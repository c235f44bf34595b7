import re

import numpy as np
import pytest
from playwright.sync_api import expect

import sebapp
from tests.browser.driver import Server
from tests.browser.test_explore import assert_all_is_in_sight, colour_limits
from tests.support import real


def test_one_click_gives_the_recommended_map_with_its_error_and_range(app):
    app.sees("at 75 US towers")
    app.changes(lambda: app.click("Use recommended settings"))
    seb = sebapp.EnergyBalance(preset="recommended")
    summary = seb.summary()
    app.sees(f"{summary['land_et24']:.2f}")
    app.sees("at 132 towers in 13 countries")
    app.until("image('empirical_diagram', 'density')")
    app.sees("Like the towers")
    app.changes(lambda: app.choose("Layer", "high end of the 90 % range"))
    assert np.nanmean(app.image()) == pytest.approx(float(seb.layer("et24_high").mean()), rel=0.02)
    app.page.get_by_role("button", name="S-SEBI").click()
    app.sees("Not measured")


def test_the_diagram_marks_the_clicked_pixel_and_no_handle_is_offered(app):
    app.sees("Drag its red or blue dot")
    app.changes(lambda: app.click("Tower-fitted"))
    app.until("image('empirical_diagram', 'density')")
    expect(app.page.get_by_text("Drag")).to_have_count(0)
    expect(app.page.locator(".bk-tool-icon-point-draw").filter(visible=True)).to_have_count(0)
    seb = sebapp.EnergyBalance(model="empirical")
    app.page.mouse.click(*app.position("map", seb.scene.x[150].item(), seb.scene.y[420].item()))
    x, y = map(float, re.search(r"x (\S+), y (\S+)", app.sees("· x ").inner_text()).groups())
    app.until("columns('empirical_diagram', 'pixel').x.length")
    mark = app.columns("empirical_diagram", "pixel")
    savi, ts = (seb.layer(n).sel(x=x, y=y, method="nearest").item() for n in ("savi", "lst"))
    assert (mark["x"][0], mark["y"][0]) == pytest.approx((savi, ts), abs=1e-3)


def test_a_drought_is_typed_in_and_thirsty_fields_are_mapped(app):
    app.changes(lambda: app.click("Use recommended settings"))
    app.tab("Data")
    app.page.get_by_label("No rain for").fill("120")
    app.page.keyboard.press("Enter")
    app.tab("Explore")
    seb = sebapp.EnergyBalance(preset="recommended").copy(rainless_days=120)
    app.sees(f"{seb.summary()['land_et24']:.2f}")
    app.until("location.search.includes('rainless_days=120')")
    app.changes(lambda: app.choose("Layer", "Water stress"))
    assert np.nanmean(app.image()) == pytest.approx(float(seb.layer("water_stress").mean()), 0.01)


def test_what_the_preset_leaves_behind_is_listed_and_undone_by_keyboard(app):
    count, keyboard = app.page.get_by_text(re.compile(r"^\d+ changed")), app.page.keyboard
    expect(count).to_be_hidden()
    app.changes(lambda: app.click("Use recommended settings"))
    app.changes(lambda: app.click("SEBAL"))
    app.sees("4 changed")
    assert_all_is_in_sight(app, 1280, 720)
    for key in ("Tab", "Tab", "Enter", "Tab"):
        keyboard.press(key)
    app.sees("Sky emissivity: Prata 1996")
    for left in (3, 2, 1):
        keyboard.press("Enter")
        app.sees(f"{left} changed")
    keyboard.press("Enter")
    count.wait_for(state="hidden")
    app.until("location.search == ''")


def test_pivots_that_pass_the_scale_are_said_to_and_refitted_from_zero(visit):
    weather = "air_temperature=33 relative_humidity=15 wind_speed=3 elevation=385"
    words = [word for field in weather.split() for word in ("--set", field)]
    scene = real("scenes/l8-c1-sudan")
    with Server("-m", "sebapp", "serve", "--no-browser", scene, *words) as server:
        app = visit(server, size=(1280, 720)).wait_for_map()
        limits = colour_limits(app)
        app.changes(lambda: app.click("Use recommended settings"))
        said = app.sees("above the scale")
        assert colour_limits(app) == limits
        et = app.image()[np.isfinite(app.image())]
        share = int(said.inner_text().split()[0])
        assert share == pytest.approx(100 * np.mean(et > limits[1]), abs=2)
        app.page.get_by_role("button", name="Refit the colours", exact=True).click()
        said.wait_for(state="hidden")
        assert colour_limits(app) == pytest.approx([0, np.percentile(et, 99)], abs=0.05)
        app.close()  # before its server goes
