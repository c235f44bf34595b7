"""SEBAL: a line dT = a + b Ts through two anchors gives sensible heat everywhere."""

from typing import Any, NamedTuple

import numpy as np

from sebapp.errors import SebappError
from sebapp.models import bands, endmembers, optical, radiation, reference, thermal
from sebapp.models import meteorology as met
from sebapp.models.endmembers import ENDS, End
from sebapp.models.graph import Calibration, Pixels, calibration, layer, step
from sebapp.physics import atmosphere, terrain, turbulence
from sebapp.physics.constants import FREEZING_POINT, Array

_LEAST_WIND = 1.0  # m/s at the blending height
_LEAST_CONTRAST, _FAIR_CONTRAST = 1.0, 5.0  # K between the anchors
_FEW_CANDIDATES = 10
_GREEN, _BARE = 0.5, 0.35  # NDVI
_LARGEST_RESISTANCE = 10_000.0  # s/m; stands for the infinite one of air too stable to mix
_TRANSFER: dict[str, Any] = {"group": "Turbulent transfer", "models": ("sebal",)}


@layer("Roughness length", "z0m", "m", digits=4, source="Bastiaanssen 2000", **_TRANSFER)
def z0m(p: Pixels) -> Array:
    level = turbulence.momentum_roughness(optical.savi(p), optical.water(p))
    return terrain.mountain_roughness(level, bands.slope(p)) if met.has_terrain(p) else level


@layer("Wind at 200 m", "u200", "m/s", source="Allen et al. 2007")
def u200(p: Pixels) -> Array:
    height = met.required_at_centre(p, "wind_height")
    wind = turbulence.blending_wind(
        met.required(p, "wind_speed"), height, p.settings.station_vegetation_height
    )
    if met.has_terrain(p):
        wind = terrain.mountain_wind(wind, met.height_above_station(p))
    if np.any(wind < _LEAST_WIND):
        p.warn(
            f"The wind is nearly calm, and is raised to {_LEAST_WIND:g} m/s at 200 m. Sensible "
            "heat is uncertain in such air."
        )
    return np.maximum(wind, _LEAST_WIND)


@layer("Air density", "ρ", "kg/m³", digits=3, source="Allen et al. 2007")
def air_density(p: Pixels) -> Array | float:
    return atmosphere.air_density(met.pressure(p), thermal.lst(p))


class Anchor(NamedTuple):
    """One end of the calibration. `ts` is at the station's elevation, `surface_ts` as it is.

    An anchor of medians stands at the candidate nearest the median Ts. One that was set by hand
    has no candidates.
    """

    x: float
    y: float
    candidates: int
    ts: float
    surface_ts: float
    ndvi: float
    albedo: float
    available_energy: float
    z0m: float
    wind: float
    pressure: float


def _describe(p: Pixels, index: Array, position: tuple[float, float], candidates: int) -> Anchor:
    def median(values: Array) -> float:
        return float(np.median(values.ravel()[index]) if values.ndim else values)

    return Anchor(
        *position,
        candidates,
        ts=median(thermal.level_lst(p)),
        surface_ts=median(thermal.lst(p)),
        ndvi=median(optical.ndvi(p)),
        albedo=median(optical.albedo(p)),
        available_energy=median(radiation.available_energy(p)),
        z0m=float(np.exp(np.median(np.log(z0m(p).ravel()[index])))),
        wind=median(u200(p)),
        pressure=median(met.pressure(p)),
    )


def _by_hand(p: Pixels, end: End, position: tuple[float, float]) -> Anchor:
    place = f"The {end} anchor at x {position[0]:.0f}, y {position[1]:.0f}"
    remedy = f"Move it, or return {end}_anchor to automatic."
    pixel = p.grid.pixel_at(*position)
    if pixel is None:
        raise SebappError(f"{place} is outside the scene, in whose CRS it must be given. {remedy}")
    there = p.at(pixel)
    anchor = _describe(there, np.array([0]), p.grid.position(pixel), 0)
    if not bands.clear(there).all() or not np.isfinite(anchor).all():
        raise SebappError(f"{place} is on a masked pixel. {remedy}")
    return anchor


def _anchor(end: End) -> Calibration[Anchor]:
    def choose(p: Pixels) -> Anchor:
        if position := p.read(f"{end}_anchor"):
            return _by_hand(p, end, position)
        found = endmembers.candidates[end](p).pixels
        count = found.places.size
        if count < _FEW_CANDIDATES:
            p.warn(
                f"The {end} anchor rests on {count} candidate{'s' * (count > 1)} only. Widen its "
                "quantiles for a steadier result."
            )
        nearest = int(found.places[np.argmin(np.abs(found.ts - np.median(found.ts)))])
        index = found.places if p.settings.anchor_statistic == "median" else np.array([nearest])
        return _describe(p, index, p.grid.position(p.window.pixel(nearest)), count)

    return Calibration(choose, f"{end}_anchor")


