"""The settings that all models share, each with its default, range, label and help."""

from dataclasses import dataclass
from typing import Any

from sebapp.engine.fields import choice, number, numbers, switch
from sebapp.engine.graph import settings_reader
from sebapp.models.spec import fitted
from sebapp.physics.albedo import ANGELINI_WEIGHTS


def _mask(label: str) -> Any:
    help = f"Leave out the pixels that the USGS quality band flags as {label}."
    return switch(f"Mask {label}", "Pixels", help, True)


@dataclass(frozen=True, kw_only=True)
class SurfaceSettings:
    albedo_method: str = choice(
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
    k_t: float = number(
        "Turbidity K_t",
        "Albedo",
        "1 for clean air, 0.5 for very dusty or smoky air (Allen et al. 2007).",
        1.0,
        bounds=(0.5, 1),
        step=0.05,
        plausible=(0.5, 1),
    )
    path_albedo: float = number(
        "Path albedo",
        "Albedo",
        "The share of sunlight that the air itself sends back (Bastiaanssen 2000).",
        0.03,
        bounds=(0.025, 0.04),
        step=0.001,
        plausible=(0.025, 0.04),
    )
    albedo_weights: tuple[float, ...] = numbers(
        "Custom albedo weights",
        "Albedo",
        "A weight for each surface reflectance, and an intercept; they start as Angelini's (2021).",
        "blue, green, red, nir, swir1, swir2, intercept",
        ANGELINI_WEIGHTS,
    )
    albedo_bias: float = number(
        "Albedo bias",
        "Albedo",
        "Added to every pixel's albedo, to see what such an error would do.",
        0.0,
        bounds=(-0.1, 0.1),
        step=0.005,
        plausible=(-0.02, 0.02),
    )

    lst_method: str = choice(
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
    emissivity_method: str = choice(
        "Emissivity method",
        "Temperature",
        "From vegetation cover (Angelini et al. 2021), NDVI thresholds (Käfer et al. 2022) or "
        "leaf area (Laipelt et al. 2020).",
        fvc="Vegetation cover",
        ndvi_threshold="NDVI thresholds",
        lai="Leaf area index",
    )
    ndvi_limits: str = choice(
        "NDVI limits",
        "Temperature",
        "Bare soil and full cover are the two values below, or the 1st and 99th percentiles of "
        "the scene's land (Angelini et al. 2021).",
        fixed="Fixed",
        scene="From the scene",
    )
    ndvi_soil: float = number(
        "NDVI of bare soil",
        "Temperature",
        "Vegetation cover is zero at and below this (Sobrino et al. 2008).",
        0.2,
        bounds=(0, 0.4),
        step=0.01,
        plausible=(0.1, 0.25),
    )
    ndvi_vegetation: float = number(
        "NDVI of full cover",
        "Temperature",
        "Vegetation cover is complete at and above this (Sobrino et al. 2008).",
        0.5,
        bounds=(0.41, 1),
        step=0.01,
        plausible=(0.5, 0.85),
    )
    lai_soil_factor: float = number(
        "SAVI's L for leaf area",
        "Temperature",
        "The soil factor of the SAVI that LAI comes from: 0.5 in Huete 1988, 0.1 in METRIC (Allen "
        "et al. 2007).",
        0.5,
        bounds=(0.05, 1),
        step=0.05,
    )
    fill_lst: bool = switch(
        "Fill gaps in the USGS Ts",
        "Temperature",
        "Level-2 has no temperature where its emissivity map has holes; fill them from the "
        "thermal radiance (Barsi et al. 2003).",
        False,
    )
    water_vapour: float | None = number(
        "Water vapour w",
        "Temperature",
        "The air column's water; when empty, estimated from humidity (Angelini 2018 eq. 18).",
        None,
        bounds=(0.1, 7),
        step=0.1,
        unit="g/cm²",
    )
    thermal_transmittance: float | None = number(
        "Thermal transmittance τ",
        "Temperature",
        "Of the thermal band (Barsi et al. 2003); when empty, from Level-2 or from water vapour.",
        None,
        bounds=(0.1, 1),
        step=0.01,
    )
    upwelling_radiance: float | None = number(
        "Upwelling radiance Lu",
        "Temperature",
        "Emitted upward by the air (Barsi et al. 2003); when empty, found as τ is.",
        None,
        bounds=(0, 8),
        step=0.05,
        unit="W/m²/sr/µm",
    )
    downwelling_radiance: float | None = number(
        "Downwelling radiance Ld",
        "Temperature",
        "Emitted downward by the air (Barsi et al. 2003); when empty, found as τ is.",
        None,
        bounds=(0, 10),
        step=0.05,
        unit="W/m²/sr/µm",
    )
    lst_bias: float = number(
        "Temperature bias",
        "Temperature",
        "Added to every pixel's Ts, to see what such an error would do.",
        0.0,
        bounds=(-10, 10),
        step=0.5,
        unit="K",
        plausible=(-2, 2),
    )
    find_water: bool = switch(
        "Find dark and mapped water",
        "Pixels",
        "Besides a negative NDVI and the quality band, take as water what is black in the "
        "shortwave infrared, and what the land cover calls water unless it has dried.",
        True,
    )


@dataclass(frozen=True, kw_only=True)
class RadiationSettings:
    daily_method: str = choice(
        "Daily method",
        "Radiation",
        "How the overpass becomes a day: a form of daily net radiation (Laipelt 2020, Angelini "
        "2018, Teixeira 2017, Käfer 2022, or Brunt's as fitted at flux towers), or a constant "
        "fraction of reference ET (Allen 2007).",
        de_bruin="de Bruin",
        angelini="Angelini 2018",
        teixeira="Teixeira 2017",
        cdi="Ratio C_di",
        reference_fraction="Reference fraction",
        brunt="Humidity and temperature",
    )
    c_s: float = number(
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
    c_di: float | None = number(
        "Daily ratio C_di",
        "Radiation",
        "Daily over overpass net radiation (Käfer et al. 2022); when empty, from a half sine.",
        None,
        bounds=(0.01, 1),
        step=0.01,
    )
    brunt_weights: tuple[float, ...] = numbers(
        "Longwave loss weights",
        "Radiation",
        "In C_s = σ Ta⁴ (a − b √ea) + c (Ts − Ta), for the daily method from humidity and "
        "temperature; fitted at flux towers in the United States.",
        "a, b, c",
        fitted.BRUNT,
    )
    c_rad: bool = switch(
        "Slope correction C_rad",
        "Radiation",
        "A slope that faces the morning sun does not face it all day: correct the reference "
        "fraction for that (Allen et al. 2007).",
        False,
    )
    reference_crop: str = choice(
        "Reference crop",
        "Sensible heat",
        "The surface of the ASCE standardized reference ET (ASCE-EWRI 2005).",
        tall="Tall (alfalfa)",
        short="Short (grass)",
    )
    sky_emissivity: str = choice(
        "Sky emissivity",
        "Radiation",
        "For incoming longwave that was not measured: from humidity (Duarte et al. 2006, Prata "
        "1996) or from shortwave transmissivity.",
        duarte="Duarte 2006",
        allen="Allen 2007",
        bastiaanssen="Bastiaanssen 1995",
        teixeira="Teixeira 2017",
        prata="Prata 1996",
    )
    soil_heat_method: str = choice(
        "Soil heat method",
        "Radiation",
        "G at the overpass from temperature, albedo and NDVI (Bastiaanssen 2000), or from leaf "
        "area as in METRIC (Allen et al. 2007).",
        bastiaanssen="Bastiaanssen 2000",
        metric="METRIC",
    )


@dataclass(frozen=True, kw_only=True)
class PixelSettings:
    terrain: bool = switch(
        "Correct for terrain", "Pixels", "Use the scene's DEM (Allen et al. 2007).", True
    )
    use_landcover: bool = switch(
        "Use land cover", "Pixels", "Use the scene's land cover, where a method can.", True
    )
    mask_cloud: bool = _mask("cloud")
    mask_shadow: bool = _mask("cloud shadow")
    mask_cirrus: bool = _mask("cirrus")
    mask_snow: bool = _mask("snow")
    mask_uncertain_lst: bool = switch(
        "Mask uncertain Ts",
        "Pixels",
        "Leave out the pixels whose USGS temperature is less certain than the limit below.",
        False,
    )
    lst_uncertainty_limit: float = number(
        "Uncertain Ts, over",
        "Pixels",
        "Pixels are flagged where the USGS band ST_QA exceeds this. It grows near cloud and in "
        "humid air.",
        5.0,
        bounds=(1, 10),
        step=0.5,
        unit="K",
    )
    cloud_buffer: float = number(
        "Buffer round cloud",
        "Pixels",
        "Also leave out what lies this near to masked cloud or shadow, whose edges are cold and "
        "pass for wet ground.",
        0.0,
        bounds=(0, 1500),
        step=30,
        unit="m",
    )
    calibration_pixels: str = choice(
        "Calibrate on",
        "Pixels",
        "A large scene is calibrated on a regular sample of at most 450,000 pixels; using every "
        "pixel is slow and needs gigabytes.",
        sample="A regular sample",
        all="Every pixel",
    )
    calibration_bounds: tuple[float, float, float, float] | None = numbers(
        "Calibration area",
        "Pixels",
        "The box, in map coordinates, that anchors and edges come from; when empty, the scene.",
        "west, south, east, north",
    )


class SharedSettings(PixelSettings, RadiationSettings, SurfaceSettings):
    """All that a shared layer may read."""


settings = settings_reader(SharedSettings)
