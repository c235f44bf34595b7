"""Made-up stations and scenes whose right values are known by construction."""

import math

import numpy as np
import pyproj
import rioxarray  # noqa: F401
import xarray as xr
from pytest import approx

HEADER = "time,air_temperature [°C],relative_humidity [%],wind_speed [m/s],shortwave [W/m²]"
NOON = "2020-09-15T13:30Z"  # 10:30 on the stations' clock
# Halfway between the rows of 10 and 11 o'clock.
EXPECTED = {
    "air_temperature": 25.25,
    "relative_humidity": 59.0,
    "wind_speed": 2.05,
    "shortwave": (866.0 + 965.9) / 2,
}


def hour_values(hour):
    sun = max(0.0, 1000 * math.cos((hour - 12) * math.pi / 12))
    return 20 + hour / 2, 80 - 2 * hour, round(1 + hour / 10, 1), round(sun, 1)


def rows(stamp="2020-09-15T{:02d}:00-03:00", hours=range(24), change=lambda values: values):
    return [",".join([stamp.format(h), *map(str, change(hour_values(h)))]) for h in hours]


def write(path, lines, encoding="utf-8"):
    path.write_bytes(("\n".join(lines) + "\n").encode(encoding))
    return path


def station(path, latitude=-9.4, longitude=-45.0, body=None, **facts):
    facts = {"latitude": latitude, "longitude": longitude, **facts}
    return write(path, [*(f"# {k}: {v}" for k, v in facts.items()), HEADER, *(body or rows())])


def scene_at(longitude, latitude, time, kilometres=30):
    """An empty scene centred on a place."""
    crs = f"EPSG:{32601 + int((longitude + 180) // 6)}"
    x, y = pyproj.Transformer.from_crs(4326, crs, always_xy=True).transform(longitude, latitude)
    steps = np.linspace(-500, 500, 21) * kilometres
    scene = xr.Dataset(
        {"flags": (("y", "x"), np.zeros((21, 21), np.uint8))},
        coords={"x": x + steps, "y": y - steps},
        attrs={"time": time},
    )
    return scene.rio.write_crs(crs)


def assert_expected(weather):
    for name, value in EXPECTED.items():
        assert math.isclose(getattr(weather, name), value, rel_tol=2e-3), name


def has_note(weather, words):
    return any(words in note for note in weather.notes)


def assert_digits(weather, expected):
    """Each field is its text to the last digit given, or None."""
    for name, text in expected.items():
        last_digit = 10.0 ** -len((text or "").partition(".")[2])
        assert getattr(weather, name) == (text and approx(float(text), abs=0.51 * last_digit)), name


def unit_of(record, quantity):
    return record.columns.mapping[quantity].unit
