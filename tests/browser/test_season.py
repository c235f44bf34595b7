import numpy as np
import pytest
import rasterio

from sebapp.analysis.seasons import open_season
from sebapp.models.checks.codes import WATER
from sebapp.sample import sample_folder
from tests.browser.ground import csv, download, open_view, rows

pytestmark = pytest.mark.tour


def test_the_sample_s_season_by_pixel_field_and_date(visit, sample_server, tmp_path):
    season = open_season()
    maps = season.et()
    app = visit(sample_server, "?tab=Season")
    is_water = season.balance(0).layer("quality") == WATER
    app.sees(f"the mean ET of the land is {maps.et.where(~is_water).mean().item():.0f} mm")
    app.choose("Region", "Land and water")
    app.sees("Daily ET of land and water")
    app.sees(f"{season.series().et.sum():.0f} mm in all")
    app.wait_for_map("season map")
    assert np.nanmean(app.image("season map")) == pytest.approx(maps.et.mean().item(), rel=0.01)
    (tmp_path / "season.tif").write_bytes(download(app, "GeoTIFF"))
    with rasterio.open(tmp_path / "season.tif") as file:
        np.testing.assert_allclose(file.read().sum(axis=0), maps.et, rtol=1e-5)
    before = app.sees("mm in all").inner_text()
    app.page.mouse.click(*app.position("season map", float(maps.x[300]), float(maps.y[200])))
    app.sees("Daily ET of the pixel")
    app.page.get_by_text(before).wait_for(state="detached")
    total = csv(app).et.sum()
    assert np.isclose(maps.et[197:204, 297:304], total, rtol=1e-5).any()

    open_view(app, "Fields by month")
    expected = season.totals(sample_folder() / "fields.geojson").et_mm["Pivot 1"]
    first = rows(app, "Fields by month")[0]
    assert first[2:7] == [f"{mm:.0f}" for mm in (*expected, expected.sum())]
    app.sees("error not measured")

    open_view(app, "Date by date")
    app.sees("On 16 Aug 2021")
    app.wait_for_map("date map")
    app.changes(lambda: app.click("Next"), "date map")
    app.sees("On 01 Sep 2021")
    app.click("Open in Explore")
    app.sees("Landsat 8 · 01 Sep 2021")
