"""The worked calculation under the map."""

import numpy as np
import pytest
from playwright.sync_api import expect

import sebapp


def test_a_stage_opens_by_keyboard_follows_a_slider_and_maps_a_quantity(visit, sample_server):
    app = visit(sample_server, size=(1280, 720)).wait_for_map()
    page, inspector = app.page, app.page.locator(".inspector")
    day = inspector.get_by_role("button", name="Day", exact=True)
    sheet = inspector.get_by_role("region", name="Day, worked out")
    app.sees("Quality: Clear")
    closed = inspector.bounding_box()
    assert closed["height"] <= 125

    day.press("Enter")
    expect(sheet).to_contain_text("− 115 ·")
    assert inspector.bounding_box() == closed
    app.changes(lambda: app.nudge("C_s"))
    expect(sheet).to_contain_text("− 120 ·")
    expect(sheet).to_be_visible()
    expect(sheet).to_contain_text("▼ −4")

    albedo = sheet.get_by_role("button", name="α", exact=True)
    app.changes(lambda: albedo.press("Enter"))
    expect(albedo).to_have_attribute("aria-pressed", "true")
    expect(albedo).to_be_focused()
    page.keyboard.press("Escape")
    expect(sheet).to_be_hidden()
    expect(day).to_be_focused()


def test_a_step_that_is_not_in_the_menu_is_mapped_and_linked(visit, sample_server):
    app = visit(sample_server, "?layer=fvc").wait_for_map()
    app.nudge("C_s")
    app.until("location.search.includes('c_s=120') && location.search.includes('layer=fvc')")
    expected = sebapp.EnergyBalance().layer("fvc").mean().item()
    assert np.nanmean(app.image()) == pytest.approx(expected, abs=0.005)
