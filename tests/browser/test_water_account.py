"""A water manager's whole job in the page. The services are local stand-ins."""

import io
import json
import threading

import numpy as np
import openpyxl
import pytest
import shapely

import sebapp
from sebapp.analysis.zones.fields import read_fields
from sebapp.io.weather import READER_OPTIONS
from tests.browser.driver import Server
from tests.browser.ground import download, open_view, rows, table
from tests.online.valley import name_of
from tests.online.world import CLOUD, World, level2_of, on_another_day
from tests.support import real

pytestmark = pytest.mark.tour
SERVE = ("-m", "sebapp", "serve", "--no-browser")
TRICK = "<img src=x onerror=console.error(1)>"
PLACE = "-9.2004,-40.3506"


@pytest.fixture(scope="module")
def world(tmp_path_factory):
    """The sample's first four dates, the third under cloud; and a year before, its first thrice."""
    made, folder = World(tmp_path_factory.mktemp("world")), sebapp.sample_season()
    for number, product in enumerate(sorted(folder.glob("SIMULATED_*"))[:4]):
        bands, crs, transform, mtl = level2_of(product)
        bands, day = dict(bands), product.name[-8:]
        if number == 2:
            bands["QA_PIXEL"] = np.full_like(bands["QA_PIXEL"], CLOUD)
        made.add_product(name_of(day), bands.items(), crs, transform, mtl)
        for earlier in () if number else ("2020-08-20", "2020-09-05", "2020-09-21"):
            own = on_another_day(mtl, earlier)
            made.add_product(name_of(earlier), [], crs, transform, own, like=name_of(day))
    made.add_ground(folder)
    return made


@pytest.fixture
def farm(tmp_path):
    collection = json.loads((sebapp.sample_folder() / "fields.geojson").read_text())
    collection["features"] = collection["features"][:12]
    collection["features"][1]["properties"]["name"] = TRICK
    (tmp_path / "farm.geojson").write_text(json.dumps(collection))
    return tmp_path / "farm.geojson"


def upload_beside(app, label, path):
    """To the upload button that follows the first visible menu of that label."""
    menu = app.page.get_by_role("combobox", name=label).filter(visible=True).first.bounding_box()
    buttons = app.page.get_by_role("button", name="Upload").filter(visible=True).all()
    beside = [b for b in buttons if b.bounding_box()["x"] > menu["x"]]
    nearest = min(
        beside,
        key=lambda b: (round(abs(b.bounding_box()["y"] - menu["y"]) / 20), b.bounding_box()["x"]),
    )
    nearest.set_input_files(path)
    app.page.get_by_role("combobox", name=label).get_by_text(path.name).wait_for(state="attached")


def give_days(app, first="2021-08-16", last="2021-09-30"):
    app.type("First day", first)
    app.type("Last day", last)


