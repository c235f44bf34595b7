"""`sebapp run`: a full scene against plain I/O, GRASS and a tenth of it; and a small clip.

Every time is that of a whole process, with its start-up, and with the bands in the system's cache.
`SEBAPP_BASELINE` names a checkout to compare with.
"""

import os
import shutil
import statistics
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

from benchmarks import grass
from benchmarks.support import FULL_SHAPE, SEBAPP, Cost, Row, cost_of, full_scene, simulated

_REPEATS, _CLIP_REPEATS = 3, 7
_CLIP_SHAPE = 200, 200
_PRECISION = 0.001
_GROUND_SETTINGS = "--set", "roughness_method=landcover", "--set", "cloud_buffer=300"
_TO_NPY = "import sys, numpy, rasterio; numpy.save(sys.argv[2], rasterio.open(sys.argv[1]).read(1))"


def _median(costs: list[Cost]) -> Cost:
    seconds, cpu_seconds, gigabytes = zip(*costs, strict=True)
    return Cost(statistics.median(seconds), statistics.median(cpu_seconds), max(gigabytes))


def _sebapp(product: Path, out: Path, *more: object) -> Cost:
    shutil.rmtree(out, ignore_errors=True)
    words = "--weather", product.parent / "station.csv", "--layers", "et24", "--out", out
    return cost_of(*SEBAPP, "run", product, *words, *more)


def _in_turns(repeats: int, *measures: Callable[[], Cost]) -> list[Cost]:
    """So that a busy minute falls on all. A first round, which compiles and caches, is left out."""
    rounds = [[measure() for measure in measures] for _ in range(repeats + 1)]
    return [_median(list(costs)) for costs in zip(*rounds[1:], strict=True)]


def _against_baseline(full: Path, work: Path) -> Iterator[Row]:
    """A small clip's time is start-up, so the difference from it is the full scene's own."""
    clip = simulated(work / "clip", _CLIP_SHAPE)

    def at(checkout: Path, product: Path, *more: str) -> Callable[[], Cost]:
        python = "env", f"PYTHONPATH={checkout}", sys.executable, "-P", "-m", "sebapp"
        words = "--weather", product.parent / "station.csv", "--out", work / "turns", "--overwrite"
        return lambda: cost_of(*python, "run", product, *words, *more)

    baseline = os.environ.get("SEBAPP_BASELINE")
    checkouts = [Path(__file__).parents[1], *([Path(baseline).absolute()] if baseline else [])]
    clips = _in_turns(_CLIP_REPEATS, *(at(checkout, clip) for checkout in checkouts))
    yield Row("`sebapp run`, a clip of {} × {} pixels".format(*_CLIP_SHAPE), str(clips[0]))
    if not baseline:
        return
    yield Row("The same at the baseline checkout", str(clips[1]))
    later = clips[0].seconds - clips[1].seconds
    yield Row("The clip against that", f"{later:+.2f} s", "at most 1 s more", later <= 1)
    fulls = _in_turns(_REPEATS, *(at(each, full, "--layers", "et24") for each in checkouts))
    ours, theirs = (a.seconds - b.seconds for a, b in zip(fulls, clips, strict=True))
    measured = f"{ours:.1f} s; baseline {theirs:.1f} s"
    yield Row("A full scene, start-up aside", measured, "within 5 %", ours <= 1.05 * theirs)


def _sizes(full: Path, work: Path) -> Iterator[Row]:
    cost = _sebapp(full, work / "rounded", "--precision", _PRECISION)
    exact, rounded = (
        (work / name / full.name / "et24.tif").stat().st_size / 1e6 for name in ("full", "rounded")
    )
    yield Row("et24.tif, exact", f"{exact:.0f} MB")
    yield Row(f"et24.tif with `--precision {_PRECISION}`, run once", f"{rounded:.0f} MB, {cost}")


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
    yield Row("`sebapp run` against GRASS", f"{lead:.1f} × faster", "at least 12 ×", lead >= 12)


def run() -> Iterator[Row]:
    full = full_scene()
    with tempfile.TemporaryDirectory(prefix="sebapp-benchmark-") as scratch:
        work = Path(scratch)
        rows, columns = (round(side / 10**0.5) for side in FULL_SHAPE)
        tenth = simulated(work / "scene", (rows, columns))
        values, baseline = work / "et24.npy", (sys.executable, "-m", "benchmarks.read_write")
        _sebapp(full, work / "full")
        cost_of(sys.executable, "-c", _TO_NPY, work / "full" / full.name / "et24.tif", values)
        maps = "--dem", full.parent / "dem.tif", "--landcover", full.parent / "landcover.tif"
        ours, plain, ground, small = _in_turns(
            _REPEATS,
            lambda: _sebapp(full, work / "full"),
            lambda: cost_of(*baseline, full, values, work / "plain.tif"),
            lambda: _sebapp(full, work / "ground", *maps, *_GROUND_SETTINGS),
            lambda: _sebapp(tenth, work / "tenth"),
        )
        over, hilly = ours.seconds / plain.seconds, ground.seconds / ours.seconds
        longer, more = ours.seconds / small.seconds, ours.gigabytes / small.gigabytes
        yield Row("`sebapp run`, full scene to et24.tif", str(ours))
        yield Row("Only reading those bands and writing one layer", str(plain))
        yield Row("`sebapp run` against that", f"{over:.2f} ×", "at most 1.4 ×", over <= 1.4)
        what = "With a DEM, land cover and a cloud buffer of 300 m"
        yield Row(what, f"{ground}, {ground.gigabytes:.2f} GB")
        yield Row("That against the plain run", f"{hilly:.2f} ×", "at most 1.5 ×", hilly <= 1.5)
        yield Row("Peak memory", f"{ours.gigabytes:.2f} GB", "under 1.5 GB", ours.gigabytes < 1.5)
        yield Row("`sebapp run`, a tenth of the pixels", f"{small}, {small.gigabytes:.2f} GB")
        yield Row("Time for tenfold the pixels", f"{longer:.1f} ×", "at most 10 ×", longer <= 10)
        yield Row("Memory for tenfold the pixels", f"{more:.2f} ×", "flat: 1.25 ×", more <= 1.25)
        yield from _sizes(full, work)
        yield from _against_baseline(full, work)
        yield from _against_grass(full, tenth, work, ours)
