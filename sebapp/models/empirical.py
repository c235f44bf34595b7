"""The tower-fitted model: each pixel evaporates a share of the weather's demand."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from sebapp.engine.fields import number, numbers
from sebapp.engine.graph import Pixels, population, step
from sebapp.engine.layers import LAYERS, Layer, layer
from sebapp.models import bands, codes, daily, fitted, fluxes, optical, overpass, radiation, thermal
from sebapp.models import meteorology as met
from sebapp.models.declaration import Curve, Histogram, Model, Partition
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


@layer("Wind at 2 m", "u2", "m/s", digits=1, source="FAO-56 eq. 47")
def u2(p: Pixels) -> Array:
    return wind_at_two_metres(
        met.required(p, "wind_speed"), met.required_at_centre(p, "wind_height")
    )


@step
def equilibrium(p: Pixels) -> Array:
    sunshine = radiation.shortwave24(p), radiation.transmissivity24(p)
    air = met.air_temperature(p), met.pressure(p)
    return physics.equilibrium_et(optical.albedo(p), *sunshine, *air)


@step
def drying_power(p: Pixels) -> Array | float:
    air = met.air_temperature(p), met.vapour_pressure(p), u2(p), met.pressure(p)
    return physics.drying_power(*air)


@step
def relative_warmth(p: Pixels) -> Array | float:
    return physics.relative_warmth(thermal.warmth(p), radiation.extraterrestrial24(p))


def as_weights(values: Sequence[float]) -> Weights:
    """Six values end in NBR2's weight, and seven in those of forest and watered land."""
    return Weights(*(values if len(values) == 6 else (*values[:5], 0.0, *values[5:])))


def _by_cover(p: Pixels, kind: str, compute: Callable[[Sequence[float]], Array]) -> Array:
    """With land cover's "weights" or "range" where it is known, and the others elsewhere."""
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
    return _by_cover(p, "weights", lambda values: physics.demand(*terms, as_weights(values)))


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
        return physics.moisture_index(*surface, *cover_terms(p), weights)

    return _by_cover(p, "weights", index)


@layer("Share of the demand", "ET/E_d", colours="water", source=SOURCE)
def et_share(p: Pixels) -> Array:
    return physics.share_of_demand(moisture_index(p))


@step
def unscaled_et(p: Pixels) -> Array:
    """No tower stood on open water, which is given its equilibrium evaporation."""
    return np.where(optical.water(p), equilibrium(p), et_demand(p) * et_share(p))


def _scaled(p: Pixels, depth: Array) -> Array:
    return depth * np.where(optical.water(p), np.float32(1), np.float32(p.settings.empirical_scale))


def _et(p: Pixels) -> Array:
    attrs = p.scene.attrs
    is_like = attrs["sensor"] == "OLI" and "surface_temperature" in p.scene.variables
    other = f" This scene is {attrs['spacecraft']} {attrs.get('level', '')}".rstrip()
    p.note(
        f"{LABEL} ET was fitted on Landsat 8 Level-2 at towers in the United States, and may do "
        f"worse elsewhere.{'' if is_like else other + ', on which it was not fitted.'}"
    )
    return _scaled(p, unscaled_et(p))


def _range_end(name: str, side: str, part: slice, outward: np.ufunc) -> Layer:
    @layer(
        f"Daily ET, {side} end of the 90 % range", f"ET {side}", "mm/day", name=name,
        colours="water", group=fluxes.DAILY, shared=False, source=SOURCE,
    )  # fmt: skip
    def end(p: Pixels) -> Array:
        et, terms = unscaled_et(p), (et_share(p), optical.albedo(p))
        on_land = _by_cover(p, "range", lambda values: physics.range_end(et, *terms, values[part]))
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
                f"{LAYERS[name].info.title} is {float(np.nanmean(LAYERS[name](p))):.3g}, outside "
                f"the {low:g} to {high:g} that {LABEL} ET was fitted on, so its range may not "
                "hold. Check the weather, and compare with another model."
            )
    if bands.has_landcover(p):
        outside |= (bands.landcover(p) == Cover.BUILT) | (bands.landcover(p) == Cover.SNOW)
    return outside


_KINDS = {1: ("Like the towers", "#25896b"), 2: ("Unlike them", "#e69f00"), 3: ("Water", "#0072b2")}


@layer("Likeness to the towers", classes=_KINDS, shared=False, source=SOURCE)
def likeness(p: Pixels) -> Array:
    return np.where(optical.water(p), np.uint8(3), unseen(p) + np.uint8(1))


@population
def _curve_points(p: Pixels) -> tuple[Array, Array]:
    land = bands.clear(p) & ~optical.water(p) & np.isfinite(moisture_index(p))
    return moisture_index(p)[land], et_share(p)[land]


MODEL = Model(
    name="empirical",
    label=LABEL,
    idea="is one equation in Ts, reflectance and weather, fitted at 100 flux towers",
    settings=EmpiricalSettings,
    controls=("empirical_scale",),
    surface=overpass.SURFACE,
    partition=Partition(
        rn24=daily.brunt_net_radiation,
        g24=fluxes.no_soil_heat,
        le24=lambda p: fluxes.et24(p) * (physics.LATENT_HEAT / SECONDS_PER_DAY),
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
    range_layers=("et24_low", "et24_high"),
    limits=lambda p: {codes.UNSEEN: unseen(p) & ~optical.water(p)},
    curve=Curve(
        "empirical_curve",
        "The land's pixels on ET/E_d = 1/(1 + exp(−z))",
        ("Moisture index z: higher where cool and green", "Share of the demand"),
        ((-5, 6), (-0.03, 1.03)),
        _curve_points,
        lambda settings, x: physics.share_of_demand(x),
    ),
    histogram=Histogram(
        "et_histogram",
        "Daily ET, by likeness to the towers' ground",
        fluxes.et24,
        np.linspace(0, 12, 61),
        likeness,
    ),
)
