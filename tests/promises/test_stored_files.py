"""What c1b80ce wrote still opens, and gives the ET that c1b80ce gave. See `make_files.py`."""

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
from sebapp.ui.app.address import read_link
from sebapp.ui.state.store import Store
from tests.promises.make_files import BOX, probes

FILES = Path(__file__).with_name("c1b80ce")
EXPECTED = json.loads((FILES / "expected.json").read_text("utf-8"))
SCENE = "SIMULATED_LC08_L1TP_20210816"
CLOSE = 1e-4  # mm; processors round exp and log differently


def assert_same_et(seb, case):
    found, expected = probes(seb), EXPECTED[case]
    assert found["count"] == expected["count"]
    assert found["mean"] == pytest.approx(expected["mean"], abs=CLOSE / 10)
    assert found["pixels"] == pytest.approx(expected["pixels"], abs=CLOSE)


def test_settings():
    assert_same_et(sebapp.load_settings(FILES / "settings.toml"), "settings")


def test_settings_on_a_scene_with_a_dem():
    hilly = sebapp.open_scene(
        sebapp.sample_folder() / SCENE, dem=sebapp.sample_folder() / "dem.tif"
    )
    assert_same_et(sebapp.load_settings(FILES / "settings.toml", hilly), "settings with a DEM")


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
    for step, expected in zip(steps, EXPECTED["lesson"], strict=True):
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
