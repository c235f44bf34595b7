"""SEBAL's hot and cold candidates, by quantiles of NDVI and then of Ts. Laipelt et al. 2020."""

from typing import NamedTuple

import numpy as np

from sebapp.engine.graph import Calibration, Pixels, Quantity, Step
from sebapp.errors import SebappError
from sebapp.models.layers import optical, thermal
from sebapp.models.layers.land import Land, is_land, land
from sebapp.models.sebal.eligibility import eligible
from sebapp.models.spec.calibrations import ANCHOR_KINDS, AnchorKind
from sebapp.physics.constants import Array

QUANTILES = ("cold_ndvi", "cold_ts", "hot_ndvi", "hot_ts")
_LEAST_ELIGIBLE = 20  # pixels
GROUPS: dict[str, tuple[float, float, float, float]] = {
    "gA": (5, 20, 10, 20),
    "gTs1": (5, 10, 10, 10),
    "gTs2": (5, 1, 10, 1),
    "gTs3": (5, 0.1, 10, 0.1),
    "gTs4": (5, 0.01, 10, 0.01),
    "gVI1": (3, 20, 7, 20),
    "gVI2": (2, 20, 4, 20),
    "gVI3": (1.5, 20, 3, 20),
    "gVI4": (1, 20, 2, 20),
}


class Selection(NamedTuple):
    """The pixels of one tail of a distribution, and the value at which the tail starts."""

    pixels: Land
    threshold: float


def _tail(pixels: Land, values: Array, percent: float, highest: bool) -> Selection:
    # In float64, a threshold between two neighbouring float32 values cannot round onto either.
    threshold = np.percentile(values.astype(np.float64), 100 - percent if highest else percent)
    kept = np.flatnonzero(values >= threshold if highest else values <= threshold)
    return Selection(Land(*(column[kept] for column in pixels)), float(threshold))


def _eligible_land(kind: AnchorKind) -> Quantity[Land]:
    def select(p: Pixels) -> Land:
        pixels, allowed = land(p), eligible(p, kind)
        if allowed is None:
            return pixels
        kept = np.flatnonzero(allowed.ravel()[pixels.places])
        if kept.size < _LEAST_ELIGIBLE:
            raise SebappError(
                f"Only {kept.size} of {pixels.places.size:,} clear land pixels have the cover and "
                f"uniformity asked of the {kind} anchor, and {_LEAST_ELIGIBLE} are needed. Add "
                f"classes to {kind}_cover, or raise anchor_uniformity."
            )
        return Land(*(column[kept] for column in pixels))

    return Quantity(select, f"{kind}_land")


def _pool(kind: AnchorKind) -> Quantity[Selection]:
    source = _eligible_land(kind)

    def select(p: Pixels) -> Selection:
        return _tail(source(p), source(p).ndvi, p.read(f"{kind}_ndvi"), highest=kind == "cold")

    return Quantity(select, f"{kind}_pool")


def _candidates(kind: AnchorKind) -> Quantity[Selection]:
    def select(p: Pixels) -> Selection:
        pixels = pool[kind](p).pixels
        return _tail(pixels, pixels.ts, p.read(f"{kind}_ts"), highest=kind == "hot")

    return Quantity(select, f"{kind}_candidates")


def _thresholds(kind: AnchorKind) -> Calibration[tuple[float, float]]:
    return Calibration(
        lambda p: (pool[kind](p).threshold, selected[kind](p).threshold), f"{kind}_thresholds"
    )


def _is_candidate(kind: AnchorKind) -> Step:
    def test(p: Pixels) -> Array:
        ndvi_limit, ts_limit = map(np.float64, thresholds[kind](p))
        ndvi, ts = optical.ndvi(p), thermal.level_lst(p)
        allowed = eligible(p, kind)
        usable = is_land(p) if allowed is None else is_land(p) & allowed
        if kind == "cold":
            return usable & (ndvi >= ndvi_limit) & (ts <= ts_limit)
        return usable & (ndvi <= ndvi_limit) & (ts >= ts_limit)

    return Step(test, f"is_{kind}_candidate")


pool = {kind: _pool(kind) for kind in ANCHOR_KINDS}
"""By kind of anchor: the greenest land, and the barest."""
selected = {kind: _candidates(kind) for kind in ANCHOR_KINDS}
"""By kind of anchor: the coldest of the greenest, and the hottest of the barest."""
thresholds = {kind: _thresholds(kind) for kind in ANCHOR_KINDS}
is_candidate = {kind: _is_candidate(kind) for kind in ANCHOR_KINDS}
"""Whether a pixel passes the candidates' thresholds, even if it is not in the sample."""
