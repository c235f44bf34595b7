"""From a place and dates to a map, in the page. The services are local stand-ins."""

import os
import threading

import numpy as np
import pyproj
import pytest
from affine import Affine

import sebapp
from sebapp.ui.tabs.data.online.examples import EXAMPLES
from tests.browser.driver import Server
from tests.online.servers import Answer
from tests.online.valley import make_valley
from tests.online.world import level2_of, on_another_day

SERVE = ("-m", "sebapp", "serve", "--no-browser")
TRICK = "<img src=x onerror=console.error(1)>"


@pytest.fixture(scope="module")
def world(tmp_path_factory):
    """The simulated valley, and a copy of it at each paper's place and day."""
    made = make_valley(tmp_path_factory.mktemp("valley"))
    bands, _, _, mtl = level2_of(next(sebapp.sample_folder().glob("SIMULATED_*")))
    bands = list(bands)
    unplaced = "\n".join(line for line in mtl.splitlines() if "CORNER_" not in line)
    for example in EXAMPLES:
        latitude, longitude = map(float, example.place.split(","))
        crs = 32601 + int((longitude + 180) // 6)
        x, y = pyproj.Transformer.from_crs(4326, crs).transform(latitude, longitude)
        corner = Affine(30, 0, x - 9000, 0, -30, y + 9000)
        name = f"SIMULATED_LC08_L2SP_{example.day.replace('-', '')}"
        made.add_product(name, bands, crs, corner, on_another_day(unplaced, example.day))
    return made


@pytest.fixture
def services(both):
    both[0].faults.clear()
    both[0].log.clear()
    return both[0]


def search(app, place, size=6):
    for label, text in {"From": "2021-07-01", "To": "2021-09-30", "Side (km)": size}.items():
        app.page.get_by_label(label, exact=True).fill(str(text))
    app.type("Place", place)


def test_from_the_samples_badge_to_a_map(visit, both, services, world, tmp_path, monkeypatch):
    latitude, longitude = world.place
    services.places = {
        "results": [
            {"name": TRICK, "latitude": 1, "longitude": 2},
            {"name": "Vale", "country": "Brazil", "latitude": latitude, "longitude": longitude},
        ]
    }
    app = visit(both[1]).wait_for_map()
    app.click("find a real one")
    app.sees("non-commercial")
    assert services.log == []
    search(app, "Vale")
    app.sees(TRICK)
    app.click("Vale, Brazil")
    app.sees("0% clear")
    tiles = app.page.get_by_role("group", name="Scenes").get_by_role("button")
    assert tiles.locator("b").all_text_contents() == [
        "15 Jul 2021", "31 Jul 2021", "16 Aug 2021", "23 Aug 2021", "1 Sep 2021", "17 Sep 2021",
    ]  # fmt: skip
    assert "70% clear, covers 70%" in tiles.nth(3).inner_text()
    assert tiles.locator("img").evaluate_all("(all) => all.map((i) => i.naturalWidth)") == [200] * 6

    release = threading.Event()
    services.fail("SR_B7", lambda _, usual: release.wait(60) and usual, times=1)
    app.click("15 Jul 2021")
    app.sees("Fetching 2021-07-15")
    app.click("Cancel")
    app.page.get_by_text("Fetching 2021-07-15").wait_for(state="hidden")
    release.set()
    app.changes(lambda: app.click("17 Sep 2021"))
    app.wait_for_map().sees("17 Sep 2021 ·")

    for name, url in services.environment.items():
        monkeypatch.setenv(name, url)
    place = f"{latitude:.4f},{longitude:.4f}"
    scene = sebapp.open_scene(sebapp.fetch(place, "2021-09-17", size=6, out=tmp_path / "own"))
    expected = sebapp.EnergyBalance(scene).layer("et24").values
    np.testing.assert_allclose(np.sort(app.image(), None), np.sort(expected, None), atol=0.006)
    app.tab("Data")
    app.sees("Open-Meteo: weather.csv")
    app.sees("To keep this scene: sebapp fetch --place=")

    with Server(*SERVE, tmp_path / "own", env=os.environ | {"SEBAPP_OFFLINE": "1"}) as offline:
        again = visit(offline).wait_for_map()
        assert np.nanmean(again.image()) == pytest.approx(np.nanmean(expected), abs=0.005)
        again.tab("Data")
        again.sees("is turned off here")
        again.sees("Open-Meteo: weather.csv")
        again.close()


@pytest.mark.tour
def test_each_paper_opens_with_its_preset(visit, both, services):
    app = visit(both[1]).wait_for_map()
    for example in EXAMPLES:
        app.tab("Data")
        app.changes(lambda label=example.label: app.click(label))
        app.wait_for_map().sees(f"{example.day[:4]} · ")
        chosen = app.page.get_by_role("combobox", name="Preset").first.locator("option:checked")
        if example.preset in ("kafer2022", "teixeira2017"):
            model = app.page.get_by_role("button", pressed=True).first.inner_text()
            assert model == {"kafer2022": "S-SEBI", "teixeira2017": "SAFER"}[example.preset]
            app.page.get_by_text("which this Level-2 scene lacks").first.wait_for(state="attached")
        else:
            assert chosen.inner_text() in example.label
        assert 0.2 < np.nanmean(app.image()) < 8


@pytest.mark.tour
def test_a_wait_is_said_beside_the_bar_and_can_be_cancelled(visit, both, services, world):
    app, place = visit(both[1], "?tab=Data"), "{},{}".format(*world.place)
    services.fail("search", Answer(b"", 429, {"Retry-After": 100}), times=1)
    search(app, place, size=4)
    app.sees("Looking for scenes. The scene catalogue is limiting requests (HTTP 429). Trying")
    app.click("Cancel")
    app.page.get_by_text("Trying again in 100 s").wait_for(state="hidden")
    search(app, place, size=4)
    app.sees("17 Sep 2021")


@pytest.mark.tour
def test_faults_are_said_in_the_page(visit, both, services, world):
    app = visit(both[1], "?tab=Data")
    search(app, "95, 10")
    app.sees("is not on Earth")
    services.fail("search", Answer({"detail": TRICK}, 422), times=1)
    place = "{},{}".format(*world.place)
    search(app, place, size=5)
    app.sees(TRICK)
    services.fail("archive|power", Answer({"reason": "Closed"}, 400))
    services.fail("20210715_SR_B4", Answer(b"<html>"))
    search(app, place, size=5)
    app.sees("No picture")
    app.click("15 Jul 2021")
    app.sees("is not a GeoTIFF")
    app.click("16 Aug 2021")
    app.sees("Type it, or open a file.")
    app.sees("type at least air temperature")
