"""Past rain from made-up tables and grids, whose showers are known by construction."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import sebapp
from tests.weather.support import HEADER, NOON, has_note, hour_values, scene_at, write

PLACE = "# latitude: -9.4", "# longitude: -45", "# elevation: 300"
HOURS = pd.date_range("2020-09-05 01:00", "2020-09-16 00:00", freq="h")
SHOWERS = {"09-06 15": 2.0, "09-06 16": 5.0, "09-06 17": 1.0, "09-13 04": 3.0, "09-13 09": 1.0}
RAIN = pd.Series([SHOWERS.get(f"{hour:%m-%d %H}", 0.0) for hour in HOURS], HOURS)
BY_DAY = [0, 8, 0, 0, 0, 0, 0, 0, 4, 0]  # 5 to 14 September


def read(path, name, rain, **options):
    lines = [
        ",".join([f"{time:%Y-%m-%dT%H:%M}-03:00", *map(str, hour_values(time.hour)), f"{mm}"])
        for time, mm in rain.items()
    ]
    write(path / "station.csv", [*PLACE, f"{HEADER},{name}", *lines])
    return sebapp.open_weather(path / "station.csv", **options).at(NOON)


@pytest.mark.parametrize(
    ("name", "rain"),
    [
        ("rain [mm]", RAIN),
        ("Precipitação (mm)", RAIN),
        ("Precip (in)", RAIN / 25.4),
        ("Rainfall Daily(mm)", RAIN.groupby(HOURS.date).cumsum()),
        ("Rain (mm)", RAIN.cumsum() + 412),
    ],
    ids=lambda given: given if isinstance(given, str) else "",
)
def test_each_way_of_keeping_rain_gives_the_same_days(tmp_path, name, rain):
    weather = read(tmp_path, name, rain)
    assert weather.past_rain == pytest.approx(BY_DAY, abs=0.01)
    assert weather.past_reference_et[-1] == pytest.approx(weather.reference_et_daily, rel=0.03)


@pytest.mark.parametrize("name", ["Rain Rate (mm/h) max", "Rain probability (%)", "Yearly rain"])
def test_what_only_mentions_rain_is_not_taken_for_it(tmp_path, name):
    assert read(tmp_path, name, RAIN).past_rain is None


def test_an_hour_s_rain_in_rows_of_ten_minutes_is_not_counted_six_times(tmp_path):
    fine = RAIN.resample("10min").asfreq().fillna(0)
    assert read(tmp_path, "Rain (mm)", fine).past_rain == pytest.approx(BY_DAY)
    weather = read(tmp_path, "Hourly Rain (mm)", fine.rolling(6, 1).sum())
    assert weather.past_rain is None and has_note(weather, "overlaps from row to row")


def test_a_short_gap_counts_as_dry_and_a_long_one_ends_the_record(tmp_path):
    short = read(tmp_path, "rain [mm]", RAIN.mask(HOURS.day == 10))
    assert short.past_rain == pytest.approx(BY_DAY) and has_note(short, "count as dry")
    long = read(tmp_path, "rain [mm]", RAIN.mask(HOURS.day.isin(range(7, 12))))
    assert long.past_rain == pytest.approx(BY_DAY[-3:])


def test_a_daily_table_gives_a_year_at_most(tmp_path):
    days = pd.date_range("2019-01-01", "2020-09-20")
    lines = [f"{day:%Y-%m-%d},18,31,60,2,240,{day.day % 7}" for day in days]
    header = "date,Tmin [°C],Tmax [°C],RH [%],wind [m/s],shortwave [W/m²],precipitation [mm]"
    weather = sebapp.open_weather(write(tmp_path / "days.csv", [*PLACE, header, *lines])).at(NOON)
    year = pd.date_range(end="2020-09-14", periods=365)
    assert weather.past_rain == tuple(year.day % 7) and len(weather.past_reference_et) == 365


@pytest.mark.parametrize("adds_up", [False, True], ids=["ERA5", "ERA5-Land"])
def test_a_reanalysis_s_metres_of_rain(tmp_path, adds_up):
    utc = HOURS + pd.Timedelta(hours=3)
    metres = RAIN.set_axis(utc) / 1000
    if adds_up:
        metres = metres.groupby((utc - pd.Timedelta(hours=1)).date).cumsum()
    step = 0.1 if adds_up else 0.25
    axes = {"valid_time": utc, "latitude": -9 - step * np.arange(9)}
    axes["longitude"] = -45.4 + step * np.arange(9)

    def field(values, unit):
        cube = np.broadcast_to(np.reshape(values, (-1, 1, 1)), (len(utc), 9, 9))
        return tuple(axes), cube, {"units": unit}

    grid = {"t2m": field(298.0, "K"), "tp": field(metres.to_numpy(), "m")}
    xr.Dataset(grid, axes).to_netcdf(tmp_path / "era5.nc")
    weather = sebapp.open_weather(tmp_path / "era5.nc").at(scene_at(-45, -9.4, NOON))
    assert weather.past_rain == pytest.approx(BY_DAY, abs=0.01)


def test_any_sequence_of_days_is_taken():
    for days in ([0, 2.5], np.array([0, 2.5], "f4"), pd.Series([0, 2.5], index=[7, 8])):
        assert sebapp.Weather(past_rain=days).past_rain == (0, 2.5)


@pytest.mark.parametrize(
    ("days", "words"),
    [
        ([1, np.nan, 0], "nan for day 2 before the overpass"),
        ([-1], "not a number from 0"),
        ([0] * 400, "has 400 days"),
        (12.5, "Give a list"),
    ],
)
def test_days_that_cannot_be_rain_are_refused(days, words):
    with pytest.raises(sebapp.SebappError, match=words):
        sebapp.Weather(past_rain=days)
