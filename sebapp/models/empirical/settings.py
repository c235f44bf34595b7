"""The tower-fitted model's settings, and which of its weights hold at a pixel."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from sebapp.engine.fields import declare, number
from sebapp.engine.graph import Pixels, settings_reader
from sebapp.engine.kinds import Numbers
from sebapp.models.layers import bands
from sebapp.models.spec import fitted, released
from sebapp.physics.constants import Array
from sebapp.physics.empirical import Weights
from sebapp.scene import Cover

LABEL = "Tower-fitted"
SOURCE = "Fitted at flux towers"
ENDS = "low", "high"
_SHARED = "radiation", "air", "intercept", "warmth", "savi"
_OF_THE_SOIL = "topsoil", "roots", "humidity"
PLAIN_TERMS = *_SHARED, "nbr2", *_OF_THE_SOIL
COVER_TERMS = *_SHARED, "forest", "watered", "watered_warmth", "dryness", *_OF_THE_SOIL
# The first fit's weights are the first few of these. Each count tells which terms are meant.
_FIRST_FIT = {6: PLAIN_TERMS, 7: COVER_TERMS}
_TERMS = {len(terms): terms for terms in _FIRST_FIT.values()} | _FIRST_FIT
_CAPITALS = {"savi": "SAVI", "nbr2": "NBR2"}


def _weights(cover: str, about: str, default: tuple[float, ...], fewer: int) -> Any:
    help = f"{about} With only the first {fewer}, rain and the contrast have no effect."
    parts = tuple(_CAPITALS.get(term, term.replace("_", " ")) for term in _FIRST_FIT[fewer])
    return declare(Numbers(f"Weights {cover} land cover", LABEL, help, default, parts, fewer))


def _range(cover: str, default: tuple[float, ...]) -> Any:
    help = (
        "Each end is ET (c1 + c2 (1 − share) + c3 α + c5 SAVI) + c4, fitted at towers that were "
        "left out."
    )
    parts = *(f"{end} c{number}" for end in ENDS for number in range(1, 5)), "low c5", "high c5"
    return declare(Numbers(f"Range {cover} land cover", LABEL, help, default, parts, 8))


@dataclass(frozen=True, kw_only=True)
class EmpiricalSettings:
    empirical_scale: float = number(
        "Local scale",
        LABEL,
        "Multiplies ET and its range. Fit it to a tower of your own under Validate.",
        1.0,
        bounds=(0.2, 2.5),
        step=0.05,
        plausible=(0.8, 1.2),
    )
    empirical_contrast: float = number(
        "Contrast",
        LABEL,
        "How much less a pixel evaporates for each kelvin that it is hotter than equally green "
        "land within some 15 km. Fitted on neighbouring flux towers.",
        fitted.CONTRAST,
        bounds=(0, 8),
        step=0.5,
        unit="% per K",
        plausible=(2, 4.5),
    )
    empirical_weights: tuple[float, ...] = _weights("without", f"{SOURCE}.", fitted.WEIGHTS, 6)
    empirical_cover_weights: tuple[float, ...] = _weights(
        "with", f"{SOURCE}. Watered land is cropland and wetland.", fitted.COVER_WEIGHTS, 7
    )
    empirical_range: tuple[float, ...] = _range("without", fitted.RANGE)
    empirical_cover_range: tuple[float, ...] = _range("with", fitted.COVER_RANGE)


settings = settings_reader(EmpiricalSettings)


def as_weights(values: Sequence[float]) -> Weights:
    """From either setting of weights. The terms that it lacks are zero."""
    return Weights(**dict(zip(_TERMS[len(values)], values, strict=False)))


def is_first_fit(values: Sequence[float]) -> bool:
    """Whether weights are of the short form, which has neither soil dryness nor contrast."""
    return len(values) in _FIRST_FIT


def end_weights(values: Sequence[float], end: str) -> tuple[float, ...]:
    """c1 to c5 of one end, from either setting of the range."""
    place = ENDS.index(end)
    return *values[4 * place : 4 * place + 4], (values[8:] or (0.0, 0.0))[place]


def _coefficients(p: Pixels, prefix: str, kind: str) -> Sequence[float]:
    """Weights of the first fit bring their own range, unless another is given."""
    values: Sequence[float] = p.read(prefix + kind)
    if values in (fitted.RANGE, fitted.COVER_RANGE) and is_first_fit(p.read(prefix + "weights")):
        return released.FIRST_FIT[prefix + kind]
    return values


def by_cover(p: Pixels, kind: str, compute: Callable[[Sequence[float]], Any]) -> Array:
    """`compute` of the coefficients fitted with land cover where that is known, else without.

    `kind` is "weights" or "range".
    """

    def using(prefix: str) -> Array:
        return np.asarray(compute(_coefficients(p, prefix, kind)))

    known = bands.landcover(p) != Cover.UNKNOWN if bands.has_landcover(p) else np.False_
    if not known.any():
        return using("empirical_")
    covered = using("empirical_cover_")
    return covered if known.all() else np.where(known, covered, using("empirical_"))


def cover_terms(p: Pixels) -> tuple[Array | float, Array | float]:
    """Whether each pixel is forest, and whether it is watered."""
    if not bands.has_landcover(p):
        return 0.0, 0.0
    cover = bands.landcover(p)
    return cover == Cover.FOREST, (cover == Cover.CROPLAND) | (cover == Cover.WETLAND)
