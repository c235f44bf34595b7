"""A season's dates computed one by one into files, which its sums then read."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial
from itertools import accumulate
from pathlib import Path

import numpy as np

from sebapp.analysis.jobs import Findings, Job, as_findings, warnings_in
from sebapp.analysis.seasons.dates import Prepared, prepare, scored_later
from sebapp.batch.cluster import not_shared
from sebapp.batch.resuming import Resumable
from sebapp.engine.window import Window
from sebapp.errors import SebappError
from sebapp.io.files.atomic import atomic_path
from sebapp.io.rasters import RasterGrid
from sebapp.models.run import Run
from sebapp.physics.constants import Array
from sebapp.progress import Progress
from sebapp.threads import in_threads

_PIXEL_BYTES = 4


def _write_et(
    file: Path, grid: RasterGrid, windows: Sequence[Window], runs: Sequence[Run], progress: Progress
) -> Findings:
    """Write one date's daily ET as raw float32, window after window."""
    try:
        date = prepare(runs[0], grid)
    except SebappError as error:
        return {"failed": True, "reason": str(error)}
    with atomic_path(file, overwrite=True) as draft, draft.open("wb") as stream:
        for done, values in enumerate(in_threads(date.et, windows), 1):
            stream.write(np.ascontiguousarray(values, "<f4").data)
            if progress:
                progress(done / len(windows))
    return as_findings(date.warnings)


def _read_et(file: Path, starts: Mapping[Window, int], window: Window) -> Array:
    try:
        return np.fromfile(file, "<f4", window.size, offset=starts[window]).reshape(window.shape)
    except (OSError, ValueError):
        raise SebappError(f"{file} was removed or cut short. Run the season again.") from None


def prepare_in_files(
    executor: Resumable,
    windows: Sequence[Window],
    runs: Sequence[Run],
    grid: RasterGrid,
    progress: Progress,
) -> list[Prepared | SebappError]:
    """A `Preparer` for sums on these windows and no others. `executor` must have a folder."""
    *offsets, size = accumulate((window.size * _PIXEL_BYTES for window in windows), initial=0)
    starts = dict(zip(windows, offsets, strict=True))
    parameters = [grid.crs, list(grid.transform), repr(windows)]
    jobs, files = [], []
    for run in runs:
        file = executor.file_for([run], parameters, ".et")
        assert file is not None
        if not _is_whole(file, size):
            executor.forget(file)
        jobs.append(Job([run], partial(_write_et, file, grid, windows), parameters))
        files.append(file)
    prepared: list[Prepared | SebappError] = []
    for run, file, findings in zip(runs, files, executor(jobs, progress), strict=True):
        if findings.get("failed"):
            prepared.append(SebappError(findings["reason"]))
        elif _is_whole(file, size):
            read = partial(_read_et, file, starts)
            prepared.append(Prepared(read, warnings_in(findings), scored_later(run)))
        else:
            raise not_shared(file)
    return prepared


def _is_whole(file: Path, size: int) -> bool:
    try:
        return file.stat().st_size == size
    except OSError:
        return False
