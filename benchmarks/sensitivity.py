"""How long the studies take on a scene whose first map is already drawn."""

import time
from collections.abc import Iterator

from benchmarks.support import Row, full_scene
from sebapp import EnergyBalance, open_scene, open_weather
from sebapp.analysis import sensitivity

_STUDIES = (
    ("Sweep of K_t, 11 values", lambda seb: sensitivity.sweep(seb, "k_t"), 3),
    ("Tornado", sensitivity.tornado, 3),
    ("Albedo × LST methods", sensitivity.method_grid, 3),
    ("Nine anchor groups", sensitivity.endmember_groups, 3),
    ("Monte Carlo, 200 draws", sensitivity.monte_carlo, 20),
    ("Dependence on the area", sensitivity.area_dependence, None),
    ("Sobol indices, 128 samples", sensitivity.sobol, None),
)


def _time_studies(seb: EnergyBalance, place: str) -> Iterator[Row]:
    seb.summary()
    for what, study, most in _STUDIES:
        start, cpu_start = time.perf_counter(), time.process_time()
        study(seb)
        seconds, cpu = time.perf_counter() - start, time.process_time() - cpu_start
        target = (f"{most} s", seconds < most) if most else ()
        yield Row(f"{what}, {place}", f"{seconds:.1f} s ({cpu:.1f} s of CPU)", *target)


def run() -> Iterator[Row]:
    yield from _time_studies(EnergyBalance(), "sample")
    product = full_scene()
    scene = open_scene(product)
    weather = open_weather(product.parent / "station.csv").at(scene)
    yield from _time_studies(EnergyBalance(scene, weather), "full scene")
