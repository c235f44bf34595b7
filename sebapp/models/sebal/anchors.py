"""SEBAL's hot and cold anchor, found among the candidates or set by hand."""

import numpy as np

from sebapp.engine.graph import Calibration, Pixels
from sebapp.errors import SebappError
from sebapp.models.layers import bands, optical, radiation, thermal
from sebapp.models.layers import meteorology as met
from sebapp.models.sebal.aerodynamics import u200, z0m
from sebapp.models.sebal.candidates import selected
from sebapp.models.sebal.settings import settings
from sebapp.models.spec.calibrations import ANCHOR_KINDS, Anchor, AnchorKind
from sebapp.physics.constants import Array

_LEAST_CONTRAST, _FAIR_CONTRAST = 1.0, 5.0  # K between the anchors
_FEW_CANDIDATES = 10
_GREEN, _BARE = 0.5, 0.35  # NDVI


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


def _by_hand(p: Pixels, kind: AnchorKind, position: tuple[float, float]) -> Anchor:
    place = f"The {kind} anchor at x {position[0]:.0f}, y {position[1]:.0f}"
    remedy = f"Move it, or return {kind}_anchor to automatic."
    pixel = p.grid.pixel_at(*position)
    if pixel is None:
        raise SebappError(f"{place} is outside the scene, in whose CRS it must be given. {remedy}")
    there = p.at(pixel)
    anchor = _describe(there, np.array([0]), p.grid.position(pixel), 0)
    if not bands.clear(there).all() or not np.isfinite(anchor).all():
        raise SebappError(f"{place} is on a masked pixel. {remedy}")
    return anchor


def _anchor(kind: AnchorKind) -> Calibration[Anchor]:
    def choose(p: Pixels) -> Anchor:
        if position := p.read(f"{kind}_anchor"):
            return _by_hand(p, kind, position)
        found = selected[kind](p).pixels
        count = found.places.size
        if count < _FEW_CANDIDATES:
            noun = "candidates" if count > 1 else "candidate"
            p.warn(
                "few_candidates",
                f"The {{kind}} anchor rests on {{count}} {noun} only. Widen its quantiles for a "
                "steadier result.",
                kind=kind,
                count=count,
            )
        nearest = int(found.places[np.argmin(np.abs(found.ts - np.median(found.ts)))])
        index = found.places if settings(p).anchor_statistic == "median" else np.array([nearest])
        return _describe(p, index, p.grid.position(p.window.pixel(nearest)), count)

    return Calibration(choose, f"{kind}_anchor")


anchor = {kind: _anchor(kind) for kind in ANCHOR_KINDS}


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
