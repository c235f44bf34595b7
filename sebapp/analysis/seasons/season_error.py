"""How far a sum of ET has been from flux towers, and the digits that this supports.

`python -m benchmarks.accuracy.months DATA --write` renews measured.json.
"""

from __future__ import annotations

import json
import math
from collections.abc import Sequence
from functools import cache
from importlib import resources
from typing import Any, NamedTuple

import numpy as np

from sebapp.analysis.seasons.integration import Integration
from sebapp.models.results.measured_error import named_settings
from sebapp.physics.constants import Array
from sebapp.remarks import Remark, note


@cache
def measured() -> dict[str, Any]:
    """`methods` has a `SeasonError`'s fields by label; the rest is of the recommended preset."""
    text = resources.files(__package__).joinpath("measured.json").read_text(encoding="utf-8")
    return dict(json.loads(text))


def stress_noise() -> float:
    """The mm/day by which the difference between neighbouring towers is missed, on average."""
    return float(measured()["stress"]["noise"])


def range_terms(et: Array, reference_et: Array, days: Array) -> Array:
    """What a side of the range is a weighted sum of.

    The error of a daily mean grows as the root of ET. The first term is a site's own bias, which
    lasts; only the second averages out with time.
    """
    terms = np.sqrt(et * days), np.sqrt(et), reference_et
    return np.stack(np.broadcast_arrays(*terms), axis=-1)


class SeasonError(NamedTuple):
    """A method's range, and its monthly error in mm, on groups of towers that were left out."""

    below: Sequence[float]
    above: Sequence[float]
    mae: float = math.nan
    bias: float = math.nan
    months: int = 0
    sites: int = 0

    def range(self, et: Array, reference_et: Array, days: Array) -> tuple[Array, Array]:
        """The ends of the 90 % range of sums over so many days, in mm."""
        terms = range_terms(et, reference_et, days)
        below, above = (np.maximum(terms @ side, 0) for side in (self.below, self.above))
        return np.maximum(et - below, 0), et + above


UNMEASURED = SeasonError([math.nan] * 3, [math.nan] * 3)


def error_of(integration: Integration, remarks: list[Remark]) -> SeasonError:
    scored, methods = integration.scored, measured()["methods"]
    if scored is None or scored.label not in methods:
        wording = (
            "{model} has no measured error over months, so its sums have no range. The preset "
            "Recommended has one."
        )
        remarks.append(note("no_season_error", wording, model=integration.frame.model.label))
        return UNMEASURED
    if scored.differs:
        wording = "The range was measured with other settings. These differ: {settings}."
        remarks.append(note("range_of_others", wording, settings=named_settings(scored.differs)))
    return SeasonError(**methods[scored.label])


def supported_digits(value: float, low: float, high: float) -> int:
    """The decimals to show, as `round` takes them: down to the first digit of half the range.

    Two digits of the value are always shown, and three if it has no range; but no tenths.

    >>> supported_digits(612, 430, 800), supported_digits(12_018_530, math.nan, math.nan)
    (-1, -5)
    """
    if not abs(value) >= 1:
        return 0
    own = math.floor(math.log10(abs(value)))
    if not high > low:
        return -max(own - 2, 0)
    return -max(min(math.floor(math.log10((high - low) / 2)), own - 1), 0)


def rounded(value: float, low: float = math.nan, high: float = math.nan) -> tuple[float, ...]:
    """A figure and its range, to their `supported_digits`."""
    digits = supported_digits(value, low, high)
    return tuple(round(float(each), digits) + 0.0 for each in (value, low, high))
