"""Tables as people save them give the result of a clean one, or a question."""

from datetime import datetime, time

import openpyxl
import pytest
from pytest import approx

from sebapp.errors import OptionNeeded, SebappError
from sebapp.io.tables.parse import decode
from sebapp.io.weather import READER_OPTIONS, guess_columns, open_weather
from tests.weather.support import (
    HEADER,
    NOON,
    assert_expected,
    has_note,
    hour_values,
    rows,
    station,
    write,
)

LOCAL = "2020-09-15 {:02d}:00"


def opened(tmp_path, lines, encoding="utf-8", **options):
    return open_weather(write(tmp_path / "station.csv", lines, encoding), **options).at(NOON)


def asked(tmp_path, lines, **options):
    with pytest.raises(OptionNeeded, match=r"station\.csv") as question:
        opened(tmp_path, lines, **options)
    assert question.value.question
    return question.value


def test_the_plain_format_needs_no_options(tmp_path):
    path = station(tmp_path / "a.csv", elevation=372, wind_height=3)
    weather = open_weather(path).at(NOON)
    assert_expected(weather)
    assert (weather.elevation, weather.wind_height, weather.notes) == (372, 3, ())
    assert weather.origins["air_temperature"] == "measured"
    assert weather.origins["reference_et_daily"] == "estimated"


def test_what_an_option_says_of_the_station_is_typed_and_not_measured(tmp_path):
    path = station(tmp_path / "a.csv", elevation=372, wind_height=3)
    assert open_weather(path).at(NOON).origins["elevation"] == "measured"
    weather = open_weather(path, elevation=400).at(NOON)
    assert weather.elevation == 400 and "elevation" not in weather.origins
    assert weather.origins["wind_height"] == "measured"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252", "mac_roman"])
@pytest.mark.parametrize("separator", [";", "\t", "|"])
def test_encodings_separators_and_decimal_commas(tmp_path, encoding, separator):
    header = "Data,Temperatura do ar (°C),Umidade relativa (%),Vento (m/s),Radiação solar (W/m2)"
    lines = [line.replace(",", separator).replace(".", ",") for line in [header, *rows()]]
    assert_expected(opened(tmp_path, lines, encoding))


@pytest.mark.parametrize(
    "header",
    [
        "Fecha,Temperatura [ºC],HR [%],Velocidad del viento,Radiación global",
        "TIMESTAMP,AirTC_Avg,RH,WS_ms_Avg,SlrW_Avg",
        "Date Time,AirTemp,RelHum,WindSpeed,SolarRad",
        "when,Ta,UR,u2,Rg",
        "time,Temp (Â°C),Humidity,Wind,Solar (W/mÂ²)",
    ],
)
def test_names_in_three_languages(tmp_path, header):
    assert_expected(opened(tmp_path, [header, *rows()]))


def test_look_alike_columns_are_passed_over(tmp_path):
    decoys = "Soil temp,Temp max,Dew point temp,Wind direction,Wind gust,Net radiation"
    lines = [f"time,{decoys},temp,rh,wind,radiation"]
    lines += rows(change=lambda values: (30, 40, 5, 50, 9, 300, *values))
    assert_expected(opened(tmp_path, lines))


def test_titles_blank_rows_units_row_and_totals(tmp_path):
    body = rows()
    lines = ["Station report,,,,", "Printed,2021-01-05,,,", "", "time,T,RH,Wind,Solar"]
    lines += [",°C,%,m/s,W/m2", *body[:5], ",,,,", "", *body[:4:-1], "Mean,25,57,2,316"]
    assert_expected(opened(tmp_path, lines))


@pytest.mark.parametrize(
    ("columns", "stamp"),
    [
        ("time", "15/09/2020 {:02d}:00"),
        ("time", "9/15/20 {}:00"),
        ("time", "15.09.2020 {:02d}:00:00"),
        ("time", "15-set-2020 {}h00"),
        ("time", '"Sep 15, 2020 {}:00"'),
        ("time", "20200915{:02d}00"),
        ("Date,Time", "2020/09/15,{}00"),
        ("Hora,Data", "{},15/09/2020"),
        ("Año,Mes,Día,Hora", "2020,9,15,{}"),
        ("Year,DOY,Hour,Min", "2020,259,{},0"),
    ],
)
def test_date_spellings(tmp_path, columns, stamp):
    lines = [HEADER.replace("time", columns), *rows(stamp)]
    assert_expected(opened(tmp_path, lines, utc_offset=-3))


def test_twelve_hour_clock_and_hour_24(tmp_path):
    stamps = [f"{datetime(2020, 9, 15, h):%Y-%m-%d %I:%M %p}" for h in range(24)]
    body = [rows(stamp, [h])[0] for h, stamp in enumerate(stamps)] + ["2020-09-15 24:00,9,9,9,0"]
    record = open_weather(write(tmp_path / "a.csv", [HEADER, *body]), utc_offset=-3)
    assert_expected(record.at(NOON))
    assert record.at("2020-09-15T03:00Z").air_temperature == 20
    assert record.at("2020-09-16T03:00Z").air_temperature == 9


