"""SEBAL: a line dT = a + b Ts through two anchors gives sensible heat everywhere."""

from typing import Any, NamedTuple

import numpy as np

from sebapp.engine.graph import Pixels, calibration, step
from sebapp.engine.layers import layer
from sebapp.errors import SebappError
from sebapp.models.checks import codes, limits
from sebapp.models.layers import fluxes, instantaneous, reference, thermal
from sebapp.models.layers.radiation import available_energy
from sebapp.models.sebal.aerodynamics import TRANSFER, air_density, u200, z0m
from sebapp.models.sebal.anchors import anchor, check_anchors
from sebapp.models.sebal.candidates import QUANTILES
from sebapp.models.sebal.settings import SebalSettings, settings
from sebapp.models.spec.calibrations import Anchor
from sebapp.models.spec.model import Model
from sebapp.physics import atmosphere, turbulence
from sebapp.physics.constants import AIR_SPECIFIC_HEAT, FREEZING_POINT, Array

_RUNAWAY_DT = -6.0  # K over the lowest 2 m of air, by day
_LARGEST_RESISTANCE = 10_000.0  # s/m; stands for the infinite one of air too stable to mix


class DtLine(NamedTuple):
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


def _anchor_sensible_heat(p: Pixels, anchor: Anchor, kc: float) -> float:
    """H = Rn − G − LE, in W/m², at an anchor that evaporates Kc times the reference ET."""
    if not kc:
        return anchor.available_energy
    hourly = reference.etr(p.at(p.grid.pixel_at(anchor.x, anchor.y) or p.window)).item()
    latent_heat = atmosphere.latent_heat(anchor.surface_ts - FREEZING_POINT)
    return float(anchor.available_energy - kc * latent_heat * hourly / 3600)


def _anchor_dt(p: Pixels, anchor: Anchor, heat: float) -> tuple[float, float]:
    density = float(atmosphere.air_density(anchor.pressure, anchor.surface_ts))
    if heat < 0 and settings(p).stable_air == "neutral":
        neutral = turbulence.neutral_conductance(anchor.z0m, anchor.wind)
        return float(heat / (AIR_SPECIFIC_HEAT * density * neutral)), heat
    return turbulence.temperature_difference(
        heat, anchor.surface_ts, density, anchor.z0m, anchor.wind
    )


@calibration
def line(p: Pixels) -> DtLine:
    cold, hot = anchor["cold"](p), anchor["hot"](p)
    check_anchors(p, cold, hot)
    if hot.available_energy <= 0:
        raise SebappError(
            f"The hot anchor has no energy to give off (Rn − G is {hot.available_energy:.0f} "
            "W/m²). Check the weather's shortwave and its clock, or move the anchor."
        )
    is_zero = settings(p).cold_condition == "zero_h"
    wanted = 0.0 if is_zero else _anchor_sensible_heat(p, cold, settings(p).cold_kc)
    dt_cold, h_cold = _anchor_dt(p, cold, wanted)
    dt_hot, h_hot = _anchor_dt(p, hot, _anchor_sensible_heat(p, hot, settings(p).hot_kc))
    if h_cold > wanted + 0.5:
        p.warn(
            "cold_anchor_limited",
            "To evaporate Kc × reference ET the cold anchor must draw {wanted:.0f} W/m² from the "
            "air, but this wind brings at most {most:.0f}, which is used. Lower Kc, or take "
            "the short reference crop.",
            wanted=-wanted,
            most=-h_cold,
        )
    if dt_cold < _RUNAWAY_DT:
        is_damped = settings(p).stable_air == "damped"
        remedy = "Set stable_air to neutral" if is_damped else "Lower cold_kc"
        p.warn(
            "cold_anchor_runaway",
            "The cold anchor draws {heat:.0f} W/m² from the air, which takes a dT of "
            "{dt_cold:.0f} K. That is not physical, and ET then depends far too much on the wind. "
            "{remedy}, or take the short reference crop.",
            heat=-h_cold,
            dt_cold=dt_cold,
            remedy=remedy,
        )
    if dt_hot <= dt_cold:
        raise SebappError(
            f"The cold anchor would heat the air more than the hot one ({h_cold:.0f} against "
            f"{h_hot:.0f} W/m²). Raise cold_kc, lower hot_kc, check the reference ET, or set "
            "cold_condition to zero_h."
        )
    return DtLine(cold, hot, h_cold, h_hot, dt_cold, dt_hot)


