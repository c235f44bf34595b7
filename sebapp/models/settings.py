"""Every modelling choice, declared once: its default, range, label and sentence of help."""

from __future__ import annotations

import dataclasses
from dataclasses import dataclass
from typing import Any

from sebapp.models.setting_types import Choice, Number, Numbers, Setting, Switch
from sebapp.physics.albedo import ANGELINI_WEIGHTS

Position = tuple[float, float]
EdgeEnds = tuple[float, float, float, float]


def _declare(setting: Setting) -> Any:
    return dataclasses.field(default=setting.default, metadata={"setting": setting})


def _choice(label: str, group: str, help: str, **options: str) -> Any:
    return _declare(Choice(label, group, help, next(iter(options)), options))


def _number(label: str, group: str, help: str, default: float | None, **limits: Any) -> Any:
    return _declare(Number(label, group, help, default, **limits))


def _numbers(label: str, group: str, help: str, parts: str, default: Any = None) -> Any:
    return _declare(Numbers(label, group, help, default, tuple(parts.split(", "))))


def _mask(label: str) -> Any:
    help = f"Leave out the pixels that the USGS quality band flags as {label}."
    return _declare(Switch(f"Mask {label}", "Pixels", help, True))


def _quantile(label: str, words: str, default: float, plausible: tuple[float, float]) -> Any:
    help = f"{words} (Laipelt et al. 2020)."
    limits = {"bounds": (0.01, 100), "step": 1, "unit": "%", "plausible": plausible}
    return _number(label, "Endmembers", help, default, **limits)


