"""Made-up stations whose wind states no unit."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from pytest import approx

import sebapp
from sebapp import open_weather
from tests.weather.support import EXPECTED, HEADER, NOON, rows, scene_at, unit_of, write

PLACE = ["# latitude: -9.4", "# longitude: -45"]
BARE = HEADER.replace("wind_speed [m/s]", "Wind")


def station(tmp_path, gain=1.0, titles=(), header=BARE, more=lambda wind: []):
    def change(values):
        wind = round(values[2] * gain, 2)
        return [*values[:2], wind, values[3], *more(wind)]

    return write(tmp_path / "a.csv", [*PLACE, *titles, header, *rows(change=change)])


def doubts(weather):
    return [remark for remark in weather.remarks if remark.id == "unit_assumed"]


def test_it_warns_with_what_is_at_stake_until_it_is_confirmed(tmp_path):
    path = station(tmp_path, 3.6)
    record = open_weather(path)
    taken, right = record.at(NOON), open_weather(path, units="wind_speed:km/h").at(NOON)
    (doubt,) = doubts(taken)
    assert doubt.serious and "believable" not in record.read_as.to_string()
    stake = f"{right.reference_et_daily:.2f} mm in place of {taken.reference_et_daily:.2f}"
    assert "In km/h" in doubt.text and stake in doubt.text
    assert not doubts(right) and not doubts(open_weather(path, units="wind_speed:m/s").at(NOON))


def test_the_warning_stays_with_the_result_and_its_saved_settings(tmp_path):
    seb = sebapp.EnergyBalance(weather=open_weather(station(tmp_path)).at(NOON))
    again = sebapp.load_settings(sebapp.save_settings(seb, tmp_path / "settings.toml"))
    for each in (seb, again):
        serious = [r["text"] for r in each.summary()["remarks"] if r["level"] == "warning"]
        assert any("'Wind' states no unit" in text for text in serious)


def test_sunshine_that_could_be_in_another_unit(tmp_path):
    header = HEADER.replace("shortwave [W/m²]", "Solar")
    dim = rows(change=lambda values: [*values[:3], values[3] * 0.3])
    (doubt,) = doubts(open_weather(write(tmp_path / "a.csv", [*PLACE, header, *dim])).at(NOON))
    assert (doubt.arguments["unit"], doubt.arguments["other"]) == ("W/m²", "J/cm²")


@pytest.mark.parametrize(
    ("gain", "run", "unit", "other"),
    [(1, 3.6, "m/s", None), (3.6, 1, "km/h", "mph"), (1.9438, 1.852, "knots", None)],
)
def test_a_wind_run_decides(tmp_path, gain, run, unit, other):
    path = station(tmp_path, gain, header=f"{BARE},Wind run", more=lambda wind: [wind * run])
    weather = (record := open_weather(path)).at(NOON)
    assert unit_of(record, "wind_speed") == unit
    assert weather.wind_speed == approx(EXPECTED["wind_speed"], rel=0.005)
    assert [doubt.arguments["other"] for doubt in doubts(weather)] == [other] * bool(other)


@pytest.mark.parametrize(
    "line",
    ["# Wind: mean speed at 10 m in km/h", "Wind = speed at 10 m (km/h)", "# Wind - 10 m; [km/h]"],
)
def test_a_legend_decides(tmp_path, line):
    weather = open_weather(station(tmp_path, 3.6, [line])).at(NOON)
    assert (weather.wind_speed, weather.wind_height) == (approx(EXPECTED["wind_speed"]), 10)
    assert not doubts(weather)


@pytest.mark.parametrize(
    ("gain", "grid_wind", "read_as", "left"),
    [(1, 3.0, 1, None), (3.6, 3.0, 1, "m/s"), (3.6, 5.3, 3.6, "km/h")],
    ids=["confirmed", "overturned", "between the two"],
)
def test_the_fetched_reanalysis_decides(tmp_path, gain, grid_wind, read_as, left):
    times = pd.date_range("2020-09-14", periods=72, freq="h")
    axes = {"valid_time": times, "latitude": [-9.5, -9.25], "longitude": [-45.25, -45, -44.75]}
    fields = {"t2m": 298.0, "u10": grid_wind, "v10": 0.0}
    grid = {name: (list(axes), np.full((72, 2, 3), value)) for name, value in fields.items()}
    xr.Dataset(grid, axes).to_netcdf(tmp_path / "era5.nc")
    scene = scene_at(-45, -9.4, "2020-09-15T13:30:00+00:00", 5)
    scene.attrs["weather_file"] = str(tmp_path / "era5.nc")
    record = open_weather(station(tmp_path, gain))
    weather = record.at(scene)
    assert weather.wind_speed == approx(read_as * EXPECTED["wind_speed"])
    assert [doubt.arguments["other"] for doubt in doubts(weather)] == [left] * bool(left)
    assert record.daily(scene).reference_et_daily["2020-09-15"] == approx(
        weather.reference_et_daily
    )
