import re

import numpy as np
import pandas as pd
import pytest
import rasterio

from sebapp.analysis.validation import validate
from sebapp.analysis.zones import zonal_statistics
from sebapp.cli import main
from tests.support import real


@pytest.fixture
def command(capsys):
    def run(*words, status=0):
        with pytest.raises(SystemExit) as stop:
            main(list(map(str, words)))
        printed = capsys.readouterr()
        assert stop.value.code == status, printed.err
        return printed

    return run


@pytest.fixture
def inputs(folder):
    return folder, "--weather", folder / "station.csv"


def test_validate_writes_what_python_gives(command, inputs, folder, season, tower, tmp_path):
    words = "validate", *inputs, "--tower", folder / "tower.csv", "--set", "c_s=100"
    words += "--reanalysis", folder / "station.csv", "--rank", "weather", "--out", tmp_path
    printed = command(*words)
    scores = pd.read_csv(tmp_path / "scores.csv")
    expected = validate(season.replace(c_s=100), tower).scores()
    assert scores.rmse.tolist() == pytest.approx(expected.rmse.tolist()) and scores.simulated.all()
    assert pd.read_csv(tmp_path / "ranking.csv").rmse.tolist() == pytest.approx(
        [scores.rmse[0]] * 2
    )
    assert (pd.read_csv(tmp_path / "weather.csv").rmse == 0).all()
    assert "Scores (simulated)" in printed.out
    assert "exists already" in command(*words, status=2).err


def test_mead_s_questions_name_the_tower_s_option(command):
    mead = real("scenes/l7-pre-mead")
    words = ["validate", mead, "--weather", mead / "ETrdata.csv", "--set", "stamp=overpass"]
    words += ["--tower", mead / "mead2.csv"]
    assert "Add --tower-set units=" in command(*words, status=2).err
    for answer in ("units=le:mm/day", "latitude=41.1649", "longitude=-96.4701"):
        words += ["--tower-set", answer]
    printed = command(*words)
    assert re.search(r"2001-08-13 .* 4\.77", printed.out) and "simulated" not in printed.out
    assert "Too few pairs" in printed.err and "2001-06-10: no pair for et24" in printed.err


def test_a_fit_prints_options_that_another_command_takes(command, inputs, folder):
    tower = "--tower", folder / "tower.csv"
    applied = command("fit", "c_s", *inputs, *tower).out.splitlines()[0].split()[2:]
    assert applied[:3] == ["--set", "daily_method=de_bruin", "--set"]
    scores = command("validate", *inputs, *tower, *applied).out
    assert abs(float(re.search(r"rn24 +False +6 +(\S+)", scores)[1])) < 3


def test_zones_of_the_sample(command, balance, tmp_path):
    words = "zones", "--zones", "sureal", "--set", "model=safer", "--mj"
    assert "Irrigated crops" in command(*words, "--out", tmp_path / "table.csv").out
    expected = zonal_statistics(balance.copy(model="safer"), "sureal").rn24_mean * 0.0864
    written = pd.read_csv(tmp_path / "table.csv")["rn24_mean [MJ/m²/day]"]
    assert written.tolist() == pytest.approx(expected.tolist())


def test_season_writes_maps_and_tables_that_agree(command, inputs, folder, tower, tmp_path):
    point = f"--point={tower.longitude},{tower.latitude}"
    span = "--start", "2021-09-01", "--end", "2021-09-30", "--max-gap", "16"
    printed = command(
        "season", *inputs, *span, "--zones", folder / "landcover.tif", point, "--out", tmp_path
    )
    assert "2021-09" in printed.out and "Savanna formation" in printed.out
    with rasterio.open(tmp_path / "season_et.tif") as file:
        et = file.read(1, masked=True)
        (x,), (y,) = rasterio.warp.transform(
            "EPSG:4326", file.crs, [tower.longitude], [tower.latitude]
        )
        at_tower = et[file.index(x, y)]
    assert pd.read_csv(tmp_path / "series.csv").et.sum() == pytest.approx(at_tower, 1e-5)
    assert pd.read_csv(tmp_path / "zones.csv").water_m3.sum() == pytest.approx(0.9 * et.sum(), 1e-4)


def test_season_s_maps_are_python_s_and_can_be_rounded(command, inputs, season, tmp_path):
    command("season", *inputs, "--out", tmp_path / "exact")
    command("season", *inputs, "--out", tmp_path / "round", "--precision", "0.5")
    expected = season.et(by="month")
    for name, values in (("exact", expected.et), ("round", (expected.et * 2).round() / 2)):
        with rasterio.open(tmp_path / name / "season_et.tif") as file:
            np.testing.assert_array_equal(file.read(), values)
            assert file.tags().get("precision") == {"exact": None, "round": "0.5"}[name]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["validate"], "No tower was given"),
        (["validate", "--rank", "weather"], "--reanalysis"),
        (["season"], "daily reference ET"),
        (["season", "--point", "here"], "not X,Y"),
        (["season", "--scheduler", "tcp://127.0.0.1:1"], "Add --out"),
        (["season", "--precision", "1"], "Add --out"),
        (["zones"], "No zones"),
        (["fit", "cs"], "Did you mean 'c_s'"),
        (["fit", "albedo"], "--reference"),
    ],
)
def test_a_user_s_error_is_one_line(command, folder, words, message):
    printed = command(*words, folder, status=2)
    assert message in printed.err and printed.err.count("\n") == 1
