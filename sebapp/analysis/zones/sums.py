"""Means and spreads by zone, gathered a block at a time."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from sebapp.analysis.zones.kinds import Zones
from sebapp.engine.window import Grid, Window
from sebapp.physics.constants import Array
from sebapp.progress import Progress, reporting

CUBIC_METRES_PER_HECTARE_MILLIMETRE = 10


@dataclass(frozen=True)
class Sums:
    """A row a zone. `area` is in hectares; the tables have a column for each gathered value."""

    area: pd.Series
    share: pd.DataFrame  # of the zone's pixels that have a value
    mean: pd.DataFrame
    std: pd.DataFrame
    keys: list[Any]

    def volume(self, column: Any) -> pd.Series:
        """Cubic metres of water, were each whole zone under its mean of a column in mm."""
        return self.mean[column] * self.area * CUBIC_METRES_PER_HECTARE_MILLIMETRE


def gather(
    zones: Zones,
    grid: Grid,
    columns: list[Any],
    evaluate: Callable[[Window], Array],
    progress: Progress,
) -> Sums:
    """`evaluate` gives a block's values, indexed [column, y, x]; NaN where there are none."""
    totals: dict[Any, Array] = {}
    for _, block in reporting(grid.whole.blocks(), progress):
        values = None
        for key, places in zones.members(block):
            if values is None:
                values = evaluate(block).reshape(len(columns), -1)
            total = totals.setdefault(key, np.zeros((4, len(columns))))
            for column, layer in enumerate(values):
                own = layer[places]
                own = own[np.isfinite(own)].astype(np.float64)
                total[:, column] += places.size, own.size, own.sum(), np.square(own).sum()
    names = zones.names(totals)
    nothing = np.zeros((4, len(columns)))
    pixels, count, summed, squares = np.stack([totals.get(key, nothing) for key in names], axis=1)
    index = pd.Index(list(names.values()), name="zone")
    with np.errstate(invalid="ignore"):
        mean = summed / count
        tables = count / pixels, mean, np.sqrt(np.maximum(squares / count - mean**2, 0))
    area = pd.Series(pixels[:, 0] * grid.pixel_width * grid.pixel_height / 1e4, index)
    share, means, spreads = (pd.DataFrame(table, index, columns) for table in tables)
    return Sums(area, share, means, spreads, list(names))
