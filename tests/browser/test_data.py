"""Bringing one's own files into the page."""

import shutil
import tarfile

import numpy as np
import pandas as pd
import pytest
import rasterio

import sebapp
from tests.browser.driver import Server
from tests.browser.reach import unreachable
from tests.scenes.products import copy_of, write_tiff
from tests.support import real

SERVE = ("-m", "sebapp", "serve", "--no-browser")


def test_mendoza_asks_for_its_clock_and_then_shows_daily_et(visit):
    folder = real("scenes/l8-pre-mendoza")
    with Server(*SERVE, folder, "--weather", folder / "INTA.csv") as server:
        app = visit(server)
        app.sees("Which clock do the file's times follow?")
        app.type("Clock", "America/Mendosa")
        app.sees("Did you mean 'America/Mendoza'")
        app.page.get_by_role("textbox", name="Elevation (m)").first.fill("927")
        app.type("Clock", "-3")
        app.wait_for_map()
        assert app.image().shape == (134, 184)
        assert np.nanmean(app.image()) == pytest.approx(3.97, abs=0.01)
        app.sees("No effect now; acts on Level-1 reflectance")
        app.tab("Data")
        assert app.points("Sun (W/m²) over the day", "polyline")[:, 1].max() == 793
        tag = "(box) => getComputedStyle(box.getRootNode().host, '::after').content"
        box = app.page.get_by_role("textbox", name="Air temperature (°C)", exact=True)
        assert box.evaluate(tag) == '"measured"'
        app.close()  # before its server goes


@pytest.fixture(scope="module")
def own_files(chromium, tmp_path_factory):
    outside = tmp_path_factory.mktemp("outside")
    (outside / "secret.csv").write_text("time,temp\n")
    root = tmp_path_factory.mktemp("root")
    shutil.copytree(real("scenes/l8-c1-sudan"), root / "sudan")
    (root / "leak.csv").symlink_to(outside / "secret.csv")
    (root / "elsewhere").symlink_to(outside)
    (root / "<img src=x>.tar").write_bytes(b"not an archive")
    with Server(*SERVE, "--data-root", root) as server:
        yield server


def test_bad_files_keep_the_scene_and_a_good_one_takes_typed_weather_and_a_dem(visit, own_files):
    app = visit(own_files, "?tab=Data")
    app.choose("Landsat scene", "<img src=x>.tar")
    assert "<img src=x>.tar" in app.page.get_by_role("alert").first.inner_text()
    app.sees("Simulated scene")
    sees_named(app, "Landsat scene", "SIMULATED")
    app.choose("Weather file", "leak.csv")
    app.sees("outside the data folder")
    offered = app.options("Weather file").all_text_contents()
    assert "leak.csv" in offered and not [option for option in offered if "secret" in option]

    app.choose("Landsat scene", "sudan/LC08")
    app.sees("Collection 1 Level-1")
    app.sees("Open a weather file, or type")
    typed = {"air_temperature": 33, "relative_humidity": 15, "wind_speed": 3, "elevation": 385}
    for label, value in zip(
        ("Air temperature", "Relative humidity", "Wind speed", "Station elevation"),
        typed.values(),
        strict=True,
    ):
        app.type(label, str(value))
    app.choose("Elevation model", "dem_dal.tif")
    app.page.get_by_role("cell").filter(has_text="terrain").wait_for()
    app.tab("Explore")
    app.wait_for_map()
    folder = real("scenes/l8-c1-sudan")
    seb = sebapp.EnergyBalance(
        sebapp.open_scene(folder, dem=folder / "dem_dal.tif"), sebapp.Weather(**typed)
    )
    np.testing.assert_allclose(app.image()[::-1], seb.layer("et24"), atol=0.00501)  # as hover shows


def test_uploads_open_with_a_mapping_step_and_stay_on_their_page(visit, own_files, tmp_path):
    folder = real("scenes/l8-pre-mendoza")
    with tarfile.open(tmp_path / "mendoza.tar", "w") as archive:
        for path in folder.glob("LC8*"):
            archive.add(path, path.name)
    table = (folder / "INTA.csv").read_text().replace("wind", "<i>zz</i>")
    (tmp_path / "station.csv").write_text(table)
    app, other = visit(own_files, "?tab=Data"), visit(own_files, "?tab=Data")
    app.sees("Sensor")
    app.page.locator("input[type=file]").first.set_input_files(tmp_path / "mendoza.tar")
    app.sees("Pre-collection Level-1")
    app.page.locator("input[type=file]").last.set_input_files(tmp_path / "station.csv")
    app.sees("Which clock")
    assert app.options("Weather file").first.text_content() == "station.csv (open)"
    app.click("Columns and more options")
    app.choose("Wind speed", "<i>zz</i>")
    app.page.get_by_role("textbox", name="Elevation (m)").first.fill("927")
    app.type("Clock", "-3")
    app.sees("The dashed line is the overpass")
    app.tab("Explore")
    app.wait_for_map()
    assert np.nanmean(app.image()) == pytest.approx(3.97, abs=0.01)
    other.sees("Simulated scene")
    offered = other.options("Landsat scene").all_text_contents()
    assert offered and not [option for option in offered if "mendoza" in option]