def test_hr_is_humidity_in_a_daily_table(tmp_path):
    path = write(tmp_path / "a.csv", ["Fecha;Temp;HR", "2020-09-15;21,5;58", "2020-09-16;22;60"])
    assert guess_columns(path).mapping["relative_humidity"].name == "HR"
    assert open_weather(path).at(NOON).air_temperature_daily == 21.5


def test_other_units(tmp_path):
    def change(values):
        air, humidity, wind, sun = values
        return air * 1.8 + 32, humidity / 100, wind * 3.6, sun / 1000, '"1,013.2"'

    header = "time,temp_F,RH,Wind (km/h),Solar [kW/m2],Pressure"
    weather = opened(tmp_path, [header, *rows(change=change)])
    assert_expected(weather)
    assert weather.pressure == approx(101.32)
    assert has_note(weather, "'Pressure' as air pressure in hPa")


def test_workbook_with_typed_cells(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes on the station"])
    sheet = book.create_sheet("Hours")
    sheet.append(["Date", "Time", *HEADER.split(",")[1:]])
    for hour in range(24):
        air, humidity, *rest = hour_values(hour)
        sheet.append([datetime(2020, 9, 15), time(hour), air, humidity / 100, *rest])
        sheet.cell(hour + 2, 4).number_format = "0%"
    book.save(tmp_path / "a.xlsx")
    assert_expected(open_weather(tmp_path / "a.xlsx", utc_offset=-3).at(NOON))

    book.copy_worksheet(sheet)
    book.save(tmp_path / "b.xlsx")
    with pytest.raises(OptionNeeded) as question:
        open_weather(tmp_path / "b.xlsx", utc_offset=-3)
    assert question.value.choices == ("Hours", "Hours Copy")
    assert_expected(open_weather(tmp_path / "b.xlsx", utc_offset=-3, sheet="Hours").at(NOON))


@pytest.mark.parametrize("clock", [-3, "-3", "−3", "-03:00", "UTC-3", "america/sao paulo"])
def test_the_clock_is_asked_for_and_answered(tmp_path, clock):
    lines = [HEADER, *rows(LOCAL)]
    assert asked(tmp_path, lines).option == "utc_offset"
    assert_expected(opened(tmp_path, lines, utc_offset=clock))


def test_a_clock_in_the_header_is_believed(tmp_path):
    assert_expected(opened(tmp_path, [HEADER.replace("time", "time (GMT-03:00)"), *rows(LOCAL)]))


def test_the_repeated_hour_of_autumn(tmp_path):
    body = [f"2020-11-01 {hour}:00,{air}" for air, hour in enumerate([0, 1, 1, 2])]
    record = open_weather(write(tmp_path / "a.csv", ["time,temp", *body]), utc_offset="US/Pacific")
    assert [record.at(f"2020-11-01T{7 + h:02d}:00Z").air_temperature for h in range(4)] == [
        0,
        1,
        2,
        3,
    ]


def test_ambiguous_day_and_month_is_asked(tmp_path):
    lines = [HEADER, *rows("05/09/2020 {:02d}:00-03:00")]
    assert asked(tmp_path, lines).option == "day_first"
    for answer, day in (("true", "09-05"), (False, "05-09")):
        record = open_weather(tmp_path / "station.csv", day_first=answer)
        assert_expected(record.at(f"2020-{day}T13:30Z"))


def test_ambiguous_decimal_mark_is_asked(tmp_path):
    lines = ["time;temp;pressure [hPa]", *(f"2020-09-15 {h}:00Z;20;1.013" for h in (13, 14))]
    assert asked(tmp_path, lines).option == "decimal"
    assert opened(tmp_path, lines, decimal="comma").pressure == approx(101.3)


@pytest.mark.parametrize(
    ("change", "answer"),
    [
        (lambda v: (v[0] * 1.8 + 32, *v[1:]), "air_temperature:°F"),
        (lambda v: (*v[:3], v[3] * 3.6), "shortwave:kJ/m²"),
        (lambda v: (*v[:3], v[3] * 0.0036), "shortwave:MJ/m²"),
    ],
)
def test_a_doubtful_unit_is_asked(tmp_path, change, answer):
    lines = ["time,temp,rh,wind,rad", *rows(change=change)]
    question = asked(tmp_path, lines)
    assert question.option == "units"
    assert answer in question.choices
    # Beside °F, the wind is no longer taken to be metric.
    answer += ",wind_speed:m/s" * answer.endswith("°F")
    assert_expected(opened(tmp_path, lines, units=answer, stamp="instant"))


def test_a_second_doubtful_unit_keeps_the_first_answer(tmp_path):
    lines = ["time,temp,rad", *rows(change=lambda v: (v[0] * 1.8 + 32, v[3] * 3.6))]
    question = asked(tmp_path, lines, units="air_temperature:°F")
    assert "air_temperature:°F,shortwave:kJ/m²" in question.choices


def test_own_column_names_are_mapped(tmp_path):
    lines = ['stamp,"A, dry",B,C,D', *rows(change=lambda v: (v[0] + 273.15, *v[1:]))]
    assert asked(tmp_path, lines).option == "columns"
    guess = guess_columns(tmp_path / "station.csv")
    assert guess.columns == ("stamp", "A, dry", "B", "C", "D")
    assert list(guess.mapping) == ["time"]
    columns = "air_temperature:A, dry[K],relative_humidity:b,wind_speed:C,shortwave:D[W/m2]"
    assert_expected(opened(tmp_path, lines, columns=columns))
    assert opened(tmp_path, lines, columns={"wind_speed": ("C", "knots")}).wind_speed == approx(
        2.05 * 1852 / 3600
    )


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"utc_ofset": 1}, "Did you mean 'utc_offset'"),
        ({"utc_offset": "America/Sao_Paolo"}, "Did you mean 'America/Sao_Paulo'"),
        ({"utc_offset": "-30"}, "from -12 to 14"),
        ({"latitude": "south"}, "latitude is 'south'.*-90 to 90"),
        ({"latitude": 5}, "Set longitude"),
        ({"stamp": "middle"}, "one of instant"),
        ({"encoding": "klingon"}, "encoding"),
        ({"columns": "air_temprature:T"}, "Did you mean 'air_temperature'"),
        ({"columns": "wind_speed:wind_sped"}, "Did you mean 'wind_speed"),
        ({"units": "wind_speed:kg"}, "not a known unit"),
        ({"latitude": "1;2"}, "2 values for 1"),
    ],
)
def test_mistaken_options_are_named(tmp_path, options, words):
    with pytest.raises(SebappError, match=words):
        open_weather(write(tmp_path / "a.csv", [HEADER, *rows()]), **options)


