"""What a model may find on a scene, for the maps and plots to show: anchors, or edges."""

from typing import Literal, NamedTuple

import numpy as np

from sebapp.physics.constants import Array

AnchorKind = Literal["cold", "hot"]
ANCHOR_KINDS: tuple[AnchorKind, AnchorKind] = ("cold", "hot")


class Anchor(NamedTuple):
    """A wet or a dry pixel. `ts` is corrected to the station's elevation; `surface_ts` is not.

    An anchor of medians stands at the candidate nearest the median Ts. One that was set by hand
    has no candidates.
    """

    x: float
    y: float
    candidates: int
    ts: float
    surface_ts: float
    ndvi: float
    albedo: float
    available_energy: float
    z0m: float
    wind: float
    pressure: float


class Edge(NamedTuple):
    """A straight line between two points of the scatter, and level beyond them."""

    albedo_from: float
    ts_from: float
    albedo_to: float
    ts_to: float

    @property
    def slope(self) -> float:
        run = self.albedo_to - self.albedo_from
        return (self.ts_to - self.ts_from) / run if run else 0.0

    def at(self, albedo: Array) -> Array:
        within = np.clip(albedo, self.albedo_from, self.albedo_to)
        return self.ts_from + self.slope * (within - self.albedo_from)


class Edges(NamedTuple):
    dry: Edge
    wet: Edge

    def gap(self, albedo: Array) -> Array:
        return self.dry.at(albedo) - self.wet.at(albedo)
