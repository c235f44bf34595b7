"""From a place and a date to a folder, and from that to a map."""

import json
import shutil
import zipfile
from datetime import date

import numpy as np
import pandas as pd
import pyproj
import pytest
import rasterio

import sebapp
from sebapp import credits
from sebapp.balance import snapshot
from sebapp.export.figure import draw
from tests.online.servers import Answer, weather_at
from tests.online.valley import CLEAR_DAY, name_of
from tests.online.world import read

MIDDLE = np.s_[200:400, 200:400]


def manifest(folder):
    return json.loads((folder / "sebapp-manifest.json").read_text("utf-8"))


def days(folder):
    return [scene["date"] for scene in manifest(folder)["scenes"].values()]


def test_the_bands_are_the_stores_own_pixels(online, fetch, valley):
    assert fetch().status == 0
    name = name_of(CLEAR_DAY)  # and not the same day's next row, which covers half
    files = sorted((fetch.out / name).glob("*.TIF"))
    assert len(files) == 14
    for path in files:
        values, crs, transform = read(path)
        source, source_crs, corner = read(valley.folder / name / path.name)
        np.testing.assert_array_equal(values, source[MIDDLE])
        assert (crs, transform.c, transform.f) == (source_crs, corner.c + 6000, corner.f - 6000)
    listed = manifest(fetch.out)
    assert listed["format_version"] == 1
    on_disk = {p.relative_to(fetch.out).as_posix() for p in fetch.out.rglob("*") if p.is_file()}
    assert on_disk == {*listed["files"], "sebapp-manifest.json"}
    assert all(file["sources"][0].startswith(online.url) for file in listed["files"].values())


def test_run_needs_no_option_and_no_network_wherever_the_folder_goes(
    online, fetch, command, tmp_path, monkeypatch, valley
):
    fetch()
    moved = shutil.move(fetch.out, tmp_path / "moved here")
    shutil.rmtree(tmp_path / "cache")
    monkeypatch.setenv("SEBAPP_OFFLINE", "1")
    online.log.clear()
    done = command("run", moved, "--out", tmp_path / "results", "--layers", "et24")
    assert (done.status, online.log) == (0, [])
    (result,) = (tmp_path / "results").glob("*/et24.tif")

    # The same from the store's own files, cropped and given their companions by hand.
    x, y = valley.middle
    scene = sebapp.open_scene(
        valley.folder / name_of(CLEAR_DAY), (x - 3000, y - 3000, x + 3000, y + 3000),
        moved / "dem.tif", landcover=moved / "landcover.tif", legend="worldcover",
    )  # fmt: skip
    weather = sebapp.open_weather(moved / "weather.csv").at(scene)
    expected = sebapp.EnergyBalance(scene, weather).layer("et24").values
    assert np.isfinite(expected).mean() > 0.9
    np.testing.assert_array_equal(read(result)[0], expected)
    np.testing.assert_array_equal(
        sebapp.EnergyBalance(sebapp.open_scene(moved)).layer("et24"), expected
    )


def test_the_ground_is_the_simulations_own_across_two_tiles(online, fetch):
    fetch()
    scene = sebapp.open_scene(fetch.out)
    assert len(manifest(fetch.out)["files"]["dem.tif"]["sources"]) == 2
    true = read(sebapp.sample_folder() / "dem.tif")[0][MIDDLE]
    assert np.abs(scene.elevation.values - true).max() < 2
    sample = sebapp.open_scene(
        next(sebapp.sample_folder().glob("SIM*")),
        landcover=sebapp.sample_folder() / "landcover.tif",
    )
    assert (scene.landcover.values == sample.landcover.values[MIDDLE]).mean() > 0.98
    assert "cover_2021" in manifest(fetch.out)["files"]["landcover.tif"]["sources"][0]


def test_a_dem_tile_that_the_catalogue_lacks_leaves_no_hole_in_et(online, fetch):
    def without_the_west(_, usual):
        items = [item for item in usual.content["features"] if item["id"] != "dem_0"]
        return Answer(usual.content | {"features": items})

    online.fail("search", without_the_west)
    fetch()
    seb = sebapp.EnergyBalance(sebapp.open_scene(fetch.out))
    assert 0.5 < seb.scene.elevation.isnull().mean() < 0.8
    np.testing.assert_array_equal(
        seb.layer("et24").isnull(), seb.copy(terrain=False).layer("et24").isnull()
    )
    assert "Where the DEM has no value" in " ".join(seb.summary()["warnings"])


