"""Made-up tables of the kinds whose header or dates were not found."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from pytest import approx

import sebapp
from sebapp import open_tower, open_weather
from sebapp.errors import OptionNeeded, SebappError
from tests.weather.support import (
    EXPECTED,
    HEADER,
    NOON,
    assert_expected,
    has_note,
    hour_values,
    rows,
    write,
)

NAMES = HEADER.partition(",")[2]
BY_POSITION = "air_temperature:#2,relative_humidity:#3,wind_speed:#4[m/s],shortwave:#5[W/m²]"


def opened(tmp_path, lines, **options):
    return open_weather(write(tmp_path / "a.txt", lines), **{"utc_offset": -3} | options)


@pytest.mark.parametrize(
    ("names", "stamp"),
    [
        ("time", "20200915:{:02d}00"),
        ("Key", "20200915{:02d}"),
        ("date,Zeit", "2020-09-15,{:02d}:00:00"),
        ("a,b,c,d", "2020,9,15,{}"),
        ("a,b,c", "2020,259,{:02d}00"),
        ("T1,T2,T3,T4", "15,9,2020,{}"),
    ],
)
def test_dates_and_hours_are_found_by_their_values(tmp_path, names, stamp):
    assert_expected(opened(tmp_path, [f"{names},{NAMES}", *rows(stamp)]).at(NOON))


def test_a_row_of_units_may_hold_the_word_date(tmp_path):
    lines = ["Stamp,Temp,RH,Wind,Solar", "date,°C,%,m/s,W/m²", *rows()]
    assert_expected(opened(tmp_path, lines).at(NOON))


@pytest.mark.parametrize(
    "name", ["sknt", "WindKnots", "knots_wind", '"Wind (10 m, knots)"', "wind_kt_mean", "WSkts"]
)
def test_a_unit_may_hide_in_a_name(tmp_path, name):
    body = rows(change=lambda values: [*values[:2], values[2] / 0.514444, values[3]])
    assert_expected(opened(tmp_path, [HEADER.replace("wind_speed [m/s]", name), *body]).at(NOON))


def test_a_table_with_no_header_shows_its_lines_and_takes_positions(tmp_path):
    lines = ["Logger 7", *rows()]
    with pytest.raises(OptionNeeded, match=r"(?s)as they were split.*2  2020-09-15T00.*\| 20.0 \|"):
        opened(tmp_path, lines)
    assert_expected(opened(tmp_path, lines, columns=BY_POSITION).at(NOON))
    positions = {"air_temperature": 2, "relative_humidity": 3, "wind_speed": 4, "shortwave": 5}
    assert_expected(opened(tmp_path, lines, header_row="none", columns=positions).at(NOON))


ODD = ["Zeit;a;b;c;d", "1;2;3;4;5", *(r.replace(",", ";") for r in rows("15~09 {:02d}h"))]
ANSWERS = {"header_row": 2, "date_format": "%d~%m %Hh", "year": 2020}


def test_the_answers_are_asked_for_in_turn_and_saved_with_the_mapping(tmp_path):
    given = {"columns": BY_POSITION}
    for option, answer in ANSWERS.items():
        with pytest.raises(OptionNeeded, match=f"[Ss]et {option}"):
            opened(tmp_path, ODD, **given)
        given[option] = answer
    assert_expected(weather := opened(tmp_path, ODD, **given).at(NOON))
    saved = sebapp.save_settings(sebapp.EnergyBalance(weather=weather), tmp_path / "s.toml")
    again = open_weather(tmp_path / "a.txt", mapping=saved).at(NOON)
    assert_expected(again)
    assert [remark.id for remark in again.remarks if remark.serious] == ["year_from_mapping"]
    assert_expected(
        open_weather(write(tmp_path / "b.csv", [HEADER, *rows()]), mapping=saved).at(NOON)
    )


@pytest.mark.parametrize(
    ("date_format", "stamp"),
    [
        ("YY.MM.DD hh", "20.09.15 {:02d}"),
        ("yyDDDhhmm", "20259{:02d}00"),
        ("%d%m%Y %H", "15092020 {}"),
    ],
)
def test_a_format_of_dates(tmp_path, date_format, stamp):
    assert_expected(
        opened(tmp_path, [f"x,{NAMES}", *rows(stamp)], date_format=date_format).at(NOON)
    )


def test_a_year_that_is_given_turns_with_the_rows(tmp_path):
    lines = ["month,day,Tmean", "12,30,1", "12,31,2", "1,1,3"]
    assert opened(tmp_path, lines, year=2019).at("2020-01-01T15:00").air_temperature_daily == 3


@pytest.mark.parametrize("half_days", [False, True])
def test_aligned_columns_with_names_of_two_rows_and_empty_cells(tmp_path, half_days):
    lines = [
        "                       Air  Soil      Rel  Wind Hi Wind    Solar",
        "      Date     Time   Temp  Temp Humidity Speed   Speed     Rad.",
        "-" * 64,
    ]
    for hour in range(24):
        air, humidity, wind, sun = hour_values(hour)
        clock = f"{hour % 12 or 12}:00 {'ap'[hour // 12]}" if half_days else f"{hour}:00"
        soil = "" if hour % 3 else 31
        lines.append(f"2020-09-15 {clock:>8} {air:6} {soil:>5} {humidity:8} {wind:5} {9:7} {sun:8}")
    assert_expected(opened(tmp_path, lines).at(NOON))


def test_dssat_with_a_column_that_starts_late(tmp_path):
    lines = [
        "*WEATHER DATA : Made up",
        "@ INSI      LAT     LONG  ELEV   TAV   AMP REFHT WNDHT",
        "  ABCD  -22.700  -47.600   546  21.0   7.0   2.0  10.0",
        "@  DATE  SRAD  TMAX  TMIN  RAIN  DEWP  WIND",
        "2020258  17.3  29.0  15.0   0.0",
        "2020259  21.6  30.0  16.0   0.0       259.2",
        "2020260  21.6  30.0  16.0   0.0  12.0 172.8",
    ]
    record = opened(tmp_path, lines)
    days = record._stations[0].days
    assert days.wind_speed.tolist()[1:] == approx([3, 2]) and days.dew_point.count() == 1
    assert (record.at(NOON).wind_height, record.at(NOON).shortwave_daily) == (10, approx(250))


@pytest.mark.parametrize(
    "day",
    [lambda n: f"{250 + n},{100 + n},25,30", lambda n: f"{25 + n / 10},{10 + n / 10},2.5,3.0"],
)
def test_ghcn_in_tenths_and_in_metric_units_of_one_station_among_two(tmp_path, day):
    lines = ["STATION,DATE,LATITUDE,LONGITUDE,ELEVATION,TMAX,TMIN,PRCP,AWND"]
    for code, place in (("USW00000001", "40,-74,3"), ("USC00000002", "41,-75,300")):
        lines += [f"{code},2020-09-{15 + n},{place},{day(n)}" for n in range(6)]
    with pytest.raises(OptionNeeded, match="2 stations") as asked:
        opened(tmp_path, lines)
    record = opened(tmp_path, lines, station=asked.value.choices[1])
    assert (record.at(NOON).air_temperature_daily, record.at(NOON).elevation) == (17.5, 300)
    assert record._stations[0].days.wind_speed.iloc[0] == 3 and record.rain().iloc[0] == 2.5


def test_daymet_s_download(tmp_path):
    lines = [
        "Latitude: 40.95  Longitude: -97.5",
        "X,Y on Lambert Conformal Conic: 199999.1 -159999.2",
        "Tile: 11742",
        "Elevation: 496 meters",
        "All years; all variables; Daymet Software Version 4.0",
        "How to cite: made up",
        "year,yday,dayl (s),prcp (mm/day),srad (W/m^2),tmax (deg c),tmin (deg c),vp (Pa)",
        *(f"2020,{day},44000,0,380,28,12,1300" for day in (258, 259, 260)),
    ]
    weather = opened(tmp_path, lines).at(NOON)
    assert (weather.elevation, weather.air_temperature_daily) == (496, 20)


def test_a_bad_line_about_the_station_blames_no_option(tmp_path):
    lines = ["# longitude: about 45 west", "# latitude: -9.4", HEADER, *rows()]
    with pytest.raises(OptionNeeded, match="its longitude is 'about 45 west'") as refusal:
        opened(tmp_path, lines)
    assert "The option" not in str(refusal.value)
    assert_expected(opened(tmp_path, lines, longitude=-45).at(NOON))


def test_agrimet_s_sunshine_is_a_rate_in_rows_of_any_step(tmp_path):
    lines = ["DateTime,faln_ob,faln_si"]
    lines += [f"09/15/2020 10:{minute:02d},70,60" for minute in (0, 15, 30, 45)]
    assert opened(tmp_path, lines).at(NOON).shortwave == approx(60 * 41840 / 3600)


def test_etp_is_reference_et_and_a_day_may_be_stamped_with_its_reading(tmp_path):
    lines = ["Data,Tmax,Tmin,ETP", *(f"2020-09-{d} 09:00,30,18,5.{d}" for d in (14, 15, 16))]
    assert opened(tmp_path, lines).at(NOON).reference_et_daily == 5.15


def test_sums_keep_their_size_when_the_step_changes(tmp_path):
    times = pd.date_range("2020-09-15 09:00", periods=30, freq="10min")
    lines = ["time,Solar (kJ/m2)", *(f"{time},300" for time in times)]
    lines += [f"{times[-1] + pd.Timedelta(minutes=5 * n)},150" for n in range(1, 16)]
    assert opened(tmp_path, lines).at("2020-09-15T17:30Z").shortwave == approx(500)


def test_letters_alone_propose_nothing_and_an_unused_flag_is_named(tmp_path):
    lines = ["time,Temp (°F),Temp_flag,WV01"]
    lines += [f"2020-09-15T{h:02d}:00,{70 + h},{'AR'[h % 2]},{'1' * (h % 2)}" for h in range(24)]
    weather = opened(tmp_path, lines).at(NOON)
    assert weather.wind_speed is None and has_note(
        weather, "not applied, so every value was kept: 'Temp_flag'"
    )


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        ("cp1251", "Температура воздуха"),
        ("gb18030", "平均气温和相对湿度"),
        ("cp949", "평균기온 관측지점"),
    ],
)
def test_another_alphabet_s_code_page(tmp_path, encoding, name):
    path = write(
        tmp_path / "a.csv", [name, f"date,{name}", "2020-09-15,21", "2020-09-16,22"], encoding
    )
    for options in ({}, {"encoding": encoding}):
        record = open_weather(path, columns="air_temperature:#2", **options)
        assert record.at(NOON).air_temperature_daily == 21
        assert has_note(record.at(NOON), "is not UTF-8") != bool(options)
    assert record.columns.columns[1] == name


def site_file(path, hours_ahead, **attrs):
    """As OzFlux and PLUMBER2 lay theirs out."""
    times = pd.date_range("2020-09-15", periods=24, freq="h")
    air, humidity, wind, sun = np.array([hour_values(hour) for hour in range(24)]).T
    variables = {
        "Ta": (air + 273.15, "K", "air_temperature"),
        "Ts": (air + 9, "degC", "soil_temperature"),
        "x1": (humidity, "percent", "relative_humidity"),
        "Wind": (wind, "m s-1", "wind_speed"),
        "Fsd": (sun, "W/m^2", "surface_downwelling_shortwave_flux_in_air"),
        "Fe": (sun / 3, "W/m^2", "surface_upward_latent_heat_flux"),
        "Fe_QCFlag": (10 * (sun > 900), "1", ""),
    }
    data = xr.Dataset(
        {
            name: (("time", "y", "x"), values[:, None, None], {"units": unit, "standard_name": cf})
            for name, (values, unit, cf) in variables.items()
        }
        | {"latitude": (("y", "x"), [[-9.4]]), "longitude": (("y", "x"), [[315.0]])},
        {"time": times + pd.Timedelta(hours=hours_ahead)},
        attrs,
    )
    data.to_netcdf(path)
    return path


def test_a_site_s_netcdf_is_in_utc_only_if_its_sunshine_agrees(tmp_path):
    assert_expected(open_weather(site_file(tmp_path / "utc.nc", 3)).at(NOON))
    with pytest.raises(OptionNeeded, match="sunshine fits -3"):
        open_weather(site_file(tmp_path / "local.nc", 0))
    path = site_file(tmp_path / "zone.nc", 0, time_zone="America/Bahia")
    assert_expected(open_weather(path).at(NOON))
    tower = open_tower(path)
    assert tower.at(NOON)["le"] == approx(EXPECTED["shortwave"] / 3) and has_note(
        tower, "Fe_QCFlag"
    )


def test_a_grid_is_no_tower_and_is_not_called_damaged(tmp_path):
    grid = xr.open_dataset(site_file(tmp_path / "a.nc", 0)).isel(x=[0, 0])
    grid.to_netcdf(tmp_path / "grid.nc")
    with pytest.raises(SebappError, match="not a series in time at one place"):
        open_tower(tmp_path / "grid.nc")


@pytest.mark.parametrize(
    ("stamp", "separator", "decimal"),
    [("%Y-%m-%d %H:%M", ",", "."), ("%d/%m/%Y %H:%M", ";", ","), ("%m/%d/%Y %I:%M %p", "\t", "."),
     ("%Y-%m-%dT%H:%M-03:00", ",", "."), ("%Y%m%d%H%M", ",", ".")],
)  # fmt: skip
@pytest.mark.parametrize("odd", ["", "# a comment", "last"])
def test_a_long_table_reads_the_same_on_every_row(tmp_path, stamp, separator, decimal, odd):
    """Long enough to be decided on a sample, which does not hold its odd rows."""
    times = pd.date_range("2020-09-01", periods=3000, freq="10min")
    air = (20 + 5 * np.sin(np.arange(3000) / 23)).round(2)
    lines = [
        f"{t:{stamp}}{separator}{str(v).replace('.', decimal)}"
        for t, v in zip(times, air, strict=True)
    ]
    lines[1001], air[1001] = lines[1001].rpartition(separator)[0] + f"{separator}err", np.nan
    if odd == "last":
        lines[2002] = (
            f"{times[2002]:%d %b %Y %H:%M}{separator}{lines[2002].rpartition(separator)[2]}"
        )
    elif odd:
        lines.insert(1500, odd)
    record = opened(tmp_path, [f"time{separator}Temp (°C)", *lines])
    frame = record._stations[0].parts[0].frame
    assert frame.index.equals(times.tz_localize("Etc/GMT+3").tz_convert("UTC").as_unit("ns"))
    np.testing.assert_allclose(frame.air_temperature, air)
    assert has_note(record.at(NOON), "'err' on line 1003")
