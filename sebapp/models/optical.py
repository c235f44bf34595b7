"""Surface reflectance, vegetation indices and albedo."""

from collections.abc import Sequence

import numpy as np

from sebapp.engine.graph import Pixels, step
from sebapp.engine.layers import Layer, layer
from sebapp.models import bands
from sebapp.models import meteorology as met
from sebapp.models.methods import TOA, Method, Methods
from sebapp.physics import albedo as albedos
from sebapp.physics import reflectance as optics
from sebapp.physics.constants import Array
from sebapp.scene import OPTICAL_BANDS, Flag


def _surface_reflectance(band: str) -> Layer:
    label = f"{bands.BAND_LABELS[band]} reflectance"

    @layer(label, f"ρ {band}", name=band, digits=3, source="USGS Level-2, or Tasumi et al. 2008")
    def corrected(p: Pixels) -> Array:
        if bands.has_all(p.scene, "sr"):
            return bands.usgs_reflectance[band](p)
        if p.scene.attrs["sensor"] == "OLI":
            p.note(
                "Surface reflectance is estimated from Level-1 by Tasumi et al. 2008, fitted for "
                "Landsat 5 and 7 and only an approximation for Landsat 8 and 9."
            )
        air = met.pressure(p), met.precipitable_water(p), met.cos_zenith(p), p.settings.k_t
        return optics.surface_reflectance(band, bands.toa[band](p), *air)

    return corrected


reflectance = {band: _surface_reflectance(band) for band in OPTICAL_BANDS}


@layer("Vegetation index", "NDVI", colours="green", group="Surface", source="Rouse et al. 1974")
def ndvi(p: Pixels) -> Array:
    return optics.ndvi(reflectance["red"](p), reflectance["nir"](p))


@layer("Soil-adjusted index", "SAVI", colours="green", group="Surface", source="Huete 1988")
def savi(p: Pixels) -> Array:
    return optics.savi(reflectance["red"](p), reflectance["nir"](p))


@layer("Leaf area index", "LAI", colours="green", group="Surface", source="Allen et al. 2007")
def lai(p: Pixels) -> Array:
    soil = p.settings.lai_soil_factor
    return optics.leaf_area_index(optics.savi(reflectance["red"](p), reflectance["nir"](p), soil))


@layer("Shortwave-infrared index", "NBR2", source="The USGS Landsat spectral indices")
def nbr2(p: Pixels) -> Array:
    return optics.nbr2(reflectance["swir1"](p), reflectance["swir2"](p))


@step
def water(p: Pixels) -> Array:
    return (ndvi(p) < 0) | bands.flagged(p, Flag.WATER)


def _from_surface(p: Pixels, weights: Sequence[float]) -> Array:
    return albedos.weighted_albedo([reflectance[band](p) for band in OPTICAL_BANDS], weights)


def _planetary(p: Pixels) -> Array:
    weights = albedos.PLANETARY_WEIGHTS[p.scene.attrs["sensor"]]
    return albedos.weighted_albedo([bands.toa[band](p) for band in OPTICAL_BANDS], weights)


def _angelini(p: Pixels) -> Array:
    if p.scene.attrs["sensor"] != "OLI":
        p.note("Angelini's albedo weights were fitted for Landsat 8, not for this sensor.")
    return _from_surface(p, albedos.ANGELINI_WEIGHTS)


def _conventional(p: Pixels) -> Array:
    return albedos.conventional_albedo(_planetary(p), p.settings.path_albedo, met.transmissivity(p))


def teixeira_albedo(p: Pixels) -> Array:
    if "toa_coastal" not in p.scene.variables:
        return albedos.teixeira_albedo(_planetary(p))
    seven = [band(p) for band in bands.toa.values()]
    return albedos.teixeira_albedo(albedos.weighted_albedo(seven, albedos.TEIXEIRA_WEIGHTS))


ALBEDO_METHODS = Methods(
    "albedo_method",
    {
        "angelini": Method(_angelini),
        "liang": Method(lambda p: _from_surface(p, albedos.LIANG_WEIGHTS)),
        "tasumi": Method(lambda p: _from_surface(p, albedos.TASUMI_WEIGHTS)),
        "conventional": Method(_conventional, TOA),
        "teixeira": Method(teixeira_albedo, TOA),
        "custom": Method(lambda p: _from_surface(p, p.settings.albedo_weights)),
    },
    automatic=lambda scene: "angelini" if scene.attrs["sensor"] == "OLI" else "tasumi",
)


def bounded_albedo(p: Pixels, values: Array) -> Array:
    return np.clip(values + p.settings.albedo_bias, *albedos.ALBEDO_RANGE)


@layer("Albedo", "α", colours="cividis", digits=3, group="Surface", source="See the albedo method")
def albedo(p: Pixels) -> Array:
    return bounded_albedo(p, ALBEDO_METHODS.compute(p))
