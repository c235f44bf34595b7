"""The temperature of equally green land round any place, from sums on a coarse grid.

The grid has a node every 5 km, and at each a node every 0.05 of SAVI for each kind of land. Pixels
are shared among the nodes round them, the sums are blurred, and they are read back by the same
shares, as a local straight line of Ts on SAVI. So the result is smooth in place and in greenness,
and is the same from any window.
"""

import math
from typing import NamedTuple

import numpy as np

from sebapp.compiled import Compiled
from sebapp.physics.constants import Array

SPACING = 5000.0  # m. With the blur, a pixel's weight halves at 7 km, and is a tenth at 12 km
KINDS = 2  # forest stays cool even when dry, so it is compared only with forest
COOL = 1.28  # standard deviations below the mean: the coolest tenth
SAVI_NODES = np.arange(19) * 0.05
_LAST_SAVI = SAVI_NODES.size - 1.0001  # in nodes
_PER_SAVI = 1 / SAVI_NODES[1]
_SUMS = 7
_LEAST_VARIANCE = 0.01  # in nodes², added so that pixels of one SAVI give a level line
_DATUM = 300.0  # K, taken off so that squares keep their digits
_NODES_IN_REACH = 2 * math.pi * 4 / 3  # turns a blurred count back into the pixels behind it


class LandPixels(NamedTuple):
    """A window: `x` of its columns and `y` of its rows in metres, and three arrays of its shape."""

    x: Array
    y: Array
    savi: Array
    kelvin: Array
    kind: Array


class Surroundings(NamedTuple):
    """The background's mean and standard deviation in K, and how far to trust them, from 0 to 1."""

    mean: Array
    spread: Array
    trust: Array


class Background(NamedTuple):
    """`sums[row, column, kind, SAVI]` holds sums over the pixels near that node.

    They are the count, Σw, and Σw times each of T, T², S, S² and S T, with S the SAVI in nodes.
    `west` and `south` place the first node. With `enough` pixels, a background is half trusted.
    """

    sums: Array
    west: float
    south: float
    enough: float

    @classmethod
    def empty(cls, bounds: tuple[float, float, float, float], enough: float) -> "Background":
        """Nodes stand at whole multiples of `SPACING`, so a crop has those of its whole scene."""
        west, south, east, north = (math.floor(edge / SPACING) for edge in bounds)
        shape = north - south + 2, east - west + 2, KINDS, SAVI_NODES.size, _SUMS
        return cls(np.zeros(shape), west * SPACING, south * SPACING, enough)

    def _arguments(self, pixels: LandPixels) -> tuple[Array, ...]:
        # Copies of one type and layout, so that each loop is compiled once.
        shape = pixels.y.size, pixels.x.size
        savi, kelvin, kind = (
            np.array(np.broadcast_to(values, shape), dtype, order="C")
            for values, dtype in zip(pixels[2:], ("f4", "f4", "u1"), strict=True)
        )
        places = (pixels.y - self.south) / SPACING, (pixels.x - self.west) / SPACING
        return *(np.array(place, "f8") for place in places), savi, kelvin, kind

    def holding(self, pixels: LandPixels, weight: Array) -> "Background":
        """The background that these pixels make, leaving out those whose weight is 0."""
        from scipy.ndimage import gaussian_filter

        sums = np.zeros_like(self.sums)
        _gather(sums, *self._arguments(pixels), np.array(weight, "f4", order="C"))
        blurred = gaussian_filter(sums, (1, 1, 0, 0, 0), mode="constant", truncate=3)
        return self._replace(sums=blurred * _NODES_IN_REACH)

    def round_about(self, pixels: LandPixels) -> Surroundings:
        """Where there is no such land, a pixel is its own background, with no trust."""
        found = np.empty((3, pixels.y.size, pixels.x.size), np.float32)
        _read(self.sums, *self._arguments(pixels), self.enough, found)
        return Surroundings(*found)

    def everywhere(self) -> "Background":
        """All the scene's land as one neighbourhood, which reads the same at every place."""
        total = self.sums.sum(axis=(0, 1)) / _NODES_IN_REACH
        return self._replace(sums=np.broadcast_to(total, self.sums.shape).copy())


@Compiled
def _gather(
    sums: Array, rows: Array, columns: Array, savi: Array, kelvin: Array, kind: Array, weight: Array
) -> None:
    for i in range(rows.size):
        row = int(rows[i])
        for j in range(columns.size):
            w, t = weight[i, j], kelvin[i, j] - _DATUM
            if not (w > 0 and np.isfinite(t + savi[i, j])):
                continue
            place = min(max(savi[i, j] * _PER_SAVI, 0.0), _LAST_SAVI)
            column, node = int(columns[j]), int(place)
            terms = 1.0, w * 1.0, w * t, w * t * t, w * place, w * place * place, w * place * t
            for r in range(row, row + 2):
                for c in range(column, column + 2):
                    near = (1 - abs(rows[i] - r)) * (1 - abs(columns[j] - c))
                    for n in range(node, node + 2):
                        share = near * (1 - abs(place - n))
                        for k in range(_SUMS):
                            sums[r, c, kind[i, j], n, k] += share * terms[k]


@Compiled
def _read(
    sums: Array, rows: Array, columns: Array, savi: Array, kelvin: Array, kind: Array,
    enough: float, found: Array,
) -> None:  # fmt: skip
    first, last = int(columns.min()), int(columns.max()) + 2
    for i in range(rows.size):
        row, up = int(rows[i]), rows[i] % 1
        strip = (1 - up) * sums[row, first:last] + up * sums[row + 1, first:last]
        for j in range(columns.size):
            count = w = wt = wtt = ws = wss = wst = place = 0.0
            if np.isfinite(savi[i, j]):
                place = min(max(savi[i, j] * _PER_SAVI, 0.0), _LAST_SAVI)
                column, node = int(columns[j]), int(place)
                for c in range(column, column + 2):
                    for n in range(node, node + 2):
                        share = (1 - abs(columns[j] - c)) * (1 - abs(place - n))
                        count += share * strip[c - first, kind[i, j], n, 0]
                        w += share * strip[c - first, kind[i, j], n, 1]
                        wt += share * strip[c - first, kind[i, j], n, 2]
                        wtt += share * strip[c - first, kind[i, j], n, 3]
                        ws += share * strip[c - first, kind[i, j], n, 4]
                        wss += share * strip[c - first, kind[i, j], n, 5]
                        wst += share * strip[c - first, kind[i, j], n, 6]
            found[0, i, j], found[1, i, j] = kelvin[i, j], 0.0
            found[2, i, j] = count * count / (count * count + enough * enough)
            if w > 0:
                each = 1 / w
                t, s = wt * each, ws * each
                covariance = wst * each - s * t
                slope = covariance / (wss * each - s * s + _LEAST_VARIANCE)
                found[0, i, j] = _DATUM + t + slope * (place - s)
                found[1, i, j] = math.sqrt(max(wtt * each - t * t - slope * covariance, 0.0))
