"""Columns and units are chosen by evidence, and what that leaves open is asked."""

import math
import pickle

import pytest
from pytest import approx

from sebapp.errors import OptionNeeded
from sebapp.io.tables.time.guess_utc_offset import near
from sebapp.io.weather import open_weather
from tests.weather.support import (
    HEADER,
    NOON,
    assert_expected,
    has_note,
    hour_values,
    rows,
    unit_of,
    write,
)

LOCAL = "2020-09-15 {:02d}:00"
UCCLE = {"latitude": 50.8, "longitude": 4.35, "elevation": 100}


@pytest.fixture
def read(tmp_path):
    """Opens a day whose columns are `change(air, humidity, wind, sun)`."""

    def opened(header, change=lambda *values: values, body=None, **options):
        lines = [*header.split("\n"), *(body or rows(change=lambda values: change(*values)))]
        return open_weather(write(tmp_path / "station.csv", lines), **options)

    return opened


def questions(read, *arguments, **options):
    with pytest.raises(OptionNeeded) as asked:
        read(*arguments, **options)
    return asked.value.questions


def dew_point(air, humidity):
    log = math.log(humidity / 100) + 17.27 * air / (air + 237.3)
    return round(237.3 * log / (17.27 - log), 2)


@pytest.mark.parametrize(
    ("quantity", "decoy"),
    [
        *(("air_temperature", name) for name in (
            "tempmax", "TEMP2MMIN", "Tx", "dewpoint_temperature_2m", "SOILTMP5AVG", "feelslike",
            "Temp (max)", "Temp_5cm", "T_SONIC", "Indoor Temperature", "9am Temperature",
        )),
        *(("wind_speed", name) for name in (
            "windgust", "WSPD2MMAX", "winddir", "u_component_of_wind_10m", "Vertical wind",
            "WS_SIGMA", "eastward_wind",
        )),
        *(("shortwave", name) for name in ("Rn", "SW_OUT", "Clearsky GHI", "DNI", "Rs_upwell")),
        *(("pressure", name) for name in ("Vap Pres", "sealevelpressure", "ea", "pressure_msl")),
    ],
)  # fmt: skip
def test_a_look_alike_is_never_the_plain_quantity(read, quantity, decoy):
    level = 100 if quantity == "pressure" else 2
    record = read(f"time,longwave,RH,{decoy}", lambda *v: (300 + v[0], v[1], level + v[2]))
    assert quantity not in record.columns.mapping


@pytest.mark.parametrize("axes", ["u10,v10", "U,V", "wind_u,wind_v", "wind east,wind north"])
def test_components_give_the_speed(read, axes):
    record = read(f"time,{axes}", lambda *v: (0.6 * v[2], -0.8 * v[2]))
    assert record.at(NOON).wind_speed == approx(2.05)


def test_uz_is_the_wind_unless_it_is_a_sonics_third_axis(read):
    assert read("time,uz", lambda *v: v[2:3]).at(NOON).wind_speed == approx(2.05)
    assert read("time,T,Ux,Uy,Uz", lambda *v: (v[0], 1, 1, v[2])).at(NOON).wind_speed is None


@pytest.mark.parametrize(
    ("columns", "change"),
    [
        ("wind_u:A,wind_v:B", lambda wind: (-0.6 * wind, 0.8 * wind)),
        ("wind_run:A[km]", lambda wind: (3.6 * wind, 0)),
        ("wind_run:A[miles]", lambda wind: (wind * 3600 / 1609.344, 0)),
        ("wind_speed:B[0.1 m/s]", lambda wind: (0, round(10 * wind))),
    ],
)
def test_other_forms_of_wind_are_mapped_by_hand(read, columns, change):
    header = "time,A,B,wind"
    record = read(header, lambda *v: (*change(v[2]), 5), columns=columns, stamp="instant")
    assert record.at(NOON).wind_speed == approx(2.05)


def test_an_exact_name_beats_a_loose_one_wherever_it_stands(read):
    record = read("time,Temp hut 3,Temp", lambda *v: (v[0] + 6, v[0]))
    assert record.at(NOON).air_temperature == 25.25


def test_a_near_tie_is_a_question_unless_the_columns_agree(read):
    (question,) = questions(read, "time,Temp 1,Temp 2", lambda *v: (v[0] + 6, v[0]))
    assert question.choices[:2] == ("air_temperature:Temp 1", "air_temperature:Temp 2")
    answered = read("time,Temp 1,Temp 2", lambda *v: (v[0] + 6, v[0]), columns=question.choices[1])
    assert answered.at(NOON).air_temperature == 25.25
    alike = read("time,Temp 1,Temp 2", lambda *v: (v[0], v[0] + 0.2)).at(NOON)
    assert alike.air_temperature == 25.25 and has_note(alike, "not 'Temp 2'")


def test_physics_breaks_a_tie(read):
    record = read("time,Temp 1,Temp 2,RH,Dew", lambda t, h, *_: (t + 9, t, h, dew_point(t, h)))
    assert record.at(NOON).air_temperature == 25.25


