"""A season's dates, made ready to be summed."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from sebapp.analysis.seasons.aligning import Aligned
from sebapp.engine.window import Window
from sebapp.errors import SebappError
from sebapp.io.rasters import RasterGrid
from sebapp.models.results.measured_error import ScoredMethod, scored_as
from sebapp.models.run import Run
from sebapp.physics.constants import Array
from sebapp.progress import Progress, reporting
from sebapp.remarks import Remark

GREEN = 0.5  # NDVI from which a pixel is a crop that could be thirsty, and not fallow
STRESS = "water_stress"


class Prepared(NamedTuple):
    """A date's daily ET on a window of the season's grid, and the warnings on it.

    `shortfall` is None if the model shows no water stress.
    """

    et: Callable[[Window], Array]
    warnings: list[Remark]
    scored: Callable[[], ScoredMethod | None]
    shortfall: Callable[[Window], Array] | None = None


Preparer = Callable[[Sequence[Run], RasterGrid, Progress], list[Prepared | SebappError]]
"""Gives for each run its `Prepared` on the grid, or the error that leaves its date out."""


def shortfall_of(run: Run, window: Window) -> Array:
    """The mm/day that green pixels lack of what cool, equally green land gives; else NaN."""
    et, share, ndvi = (run.values(name, window) for name in ("et24", STRESS, "ndvi"))
    with np.errstate(all="ignore"):
        return np.where(ndvi >= GREEN, et / share - et, np.float32("nan"))


def overlapping(run: Run, grid: RasterGrid) -> Aligned:
    if not (aligned := Aligned(run, grid)).overlaps:
        raise SebappError("It does not overlap the area that is mapped.")
    return aligned


def prepare(run: Run, grid: RasterGrid) -> Prepared:
    """Calibrate one date, into the cache of `run`. ET is evaluated when a window is asked for."""
    own = run.replace()
    warnings = own.warnings()
    aligned = overlapping(own.calibrated(["et24"]), grid)
    run.cache = aligned.run.cache
    shortfall = partial(aligned.read, shortfall_of) if run.has(STRESS) else None
    return Prepared(partial(aligned.values, "et24"), warnings, scored_later(run), shortfall)


def scored_later(run: Run) -> Callable[[], ScoredMethod | None]:
    return lambda: scored_as(run.replace())  # a cache of its own, so that no array stays


def or_error(make: Callable[[], Prepared]) -> Prepared | SebappError:
    try:
        return make()
    except SebappError as error:
        return SebappError(str(error))  # the traceback would hold its arrays


def prepare_lazily(
    runs: Sequence[Run], grid: RasterGrid, progress: Progress
) -> list[Prepared | SebappError]:
    """The `Preparer` that holds no pixels."""
    return [or_error(partial(prepare, run, grid)) for run in reporting(runs, progress)]
