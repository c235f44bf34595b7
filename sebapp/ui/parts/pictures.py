"""What a map shows: a way to get values for any window, and how to colour them."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace

import numpy as np

from sebapp.engine.layers import LAYERS, LayerInfo
from sebapp.engine.window import Grid, Window
from sebapp.models.results.arrays import MEGAJOULES, true_colour, unit_factor
from sebapp.models.run import Run
from sebapp.palettes import starts_at_zero
from sebapp.physics.constants import Array

TRUE_COLOUR = "true_colour"


@dataclass(frozen=True)
class Picture:
    """A raster for a map. `paint` runs off the event loop, and gives floats, or uint32 for RGBA.

    Colour limits are fitted once for each `key` and scene, unless `limits` gives them. Linked maps
    with the same `key` and `limits` are refitted together. The colours "difference" are centred on
    zero. `overlay` gives uint8 codes as in `mapview.OVERLAY`.
    """

    grid: Grid
    paint: Callable[[Window], Array]
    info: LayerInfo
    key: Hashable
    limits: tuple[float, float] | None = None
    overlay: Callable[[Window], Array | None] = lambda window: None

    @property
    def scale(self) -> Hashable:
        """Equal for pictures that share a colour scale."""
        return self.key, self.limits


def shown_info(name: str, megajoules: bool) -> tuple[LayerInfo, float]:
    """A layer's description in the unit that is shown, and the factor to that unit."""
    info = LAYERS[name].info
    if megajoules and info.daily_flux:
        return replace(info, unit=MEGAJOULES, digits=2), unit_factor(name, MEGAJOULES)
    return info, 1.0


def _packed_colour(run: Run, window: Window) -> Array:
    return true_colour(run, window).view(np.uint32)[..., 0]


def layer_picture(run: Run, name: str, megajoules: bool = False) -> Picture:
    """Any layer of a run, or `TRUE_COLOUR`."""
    if name == TRUE_COLOUR:
        return Picture(run.grid, lambda w: _packed_colour(run, w), LayerInfo("True colour"), name)
    info, factor = shown_info(name, megajoules)
    return Picture(run.grid, lambda w: run.values(name, w) * factor, info, (name, factor))


def fit_limits(values: Array, info: LayerInfo) -> tuple[float, float]:
    """Colour limits that leave out the odd extreme."""
    known = values[np.isfinite(values)]
    if not known.size:
        return (1.0, 10.0) if info.logarithmic else (0.0, 1.0)
    low, high = (float(limit) for limit in np.percentile(known, [1, 99]))
    least = 10.0**-info.digits
    if info.colours == "difference":
        reach = max(-low, high, least)
        return -reach, reach
    if info.logarithmic:
        return max(low, 1.0), max(min(high, 1e5), 10 * low, 10.0)
    if low > 0 and (starts_at_zero(info.colours) or (low < 0.25 * high and info.unit != "K")):
        low = 0.0
    return low, max(high, low + least)
