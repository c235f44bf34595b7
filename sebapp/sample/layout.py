"""Where people have put things. Each square district has a town, roads and farms of its own."""

from __future__ import annotations

import cmath
import itertools
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
import shapely

from sebapp.physics.constants import Array
from sebapp.sample.drainage import Line
from sebapp.sample.patch import Patch, generator, wander

DISTRICT = 18000.0  # m
ROAD_STEP = 15.0  # m between the points of a road
TOWER = -315 + 405j  # the middle of a pixel
Kind = Literal["pivot", "orchard", "plots", "clearing"]


@dataclass(frozen=True)
class Field:
    """A circle or a rectangle. `half` is half its length + 1j · half its width."""

    kind: Kind
    centre: complex
    half: complex
    angle: float
    key: int

    @cached_property
    def outline(self) -> Array:
        if self.kind == "pivot":
            return self.centre + self.half.real * np.exp(2j * np.pi * np.arange(32) / 32)
        corners = np.array([self.half, -self.half.conjugate(), -self.half, self.half.conjugate()])
        return self.centre + corners * cmath.exp(1j * self.angle)

    @cached_property
    def polygon(self) -> shapely.Polygon:
        return shapely.polygons(np.column_stack([self.outline.real, self.outline.imag]))


TOWER_PIVOT = Field("pivot", TOWER + 150 - 60j, 620 + 620j, 0.0, 0)


@dataclass(frozen=True)
class Town:
    centre: complex
    radius: float
    angle: float


@dataclass(frozen=True)
class District:
    town: Town
    fields: list[Field]
    highways: Array
    tracks: list[tuple[complex, complex]]


def districts_under(patch: Patch, spare: float = 0) -> Iterator[tuple[int, int]]:
    """The (east, north) numbers of the districts within `spare` metres of a patch."""
    east, north = (
        range(round((axis.min() - spare) / DISTRICT), round((axis.max() + spare) / DISTRICT) + 1)
        for axis in (patch.x, patch.y)
    )
    return itertools.product(east, north)


def _scatter(random: np.random.Generator, east: int, north: int, count: int) -> Array:
    return DISTRICT * (complex(east, north) + random.uniform(-0.5, 0.5, (count, 2)) @ [1, 1j])


def _estate(random: np.random.Generator, kind: Kind, centre: complex) -> Iterator[Field]:
    """A farm: fields of one kind in rows, nearest the middle first."""
    angle = random.uniform(0, np.pi)
    size = random.uniform(*{"pivot": (300, 520), "clearing": (130, 380)}.get(kind, (330, 520)))
    shape = 1 + 1j if kind == "pivot" else 1 + 1j * random.uniform(0.55, 0.85)
    cells = itertools.product(range(-2, 3), repeat=2)
    if kind == "pivot":
        spots = [(2 * size + 45) * (i + j * cmath.exp(1j * np.pi / 3)) for i, j in cells]
    else:
        spots = [complex(i * (2 * size + 30), j * (2 * size * shape.imag + 30)) for i, j in cells]
    spots.sort(key=lambda spot: abs(spot) + random.uniform(0, 2 * size))
    for spot in spots[: random.integers(1, 5) if kind == "clearing" else random.integers(4, 11)]:
        shrunk = random.uniform(0.6, 0.9) if random.random() < 0.25 else 1
        place = centre + spot * cmath.exp(1j * angle)
        yield Field(kind, place, size * shrunk * shape, angle, int(random.integers(1, 2**31)))


