"""The tower-fitted model: each pixel evaporates a share of the weather's demand."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from sebapp.engine.fields import number, numbers
from sebapp.engine.formula import weighted_sum
from sebapp.engine.graph import Pixels, population, settings_reader, step
from sebapp.engine.layers import LAYERS, Layer, layer
from sebapp.models.checks import codes
from sebapp.models.layers import (
    bands,
    daily_radiation,
    fluxes,
    instantaneous,
    optical,
    radiation,
    thermal,
)
from sebapp.models.layers import meteorology as met
from sebapp.models.layers.land import clear_land
from sebapp.models.spec import fitted
from sebapp.models.spec.model import Model, Partition, Stage, Stream
from sebapp.models.spec.plots import Diagram, DiagramLine, Histogram, equal_et, spread_over
from sebapp.physics import atmosphere
from sebapp.physics import empirical as physics
from sebapp.physics.constants import SECONDS_PER_DAY, Array
from sebapp.physics.empirical import Weights
from sebapp.physics.reference_et import wind_at_two_metres
from sebapp.scene import Cover

LABEL = "Tower-fitted"
SOURCE = "Fitted at flux towers in the United States"
_OF_THE_GROUND = ("albedo", "savi", "warmth")  # the rest of `fitted.SEEN` is weather
_TERMS = "radiation, air, intercept, warmth, SAVI"


def _range(cover: str, default: tuple[float, ...]) -> Any:
    help = "Each end is ET (c1 + c2 (1 − share) + c3 α) + c4, fitted at towers that were left out."
    parts = ", ".join(f"{end} c{number}" for end in ("low", "high") for number in range(1, 5))
    return numbers(f"Range {cover} land cover", LABEL, help, parts, default)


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
    empirical_weights: tuple[float, ...] = numbers(
        "Weights without land cover", LABEL, f"{SOURCE}.", f"{_TERMS}, NBR2", fitted.WEIGHTS
    )
    empirical_cover_weights: tuple[float, ...] = numbers(
        "Weights with land cover",
        LABEL,
        f"{SOURCE}. Watered land is cropland and wetland.",
        f"{_TERMS}, forest, watered",
        fitted.COVER_WEIGHTS,
    )
    empirical_range: tuple[float, ...] = _range("without", fitted.RANGE)
    empirical_cover_range: tuple[float, ...] = _range("with", fitted.COVER_RANGE)


settings = settings_reader(EmpiricalSettings)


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


def as_weights(values: Sequence[float]) -> Weights:
    """From a setting: six values end with NBR2's weight, seven with forest's and watered land's."""
    return Weights(*(values if len(values) == 6 else (*values[:5], 0.0, *values[5:])))


def _by_cover(p: Pixels, kind: str, compute: Callable[[Sequence[float]], Array]) -> Array:
    """`compute` of the coefficients fitted with land cover where that is known, else without.

    `kind` is "weights" or "range".
    """
    known = bands.landcover(p) != Cover.UNKNOWN if bands.has_landcover(p) else np.False_
    if not known.any():
        return compute(p.read(f"empirical_{kind}"))
    covered = compute(p.read(f"empirical_cover_{kind}"))
    return (
        covered if known.all() else np.where(known, covered, compute(p.read(f"empirical_{kind}")))
    )


@layer("Evaporative demand", "E_d", "mm/day", colours="water", source=SOURCE)
def et_demand(p: Pixels) -> Array:
    terms = equilibrium(p), drying_power(p)

    def demand(values: Sequence[float]) -> Array:
        p.explain("et_demand", weighted_sum(values[:2], ("E_eq", "E_air")))
        return physics.demand(*terms, as_weights(values))

    return _by_cover(p, "weights", demand)


def cover_terms(p: Pixels) -> tuple[Array | float, Array | float]:
    """Whether each pixel is forest, and whether it is watered."""
    if not bands.has_landcover(p):
        return 0.0, 0.0
    cover = bands.landcover(p)
    return cover == Cover.FOREST, (cover == Cover.CROPLAND) | (cover == Cover.WETLAND)


