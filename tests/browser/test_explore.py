"""The first screen, on the sample, by what its plots hold."""

import numpy as np
import pytest

import sebapp
from tests.browser.driver import App


@pytest.fixture(scope="module")
def page(chromium, sample_server):
    app = App(chromium, sample_server.url)
    yield app.wait_for_map()
    app.close()


@pytest.fixture
def app(page, sample_server):
    """One page, put back as it was for each test: loading it takes longer than they do."""
    start = len(sample_server.log)
    page.page.keyboard.press("Escape")
    page.page.set_viewport_size({"width": 1440, "height": 900})
    page.click("Reset")
    page.choose("Layer", "Daily evapotranspiration")
    page.page.locator(".bk-tool-icon-reset").first.click()
    page.until("columns('map', 'values').dw[0] == 18000")
    expect_mean(page)
    yield page
    assert page.faults == []
    assert sample_server.complaints(start) == []


def mean_shown(app):
    return np.nanmean(app.image())


def expect_mean(app, layer="et24", **settings):
    """Wait until the map is the model's, by its mean: it may be averaged to the screen."""
    expected = sebapp.EnergyBalance(**settings).layer(layer).mean().item()
    app.until(
        """(expected) => {
          const known = image('map', 'values')?.filter(isFinite) ?? []
          return Math.abs(known.reduce((a, b) => a + b, 0) / known.length / expected - 1) < 0.003
        }""",
        expected,
    )


def view(app):
    return app.page.evaluate(
        """() => { const p = figure('map'), {x_range: x, y_range: y} = p
          return {box: [x.start, y.start, x.end, y.end], size: [p.inner_width, p.inner_height]} }"""
    )


def assert_square_pixels(app):
    app.until(
        """() => { const p = figure('map'), {x_range: x, y_range: y} = p
          const ratio = (x.end - x.start) / p.inner_width / ((y.end - y.start) / p.inner_height)
          return Math.abs(ratio - 1) < 0.005 }"""
    )


def colour_limits(app):
    return app.page.evaluate("(({low, high}) => [low, high])(colours('map'))")


def assert_all_is_in_sight(app, width, height):
    app.page.set_viewport_size({"width": width, "height": height})
    for name in ("map", "scatter"):
        app.until(
            f"""() => {{ const view = Bokeh.index.find_one(figure('{name}'))
              const box = view.canvas_view.el.getBoundingClientRect()
              return box.right <= {width} && box.bottom <= {height} && box.height > 80 }}"""
        )
    for end in ("cold", "hot"):
        box = app.page.get_by_role("img", name=f"{end} candidates").bounding_box()
        assert box["x"] + box["width"] <= width
        assert 80 < box["height"] <= height - box["y"]
    last = app.page.get_by_role("button", name="Export").bounding_box()
    assert last["y"] + last["height"] <= height
    assert_square_pixels(app)


def test_the_first_screen_holds_everything_without_scrolling(app):
    app.sees("Simulated scene")
    app.until("image('scatter', 'density')")
    assert_all_is_in_sight(app, 1440, 900)
    assert_all_is_in_sight(app, 1280, 720)
    for end, anchor in sebapp.EnergyBalance().summary()["anchors"].items():
        assert sum(app.bar_heights(f"{end} candidates", "Candidates")) == pytest.approx(
            anchor["candidates"], rel=0.02
        )
        app.sees(f"{anchor['ts']:.1f} K")


def test_every_control_moves_the_map_while_its_colours_stay_put(app):
    expect_mean(app)
    limits = colour_limits(app)
    app.changes(lambda: app.nudge("Longwave loss C_s"))
    app.sees("▼ −")
    app.changes(lambda: app.nudge("Turbidity K_t", "ArrowLeft"))
    for label in ("Cold: greenest", "Cold: coldest", "Hot: barest", "Hot: hottest"):
        app.changes(lambda label=label: app.nudge(label, "ArrowLeft"))
    app.changes(lambda: app.choose("Albedo method", "Conventional"))
    app.changes(lambda: app.choose("LST method", "Split window"))
    chosen = {
        "c_s": 120,
        "k_t": 0.95,
        "albedo_method": "conventional",
        "lst_method": "split_window",
    }
    expect_mean(app, cold_ndvi=4, cold_ts=15, hot_ndvi=7, hot_ts=15, **chosen)
    app.choose("Anchor group", "gTs3")
    app.click("Weather")
    app.type("Wind speed", "6")
    expect_mean(app, endmember_group="gTs3", wind_speed=6, **chosen)
    assert colour_limits(app) == limits
    app.click("Refit")
    app.until("(high) => colours('map').high != high", limits[1])
    app.click("Reset")
    expect_mean(app)


def test_zoom_survives_a_change_and_hover_and_click_read_the_model(app):
    seb = sebapp.EnergyBalance(c_s=120)
    pixel = seb.layer("et24").isel(x=150, y=420)
    app.page.mouse.move(*app.position("map", pixel.x.item(), pixel.y.item()))
    for _ in range(6):
        app.page.mouse.wheel(0, -300)
        app.page.wait_for_timeout(100)
    app.until("columns('map', 'values').dw[0] < 4000")
    app.page.wait_for_timeout(700)
    zoomed = view(app)
    app.changes(lambda: app.nudge("Longwave loss C_s"))
    assert view(app) == zoomed
    assert_square_pixels(app)
    position = app.position("map", pixel.x.item(), pixel.y.item())
    app.page.mouse.move(*position, steps=2)
    app.page.locator(".bk-tooltip-content").get_by_text(f"{pixel.item():.2f} mm/day").wait_for()
    app.page.mouse.click(*position)
    app.sees(f"ET {pixel.item():.2f}")
    app.sees(f"Ts {seb.layer('lst').isel(x=150, y=420).item():.2f}")


