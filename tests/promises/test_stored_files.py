"""What each release wrote still opens, and gives the ET that it gave. See `make_files*.py`."""

import json
import shutil
from pathlib import Path
from urllib.parse import parse_qsl

import numpy as np
import pytest
import rasterio

import sebapp
from sebapp.balance import snapshot
from sebapp.cli import main
from sebapp.lessons import Experiment, read_lesson
from sebapp.models.settings import SETTINGS
from sebapp.models.spec.released import FIRST_FIT
from sebapp.ui.app.address import read_link
from sebapp.ui.state.store import Store
from tests.promises.make_files import BOX, probes
from tests.promises.make_files_2da24f6 import OVERPASS, TOWER, findings, odd_table, study_words

FILES = Path(__file__).with_name("c1b80ce")
SECOND = Path(__file__).with_name("2da24f6")
SCENE = "SIMULATED_LC08_L1TP_20210816"
CLOSE = 1e-4  # mm; processors round exp and log differently
each_release = pytest.mark.parametrize("files", [FILES, SECOND], ids=lambda files: files.name)


def given_by(files):
    return json.loads((files / "expected.json").read_text("utf-8"))


def assert_same_et(seb, case, files=FILES):
    found, expected = probes(seb), given_by(files)[case]
    assert found["count"] == expected["count"]
    assert found["mean"] == pytest.approx(expected["mean"], abs=CLOSE / 10)
    assert found["pixels"] == pytest.approx(expected["pixels"], abs=CLOSE)


@each_release
def test_settings(files):
    assert_same_et(sebapp.load_settings(files / "settings.toml"), "settings", files)


@each_release
def test_settings_on_a_scene_with_a_dem(files):
    hilly = sebapp.open_scene(
        sebapp.sample_folder() / SCENE, dem=sebapp.sample_folder() / "dem.tif"
    )
    seb = sebapp.load_settings(files / "settings.toml", hilly)
    assert_same_et(seb, "settings with a DEM", files)


def test_the_tower_fitted_model_s_settings_on_a_scene_with_land_cover():
    folder = sebapp.sample_folder()
    scene = sebapp.open_scene(folder / SCENE, landcover=folder / "landcover.tif")
    seb = sebapp.load_settings(SECOND / "settings.toml", scene)
    assert (seb.model, seb.empirical_scale) == ("empirical", 0.93)
    assert_same_et(seb, "settings with land cover", SECOND)


def test_a_saved_mapping_reads_the_next_table(tmp_path):
    (tmp_path / "next.csv").write_text(odd_table(8), "utf-8")
    record = sebapp.open_weather(tmp_path / "next.csv", mapping=SECOND / "mapping.toml")
    weather, expected = record.at(OVERPASS), given_by(SECOND)["mapping"]
    assert {name: getattr(weather, name) for name in expected} == pytest.approx(expected)


@pytest.mark.parametrize("day", ["20210816", "20210823", "20210901"])
def test_a_fetched_scene_opens_with_its_weather_and_ground(day):
    name = f"SIMULATED_LC08_L2SP_217066_{day}"
    scene = sebapp.open_scene(SECOND / "fetched" / name)
    assert {"elevation", "landcover"} <= scene.keys()
    assert ("cloud or snow hides 78 %" in scene.attrs["notes"]) == (day == "20210901")
    assert_same_et(sebapp.EnergyBalance(scene, model="empirical", **FIRST_FIT), name, SECOND)


def test_a_fetched_folder_is_still_that_fetch_s_own(tmp_path, monkeypatch):
    monkeypatch.setenv("SEBAPP_OFFLINE", "1")
    out = shutil.copytree(SECOND / "fetched", tmp_path / "fetched")
    with pytest.warns(UserWarning, match="cloud or snow hides 78 %") as said:
        sebapp.fetch(TOWER, size=1.5, start="2021-08-16", end="2021-09-01", out=out)
    assert len(said) == 1
    assert len(sebapp.open_season(out).scenes) == 3


@pytest.mark.parametrize(
    ("study", "kept", "said"),
    [("season", 3, "2021-09-01: Only 22% of the scene is clear"), ("validate", 1, "no pair for")],
)
def test_an_interrupted_study_resumes(tmp_path, capsys, study, kept, said):
    out = shutil.copytree(SECOND / study, tmp_path / "out")
    weights = (f"--set={name}={str(values)[1:-1]}" for name, values in FIRST_FIT.items())
    with pytest.raises(SystemExit) as ending:
        main(list(map(str, [*study_words(study, SECOND, tmp_path), *weights, "--out", out])))
    printed = capsys.readouterr()
    assert not ending.value.code, printed.err
    assert f"an earlier run had done {kept} of the scenes" in printed.out
    assert said in printed.err
    assert findings(study, out) == pytest.approx(given_by(SECOND)[study], rel=1e-5, nan_ok=True)


def test_scenes_of_the_first_fit_are_not_mixed_into_a_season_of_the_present_one(tmp_path):
    begun, fresh = shutil.copytree(SECOND / "season", tmp_path / "begun"), tmp_path / "fresh"
    for out in (begun, fresh):
        with pytest.raises(SystemExit):
            main(list(map(str, [*study_words("season", SECOND, tmp_path), "--out", out])))
    np.testing.assert_array_equal(findings("season", begun), findings("season", fresh))


def test_a_run_s_record():
    found = sebapp.load_settings(FILES / "results" / SCENE / "run.json").layer("et24")
    with rasterio.open(FILES / "results" / SCENE / "et24.tif") as written:
        np.testing.assert_allclose(found, written.read(1), rtol=0, atol=CLOSE)


def test_lines_of_python():
    names = {}
    exec((FILES / "copy_as_python.txt").read_text("utf-8"), names)
    assert_same_et(names["seb"], "python")


def test_a_link():
    store = Store(sebapp.EnergyBalance())
    read_link(store, dict(parse_qsl((FILES / "link.txt").read_text("utf-8").strip("?\n"))))
    assert (store.layer, store.message) == ("h", "")
    assert_same_et(store.balance, "link")


def test_a_lesson():
    run = snapshot(sebapp.EnergyBalance())
    steps = read_lesson(FILES / "lesson.toml").steps
    for step, expected in zip(steps, given_by(FILES)["lesson"], strict=True):
        outcome = Experiment(step, run).outcome()
        assert outcome.numbers == pytest.approx(expected, abs=CLOSE)
        assert outcome.holds


def test_a_folder_of_results_resumes_though_it_lacks_newer_settings(tmp_path, capsys):
    out = shutil.copytree(FILES / "results", tmp_path / "out")
    recorded = json.loads((out / SCENE / "run.json").read_text("utf-8"))["settings"]
    assert "c_rad" in SETTINGS.keys() - recorded.keys()
    old = (out / SCENE / "et24.tif").read_bytes()

    def run(*more):
        inputs = sebapp.sample_folder() / SCENE, "--weather", sebapp.sample_folder() / "station.csv"
        words = "--bounds", ",".join(map(str, BOX)), "--set", "model=ssebi", "--out", out
        with pytest.raises(SystemExit):
            main(list(map(str, ["run", *inputs, *words, *more])))
        return "".join(capsys.readouterr())

    assert "skipped, finished already" in run("--layers", "et24")
    assert "differ in c_rad" in run("--layers", "et24", "--set", "c_rad=true")
    assert "wrote ef.tif\n" in run("--layers", "et24,ef")
    assert (out / SCENE / "et24.tif").read_bytes() == old
