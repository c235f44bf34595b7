"""SEBAL's hot and cold anchor, found among the candidates or set by hand."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from sebapp.engine.fields import choice, declare, number, numbers
from sebapp.engine.graph import Calibration, Pixels
from sebapp.engine.kinds import Names
from sebapp.errors import SebappError
from sebapp.models import bands, endmembers, optical, radiation, thermal
from sebapp.models import meteorology as met
from sebapp.models.endmembers import ENDS, End
from sebapp.models.transfer import u200, z0m
from sebapp.physics.constants import Array
from sebapp.scene import Cover

Position = tuple[float, float]
_LEAST_CONTRAST, _FAIR_CONTRAST = 1.0, 5.0  # K between the anchors
_FEW_CANDIDATES = 10
_GREEN, _BARE = 0.5, 0.35  # NDVI


def _quantile(label: str, words: str, default: float, plausible: tuple[float, float]) -> Any:
    help = f"{words} (Laipelt et al. 2020)."
    limits = {"bounds": (0.01, 100), "step": 1, "unit": "%", "plausible": plausible}
    return number(label, "Endmembers", help, default, **limits)


def _covers(end: End, example: str) -> Any:
    help = f"The land cover that {end} candidates may have, such as “{example}”; when empty, any."
    names = tuple(cover.name.lower() for cover in Cover if Cover.UNKNOWN < cover < Cover.WATER)
    return declare(
        Names(f"{end.capitalize()} anchor's land cover", "Endmembers", help, None, names)
    )


@dataclass(frozen=True, kw_only=True)
class AnchorSettings:
    cold_ndvi: float = _quantile(
        "Cold: greenest", "Cold candidates come from this share of the land", 5.0, (1, 10)
    )
    cold_ts: float = _quantile(
        "Cold: coldest", "Of the greenest, this share are the cold candidates", 20.0, (0.1, 30)
    )
    hot_ndvi: float = _quantile(
        "Hot: barest", "Hot candidates come from this share of the land", 10.0, (2, 20)
    )
    hot_ts: float = _quantile(
        "Hot: hottest", "Of the barest, this share are the hot candidates", 20.0, (0.1, 30)
    )
    anchor_statistic: str = choice(
        "Anchor statistic",
        "Endmembers",
        "The candidates' medians respond smoothly; the one pixel nearest the median Ts is what "
        "geeSEBAL takes (Laipelt et al. 2020), and can jump.",
        median="Median of candidates",
        pixel="One pixel",
    )
    cold_cover: tuple[str, ...] | None = _covers("cold", "cropland")
    hot_cover: tuple[str, ...] | None = _covers("hot", "bare, cropland")
    anchor_uniformity: float | None = number(
        "Anchor uniformity",
        "Endmembers",
        "The most that NDVI may vary among a candidate and its eight neighbours, such as 0.1; it "
        "keeps anchors off field edges (after Allen et al. 2013). When empty, any amount.",
        None,
        bounds=(0.01, 1),
        step=0.01,
    )
    cold_anchor: Position | None = numbers(
        "Cold anchor position", "Endmembers", "Map coordinates; when empty, automatic.", "x, y"
    )
    hot_anchor: Position | None = numbers(
        "Hot anchor position", "Endmembers", "Map coordinates; when empty, automatic.", "x, y"
    )


class Anchor(NamedTuple):
    """One end of the calibration. `ts` is at the station's elevation, `surface_ts` as it is.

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


def _describe(p: Pixels, index: Array, position: tuple[float, float], candidates: int) -> Anchor:
    def median(values: Array) -> float:
        return float(np.median(values.ravel()[index]) if values.ndim else values)

    return Anchor(
        *position,
        candidates,
        ts=median(thermal.level_lst(p)),
        surface_ts=median(thermal.lst(p)),
        ndvi=median(optical.ndvi(p)),
        albedo=median(optical.albedo(p)),
        available_energy=median(radiation.available_energy(p)),
        z0m=float(np.exp(np.median(np.log(z0m(p).ravel()[index])))),
        wind=median(u200(p)),
        pressure=median(met.pressure(p)),
    )


def _by_hand(p: Pixels, end: End, position: tuple[float, float]) -> Anchor:
    place = f"The {end} anchor at x {position[0]:.0f}, y {position[1]:.0f}"
    remedy = f"Move it, or return {end}_anchor to automatic."
    pixel = p.grid.pixel_at(*position)
    if pixel is None:
        raise SebappError(f"{place} is outside the scene, in whose CRS it must be given. {remedy}")
    there = p.at(pixel)
    anchor = _describe(there, np.array([0]), p.grid.position(pixel), 0)
    if not bands.clear(there).all() or not np.isfinite(anchor).all():
        raise SebappError(f"{place} is on a masked pixel. {remedy}")
    return anchor


def _anchor(end: End) -> Calibration[Anchor]:
    def choose(p: Pixels) -> Anchor:
        if position := p.read(f"{end}_anchor"):
            return _by_hand(p, end, position)
        found = endmembers.candidates[end](p).pixels
        count = found.places.size
        if count < _FEW_CANDIDATES:
            noun = "candidates" if count > 1 else "candidate"
            p.warn(
                "few_candidates",
                f"The {{end}} anchor rests on {{count}} {noun} only. Widen its quantiles for a "
                "steadier result.",
                end=end,
                count=count,
            )
        nearest = int(found.places[np.argmin(np.abs(found.ts - np.median(found.ts)))])
        index = found.places if p.settings.anchor_statistic == "median" else np.array([nearest])
        return _describe(p, index, p.grid.position(p.window.pixel(nearest)), count)

    return Calibration(choose, f"{end}_anchor")


anchor = {end: _anchor(end) for end in ENDS}


def check_anchors(p: Pixels, cold: Anchor, hot: Anchor) -> None:
    contrast = hot.ts - cold.ts
    both = f"The hot anchor ({hot.ts:.1f} K) is"
    remedy = (
        "Narrow the quantiles, take an area with both wet crops and dry soil, or set the anchors "
        "by hand."
    )
    if contrast <= 0:
        raise SebappError(f"{both} not warmer than the cold one ({cold.ts:.1f} K). {remedy}")
    if contrast < _LEAST_CONTRAST:
        raise SebappError(
            f"{both} only {contrast:.1f} K warmer than the cold one: too little contrast to "
            f"calibrate on. {remedy}"
        )
    if contrast < _FAIR_CONTRAST:
        p.warn(
            "anchors_close",
            "The hot anchor ({ts:.1f} K) is only {contrast:.1f} K warmer than the cold one, so "
            "small errors in Ts move ET a lot. " + remedy,
            ts=hot.ts,
            contrast=contrast,
        )
    if cold.ndvi < _GREEN:
        p.warn(
            "cold_anchor_not_green",
            "The cold anchor is not green (NDVI {ndvi:.2f}). If it is not well watered, ET "
            "is overestimated.",
            ndvi=cold.ndvi,
        )
    if hot.ndvi > _BARE:
        p.warn(
            "hot_anchor_not_bare",
            "The hot anchor is not bare (NDVI {ndvi:.2f}). If it still evaporates, ET is "
            "underestimated.",
            ndvi=hot.ndvi,
        )
