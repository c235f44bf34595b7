"""Where people have put things. Each square district has a town, roads and farms of its own."""

from __future__ import annotations

import cmath
import itertools
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Literal

import numpy as np
import shapely

from sebapp.physics.constants import Array
from sebapp.sample.drainage import Channel
from sebapp.sample.patch import Patch, generator, wander

DISTRICT = 18000.0  # m
ROAD_STEP = 15.0  # m between the points of a road
_BORDER = 240.0  # m along the edge of a district that its farms leave alone
TOWER = -315 + 405j  # the middle of a pixel
Kind = Literal["pivot", "orchard", "plots", "clearing"]


@dataclass(frozen=True)
class FarmField:
    """A circle or a rectangle. `half` is half its length + 1j · half its width."""

    kind: Kind
    centre: complex
    half: complex
    angle: float
    key: int

    @property
    def reach(self) -> float:
        """Metres from the centre to the farthest point of the cleared verge."""
        return (self.half.real if self.kind == "pivot" else abs(self.half)) + 45

    @cached_property
    def outline(self) -> Array:
        if self.kind == "pivot":
            return self.centre + self.half.real * np.exp(2j * np.pi * np.arange(32) / 32)
        corners = np.array([self.half, -self.half.conjugate(), -self.half, self.half.conjugate()])
        return self.centre + corners * cmath.exp(1j * self.angle)

    @cached_property
    def polygon(self) -> shapely.Polygon:
        return shapely.polygons(np.column_stack([self.outline.real, self.outline.imag]))


TOWER_PIVOT = FarmField("pivot", TOWER + 150 - 60j, 620 + 620j, 0.0, 0)


@dataclass(frozen=True)
class Town:
    centre: complex
    radius: float
    angle: float


@dataclass(frozen=True)
class Farmland:
    fields: list[FarmField]
    tracks: list[tuple[complex, complex]]


def districts_under(patch: Patch) -> Iterator[tuple[int, int]]:
    """The (east, north) numbers of the districts that a patch touches."""
    east, north = (
        range(round(axis.min() / DISTRICT), round(axis.max() / DISTRICT) + 1)
        for axis in (patch.x, patch.y)
    )
    return itertools.product(east, north)


def _is_within(places: Array, east: int, north: int) -> Array:
    offsets = places - DISTRICT * complex(east, north)
    return np.maximum(np.abs(offsets.real), np.abs(offsets.imag)) < DISTRICT / 2 - _BORDER


def _scatter(random: np.random.Generator, east: int, north: int, count: int) -> Array:
    return DISTRICT * (complex(east, north) + random.uniform(-0.5, 0.5, (count, 2)) @ [1, 1j])


def _links(east: int, north: int) -> list[tuple[tuple[int, int], tuple[int, int]]]:
    here = east, north
    onward = [(here, (east + 1, north)), (here, (east, north + 1))]
    return [*onward, ((east - 1, north), here), ((east, north - 1), here)]


def _estate(random: np.random.Generator, kind: Kind, centre: complex) -> Iterator[FarmField]:
    """A farm: fields of one kind in rows, nearest the middle first."""
    angle = random.uniform(0, np.pi)
    size = random.uniform(*{"pivot": (300, 520), "clearing": (130, 380)}.get(kind, (330, 520)))
    shape = 1 + 1j if kind == "pivot" else 1 + 1j * random.uniform(0.55, 0.85)
    cells = itertools.product(range(-2, 3), repeat=2)
    if kind == "pivot":
        spots = [(2 * size + 45) * (i + j * cmath.exp(1j * np.pi / 3)) for i, j in cells]
    else:
        spots = [complex(i * (2 * size + 30), j * (2 * size * shape.imag + 30)) for i, j in cells]
    order = np.argsort(np.abs(spots) + random.uniform(0, 2 * size, len(spots)))
    count = random.integers(1, 5) if kind == "clearing" else random.integers(4, 11)
    for spot in (spots[index] for index in order[:count]):
        shrunk = random.uniform(0.6, 0.9) if random.random() < 0.25 else 1
        place = centre + spot * cmath.exp(1j * angle)
        yield FarmField(kind, place, size * shrunk * shape, angle, int(random.integers(1, 2**31)))