def test_from_fields_to_a_report_and_last_year(visit, both, farm, tmp_path, monkeypatch):
    services, server = both
    app = visit(server, "?tab=Season")
    open_view(app, "New season")
    upload_beside(app, "Or your fields", farm)
    give_days(app, last="2021-10-05")
    gate = threading.Event()
    services.fail("20210901_SR_B4", lambda asked, usual: (gate.wait(60), usual)[1], times=1)
    app.click("Make the season")
    app.sees("Fetching 1 Sep 2021, date 2 of 3")
    app.click("Cancel")
    gate.set()
    app.click("Make the season")
    app.sees("12 fields used")
    app.sees("cloudy or not used: 17 Sep")

    for name, value in services.environment.items():
        monkeypatch.setenv(name, value)
    monkeypatch.setenv("SEBAPP_CACHE", str(tmp_path / "cache"))
    with pytest.warns(UserWarning):
        folder = sebapp.fetch(bounds=farm, start="2021-08-16", end="2021-10-05", out=tmp_path / "a")
    season = sebapp.open_season(folder, preset="recommended")
    ranking = season.ranking(None, end="2021-10-05")
    assert [row[0] for row in rows(app, "Ranking")] == list(ranking.index)
    assert sorted(app.columns("fields map", "fields")["value"]) == pytest.approx(
        sorted(ranking.et_mm)
    )
    app.choose("Colour by", "Net irrigation")
    app.until(
        "(top) => Math.max(...columns('fields map', 'fields').value) < top - 1", ranking.et_mm.max()
    )
    table(app, "Ranking").get_by_text(TRICK).click()
    app.page.get_by_role("heading", name=TRICK).wait_for()
    app.sees("× Cloudy")
    fields = read_fields(farm, season.scenes[0].rio.crs)
    x, y = shapely.get_coordinates(fields["Pivot 1"].centroid)[0]
    app.page.mouse.click(*app.position("fields map", x, y))
    app.page.get_by_role("heading", name="Pivot 1").wait_for()

    (tmp_path / "water.csv").write_text("Talhão;Mês;Lâmina (mm)\nPivot 1;set/21;250\n", "utf-8")
    upload_beside(app, "Water applied", tmp_path / "water.csv")
    app.sees("% of applied")
    net = season.totals(None).net_irrigation_mm["Pivot 1", "2021-09"]
    assert f"{net / 2.5:.0f}" in next(row for row in rows(app, "Ranking") if row[0] == "Pivot 1")
    app.choose("Language", "Português")
    (tmp_path / "report.html").write_bytes(download(app, "Report"))
    assert "Talhões" in openpyxl.load_workbook(io.BytesIO(download(app, "Workbook"))).sheetnames
    assert download(app, "GeoPackage").startswith(b"SQLite format 3")
    printed = app.page.context.new_page()
    asked = []
    printed.on("request", lambda request: asked.append(request.url[:5]))
    printed.goto((tmp_path / "report.html").as_uri())
    printed.get_by_role("heading", name=TRICK).wait_for()
    assert set(asked) <= {"file:", "data:"}
    assert printed.pdf(prefer_css_page_size=True).count(b"/Type /Page\n") == 5
    printed.close()

    open_view(app, "Two seasons")
    app.sees("There is no scene from 2020-08-16 to 2020-10-05")
    app.click("Fetch that season")
    app.sees("by the weather")
    with pytest.warns(UserWarning):
        sebapp.fetch(bounds=farm, start="2020-08-16", end="2020-10-05", out=folder)
    season = sebapp.open_season(folder, preset="recommended")
    expected = season.compare(None, "2021-08-16", "2021-10-05", by="season").iloc[0]
    first = rows(app, "Two seasons by field")[1]
    assert first[:3] == ["Pivot 1", f"{expected.et_mm:.0f}", f"{expected.other_et_mm:.0f}"]
    app.wait_for_map("difference map")
    app.changes(lambda: app.choose("Map", "Weather's part"), "difference map")
    assert b"Two seasons" in download(app, "Report")


def test_from_a_place_to_a_drawn_field(visit, both):
    app = visit(both[1], "?tab=Season", size=(1280, 720))
    open_view(app, "New season")
    app.type("Place", PLACE)
    app.click("Make the season")
    app.sees("Give the season's first day and its last")
    give_days(app)
    app.click("Make the season")
    app.sees("From 16 Aug to 30 Sep 2021")
    open_view(app, "Water account")
    app.click("Draw fields on the map")
    app.wait_for_map("Draw your own map")
    for count, corner in enumerate([(0, 0), (2000, 0), (2000, 2000)], 1):
        x, y = np.add((351000, -1016000), corner).tolist()
        app.page.mouse.click(*app.position("Draw your own map", x, y))
        app.until("(n) => columns('Draw your own map', 'corners').x.length == n", count)
    app.click("Finish the zone")
    app.sees("The zone of")
    app.tab("Season")
    app.sees("1 field used")
    assert rows(app, "Ranking")[0][0] == "Drawn 1"


def test_mead_s_own_folder_with_a_second_file_for_reference_et(visit):
    mead = real("scenes/l7-pre-mead")
    days = real("towers/FLX_US-Ne1_FLUXNET2015_SUBSET_DD_2001.csv")
    with Server(*SERVE, "--data-root", mead) as server:
        app = visit(server, "?tab=Season")
        open_view(app, "New season")
        app.choose("Folder of scenes", "3 scenes")
        app.click("Make the season")
        app.sees("These scenes come without weather")
        app.choose("Their weather", "ETrdata.csv")
        app.sees("ETrdata.csv was read")
        app.click("Make the season")
        app.sees("The weather has no air temperature at the overpass")
        app.click("Columns and more options")
        app.choose(READER_OPTIONS["stamp"].label, "Overpass")
        app.click("Read the weather")
        app.page.wait_for_timeout(1000)
        app.sees("ETrdata.csv was read")
        app.click("Make the season")
        app.sees("no daily reference ET")
        upload_beside(app, "Reference ET and rain", days)
        app.sees("DD_2001.csv was read")
        app.click("Make the season")
        app.sees("From 10 Jun to 30 Sep 2001")
        app.sees("The sums are of 98 of the 113 days")
        app.until("new Date(figure('daily series').x_range.start).getFullYear() == 2001")
        app.close()  # before its server goes