@layer(
    "Air temperature difference", "dT", "K", colours="heat", source="Bastiaanssen 1998", **TRANSFER
)
def dt(p: Pixels) -> Array:
    fitted = line(p)
    ends = {
        "dT_cold": fitted.dt_cold, "dT_hot": fitted.dt_hot,
        "Ts_cold": fitted.cold.ts, "Ts_hot": fitted.hot.ts,
    }  # fmt: skip
    place = f"({thermal.level_lst_text(p)} − {{Ts_cold}})/({{Ts_hot}} − {{Ts_cold}})"
    text = "{dT_cold} + ({dT_hot} − {dT_cold}) · " + place
    p.explain("dt", text, ends, note="the line through the two anchors")
    return fitted.dt_cold + fitted.slope * (thermal.level_lst(p) - fitted.cold.ts)


@step
def conductance(p: Pixels) -> Array:
    lift = np.maximum(dt(p), 0) if settings(p).stable_air == "neutral" else dt(p)
    return turbulence.heat_conductance(lift, thermal.lst(p), z0m(p), u200(p))


@layer("Aerodynamic resistance", "r_ah", "s/m", digits=1, source="Paulson 1970", **TRANSFER)
def rah(p: Pixels) -> Array:
    if p.is_traced and conductance(p) > 1 / _LARGEST_RESISTANCE:
        note = "Monin–Obukhov, converged; under 1 where warm ground stirs the air"
        p.explain("f", note=note, source="Paulson 1970; Webb 1970")
        neutral = turbulence.neutral_conductance(z0m(p), u200(p))
        p.term("f", "Stability factor", "", neutral / conductance(p))
        p.explain("rah", "{f} · ln(200/{z0m}) · ln(2/0.1)/(0.41² · {u200})")
    else:
        p.explain("rah", note="the air is too stable to mix")
    return np.minimum(1 / conductance(p), _LARGEST_RESISTANCE)


@step
def unlimited_heat(p: Pixels) -> Array:
    return turbulence.sensible_heat(dt(p), air_density(p), conductance(p))


def _sensible(p: Pixels) -> Array:
    heat, available = unlimited_heat(p), available_energy(p)
    if p.is_traced:
        text, note = "{air_density} · {c_p} · {dt}/{rah}", ""
        if heat > available:
            text, note = f"min({text}, {{rn}} − {{g}})", "cut off at the energy that there is"
        elif conductance(p) <= 1 / _LARGEST_RESISTANCE:
            text, note = "", "the air is too stable to mix"
        p.explain("h", text, {"c_p": AIR_SPECIFIC_HEAT}, note=note, source="Bastiaanssen 1998")
    return np.minimum(heat, available)


def _latent(p: Pixels) -> Array:
    p.explain("le", "{rn} − {g} − {h}", source="Bastiaanssen 1998")
    return available_energy(p) - fluxes.h(p)


def _limits(p: Pixels) -> dict[int, Array]:
    return limits.at_the_overpass(p) | {
        codes.DRY: unlimited_heat(p) > available_energy(p),
        codes.STABLE: conductance(p) == 0,
        codes.DOUBTFUL_CALIBRATION: (dt(p) < 0) & (line(p).dt_cold < _RUNAWAY_DT),
    }


@calibration
def _described(p: Pixels) -> dict[str, Any]:
    found = line(p)
    return {
        "anchors": {
            "cold": {**found.cold._asdict(), "h": found.h_cold, "dt": found.dt_cold},
            "hot": {**found.hot._asdict(), "h": found.h_hot, "dt": found.dt_hot},
        },
        "dt_line": {"a": found.dt_cold - found.slope * found.cold.ts, "b": found.slope},
    }


MODEL = Model(
    name="sebal",
    label="SEBAL",
    idea="calibrates sensible heat on a hot and a cold anchor (Bastiaanssen 1998)",
    settings=SebalSettings,
    controls=("endmember_group", *QUANTILES, "c_s"),
    surface=instantaneous.SURFACE,
    partition=instantaneous.partition(
        h=_sensible,
        le=_latent,
        ef=lambda p: fluxes.fraction(p, fluxes.le(p), available_energy(p), "{le}/({rn} − {g})"),
    ),
    own_layers=(*instantaneous.LAYERS, "z0m", "dt", "rah"),
    main_layers=instantaneous.MAIN_LAYERS,
    chain=instantaneous.CHAIN,
    stages=instantaneous.STAGES,
    streams=instantaneous.STREAMS,
    limits=_limits,
    calibration=_described,
    anchors=anchor,
)
