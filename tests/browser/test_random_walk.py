"""A hurried user, who never waits for the page, still ends on the map of the settings shown."""

import random
from urllib.parse import parse_qsl, urlsplit

import pytest

from sebapp.models.changes import parse_change
from sebapp.ui.app.shell import TABS
from tests.browser.driver import Server
from tests.browser.test_explore import expect_mean
from tests.support import real

pytestmark = pytest.mark.tour


def test_steps_in_quick_succession_leave_no_error_and_no_stale_map(visit):
    rng = random.Random(8)
    with Server("-m", "sebapp", "serve", "--no-browser", "--data-root", real("scenes")) as server:
        app = visit(server).wait_for_map()

        def open_the_sample():
            app.tab("Data")
            app.click("Open the sample")
            app.sees("Sample valley")

        def open_a_real_scene():
            open_the_sample()
            app.choose("Landsat scene", "l8-c1-sudan/LC08")

        keys, models = ["ArrowLeft", "ArrowRight"], ["SEBAL", "S-SEBI", "SAFER"]
        steps = {
            lambda: app.nudge("Turbidity K_t", rng.choice(keys)): 45,
            lambda: app.click(rng.choice(models)): 15,
            lambda: app.choose("Albedo method", rng.choice(["Liang", "Tasumi", "Automatic"])): 10,
            lambda: app.tab(rng.choice(TABS)): 25,
            open_a_real_scene: 2,
            open_the_sample: 3,
        }
        for step in rng.choices(list(steps), list(steps.values()), k=120):
            step()
        open_the_sample()
        app.tab("Explore")
        app.choose("LST method", "Split window")
        app.until("location.search.includes('split_window') && !location.search.includes('tab=')")
        shown = dict(parse_qsl(urlsplit(app.page.url).query))
        expect_mean(app, **{name: parse_change(name, text) for name, text in shown.items()})
        app.close()  # before its server goes