def test_a_common_name_is_found_in_its_country(online, command, valley):
    rows = [
        {"name": "Santa Maria", "country": "Peru", "latitude": n, "longitude": 0} for n in range(40)
    ]
    latitude, longitude = valley.place
    rows.append(rows[0] | {"country": "Brazil", "latitude": latitude, "longitude": longitude})

    def best_then_by_country(asked, _):
        country = asked.query["name"].partition(", ")[2]
        best = rows[: int(asked.query["count"])]
        return Answer({"results": [row for row in best if country in row["country"]]})

    online.fail("names", best_then_by_country)
    words = "--size", 2, "--from", CLEAR_DAY, "--to", CLEAR_DAY, "--list"
    assert CLEAR_DAY in command("fetch", "--place", "Santa Maria, Brazil", *words).out
    said = command("fetch", "--place", "Santa Maria", *words).err
    assert (said.count("Santa Maria, Peru"), "and 31 more" in said) == (10, True)


@pytest.mark.parametrize("credit", [credits.OPEN_METEO, credits.POWER], ids=["meteo", "power"])
def test_either_services_weather_is_read_on_its_own_clock(online, fetch, valley, credit):
    if credit == credits.POWER:
        online.fail("archive", lambda _, usual: usual._replace(status=503))
    done = fetch()
    assert credit in done.out
    assert ("from NASA POWER instead" in done.err) == (credit == credits.POWER)
    seb = sebapp.EnergyBalance(sebapp.open_scene(fetch.out))
    air, humidity, pressure, wind, sun, _ = weather_at(
        pd.Timestamp(seb.scene.time), valley.place[1]
    )
    weather = seb.weather
    assert weather.air_temperature == pytest.approx(air, abs=0.1)  # half an hour is 0.7 °C
    assert weather.relative_humidity == pytest.approx(humidity, abs=0.4)
    assert weather.shortwave == pytest.approx(sun, abs=10)  # and 60 W/m²
    assert weather.shortwave_daily == pytest.approx(880 / np.pi, abs=2)
    assert (weather.wind_speed, weather.wind_height) == (pytest.approx(wind, abs=0.03), 10)
    assert weather.pressure == pytest.approx(pressure)
    assert weather.notes == (credit, "Wind is at 10 m, by its column's name.")


def test_every_export_carries_the_credits(online, fetch, command, tmp_path):
    fetch()
    seb = sebapp.EnergyBalance(sebapp.open_scene(fetch.out))
    sebapp.export_layers(seb, tmp_path / "layers", ["et24"])
    sebapp.export_layers(seb, tmp_path / "layers.nc", ["et24"], format="netcdf")
    sebapp.export_summary(seb, tmp_path / "summary.csv")
    sebapp.save_settings(seb, tmp_path / "settings.toml")
    zones = command("zones", fetch.out, "--zones", fetch.out / "landcover.tif", "--out",
                    tmp_path / "zones.csv")  # fmt: skip
    assert "Cropland" in zones.out, zones.err
    with rasterio.open(tmp_path / "layers" / "et24.tif") as layer:
        assert credits.OPEN_METEO in layer.tags()["credit"]
        assert credits.COPERNICUS_DEM in layer.tags()["credit"]
    for name in ("layers.nc", "summary.csv", "settings.toml", "zones.csv"):
        assert b"Weather data by Open-Meteo.com" in (tmp_path / name).read_bytes(), name
    assert "Weather data by Open-Meteo.com" in draw(snapshot(seb), "et24").get_supxlabel()
    assert credits.OPEN_METEO in sebapp.as_python(seb)
    assert "non-commercial" in credits.OPEN_METEO


@pytest.mark.parametrize(
    ("asked", "got", "said"),
    [
        ("2021-08-14", "2021-08-16", "no scene of 2021-08-14. This is the nearest clear scene"),
        ("2021-07-29", "2021-07-15", "14 days earlier"),  # the 31st has its one cloud just here
        ("2021-07-31", "2021-07-15", "shows only 0 % of the area clear"),
        ("2021-08-08", "2021-08-16", "has no thermal band"),
        ("2021-08-24", "2021-08-16", "8 days earlier"),  # the 23rd covers only a part
        ("2021-08-23", "2021-08-23", "covers the whole area: this one covers 70 %"),
        ("2021-09-01", "2021-09-01", "cloud or snow hides 50 %"),
    ],
)
def test_the_choice_of_a_date_is_said_and_stays_with_the_scene(online, fetch, asked, got, said):
    done = fetch(date=asked)
    assert (done.status, days(fetch.out)) == (0, [got])
    assert said in done.err
    assert said in sebapp.open_scene(fetch.out).attrs["notes"]