def test_every_choice_of_every_option_is_accepted():
    for option in READER_OPTIONS.values():
        assert option.help.endswith(".")
        assert len({option.parse(choice) for choice in option.choices}) == len(option.choices)


def test_degrees_minutes_and_seconds(tmp_path):
    plain = open_weather(station(tmp_path / "a.csv", -9.5, -45.25)).at(NOON)
    assert open_weather(station(tmp_path / "b.csv", "9°30' S", "45° 15' 0\" W")).at(NOON) == plain


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "empty"),
        (b"II*\0" + bytes(50), "TIFF"),
        (b"\xd0\xcf\x11\xe0" + bytes(50), "old Excel"),
        (bytes(range(256)), "not text"),
        (b"PK\3\4 cut short", "again"),
        (b"\x89HDF\r\n\x1a\n cut short", "cut short"),
        (HEADER.encode(), "no table"),
        (b"time,temp\n2020-09-15 10:00Z,20\n2020-09-31 11:00Z,21\n", "line 3.*not a date"),
        (b"time,temp\n2020-09-15 10:00Z,20\n2020-09-15 11:00Z,21,5\n", "line 3.*3 cells"),
        (b"time,temp\n" + b"".join(b"2020-09-15,%d\n" % air for air in range(9)), "same time"),
        (b"time,temp\n2020-01-01,1\n2020-02-01,2\n2020-03-01,3\n", "monthly"),
    ],
)
def test_broken_files_are_refused_by_name(tmp_path, content, words):
    (tmp_path / "bad.csv").write_bytes(content)
    with pytest.raises(SebappError, match=rf"bad\.csv.*{words}"):
        open_weather(tmp_path / "bad.csv")


def test_a_missing_file_and_an_oversized_one(tmp_path, monkeypatch):
    with pytest.raises(SebappError, match=r"gone\.csv"):
        open_weather(tmp_path / "gone.csv")
    monkeypatch.setattr(decode, "MAX_TABLE_BYTES", 100)
    with pytest.raises(SebappError, match="over the limit"):
        open_weather(station(tmp_path / "a.csv"))


def test_a_line_cut_short_is_not_misread(tmp_path):
    path = tmp_path / "a.csv"
    path.write_text(
        "\n".join([HEADER, *rows(hours=range(11)), "2020-09-15T11:00-03:00,2"]), "utf-8"
    )
    weather = open_weather(path).at(NOON)
    assert weather.air_temperature == 25
    assert has_note(weather, "middle of line 13")


def test_bad_cells_are_bridged_and_reported(tmp_path):
    body = rows()
    body[10] = "2020-09-15T10:00-03:00,sensor fault,850,-9999,866"
    weather = opened(tmp_path, [HEADER, *body])
    assert_expected(weather)
    assert has_note(weather, "'sensor fault' on line 12")
    assert has_note(weather, "850 on line 12")
