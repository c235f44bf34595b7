import numpy as np
import pytest
from playwright.sync_api import expect

import sebapp
from tests.browser.driver import Server
from tests.lessons.example import EXAMPLE
from tests.support import on_land, real

pytestmark = pytest.mark.tour

MARKUP = "<img src=x onerror=alert(1)> & <b>"
MENDOZA_WEATHER = (
    "air_temperature=25.3 relative_humidity=58 wind_speed=1.3 shortwave=587 shortwave_daily=236 "
    "elevation=927"
)


def predict(app, choice):
    app.page.get_by_role("radio", name=choice).check()
    app.click("Set the controls and see")


def go_to(app, lesson, *steps):
    app.choose("Lesson", lesson)
    app.sees(steps[0])
    for step in steps[1:]:
        app.click("Next step")
        app.sees(step)


def test_a_step_sets_the_controls_and_gives_them_back(visit, sample_server):
    app = visit(sample_server, "?tab=Learn&c_s=90", size=(1280, 720))
    c_s = app.page.get_by_role("slider", name="Longwave loss C_s")
    go_to(app, "Two coefficients", "Hazy air", "The day's longwave loss")
    expect(c_s).to_have_attribute("aria-valuetext", "90 W/m²", timeout=60_000)
    predict(app, "Daily ET only")
    app.sees("As you predicted")
    expect(c_s).to_have_attribute("aria-valuetext", "145 W/m²", timeout=60_000)
    seb = sebapp.EnergyBalance()
    fall = float((on_land(seb) - on_land(seb.copy(c_s=145))).mean())
    app.sees(f"and ET by −{fall:.2f} mm/day")
    app.sees("C_s enters last")
    app.until("fingerprint('lesson_map', 'values') < 0")
    loss = 30 * seb.layer("transmissivity24").mean()
    assert np.nanmean(app.image("lesson_map")) == pytest.approx(-float(loss), rel=0.01)
    app.click("Restore my settings")
    expect(c_s).to_have_attribute("aria-valuetext", "90 W/m²", timeout=60_000)
    app.sees("The controls now differ")


def test_the_scatter_moves_and_a_clicked_pixel_is_read(visit, sample_server):
    app = visit(sample_server, "?tab=Learn")
    go_to(app, "Reading the S-SEBI scatter", "Between two edges", "Lift the whole scatter")
    predict(app, "It falls")
    app.sees("You predicted: It falls")
    app.until("columns('lesson_scatter', 'earlier_edges').ys.length")
    now, before = (app.columns("lesson_scatter", n)["ys"] for n in ("edges", "earlier_edges"))
    assert np.subtract(now, before) == pytest.approx(3, abs=0.01)

    go_to(app, "at one pixel", "A green field", "Bare ground", "Where dry", "From a moment")
    app.click("Set the controls and see")
    app.sees("Net radiation is")
    expect(app.page.get_by_text("you predicted")).to_have_count(0)
    et = sebapp.EnergyBalance().layer("et24")
    app.wait_for_map("lesson_map")
    x, y = float(et.x[300]), float(et.y[450])
    app.page.mouse.click(*app.position("lesson_map", x, y))
    app.until(f"Math.abs(columns('lesson_map', 'marks').y[0] - {y}) < 300")
    mark = app.columns("lesson_map", "marks")
    app.sees(f"evaporates {float(et.sel(x=mark['x'][0], y=mark['y'][0])):.2f} mm/day")


def test_a_link_opens_a_lesson_at_a_step_and_follows_the_student(visit, sample_server):
    app = visit(sample_server, "?lesson=1-one-pixel&step=2")
    app.sees("Bare ground")
    app.click("Next step")
    app.until("location.search == '?tab=Learn&lesson=1-one-pixel&step=3'")
    app.page.reload()
    app.sees("Where dry")
    visit(sample_server, "?lesson=1-one-pixel&step=9").sees("Give a number from 1 to 4")
    visit(sample_server, "?lesson=1-one-pixle").sees("Did you mean '1-one-pixel'")


def test_a_real_scene_with_a_teachers_lessons(visit, tmp_path):
    (tmp_path / "lessons").mkdir()
    own = EXAMPLE
    for words in ("Another formula", "Longwave radiation", "It moves by less", "The anchors"):
        own = own.replace(words, f"{MARKUP} {words}")
    (tmp_path / "lessons/own.toml").write_text(own, "utf-8")
    (tmp_path / "lessons/broken.toml").write_text(EXAMPLE.replace("{rn}", "{rm}"), "utf-8")
    words = [real("scenes/l8-pre-mendoza"), "--data-root", tmp_path, "--no-browser"]
    words += [word for field in MENDOZA_WEATHER.split() for word in ("--set", field)]
    with Server("-m", "sebapp", "serve", *words) as server:
        app = visit(server, "?tab=Learn", size=(1280, 720))
        app.sees("A green field")
        other = visit(server, "?lesson=own")
        other.sees("Another formula")
        expect(other.page.get_by_text("broken.toml")).to_have_count(0)
        assert server.log.count("broken.toml, step 1, result: There is no value named 'rm'") == 1
        other.close()

        go_to(app, "hot anchor", "A colder cold anchor", "A hotter hot anchor")
        predict(app, "The hot anchor's")
        app.sees("The lesson's claim does not hold on this scene")
        app.sees("You predicted: The hot anchor's")
        expect(app.page.get_by_text("Well-watered crops")).to_have_count(0)

        go_to(app, "simulated truth", "known only for a simulated scene")
        expect(app.page.get_by_role("button", name="Set the controls")).to_be_disabled()

        go_to(app, "Does the sky matter?", f"{MARKUP} Another formula")
        predict(app, f"{MARKUP} It moves by less")
        app.sees(f"{MARKUP} The anchors gain")
        expect(app.page.locator("img[src=x]")).to_have_count(0)