def test_a_span_gives_a_folder_for_season_and_for_run(online, fetch, command, tmp_path):
    online.page = 2
    done = fetch("--from", "2021-07-01", "--to", "2021-09-20", date=None)
    assert days(fetch.out) == ["2021-07-15", "2021-08-16", "2021-08-23", "2021-09-01", "2021-09-17"]
    assert "under 20 % clear: 2021-07-31" in done.err
    summed = command("season", fetch.out, "--out", tmp_path / "sums", "--start", "2021-07-01",
                     "--end", "2021-09-20")  # fmt: skip
    assert summed.status == 0, summed.err
    series = pd.read_csv(tmp_path / "sums" / "series.csv")
    assert (len(series), series.et.isna().sum()) == (82, 0)
    assert credits.OPEN_METEO in series.credit[0]
    own = sebapp.open_season(fetch.out).series(start="2021-07-01", end="2021-09-20")
    np.testing.assert_allclose(own.et, series.et, rtol=1e-6)
    ran = command("run", fetch.out, "--out", tmp_path / "each", "--layers", "et24")
    assert "5 scenes: 5 written" in ran.out


def test_listing_reads_only_quality_bands_and_writes_nothing(online, fetch, valley):
    listed = fetch("--list")
    assert [line.split()[::5] for line in listed.out.splitlines()[1:3]] == [
        ["2021-07-15", "100%"],
        ["2021-07-31", "0%"],
    ]
    assert not fetch.out.exists()
    assert online.count("store") == online.count("QA_PIXEL")
    with pytest.warns(UserWarning, match="no thermal band"):
        table = sebapp.list_scenes(valley.place, size=6, start=date(2021, 8, 1), end="2021-09-01")
    assert table.covered.to_dict() == {
        date(2021, 8, 16): 1,
        date(2021, 8, 23): 0.7,
        date(2021, 9, 1): 1,
    }
    assert table.clear.to_list() == pytest.approx([1, 0.7, 0.5], abs=0.01)


def test_a_box_is_fetched_as_run_would_crop_it(online, valley, tmp_path):
    latitude, longitude = valley.place
    box = longitude - 0.03, latitude - 0.02, longitude + 0.03, latitude + 0.04
    scene = sebapp.open_scene(sebapp.fetch(date=CLEAR_DAY, bounds=box, out=tmp_path / "b"))
    cropped = sebapp.open_scene(valley.folder / name_of(CLEAR_DAY), box)
    for name in ("flags", "sr_red", "x", "y"):
        np.testing.assert_array_equal(scene[name], cropped[name])


def test_a_square_over_the_scenes_edge_is_filled_and_said(online, valley, tmp_path):
    to_degrees = pyproj.Transformer.from_crs(read(sebapp.sample_folder() / "dem.tif")[1], 4326)
    edge = to_degrees.transform(valley.middle[0] - 7500, valley.middle[1])
    with pytest.warns(UserWarning, match="this one covers 75 %"):
        scene = sebapp.open_scene(sebapp.fetch(edge, "2021-07-15", size=6, out=tmp_path / "a"))
    is_fill = scene["flags"].values & 1 == 1
    assert is_fill.shape == (200, 200)
    assert (is_fill[:, :50].all(), is_fill[:, 50:].any()) == (True, False)


def test_the_users_own_files_and_settings_win(online, fetch, command, tmp_path):
    fetch(date="2021-09-17")
    station, dem = sebapp.sample_season() / "station.csv", sebapp.sample_folder() / "dem.tif"
    command("run", fetch.out, "--weather", station, "--dem", dem, "--out", tmp_path / "r")
    text = next((tmp_path / "r").glob("*/run.json")).read_text()
    assert "Open-Meteo" not in text
    assert "WorldDEM" not in text
    assert "WorldCover project" in text
    sebapp.save_settings(sebapp.EnergyBalance(c_s=100), tmp_path / "other.toml")
    done = command("run", fetch.out, "--settings", tmp_path / "other.toml", "--out", tmp_path / "s")
    record = json.loads(next((tmp_path / "s").glob("*/run.json")).read_text())
    assert (done.status, record["settings"]["c_s"], record["weather"]["wind_height"]) == (
        0,
        100,
        10,
    )


