"""Values that pass a map's colour scale, which stays put while they move."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from sebapp.engine.layers import LayerInfo
from sebapp.palettes import off_scale_colours
from sebapp.physics.constants import Array
from sebapp.ui.parts.pictures import fit_limits

_LEAST_SHARE = 0.02  # of the pixels; a scale that was just fitted leaves out half as many
_LEAST_EXCESS = 0.02  # of the scale; less would not change a pixel's colour to the eye
_ENOUGH_PIXELS = 40_000


class Overflow(NamedTuple):
    """The shares of the pixels below and above the scale; 0 where too few are to matter."""

    below: float = 0
    above: float = 0
    can_refit: bool = False


def _shares(known: Array, limits: tuple[float, float], info: LayerInfo) -> tuple[float, float]:
    low, high = limits
    slack = _LEAST_EXCESS * (high - low)
    under = _LEAST_EXCESS * low if info.logarithmic else slack
    return (
        float(np.mean(known < low)) if np.mean(known < low - under) > _LEAST_SHARE else 0,
        float(np.mean(known > high)) if np.mean(known > high + slack) > _LEAST_SHARE else 0,
    )


def find_overflow(values: Array, limits: tuple[float, float], info: LayerInfo) -> Overflow:
    stride = max(int((values.size / _ENOUGH_PIXELS) ** 0.5), 1)
    sample = values[::stride, ::stride]
    known = sample[np.isfinite(sample)]
    if not known.size or not any(shares := _shares(known, limits, info)):
        return Overflow()
    # A logarithmic scale has ends that no refit goes beyond.
    is_at_its_ends = info.logarithmic and _shares(known, fit_limits(known, info), info) == shares
    return Overflow(*shares, can_refit=not is_at_its_ends)


def overflow_key(overflow: Overflow, info: LayerInfo) -> str:
    """Markup that says what the colours off the scale mean, with a button to refit it."""
    sides = zip(overflow[:2], ("below", "above"), off_scale_colours(info.colours), strict=True)
    lines = [
        f'<span><i class="swatch" style="background:{colour}"></i>'
        f"{100 * share:.0f} % {side} the scale</span>"
        for share, side, colour in sides
        if share
    ]
    if not lines:
        return ""
    refit = '<button aria-label="Refit the colours">Refit</button>' if overflow.can_refit else ""
    return f'<div class="key passed">{"".join(reversed(lines))}{refit}</div>'
