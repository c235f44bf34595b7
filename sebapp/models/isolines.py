"""Lines of equal daily ET, for a model's diagram."""

import math
from collections.abc import Callable
from itertools import pairwise

import numpy as np

from sebapp.models.declaration import Line
from sebapp.physics.constants import Array

_STRIPS, _LEAST_IN_A_STRIP, _ENOUGH_PIXELS = 10, 15, 10_000
_MOST_LINES = 6


def spread_over(land: Array, *layers: Array | float) -> list[Array]:
    """Each layer at the same few thousand of the `land`'s pixels, which are enough for a line."""
    places = np.flatnonzero(land)
    where = np.unravel_index(places[:: max(places.size // _ENOUGH_PIXELS, 1)], land.shape)
    return [np.broadcast_to(layer, land.shape)[where] for layer in layers]


def _round_levels(et: Array) -> list[float]:
    low, high = np.percentile(et, [2, 98])
    step = next((n for n in (0.2, 0.5, 1, 2) if (high - low) / n <= _MOST_LINES), 5)
    return [step * n for n in range(max(math.ceil(low / step), 1), int(high / step) + 1)]


def equal_et(x: Array, et: Array, y_giving: Callable[[float], Array]) -> list[Line]:
    """`y_giving(level)` is the y at which each pixel would evaporate that much; −inf if at none.

    Pixels differ in more than x and y, so a line follows their median in each strip of x.
    """
    known = np.isfinite(x + et)
    if not known.any():
        return []
    first, last = np.percentile(x[known], [0.5, 99.5])
    edges = np.linspace(first, last, _STRIPS + 1)
    strips = [known & (x >= left) & (x < right) for left, right in pairwise(edges)]
    strips = [strip for strip in strips if strip.sum() >= _LEAST_IN_A_STRIP]
    along, lines = np.array([np.median(x[strip]) for strip in strips]), []
    for level in _round_levels(et[known]):
        y = y_giving(level)
        middle = np.array([np.median(y[strip]) for strip in strips])
        if (reached := np.isfinite(middle)).sum() > 1:
            lines.append(Line(f"{level:g}", along[reached], middle[reached]))
    return lines
