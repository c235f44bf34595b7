"""The energy's shares, at the overpass and over the day, by the chosen model's equations."""

from collections.abc import Callable
from typing import Any, cast

import numpy as np

from sebapp.engine.graph import Pixels, step
from sebapp.engine.layers import Layer, layer
from sebapp.models.layers import reference
from sebapp.models.layers.radiation import overpass_flux
from sebapp.models.spec.model import Equation, chosen
from sebapp.physics.constants import Array

DAILY = "Over the day"


def share(part: Array, whole: Array) -> Array:
    """part/whole, and 0 where there is nothing to share out."""
    return np.where(whole <= 0, 0, part / whole)


def fraction(p: Pixels, latent: Array, available: Array, text: str) -> Array:
    """EF = `latent`/`available`. `text` is that equation for the inspector."""
    p.explain("ef", text, source="By definition")
    p.explain("ef", note="there is no energy to share out", when=p.is_traced and available <= 0)
    return share(latent, available)


@overpass_flux("Sensible heat flux", "H", "heat", "Bastiaanssen 1998; Roerink et al. 2000")
def h(p: Pixels) -> Array:
    return cast(Equation, chosen(p).partition.h)(p)


@overpass_flux("Latent heat flux", "LE", "water", "Bastiaanssen 1998; Roerink et al. 2000")
def le(p: Pixels) -> Array:
    return cast(Equation, chosen(p).partition.le)(p)


@layer("Evaporative fraction", "EF", colours="water", group=DAILY, source="LE/(Rn − G)")
def ef(p: Pixels) -> Array:
    return chosen(p).partition.ef(p)


def daily_flux(
    label: str, symbol: str, colours: str, source: str, **info: Any
) -> Callable[..., Layer]:
    """Declare a flux that is a mean over 24 hours."""
    return layer(
        label, symbol, "W/m²", colours=colours, digits=0, source=source,
        group=DAILY, daily_flux=True, **info,
    )  # fmt: skip


@daily_flux("Daily net radiation", "Rn24", "plasma", "See the daily method")
def rn24(p: Pixels) -> Array:
    return chosen(p).partition.rn24(p)


@step
def unlimited_et(p: Pixels) -> Array:
    return chosen(p).partition.et24(p)


@layer(
    "Daily evapotranspiration",
    "ET",
    "mm/day",
    colours="water",
    group=DAILY,
    source="See the model",
    within=(0, None),
)
def et24(p: Pixels) -> Array:
    return np.maximum(unlimited_et(p), 0)


@layer(
    "Fraction of reference ET",
    "ET/ET0",
    colours="water",
    group=DAILY,
    source="Teixeira et al. 2017",
    equation="{et24}/{et0}",
)
def etf(p: Pixels) -> Array:
    return et24(p) / reference.refuse_zero(reference.et0(p), "daily")


@daily_flux("Daily soil heat flux", "G24", "cividis", "Teixeira 2010 in SAFER; else zero")
def g24(p: Pixels) -> Array:
    return chosen(p).partition.g24(p)


@daily_flux("Daily latent heat flux", "λE24", "water", "λ ET")
def le24(p: Pixels) -> Array:
    return chosen(p).partition.le24(p)


@daily_flux(
    "Daily sensible heat flux",
    "H24",
    "heat",
    "The rest; negative under advection",
    equation="{rn24} − {g24} − {le24}",
)
def h24(p: Pixels) -> Array:
    return rn24(p) - g24(p) - le24(p)


def no_soil_heat(p: Pixels) -> Array:
    """Over a day the soil gives back what it took."""
    p.explain("g24", note="the soil gives back by night what it took", source="FAO-56 eq. 42")
    return np.zeros_like(rn24(p))


def daily_fraction(p: Pixels) -> Array:
    """EF for a model that has only daily fluxes."""
    return fraction(p, le24(p), rn24(p) - g24(p), "{le24}/({rn24} − {g24})")