class Layout:
    """The districts of one seed, each planned when it is first asked for."""

    def __init__(self, seed: int, channel: Line) -> None:
        self._seed, self._channel = seed, channel
        self._districts: dict[tuple[int, int], District] = {}

    def under(self, patch: Patch, spare: float = 0) -> list[District]:
        for index in districts_under(patch, spare):
            if index not in self._districts:
                self._districts[index] = self._plan(*index)
        return [self._districts[index] for index in districts_under(patch, spare)]

    def named_fields(self, scene: Patch) -> dict[str, Field]:
        """The pivots and orchards that lie wholly in the scene; the tower's is Pivot 1."""
        frame = shapely.box(scene.x[0], scene.y[-1], scene.x[-1], scene.y[0])
        fields = [field for district in self.under(scene) for field in district.fields]
        counts: Counter[str] = Counter()
        named = {}
        for field in sorted(fields, key=lambda field: abs(field.centre - TOWER)):
            if field.kind in ("pivot", "orchard") and frame.contains(field.polygon):
                counts[field.kind] += 1
                named[f"{field.kind.title()} {counts[field.kind]}"] = field
        return named

    def _town(self, east: int, north: int) -> Town:
        random = generator(self._seed, "town", east, north)
        middle = DISTRICT * complex(east, north)
        sites = middle + 0.65 * (_scatter(random, east, north, 60) - middle)
        radius = 1150 if east == north == 0 else random.uniform(17, 36) ** 2
        from_river = np.abs(self._channel.beyond_bank(sites) - 0.8 * radius)
        crowding = 1e4 * (np.abs(sites - TOWER) < 4000)
        return Town(sites[np.argmin(from_river + crowding)], radius, random.uniform(0, np.pi))

    def _highway(self, start: tuple[int, int], end: tuple[int, int]) -> Array:
        first, last = self._town(*start).centre, self._town(*end).centre
        count = int(abs(last - first) / ROAD_STEP)
        along = np.linspace(0, 1, count)
        bends = wander(generator(self._seed, "road", *start, *end), count, 170)
        return first + (last - first) * (along + 0.03j * bends * np.sin(np.pi * along))

    def _farms(self, east: int, north: int) -> Iterator[list[Field]]:
        """Irrigation keeps near a river, and rain-fed clearings take what is left."""
        random = generator(self._seed, "farms", east, north)
        is_home = east == north == 0
        vigour = 1.0 if is_home else random.uniform(0.3, 1)
        wishes: tuple[tuple[Kind, int, float, float], ...] = (
            ("pivot", 9, 3400, 2200),
            ("orchard", 6, 1700, 900),
            ("plots", 5, 700, 400),
            ("clearing", 34, 7000, 9000),
        )
        if is_home:
            yield [TOWER_PIVOT]
        for kind, count, distance, spread in wishes:
            sites = _scatter(random, east, north, 6 * count)
            misfit = np.abs(self._channel.beyond_bank(sites, 8000) - distance) / spread
            chosen = sites[random.random(sites.size) < np.exp(-(misfit**2)) + 0.02]
            for site in chosen[: round(count * vigour)]:
                yield list(_estate(random, kind, site))

    def _plan(self, east: int, north: int) -> District:
        here, town = (east, north), self._town(east, north)
        onward = [self._highway(here, end) for end in ((east + 1, north), (east, north + 1))]
        inward = [self._highway(start, here) for start in ((east - 1, north), (east, north - 1))]
        roads = np.concatenate(onward + inward)
        taken = [shapely.linestrings(road.real[::20], road.imag[::20]) for road in onward + inward]
        taken.append(shapely.Point(town.centre.real, town.centre.imag).buffer(town.radius * 1.1))
        fields, tracks, stops = [], [], roads[::40]
        for farm in self._farms(east, north):
            for field in farm:
                offsets = (field.outline / DISTRICT - complex(east, north)).view(float)
                if np.abs(offsets).max() > 0.5 or shapely.intersects(field.polygon, taken).any():
                    continue
                points = np.append(field.outline, (field.outline + np.roll(field.outline, 1)) / 2)
                if field is TOWER_PIVOT or self._channel.beyond_bank(points, 200).min() > 150:
                    fields.append(field)
                    taken.append(field.polygon)
                    gate = field.outline[0]
                    tracks.append((gate, stops[np.argmin(np.abs(stops - gate))]))
                    stops = np.append(stops, gate)
        if east == north == 0 and TOWER_PIVOT not in fields:
            fields.append(TOWER_PIVOT)
        return District(town, fields, np.concatenate(onward), tracks)
