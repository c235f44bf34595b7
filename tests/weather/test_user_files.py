"""Real files that were once misread, against values read from them by other means."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from sebapp.errors import OptionNeeded
from sebapp.io.weather import open_weather
from tests.support import real
from tests.weather.support import assert_digits, has_note, unit_of

DAVIS = {"latitude": 38.536, "longitude": -121.776, "elevation": 18}
CHILE = {"latitude": -33.39, "longitude": -70.79}
# CIMIS's rows are means of the hour before: 83.5 °F belongs at 10:30 PST, and 86.5 °F at 11:30.
FRESNO = {"air_temperature": "28.7", "shortwave": "766"}

# File, options, UTC time, and fields to the last digit given.
OPENS = [
    ("visualcrossing_a.csv", {}, "2022-05-10T12:00",
     {"air_temperature_daily": "13.1", "shortwave_daily": "196.5"}),
    ("visualcrossing_b.csv", {"latitude": 53.35, "longitude": -6.26}, "2021-01-02T12:00",
     {"air_temperature_daily": "0.4", "shortwave_daily": "14.8", "reference_et_daily": None}),
    ("earthengine_era5land_layout.csv", {}, "2013-10-06T10:30",
     {"air_temperature": "16.93", "relative_humidity": "66", "shortwave": "461.6",
      "wind_height": "10"}),
    ("era5_timeseries_a.csv", {}, "2010-01-02T02:20",
     {"air_temperature": "20.24", "relative_humidity": "69", "shortwave": "567.6",
      "pressure": "96.83", "wind_speed": None}),
    ("cimis_hourly.csv", {}, "2022-10-01T18:34", {**FRESNO, "pressure": None}),
    ("cimis_hourly_metric_layout.csv", {}, "2022-10-01T18:34", FRESNO),
    ("cimis_hourly.csv", {"stamp": "instant"}, "2022-10-01T18:34", {"air_temperature": "27.8"}),
    ("cimis_daily_6.csv", DAVIS, "2010-07-01T18:00", {"reference_et_daily": "6.35"}),
    ("cimis_daily_6.csv", {**DAVIS, "units": "air_temperature:°F,shortwave:langley"},
     "2010-07-01T18:00", {"reference_et_daily": "6.35", "tall_reference_et_daily": "7.89"}),
    ("agromet_chile_kmh.csv", {**CHILE, "units": "wind_speed:km/h"}, "2021-01-13T15:00",
     {"reference_et_daily": "7.94"}),
    ("dwd_10min_solar.txt", {"latitude": 49.77, "longitude": 9.96}, "2020-07-01T10:10",
     {"shortwave": "840", "shortwave_daily": "336"}),
    ("hoboware.csv", {}, "2017-01-14T19:00",
     {"air_temperature": "-0.45", "relative_humidity": "78.3"}),
    ("geosphere_daily_jcm2.csv", {"units": "shortwave:J/cm²"}, "2020-07-01T10:00",
     {"shortwave_daily": "270.3", "air_temperature_daily": "22.8"}),
    ("knmi_hourly.txt", {}, "2000-06-19T10:30",
     {"air_temperature": "29.65", "shortwave": "831", "wind_speed": "5.0", "pressure": None}),
    ("nsrdb_psm4.csv", {}, "2023-07-02T17:30",
     {"air_temperature": "29.0", "shortwave": "907", "elevation": "2168"}),
    ("ecowitt.csv", {"utc_offset": 2}, "2025-07-10T11:00",
     {"air_temperature": "28.7", "shortwave": "684.1"}),
    ("siar_aranjuez.csv", {}, "2010-07-15T10:00", {"reference_et_daily": "6.24"}),
    ("kansas_mesonet_daily.csv", {}, "2018-07-10T17:00", {"shortwave_daily": "354.9"}),
    ("oklahoma_mesonet_daily.csv", {}, "2010-07-20T17:00", {"shortwave_daily": "335.1"}),
    ("gridmet.csv", {}, "2012-07-10T17:00",
     {"tall_reference_et_daily": "11.79", "wind_height": "10", "shortwave_daily": "318.9"}),
    ("coagmet_daily.csv", {}, "2020-07-01T17:00",
     {"reference_et_daily": "7.3", "tall_reference_et_daily": "9.9"}),
    ("openmeteo_old_names.csv", {"utc_offset": -8}, "2022-06-30T18:30",
     {"relative_humidity": "23.5", "shortwave": "949"}),
]  # fmt: skip

# File, date, and that day's row in standard units.
DAYS = [
    ("siar_aranjuez.csv", "2010-07-15", {"wind_speed": 0.92}),
    ("kansas_mesonet_daily.csv", "2018-07-10", {"wind_speed": 1.33, "relative_humidity": 50.9}),
    ("oklahoma_mesonet_daily.csv", "2010-07-20", {"wind_speed": 3.63, "minimum_humidity": 49.5}),
    ("gridmet.csv", "2012-07-10",
     {"minimum_temperature": 21.67, "maximum_temperature": 36.4, "wind_speed": 3.89}),
    ("coagmet_daily.csv", "2020-07-01", {"wind_speed": 214.7 / 86.4, "maximum_humidity": 91.1}),
    ("unb_station.xlsx", "2019-09-28", {"wind_speed": 1.4}),
]  # fmt: skip


def user_file(name):
    return real(f"user-files/{name}")


@pytest.mark.parametrize(("file", "options", "time", "expected"), OPENS, ids=[r[0] for r in OPENS])
def test_right_values(file, options, time, expected):
    weather = open_weather(user_file(file), **options).at(time)
    assert_digits(weather, expected)
    assert not has_note(weather, "Check ") and not has_note(weather, "solar noon")


@pytest.mark.parametrize(("file", "date", "expected"), DAYS, ids=[row[0] for row in DAYS])
def test_daily_rows(file, date, expected):
    row = open_weather(user_file(file))._stations[0].days.loc[date]
    assert dict(row[list(expected)]) == approx(expected, abs=0.006)


def test_cimis_vapour_pressure_is_humidity():
    weather = open_weather(user_file("cimis_hourly.csv")).at("2022-10-01T18:34Z")
    saturation = 0.6108 * np.exp(17.27 / (1 + 237.3 / weather.air_temperature))
    assert saturation * weather.relative_humidity / 100 == approx(1.35, abs=0.05)


def test_wind_is_the_hypotenuse_of_its_components():
    path = user_file("era5_timeseries_layout.csv")
    row = pd.read_csv(path, index_col=0).loc["2013-10-17 11:00:00"]
    weather = open_weather(path).at("2013-10-17T11:00Z")
    assert (weather.wind_speed, weather.wind_height) == approx((np.hypot(row.u10, row.v10), 10))


def test_wind_for_turbines_is_only_offered():
    weather = open_weather(user_file("era5_timeseries_a.csv")).at("2010-01-02T02:20Z")
    assert has_note(weather, "unused columns ('u100', 'v100'")


def test_era5_lands_running_total_gives_the_hourly_band(tmp_path):
    table = pd.read_csv(user_file("earthengine_era5land_layout.csv"))
    table.drop(columns="surface_solar_radiation_downwards_hourly").to_csv(tmp_path / "a.csv")
    weather = open_weather(tmp_path / "a.csv").at("2013-10-06T10:30Z")
    assert_digits(weather, {"shortwave": "461.6", "shortwave_daily": "136.9"})


@pytest.mark.parametrize(
    ("file", "proposal"),
    [("agromet_chile_kmh.csv", "wind_speed:km/h"), ("geosphere_daily_jcm2.csv", "shortwave:J/cm²")],
)
def test_a_unit_that_nothing_proves_is_asked(file, proposal):
    with pytest.raises(OptionNeeded) as asked:
        open_weather(user_file(file))
    assert [question.proposal for question in asked.value.questions] == [proposal]


def test_a_file_with_no_units_at_all_is_read_by_its_own_reference_et():
    record = open_weather(user_file("cimis_daily_6.csv"))
    units = [unit_of(record, q) for q in ("air_temperature", "wind_speed", "shortwave")]
    assert units == ["°F", "mph", "langley"]


def test_agrimets_own_download_is_read_as_its_plain_table():
    zone = {"utc_offset": "America/Los_Angeles"}
    own = open_weather(user_file("agrimet_layout.txt"), **zone).at("2015-07-02T18:30Z")
    plain = open_weather(real("weather/agrimet/FALN_Agrimet_hourly_raw_2015.csv"), **zone)
    assert own == plain.at("2015-07-02T18:30Z")
    assert None not in (own.air_temperature, own.relative_humidity, own.wind_speed, own.shortwave)


def test_impossible_wind_is_missing_and_counted():
    record = open_weather(user_file("unb_station.xlsx"), latitude=-15.9, longitude=-47.9)
    assert has_note(record.at("2019-09-28T13:00Z"), "3 of the values of 'Vento med (m/s)'")
    assert record.daily().reference_et_daily.notna().tolist() == [True] * 5 + [False] * 3


@pytest.mark.parametrize(
    ("file", "longitude", "offset"),
    [
        ("scenes/l8-pre-mendoza/INTA.csv", -68.86, "-3"),
        ("scenes/l7-pre-talca/apples.csv", -71.39, "-3"),
        ("user-files/agrimet_layout.txt", -118.77, "-7"),
        ("user-files/reddyproc_CH-DAV.csv", 9.86, "1"),
        ("user-files/monsoon90_upward_negative.txt", -110.05, "-7"),
    ],
)
def test_the_clock_that_fits_the_sun_is_proposed(file, longitude, offset):
    with pytest.raises(OptionNeeded) as asked:
        open_weather(real(file), latitude=0, longitude=longitude)
    assert (asked.value.option, asked.value.proposal) == ("utc_offset", offset)
