"""How dry the soil is, from the past rain, or from the air's humidity where that is not known."""

from collections.abc import Sequence

import numpy as np

from sebapp.engine.graph import Pixels, calibration
from sebapp.engine.layers import layer
from sebapp.models.empirical.settings import (
    SOURCE,
    as_weights,
    by_cover,
    cover_terms,
    is_first_fit,
)
from sebapp.models.layers import meteorology as met
from sebapp.models.layers import reference
from sebapp.physics import empirical as physics
from sebapp.physics.constants import Array, Values
from sebapp.physics.empirical import SoilStore

COST_OF_NO_RAIN = 0.05  # mm/day of typical error abroad; a test holds it to measured.json
_SHORT_RECORD = 60  # days, in which the roots' store forgets little of how full it began
_STORES = {"S_top": ("Topsoil", physics.TOPSOIL), "S_root": ("Root zone", physics.ROOTS)}


def _past_rain(p: Pixels) -> tuple[float, ...]:
    """The record, with the days that are said to be rainless in place of its last ones."""
    rain, dry = p.read("past_rain")[0] or (), round(met.at_centre(p, "rainless_days") or 0)
    return (*rain[: max(len(rain) - dry, 0)], *[0.0] * dry)


def _past_reference_et(p: Pixels, days: int) -> tuple[float, ...]:
    """That of the last `days`. Those before its record take its mean, or else the present day's."""
    known = (p.read("past_reference_et")[0] or ())[-days:]
    if len(known) == days:
        return known
    met.required_at_centre(p, "wind_speed")
    usual = float(np.mean(known)) if len(known) >= _SHORT_RECORD else reference.rough_et0(p) or 0.0
    p.note(
        "past_reference_et_assumed",
        "Reference ET is not known for {days} of the past days, and is taken as {usual:.1f} mm.",
        days=days - len(known),
        usual=usual,
    )
    return (*[usual] * (days - len(known)), *known)


@calibration
def stores(p: Pixels) -> tuple[SoilStore, SoilStore]:
    """The topsoil's water and the root zone's, on the morning of the overpass."""
    if not (rain := _past_rain(p)):
        p.note(
            "no_past_rain",
            "The past rain is not known, so the soil's dryness is judged by the air's humidity. "
            "That adds about {cost:g} mm/day to the typical error, and after a drought bare ground "
            "can read 1 mm too high. Open weather with rain, or set rainless_days.",
            cost=COST_OF_NO_RAIN,
        )
        return SoilStore(), SoilStore()
    if len(rain) < _SHORT_RECORD:
        p.note(
            "short_past_rain",
            "Rain is known for {days} days only. The soil's water before them is judged by the "
            "air's humidity.",
            days=len(rain),
        )
    losses = _past_reference_et(p, len(rain))
    topsoil, roots = (physics.store_after(rain, losses, size) for _, size in _STORES.values())
    return topsoil, roots


def _fullness(p: Pixels, symbol: str, store: SoilStore, at_first: Values) -> Values:
    name, size = _STORES[symbol]
    numbers = {"from rain": store.if_empty, "left of S0": store.if_full - store.if_empty}
    note = f"a store of {size:g} mm, filled by the past rain and drained by reference ET"
    p.explain(symbol, "{from rain} + {left of S0} · {S0}", numbers, note=note)
    return p.term(symbol, f"{name}'s fullness", "", store.fullness(at_first))


@layer("Soil dryness", "dry", colours="heat", source=SOURCE)
def soil_dryness(p: Pixels) -> Array:
    def dryness(values: Sequence[float]) -> Values:
        if is_first_fit(values):
            p.explain("soil_dryness", note="these weights have no such term")
            return np.zeros((), np.float32)
        weights, watered = as_weights(values), cover_terms(p)[1]
        humidity = met.required(p, "relative_humidity")
        p.explain("S0", f"({{RH}}/100)^{weights.humidity:g}", {"RH": humidity})
        at_first = physics.first_fullness(humidity, weights)
        p.term("S0", "Fullness before any known rain", "", at_first)
        full = [_fullness(p, *each, at_first) for each in zip(_STORES, stores(p), strict=True)]
        text = f"exp(-{weights.topsoil:g} · {{S_top}} − {weights.roots:g} · {{S_root}})"
        p.explain("soil_dryness", "(1 − {watered}) · " + text, {"watered": watered})
        return physics.soil_dryness(full[0], full[1], watered, weights)

    return by_cover(p, "weights", dryness)