def test_open_questions_are_answered_by_clicks_and_kept_for_the_next_file(visit, tmp_path):
    folder = real("scenes/l8-pre-mendoza")
    table = pd.read_csv(folder / "INTA.csv")
    table = table.assign(temp=table.temp * 1.8 + 32, wind=table.wind / 0.44704)
    table = table.rename(columns={"temp": "temp <i>"})
    table.to_csv(tmp_path / "first.csv", index=False)
    table.assign(RH=table.RH / 2).to_csv(tmp_path / "next.csv", index=False)
    with Server(*SERVE, folder, "--data-root", tmp_path) as server:
        app = visit(server, "?tab=Data")
        app.choose("Weather file", "first.csv")
        for words in ("Which unit is temp <i> in?", "Which unit is wind in?", "sunshine fits -3"):
            app.sees(words)
        app.click("Use UTC−3")
        app.page.get_by_text("Which clock").wait_for(state="detached")
        app.click("Use all proposals")
        lines = app.page.get_by_role("table", name="Read as").get_by_role("row")
        lines.filter(has_text="temp <i>").filter(has_text="°F").wait_for()
        lines.filter(has_text="Wind speed").filter(has_text="mph").wait_for()
        air = app.page.get_by_role("textbox", name="Air temperature").first.input_value()
        assert float(air) == pytest.approx(25.3, abs=0.05)

        app.choose("Weather file", "next.csv")
        app.sees("The saved mapping was used")
        assert app.page.get_by_role("textbox", name="Clock").first.input_value() == "UTC-03:00"
        app.close()  # before its server goes


def named(app, label):
    return app.page.get_by_role("combobox", name=label).first.locator("option:checked")


def sees_named(app, label, words):
    named(app, label).filter(has_text=words).wait_for(state="attached")


@pytest.fixture(scope="module")
def real_scenes(chromium):
    with Server(*SERVE, "--data-root", real("scenes")) as server:
        yield server


def test_nothing_covers_the_weather_s_form(visit, real_scenes):
    app = visit(real_scenes, "?tab=Data")
    app.choose("Landsat scene", "mendoza")
    app.sees("Pre-collection Level-1")
    app.choose("Weather file", "INTA.csv")
    app.click("Use UTC−3")
    app.sees("The dashed line is the overpass")
    app.click("Columns and more options")
    app.sees("Text encoding")
    assert unreachable(app) == []
    app.page.set_viewport_size({"width": 1280, "height": 720})
    assert unreachable(app) == []
    last = app.page.get_by_role("combobox", name="Air pressure: unit").bounding_box()
    assert last["y"] + last["height"] <= app.sees("The dashed line").bounding_box()["y"]


def test_a_dem_is_offered_and_the_choosers_follow_what_another_tab_opens(visit, real_scenes):
    app = visit(real_scenes, "?tab=Data")
    app.choose("Landsat scene", "talca")
    app.click("Use DEM_Talca.tif as the elevation model")
    sees_named(app, "Elevation model", "DEM_Talca.tif")
    app.page.get_by_role("cell").filter(has_text="terrain").wait_for()
    app.page.get_by_text("Beside this scene").wait_for(state="detached")
    app.choose("Weather file", "apples.csv")
    app.sees("Read the weather")

    app.tab("Validate")
    app.page.get_by_role("tab", name="Files").click()
    app.choose("Folder of scenes", "mead")
    app.sees("LE7028031")
    app.tab("Data")
    sees_named(app, "Landsat scene", "LE7028031")
    for label in ("Elevation model", "Weather file"):
        sees_named(app, label, "Choose a file")

    app.choose("Landsat scene", "sudan")
    app.click("No, thanks")
    app.page.get_by_text("Beside this scene").wait_for(state="detached")
    app.tab("Validate")
    sees_named(app, "Folder of scenes", "Choose a folder")


def test_new_files_are_listed_and_replaced_ones_read_again_without_a_reload(visit, tmp_path):
    def come_to(label):
        app.page.mouse.move(0, 0)
        app.page.get_by_role("combobox", name=label).first.hover()

    with Server(*SERVE, "--data-root", tmp_path) as server:
        app = visit(server, "?tab=Data")
        app.sees("Sensor")
        folder = copy_of("l8-c1-sudan", tmp_path / "sudan")
        with rasterio.open(folder / "dem_dal.tif") as file:
            shape, place = file.shape, (file.crs, file.transform)
        write_tiff(folder / "worldcover.tif", np.full(shape, 40, "uint8"), *place)
        come_to("Landsat scene")
        app.choose("Landsat scene", "sudan/LC08")
        app.click("Use worldcover.tif as the land cover")
        app.sees("by the legend of ESA WorldCover")

        come_to("Elevation model")
        app.choose("Elevation model", "sudan/dem_dal.tif")
        app.page.get_by_role("cell").filter(has_text="terrain").wait_for()
        write_tiff(folder / "new", np.full((shape[0] // 2, shape[1]), 400, "int16"), *place)
        (folder / "new").replace(folder / "dem_dal.tif")
        come_to("Elevation model")
        sees_named(app, "Elevation model", "dem_dal.tif, as it was")
        app.page.get_by_role("combobox", name="Elevation model").select_option("sudan/dem_dal.tif")
        app.sees("The DEM covers only about")
        app.close()  # before its server goes