def test_a_zipped_folder_and_one_of_its_bands_open_as_the_folder(online, fetch, tmp_path):
    fetch()
    with zipfile.ZipFile(tmp_path / "sent.zip", "w") as bundle:
        for path in fetch.out.rglob("*"):
            bundle.write(path, path.relative_to(tmp_path))
    paths = fetch.out, tmp_path / "sent.zip", next(fetch.out.glob("*/*_SR_B4.TIF"))
    first, *others = (sebapp.EnergyBalance(sebapp.open_scene(p)).layer("et24") for p in paths)
    for other in others:
        np.testing.assert_array_equal(other, first)


def test_a_folder_is_never_overwritten(online, fetch):
    fetch.out.mkdir()
    assert fetch().status == 0
    online.log.clear()
    assert (fetch().status, online.log) == (0, [])
    other = fetch("--size", 5, date="2021-09-17")
    assert (other.status, days(fetch.out)) == (2, [CLEAR_DAY])
    assert "Give a new folder" in other.err
    (fetch.out / "dem.tif").unlink()
    assert "lost some of its files" in fetch().err
    assert "dem.tif was fetched with this scene" in sebapp.open_scene(fetch.out).attrs["notes"]


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (lambda text: text.replace('"format_version": 1', '"format_version": 2'), "Upgrade"),
        (lambda text: text[:200], "is damaged"),
        (lambda text: text.replace('"notes": []', '"notes": [1]'), "is damaged"),
    ],
)
def test_a_manifest_that_cannot_be_read_is_refused(online, fetch, change, said):
    fetch()
    path = fetch.out / "sebapp-manifest.json"
    path.write_text(change(path.read_text("utf-8")), "utf-8")
    with pytest.raises(sebapp.SebappError, match=said):
        sebapp.open_scene(fetch.out)


def test_a_year_of_power_comes_in_pieces_and_is_whole(online, fetch):
    online.fail("archive", lambda _, usual: usual._replace(status=400))
    assert fetch("--from", "2020-07-21", "--to", "2021-07-20", date=None).status == 0
    daily = sebapp.open_weather(fetch.out).daily().loc["2020-07-21":"2021-07-20"]
    assert (online.count("power"), daily.reference_et_daily.count()) == (4, 365)


@pytest.mark.parametrize("service", ["Open-Meteo", "NASA POWER"])
def test_a_year_of_rain_and_the_temperature_s_uncertainty_come_too(online, fetch, service):
    if service == "NASA POWER":
        online.fail("archive", lambda _, usual: usual._replace(status=400))
    fetch()
    seb = sebapp.EnergyBalance(sebapp.open_scene(fetch.out), preset="recommended")
    past = pd.date_range(end=pd.Timestamp(CLEAR_DAY) - pd.Timedelta(days=1), periods=365)
    assert seb.weather.past_rain == pytest.approx(6.0 * (past.day == 1))
    assert seb.weather.past_reference_et[-1] == pytest.approx(seb.weather.reference_et_daily, 0.02)
    assert "land cover and rain" in seb.summary()["measured_error"]["basis"]
    for limit, is_flagged in ((2, True), (2.5, False)):  # the store's ST_QA is 2.1 K
        counts = seb.copy(lst_uncertainty_limit=limit).summary()["quality"]
        assert ("Uncertain USGS temperature" in counts) == is_flagged


def test_a_manifest_of_version_1_opens(tmp_path):
    sample = next(sebapp.sample_folder().glob("SIMULATED_*"))
    shutil.copytree(sample, tmp_path / "product")
    shutil.copy(sample.parent / "station.csv", tmp_path / "weather.csv")
    (tmp_path / "sebapp-manifest.json").write_text(
        """{"format_version": 1, "sebapp_version": "0.1.0", "fetched": "2026-12-21T03:41:38+00:00",
        "request": {"place": [-9.2, -40.35], "size": 18.0, "date": "2021-08-16"},
        "scenes": {"product": {"item": "a", "date": "2021-08-16", "covered": 1.0, "clear": 0.99,
        "notes": ["On the scene."]}}, "notes": ["On the folder."],
        "files": {"weather.csv": {"sources": [], "sha256": ""}}}"""
    )
    seb = sebapp.EnergyBalance(sebapp.open_scene(tmp_path))
    assert seb.weather == sebapp.EnergyBalance().weather
    assert {"On the scene.", "On the folder."} <= set(seb.summary()["warnings"])
