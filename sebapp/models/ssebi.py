"""S-SEBI: evaporative fraction is a pixel's place between the edges of the Ts–albedo scatter.

Roerink et al. 2000; Käfer et al. 2022. Neither says how to fit the edges, so the fit and its
guards are this project's.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from sebapp.engine.fields import number, numbers
from sebapp.engine.graph import Pixels, calibration, population, settings_reader, step
from sebapp.engine.layers import layer
from sebapp.errors import SebappError
from sebapp.models.checks import codes, limits
from sebapp.models.layers import fluxes, instantaneous, optical, thermal
from sebapp.models.layers.land import land
from sebapp.models.layers.radiation import available_energy
from sebapp.models.spec.calibrations import Edge, Edges
from sebapp.models.spec.model import Model
from sebapp.models.spec.plots import Histogram
from sebapp.physics.constants import Array

_BINS, _LEAST_PER_BIN, _LEAST_BINS = 30, 30, 3
# K per unit albedo. Dry ground cools with albedo by about Rs/(ρ cp/r_ah + 4 ε σ Ts³), which a high
# sun and a weak wind take to 60. A wet edge that climbs steeply has run out of wet pixels.
_SLOPES = {"dry": (-60.0, 0.0), "wet": (-20.0, 30.0)}
_FAR_OFF_SLOPE = 30.0
_LEAST_GAP, _FAIR_GAP = 1.0, 5.0  # K


EdgeEnds = tuple[float, float, float, float]


@dataclass(frozen=True, kw_only=True)
class SsebiSettings:
    edge_quantile: float = number(
        "Edge quantile",
        "Edges",
        "The share of each albedo bin left outside the dry and the wet edge (after Roerink 2000).",
        1.0,
        bounds=(0.01, 20),
        step=0.1,
        unit="%",
        plausible=(0.1, 5),
    )
    dry_edge: EdgeEnds | None = numbers(
        "Dry edge ends", "Edges", "Ts in K; when empty, fitted.", "albedo, Ts, albedo, Ts"
    )
    wet_edge: EdgeEnds | None = numbers(
        "Wet edge ends", "Edges", "Ts in K; when empty, fitted.", "albedo, Ts, albedo, Ts"
    )


settings = settings_reader(SsebiSettings)


class _Bins(NamedTuple):
    centres: Array
    temperatures: list[Array]  # each bin's


@population
def _bins(p: Pixels) -> _Bins:
    pixels = land(p)
    albedo = optical.albedo(p).ravel()[pixels.places]
    low, high = np.nanpercentile(albedo, [0.1, 99.9])
    inside = (albedo >= low) & (albedo <= high)
    width = max(high - low, 1e-6) / _BINS
    number = np.minimum((albedo[inside] - low) / width, _BINS - 1).astype(np.uint8)
    counts = np.bincount(number, minlength=_BINS)
    groups = np.split(pixels.ts[inside][np.argsort(number, kind="stable")], counts.cumsum()[:-1])
    full = np.flatnonzero(counts >= _LEAST_PER_BIN)
    if full.size < _LEAST_BINS:
        raise SebappError(
            f"Only {full.size} albedo bins hold {_LEAST_PER_BIN} clear land pixels, too few to fit "
            "S-SEBI's edges. Take a larger or more varied area, or set both edges by hand."
        )
    return _Bins(low + (full + 0.5) * width, [groups[i] for i in full])


def _median_slope(albedo: Array, ts: Array) -> float:
    """The Theil–Sen slope. Importing scipy.stats for it would delay the first map."""
    first, second = np.triu_indices(albedo.size, 1)
    return float(np.median((ts[second] - ts[first]) / (albedo[second] - albedo[first])))


def _fit(p: Pixels, side: str) -> Edge:
    bins, tail = _bins(p), settings(p).edge_quantile
    percent = 100 - tail if side == "dry" else tail
    albedo, ts = (
        bins.centres,
        np.array([np.percentile(t, percent) for t in bins.temperatures], float),
    )
    if side == "dry":
        # Darker than the hottest bin, evaporation and not radiation sets the temperature.
        hottest = int(np.argmax(ts))
        if ts.size - hottest < _LEAST_BINS:
            p.note(
                "dry_edge_level",
                "The scatter is hottest at its brightest, so the dry edge is drawn level.",
            )
            return Edge(float(albedo[0]), float(ts[hottest]), float(albedo[-1]), float(ts[hottest]))
        albedo, ts = albedo[hottest:], ts[hottest:]
    found = _median_slope(albedo, ts)
    slope = float(np.clip(found, *_SLOPES[side]))
    middle = 50
    if slope != found:
        say = p.warn if abs(found - slope) > _FAR_OFF_SLOPE else p.note
        say(
            "edge_slope_limited",
            "The {side} edge's fitted slope, {found:.0f} K per unit albedo, is not physical and "
            "is limited to {slope:.0f}. Check it on the scatter.",
            side=side,
            found=found,
            slope=slope,
        )
        # A line that no longer follows the bins should still bound most of them.
        middle = 75 if side == "dry" else 10
    intercept = float(np.percentile(ts - slope * albedo, middle))
    start, end = float(albedo[0]), float(albedo[-1])
    return Edge(start, intercept + slope * start, end, intercept + slope * end)


def _edge(p: Pixels, side: str) -> Edge:
    ends = p.read(f"{side}_edge")
    if ends is None:
        return _fit(p, side)
    first, second = sorted([ends[:2], ends[2:]])
    if not thermal.is_plausible(np.array(ends[1::2])).all():
        raise SebappError(
            f"{side}_edge has a temperature outside {thermal.PLAUSIBLE_LST[0]:g} to "
            f"{thermal.PLAUSIBLE_LST[1]:g} K. Give albedo, Ts, albedo, Ts, with Ts in kelvin."
        )
    return Edge(*first, *second)


@calibration
def drawn_edges(p: Pixels) -> Edges:
    """The edges as fitted or set, whether or not they are of any use."""
    return Edges(_edge(p, "dry"), _edge(p, "wet"))


@calibration
def edges(p: Pixels) -> Edges:
    found = drawn_edges(p)
    gaps = found.gap(np.array([*found.dry[::2], *found.wet[::2]]))
    remedy = "Take an area with both wet and dry ground, or move the edges by hand."
    if gaps.max() < _LEAST_GAP:
        raise SebappError(
            f"The dry edge is nowhere {_LEAST_GAP:g} K above the wet edge: too little contrast for "
            f"S-SEBI. {remedy}"
        )
    if gaps.min() < _LEAST_GAP:
        p.warn(
            "edges_cross",
            "The edges would cross, so the dry one is held {gap:g} K above the wet one.",
            gap=_LEAST_GAP,
        )
    if gaps.max() < _FAIR_GAP:
        wording = "The edges are at most {gap:.1f} K apart, so EF is uncertain. " + remedy
        p.warn("edges_close", wording, gap=gaps.max())
    return found


def _edge_text(edge: Edge, albedo: Array) -> tuple[str, dict[str, float]]:
    """An edge's equation at one pixel, and its numbers."""
    place = "{albedo}"
    if not edge.albedo_from <= albedo <= edge.albedo_to:
        place = "min(max({albedo}, {α_start}), {α_end})"
    ends = {"T_start": edge.ts_from, "α_start": edge.albedo_from, "α_end": edge.albedo_to}
    return f"{{T_start}} + {{b}} · ({place} − {{α_start}})", {"b": edge.slope, **ends}


