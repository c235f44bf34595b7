"""A corrected mapping is saved with the settings, and used on the next file."""

import tomllib

import pytest
from pytest import approx

import sebapp
from sebapp.errors import OptionNeeded, SebappError
from sebapp.io.weather import open_weather
from tests.weather.support import NOON, assert_expected, has_note, rows, write

ANSWERS = {
    "columns": {"air_temperature": ("A, dry (x)", "°F"), "relative_humidity": "B", "pressure": ""},
    "units": "wind_speed:km/h",
    "utc_offset": -3,
    "day_first": False,
}


def table(path, day, header='stamp,"A, dry (x)",B,wind,solar'):
    body = rows(
        f"09/{day}/2020 {{}}:00", change=lambda v: (v[0] * 1.8 + 32, v[1], v[2] * 3.6, v[3])
    )
    return write(path, [header, *body])


@pytest.fixture
def saved(tmp_path):
    record = open_weather(table(tmp_path / "first.csv", 15), latitude=-9, longitude=-45, **ANSWERS)
    seb = sebapp.EnergyBalance(weather=record.at(NOON))
    return sebapp.save_settings(seb, tmp_path / "settings.toml")


def test_the_next_file_opens_with_no_question(saved, tmp_path):
    with pytest.raises(OptionNeeded):
        open_weather(table(tmp_path / "next.csv", 10))
    weather = open_weather(tmp_path / "next.csv", mapping=saved).at("2020-09-10T13:30Z")
    assert_expected(weather)
    assert has_note(weather, "The saved mapping was used")
    assert weather.reference_et_daily is None  # the first station's place did not come along


def test_it_outlives_loading_and_saving_again(saved, tmp_path):
    again = sebapp.save_settings(sebapp.load_settings(saved), tmp_path / "again.toml")
    first, second = (tomllib.loads(path.read_text("utf-8"))["mapping"] for path in (saved, again))
    assert first == second and first["units"] == "wind_speed:km/h"


def test_an_option_overrules_it_and_other_columns_do_not_get_it(saved, tmp_path):
    path = table(tmp_path / "next.csv", 15)
    weather = open_weather(path, mapping=saved, units="wind_speed:knots").at(NOON)
    assert weather.wind_speed == approx(2.05 * 1.852, rel=1e-4)
    other = write(tmp_path / "other.csv", ["time,temp,rh,wind,solar", *rows()])
    weather = open_weather(other, mapping=saved).at(NOON)
    assert_expected(weather)
    assert has_note(weather, "was not used")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("mapping = 3", "table"),
        ("[mapping]\nunit = 'x'", "Did you mean 'units'"),
        ("[mapping]\nheader = 1", "list of column names"),
        ("[mapping]\nstamp = 'late'", "one of instant"),
    ],
)
def test_a_damaged_mapping_is_refused(tmp_path, text, words):
    path = write(tmp_path / "settings.toml", [text])
    for load in (sebapp.load_settings, lambda path: open_weather("a.csv", mapping=path)):
        with pytest.raises(SebappError, match=rf"settings\.toml.*{words}"):
            load(path)