@layer("Moisture index", "z", colours="water", source=SOURCE)
def moisture_index(p: Pixels) -> Array:
    def index(values: Sequence[float]) -> Array:
        weights = as_weights(values)
        nbr2 = optical.nbr2(p) if weights.nbr2 else 0.0
        surface = relative_warmth(p), optical.savi(p), nbr2
        if p.is_traced:
            text = weighted_sum(weights[2:], ("", "θ", "savi", "nbr2", "forest", "watered"))
            if not 0 <= nbr2 <= 0.5:
                text = text.replace("{nbr2}", "min(max({nbr2}, 0), 0.5)")
            cover = dict(zip(("forest", "watered"), cover_terms(p), strict=True))
            p.explain("moisture_index", text, cover)
        return physics.moisture_index(*surface, *cover_terms(p), weights)

    return _by_cover(p, "weights", index)


@layer(
    "Share of the demand",
    "ET/E_d",
    colours="water",
    source=SOURCE,
    equation="1/(1 + exp(−{moisture_index}))",
)
def et_share(p: Pixels) -> Array:
    return physics.share_of_demand(moisture_index(p))


@step
def unscaled_et(p: Pixels) -> Array:
    """ET before the local scale. Water, where no tower stood, gets equilibrium evaporation."""
    return np.where(optical.water(p), equilibrium(p), et_demand(p) * et_share(p))


def _scaled(p: Pixels, depth: Array) -> Array:
    return depth * np.where(
        optical.water(p), np.float32(1), np.float32(settings(p).empirical_scale)
    )


def _et(p: Pixels) -> Array:
    attrs = p.scene.attrs
    is_like = attrs["sensor"] == "OLI" and "surface_temperature" in p.scene.variables
    wording = (
        "{model} ET was fitted on Landsat 8 Level-2 at towers in the United States, and may do "
        "worse elsewhere."
    )
    if not is_like:
        wording += " This scene is {product}, on which it was not fitted."
    product = f"{attrs['spacecraft']} {attrs.get('level', '')}".rstrip()
    p.note("fitted_at_us_towers", wording, model=LABEL, product=product)
    scale = {"scale": settings(p).empirical_scale}
    p.explain("et24", "{scale} · {et_demand} · {et_share}", scale, source=SOURCE)
    p.explain("et24", "{E_eq}", source="No tower stood on water", when=optical.water(p))
    return _scaled(p, unscaled_et(p))


def _latent_flux(p: Pixels) -> Array:
    p.explain("le24", "{λ} · {et24}/86400", {"λ": physics.LATENT_HEAT})
    return fluxes.et24(p) * (physics.LATENT_HEAT / SECONDS_PER_DAY)


def _range_end(name: str, side: str, part: slice, outward: np.ufunc) -> Layer:
    @layer(
        f"Daily ET, {side} end of the 90 % range", f"ET {side}", "mm/day", name=name,
        colours="water", group=fluxes.DAILY, shared=False, source=SOURCE, within=(0, None),
    )  # fmt: skip
    def end(p: Pixels) -> Array:
        et, terms = unscaled_et(p), (et_share(p), optical.albedo(p))

        def from_weights(values: Sequence[float]) -> Array:
            numbers = {f"c{i}": value for i, value in enumerate(values[part], 1)}
            text = (
                "({et24} · ({c1} + {c2} · (1 − {et_share}) + {c3} · min(max({albedo}, 0.05), 0.27))"
                " + {scale} · {c4}, {et24})"
            )
            scale = {"scale": settings(p).empirical_scale}
            p.explain(name, ("min" if side == "low" else "max") + text, numbers | scale)
            return physics.range_end(et, *terms, values[part])

        on_land = _by_cover(p, "range", from_weights)
        p.explain(name, note="water lies between nothing and the demand", when=optical.water(p))
        # All that can be said of water is that it lies between nothing and the demand.
        bound = np.where(optical.water(p), et_demand(p) * (side == "high"), on_land)
        return np.maximum(_scaled(p, outward(bound, et)), 0)

    return end


et24_low = _range_end("et24_low", "low", slice(4), np.minimum)
et24_high = _range_end("et24_high", "high", slice(4, None), np.maximum)


def _outside(p: Pixels, name: str) -> Array:
    values, (low, high) = LAYERS[name](p), fitted.SEEN[name]
    return (values < low) | (values > high)


