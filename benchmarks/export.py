"""`sebapp run` from a full scene's files to et24.tif: against plain I/O, GRASS, and a tenth of it.

Every time is that of a whole process, with its start-up, and with the bands in the system's cache.
"""

import shutil
import statistics
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks import grass
from benchmarks.support import FULL_SHAPE, SEBAPP, Cost, Row, cost_of, full_scene, simulated

_REPEATS = 3
_TO_NPY = "import sys, numpy, rasterio; numpy.save(sys.argv[2], rasterio.open(sys.argv[1]).read(1))"


def _median(costs: list[Cost]) -> Cost:
    seconds, cpu_seconds, gigabytes = zip(*costs, strict=True)
    return Cost(statistics.median(seconds), statistics.median(cpu_seconds), max(gigabytes))


def _sebapp(product: Path, out: Path) -> Cost:
    shutil.rmtree(out, ignore_errors=True)
    weather = product.parent / "station.csv"
    return cost_of(*SEBAPP, "run", product, "--weather", weather, "--layers", "et24", "--out", out)


def _against_grass(full: Path, tenth: Path, work: Path, ours: Cost) -> Iterator[Row]:
    if not shutil.which("grass"):
        yield Row("GRASS", "not installed")
        return
    with_hsebal = True
    try:
        grass.daily_et(tenth, work / "tenth" / tenth.name, work / "trial.tif", with_hsebal=True)
    except RuntimeError as error:
        print(error, file=sys.stderr)
        with_hsebal = False
        yield Row("GRASS's i.eb.hsebal01", "failed, and was replaced by one r.mapcalc")
    cost = grass.daily_et(full, work / "full" / full.name, work / "g.tif", with_hsebal=with_hsebal)
    lead = cost.seconds / ours.seconds
    yield Row("GRASS, full scene, run once", str(cost))
    yield Row("`sebapp run` against GRASS", f"{lead:.1f} × faster", "at least 5 ×", lead >= 5)


def run() -> Iterator[Row]:
    full = full_scene()
    with tempfile.TemporaryDirectory(prefix="sebapp-benchmark-") as scratch:
        work = Path(scratch)
        rows, columns = (round(side / 10**0.5) for side in FULL_SHAPE)
        tenth = simulated(work / "scene", (rows, columns))
        small = _median([_sebapp(tenth, work / "tenth") for _ in range(_REPEATS)])
        runs, baselines, values = [], [], work / "et24.npy"
        for _ in range(_REPEATS):  # in turn, so that a busy minute falls on both
            runs.append(_sebapp(full, work / "full"))
            cost_of(sys.executable, "-c", _TO_NPY, work / "full" / full.name / "et24.tif", values)
            baseline = sys.executable, "-m", "benchmarks.read_write"
            baselines.append(cost_of(*baseline, full, values, work / "plain.tif"))
        ours, plain = _median(runs), _median(baselines)
        over, longer = ours.seconds / plain.seconds, ours.seconds / small.seconds
        more = ours.gigabytes / small.gigabytes
        yield Row("`sebapp run`, full scene to et24.tif", str(ours))
        yield Row("Only reading those bands and writing one layer", str(plain))
        yield Row("`sebapp run` against that", f"{over:.2f} × the time", "at most 2 ×", over <= 2)
        yield Row("Peak memory", f"{ours.gigabytes:.2f} GB", "under 1.5 GB", ours.gigabytes < 1.5)
        yield Row("`sebapp run`, a tenth of the pixels", f"{small}, {small.gigabytes:.2f} GB")
        yield Row("Time for tenfold the pixels", f"{longer:.1f} ×", "at most 10 ×", longer <= 10)
        yield Row("Memory for tenfold the pixels", f"{more:.2f} ×", "flat: 1.25 ×", more <= 1.25)
        yield from _against_grass(full, tenth, work, ours)
