"""The plots that a model may show beside the map, and lines of equal daily ET for them."""

from __future__ import annotations

import math
from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from sebapp.engine.graph import Quantity
from sebapp.engine.layers import Layer
from sebapp.physics.constants import Array

_STRIPS, _LEAST_IN_A_STRIP, _ENOUGH_PIXELS = 10, 15, 10_000
_MOST_LINES = 6


class DiagramLine(NamedTuple):
    """A line on a diagram, from left to right. Its label stands `along` it, from 0 to 1."""

    label: str
    x: Array
    y: Array
    along: float = 1.0

    @property
    def label_place(self) -> tuple[float, float]:
        index = round(self.along * (self.x.size - 1))
        return float(self.x[index]), float(self.y[index])

    def within(self, low: float, high: float) -> DiagramLine:
        """The part whose y lies between these, in short steps."""
        x = np.linspace(self.x[0], self.x[-1], 200)
        y = np.interp(x, self.x, self.y)
        inside = (y >= low) & (y <= high)
        return self._replace(x=x[inside], y=y[inside])


class Diagram(NamedTuple):
    """The density of the clear land's pixels by two layers, under the lines that a model draws.

    With `is_local`, the lines are asked for at the clicked pixel, if there is one.
    """

    name: str
    title: str
    x: Layer
    y: Layer
    lines: Quantity[list[DiagramLine]]
    is_local: bool = False


class Histogram(NamedTuple):
    """A plot of a layer's values, stacked by the classes of a second one if there is one."""

    name: str
    title: str
    layer: Layer
    edges: Array
    stacked_by: Layer | None = None
    thresholds: tuple[float, ...] = ()


def spread_over(land: Array, *layers: Array | float) -> list[Array]:
    """Each layer at the same few thousand of the `land`'s pixels, which are enough for a line."""
    places = np.flatnonzero(land)
    where = np.unravel_index(places[:: max(places.size // _ENOUGH_PIXELS, 1)], land.shape)
    return [np.broadcast_to(layer, land.shape)[where] for layer in layers]


def _round_levels(et: Array) -> list[float]:
    low, high = np.percentile(et, [2, 98])
    step = next((n for n in (0.2, 0.5, 1, 2) if (high - low) / n <= _MOST_LINES), 5)
    return [step * n for n in range(max(math.ceil(low / step), 1), int(high / step) + 1)]


def equal_et(x: Array, et: Array, y_giving: Callable[[float], Array]) -> list[DiagramLine]:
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
            lines.append(DiagramLine(f"{level:g}", along[reached], middle[reached]))
    return lines
