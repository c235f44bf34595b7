"""Meandering rivers, and the trees of dry creeks that drain to them."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage, sparse
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from sebapp.physics.constants import Array
from sebapp.sample.patch import Patch, generator, wander

REACH = 2500.0  # m from a river, beyond which it leaves no mark
_STEP = 40.0  # m between the points of a river
_LENGTH = 20000  # points in a river: enough to cross the largest scene
_RIVER_SPACING = 47000.0  # m


class Channel:
    """Points along a river, each with a half-width in m."""

    def __init__(self, points: Array, half_width: Array) -> None:
        self.points = points
        self._half_width = np.append(half_width, 0)  # the tree's index for "none in reach"
        self._tree = KDTree(np.column_stack([points.real, points.imag]), leafsize=32)

    def beyond_bank(self, places: Array, reach: float = REACH) -> Array:
        """Metres from the nearest bank, up to `reach`; negative in the channel."""
        pairs = np.stack([places.real, places.imag], axis=-1)
        distance, index = self._tree.query(pairs, distance_upper_bound=reach + 400)
        return np.minimum(distance - self._half_width[index], reach)


def _river(seed: int, number: int) -> tuple[Array, Array, Array]:
    """A sine-generated curve (Langbein and Leopold 1966), its half-width and its point bars."""
    random = generator(seed, "river", number)
    phase = np.cumsum(2 * np.pi / 190 * np.exp(0.3 * wander(random, _LENGTH, 70)))
    swing = np.clip(1.3 + 0.3 * wander(random, _LENGTH, 110), 0.6, 1.7)
    heading = swing * (np.sin(phase) + 0.1 * np.cos(3 * phase)) + 0.12 * wander(random, _LENGTH, 14)
    heading += 0.42 + 0.2 * wander(random, _LENGTH, 600)
    points = np.cumsum(_STEP * np.exp(1j * heading))
    middle = points[_LENGTH // 2 - 95 : _LENGTH // 2 + 95].mean()
    points += 1100 - 2700j + 1j * number * _RIVER_SPACING - middle
    while np.abs(points).min() < 1600:  # the station and the tower stand on dry land
        points += 100 - 200j
    half_width = (135 if number == 0 else 85) * np.exp(0.17 * wander(random, _LENGTH, 22))
    bend = np.tanh(1.3 * ndimage.gaussian_filter1d(np.gradient(heading), 6) / 0.04)
    bars = points + 1j * np.exp(1j * heading) * np.roll(bend, 6) * half_width * 1.15
    return points, half_width, bars


def rivers(seed: int) -> tuple[Channel, Channel]:
    """The channels of every river, and their sandy beds, which bulge inside the bends."""
    parts = zip(*(_river(seed, number) for number in range(-4, 5)), strict=True)
    points, half_width, bars = (np.concatenate(part) for part in parts)
    return Channel(points, half_width), Channel(bars, half_width * 0.95)


@dataclass(frozen=True)
class Creeks:
    """Straight reaches, and the height of the land above the rivers on a coarse grid."""

    starts: Array
    ends: Array
    catchments: Array  # km²
    grid: Patch
    height: Array  # m

    def near(self, patch: Patch) -> tuple[Array, Array]:
        """Points about 15 m apart along the creeks of a patch, and their catchments."""
        x, y, spare = self.starts.real, self.starts.imag, 3 * self.grid.pixel
        near = (x > patch.x[0] - spare) & (x < patch.x[-1] + spare)
        near &= (y < patch.y[0] + spare) & (y > patch.y[-1] - spare)
        points = np.linspace(self.starts[near], self.ends[near], 16, endpoint=False).ravel()
        for length, size in ((410, 30), (173, 13)):
            turn = 2 * np.pi / length
            east = np.sin(turn * points.imag + 2 * np.sin(0.37 * turn * points.real))
            north = np.sin(turn * points.real + 2 * np.sin(0.41 * turn * points.imag))
            points = points + size * (east + 1j * north)
        return points, np.tile(self.catchments[near], 16)


def _easiest_paths(grid: Patch, places: Array, outlets: Array) -> tuple[Array, Array]:
    """For each node, the cost of reaching a river over rough ground, and the next node."""
    nodes = np.arange(places.size, dtype=np.int32).reshape(grid.shape)
    sources = (nodes[:, :-1], nodes[:-1], nodes[:-1, :-1], nodes[:-1, 1:])
    targets = (nodes[:, 1:], nodes[1:], nodes[1:, 1:], nodes[1:, :-1])
    source, target = (np.concatenate([n.ravel() for n in side]) for side in (sources, targets))
    # Easy going along the zero lines of a texture gathers the paths into trunks.
    effort = 0.15 + np.abs(grid.texture("faults", 2600, 500)) + 0.08 * grid.speckle("faults")
    effort = effort.ravel()
    cost = np.abs(places[source] - places[target]) * (effort[source] + effort[target])
    graph = sparse.csr_matrix((cost, (source, target)), shape=(places.size, places.size))
    return dijkstra(graph, False, outlets, return_predecessors=True, min_only=True)[:2]


def creeks(scene: Patch, channel: Channel) -> Creeks:
    """Join every node of a jittered grid to a river, and keep the paths that many share."""
    grid = scene.coarse(7).grown(24)
    jitter = grid.speckle("creek east") + 1j * grid.speckle("creek north")
    places = (grid.places() + 0.24 * grid.pixel * jitter).ravel()
    outlets = np.flatnonzero(channel.beyond_bank(places, 100) < 30)
    cost, below = _easiest_paths(grid, places, outlets)
    drained = np.ones(places.size)
    for node in np.argsort(-cost)[: places.size - outlets.size]:
        drained[below[node]] += drained[node]
    is_creek = (drained >= 4) & (below >= 0)
    height = ndimage.gaussian_filter(np.sqrt(cost + 400).reshape(grid.shape) - 20, 1.2) * 0.55
    catchments = drained[is_creek] * (grid.pixel / 1000) ** 2
    return Creeks(places[is_creek], places[below[is_creek]], catchments, grid, height)
