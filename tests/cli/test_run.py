import json
import shutil
import subprocess
import sys

import numpy as np
import pytest
import rasterio
import xarray as xr

import sebapp
from sebapp.batch import results
from sebapp.export import save_settings
from sebapp.sample import simulate
from tests.support import ROOT, real


def read(path):
    with rasterio.open(path) as file:
        return file.read(1)


def stamps(folder):
    return {p: p.stat().st_mtime_ns for p in folder.rglob("*") if p.is_file()}


def model_of(season, number=0, **options):
    scene = sebapp.open_scene(season.scenes[number], **options)
    return sebapp.EnergyBalance(scene, sebapp.open_weather(season.station).at(scene))


@pytest.fixture
def run(command, season, tmp_path):
    def first_scene(*words):
        weather = "--weather", season.station
        return command("run", season.scenes[0], *weather, "--out", tmp_path / "out", *words)

    return first_scene


@pytest.fixture
def folder(season, tmp_path):
    return tmp_path / "out" / season.scenes[0].name


def test_run_writes_et_the_fluxes_and_a_record(run, folder, season):
    done = run("--preset", "laipelt2020", "--set", "c_s=105", "--set", "wind_speed=3.5")
    assert done.status == 0
    assert "Note: This scene is simulated" in done.err
    names = {"et24", "rn", "g", "h", "le", "rn24", "ef"}
    assert {path.name for path in folder.iterdir()} == {"run.json", *(f"{n}.tif" for n in names)}
    assert list(folder.parent.iterdir()) == [folder]
    model = model_of(season).copy(preset="laipelt2020", c_s=105, wind_speed=3.5)
    np.testing.assert_array_equal(read(folder / "et24.tif"), model.layer("et24"))
    rn, g, h, le = (read(folder / f"{name}.tif") for name in ("rn", "g", "h", "le"))
    np.testing.assert_allclose(g + h + le, rn, atol=1e-3)
    record = json.loads((folder / "run.json").read_text())
    assert (record["format_version"], record["sebapp_version"]) == (1, sebapp.__version__)
    assert (record["settings"]["c_s"], record["weather"]["wind_speed"]) == (105, 3.5)
    assert record["summary"] == model.summary()


def test_safer_as_netcdf_in_megajoules(run, folder):
    assert run("--set", "model=safer", "--format", "netcdf", "--mj").status == 0
    with xr.open_dataset(folder / "layers.nc") as file:
        assert file.le24.units == "MJ/m²/day"
        np.testing.assert_allclose(file.le24, 2.45 * file.et24, rtol=1e-5)


def test_a_real_scene_with_its_station_and_reader_options(command, tmp_path):
    scene = real("scenes/l8-pre-mendoza")
    words = "run", scene, "--weather", scene / "INTA.csv", "--out", tmp_path, "--layers", "et24"
    asked = command(*words)
    assert asked.status == 2
    assert "--set utc_offset=" in asked.err
    options = "utc_offset=-3", "latitude=-33.005", "longitude=-68.865", "elevation=927"
    assert command(*words, *(f"--set={option}" for option in options)).status == 0
    (path,) = tmp_path.glob("*/et24.tif")
    assert 2.5 < np.nanmean(read(path)) < 5.5


def test_saved_settings_and_a_run_json_repeat_the_result(command, season, tmp_path):
    x, y = (sebapp.open_scene(season.scenes[0])[axis].values for axis in "xy")
    model = model_of(season, bounds=(x[5], y[-9], x[-7], y[3]), dem=season.folder / "dem.tif")
    model.update(air_temperature=29.1, cold_ndvi=7, hot_anchor=None, k_t=0.9)
    path = save_settings(model, tmp_path / "app.toml")
    name = season.scenes[0].name
    for out, words in {
        "a": ["--settings", path],
        "b": [season.scenes[0], "--settings", path],
        "c": ["--settings", tmp_path / "a" / name / "run.json"],
    }.items():
        assert command("run", *words, "--out", tmp_path / out, "--layers", "et24").status == 0
        np.testing.assert_array_equal(read(tmp_path / out / name / "et24.tif"), model.layer("et24"))

    other = "run", season.scenes[1], "--settings", path, "--out", tmp_path / "d"
    refused = command(*other)
    assert refused.status == 2
    assert "another scene" in refused.err
    done = command(*other, "--weather", season.station)
    assert done.status == 0
    assert "another scene" not in done.err
    record = json.loads(next(tmp_path.glob("d/*/run.json")).read_text())
    assert record["settings"]["k_t"] == 0.9
    assert record["weather"]["air_temperature"] == model_of(season, 1).weather.air_temperature


def test_finished_work_is_skipped_and_only_what_is_missing_is_added(run, folder):
    run("--layers", "et24,g")
    before = stamps(folder)
    again = run("--layers", "et24")
    assert (again.status, stamps(folder)) == (0, before)
    assert "skipped" in again.out
    (folder / "g.tif").unlink()
    assert "wrote g.tif, h.tif" in run("--layers", "et24,g,h").out
    assert stamps(folder)[folder / "et24.tif"] == before[folder / "et24.tif"]
    assert "skipped" in run("--layers", "h,et24").out


def test_other_settings_replace_results_only_when_asked(run, folder):
    run("--layers", "et24,h")
    (folder / "notes.txt").write_text("mine")
    before, old = stamps(folder), read(folder / "et24.tif")
    refused = run("--layers", "et24", "--set", "c_s=130")
    assert (refused.status, stamps(folder)) == (2, before)
    assert "differ in c_s" in refused.err
    assert run("--layers", "et24", "--set", "c_s=130", "--overwrite").status == 0
    assert np.nanmean(read(folder / "et24.tif")) < np.nanmean(old)
    assert sorted(path.name for path in folder.iterdir()) == ["et24.tif", "notes.txt", "run.json"]


