"""Surface reflectance, vegetation indices and albedo."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from sebapp.engine.formula import weighted_sum
from sebapp.engine.graph import Pixels, Step, step
from sebapp.engine.layers import Layer, layer
from sebapp.models.layers import bands
from sebapp.models.layers import meteorology as met
from sebapp.models.layers.water import known_water
from sebapp.models.spec.methods import TOA, Method, Methods
from sebapp.models.spec.shared_settings import settings
from sebapp.physics import albedo as albedos
from sebapp.physics import reflectance as optics
from sebapp.physics.constants import Array
from sebapp.scene import OPTICAL_BANDS


def _explain_correction(p: Pixels, band: str) -> None:
    """Write down the three equations of Tasumi's atmospheric correction for the inspector."""
    c1, c2, c3, c4, c5, path = optics.TASUMI[band]
    depth = f"({c2:g} · {{pressure}}/{{K_t}} − {c3:f} · {{precipitable_water}} − {c4:g})"
    numbers = {"K_t": settings(p).k_t, "cos Z": met.cos_zenith(p)}
    vertical = c2 * met.pressure(p) / settings(p).k_t - c3 * met.precipitable_water(p) - c4
    down, up = f"τ↓ {band}", f"τ↑ {band}"
    for symbol, way, cosine in ((down, "down", numbers["cos Z"]), (up, "up", 1.0)):
        slant = "/{cos Z}" if way == "down" else ""
        text = f"{c1:g} · exp({depth}{slant}) + {c5:g}"
        value: Any = c1 * np.exp(vertical / cosine) + c5
        if way == "down" and value < optics.LEAST_TRANSMITTANCE:
            text, value = f"max({text}, {optics.LEAST_TRANSMITTANCE})", optics.LEAST_TRANSMITTANCE
        p.explain(symbol, text, numbers, source="Tasumi et al. 2008")
        p.term(symbol, f"Transmittance on the way {way}", "", value)
    text = f"({{toa_{band}}} − {{C_b}} · (1 − {{{down}}}))/({{{down}}} · {{{up}}})"
    p.explain(band, text, {"C_b": path}, source="Tasumi et al. 2008")


def _surface_reflectance(band: str) -> Layer:
    label = f"{bands.BAND_LABELS[band]} reflectance"

    @layer(label, f"ρ {band}", name=band, digits=3, source="USGS Level-2, or Tasumi et al. 2008")
    def corrected(p: Pixels) -> Array:
        if bands.has_all(p.scene, "sr"):
            p.explain(band, source="USGS Level-2")
            return bands.usgs_reflectance[band](p)
        if p.scene.attrs["sensor"] == "OLI":
            p.note(
                "reflectance_estimated",
                "Surface reflectance is estimated from Level-1 by Tasumi et al. 2008, fitted for "
                "Landsat 5 and 7 and only an approximation for Landsat 8 and 9.",
            )
        air = met.pressure(p), met.precipitable_water(p), met.cos_zenith(p), settings(p).k_t
        if p.is_traced:
            _explain_correction(p, band)
        return optics.surface_reflectance(band, bands.toa[band](p), *air)

    return corrected


reflectance = {band: _surface_reflectance(band) for band in OPTICAL_BANDS}


def _visible(band: str) -> Step:
    def best(p: Pixels) -> Array:
        has_air = all(met.is_known(p, name) for name in ("air_temperature", "relative_humidity"))
        return (reflectance if has_air or bands.has_all(p.scene, "sr") else bands.toa)[band](p)

    return Step(best, f"visible_{band}")


visible = {band: _visible(band) for band in ("red", "green", "blue")}
"""For true colour: at the surface, or above the air while there is no weather to correct by."""


def explain_index(p: Pixels, name: str, high: Layer, low: Layer, soil: float | None = None) -> None:
    """Write down (high − low)/(high + low) for the inspector; with `soil`, in SAVI's form."""
    if not p.is_traced:
        return
    a, b = (
        f"max({{{band.name}}}, {optics.LEAST_REFLECTANCE})"
        if band(p) < optics.LEAST_REFLECTANCE
        else f"{{{band.name}}}"
        for band in (high, low)
    )
    gain, offset = (f"{1 + soil:g} · ", f"{soil:g} + ") if soil else ("", "")
    p.explain(name, f"{gain}({a} − {b})/({offset}{a} + {b})")


@layer("Vegetation index", "NDVI", colours="green", group="Surface", source="Rouse et al. 1974")
def ndvi(p: Pixels) -> Array:
    explain_index(p, "ndvi", reflectance["nir"], reflectance["red"])
    return optics.ndvi(reflectance["red"](p), reflectance["nir"](p))


