import json

import pytest

import sebapp
from sebapp.analysis.zones import zonal_statistics
from sebapp.sample import sample_folder
from tests.browser.ground import csv, open_view, rows, table, upload

pytestmark = pytest.mark.tour

FIELDS = sample_folder() / "fields.geojson"


def test_fields_sort_follow_the_settings_and_keep_names_as_text(visit, sample_server, tmp_path):
    app = visit(sample_server, "?tab=Zones")
    water = zonal_statistics(sebapp.EnergyBalance(), FIELDS).water_m3
    app.sees(f"{water.sum():,.0f} m³")
    table(app, "Fields").get_by_role("button", name="Water").click()
    assert [row[0] for row in rows(app, "Fields")] == list(water.sort_values().index)
    app.nudge("Longwave loss C_s")
    water = zonal_statistics(sebapp.EnergyBalance(c_s=120), FIELDS).water_m3
    app.sees(f"{water.sum():,.0f} m³")
    table(app, "Fields").get_by_text("Pivot 1", exact=True).click()
    app.until("columns('Fields map', 'marked').xs.length == 1")

    document, name = json.loads(FIELDS.read_text()), "=1+<img src=x>"
    document["features"] = [document["features"][0] | {"properties": {"name": name}}]
    (tmp_path / "mine.geojson").write_text(json.dumps(document))
    upload(app, tmp_path / "mine.geojson")
    app.sees("The zone of")
    assert rows(app, "Fields")[0][0] == name
    saved = csv(app)
    assert saved.zone.item() == f"'{name}" and saved.simulated.item()
    assert saved.water_m3.item() == pytest.approx(water.iloc[0])


def test_sureal_s_table_and_a_drawn_zone(visit, sample_server):
    app = visit(sample_server, "?tab=Zones&model=safer", size=(1280, 720))
    open_view(app, "SUREAL classes")
    app.sees("3 zones")
    app.page.get_by_label("MJ/m²/day").filter(visible=True).first.click()
    table(app, "SUREAL classes").get_by_role("button", name="RL_a MJ/m²/day").wait_for()
    safer = sebapp.EnergyBalance(model="safer")
    expected = zonal_statistics(safer, "sureal", unit="MJ/m²/day").le24_mean
    assert csv(app)["le24_mean [MJ/m²/day]"].tolist() == pytest.approx(expected.tolist())

    open_view(app, "Draw your own")
    app.wait_for_map(plot := "Draw your own map")
    x, y = float(safer.scene.x[200]), float(safer.scene.y[400])
    for count, corner in enumerate([(x, y), (x + 6000, y), (x, y + 6000)], 1):
        app.page.mouse.click(*app.position(plot, *corner))
        app.until(f"columns('{plot}', 'corners').x.length == {count}")
    app.click("Finish the zone")
    ((name, hectares, *_),) = rows(app, "Draw your own")
    assert name == "Drawn 1" and float(hectares.replace(",", "")) == pytest.approx(1800, rel=0.04)