@pytest.mark.parametrize("name", ["et24.tif", "run.json"])
def test_a_file_that_no_record_vouches_for_is_kept(run, folder, name):
    folder.mkdir(parents=True)
    (folder / name).write_text("mine")
    assert f"{name} exists already" in run().err
    assert [path.read_text() for path in folder.iterdir()] == ["mine"]


def test_two_scenes_of_one_name_never_replace_each_other(run, season, tmp_path):
    (namesake,) = simulate(tmp_path / "other", 160, seed=2)
    done = run(namesake, "--layers", "et24", "--overwrite")
    assert done.status == 2
    assert "another scene of the same name" in done.err


def test_a_batch_goes_on_past_bad_scenes_and_resumes(command, season, tmp_path):
    scenes = shutil.copytree(season.folder, tmp_path / "scenes")
    band = next((scenes / season.scenes[1].name).glob("*_B5.TIF"))
    whole = band.read_bytes()
    band.write_bytes(whole[:3000])
    words = "--weather", season.station, "--out", tmp_path / "out", "--layers", "et24"
    done = command("run", tmp_path / "[nowhere]", scenes, *words)
    assert done.status == 2
    assert "5 scenes: 2 failed, 3 written" in done.out
    assert f"{band.name} is cut short" in done.err
    assert "[nowhere] does not exist" in done.err
    band.write_bytes(whole)
    resumed = command("run", scenes, *words)
    assert resumed.status == 0
    assert "4 scenes: 3 skipped, 1 written" in resumed.out


def test_precision_is_recorded_and_compared_on_resuming(run, folder, season):
    words = "--layers", "et24,h", "--precision"
    assert run(*words, "et24=0.25").status == 0
    assert json.loads((folder / "run.json").read_text())["output"]["precision"] == {"et24": 0.25}
    model = model_of(season)
    np.testing.assert_array_equal(read(folder / "et24.tif"), np.round(model.layer("et24") * 4) / 4)
    np.testing.assert_array_equal(read(folder / "h.tif"), model.layer("h"))
    assert "skipped" in run(*words, "et24=0.25").out
    assert "differ in the precision" in run(*words, "0.25").err
    assert "differ in the precision" in run("--layers", "et24").err


def test_a_run_in_its_own_process_imports_neither_the_page_nor_a_cluster(season, tmp_path):
    words = "run", season.scenes[0], "--weather", season.station, "--out", tmp_path
    program = sys.executable, "-X", "importtime", "-m", "sebapp", *words
    done = subprocess.run(program, capture_output=True, text=True, cwd=ROOT, check=True)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "xarray" in imported
    assert not imported & {"panel", "datashader", "matplotlib", "distributed"}


def test_a_fault_of_the_program_is_reported_and_the_batch_goes_on(run, season, monkeypatch):
    checksum = results.checksum
    first = season.scenes[0].name
    monkeypatch.setattr(results, "checksum", lambda s: checksum(s) // (s.scene_id != first))
    done = run(season.scenes[1], "--layers", "et24")
    assert done.status == 1
    assert "ZeroDivisionError" in done.err
    assert "1 failed, 1 written" in done.out


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--set", "cs=110"], "Did you mean 'c_s'"),
        (["--set", "c_s"], "not NAME=VALUE"),
        (["--set", "c_s=lots"], "cannot be 'lots'"),
        (["--set", "air_temperature=300"], "°C"),
        (["--set", "utc_ofset=3"], "Did you mean 'utc_offset'"),
        (["--set", "lst_method=usgs"], "Level-2"),
        (["--layers", "et"], "no layer named 'et'"),
        (["--layers", "et24", "--mj"], "cannot be given in"),
        (["--format", "png"], "no format named"),
        (["--preset", "nobody"], "no preset named"),
        (["--bounds", "-1,-1,1,1"], "misses the scene"),
        (["--dem", "nowhere.tif"], "nowhere.tif does not exist"),
        (["--settings", "nowhere.toml"], "nowhere.toml does not exist"),
        (["--out", __file__], "is a file"),
        (["--scheduler", ""], "No dask scheduler"),
    ],
)
def test_a_users_error_is_one_message_and_status_2(run, tmp_path, words, message):
    done = run(*words)
    assert (done.status, done.out, done.err.count("\n")) == (2, "", 1)
    assert message in done.err
    assert stamps(tmp_path) == {}


def test_results_from_before_a_setting_existed_still_resume(command, season, tmp_path):
    words = "run", season.scenes[0], "--weather", season.station, "--out", tmp_path
    assert command(*words, "--layers", "et24").status == 0
    (path,) = tmp_path.glob("*/run.json")
    record, released = json.loads(path.read_text("utf-8")), ROOT / "tests/export/version1/run.json"
    known = json.loads(released.read_text("utf-8"))["settings"]
    assert len(known) < len(record["settings"])
    record["settings"] = {name: record["settings"][name] for name in known}
    path.write_text(json.dumps(record), "utf-8")
    written = path.with_name("et24.tif").stat().st_mtime_ns
    assert command(*words, "--layers", "et24").status == 0
    assert path.with_name("et24.tif").stat().st_mtime_ns == written
    assert "differ in hot_kc" in command(*words, "--layers", "et24", "--set", "hot_kc=0.1").err