def test_a_dew_point_above_the_air_is_asked_about_or_left_out(read):
    (question,) = questions(read, "time,Temp,Dew", lambda t, h, *_: (dew_point(t, h), t))
    assert question.option == "columns" and "dew point is above" in str(question)
    weather = read("time,Temp,RH,Dew", lambda t, h, *_: (t, h, t + 4)).at(NOON)
    assert weather.relative_humidity == 59 and has_note(weather, "'Dew' was not read")


def test_swapped_extremes_are_put_right_and_a_mean_outside_them_is_asked_about(read):
    days = ["2019-07-06,12.3,21.5,84,63,2.078,255.4"]
    record = read("date,Tmax,Tmin,RHmax,RHmin,u2,Rs", body=days, **UCCLE)
    assert record.daily().reference_et_daily.iloc[0] == approx(3.88, abs=0.02)  # FAO-56 example 18
    (question,) = questions(read, "date,Tmean,Tmax,Tmin", body=["2019-07-06,30,21.5,12.3"])
    assert "outside the extremes" in str(question)


def test_reference_et_shows_its_own_unit_and_the_winds(read):
    header = "date,Tmax,Tmin,RHmax,RHmin,{},Rs [MJ/m2],ETo"
    inches = read(
        header.format("u2"), body=["2019-07-06,21.5,12.3,84,63,2.078,22.07,0.153"], **UCCLE
    )
    assert unit_of(inches, "reference_et") == "inch"
    # By FAO-56 eq. 6, this dry day has 7.0 mm at 2 m/s, and over 11 at 7.2 m/s.
    dry = ["2019-07-06,34,18,50,15,7.2,27,7.0"]
    for wind in ("u2", "u2 [m/s]"):
        (question,) = questions(read, header.format(wind), body=dry, **UCCLE)
        assert question.proposal == "wind_speed:km/h"


def test_sunshine_above_the_top_of_the_atmosphere_is_asked_about(read):
    winter = [f"2019-01-0{day},3,{170 + day}" for day in range(1, 5)]
    (question,) = questions(read, "date,T,Rs", body=winter, **UCCLE)
    assert "top of the atmosphere" in str(question)
    told = read("date,T,Rs", body=winter, units="shortwave:W/m²", **UCCLE)
    assert has_note(told.at("2019-01-02T12:00Z"), "top of the atmosphere")


def test_a_cold_day_in_fahrenheit_is_caught_by_its_season(read):
    (question,) = questions(read, "date,T", body=["2019-01-05,31", "2019-01-06,35"], **UCCLE)
    assert question.proposal == "air_temperature:°F"


def test_fractions_under_a_percent_sign_are_asked_about(read):
    (question,) = questions(read, "time,T,RH (%)", lambda t, h, *_: (t, h / 100))
    assert question.proposal == "relative_humidity:fraction"


def test_a_providers_column_that_was_converted_is_not_converted_again(read):
    record = read("valid_time,t2m,ssrd", lambda *v: (v[0], v[3]), stamp="instant")
    assert (record.at(NOON).air_temperature, record.at(NOON).shortwave) == approx((25.25, 915.95))


def test_a_column_with_a_colon_in_brackets_can_be_named(read):
    name = "Temp, °C (LGR S/N: 1, LBL: b)"
    header = f'time,"{name.replace("b)", "a)")}","{name}"'
    record = read(header, lambda *v: (v[0] + 5, v[0]), columns=f"air_temperature:{name}")
    assert record.at(NOON).air_temperature == 25.25


def test_tenths_are_not_taken_for_kelvin(read):
    (question,) = questions(read, "time,T", lambda *v: [round(10 * v[0] + 15)])
    assert "air_temperature:0.1 °C" in question.choices


@pytest.mark.parametrize("other", ["Temp (°F)", "Rain (in)", "Gust (mph)", "Gust (km/h)"])
def test_beside_another_system_of_units_wind_is_not_assumed_metric(read, other):
    (question,) = questions(read, f"time,{other},wind", lambda *v: (v[0], v[2]))
    assert question.proposal == f"wind_speed:{'km/h' if 'km' in other else 'mph'}"


def test_a_temperature_takes_the_unit_of_the_others(read):
    def in_fahrenheit(air, humidity, *_):
        return 1.8 * (air - 15) + 32, 1.8 * dew_point(air - 15, humidity) + 32

    weather = read("time,Temp (°F),Dew", in_fahrenheit).at(NOON)
    assert weather.relative_humidity == approx(59, abs=0.1)


def test_sea_level_pressure_on_a_mountain_is_left_out(read):
    weather = read("time,T,Pressure [hPa]", lambda *v: (v[0], 990 + v[0]), elevation=1500).at(NOON)
    assert weather.pressure is None and has_note(weather, "that of sea level")


