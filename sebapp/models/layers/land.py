"""The clear land that calibrations draw on, and why the other pixels were left out."""

from typing import NamedTuple

import numpy as np

from sebapp.engine.graph import Pixels, population, step
from sebapp.errors import SebappError
from sebapp.models.layers import bands, optical, relief, thermal
from sebapp.models.layers import meteorology as met
from sebapp.models.spec.model import chosen
from sebapp.physics.constants import Array
from sebapp.scene import Flag

# The default quantiles keep one pixel in a hundred as a cold candidate.
LEAST_LAND_PIXELS = 200

_CLOUD = 3
MASK_REASONS = {
    1: "no data",
    2: "outside the polygon",
    _CLOUD: "cloud",
    4: "cloud shadow",
    5: "cirrus",
    6: "snow",
    8: "uncertain temperature",
}


class Land(NamedTuple):
    """Flat arrays; `places` holds each pixel's place in its window."""

    places: Array
    ndvi: Array
    ts: Array


@step
def mask_codes(p: Pixels) -> Array:
    """Each pixel's first reason for being masked, as in `MASK_REASONS`; 0 where it is clear."""
    reasons = [bands.no_data(p), bands.flagged(p, Flag.OUTSIDE)]
    reasons += [bands.flagged(p, flag) & p.read(name) for name, flag in bands.MASK_FLAGS.items()]
    reasons += [bands.masked_as_uncertain(p) & ~bands.near_cloud(p)]
    buffered = bands.near_cloud(p) * np.uint8(_CLOUD)
    return np.select(reasons, [np.uint8(code) for code in MASK_REASONS], buffered)


def describe_pixels(p: Pixels) -> str:
    """Such as "900 pixels (cloud: 700, water: 150)", for a message that too few are usable."""
    clear = bands.clear(p)
    counts = np.bincount(mask_codes(p).ravel(), minlength=max(MASK_REASONS) + 1)
    found = {reason: int(counts[code]) for code, reason in MASK_REASONS.items()}
    if clear.any():
        found["water"] = int((clear & optical.water(p)).sum())
        odd = clear & ~thermal.is_plausible(thermal.level_lst(p))
        found["missing or implausible temperature"] = int(odd.sum())
    left_out = ", ".join(f"{reason}: {count:,}" for reason, count in found.items() if count)
    return f"{p.window.size:,} pixels" + (f" ({left_out})" if left_out else "")


@step
def is_land(p: Pixels) -> Array:
    """The part of `clear_land` that calibrations use: NDVI above 0 and a plausible Ts."""
    usable = bands.may_calibrate(p) & thermal.is_plausible(thermal.level_lst(p))
    if met.has_terrain(p):
        usable &= relief.may_calibrate(p)
    return usable & ~optical.water(p) & (optical.ndvi(p) > 0)


@population
def land(p: Pixels) -> Land:
    ndvi, ts, index = optical.ndvi(p), thermal.level_lst(p), np.flatnonzero(is_land(p))
    if index.size < LEAST_LAND_PIXELS:
        raise SebappError(
            f"Too few clear land pixels to calibrate on: {index.size} of {describe_pixels(p)}, and "
            f"{LEAST_LAND_PIXELS} are needed. Take a larger area or a clearer date, switch off a "
            "mask that is wrong, or set the anchors or edges by hand."
        )
    return Land(index, ndvi.ravel()[index], ts.ravel()[index])


@step
def clear_land(p: Pixels) -> Array:
    """Clear, and not water as the chosen model finds it."""
    return bands.clear(p) & ~chosen(p).surface.water(p)
