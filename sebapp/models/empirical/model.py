"""The tower-fitted model's daily ET and its range, what it has not seen, and its declaration."""

from collections.abc import Sequence

import numpy as np

from sebapp.engine.graph import Pixels, step
from sebapp.engine.layers import LAYERS, Layer, layer
from sebapp.models.checks import codes
from sebapp.models.empirical.contrast import background_lines, compared_lst, et_share
from sebapp.models.empirical.level import equilibrium, et_demand
from sebapp.models.empirical.settings import (
    LABEL,
    SOURCE,
    EmpiricalSettings,
    by_cover,
    end_weights,
    is_first_fit,
    settings,
)
from sebapp.models.empirical.soil import soil_dryness
from sebapp.models.layers import bands, daily_radiation, fluxes, instantaneous, optical, radiation
from sebapp.models.spec import fitted
from sebapp.models.spec.model import Model, Partition, Stage, Stream
from sebapp.models.spec.plots import Diagram, Histogram
from sebapp.physics import empirical as physics
from sebapp.physics.constants import SECONDS_PER_DAY, Array
from sebapp.scene import Cover

_OF_THE_GROUND = ("albedo", "savi", "warmth")  # the rest of `fitted.SEEN` is weather


@step
def unscaled_et(p: Pixels) -> Array:
    """ET before the local scale. Water, where no tower stood, gets equilibrium evaporation."""
    return np.where(optical.water(p), equilibrium(p), et_demand(p) * et_share(p))


def _scaled(p: Pixels, depth: Array) -> Array:
    return depth * np.where(
        optical.water(p), np.float32(1), np.float32(settings(p).empirical_scale)
    )


def _say_where_fitted(p: Pixels) -> None:
    attrs = p.scene.attrs
    if by_cover(p, "weights", is_first_fit).any():
        p.note(
            "first_fit",
            "These weights are of the first fit, at towers in the United States, which shows "
            "neither water stress nor rain. The preset Recommended takes the present one.",
        )
        return
    wording = (
        "{model} ET was fitted on Landsat 7 and 8 Level-2 at towers in 13 countries, most in the "
        "United States and none in South America, and may do worse elsewhere."
    )
    if attrs["sensor"] == "TM" or "surface_temperature" not in p.scene.variables:
        wording += " This scene is {product}, on which it was not fitted."
    product = f"{attrs['spacecraft']} {attrs.get('level', '')}".rstrip()
    p.note("fitted_at_us_towers", wording, model=LABEL, product=product)


def _et(p: Pixels) -> Array:
    _say_where_fitted(p)
    scale = {"scale": settings(p).empirical_scale}
    p.explain("et24", "{scale} · {et_demand} · {et_share}", scale, source=SOURCE)
    p.explain("et24", "{E_eq}", source="No tower stood on water", when=optical.water(p))
    return _scaled(p, unscaled_et(p))


def _latent_flux(p: Pixels) -> Array:
    p.explain("le24", "{λ} · {et24}/86400", {"λ": physics.LATENT_HEAT})
    return fluxes.et24(p) * (physics.LATENT_HEAT / SECONDS_PER_DAY)


def _range_end(name: str, side: str, outward: np.ufunc) -> Layer:
    @layer(
        f"Daily ET, {side} end of the 90 % range", f"ET {side}", "mm/day", name=name,
        colours="water", group=fluxes.DAILY, shared=False, source=SOURCE, within=(0, None),
    )  # fmt: skip
    def end(p: Pixels) -> Array:
        et, terms = unscaled_et(p), (et_share(p), optical.albedo(p), optical.savi(p))

        def from_weights(values: Sequence[float]) -> Array:
            weights = end_weights(values, side)
            numbers = {f"c{i}": value for i, value in enumerate(weights, 1)}
            text = (
                "({et24} · ({c1} + {c2} · max(1 − {et_share}, 0) + {c3} · "
                "min(max({albedo}, 0.05), 0.27) + {c5} · {savi}) + {scale} · {c4}, {et24})"
            )
            scale = {"scale": settings(p).empirical_scale}
            p.explain(name, ("min" if side == "low" else "max") + text, numbers | scale)
            return physics.range_end(et, *terms, weights)

        on_land = by_cover(p, "range", from_weights)
        p.explain(name, note="water lies between nothing and the demand", when=optical.water(p))
        # All that can be said of water is that it lies between nothing and the demand.
        bound = np.where(optical.water(p), et_demand(p) * (side == "high"), on_land)
        return np.maximum(_scaled(p, outward(bound, et)), 0)

    return end


et24_low = _range_end("et24_low", "low", np.minimum)
et24_high = _range_end("et24_high", "high", np.maximum)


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


MODEL = Model(
    name="empirical",
    label=LABEL,
    idea="is one equation in Ts, reflectance, weather and rain, fitted at flux towers",
    settings=EmpiricalSettings,
    controls=("empirical_scale", "empirical_contrast"),
    surface=instantaneous.SURFACE,
    partition=Partition(
        rn24=daily_radiation.brunt_net_radiation,
        g24=fluxes.no_soil_heat,
        le24=_latent_flux,
        et24=_et,
        ef=fluxes.daily_fraction,
    ),
    reads_air_temperature=True,
    soil_dryness=soil_dryness,
    own_layers=("et24_low", "et24_high", "water_stress", "likeness"),
    main_layers=(
        *("albedo", "ndvi", "lst", "et_demand", "et_share", "rn24", "h24", "le24", "ef"),
        *("et24", "et24_low", "et24_high", "water_stress"),
    ),
    chain=("albedo", "lst", "et_demand", "et_share", "et24"),
    stages=(
        Stage("Sunlight", ("shortwave24", "transmissivity24")),
        Stage("Surface", ("albedo", "lst"), ("ndvi", "savi")),
        Stage("Net radiation", ("rn24",)),
        Stage("Air", ("et_demand",)),
        Stage("Soil moisture", ("tower_share", "et_share")),
        Stage("Day", ("et24", "ef"), ("le24", "h24", "et24_low", "et24_high", "water_stress")),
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
        "Ts against greenness: above the mean, ET is less",
        optical.savi,
        compared_lst,
        background_lines,
        is_local=True,
    ),
    histogram=Histogram(
        "et_histogram",
        "Daily ET, by likeness to the towers' ground",
        fluxes.et24,
        np.linspace(0, 12, 61),
        likeness,
    ),
)
