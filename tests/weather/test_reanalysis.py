"""Grids, against their own cells and against made-up fields with known values."""

import zipfile

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from pytest import approx

import sebapp
from sebapp.errors import SebappError
from sebapp.io.weather import open_weather
from sebapp.sample import open_sample
from sebapp.scene import centre, longitude_latitude
from tests.support import real
from tests.weather.support import NOON, has_note, scene_at, station

TIMES = pd.date_range("2020-09-15", periods=48, freq="h")


def cell(file, name, latitude, longitude, *times):
    """The mean of a cell's values at these times, read plainly."""
    with xr.open_dataset(real(f"weather/{file}")) as data:
        axes = {dim: dim.replace("valid_", "")[:3] for dim in data[name].dims}
        values = data[name].rename(axes).sel(lat=latitude, lon=longitude, method="nearest")
        return float(values.sel(tim=list(times)).mean())


def grid(latitude, longitude, times=TIMES, **fields):
    """Fields are functions of the hour, the latitude and the longitude."""
    hours = (times - TIMES[0]) / pd.Timedelta(hours=1)
    axes = np.meshgrid(hours, latitude, longitude, indexing="ij")
    return xr.Dataset(
        {k: (("time", "latitude", "longitude"), f(*axes) + 0 * axes[0]) for k, f in fields.items()},
        {"time": times, "latitude": latitude, "longitude": longitude},
    )


def saved(data, path, **how):
    data.to_netcdf(path, **how)
    return path


def sunshine(hour):
    return np.maximum(0, 900 * np.cos((hour - 15.5) * np.pi / 12))


def test_split_files_in_any_order_of_dimensions():
    state, flux = (f"era5/era5_{kind}_20230101_to_20230131.nc" for kind in ("sa", "sf"))
    record = open_weather(
        real(f"weather/{flux}"), real(f"weather/{state}"), latitude=65.2, longitude=-138
    )
    weather, hours = record.at("2023-01-20T20:30Z"), ("2023-01-20T20", "2023-01-20T21")
    assert weather.air_temperature == approx(
        cell(state, "t2m", 65.2, -138, *hours) - 273.15, abs=1e-3
    )
    assert weather.shortwave == approx(cell(flux, "ssrd", 65.2, -138, hours[1]) / 3600, abs=1e-3)


def test_the_zip_as_delivered_gives_what_it_has(tmp_path):
    files = [f"era5/data_stream-oper_stepType-{kind}.nc" for kind in ("instant", "accum")]
    with zipfile.ZipFile(tmp_path / "download.zip", "w") as archive:
        for file in files:
            archive.write(real(f"weather/{file}"), file.removeprefix("era5/"))
    weather = open_weather(tmp_path / "download.zip", latitude=17, longitude=78).at("2023-09-03T05")
    east, north = (cell(files[0], name, 17, 78, "2023-09-03T05") for name in ("u10", "v10"))
    assert weather.wind_speed == approx(np.hypot(east, north))
    assert weather.air_temperature is weather.shortwave is None


def test_a_grid_without_wind():
    file = "era5/SURF_202001.nc"
    weather = open_weather(real(f"weather/{file}"), latitude=46.951, longitude=9.292).at(
        "2020-01-06T10"
    )
    assert weather.elevation == approx(
        cell(file, "z", 46.951, 9.292, "2020-01-06T10") / 9.81, abs=1
    )
    assert weather.wind_speed is weather.reference_et_daily is None


def test_era5_land_is_deaccumulated_and_has_no_sea():
    file = "era5-land/data_0.nc"
    record = open_weather(real(f"weather/{file}"), latitude=-7.5, longitude=110.5)
    before, after = (cell(file, "ssrd", -7.5, 110.5, f"2023-07-10T0{hour}") for hour in (2, 3))
    assert record.provider == "ERA5-Land"
    assert record.at("2023-07-10T02:30Z").shortwave == approx((after - before) / 3600, abs=0.01)
    with pytest.raises(SebappError, match="only land"):
        record.at(scene_at(100, -10, "2023-07-10T02:30Z"))
    coast = record.at(scene_at(110.4, -6.9, "2023-07-10T02:30Z", kilometres=150))
    assert np.isfinite(coast.grids["shortwave"].values).all()


