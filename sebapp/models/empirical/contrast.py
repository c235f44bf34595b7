"""A pixel against equally green land round it: the hotter one evaporates less.

From date to date, Ts − Ta carries the errors of the weather and the atmosphere, so the fit at the
towers discounts it. Within one scene those errors cancel, and a kelvin says much more.
"""

import math
from collections.abc import Sequence

import numpy as np

from sebapp.engine.graph import Pixels, calibration, population, step
from sebapp.engine.layers import layer
from sebapp.models.empirical import level
from sebapp.models.empirical.settings import (
    as_weights,
    by_cover,
    cover_terms,
    is_first_fit,
    settings,
)
from sebapp.models.layers import bands, fluxes, land, optical, radiation, thermal
from sebapp.models.spec.plots import DiagramLine
from sebapp.physics import empirical as physics
from sebapp.physics.background import COOL, KINDS, SAVI_NODES, Background, LandPixels, Surroundings
from sebapp.physics.constants import Array

MOST_EXCESS = 10.0  # K either way. Beyond it lie fires, roofs and the edges of cloud
_ENOUGH_AREA = 100_000  # m² of equally green land, at which the contrast has half its strength
_ENOUGH_PIXELS = 5.0  # and so many of a large scene's sample
_MOST_PIXELS = 120_000
_SOURCE = "The calibration sample, within some 15 km"


@layer("Surface temperature, as compared", "Ts", "K", colours="heat", digits=1, source="The scene")
def compared_lst(p: Pixels) -> Array:
    p.explain("compared_lst", thermal.level_lst_text(p))
    return thermal.level_lst(p)


def _land_pixels(p: Pixels) -> LandPixels:
    forest = np.broadcast_to(cover_terms(p)[0], p.window.shape)
    return LandPixels(*p.grid.coordinates(p.window), optical.savi(p), compared_lst(p), forest)


@calibration
def background(p: Pixels) -> Background:
    """Each pixel counts as much as it evaporates, so that the contrast leaves their mean ET."""
    every = math.ceil(math.sqrt(p.window.size / _MOST_PIXELS))
    thinned = np.s_[::every, ::every]
    x, y, *layers = _land_pixels(p)
    pixels = LandPixels(x[::every], y[::every], *(values[thinned] for values in layers))
    usable = (land.is_land(p) & ~bands.is_built(p))[thinned]
    weight = np.where(usable, np.maximum(level.tower_share(p)[thinned], 1e-6), 0)
    steps = p.window.rows.step * p.window.columns.step * every**2
    enough = max(_ENOUGH_AREA / (steps * p.grid.pixel_width * p.grid.pixel_height), _ENOUGH_PIXELS)
    if np.count_nonzero(weight) < 10 * enough:
        p.note(
            "contrast_faded",
            "There is too little clear land to compare a pixel with, so the map shows less water "
            "stress than there may be. Open a larger area.",
        )
    return Background.empty(p.grid.bounds, enough).holding(pixels, weight)


@population
def _surroundings(p: Pixels) -> Surroundings:
    return background(p).round_about(_land_pixels(p))


@layer("Ts of equally green land", "Ts_bg", "K", colours="heat", digits=1, source=_SOURCE)
def background_lst(p: Pixels) -> Array:
    return _surroundings(p).mean


def _trusted(p: Pixels, kelvin: Array) -> Array:
    return _surroundings(p).trust * np.clip(kelvin, -MOST_EXCESS, MOST_EXCESS)


@layer("Ts above equally green land", "ΔTs", "K", colours="heat", digits=1, source=_SOURCE)
def lst_excess(p: Pixels) -> Array:
    excess = compared_lst(p) - background_lst(p)
    if p.is_traced:
        text = "({compared_lst} − {background_lst})"
        if abs(excess) > MOST_EXCESS:
            text = f"min(max({text[1:-1]}, -{MOST_EXCESS:g}), {MOST_EXCESS:g})"
        note = "trust falls from 1 to 0 where there is little such land"
        p.explain("lst_excess", "{trust} · " + text, {"trust": _surroundings(p).trust}, note=note)
    return _trusted(p, excess)


@step
def per_kelvin(p: Pixels) -> Array:
    """k: the share of ET that is lost with each kelvin of excess."""

    def loss(values: Sequence[float]) -> np.float32:
        return np.float32(0 if is_first_fit(values) else settings(p).empirical_contrast / 100)

    return by_cover(p, "weights", loss)


@layer("Share of the demand", "ET/E_d", colours="water", source="Fitted on neighbouring towers")
def et_share(p: Pixels) -> Array:
    if not per_kelvin(p).any():
        p.explain("et_share", "{tower_share}")
        return level.tower_share(p)
    p.explain("et_share", "{tower_share} · (1 − {k} · {lst_excess})", {"k": per_kelvin(p)})
    return level.tower_share(p) * (1 - per_kelvin(p) * lst_excess(p))


@step
def _share_if_cool(p: Pixels) -> Array:
    """The `et_share` that a pixel would have, were it as cool as the coolest tenth like it."""

    def warmth_weight(values: Sequence[float]) -> Array:
        weights = as_weights(values)
        return np.asarray(weights.warmth + weights.watered_warmth * cover_terms(p)[1], np.float32)

    cool = _trusted(p, -COOL * _surroundings(p).spread)
    cooling = physics.relative_warmth(cool - lst_excess(p), radiation.extraterrestrial24(p))
    index = level.moisture_index(p)
    gain = physics.logistic(index + by_cover(p, "weights", warmth_weight) * cooling)
    share = level.tower_share(p) * gain / physics.logistic(index) * (1 - per_kelvin(p) * cool)
    note = f"the same equations, with Ts {COOL:g} standard deviations below that of such land"
    p.explain("f_cool", note=note, source=_SOURCE)
    return p.term("f_cool", "Share of the demand, if cool", "", share)


@layer(
    "Water stress", "ET/ET_cool", colours="thirst", group=fluxes.DAILY, shared=False,
    source="ET as a share of what cool, equally green land gives; 1 is no stress",
)  # fmt: skip
def water_stress(p: Pixels) -> Array:
    is_moot = optical.water(p) | (_share_if_cool(p) <= 0)
    p.explain("water_stress", "min({et_share}/{f_cool}, 1)")
    p.explain("water_stress", note="water, or ground that is dry however cool", when=is_moot)
    return np.where(is_moot, np.float32(1), np.minimum(et_share(p) / _share_if_cool(p), 1))


@population
def background_lines(p: Pixels) -> list[DiagramLine]:
    """Ts by greenness: of the land round a lone pixel, or else of the whole scene."""
    known, (x, y) = background(p), p.grid.coordinates(p.window.middle)
    if p.window.size == 1:
        kind = int(np.any(cover_terms(p)[0]))
    else:
        known = known.everywhere()
        kind = max(range(KINDS), key=lambda each: known.sums[0, 0, each, :, 0].sum())
    savi = np.arange(0, SAVI_NODES[-1], 0.01)
    along = LandPixels(np.repeat(x, savi.size), y, savi, np.zeros(1), np.array(kind))
    mean, spread, trust = (values[0] for values in known.round_about(along))
    if (drawn := trust > 0.8).sum() < 2:
        return []
    lines = {"forest" if kind else "mean": mean, "cool": mean - COOL * spread}
    return [
        DiagramLine(label, savi[drawn], kelvin[drawn], along)
        for (label, kelvin), along in zip(lines.items(), (0.5, 0.3), strict=True)
    ]
