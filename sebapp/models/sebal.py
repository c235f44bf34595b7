"""SEBAL: a line dT = a + b Ts through two anchors gives sensible heat everywhere."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from sebapp.engine.fields import choice, number
from sebapp.engine.graph import Pixels, calibration, step
from sebapp.engine.layers import layer
from sebapp.errors import SebappError
from sebapp.models import codes, fluxes, overpass, reference, thermal
from sebapp.models.anchors import Anchor, AnchorSettings, anchor, check_anchors
from sebapp.models.declaration import Model
from sebapp.models.endmembers import QUANTILES
from sebapp.models.radiation import available_energy
from sebapp.models.transfer import TRANSFER, air_density, u200, z0m
from sebapp.physics import atmosphere, turbulence
from sebapp.physics.constants import AIR_SPECIFIC_HEAT, FREEZING_POINT, Array

_RUNAWAY_DT = -6.0  # K over the lowest 2 m of air, by day
_LARGEST_RESISTANCE = 10_000.0  # s/m; stands for the infinite one of air too stable to mix


@dataclass(frozen=True, kw_only=True)
class SebalSettings(AnchorSettings):
    cold_condition: str = choice(
        "Cold anchor condition",
        "Sensible heat",
        "The cold anchor gives off no sensible heat (Laipelt et al. 2020), or evaporates Kc times "
        "the reference ET (Allen et al. 2007).",
        zero_h="No sensible heat",
        reference_et="Kc × reference ET",
    )
    cold_kc: float = number(
        "Cold anchor Kc",
        "Sensible heat",
        "The cold anchor's ET over the reference ET (Allen et al. 2007).",
        1.05,
        bounds=(0.5, 1.5),
        step=0.05,
        plausible=(0.95, 1.2),
    )
    hot_kc: float = number(
        "Hot anchor Kc",
        "Sensible heat",
        "The hot anchor's ET over the reference ET: 0 in SEBAL, about 0.1 in METRIC, and more "
        "after rain (Allen et al. 2007).",
        0.0,
        bounds=(0, 0.5),
        step=0.05,
    )
    reference_crop: str = choice(
        "Reference crop",
        "Sensible heat",
        "The surface of the ASCE standardized reference ET (ASCE-EWRI 2005).",
        tall="Tall (alfalfa)",
        short="Short (grass)",
    )
    station_vegetation_height: float = number(
        "Vegetation height at the station",
        "Sensible heat",
        "Sets the roughness that carries the measured wind up to 200 m (Allen et al. 2007).",
        0.12,
        bounds=(0.01, 3),
        step=0.01,
        unit="m",
        plausible=(0.05, 0.5),
    )

    roughness_method: str = choice(
        "Roughness method",
        "Sensible heat",
        "From greenness (Bastiaanssen 2000); or for forest, shrubs, towns and bare ground from the "
        "land cover (Wieringa 1992), since dry trees are rough without being green.",
        savi="From SAVI",
        landcover="From land cover",
    )
    stable_air: str = choice(
        "Air warmer than the ground",
        "Sensible heat",
        "It damps turbulence (Webb 1970), or counts as neutral, which keeps the calibration steady "
        "where irrigated fields draw much heat from the air.",
        damped="Damps turbulence",
        neutral="Counts as neutral",
    )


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


def _heat(p: Pixels, anchor: Anchor, kc: float) -> float:
    """What is left of an anchor's energy when it evaporates Kc times the reference ET."""
    if not kc:
        return anchor.available_energy
    hourly = reference.etr(p.at(p.grid.pixel_at(anchor.x, anchor.y) or p.window)).item()
    latent_heat = atmosphere.latent_heat(anchor.surface_ts - FREEZING_POINT)
    return float(anchor.available_energy - kc * latent_heat * hourly / 3600)


def _solve(p: Pixels, anchor: Anchor, heat: float) -> tuple[float, float]:
    density = float(atmosphere.air_density(anchor.pressure, anchor.surface_ts))
    if heat < 0 and p.settings.stable_air == "neutral":
        neutral = turbulence.neutral_conductance(anchor.z0m, anchor.wind)
        return float(heat / (AIR_SPECIFIC_HEAT * density * neutral)), heat
    return turbulence.temperature_difference(
        heat, anchor.surface_ts, density, anchor.z0m, anchor.wind
    )


@calibration
def line(p: Pixels) -> Line:
    cold, hot = anchor["cold"](p), anchor["hot"](p)
    check_anchors(p, cold, hot)
    if hot.available_energy <= 0:
        raise SebappError(
            f"The hot anchor has no energy to give off (Rn − G is {hot.available_energy:.0f} "
            "W/m²). Check the weather's shortwave and its clock, or move the anchor."
        )
    settings = p.settings
    wanted = 0.0 if settings.cold_condition == "zero_h" else _heat(p, cold, settings.cold_kc)
    dt_cold, h_cold = _solve(p, cold, wanted)
    dt_hot, h_hot = _solve(p, hot, _heat(p, hot, settings.hot_kc))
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
        remedy = "Set stable_air to neutral" if settings.stable_air == "damped" else "Lower cold_kc"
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
    return Line(cold, hot, h_cold, h_hot, dt_cold, dt_hot)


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
    lift = np.maximum(dt(p), 0) if p.settings.stable_air == "neutral" else dt(p)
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
    return overpass.limits(p) | {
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
    surface=overpass.SURFACE,
    partition=overpass.partition(
        h=_sensible,
        le=_latent,
        ef=lambda p: fluxes.fraction(p, fluxes.le(p), available_energy(p), "{le}/({rn} − {g})"),
    ),
    own_layers=(*overpass.LAYERS, "z0m", "dt", "rah"),
    main_layers=overpass.MAIN_LAYERS,
    chain=overpass.CHAIN,
    stages=overpass.STAGES,
    streams=overpass.STREAMS,
    limits=_limits,
    calibration=_described,
    anchors=anchor,
)