def test_every_open_question_is_asked_at_once(read):
    body = rows("05/09/2020 {:02d}:00", change=lambda v: (1.8 * v[0] + 32, v[1], v[1] - 20, v[2]))
    asked = questions(read, "time,temp,RH 1,RH 2,wind", body=body)
    assert [q.option for q in asked] == ["day_first", "columns", "units", "units", "utc_offset"]
    options = {"units": "air_temperature:°F,wind_speed:m/s", "columns": "relative_humidity:RH 1"}
    record = read("time,temp,RH 1,RH 2,wind", body=body, day_first=True, utc_offset=-3, **options)
    assert record.at("2020-09-05T13:30Z").air_temperature == approx(25.25)


@pytest.mark.parametrize(
    ("longitude", "offset"), [(-45, "-3"), (2, "0"), (82.5, "5.5"), (178, "12")]
)
def test_the_clock_is_proposed_for_the_place_of_the_scene(read, longitude, offset):
    with pytest.raises(OptionNeeded) as asked:
        read(HEADER, body=rows(LOCAL), stamp="instant")
    assert not asked.value.proposal
    assert near(pickle.loads(pickle.dumps(asked.value)), longitude).proposal == offset


def test_a_clock_with_summer_time_gets_no_single_offset(read):
    body = rows("2020-01-15 {:02d}:00")
    body += [f"2020-07-15 {h:02d}:00,{','.join(map(str, hour_values(h - 1)))}" for h in range(24)]
    (question,) = questions(read, HEADER, body=body, latitude=0, longitude=-45)
    assert not question.proposal and "summer time" in question.question


def test_a_stuck_sensor_costs_its_cells_and_a_dead_one_its_column(read):
    stuck = read("time,T,wind", lambda *v: (v[0], 999 if v[0] > 27 else v[2])).at(NOON)
    assert stuck.wind_speed == approx(2.05) and has_note(stuck, "9 of the values of 'wind'")
    dead = read("time,T,wind [m/s]", lambda *v: (v[0], -40 - v[2])).at(NOON)
    assert dead.wind_speed is None and has_note(dead, "No wind speed was found")


def test_a_missing_quantity_is_said_with_its_cost_and_the_likely_columns(read):
    weather = read("time,temp,rh,anemo,rain,solar", lambda t, h, w, s: (t, h, w, w, s)).at(NOON)
    (note,) = (note for note in weather.notes if note.startswith("No wind"))
    assert "reference ET" in note and "('anemo')" in note


def test_the_read_as_table(read):
    record = read("time,<b>Temp</b> (°C),RH,WS_kmh", lambda t, h, w, _: (t, h / 100, w))
    table = record.read_as.set_index("quantity")
    assert list(table.loc["Wind speed"])[:3] == ["station.csv", "WS_kmh", "kmh"]
    assert (table.clock["Time"], table.unit["Relative humidity"]) == ("UTC-03:00", "fraction")
    assert table.why["Incoming shortwave"].startswith("not found: a clear sky")
    assert "&lt;b&gt;Temp" in record._repr_html_() and "<b>Temp" not in record._repr_html_()


@pytest.mark.parametrize(
    "header",
    [
        ",Temp,Out,Wind,Solar\ntime,Out,Hum,Speed,Rad.",
        "time,T,RH,Wind,Solar\ntime,T,RH,Wind,Solar",
        'time,"Air\ntemperature\n(°C)","RH\n(%)",Wind,Solar',
        "Logged at the farm, every hour, by date\n# time,T,RH,Wind,Solar",
        "time,T,RH,Wind,Solar\nwhen,in the screen,same,cup,roof\n,°C,%,m/s,W/m2",
        "time,°C Air Temperature,% Relative Humidity,m/s Wind Speed,W/m² Solar Radiation",
        "Site,Start date,Lat,Lon,Height\nFarm,2020-01-01,-9,-45,300\ntime,T,RH,Wind,Solar",
    ],
)
def test_the_header_is_found_by_what_it_names(read, header):
    assert_expected(read(header).at(NOON))


@pytest.mark.parametrize(
    "header", ["time,T,Wind,Dir\n,°C,km/h,0-360", ",°C,km/h,deg\ntime,T,Wind,Dir"]
)
def test_a_row_of_units_is_not_lost(read, header):
    assert read(header, lambda *v: (v[0], 3.6 * v[2], 90)).at(NOON).wind_speed == approx(2.05)


@pytest.mark.parametrize(
    ("columns", "stamp"),
    [
        ("time", "2020-259T{:02d}:00"),
        ("date,hour", "2020259,{}"),
        ("time", "20200915{:02d}00.0"),
        ("time", "2.0200915{:02d}00E+11"),
        ("date,datetime", "2020-09-15,2020-09-15 {}:00"),
    ],
)
def test_more_date_spellings(read, columns, stamp):
    record = read(HEADER.replace("time", columns), body=rows(stamp), utc_offset=-3)
    assert_expected(record.at(NOON))


def test_a_day_of_the_year_shows_the_order_of_day_and_month(read):
    body = rows("09/05/2020 {:02d}:00-03:00,249")
    assert_expected(read(HEADER.replace("time", "time,DOY"), body=body).at("2020-09-05T13:30Z"))


def test_a_stamp_that_says_it_is_an_end_is_one(read):
    assert read(HEADER.replace("time", "TIMESTAMP_END")).at(NOON).air_temperature == 25.5