@pytest.mark.parametrize("file", ["MERRA_tavg1_2d.2015.Europe.SWGDN.nc4", "merra-like.nc4"])
def test_merra_is_stamped_at_the_centre(file):
    record = open_weather(real(f"weather/merra2/{file}"), latitude=50.5, longitude=6.25)
    expected = cell(f"merra2/{file}", "SWGDN", 50.5, 6.25, "2015-01-02T10:30")
    assert record.provider == "MERRA-2"
    assert record.at("2015-01-02T10:30Z").shortwave == approx(expected)


def test_merra_granules_by_day_and_collection(tmp_path):
    collections = {
        "slv": {"T2M": lambda h, y, x: 293.15, "QV2M": lambda h, y, x: 0.01,
                "PS": lambda h, y, x: 1e5, "U2M": lambda h, y, x: 3, "V2M": lambda h, y, x: -4},
        "rad": {"SWGDN": lambda h, y, x: sunshine(h)},
    }  # fmt: skip
    for name, fields in collections.items():
        for day in (0, 24):
            times = TIMES[day : day + 24] + pd.Timedelta(minutes=30)
            data = grid([-10, -9.5, -9], [-45.625, -45], times, **fields)
            saved(data.rename(latitude="lat", longitude="lon"), tmp_path / f"{name}{day}.nc4")
    weather = open_weather(tmp_path).at(scene_at(-45.2, -9.4, NOON))
    assert (weather.wind_speed, weather.wind_height) == approx((5, 2))
    assert weather.relative_humidity == approx(100 * 1.598 / 2.338, abs=0.1)  # FAO-56 table 2.3
    assert weather.shortwave == approx(sunshine(13.5))
    assert weather.shortwave_daily == approx(sunshine(np.arange(24) + 0.5).mean())


def test_accumulated_and_hourly_radiation_agree(tmp_path):
    hourly = grid([-9.5, -9.25], [-45.25, -45], ssrd=lambda h, y, x: 3600 * sunshine(h - 0.5))
    summed = hourly.copy(deep=True)
    for hour in range(2, 48):
        summed.ssrd[hour] += summed.ssrd[hour - 1] if hour != 25 else 0
    for data, provider in ((hourly, "ERA5"), (summed, "ERA5-Land")):
        record = open_weather(saved(data, tmp_path / f"{provider}.nc"))
        weather = record.at(NOON)
        assert record.provider == provider
        assert weather.shortwave == approx(sunshine(13.5))
        assert weather.shortwave_daily == approx(sunshine(np.arange(24) + 0.5).mean())
        assert record.daily().shortwave_daily["2020-09-15"] == approx(weather.shortwave_daily)


def test_a_cubic_field_is_reproduced_over_the_scene(tmp_path):
    def air(latitude, longitude):
        return 25 + 3 * (latitude + 9.4) ** 3 - 4 * (longitude + 45) ** 2

    # Latitude descends and longitude runs from 0 to 360, as in global downloads.
    axes = np.arange(-7, -12, -0.25), np.arange(312, 318, 0.25)
    data = grid(*axes, t2m=lambda h, y, x: 273.15 + air(y, x - 360))
    scene = scene_at(-45.03, -9.37, NOON, kilometres=180)
    weather = open_weather(saved(data, tmp_path / "a.nc")).at(scene)
    field = weather.grids["air_temperature"]
    longitude, latitude = longitude_latitude(scene, *np.meshgrid(field.x, field.y))
    assert max(field.values.shape) <= 129
    assert field.values == approx(air(latitude, longitude), abs=1e-6)
    assert weather.air_temperature == approx(air(-9.37, -45.03), abs=1e-6)