@layer("Soil-adjusted index", "SAVI", colours="green", group="Surface", source="Huete 1988")
def savi(p: Pixels) -> Array:
    explain_index(p, "savi", reflectance["nir"], reflectance["red"], 0.5)
    return optics.savi(reflectance["red"](p), reflectance["nir"](p))


@layer(
    "Leaf area index",
    "LAI",
    colours="green",
    group="Surface",
    source="Allen et al. 2007",
    equation="−ln((0.69 − {SAVI_L})/0.59)/0.91",
    within=(0, 6),
)
def lai(p: Pixels) -> Array:
    soil = settings(p).lai_soil_factor
    index = optics.savi(reflectance["red"](p), reflectance["nir"](p), soil)
    explain_index(p, "SAVI_L", reflectance["nir"], reflectance["red"], soil)
    p.explain("lai", note="the most, from a SAVI of 0.69", when=p.is_traced and index >= 0.69)
    return optics.leaf_area_index(p.term("SAVI_L", "SAVI with LAI's soil factor", "", index))


@layer("Shortwave-infrared index", "NBR2", source="The USGS Landsat spectral indices")
def nbr2(p: Pixels) -> Array:
    explain_index(p, "nbr2", reflectance["swir1"], reflectance["swir2"])
    return optics.nbr2(reflectance["swir1"](p), reflectance["swir2"](p))


@step
def water(p: Pixels) -> Array:
    return (ndvi(p) < 0) | known_water(p)


def _from_surface(p: Pixels, weights: Sequence[float], source: str) -> Array:
    p.explain("albedo", weighted_sum(weights, (*OPTICAL_BANDS, "")), source=source)
    return albedos.weighted_albedo([reflectance[band](p) for band in OPTICAL_BANDS], weights)


def _from_top(p: Pixels, names: Sequence[str], weights: Sequence[float]) -> Array:
    p.explain("α_toa", weighted_sum(weights, [*(f"toa_{band}" for band in names), ""]))
    total = albedos.weighted_albedo([bands.toa[band](p) for band in names], weights)
    return p.term("α_toa", "Albedo at the top of the atmosphere", "", total)


def _top_of_atmosphere_albedo(p: Pixels) -> Array:
    return _from_top(p, OPTICAL_BANDS, albedos.PLANETARY_WEIGHTS[p.scene.attrs["sensor"]])


def _angelini(p: Pixels) -> Array:
    if p.scene.attrs["sensor"] != "OLI":
        p.note(
            "albedo_other_sensor",
            "Angelini's albedo weights were fitted for Landsat 8, not for this sensor.",
        )
    return _from_surface(p, albedos.ANGELINI_WEIGHTS, "Angelini et al. 2021 eq. 31")


def _conventional(p: Pixels) -> Array:
    text, path = "({α_toa} − {α_path})/{transmissivity}²", {"α_path": settings(p).path_albedo}
    p.explain("albedo", text, path, source="Angelini et al. 2021 eq. 2")
    return albedos.conventional_albedo(
        _top_of_atmosphere_albedo(p), settings(p).path_albedo, met.transmissivity(p)
    )


def teixeira_albedo(p: Pixels, name: str = "albedo") -> Array:
    p.explain(name, "0.6054 · {α_toa} + 0.0797", source="Teixeira 2010")
    if "toa_coastal" not in p.scene.variables:
        return albedos.teixeira_albedo(_top_of_atmosphere_albedo(p))
    return albedos.teixeira_albedo(_from_top(p, list(bands.toa), albedos.TEIXEIRA_WEIGHTS))


ALBEDO_METHODS = Methods(
    "albedo_method",
    {
        "angelini": Method(_angelini),
        "liang": Method(lambda p: _from_surface(p, albedos.LIANG_WEIGHTS, "Liang 2001")),
        "tasumi": Method(lambda p: _from_surface(p, albedos.TASUMI_WEIGHTS, "Tasumi et al. 2008")),
        "conventional": Method(_conventional, TOA),
        "teixeira": Method(teixeira_albedo, TOA),
        "custom": Method(lambda p: _from_surface(p, settings(p).albedo_weights, "Your weights")),
    },
    automatic=lambda scene: "angelini" if scene.attrs["sensor"] == "OLI" else "tasumi",
)


def bounded_albedo(p: Pixels, values: Array, name: str = "albedo") -> Array:
    p.explain(name, "… + {bias}", {"bias": settings(p).albedo_bias}, when=settings(p).albedo_bias)
    return np.clip(values + settings(p).albedo_bias, *albedos.ALBEDO_RANGE)


@layer(
    "Albedo",
    "α",
    colours="cividis",
    digits=3,
    group="Surface",
    source="See the albedo method",
    within=albedos.ALBEDO_RANGE,
)
def albedo(p: Pixels) -> Array:
    return bounded_albedo(p, ALBEDO_METHODS.compute(p))
