"""A small area's dates held in memory, so that another field, period or setting comes quickly."""

from __future__ import annotations

import threading
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
import xarray as xr

from sebapp.analysis.seasons import dates
from sebapp.analysis.seasons.dates import Prepared
from sebapp.engine.window import Window
from sebapp.errors import SebappError
from sebapp.io.rasters import RasterGrid
from sebapp.models.layers.bands import essential_variables
from sebapp.models.results.measured_error import scored_as
from sebapp.models.run import Run
from sebapp.models.settings import Settings
from sebapp.physics.constants import Array
from sebapp.progress import Progress
from sebapp.threads import in_threads
from sebapp.weather import Weather

MOST_PIXELS = 1_000_000  # of a date that is kept: 30 km square
MOST_BYTES = 360e6  # ET comes first, and the bands get what is left
_RESULT_BYTES = 5  # a pixel: ET as float32, and the shortfall as a byte
_SHORTFALL_STEP, _NO_SHORTFALL = 0.04, 255  # mm/day


class _Result(NamedTuple):
    settings: Settings
    weather: Weather
    grid: RasterGrid
    found: Prepared | SebappError

    def is_for(self, run: Run, grid: RasterGrid) -> bool:
        is_same_run = self.settings == run.settings and self.weather == run.weather
        return is_same_run and self.grid.matches(grid)


def _part_of(values: Array, window: Window) -> Array:
    return values[window.slices]


def _packed(shortfall: Array) -> Array:
    steps = np.clip(np.round(shortfall / _SHORTFALL_STEP), 0, _NO_SHORTFALL - 1)
    return np.nan_to_num(steps, nan=_NO_SHORTFALL).astype(np.uint8)


def _unpacked(steps: Array, window: Window) -> Array:
    own = steps[window.slices]
    return np.where(own == _NO_SHORTFALL, np.float32("nan"), own * np.float32(_SHORTFALL_STEP))


def _evaluated(run: Run, grid: RasterGrid) -> Prepared:
    warnings, scored = run.warnings(), scored_as(run)
    aligned, whole = dates.overlapping(run, grid), Window(*map(range, grid.shape))
    et, shortfall = partial(_part_of, aligned.values("et24", whole)), None
    if run.has(dates.STRESS):
        shortfall = partial(_unpacked, _packed(aligned.read(dates.shortfall_of, whole)))
    return Prepared(et, warnings, lambda: scored, shortfall)


class KeptDates:
    """A `Preparer` that keeps each scene's bands and its latest ET, while there is room.

    The dates that do not fit are read from their files each time. It serves one set of scenes,
    which must outlive it, and any number of threads.
    """

    def __init__(self, count: int) -> None:
        """`count` is the number of scenes."""
        self._count = count
        self._results: dict[int, _Result | None] = {}
        self._loaded: dict[int, xr.Dataset] = {}
        self._result_bytes = self._band_bytes = 0
        self._lock = threading.Lock()

    def __reduce__(self) -> tuple[type[KeptDates], tuple[int]]:
        return KeptDates, (self._count,)

    def __call__(
        self, runs: Sequence[Run], grid: RasterGrid, progress: Progress
    ) -> list[Prepared | SebappError]:
        prepared = []
        for found in in_threads(partial(self._prepare, grid), runs):
            prepared.append(found)
            if progress:
                progress(len(prepared) / len(runs))
        return prepared

    def _prepare(self, grid: RasterGrid, run: Run) -> Prepared | SebappError:
        key = id(run.scene)
        if (earlier := self._results.get(key)) and earlier.is_for(run, grid):
            return earlier.found
        if not self._has_room(run, grid):
            return dates.or_error(partial(dates.prepare, run, grid))

        def evaluate() -> Prepared:
            scene, cache = self._with_bands(run.scene), run.cache.fork()
            own = Run(scene, run.weather, run.settings, grid=run.grid, cache=cache)
            found = _evaluated(own, grid)
            run.cache = own.cache.calibrations()
            return found

        found = dates.or_error(evaluate)
        if isinstance(found, Prepared):  # a file that failed may be mended
            self._results[key] = _Result(run.settings, run.weather, grid, found)
        return found

    def _has_room(self, run: Run, grid: RasterGrid) -> bool:
        pixels = grid.shape[0] * grid.shape[1]
        if max(pixels, run.grid.whole.size) > MOST_PIXELS:
            return False
        with self._lock:
            if id(run.scene) not in self._results:
                if self._result_bytes + pixels * _RESULT_BYTES > MOST_BYTES:
                    return False
                self._result_bytes += pixels * _RESULT_BYTES
                self._results[id(run.scene)] = None
        return True

    def _with_bands(self, scene: xr.Dataset) -> xr.Dataset:
        """A copy of the scene with its main bands read; or the scene, if there is no room."""
        names = [name for name in essential_variables(scene) if name in scene.variables]
        size = sum(scene.variables[name].nbytes for name in names)
        with self._lock:
            if id(scene) not in self._loaded:
                results = self._count * scene.variables["flags"].size * _RESULT_BYTES
                if self._band_bytes + size > MOST_BYTES - results:
                    return scene
                self._band_bytes += size
                self._loaded[id(scene)] = scene.copy()
        loaded = self._loaded[id(scene)]
        for name in names:
            loaded.variables[name].load()
        return loaded
