"""What the table readers say and ask is data, whose sentences are the public notes."""

import json
import pickle

import pytest

from sebapp import credits
from sebapp.errors import OptionNeeded
from sebapp.export.saved import Saved, weather_table
from sebapp.io.towers import open_tower
from sebapp.io.weather import open_weather
from sebapp.io.weather.station import is_simulated
from sebapp.remarks import credit_in, texts
from sebapp.sample import open_sample
from tests.weather.support import HEADER, NOON, rows, station, write


def by_id(holder):
    assert tuple(texts(holder.remarks)) == holder.notes
    assert {remark.level for remark in holder.remarks} == {"note"}
    json.dumps([remark.to_dict() for remark in holder.remarks], allow_nan=False)
    return {remark.id: remark for remark in holder.remarks}


def test_a_column_s_name_is_an_argument_and_may_hold_braces(tmp_path):
    header = HEADER.replace("air_temperature [°C]", "Temp {0}")
    found = by_id(open_weather(write(tmp_path / "a.csv", [header, *rows()])).at(NOON))
    assert "'Temp {0}' as air temperature in °C" in found["units_assumed"].text
    assert found["wind_height_assumed"].arguments == {"height": 2}


def test_a_remark_on_one_of_several_stations_keeps_its_id_and_can_be_dated(tmp_path):
    files = station(tmp_path / "{a}.csv"), station(tmp_path / "b.csv", latitude=-9.5)
    found = by_id(open_weather(files).at(NOON))
    dated = found["wind_height_assumed"].about("15 Sep")
    assert dated.text.startswith(("15 Sep: {a}.csv: Wind was", "15 Sep: b.csv: Wind was"))


def test_a_provider_s_credit_reaches_exports(tmp_path):
    lines = ["time,temperature_2m (°C)", *(f"2020-09-15T{h:02d}:00,{20 + h}" for h in range(24))]
    weather = open_weather(write(tmp_path / "a.csv", lines), utc_offset=0).at(NOON)
    assert credit_in(by_id(weather).values()) == {"credit": credits.OPEN_METEO}


def test_a_tower_s_remarks_have_ids(tmp_path):
    lines = ["time,LE [W/m²]", *(f"2020-09-15T{h:02d}:00Z,{10 * h}" for h in range(24))]
    tower = open_tower(write(tmp_path / "a.csv", ["# simulated: yes", *lines]))
    assert {"simulated_tower", "quantity_missing"} <= by_id(tower).keys()


def test_simulated_weather_is_still_so_when_saved_and_loaded():
    table = weather_table(open_sample()[1])
    assert is_simulated(Saved.from_tables({"weather": table}, "a.toml").weather)
    del table["notes"]
    assert not is_simulated(Saved.from_tables({"weather": table}, "a.toml").weather)


def test_a_question_keeps_its_cause_apart_from_the_remedy_even_between_processes(tmp_path):
    body = rows(change=lambda values: (values[0] * 1.8 + 32, *values[1:]))
    path = write(tmp_path / "a.csv", [HEADER.replace(" [°C]", ""), *body])
    with pytest.raises(OptionNeeded) as asked:
        open_weather(path, units="wind_speed:m/s")
    question = pickle.loads(pickle.dumps(asked.value))
    assert str(question) == str(asked.value)
    assert str(question).startswith(f"{question.cause} Set units to air_temperature:UNIT")
    assert question.proposal.removeprefix(question.prefix) == "°F"
