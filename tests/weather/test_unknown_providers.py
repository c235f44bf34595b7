"""Real files of providers that were new, against values read from their rows by other means."""

import re

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from pytest import approx

from sebapp import open_tower, open_weather
from sebapp.errors import OptionNeeded
from tests.support import real
from tests.weather.support import assert_digits, has_note, unit_of

SWISS = {"columns": "air_temperature:6,relative_humidity:13", "stamp": "end"}
# File, options, UTC time, and fields to the last digit given.
OPENS = [
    ("davis_weatherlink.txt", {"utc_offset": 1, "day_first": True}, "2021-02-12T12:00",
     {"air_temperature": "7.4", "wind_speed": "4.92", "relative_humidity": "94", "pressure": None}),
    ("meteofrance_hourly.csv", {}, "2024-06-15T12:30",
     {"shortwave": "261", "wind_height": "10", "pressure": "98.8"}),
    ("india_daily_sunshine_hours.csv", {"latitude": 13.08, "longitude": 77.58, "elevation": 930},
     "2017-07-10T05:00",
     {"reference_et_daily": "4.91", "tall_reference_et_daily": "6.1", "shortwave_daily": "244"}),
    ("ghcn_daily.csv", {}, "2018-07-01T16:00", {"air_temperature_daily": "27.8"}),
    ("station_place_columns.txt", {"utc_offset": -6}, "2022-05-10T17:00", {"elevation": "350"}),
    ("amsterdam.epw", {}, "1995-01-15T10:30",
     {"air_temperature": "8.2", "shortwave": "50", "wind_speed": "4.6", "elevation": "-2"}),
    ("ACNM1301.WTH", {}, "2013-07-09T18:00",
     {"shortwave_daily": "348.4", "air_temperature_daily": "25.0", "elevation": "1348"}),
    ("pcse.csv", {}, "2004-07-01T10:00", {"shortwave_daily": "230.0", "elevation": "7"}),
    ("meteoswiss_codes.txt", SWISS, "1990-07-01T09:10",
     {"air_temperature": "15.6", "shortwave": "560", "wind_speed": "4.7"}),
    ("jma_shift_jis.csv", {"columns": "air_temperature:#2"}, "2016-07-01T02:00",
     {"air_temperature_daily": "25.6"}),
]  # fmt: skip


def file(name):
    return real(f"more-user-files/{name}")


def warnings_of(found):
    return [remark.id for remark in found.remarks if remark.serious]


@pytest.mark.parametrize(("name", "options", "time", "expected"), OPENS, ids=[o[0] for o in OPENS])
def test_right_values(name, options, time, expected):
    assert_digits(open_weather(file(name), **options).at(time), expected)


def test_what_must_be_said():
    assert warnings_of(open_weather(file("amsterdam.epw")).at("1995-01-15T10:30"))
    placed = open_weather(file("station_place_columns.txt"), utc_offset=-6).at("2022-05-10T17:00")
    assert placed.reference_et_daily and warnings_of(placed) == ["unit_assumed"]
    assert unit_of(open_weather(file("pcse.csv")), "vapour_pressure") == "kPa"
    assert open_weather(file("ghcn_daily.csv")).columns.mapping["wind_speed"] == ("AWND", "mph")
    india = open_weather(file(OPENS[2][0]), **OPENS[2][1]).at(OPENS[2][2])
    assert india.origins["shortwave_daily"] == "estimated" and has_note(india, "Ångström")
    with pytest.raises(OptionNeeded, match="its rows are weekly"):
        open_weather(file("ndawn_weekly.csv"), latitude=46.9, longitude=-98.7)
    with pytest.raises(OptionNeeded, match=r"(?s)平均気温.*read as cp932.*2016/7/1 \| 25.6"):
        open_weather(file("jma_shift_jis.csv"))


