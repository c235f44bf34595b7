"""Towers on a scene: where they stand, and the pixels that they see."""

import os
from collections.abc import Sequence
from numbers import Real

import numpy as np
import shapely

from sebapp.errors import OptionNeeded, SebappError
from sebapp.io.files.paths import PathLike
from sebapp.io.towers import Tower, open_tower
from sebapp.models.results.region import Region, resolve_region
from sebapp.models.run import Run
from sebapp.scene import DEGREES, transformer

RADIUS = 100.0  # m
LARGEST_RADIUS = 5000.0
LEAST_CLEAR = 0.5  # of a footprint
TowersLike = Tower | PathLike | Sequence[Tower | PathLike]


def place_of(tower: Tower) -> tuple[float, float]:
    """Longitude and latitude."""
    if tower.longitude is None or tower.latitude is None:
        raise OptionNeeded(
            f"The file of tower {tower.name} does not say where it stands. Open it with latitude "
            "and longitude.",
            option="latitude",
            question="Where does the tower stand? Give its latitude and longitude in degrees.",
        )
    return tower.longitude, tower.latitude


def open_towers(towers: TowersLike) -> list[Tower]:
    """Opened towers. One without a position, or with the name of another, is refused."""
    given = [towers] if isinstance(towers, Tower | str | os.PathLike) else towers
    if not isinstance(given, list | tuple) or not given:
        raise SebappError("No tower was given. Give its file, or what sebapp.open_tower returns.")
    opened = [tower if isinstance(tower, Tower) else open_tower(tower) for tower in given]
    names = [tower.name for tower in opened]
    for tower in opened:
        place_of(tower)
        if names.count(tower.name) > 1:
            raise SebappError(f"Two towers are named {tower.name}. Open each with its own name.")
    return opened


def check_radius(radius: float) -> None:
    if not isinstance(radius, Real) or not 0 <= float(radius) <= LARGEST_RADIUS:
        raise SebappError(
            f"radius cannot be {radius!r:.40}. Give metres, from 0 (the tower's own pixel) to "
            f"{LARGEST_RADIUS:g}."
        )


def footprint(run: Run, tower: Tower, radius: float) -> tuple[Region, float]:
    """The pixels within `radius` of the tower, or else its own, and the share that has daily ET."""
    return footprint_at(run, place_of(tower), radius)


def footprint_at(run: Run, place: tuple[float, float], radius: float) -> tuple[Region, float]:
    x, y = transformer(DEGREES, run.scene.rio.crs.to_wkt()).transform(*place)
    if not np.isfinite([x, y]).all() or run.grid.pixel_at(x, y) is None:
        raise SebappError("The tower is outside the scene.")
    region = resolve_region(run, (x, y))
    if radius:
        disc = resolve_region(run, shapely.Point(x, y).buffer(radius, quad_segs=64))
        region = disc if np.any(disc.inside) else region
    clear = np.isfinite(region.values(run, "et24"))
    share = float(clear.mean() if region.inside is None else clear[region.inside].mean())
    if share < LEAST_CLEAR:
        raise SebappError(f"Only {share:.0%} of the footprint is clear; half is needed.")
    return region, share
