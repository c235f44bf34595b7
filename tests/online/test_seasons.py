"""Fields come with the land round them, rows are joined, and a later fetch adds dates."""

import json
import shutil
from datetime import date

import numpy as np
import pytest
import rasterio
import shapely
from rasterio.warp import calculate_default_transform, reproject

import sebapp
from sebapp.io.online import fetching
from tests.online.servers import Answer
from tests.online.test_fetch import days, manifest
from tests.online.test_repeats import contents
from tests.online.valley import CLEAR_DAY, name_of
from tests.online.world import FILL, World, level2_of
from tests.support import ROOT

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
AUGUST = "--from", "2021-08-10", "--to", "2021-08-31"
JULY = "--from", "2021-07-01", "--to", "2021-08-20"


@pytest.fixture
def farm(tmp_path):
    """Three of the sample's pivots."""
    collection = json.loads((sebapp.sample_folder() / "fields.geojson").read_text())
    collection["features"] = collection["features"][:3]
    (tmp_path / "farm.geojson").write_text(json.dumps(collection))
    return tmp_path / "farm.geojson"


def test_fields_use_as_much_water_as_in_the_whole_area(online, command, valley, farm, tmp_path):
    done = command("fetch", "--bounds", farm, *AUGUST, "--out", tmp_path / "farm")
    assert f"Next: sebapp report {tmp_path / 'farm'} --out report.html" in done.out
    whole = sebapp.fetch(valley.place, size=18, start=AUGUST[1], end=AUGUST[3], out=tmp_path / "a")
    found = sebapp.open_season(tmp_path / "farm").totals(None)
    expected = sebapp.open_season(whole).totals(farm)
    assert list(found.index) == list(expected.index) and found.index[0][0] == "Pivot 1"
    np.testing.assert_allclose(found.water_whole_m3, expected.water_whole_m3, rtol=0.02)
    assert "off the scene" not in " ".join(found.attrs["notes"]).lower()
    assert "Pivot 3" in command("season", tmp_path / "farm").out
    assert command("report", tmp_path / "farm", "--out", tmp_path / "r.html").status == 0
    assert "Open-Meteo" in (tmp_path / "r.html").read_text("utf-8")


def test_one_small_field_is_enough(online, valley, tmp_path):
    field = tmp_path / "field.geojson"
    field.write_text(shapely.to_geojson(shapely.Point(valley.place[::-1]).buffer(0.001)))
    scene = sebapp.open_scene(sebapp.fetch(date=CLEAR_DAY, bounds=field, out=tmp_path / "a"))
    assert scene.sr_red.shape == pytest.approx((667, 667), abs=8)


def _in_zone_25(bands, crs, transform):
    bounds = rasterio.transform.array_bounds(600, 600, transform)
    moved, *size = calculate_default_transform(crs, "EPSG:32625", 600, 600, *bounds, resolution=30)
    found = {}
    for name, values in bands.items():
        found[name] = np.full(size[::-1], FILL * (name == "QA_PIXEL"), values.dtype)
        place = {"src_transform": transform, "dst_transform": moved, "init_dest_nodata": False}
        reproject(values, found[name], src_crs=crs, dst_crs="EPSG:32625", **place)
    return found, "EPSG:32625", moved


@pytest.mark.parametrize("next_zone", [False, True])
def test_the_rows_of_one_pass_are_joined(serve, valley, tmp_path, next_zone):
    bands, crs, transform, mtl = level2_of(next(sebapp.sample_folder().glob("SIMULATED_*")))
    bands, world = dict(bands), World(tmp_path / "rows")
    for row, lacking in (("066", np.s_[340:]), ("067", np.s_[:320])):
        own = {name: values.copy() for name, values in bands.items()}
        for name, values in own.items():
            values[lacking] = FILL * (name == "QA_PIXEL")
        own, *grid = (
            _in_zone_25(own, crs, transform)
            if next_zone and row == "067"
            else (own, crs, transform)
        )
        world.add_product(name_of(CLEAR_DAY, row), own.items(), *grid, mtl)
    serve(world)
    scene = sebapp.open_scene(sebapp.fetch(valley.place, CLEAR_DAY, size=6, out=tmp_path / "a"))
    for name, band in (("sr_red", "SR_B4"), ("surface_temperature", "ST_B10")):
        same = scene[name].values == bands[band][200:400, 200:400]
        # Turned to another zone and back, some pixels become their neighbours.
        assert same[:140].all() and same[140:].mean() >= (0.7 if next_zone else 1)
    assert not (scene["flags"].values & 1).any()
    assert "same pass's SIMULATED_LC08_L2SP_217067" in scene.attrs["notes"]
    assert "covers the whole area" not in scene.attrs["notes"]


