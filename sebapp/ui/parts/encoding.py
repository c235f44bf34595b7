"""A map goes to the browser as 8- or 16-bit codes, which arrive sooner than floats.

The codes are true to the digits that hover shows.
"""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache
from typing import NamedTuple

import numpy as np
from bokeh.palettes import interp_palette

from sebapp.engine.layers import LayerInfo
from sebapp.palettes import off_scale_colours, palette
from sebapp.physics.constants import Array

_SHADES = 256
_FADE = 64  # shades beyond a scale's end, over which its last colour turns into another


class Encoded(NamedTuple):
    """A value is `offset + step * code`. Code 0 is masked; in a float image, NaN is.

    `colours` run over the codes in `span`, and what lies below that is not drawn.
    """

    image: Array
    offset: float
    step: float
    colours: tuple[str, ...]
    span: tuple[float, float]


def encode_classes(values: Array, classes: Mapping[int, tuple[str, str]]) -> Encoded:
    """Code each pixel by its class's place in `classes`, counting from 1."""
    image = np.zeros(values.shape, dtype=np.uint8)
    for code, value in enumerate(classes, 1):
        image[values == value] = code
    colours = tuple(colour for _, colour in classes.values())
    return Encoded(image, -1, 1, colours, (0.5, len(classes) + 0.5))


@cache
def _beyond(end: str, off_scale: str | None) -> tuple[str, ...]:
    """The colours beyond a scale's `end`: a visible step, then a fade towards `off_scale`."""
    return interp_palette((end, off_scale or end), _FADE * 4 // 3)[-_FADE:]


def encode(
    values: Array, info: LayerInfo, limits: tuple[float, float], below: bool = False,
    above: bool = False,
) -> Encoded:  # fmt: skip
    """A layer's values as codes fine enough for smooth colours, or as floats if none would do.

    With `below` or `above`, the codes beyond that limit get colours that the scale does not have.
    """
    (low, high), colours = limits, palette(info.colours)
    reach, step = high - low, 10.0**-info.digits
    # An odd number of codes to a digit, so that rounding twice gives what rounding once does.
    step /= 2 * int(_SHADES / 4 * step / max(reach, step / 100)) + 1
    # Values under `low` have colours down to as far again. Only code 0 lies below that.
    offset = step * (np.floor((low - reach) / step) - 1)
    codes = np.rint((values - offset) / step, dtype=np.float64)
    least, most = np.fmin.reduce(codes, axis=None), np.fmax.reduce(codes, axis=None)
    if info.logarithmic or least < 2 or most > np.iinfo(np.uint16).max:
        return Encoded(values.astype(np.float32, copy=False), 0, 1, colours, limits)
    image = np.fmax(codes, 0).astype(np.uint8 if most < 256 else np.uint16)
    span = (low - reach - offset) / step, (high + reach * _FADE / _SHADES - offset) / step
    lowest, highest = off_scale_colours(info.colours)
    under = _beyond(colours[0], lowest if below else None)[::-1]
    over = _beyond(colours[-1], highest if above else None)
    shades = under[:1] * (_SHADES - _FADE) + under + colours + over
    return Encoded(image, float(offset), step, shades, span)
