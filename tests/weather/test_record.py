"""From readings to the weather of an overpass and its day."""

import math
from datetime import UTC, datetime, timedelta, timezone

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from sebapp.errors import OptionNeeded, SebappError
from sebapp.io.weather import open_weather
from tests.weather.support import (
    HEADER,
    NOON,
    assert_expected,
    has_note,
    hour_values,
    rows,
    scene_at,
    station,
    write,
)


@pytest.mark.parametrize(
    ("stamp", "hour"), [("instant", 10.5), ("centre", 10.5), ("start", 10), ("end", 11)]
)
def test_stamp_conventions(tmp_path, stamp, hour):
    weather = open_weather(station(tmp_path / "a.csv"), stamp=stamp).at(NOON)
    assert weather.air_temperature == approx(20 + hour / 2)


def test_every_way_to_give_the_time(tmp_path):
    record = open_weather(station(tmp_path / "a.csv"))
    local = datetime(2020, 9, 15, 10, 30, tzinfo=timezone(timedelta(hours=-3)))
    for when in (
        local,
        local.astimezone(UTC),
        "2020-09-15 13:30",
        np.datetime64("2020-09-15T13:30"),
    ):
        assert_expected(record.at(when))
    with pytest.raises(SebappError, match="'noon' is not understood"):
        record.at("noon")


def test_daily_means(tmp_path):
    weather = open_weather(station(tmp_path / "a.csv")).at(NOON)
    assert weather.shortwave_daily == approx(np.mean([hour_values(h)[3] for h in range(24)]))
    assert weather.air_temperature_daily == approx(25.75)


def test_the_local_day_is_after_the_utc_date_in_australia(tmp_path):
    times = pd.date_range("2020-09-13 14:30", periods=72, freq="h")  # from local midnight
    body = [f"{t:%Y-%m-%dT%H:%M}Z,{10 * (1 + i // 24)}" for i, t in enumerate(times)]
    record = open_weather(write(tmp_path / "a.csv", ["time,temp", *body]))
    scene = scene_at(150, -33, "2020-09-14T23:50:00+00:00")
    assert record.at(scene).air_temperature_daily == approx(20)
    assert record.daily(scene).air_temperature_daily["2020-09-15"] == approx(20)


def test_daily_reference_et_is_fao_56_example_18(tmp_path):
    lines = [
        "date,Tmax,Tmin,RHmax,RHmin,wind_10m [km/h],Rs [MJ/m2/day]",
        "2019-07-06,21.5,12.3,84,63,10,22.07",
    ]
    path = write(tmp_path / "uccle.csv", lines)
    record = open_weather(path, latitude=50.8, longitude=4.35, elevation=100)
    assert record.at("2019-07-06T10:30Z").reference_et_daily == approx(3.88, abs=0.02)


def test_hourly_reference_et_is_near_fao_56_example_19(tmp_path):
    # FAO's 0.63 mm takes 70 s/m for the grass; ASCE's 50 s/m by day gives about 4 % more.
    body = ["2019-10-01T15:30Z,38,52,3.3,680.6"]
    path = station(tmp_path / "a.csv", 16.217, -16.25, body, elevation=8)
    assert open_weather(path).at("2019-10-01T15:30Z").reference_et_hourly == approx(0.655, abs=0.02)


def test_gaps(tmp_path):
    def without(*hours):
        body = rows(hours=[h for h in range(24) if h not in hours])
        return open_weather(station(tmp_path / "a.csv", body=body))

    assert without(10, 11).at(NOON).air_temperature == approx(25.25)
    with pytest.raises(SebappError, match=r"a\.csv.*too long to bridge"):
        without(9, 10, 11).at(NOON)
    afternoon = without(13, 14, 15)
    weather = afternoon.at(NOON)
    assert_expected(weather)
    assert weather.shortwave_daily is weather.reference_et_daily is None
    assert has_note(weather, "incomplete")
    assert afternoon.daily().isna().all(axis=None)


def test_a_gap_in_one_quantity_leaves_the_others(tmp_path):
    body = rows(change=lambda v: (v[0], v[1], "" if 1.6 < v[2] < 2.5 else v[2], v[3]))
    weather = open_weather(station(tmp_path / "a.csv", body=body)).at(NOON)
    assert (weather.air_temperature, weather.wind_speed) == (25.25, None)
    assert has_note(weather, "in wind speed")


def test_another_day_or_place_is_refused(tmp_path):
    record = open_weather(station(tmp_path / "a.csv"))
    with pytest.raises(SebappError, match=r"a\.csv.*no weather for 2020-09-16"):
        record.at("2020-09-16T13:30Z")
    with pytest.raises(SebappError, match=r"a\.csv.* km from the scene"):
        record.at(scene_at(-45, 9.4, NOON))
    assert has_note(record.at(scene_at(-45, -10.4, NOON)), "km away")


def test_the_day_for_a_plot(tmp_path):
    day = open_weather(station(tmp_path / "a.csv"), stamp="start").day(NOON)
    assert list(day) == ["air_temperature", "relative_humidity", "wind_speed", "shortwave"]
    assert len(day) == 24
    assert tuple(day.loc[pd.Timestamp(NOON)]) == hour_values(10)


def two_stations(tmp_path):
    warm = rows(change=lambda v: (v[0] + 10, *v[1:]))
    return write(tmp_path / "west.csv", [HEADER, *rows()]), write(
        tmp_path / "east.csv", [HEADER, *warm]
    )


def test_stations_are_weighted_by_inverse_distance(tmp_path):
    record = open_weather(two_stations(tmp_path), latitude=-9.4, longitude="-45.1;-44.8")
    scene = scene_at(-45, -9.4, NOON, kilometres=60)
    weather = record.at(scene)
    # The warm station is twice as far, so it has a quarter of the other's weight.
    assert weather.air_temperature == approx(25.25 + 10 / 5, abs=0.01)
    assert record.daily(scene).air_temperature_daily.iloc[0] == approx(25.75 + 10 / 5, abs=0.01)
    assert weather.origins["air_temperature"] == "estimated"
    assert "wind_speed" not in weather.grids
    grid = weather.grids["air_temperature"]
    assert grid.x[0] <= scene.x.min() and grid.y[-1] >= scene.y.max()
    assert grid.x[grid.values.argmax() % len(grid.x)] - scene.x.mean() == approx(22_000, abs=1500)
    assert (grid.values.min(), grid.values.max()) == approx((25.25, 35.25), abs=0.05)


def test_several_stations_need_their_places(tmp_path):
    with pytest.raises(OptionNeeded, match=r"west\.csv, east\.csv") as question:
        open_weather(*two_stations(tmp_path))
    assert question.value.option == "latitude"


def test_winds_at_two_heights_and_a_station_that_was_down(tmp_path):
    paths = [
        station(tmp_path / "a.csv", longitude=-45.1, wind_height=2),
        station(tmp_path / "b.csv", longitude=-44.9, wind_height=10),
        station(tmp_path / "down.csv", body=rows(hours=range(5))),
    ]
    weather = open_weather(paths).at(scene_at(-45, -9.4, NOON))
    assert weather.wind_height == 2
    assert math.isclose(
        weather.wind_speed, 2.05 * (1 + 0.748) / 2, rel_tol=1e-3
    )  # FAO-56 table 2.9
    assert has_note(weather, "left out. down.csv")