def test_a_later_fetch_adds_only_the_new_dates(online, fetch, tmp_path):
    fetch(*AUGUST, date=None)
    (fetch.out / "mine.txt").write_text("kept")
    before = contents(fetch.out)
    shutil.rmtree(tmp_path / "cache")
    online.log.clear()
    assert fetch(*JULY, date=None).status == 0
    assert days(fetch.out) == ["2021-07-15", CLEAR_DAY, "2021-08-23"]
    assert online.count("20210715_SR") and not online.count("202108.._SR|dem_|cover_")
    changed = {name for name, content in before.items() if contents(fetch.out)[name] != content}
    assert changed == {"weather.csv", "sebapp-manifest.json"}
    season = sebapp.open_season(fetch.out)
    assert season.cloudy_dates == [date(2021, 7, 31)]
    added, fetch.out = fetch.out, tmp_path / "at once"
    fetch(*JULY[:2], *AUGUST[2:], date=None)
    np.testing.assert_array_equal(season.series().et, sebapp.open_season(fetch.out).series().et)
    fetch.out = added
    online.log.clear()
    assert [fetch(*span, date=None).status for span in (JULY, AUGUST)] == [0, 0]
    assert online.log == []


def test_an_addition_that_fails_leaves_the_folder_as_it_was(online, fetch):
    fetch(*AUGUST, date=None)
    before = contents(fetch.out)
    online.fail("archive|power", Answer(b"", 503))
    assert (fetch(*JULY, date=None).status, contents(fetch.out)) == (2, before)
    online.faults.clear()
    (fetch.out / "weather.csv").write_text("the user's own")
    assert "weather.csv is not as it was fetched" in fetch(*JULY, date=None).err
    assert days(fetch.out) == [CLEAR_DAY, "2021-08-23"]


def test_repeating_a_span_that_had_not_ended_gets_what_has_appeared(online, fetch, valley):
    items = valley.items
    try:
        valley.items = [item for item in items if "20210823" not in item["id"]]
        fetch(*AUGUST, date=None)
    finally:
        valley.items = items
    stored = manifest(fetch.out) | {"fetched": "2021-08-25T10:00:00+00:00"}
    (fetch.out / "sebapp-manifest.json").write_text(json.dumps(stored))
    shutil.rmtree(fetch.out.with_name("cache"))
    assert (fetch(*AUGUST, date=None).status, days(fetch.out)) == (0, [CLEAR_DAY, "2021-08-23"])


def test_a_released_folder_takes_more_dates(online, tmp_path):
    out = shutil.copytree(ROOT / "tests/promises/2da24f6/fetched", tmp_path / "fetched")
    asked = manifest(out)["request"]
    sebapp.fetch(asked["place"], size=asked["size"], start="2021-09-02", end="2021-09-30", out=out)
    assert len(sebapp.open_season(out).series()) == 33


def test_each_date_is_announced(online, valley, tmp_path):
    span, seen = fetching.DateRange.checked(None, AUGUST[1], AUGUST[3]), []
    request = fetching.Request.checked(valley.place, 6, None, span)
    fetching.fetch_into(tmp_path / "a", request, True, None, None, lambda *said: seen.append(said))
    assert seen == [(date(2021, 8, 16), 1, 2), (date(2021, 8, 23), 2, 2)]
