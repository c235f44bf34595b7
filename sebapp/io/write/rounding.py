"""Rounding that lets a file of noisy floats compress."""

import math
from numbers import Real

import numpy as np

from sebapp.errors import SebappError
from sebapp.physics.constants import Array

_FINEST, _COARSEST = 1e-9, 1000


def checked_precision(given: object) -> float:
    """A precision, from a number or its text."""
    try:
        value = float(given) if isinstance(given, str | Real) else math.nan
    except (ValueError, OverflowError):
        value = math.nan
    if isinstance(given, bool) or not _FINEST <= value <= _COARSEST:
        raise SebappError(
            f"precision cannot be {given!r:.40}. Give a step from {_FINEST:g} to {_COARSEST} in "
            "the layer's unit, such as 0.001."
        )
    return value


def round_in_place(values: Array, precision: float) -> None:
    """Round to multiples of the largest power of two that is at most `precision`.

    No value moves by over half of `precision`. A decimal step would leave every bit in use.
    """
    step = 2.0 ** math.floor(math.log2(precision))
    values /= step
    np.rint(values, out=values)
    values *= step