def test_two_versions_in_one_old_download(tmp_path):
    data = grid([-9.5], [-45.0], t2m=lambda h, y, x: 273.15 + h)
    final = data.time < np.datetime64("2020-09-15T14")
    both = xr.concat([data.where(final), data.where(~final)], pd.Index([1, 5], name="expver"))
    weather = open_weather(saved(both, tmp_path / "a.nc")).at(NOON)
    assert weather.air_temperature == approx(13.5)
    assert has_note(weather, "middle of the grid")


def test_refusals(tmp_path):
    data = grid([-9.5, -9.25], [-45.25, -45], t2m=lambda h, y, x: 300)
    path = saved(data, tmp_path / "a.nc", format="NETCDF3_CLASSIC")
    with pytest.raises(SebappError, match=r"a\.nc.*Download an area"):
        open_weather(path).at(scene_at(-40, -9.4, NOON))
    with pytest.raises(SebappError, match=r"a\.nc.*no weather for 2021"):
        open_weather(path).at("2021-09-15T13:30Z")
    with pytest.raises(SebappError, match="cannot be mixed"):
        open_weather(path, station(tmp_path / "a.csv"))
    with pytest.raises(SebappError, match=r"b\.nc.*not a grid"):
        open_weather(saved(xr.Dataset({"t2m": ("n", [1.0])}), tmp_path / "b.nc"))
    (tmp_path / "cut.nc").write_bytes(path.read_bytes()[:1000])
    with pytest.raises(SebappError, match=r"cut\.nc.*cut short"):
        open_weather(tmp_path / "cut.nc")


def test_daily_means_are_refused_as_such(tmp_path):
    days = grid([-9.0], [-45.0], pd.date_range("2020-09-14", periods=4), t2m=lambda *_: 298.0)
    with pytest.raises(SebappError, match=r"a\.nc: it holds one value a day"):
        open_weather(saved(days, tmp_path / "a.nc")).at(NOON)
    # In Australia the overpass is at that very hour, so only the file's own mark can tell.
    assert open_weather(tmp_path / "a.nc").at("2020-09-15T00:05Z").air_temperature == approx(24.85)
    days.time.attrs["time_shift"] = "0 days 00:00:00"
    with pytest.raises(SebappError, match="one value a day"):
        open_weather(saved(days, tmp_path / "b.nc"))


@pytest.mark.parametrize("has_geopotential", [True, False])
def test_pressure_is_corrected_for_a_dem_once(tmp_path, has_geopotential):
    scene, _ = open_sample()
    x, y = np.meshgrid(scene.x, scene.y)
    east, north = centre(scene)

    def height(longitude):
        return 1500 + 8000 * (longitude - east)

    def standard(longitude):  # FAO-56 eq. 7, in Pa
        return 101_300 * (1 - 0.0065 * height(longitude) / 293) ** 5.26

    fields = {
        "sp": lambda h, lat, lon: standard(lon),
        "z": lambda h, lat, lon: 9.80665 * height(lon),
    }
    near, times = np.linspace(-0.15, 0.15, 7), pd.date_range(scene.time[:10], periods=24, freq="h")
    data = grid(
        north + near, east + near, times, **dict(list(fields.items())[: 1 + has_geopotential])
    )
    longitude = longitude_latitude(scene, x, y)[0]
    level = np.zeros(x.shape, np.float32)
    terrain = {"elevation": level + height(longitude).astype("f4"), "slope": level, "aspect": level}
    hilly = scene.assign({name: (("y", "x"), values) for name, values in terrain.items()})
    record = open_weather(saved(data, tmp_path / "a.nc"))
    for one in (hilly, scene):
        pressure = sebapp.EnergyBalance(one, record.at(one)).layer("pressure").to_numpy()
        assert np.ptp(standard(longitude)) > 5000
        assert np.nanmax(np.abs(pressure - standard(longitude) / 1000)) < 0.02