def test_dates_that_a_spreadsheet_wrote_as_decimals(tmp_path):
    text = re.sub(r"(?m)^(\d{8}),", r"\1.0,", file("pcse.csv").read_text())
    assert "20040701.0," in text
    (tmp_path / "saved.csv").write_text(text)
    weather = open_weather(tmp_path / "saved.csv").at("2004-07-01T10:00")
    assert_digits(weather, {"shortwave_daily": "230.0"})


@pytest.mark.parametrize("error", ["#N/A", "#DIV/0!", "#¡REF!"])
def test_a_row_that_starts_with_an_error_is_no_comment(tmp_path, error):
    rows = f"{error},2020-06-01 12:00,20\n2,2020-06-01 13:00,22\n#3,2020-06-01 13:30,40\n"
    text = f"record,time,air_temperature [°C]\n{rows}{error},2020-06-01 14:00,24\n"
    (tmp_path / "saved.csv").write_text(text, "utf-8")
    record = open_weather(tmp_path / "saved.csv", utc_offset=0)
    assert [record.at(f"2020-06-01T{h}:30").air_temperature for h in (12, 13)] == approx([21, 23])


def test_flags_under_any_suffix_and_the_filled_rival():
    path, clock = file("openeddy_tower.csv"), {"utc_offset": 1, "stamp": "end"}
    table, tower = pd.read_csv(path, skiprows=[1], na_values=-9999), open_tower(path, **clock)
    good = table.LE.where((table.qc_LE_forGF != 2) & (table.qc_LE_SSITC != 2))
    np.testing.assert_allclose(tower.record["le"], good)
    assert np.isnan(tower.daily().et24["2023-07-26"]) and has_note(tower, "not 'LE_f'")
    filled = open_tower(path, **clock, columns="le:LE_f")
    assert filled.daily().et24["2023-07-26"] == approx(2.22, abs=0.005)


def test_a_legend_overrules_the_names():
    tower = open_tower(file("tower_with_legend.txt"))
    assert "air_temperature" not in tower.record and warnings_of(tower) == ["legend_by_place"]
    row = tower.record.loc["2009-05-28T08:30Z"]
    assert (row.rn, row.g, row.h) == (-15.1, -7.71, 6.3)


def test_the_calibrated_signal_is_read_and_the_raw_one_named():
    with pytest.raises(OptionNeeded, match="SM50_1_Avg_ETa' or 'SM50_2_Avg_ETa") as asked:
        open_tower(file("lysimeter.csv"))
    assert len(asked.value.questions) == 1
    tower = open_tower(file("lysimeter.csv"), columns="le:SM50_1_Avg_ETa[mm/day]")
    day = tower.daily().loc["2022-07-10"]
    assert (day.rn24, day.et24) == (approx(196.3, abs=0.05), approx(8.77, abs=0.005))
    assert has_note(tower, "not 'Q7_Rn_Avg'")


def test_cf_names_in_a_header():
    found = open_tower(file("tower_long_names.csv"), day_first=True).at("2018-06-06T10:00Z")
    assert [found[name] for name in ("h", "le", "rn")] == approx([233.2, 91.3, 644.1], abs=0.05)


def test_the_year_is_asked_for():
    with pytest.raises(OptionNeeded, match="no year") as asked:
        open_tower(file("tower_no_year.csv"))
    assert asked.value.option == "year"
    tower = open_tower(file("tower_no_year.csv"), year=1998, utc_offset=1)
    assert tower.record.rn.isna().all() and tower.record.h["1997-12-31T23:30Z"] == -11.77


def test_a_site_s_netcdf():
    tower = open_tower(file("arm_tower.nc"))
    with xr.open_dataset(file("arm_tower.nc")) as data:
        assert (tower.latitude, tower.elevation) == approx((float(data.lat), float(data.alt)))
        noon = data.sel(time="2019-06-01T18:00")
        found = tower.at("2019-06-01T18:00Z")
        assert found["rn"] == approx(float(noon.net_radiation))
        assert found["le"] == approx(-float(noon.latent_heat_flux))  # ARM counts it downwards
