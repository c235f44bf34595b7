"""Whole layers, computed a block at a time on several cores."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence

from sebapp.engine.block_cache import BlockCache
from sebapp.engine.window import Window
from sebapp.io.rasters.scratch import strips
from sebapp.models.run import Run
from sebapp.physics.constants import Array
from sebapp.progress import Progress
from sebapp.threads import in_threads

_BLOCK_PIXELS = 2**19  # with smaller blocks, the threads queue for the interpreter


def compute_blocks(
    run: Run, names: Sequence[str], store: Callable[[str, int, Array], None], progress: Progress
) -> None:
    """Call `store(layer name, top row, values)` for each block. `run` must be calibrated."""
    whole = run.grid.whole

    def compute(rows: range, expected: Mapping[str, int]) -> Mapping[str, int]:
        block = Window(rows, whole.columns)
        cache = BlockCache(run.cache.fork(), block, expected)
        own = Run(run.scene, run.weather, run.settings, grid=run.grid, cache=cache)
        for name in names:
            store(name, rows.start, own.values(name, block))
        return cache.uses

    def compute_strip(rows: range) -> int:
        count = math.ceil(len(rows) * len(whole.columns) / _BLOCK_PIXELS)
        for part in strips(len(rows), math.ceil(len(rows) / count)):
            compute(rows[part.start : part.stop], uses)
        return rows.stop

    uses = compute(whole.rows[:1], {})  # one row shows how often each step is read
    for done in in_threads(compute_strip, strips(len(whole.rows))):
        if progress:
            progress(done / len(whole.rows))
