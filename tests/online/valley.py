"""The simulated valley as a catalogue has it, on days with different faults."""

import numpy as np
import pyproj

from sebapp import sample_folder
from tests.online.world import CLOUD, FILL, World, level2_of, on_another_day

CLEAR_DAY = "2021-08-16"


def name_of(day, row="066"):
    return f"SIMULATED_LC08_L2SP_217{row}_{day.replace('-', '')}"


def make_valley(folder):
    world = World(folder)
    bands, crs, transform, mtl = level2_of(next(sample_folder().glob("SIMULATED_*")))
    bands = dict(bands)
    world.add_product(name_of(CLEAR_DAY), bands.items(), crs, transform, mtl)

    def add(day, where=np.s_[:0], code=CLOUD, row="066", **options):
        quality = bands["QA_PIXEL"].copy()
        quality[where] = code
        world.add_product(
            name_of(day, row), [("QA_PIXEL", quality)], crs, transform, on_another_day(mtl, day),
            like=name_of(CLEAR_DAY), **options,
        )  # fmt: skip

    add("2021-07-15")
    add("2021-07-31", np.s_[200:400, 200:400])  # a ninth of the scene, and all of its middle 6 km
    add("2021-08-08", thermal=False)
    add(CLEAR_DAY, np.s_[:300], FILL, row="067")  # the next row, which has only the south
    add("2021-08-23", np.s_[:, :260], FILL)  # the next path
    add("2021-09-01", np.s_[:300])
    add("2021-09-17")
    x, y = transform.c + 9000, transform.f - 9000
    longitude, latitude = pyproj.Transformer.from_crs(crs, 4326, always_xy=True).transform(x, y)
    world.add_ground(sample_folder(), split=longitude + 0.01)
    world.middle, world.place = (x, y), (round(latitude, 6), round(longitude, 6))
    return world
