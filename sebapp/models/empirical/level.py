"""The level of ET that the towers give a pixel: the weather's demand, and the share that is met."""

from collections.abc import Sequence

from sebapp.engine.formula import weighted_sum
from sebapp.engine.graph import Pixels, step
from sebapp.engine.layers import layer
from sebapp.models.empirical.settings import SOURCE, as_weights, by_cover, cover_terms
from sebapp.models.empirical.soil import soil_dryness
from sebapp.models.layers import meteorology as met
from sebapp.models.layers import optical, radiation, thermal
from sebapp.physics import atmosphere
from sebapp.physics import empirical as physics
from sebapp.physics.constants import Array
from sebapp.physics.reference_et import wind_at_two_metres

_INDEX_TERMS = "", "θ", "savi", "nbr2", "forest", "watered", "watered · θ", "soil_dryness"


@layer("Wind at 2 m", "u2", "m/s", digits=1, source="FAO-56 eq. 47")
def u2(p: Pixels) -> Array:
    wind, height = met.required(p, "wind_speed"), met.required_at_centre(p, "wind_height")
    p.explain("u2", "{u} · 4.87/ln(67.8 · {z_u} − 5.42)", {"u": wind, "z_u": height})
    return wind_at_two_metres(wind, height)


def _explain_weight(p: Pixels) -> None:
    if p.is_traced:
        air = met.air_temperature(p)
        slope = {"s": atmosphere.saturation_slope(air)}
        note = "s is the slope of the saturation curve at Ta"
        p.explain("w_R", "{s}/({s} + 0.000665 · {pressure})", slope, note=note, source="FAO-56")
        p.term("w_R", "Radiation's weight", "", physics.radiation_weight(air, met.pressure(p)))


@step
def equilibrium(p: Pixels) -> Array:
    sunshine = radiation.shortwave24(p), radiation.transmissivity24(p)
    air = met.air_temperature(p), met.pressure(p)
    _explain_weight(p)
    net = "max((1 − {albedo}) · {shortwave24} − 115 · {transmissivity24}, 0)"
    p.explain("E_eq", "{w_R} · 86400/{λ} · " + net, {"λ": physics.LATENT_HEAT})
    depth = physics.equilibrium_et(optical.albedo(p), *sunshine, *air)
    return p.term("E_eq", "Equilibrium evaporation", "mm/day", depth)


@step
def drying_power(p: Pixels) -> Array | float:
    air = met.air_temperature(p), met.vapour_pressure(p), u2(p), met.pressure(p)
    _explain_weight(p)
    if p.is_traced:
        text = "(1 − {w_R}) · ({es} − {vapour_pressure}) · (1 + 0.5 · {u2})"
        saturated = {"es": atmosphere.saturation_vapour_pressure(air[0])}
        p.explain("E_air", text, saturated, source="After Penman 1948")
    return p.term("E_air", "The air's drying power", "", physics.drying_power(*air))


@step
def relative_warmth(p: Pixels) -> Array | float:
    p.explain("θ", "{warmth}/max({extraterrestrial24}, 100)")
    warmth = physics.relative_warmth(thermal.warmth(p), radiation.extraterrestrial24(p))
    return p.term("θ", "Warmth for this much sun", "K m²/W", warmth)


@layer("Evaporative demand", "E_d", "mm/day", colours="water", source=SOURCE)
def et_demand(p: Pixels) -> Array:
    terms = equilibrium(p), drying_power(p)

    def demand(values: Sequence[float]) -> Array:
        p.explain("et_demand", weighted_sum(values[:2], ("E_eq", "E_air")))
        return physics.demand(*terms, as_weights(values))

    return by_cover(p, "weights", demand)


@layer("Moisture index", "z", colours="water", source=SOURCE)
def moisture_index(p: Pixels) -> Array:
    def index(values: Sequence[float]) -> Array:
        weights = as_weights(values)
        nbr2 = optical.nbr2(p) if weights.nbr2 else 0.0
        dryness = soil_dryness(p) if weights.dryness else 0.0
        surface = relative_warmth(p), optical.savi(p), nbr2
        if p.is_traced:
            text = weighted_sum(weights[2 : 2 + len(_INDEX_TERMS)], _INDEX_TERMS)
            text = text.replace("{watered · θ}", "{watered} · {θ}")
            if not 0 <= nbr2 <= 0.5:
                text = text.replace("{nbr2}", "min(max({nbr2}, 0), 0.5)")
            cover = dict(zip(("forest", "watered"), cover_terms(p), strict=True))
            p.explain("moisture_index", text, cover)
        return physics.moisture_index(*surface, *cover_terms(p), dryness, weights)

    return by_cover(p, "weights", index)


@step
def bareness(p: Pixels) -> Array:
    span = physics.GREEN_NDVI - physics.BARE_NDVI
    p.explain("bare", f"min(max(({physics.GREEN_NDVI:g} − {{ndvi}})/{span:g}, 0), 1)")
    return p.term("bare", "Bare share of the ground", "", physics.bareness(optical.ndvi(p)))


@layer(
    "Share that the towers give",
    "f",
    colours="water",
    source=SOURCE,
    equation="(1 − {soil_dryness} · {bare})/(1 + exp(−{moisture_index}))",
)
def tower_share(p: Pixels) -> Array:
    return physics.share_of_demand(moisture_index(p), soil_dryness(p), bareness(p))
