"""A season's dates, made ready to be summed."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from sebapp.analysis.seasons.aligning import Aligned
from sebapp.engine.window import Window
from sebapp.errors import SebappError
from sebapp.io.rasters import RasterGrid
from sebapp.models.run import Run
from sebapp.physics.constants import Array
from sebapp.progress import Progress, reporting
from sebapp.remarks import Remark


class Prepared(NamedTuple):
    """A date's daily ET on a window of the season's grid, and the warnings on it."""

    et: Callable[[Window], Array]
    warnings: list[Remark]


Preparer = Callable[[Sequence[Run], RasterGrid, Progress], list[Prepared | SebappError]]
"""Gives for each run its `Prepared` on the grid, or the error that leaves its date out."""


def prepare(run: Run, grid: RasterGrid) -> Prepared:
    """Calibrate one date, into the cache of `run`. ET is evaluated when a window is asked for."""
    own = run.replace()
    warnings = own.warnings()
    aligned = Aligned(own.calibrated(["et24"]), grid)
    run.cache = aligned.run.cache
    if not aligned.overlaps:
        raise SebappError("It does not overlap the area that is mapped.")
    return Prepared(partial(aligned.values, "et24"), warnings)


def prepare_lazily(
    runs: Sequence[Run], grid: RasterGrid, progress: Progress
) -> list[Prepared | SebappError]:
    prepared: list[Prepared | SebappError] = []
    for run in reporting(runs, progress):
        try:
            prepared.append(prepare(run, grid))
        except SebappError as error:
            prepared.append(SebappError(str(error)))  # the traceback would hold its arrays
    return prepared
