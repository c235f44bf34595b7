"""A report's maps, as SVG with their pixels inside."""

from __future__ import annotations

import base64
import io
from typing import Any, NamedTuple

import numpy as np
import shapely
from bokeh.palettes import to_rgba_array
from PIL import Image

from sebapp.analysis.seasons.account import Account
from sebapp.analysis.seasons.comparison import Comparison, difference_maps
from sebapp.analysis.seasons.outputs import comparable_sum
from sebapp.analysis.zones.kinds import Polygons
from sebapp.engine.window import Window
from sebapp.export.report.curves import nice_step
from sebapp.export.report.language import Language
from sebapp.palettes import palette
from sebapp.physics.constants import Array

WIDTH = 700
_LEAST_HEIGHT = 0.45  # as a share of the width
_MOST_PIXELS = 300_000
_MOST_NUMBERED = 120


class Outline(NamedTuple):
    path: str
    fill: str
    name: str
    is_stressed: bool
    label: tuple[int, float, float] | None  # its rank, and where that stands


class Map(NamedTuple):
    """Lengths are in the units of a drawing `WIDTH` across."""

    height: float
    image: str
    image_box: tuple[float, ...]
    outlines: list[Outline]
    scale_bar: tuple[float, str]
    colours: list[str]
    ticks: list[tuple[float, str]]


class _Frame:
    """The ground that is drawn: the fields with a margin, or else the scene."""

    def __init__(self, account: Account) -> None:
        self.grid = grid = account.integration.frame.grid
        self.shapes = account.zones.shapes if isinstance(account.zones, Polygons) else {}
        scene = shapely.box(*grid.bounds)
        on_scene = shapely.intersection(shapely.envelope(list(self.shapes.values())), scene)
        west, south, east, north = shapely.total_bounds(on_scene) if self.shapes else grid.bounds
        wide, high = (
            1.06 * side + 300 * bool(self.shapes) for side in (east - west, north - south)
        )
        # The table of months shares the page.
        wide = max(wide, high / np.interp(len(account.integration.periods), (4, 13), (0.8, 0.55)))
        high = max(high, wide * _LEAST_HEIGHT)
        self.west, self.north = (west + east - wide) / 2, (south + north + high) / 2
        self.per_metre, self.height = WIDTH / wide, WIDTH * high / wide
        bounds = self.west, self.north - high, self.west + wide, self.north
        self.window: Window = (grid.window(bounds) or grid.whole).thinned(_MOST_PIXELS)

    def placed(self, points: Array) -> Array:
        return (np.asarray(points) - (self.west, self.north)) * (self.per_metre, -self.per_metre)

    def path(self, shape: Any) -> str:
        simple = shapely.get_parts(shapely.get_parts(shape.simplify(0.2 / self.per_metre)))
        rings = (self.placed(shapely.get_coordinates(ring)) for ring in shapely.get_rings(simple))
        return "".join("M" + " ".join(f"{x:.1f} {y:.1f}" for x, y in ring) + "Z" for ring in rings)

    def map(
        self, pixels: Array, outlines: list[Outline], colours: str, low: float, high: float,
        language: Language,
    ) -> Map:  # fmt: skip
        Image.fromarray(pixels).save(content := io.BytesIO(), "WEBP", lossless=True, quality=30)
        west, south, east, north = self.grid.bounds_of(self.window)
        corner, far = self.placed(np.array([(west, north), (east, south)]))
        metres, step = nice_step(WIDTH / self.per_metre / 8), nice_step((high - low) / 6)
        length = f"{language.number(metres / 1000)} km" if metres >= 1000 else f"{metres:g} m"
        ticks = np.arange(np.ceil(low / step), high / step + 1e-9) * step
        return Map(
            self.height, base64.b64encode(content.getvalue()).decode(), (*corner, *(far - corner)),
            outlines, (metres * self.per_metre, length), list(palette(colours)[::17]),
            [((tick - low) / (high - low), language.number(tick)) for tick in ticks],
        )  # fmt: skip


def _steps(values: Array, low: float, high: float) -> Array:
    return np.clip(np.nan_to_num((values - low) / (high - low)) * 255, 0, 255).astype(int)


def _coloured(values: Array, colours: str, low: float, high: float) -> Array:
    pixels = to_rgba_array(palette(colours))[_steps(values, low, high)]
    pixels[np.isnan(values)] = 0
    return pixels


def _top(values: Array, percentile: float) -> float:
    known = values[np.isfinite(values)]
    return max(float(np.percentile(known, percentile)), 10) if known.size else 10


def fields_map(account: Account, language: Language) -> Map:
    """Each field in the colour of its ET, on the land's ET in grey; or else every pixel's."""
    frame, ranking = _Frame(account), account.ranking
    et = comparable_sum(account.integration.split("season").sums(frame.window))
    depths = ranking.et_mm.to_numpy()
    top = _top(depths, 100) if frame.shapes else _top(et, 99)
    pixels, outlines = _coloured(et, "water", 0, top), []
    if frame.shapes:
        pixels[..., :3] = 250 - 0.35 * _steps(et, 0, top)[..., None]
        fills = np.where(
            np.isnan(depths), "none", np.array(palette("water"))[_steps(depths, 0, top)]
        )
        for rank, (name, is_stressed) in enumerate(ranking.stressed.items()):
            shape = frame.shapes[name]
            x, y = frame.placed(shape.point_on_surface().coords[0][:2])
            label = (rank + 1, x, y) if is_stressed or len(ranking) <= _MOST_NUMBERED else None
            outlines.append(Outline(frame.path(shape), fills[rank], name, is_stressed, label))
    return frame.map(pixels, outlines[::-1], "water", 0, top, language)


def difference_map(comparison: Comparison, language: Language) -> Map:
    frame = _Frame(comparison.this)
    this, other = (each.integration for each in comparison)
    change = difference_maps(this, other, frame.window)["difference_mm"]
    reach = _top(np.abs(change), 99)
    outlines = [
        Outline(frame.path(s), "none", name, False, None) for name, s in frame.shapes.items()
    ]
    pixels = _coloured(change, "difference", -reach, reach)
    return frame.map(pixels, outlines, "difference", -reach, reach, language)