anchor = {end: _anchor(end) for end in ENDS}


class Line(NamedTuple):
    """dT = dt_cold + slope (Ts − cold.ts), with the sensible heat that each anchor was given."""

    cold: Anchor
    hot: Anchor
    h_cold: float
    h_hot: float
    dt_cold: float
    dt_hot: float

    @property
    def slope(self) -> float:
        return (self.dt_hot - self.dt_cold) / (self.hot.ts - self.cold.ts)


def _check_anchors(p: Pixels, cold: Anchor, hot: Anchor) -> None:
    contrast = hot.ts - cold.ts
    both = f"The hot anchor ({hot.ts:.1f} K) is"
    remedy = (
        "Narrow the quantiles, take an area with both wet crops and dry soil, or set the anchors "
        "by hand."
    )
    if contrast <= 0:
        raise SebappError(f"{both} not warmer than the cold one ({cold.ts:.1f} K). {remedy}")
    close = f"{both} only {contrast:.1f} K warmer than the cold one"
    if contrast < _LEAST_CONTRAST:
        raise SebappError(f"{close}: too little contrast to calibrate on. {remedy}")
    if contrast < _FAIR_CONTRAST:
        p.warn(f"{close}, so small errors in Ts move ET a lot. {remedy}")
    if cold.ndvi < _GREEN:
        p.warn(
            f"The cold anchor is not green (NDVI {cold.ndvi:.2f}). If it is not well watered, ET "
            "is overestimated."
        )
    if hot.ndvi > _BARE:
        p.warn(
            f"The hot anchor is not bare (NDVI {hot.ndvi:.2f}). If it still evaporates, ET is "
            "underestimated."
        )


def _cold_heat(p: Pixels, cold: Anchor) -> float:
    if p.settings.cold_condition == "zero_h":
        return 0.0
    hourly = reference.etr(p.at(p.grid.pixel_at(cold.x, cold.y) or p.window)).item()
    latent_heat = atmosphere.latent_heat(cold.surface_ts - FREEZING_POINT)
    return float(cold.available_energy - p.settings.cold_kc * latent_heat * hourly / 3600)


def _solve(anchor: Anchor, heat: float) -> tuple[float, float]:
    density = float(atmosphere.air_density(anchor.pressure, anchor.surface_ts))
    return turbulence.temperature_difference(
        heat, anchor.surface_ts, density, anchor.z0m, anchor.wind
    )


@calibration
def line(p: Pixels) -> Line:
    cold, hot = anchor["cold"](p), anchor["hot"](p)
    _check_anchors(p, cold, hot)
    if hot.available_energy <= 0:
        raise SebappError(
            f"The hot anchor has no energy to give off (Rn − G is {hot.available_energy:.0f} "
            "W/m²). Check the weather's shortwave and its clock, or move the anchor."
        )
    wanted = _cold_heat(p, cold)
    (dt_cold, h_cold), (dt_hot, h_hot) = _solve(cold, wanted), _solve(hot, hot.available_energy)
    if h_cold > wanted + 0.5:
        p.warn(
            f"To evaporate Kc × reference ET the cold anchor must draw {-wanted:.0f} W/m² from the "
            f"air, but this wind brings at most {-h_cold:.0f}, which is used. Lower Kc, or take "
            "the short reference crop."
        )
    if dt_hot <= dt_cold:
        raise SebappError(
            f"The cold anchor would heat the air more than the hot one ({h_cold:.0f} against "
            f"{h_hot:.0f} W/m²). Raise cold_kc, check the reference ET, or set cold_condition to "
            "zero_h."
        )
    return Line(cold, hot, h_cold, h_hot, dt_cold, dt_hot)


@layer(
    "Air temperature difference", "dT", "K", colours="heat", source="Bastiaanssen 1998", **_TRANSFER
)
def dt(p: Pixels) -> Array:
    fitted = line(p)
    return fitted.dt_cold + fitted.slope * (thermal.level_lst(p) - fitted.cold.ts)


@step
def conductance(p: Pixels) -> Array:
    return turbulence.heat_conductance(dt(p), thermal.lst(p), z0m(p), u200(p))


@layer("Aerodynamic resistance", "r_ah", "s/m", digits=1, source="Paulson 1970", **_TRANSFER)
def rah(p: Pixels) -> Array:
    return np.minimum(1 / conductance(p), _LARGEST_RESISTANCE)


@step
def unlimited_heat(p: Pixels) -> Array:
    return turbulence.sensible_heat(dt(p), air_density(p), conductance(p))
