"""The real clips with their weather, opened once."""

from functools import cache

import numpy as np

import sebapp
from tests.support import real

MENDOZA_WEATHER = sebapp.Weather(
    air_temperature=25.3,
    relative_humidity=58,
    wind_speed=1.3,
    wind_height=2,
    shortwave=587,
    shortwave_daily=236,
    elevation=927,
)
WHOLE_DAY = MENDOZA_WEATHER.replace(
    air_temperature_daily=23.5,
    reference_et_daily=4.2,
    reference_et_hourly=0.43,
    tall_reference_et_daily=4.8,
    tall_reference_et_hourly=0.48,
)
PLAIN_DAY = sebapp.Weather(
    air_temperature=25, relative_humidity=50, wind_speed=2, elevation=200, air_temperature_daily=22
)


@cache
def clip(name):
    return sebapp.open_scene(real(f"scenes/{name}")).load()


def mendoza(weather=WHOLE_DAY, **settings):
    return sebapp.EnergyBalance(clip("l8-pre-mendoza"), weather, **settings)


def values(seb, *names):
    found = [seb.layer(name).values.astype(float) for name in names]
    return found if len(found) > 1 else found[0]


def said(seb):
    return " ".join(seb.summary()["warnings"])


def with_cover(scene, codes):
    """The scene with a made-up land cover: one `Cover`, or an array of them."""
    cover = np.broadcast_to(np.asarray(codes, dtype=np.uint8), scene["flags"].shape)
    return scene.assign(landcover=(("y", "x"), cover.copy()))
