"""Emissivity and surface temperature."""

import numpy as np

from sebapp.engine.graph import Pixels, calibration, step
from sebapp.engine.layers import Layer, layer
from sebapp.errors import SebappError
from sebapp.models import bands, optical
from sebapp.models import meteorology as met
from sebapp.models.methods import BAND_11, RADIANCE, USGS_TEMPERATURE, Method, Methods
from sebapp.physics import atmosphere, reflectance, temperature
from sebapp.physics import emissivity as emissivities
from sebapp.physics.constants import FREEZING_POINT, Array

PLAUSIBLE_LST = (250.0, 355.0)  # K
_PATH_SETTINGS = {
    "transmittance": "thermal_transmittance",
    "upwelling": "upwelling_radiance",
    "downwelling": "downwelling_radiance",
}


@calibration
def scene_ndvi_limits(p: Pixels) -> tuple[float, float]:
    land = optical.ndvi(p)[bands.may_calibrate(p) & ~optical.water(p)]
    land = land[np.isfinite(land)]
    soil, vegetation = np.percentile(land, [1, 99]) if land.size else (0, 0)
    if vegetation - soil < 0.01:
        raise SebappError(
            "ndvi_limits is 'scene', but the scene's clear land has no spread of NDVI to take "
            "limits from. Set it to 'fixed'."
        )
    return float(soil), float(vegetation)


@layer("Vegetation cover", "FVC", colours="green", source="Angelini et al. 2021 eq. 9")
def fvc(p: Pixels) -> Array:
    if p.settings.ndvi_limits == "scene":
        limits = scene_ndvi_limits(p)
    else:
        limits = p.settings.ndvi_soil, p.settings.ndvi_vegetation
    return reflectance.vegetation_cover(optical.ndvi(p), *limits)


def _band_emissivity(p: Pixels, band: str) -> Array:
    method, water = p.settings.emissivity_method, optical.water(p)
    if method == "lai":
        return emissivities.narrowband_from_lai(optical.lai(p), water)
    if method == "fvc":
        return emissivities.from_cover(band, fvc(p), water)
    red = optical.reflectance["red"](p)
    return emissivities.from_ndvi_threshold(band, p.scene.attrs["sensor"], fvc(p), red, water)


@layer("Emissivity", "ε", digits=3, group="Surface", source="See the emissivity method")
def emissivity(p: Pixels) -> Array:
    return _band_emissivity(p, "thermal")


@layer("Broadband emissivity", "ε0", digits=3, source="See the emissivity method")
def broadband_emissivity(p: Pixels) -> Array:
    if p.settings.emissivity_method == "lai":
        return emissivities.broadband_from_lai(optical.lai(p), optical.water(p))
    return emissivity(p)


def _brightness(band: str, name: str, label: str, symbol: str) -> Layer:
    @layer(label, symbol, "K", name=name, colours="heat", source="Angelini et al. 2021 eq. 6")
    def brightness(p: Pixels) -> Array:
        return _invert(p, band, bands.radiance[band](p))

    return brightness


def _invert(p: Pixels, band: str, radiance: Array) -> Array:
    attrs = p.scene.variables[band].attrs
    return temperature.planck_temperature(radiance, float(attrs["k1"]), float(attrs["k2"]))


brightness = _brightness("thermal", "brightness", "Brightness temperature", "Tb")
brightness2 = _brightness("thermal2", "brightness2", "Brightness temperature, band 11", "T11")


@layer("Water vapour", "w", "g/cm²", source="Angelini 2018 eq. 18")
def column_water_vapour(p: Pixels) -> Array | float:
    typed = p.settings.water_vapour
    return atmosphere.column_water_vapour(met.vapour_pressure(p)) if typed is None else typed