@step
def unseen(p: Pixels) -> Array:
    """Ground or weather of a kind that the towers did not have."""
    outside = np.zeros(p.window.shape, dtype=bool)
    for name, (low, high) in fitted.SEEN.items():
        own = _outside(p, name)
        outside |= own
        if name not in _OF_THE_GROUND and own.any():
            p.warn(
                "outside_fitted_range",
                "{layer} is {mean:.3g}, outside "
                "the {low:g} to {high:g} that {model} ET was fitted on, so its range may not "
                "hold. Check the weather, and compare with another model.",
                layer=LAYERS[name].info.title,
                mean=float(np.nanmean(LAYERS[name](p))),
                low=low,
                high=high,
                model=LABEL,
            )
    if bands.has_landcover(p):
        outside |= (bands.landcover(p) == Cover.BUILT) | (bands.landcover(p) == Cover.SNOW)
    return outside


_KINDS = {1: ("Like the towers", "#25896b"), 2: ("Unlike them", "#e69f00"), 3: ("Water", "#0072b2")}


@layer("Likeness to the towers", classes=_KINDS, shared=False, source=SOURCE)
def likeness(p: Pixels) -> Array:
    return np.where(optical.water(p), np.uint8(3), unseen(p) + np.uint8(1))


@population
def _equal_et(p: Pixels) -> list[DiagramLine]:
    weight = _by_cover(p, "weights", lambda values: np.array(as_weights(values).warmth))
    per_kelvin = weight * physics.relative_warmth(1.0, radiation.extraterrestrial24(p))
    layers = optical.savi, thermal.warmth, moisture_index, et_demand, fluxes.et24
    savi, warmth, index, demand, et, slope = spread_over(
        clear_land(p), *(layer(p) for layer in layers), per_kelvin
    )

    def warmth_giving(level: float) -> Array:
        share = level / (settings(p).empirical_scale * demand)
        return np.where(share < 1, warmth + (np.log(share / (1 - share)) - index) / slope, -np.inf)

    return equal_et(savi, et, warmth_giving)


MODEL = Model(
    name="empirical",
    label=LABEL,
    idea="is one equation in Ts, reflectance and weather, fitted at 100 flux towers",
    settings=EmpiricalSettings,
    controls=("empirical_scale",),
    surface=instantaneous.SURFACE,
    partition=Partition(
        rn24=daily_radiation.brunt_net_radiation,
        g24=fluxes.no_soil_heat,
        le24=_latent_flux,
        et24=_et,
        ef=fluxes.daily_fraction,
    ),
    reads_air_temperature=True,
    own_layers=("et24_low", "et24_high", "likeness"),
    main_layers=(
        *("albedo", "ndvi", "lst", "et_demand", "et_share", "rn24", "h24", "le24", "ef"),
        *("et24", "et24_low", "et24_high"),
    ),
    chain=("albedo", "lst", "et_demand", "et_share", "et24"),
    stages=(
        Stage("Sunlight", ("shortwave24", "transmissivity24")),
        Stage("Surface", ("albedo", "lst"), ("ndvi", "savi")),
        Stage("Net radiation", ("rn24",)),
        Stage("Air", ("et_demand",)),
        Stage("Soil moisture", ("et_share",)),
        Stage("Day", ("et24", "ef"), ("le24", "h24", "et24_low", "et24_high")),
    ),
    streams=(
        Stream("Sun", radiation.shortwave24, is_gain=True, is_shortwave=True),
        Stream("Reflected", daily_radiation.reflected, is_shortwave=True),
        Stream("Longwave", daily_radiation.longwave),
    ),
    range_layers=("et24_low", "et24_high"),
    limits=lambda p: {codes.UNSEEN: unseen(p) & ~optical.water(p)},
    diagram=Diagram(
        "empirical_diagram",
        "Warmth against greenness, and equal ET (mm/day)",
        optical.savi,
        thermal.warmth,
        _equal_et,
    ),
    histogram=Histogram(
        "et_histogram",
        "Daily ET, by likeness to the towers' ground",
        fluxes.et24,
        np.linspace(0, 12, 61),
        likeness,
    ),
)