def test_an_anchor_is_dragged_refused_when_inverted_and_given_back(app):
    seb = sebapp.EnergyBalance()
    app.until("columns('map', 'anchors').x.length == 2 && image('map', 'overlay')")
    assert set(np.unique(app.image(name="overlay"))) == {0, 1, 2, 4, 5}  # two tints, two rims
    anchors = seb.summary()["anchors"]
    ts = seb.layer("lst").rolling(x=7, y=7, center=True).max().stack(pixel=("x", "y"))
    hot = anchors["hot"]["x"], anchors["hot"]["y"]
    app.drag("map", hot, ts.idxmin().item(), handle=True)
    app.sees("This map is stale")
    expect_mean(app)
    app.click("Auto anchors")
    app.until("(x) => columns('map', 'anchors').x[1] == x", hot[0])
    app.page.get_by_text("This map is stale").wait_for(state="hidden")
    woodland = (seb.scene.x.values[100], seb.scene.y.values[60])
    app.changes(lambda: app.drag("map", hot, woodland, handle=True))
    app.sees("The anchor is set by hand")
    moved = app.columns("map", "anchors")
    assert (moved["x"][1], moved["y"][1]) == pytest.approx(woodland, abs=70)
    expect_mean(app, hot_anchor=(moved["x"][1], moved["y"][1]))


def test_an_edge_is_dragged_and_the_brush_lights_the_map(app):
    app.click("S-SEBI")
    expect_mean(app, model="ssebi")
    app.until("columns('scatter', 'handles').x.length == 4")
    ends = app.columns("scatter", "handles")
    app.changes(lambda: app.drag("scatter", (ends["x"][0], ends["y"][0]), (0.15, 323), handle=True))
    app.until("Math.abs(columns('scatter', 'edges').ys[0][0] - 323) < 0.3")
    app.click("Auto edges")
    expect_mean(app, model="ssebi")
    app.drag("scatter", (0.15, 314), (0.2, 308))
    app.until("image('map', 'overlay')")
    seb = sebapp.EnergyBalance()
    albedo, ts = seb.layer("albedo").values[::-1], seb.layer("lst").values[::-1]
    inside = (albedo > 0.15) & (albedo < 0.2) & (ts > 308) & (ts < 314)
    lit = (app.image(name="overlay") == 0) & np.isfinite(ts)
    assert inside.mean() > 0.1
    assert (lit != inside).mean() < 0.03
    app.changes(lambda: app.click("Clear brush"), name="overlay")


def test_safer_shows_its_own_panels_classes_and_idle_controls(app):
    app.choose("Paper preset", "Teixeira 2017")
    expect_mean(app, preset="teixeira2017")
    app.sees("acts with SAFER inputs set to the chosen ones")
    app.until("image('safer_diagram', 'density')")
    assert app.bar_heights("Histogram of Surface resistance", "Other").sum() > 0
    assert len(app.columns("safer_diagram", "labels")["label"]) > 2
    app.changes(lambda: app.choose("Layer", "SUREAL class"))
    assert set(np.unique(app.image()[np.isfinite(app.image())])) == {0, 1, 2}
    app.sees("Irrigated crops")
    app.choose("Layer", "Daily net radiation")
    app.page.get_by_label("MJ/m²/day").first.click()
    app.until("figure('map').below.some((bar) => bar.visible && bar.title.includes('MJ/m²/day'))")
    watts = sebapp.EnergyBalance(preset="teixeira2017").layer("rn24").mean().item()
    assert mean_shown(app) == pytest.approx(watts * 0.0864, rel=0.003)
    app.choose("Layer", "True colour")
    app.until("image('map', 'colour') && !image('map', 'values')")
    unfed = app.options("LST method").filter(has_text="needs the USGS surface temperature")
    assert unfed.evaluate("(option) => option.disabled")


def test_a_link_carries_settings_and_each_tab_keeps_its_own(app, visit, sample_server):
    linked = visit(sample_server, "?c_s=70&model=ssebi&k_t=<b>9</b>&layer=et24").wait_for_map()
    refusal = linked.sees("“Turbidity K_t” cannot be '<b>9</b>'")
    assert refusal.evaluate("(notice) => getComputedStyle(notice).color") == "rgb(29, 36, 43)"
    expect_mean(linked, c_s=70, model="ssebi")
    linked.nudge("Longwave loss C_s")
    linked.until("location.search == '?model=ssebi&c_s=75.0'")
    app.changes(lambda: app.choose("Albedo method", "Conventional"))
    expect_mean(app, albedo_method="conventional")


def test_a_box_crops_the_scene(app):  # last, since Reset keeps a crop
    west, south, _, _ = sebapp.EnergyBalance().scene.rio.bounds()
    app.page.locator(".bk-tool-icon-box-select").first.click()
    app.drag("map", (west + 3000, south + 3000), (west + 12000, south + 9000))
    app.click("Crop to box")
    app.until("Math.abs(columns('map', 'values').dw[0] - 9000) < 150")
    assert app.image().shape == pytest.approx((200, 300), abs=4)
    assert_square_pixels(app)
