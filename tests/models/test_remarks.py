"""A remark has one level wherever it is shown."""

import io
import json
import pickle

import pandas as pd
import pytest
import rasterio

import sebapp
from sebapp.analysis.jobs import warnings_in
from sebapp.balance import snapshot
from sebapp.cli import main
from sebapp.remarks import Remark, from_sentences, in_attrs, warning
from sebapp.ui.parts.widgets import remarks

CALM = (
    "The wind is nearly calm, and is raised to 1 m/s at 200 m. Sensible heat is uncertain in such "
    "air."
)
SIMULATED = "This scene is simulated: it shows how the models behave, not how right they are."


@pytest.fixture(scope="module")
def calm():
    seb = sebapp.EnergyBalance()
    seb.weather = seb.weather.replace(wind_speed=0.1)
    return seb


def levels(stored):
    found = {remark["id"]: remark["level"] for remark in stored}
    return found["calm_wind"], found["simulated"]


def test_the_summary_keeps_its_sentences_and_adds_their_levels(calm):
    summary = json.loads(json.dumps(calm.summary()))
    assert {CALM, SIMULATED} <= set(summary["warnings"])
    assert [remark["text"] for remark in summary["remarks"]] == summary["warnings"]
    assert levels(summary["remarks"]) == ("warning", "note")


def test_zones_show_a_warning_as_explore_does(calm):
    table = sebapp.zonal_statistics(calm, sebapp.sample_folder() / "fields.geojson")
    assert {CALM, SIMULATED} <= set(table.attrs["notes"])
    assert levels(table.attrs["remarks"]) == ("warning", "note")
    for found in (in_attrs(table.attrs), snapshot(calm).remarks()):
        assert f'<li class="serious">{CALM}</li>' in remarks(found)
        assert f'<li class="">{SIMULATED}</li>' in remarks(found)


def test_a_season_and_a_validation_keep_the_levels():
    season = sebapp.open_season(wind_speed=0.1)
    assert levels(season.series().attrs["remarks"]) == ("warning", "note")
    found = sebapp.validate(season, sebapp.sample_season() / "tower.csv")
    assert levels(remark.to_dict() for remark in found.remarks) == ("warning", "note")
    assert f"{season.dates[0]}: {CALM}" in found.notes


def test_exports_hold_the_levels(calm, tmp_path):
    sebapp.export_layers(calm, tmp_path / "et24.tif", ["et24"])
    with rasterio.open(tmp_path / "et24.tif") as file:
        assert levels(json.loads(file.tags()["remarks"])) == ("warning", "note")
    sebapp.export_summary(calm, tmp_path / "summary.csv")
    rows = pd.read_csv(io.BytesIO((tmp_path / "summary.csv").read_bytes())).set_index("value")
    assert list(rows.measure[[CALM, SIMULATED]]) == ["warning", "note"]


@pytest.mark.parametrize("command", ["run", "zones"])
def test_commands_tell_notes_from_warnings(command, tmp_path, capsys):
    folder = sebapp.sample_folder()
    inputs = next(folder.glob("SIMULATED_*")), "--weather", folder / "station.csv"
    more = {"run": ("--layers", "et24"), "zones": ("--zones", folder / "fields.geojson")}[command]
    words = command, *inputs, *more, "--set", "wind_speed=0.1", "--out", tmp_path / "out"
    with pytest.raises(SystemExit):
        main(list(map(str, words)))
    said = capsys.readouterr().err.splitlines()
    assert {f"Warning: {CALM}", f"Note: {SIMULATED}"} <= set(said)


def test_braces_in_a_user_s_names_stay_text():
    remark = warning("left_out", "{name} was left out.", name="{a}.csv").about("{b}")
    stored = json.loads(json.dumps(remark.to_dict()))
    for same in (remark, Remark.from_dict(stored), pickle.loads(pickle.dumps(remark))):
        assert same.text == "{b}: {a}.csv was left out."
    assert from_sentences(["Column {0} was not read."])[0].text == "Column {0} was not read."


def test_an_unfinished_study_of_the_release_keeps_its_warnings():
    (doubt,) = warnings_in({"doubts": [CALM]})
    assert (doubt.text, doubt.level) == (CALM, "warning")