@layer("Wet edge", "T_wet", "K", shared=False, source="Roerink et al. 2000")
def t_wet(p: Pixels) -> Array:
    if p.is_traced:
        p.explain("t_wet", *_edge_text(edges(p).wet, optical.albedo(p)))
    return edges(p).wet.at(optical.albedo(p))


@layer("Dry edge", "T_dry", "K", shared=False, source="Roerink et al. 2000")
def t_dry(p: Pixels) -> Array:
    if p.is_traced:
        text, numbers = _edge_text(edges(p).dry, optical.albedo(p))
        if edges(p).gap(optical.albedo(p)) < _LEAST_GAP:
            text = f"max({text}, {{t_wet}} + {_LEAST_GAP:g})"
        p.explain("t_dry", text, numbers)
    return np.maximum(edges(p).dry.at(optical.albedo(p)), t_wet(p) + _LEAST_GAP)


@step
def unlimited_fraction(p: Pixels) -> Array:
    return (t_dry(p) - thermal.level_lst(p)) / (t_dry(p) - t_wet(p))


def _fraction(p: Pixels) -> Array:
    unlimited = unlimited_fraction(p)
    text = f"({{t_dry}} − {thermal.level_lst_text(p)})/({{t_dry}} − {{t_wet}})"
    if p.is_traced and not 0 <= unlimited <= 1:
        text = f"min(max({text}, 0), 1)"
    p.explain("ef", text, source="Roerink et al. 2000")
    return np.clip(unlimited, 0, 1)


def _latent(p: Pixels) -> Array:
    p.explain("le", "{ef} · ({rn} − {g})", source="Roerink et al. 2000")
    return available_energy(p) * fluxes.ef(p)


def _sensible(p: Pixels) -> Array:
    p.explain("h", "{rn} − {g} − {le}", source="Roerink et al. 2000")
    return available_energy(p) - fluxes.le(p)


def _limits(p: Pixels) -> dict[int, Array]:
    fraction = unlimited_fraction(p)
    return limits.at_the_overpass(p) | {codes.DRY: fraction < 0, codes.WET: fraction > 1}


@calibration
def _described(p: Pixels) -> dict[str, Any]:
    sides = edges(p)._asdict().items()
    return {"edges": {side: {**edge._asdict(), "slope": edge.slope} for side, edge in sides}}


MODEL = Model(
    name="ssebi",
    label="S-SEBI",
    idea="reads evaporation off the Ts–albedo scatter (Roerink 2000)",
    settings=SsebiSettings,
    controls=("edge_quantile", "c_s"),
    surface=instantaneous.SURFACE,
    partition=instantaneous.partition(h=_sensible, le=_latent, ef=_fraction),
    own_layers=(*instantaneous.LAYERS, "t_wet", "t_dry"),
    main_layers=instantaneous.MAIN_LAYERS,
    chain=instantaneous.CHAIN,
    stages=instantaneous.STAGES,
    streams=instantaneous.STREAMS,
    limits=_limits,
    calibration=_described,
    why_unmeasured=lambda p: "its edges need whole scenes, and the towers have single pixels",
    edges=edges,
    histogram=Histogram(
        "fraction_histogram", "Between the edges", fluxes.ef, np.linspace(0, 1, 51)
    ),
)