class Layout:
    """The districts of one seed, each planned when it is first asked for."""

    def __init__(self, seed: int, channel: Channel) -> None:
        self._seed, self._channel = seed, channel
        self._town = cache(self._plan_town)
        self._highway = cache(self._plan_highway)
        self._farmland = cache(self._plan_farmland)

    def towns(self, patch: Patch) -> list[Town]:
        return [self._town(*index) for index in districts_under(patch)]

    def highways(self, patch: Patch) -> Array:
        """Points along the roads that join each town to its four neighbours."""
        links = {link for index in districts_under(patch) for link in _links(*index)}
        return np.concatenate([self._highway(*link) for link in sorted(links)])

    def farmland(self, patch: Patch) -> Farmland:
        plans = [self._farmland(*index) for index in districts_under(patch)]
        fields = [field for plan in plans for field in plan.fields]
        return Farmland(fields, [track for plan in plans for track in plan.tracks])

    def named_fields(self, scene: Patch) -> dict[str, FarmField]:
        """The pivots and orchards that lie wholly in the scene; the tower's is Pivot 1."""
        frame = shapely.box(scene.x[0], scene.y[-1], scene.x[-1], scene.y[0])
        fields = self.farmland(scene).fields
        counts: Counter[str] = Counter()
        named = {}
        for field in sorted(fields, key=lambda field: abs(field.centre - TOWER)):
            if field.kind in ("pivot", "orchard") and frame.contains(field.polygon):
                counts[field.kind] += 1
                named[f"{field.kind.title()} {counts[field.kind]}"] = field
        return named

    def _plan_town(self, east: int, north: int) -> Town:
        random = generator(self._seed, "town", east, north)
        middle = DISTRICT * complex(east, north)
        sites = middle + 0.6 * (_scatter(random, east, north, 60) - middle)
        radius = 1150 if east == north == 0 else random.uniform(17, 36) ** 2
        from_river = np.abs(self._channel.beyond_bank(sites) - 0.8 * radius)
        crowding = 1e4 * (np.abs(sites - TOWER) < 4000)
        return Town(sites[np.argmin(from_river + crowding)], radius, random.uniform(0, np.pi))

    def _plan_highway(self, start: tuple[int, int], end: tuple[int, int]) -> Array:
        first, last = self._town(*start).centre, self._town(*end).centre
        count = int(abs(last - first) / ROAD_STEP)
        along = np.linspace(0, 1, count)
        bends = wander(generator(self._seed, "road", *start, *end), count, 170)
        return first + (last - first) * (along + 0.03j * bends * np.sin(np.pi * along))

    def _wanted_fields(self, east: int, north: int) -> Iterator[FarmField]:
        """Irrigation keeps near a river, and rain-fed clearings take what is left."""
        random = generator(self._seed, "farms", east, north)
        vigour = 1.0 if east == north == 0 else random.uniform(0.3, 1)
        wishes: tuple[tuple[Kind, int, float, float], ...] = (
            ("plots", 5, 800, 500),
            ("pivot", 10, 3400, 2200),
            ("orchard", 5, 1700, 900),
            ("clearing", 40, 7000, 9000),
        )
        for kind, count, distance, spread in wishes:
            sites = _scatter(random, east, north, 60)
            misfit = np.abs(self._channel.beyond_bank(sites, 8000) - distance) / spread
            chosen = sites[random.random(sites.size) < np.exp(-(misfit**2)) + 0.02]
            for site in chosen[: round(count * vigour)]:
                yield from _estate(random, kind, site)

    def _is_ashore(self, field: FarmField) -> bool:
        reach = field.reach + 150
        if self._channel.beyond_bank(np.array(field.centre), reach) >= reach:
            return True
        points = np.append(field.outline, (field.outline + np.roll(field.outline, 1)) / 2)
        return bool(self._channel.beyond_bank(points, 200).min() > 150)

    def _plan_farmland(self, east: int, north: int) -> Farmland:
        town = self._town(east, north)
        roads = [self._highway(*link)[::40] for link in _links(east, north)]
        stops = np.concatenate(roads)
        stops = stops[_is_within(stops, east, north)]
        fields, tracks = [TOWER_PIVOT] if east == north == 0 else [], []
        taken = np.array(
            [
                shapely.Point(town.centre.real, town.centre.imag).buffer(town.radius * 1.1),
                *(shapely.linestrings(road.real, road.imag) for road in roads),
                *(field.polygon for field in fields),
            ]
        )
        for field in self._wanted_fields(east, north):
            is_inside = _is_within(field.outline, east, north).all()
            if not is_inside or shapely.intersects(field.polygon, taken).any():
                continue
            if self._is_ashore(field):
                gate = field.outline[0]
                fields.append(field)
                tracks.append((gate, stops[np.argmin(np.abs(stops - gate))]))
                taken, stops = np.append(taken, [field.polygon]), np.append(stops, gate)
        return Farmland(fields, tracks)