@dataclass(frozen=True, kw_only=True)
class Settings:
    """One immutable set of choices. `SETTINGS` holds each field's declaration."""

    model: str = _choice(
        "Model",
        "Model",
        "SEBAL calibrates sensible heat on a hot and a cold anchor (Bastiaanssen 1998), S-SEBI "
        "reads evaporation off the Ts–albedo scatter (Roerink 2000), and SAFER regresses ET/ET0 "
        "on temperature, albedo and NDVI (Teixeira 2010).",
        sebal="SEBAL",
        ssebi="S-SEBI",
        safer="SAFER",
    )

    albedo_method: str = _choice(
        "Albedo method",
        "Albedo",
        "How six bands become one albedo. Automatic is Angelini et al. 2021 for Landsat 8 and 9, "
        "and Tasumi et al. 2008 before.",
        auto="Automatic",
        angelini="Angelini 2021",
        liang="Liang 2001",
        tasumi="Tasumi 2008",
        conventional="Conventional",
        teixeira="Teixeira 2017",
        custom="Custom weights",
    )
    k_t: float = _number(
        "Turbidity K_t",
        "Albedo",
        "1 for clean air, 0.5 for very dusty or smoky air (Allen et al. 2007).",
        1.0,
        bounds=(0.5, 1),
        step=0.05,
        plausible=(0.5, 1),
    )
    path_albedo: float = _number(
        "Path albedo",
        "Albedo",
        "The share of sunlight that the air itself sends back (Bastiaanssen 2000).",
        0.03,
        bounds=(0.025, 0.04),
        step=0.001,
        plausible=(0.025, 0.04),
    )
    albedo_weights: tuple[float, ...] = _numbers(
        "Custom albedo weights",
        "Albedo",
        "A weight for each surface reflectance, and an intercept; they start as Angelini's (2021).",
        "blue, green, red, nir, swir1, swir2, intercept",
        ANGELINI_WEIGHTS,
    )
    albedo_bias: float = _number(
        "Albedo bias",
        "Albedo",
        "Added to every pixel's albedo, to see what such an error would do.",
        0.0,
        bounds=(-0.1, 0.1),
        step=0.005,
        plausible=(-0.02, 0.02),
    )

    lst_method: str = _choice(
        "LST method",
        "Temperature",
        "How thermal radiance becomes land surface temperature (Angelini et al. 2021). Automatic "
        "is the USGS product where the scene has it, and Barsi otherwise.",
        auto="Automatic",
        brightness="Brightness",
        barsi="Barsi",
        rte="Radiative transfer",
        single_channel="Single channel",
        split_window="Split window",
        allen="Allen 2007",
        teixeira="Teixeira 2017",
        usgs="USGS Level-2",
    )
    emissivity_method: str = _choice(
        "Emissivity method",
        "Temperature",
        "From vegetation cover (Angelini et al. 2021), NDVI thresholds (Käfer et al. 2022) or "
        "leaf area (Laipelt et al. 2020).",
        fvc="Vegetation cover",
        ndvi_threshold="NDVI thresholds",
        lai="Leaf area index",
    )
    ndvi_limits: str = _choice(
        "NDVI limits",
        "Temperature",
        "Bare soil and full cover are the two values below, or the 1st and 99th percentiles of "
        "the scene's land (Angelini et al. 2021).",
        fixed="Fixed",
        scene="From the scene",
    )
    ndvi_soil: float = _number(
        "NDVI of bare soil",
        "Temperature",
        "Vegetation cover is zero at and below this (Sobrino et al. 2008).",
        0.2,
        bounds=(0, 0.4),
        step=0.01,
        plausible=(0.1, 0.25),
    )
    ndvi_vegetation: float = _number(
        "NDVI of full cover",
        "Temperature",
        "Vegetation cover is complete at and above this (Sobrino et al. 2008).",
        0.5,
        bounds=(0.41, 1),
        step=0.01,
        plausible=(0.5, 0.85),
    )
    water_vapour: float | None = _number(
        "Water vapour w",
        "Temperature",
        "The air column's water; when empty, estimated from humidity (Angelini 2018 eq. 18).",
        None,
        bounds=(0.1, 7),
        step=0.1,
        unit="g/cm²",
    )
    thermal_transmittance: float | None = _number(
        "Thermal transmittance τ",
        "Temperature",
        "Of the thermal band (Barsi et al. 2003); when empty, from Level-2 or from water vapour.",
        None,
        bounds=(0.1, 1),
        step=0.01,
    )
    upwelling_radiance: float | None = _number(
        "Upwelling radiance Lu",
        "Temperature",
        "Emitted upward by the air (Barsi et al. 2003); when empty, found as τ is.",
        None,
        bounds=(0, 8),
        step=0.05,
        unit="W/m²/sr/µm",
    )
    downwelling_radiance: float | None = _number(
        "Downwelling radiance Ld",
        "Temperature",
        "Emitted downward by the air (Barsi et al. 2003); when empty, found as τ is.",
        None,
        bounds=(0, 10),
        step=0.05,
        unit="W/m²/sr/µm",
    )
    lst_bias: float = _number(
        "Temperature bias",
        "Temperature",
        "Added to every pixel's Ts, to see what such an error would do.",
        0.0,
        bounds=(-10, 10),
        step=0.5,
        unit="K",
        plausible=(-2, 2),
    )

    cold_ndvi: float = _quantile(
        "Cold: greenest", "Cold candidates come from this share of the land", 5.0, (1, 10)
    )
    cold_ts: float = _quantile(
        "Cold: coldest", "Of the greenest, this share are the cold candidates", 20.0, (0.1, 30)
    )
    hot_ndvi: float = _quantile(
        "Hot: barest", "Hot candidates come from this share of the land", 10.0, (2, 20)
    )
    hot_ts: float = _quantile(
        "Hot: hottest", "Of the barest, this share are the hot candidates", 20.0, (0.1, 30)
    )
    anchor_statistic: str = _choice(
        "Anchor statistic",
        "Endmembers",
        "The candidates' medians respond smoothly; the one pixel nearest the median Ts is what "
        "geeSEBAL takes (Laipelt et al. 2020), and can jump.",
        median="Median of candidates",
        pixel="One pixel",
    )
    cold_anchor: Position | None = _numbers(
        "Cold anchor position", "Endmembers", "Map coordinates; when empty, automatic.", "x, y"
    )
    hot_anchor: Position | None = _numbers(
        "Hot anchor position", "Endmembers", "Map coordinates; when empty, automatic.", "x, y"
    )

    cold_condition: str = _choice(
        "Cold anchor condition",
        "Sensible heat",
        "The cold anchor gives off no sensible heat (Laipelt et al. 2020), or evaporates Kc times "
        "the reference ET (Allen et al. 2007).",
        zero_h="No sensible heat",
        reference_et="Kc × reference ET",
    )
    cold_kc: float = _number(
        "Cold anchor Kc",
        "Sensible heat",
        "The cold anchor's ET over the reference ET (Allen et al. 2007).",
        1.05,
        bounds=(0.5, 1.5),
        step=0.05,
        plausible=(0.95, 1.2),
    )
    reference_crop: str = _choice(
        "Reference crop",
        "Sensible heat",
        "The surface of the ASCE standardized reference ET (ASCE-EWRI 2005).",
        tall="Tall (alfalfa)",
        short="Short (grass)",
    )
    station_vegetation_height: float = _number(
        "Vegetation height at the station",
        "Sensible heat",
        "Sets the roughness that carries the measured wind up to 200 m (Allen et al. 2007).",
        0.12,
        bounds=(0.01, 3),
        step=0.01,
        unit="m",
        plausible=(0.05, 0.5),
    )

    edge_quantile: float = _number(
        "Edge quantile",
        "Edges",
        "The share of each albedo bin left outside the dry and the wet edge (after Roerink 2000).",
        1.0,
        bounds=(0.01, 20),
        step=0.1,
        unit="%",
        plausible=(0.1, 5),
    )
    dry_edge: EdgeEnds | None = _numbers(
        "Dry edge ends", "Edges", "Ts in K; when empty, fitted.", "albedo, Ts, albedo, Ts"
    )
    wet_edge: EdgeEnds | None = _numbers(
        "Wet edge ends", "Edges", "Ts in K; when empty, fitted.", "albedo, Ts, albedo, Ts"
    )

    safer_inputs: str = _choice(
        "SAFER inputs",
        "SAFER",
        "The coefficients were fitted on Teixeira's own albedo, temperature and NDVI (2017).",
        teixeira="Teixeira's own",
        chosen="The chosen albedo and LST",
    )
    safer_a: float = _number(
        "SAFER a",
        "SAFER",
        "In ET/ET0 = exp(a + b T0/(α NDVI)); 1.8 in the Brazilian semi-arid (Teixeira 2010).",
        1.8,
        bounds=(-1, 3),
        step=0.05,
        plausible=(1.0, 1.9),
    )
    safer_b: float = _number(
        "SAFER b",
        "SAFER",
        "In ET/ET0 = exp(a + b T0/(α NDVI)); −0.008 in the Brazilian semi-arid (Teixeira 2010).",
        -0.008,
        bounds=(-0.02, 0),
        step=0.0005,
        unit="1/°C",
        plausible=(-0.009, -0.007),
    )
    sureal_a: float = _number(
        "SUREAL a",
        "SAFER",
        "In r_s = exp(a (T0/α)(1 − NDVI) + b) (Teixeira et al. 2017); the default is unconfirmed.",
        0.04,
        bounds=(0.01, 0.1),
        step=0.002,
        unit="1/°C",
        plausible=(0.03, 0.05),
    )
    sureal_b: float = _number(
        "SUREAL b",
        "SAFER",
        "In r_s = exp(a (T0/α)(1 − NDVI) + b) (Teixeira et al. 2017); the default is unconfirmed.",
        2.72,
        bounds=(0, 6),
        step=0.02,
        plausible=(2.2, 3.2),
    )

    daily_method: str = _choice(
        "Daily method",
        "Radiation",
        "How the overpass becomes a day: four forms of daily net radiation (Laipelt 2020, Angelini "
        "2018, Teixeira 2017, Käfer 2022), or a constant fraction of reference ET (Allen 2007).",
        de_bruin="de Bruin",
        angelini="Angelini 2018",
        teixeira="Teixeira 2017",
        cdi="Ratio C_di",
        reference_fraction="Reference fraction",
    )
    c_s: float = _number(
        "Longwave loss C_s",
        "Radiation",
        "The day's net longwave loss per unit of transmissivity: 110 in de Bruin 1987, 115 in "
        "Laipelt et al. 2020.",
        115.0,
        bounds=(50, 200),
        step=5,
        unit="W/m²",
        plausible=(90, 145),
    )
    c_di: float | None = _number(
        "Daily ratio C_di",
        "Radiation",
        "Daily over overpass net radiation (Käfer et al. 2022); when empty, from a half sine.",
        None,
        bounds=(0.01, 1),
        step=0.01,
    )
    sky_emissivity: str = _choice(
        "Sky emissivity",
        "Radiation",
        "For incoming longwave that was not measured: from humidity (Duarte et al. 2006) or from "
        "shortwave transmissivity.",
        duarte="Duarte 2006",
        allen="Allen 2007",
        bastiaanssen="Bastiaanssen 1995",
        teixeira="Teixeira 2017",
    )

    terrain: bool = _declare(
        Switch("Correct for terrain", "Pixels", "Use the scene's DEM (Allen et al. 2007).", True)
    )
    mask_cloud: bool = _mask("cloud")
    mask_shadow: bool = _mask("cloud shadow")
    mask_cirrus: bool = _mask("cirrus")
    mask_snow: bool = _mask("snow")
    calibration_pixels: str = _choice(
        "Calibrate on",
        "Pixels",
        "A large scene is calibrated on a regular sample of at most 450,000 pixels; using every "
        "pixel is slow and needs gigabytes.",
        sample="A regular sample",
        all="Every pixel",
    )
    calibration_bounds: tuple[float, float, float, float] | None = _numbers(
        "Calibration area",
        "Pixels",
        "The box, in map coordinates, that anchors and edges come from; when empty, the scene.",
        "west, south, east, north",
    )


SETTINGS: dict[str, Setting] = {
    field.name: field.metadata["setting"] for field in dataclasses.fields(Settings)
}
PLACED_BY_HAND = ("cold_anchor", "hot_anchor", "dry_edge", "wet_edge", "calibration_bounds")
"""The settings that belong to one scene, and mean nothing on another."""