def _path_term(p: Pixels, term: str) -> Array | float:
    typed: float | None = p.read(_PATH_SETTINGS[term])
    if typed is not None:
        return typed
    if term in p.scene.variables:
        return bands.usgs_path[term](p)
    vapour = column_water_vapour(p)
    if vapour.max() > 3:
        p.warn(
            "Water vapour is above 3 g/cm², where the thermal correction estimated from it is "
            "unreliable. Use a Level-2 product, or type τ, Lu and Ld."
        )
    estimate: Array = getattr(
        temperature.path_from_water_vapour(p.scene.attrs["sensor"], vapour), term
    )
    return estimate


@layer("Radiance of the surface", "Lc", "W/m²/sr/µm", source="Barsi et al. 2003")
def surface_radiance(p: Pixels) -> Array:
    path = temperature.ThermalPath(*(_path_term(p, term) for term in _PATH_SETTINGS))
    return temperature.surface_radiance(bands.radiance["thermal"](p), emissivity(p), path)


def _barsi(p: Pixels) -> Array:
    return _invert(p, "thermal", surface_radiance(p))


def _radiative_transfer(p: Pixels) -> Array:
    return temperature.radiative_transfer_temperature(p.scene.attrs["sensor"], surface_radiance(p))


def _single_channel(p: Pixels) -> Array:
    return temperature.single_channel_temperature(
        p.scene.attrs["sensor"], bands.radiance["thermal"](p), brightness(p), surface_radiance(p)
    )


def _split_window(p: Pixels) -> Array:
    both = brightness(p), brightness2(p), emissivity(p), _band_emissivity(p, "thermal2")
    return temperature.split_window_temperature(*both, column_water_vapour(p))


def teixeira_temperature(p: Pixels) -> Array:
    mean = brightness(p)
    if "thermal2" in p.scene.variables:
        mean = np.where(np.isnan(brightness2(p)), mean, (mean + brightness2(p)) / 2)
    return temperature.teixeira_temperature(mean)


def _usgs(p: Pixels) -> Array:
    product = bands.usgs_temperature(p)
    if p.settings.fill_lst and (holes := bands.temperature_holes(p)).any():
        p.note("Holes in the USGS surface temperature are filled by Barsi's method.")
        return np.where(holes, _barsi(p), product)
    return product


LST_METHODS = Methods(
    "lst_method",
    {
        "brightness": Method(brightness, RADIANCE),
        "barsi": Method(_barsi, RADIANCE),
        "rte": Method(_radiative_transfer, RADIANCE),
        "single_channel": Method(_single_channel, RADIANCE),
        "split_window": Method(_split_window, BAND_11),
        # Allen's K2/ln(ε K1/Rc + 1) has Rc = ε Lc, so it is Barsi's equation in other symbols.
        "allen": Method(_barsi, RADIANCE),
        "teixeira": Method(teixeira_temperature, RADIANCE),
        "usgs": Method(_usgs, USGS_TEMPERATURE),
    },
    automatic=lambda scene: "usgs" if "surface_temperature" in scene.variables else "barsi",
)


@layer(
    "Surface temperature", "Ts", "K", colours="heat", group="Surface", source="See the LST method"
)
def lst(p: Pixels) -> Array:
    return LST_METHODS.compute(p) + p.settings.lst_bias


@layer("Ts at the station's elevation", "", "K", colours="heat", source="Allen et al. 2007")
def lst_datum(p: Pixels) -> Array:
    return lst(p) + atmosphere.LAPSE_RATE * met.height_above_station(p)


@step
def level_lst(p: Pixels) -> Array:
    """The temperature that anchors, dT and edges use: high ground is cool without being wet."""
    return lst_datum(p) if met.has_terrain(p) else lst(p)


@layer("Ts above the air", "Ts − Ta", "K", colours="heat", digits=1, source="At the overpass")
def warmth(p: Pixels) -> Array:
    return level_lst(p) - (met.air_temperature(p) + FREEZING_POINT)


def is_plausible(kelvin: Array) -> Array:
    return (kelvin >= PLAUSIBLE_LST[0]) & (kelvin <= PLAUSIBLE_LST[1])
