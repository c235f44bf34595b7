"""One scene's layers on another scene's grid."""

from collections.abc import Callable

import numpy as np
import shapely
import xarray as xr

from sebapp.engine.window import Window
from sebapp.io.rasters import RasterGrid
from sebapp.io.rasters.resampling import Locator
from sebapp.models.run import Run
from sebapp.physics.constants import Array

_NUDGE = 1e-3  # of a pixel: so that centres which fall on an edge all round one way


class Aligned:
    """A calibrated run, read at the nearest pixel. Bands are never resampled before the model."""

    def __init__(self, run: Run, onto: xr.Dataset | RasterGrid) -> None:
        self.run = run
        source, target = (
            RasterGrid.of(run.scene),
            onto if isinstance(onto, RasterGrid) else RasterGrid.of(onto),
        )
        self._locator = None if source.matches(target) else Locator(source, target)
        boxes = (shapely.box(*grid.bounds_in_degrees) for grid in (source, target))
        self.overlaps = bool(shapely.intersects(*boxes))

    def values(self, name: str, window: Window) -> Array:
        """A layer on a window of the other grid; NaN where masked or not covered."""
        return self.read(lambda run, own: run.values(name, own), window)

    def read(self, evaluate: Callable[[Run, Window], Array], window: Window) -> Array:
        """As `values`, for any function of a run and a window of its own grid."""
        run = self.run.replace()  # a cache of its own, which goes with the window
        if self._locator is None:
            return evaluate(run, window)
        u, v = self._locator.positions(np.array(window.rows), np.array(window.columns))
        u, v = np.floor(u + _NUDGE), np.floor(v + _NUDGE)
        height, width = run.grid.whole.shape
        covered = (u >= 0) & (u < width) & (v >= 0) & (v < height)
        found = np.full(window.shape, np.nan, np.float32)
        if covered.any():
            across, down = self._locator.density
            rows, row = _spanning(v[covered], window.rows.step * down)
            columns, column = _spanning(u[covered], window.columns.step * across)
            found[covered] = evaluate(run, Window(rows, columns))[row, column]
        return found


def _spanning(positions: Array, spacing: float) -> tuple[range, Array]:
    """Evenly spaced source pixels that span `positions`, and each position's index among them.

    >>> _spanning(np.array([10, 12, 15]), 2)
    (range(10, 16, 2), array([0, 1, 2]))
    """
    first, step = int(positions.min()), max(1, round(spacing))
    return range(first, int(positions.max()) + 1, step), (positions.astype(int) - first) // step
