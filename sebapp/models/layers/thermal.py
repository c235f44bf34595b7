"""Emissivity and surface temperature."""

import numpy as np

from sebapp.engine.graph import Pixels, calibration, step
from sebapp.engine.layers import Layer, layer
from sebapp.errors import SebappError
from sebapp.models.layers import bands, optical
from sebapp.models.layers import meteorology as met
from sebapp.models.spec.methods import BAND_11, RADIANCE, USGS_TEMPERATURE, Method, Methods
from sebapp.models.spec.shared_settings import settings
from sebapp.physics import atmosphere, reflectance, temperature
from sebapp.physics import emissivity as emissivities
from sebapp.physics.constants import FREEZING_POINT, Array

PLAUSIBLE_LST = (250.0, 355.0)  # K
_PATH_SETTINGS = {
    "transmittance": "thermal_transmittance",
    "upwelling": "upwelling_radiance",
    "downwelling": "downwelling_radiance",
}
_PATH_TERMS = {
    "transmittance": ("τ", "Thermal transmittance", ""),
    "upwelling": ("L_u", "Upwelling radiance", "W/m²/sr/µm"),
    "downwelling": ("L_d", "Downwelling radiance", "W/m²/sr/µm"),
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
    if settings(p).ndvi_limits == "scene":
        limits = scene_ndvi_limits(p)
    else:
        limits = settings(p).ndvi_soil, settings(p).ndvi_vegetation
    place = "({ndvi} − {NDVI_soil})/({NDVI_veg} − {NDVI_soil})"
    if p.is_traced and not limits[0] <= optical.ndvi(p) <= limits[1]:
        place = f"max({place}, 0)" if optical.ndvi(p) < limits[0] else f"min({place}, 1)"
    p.explain("fvc", f"({place})²", {"NDVI_soil": limits[0], "NDVI_veg": limits[1]})
    return reflectance.vegetation_cover(optical.ndvi(p), *limits)


def _explain_emissivity(p: Pixels, band: str, name: str) -> None:
    method, is_oli = settings(p).emissivity_method, p.scene.attrs["sensor"] == "OLI"
    soil, vegetation, _ = emissivities.SOIL_VEGETATION_WATER[band]
    if optical.water(p):
        source = "Allen et al. 2007" if method == "lai" else "Skoković et al. 2014"
        p.explain(name, note="over water", source=source)
    elif method == "lai":
        text = "0.98" if optical.lai(p) > 3 else "0.97 + 0.0033 · {lai}"
        p.explain(name, text, note="0.98 above an LAI of 3", source="Allen et al. 2007")
    elif method == "ndvi_threshold" and fvc(p) == 0:
        line = emissivities.BARE_SOIL[band] if is_oli else (0.979, 0.035)
        text = f"{line[0]} − {line[1]} · {{red}}"
        p.explain(name, text, note="bare soil", source="Sobrino et al. 2008")
    elif method == "ndvi_threshold" and not is_oli:
        p.explain(name, "0.986 + 0.004 · {fvc}", source="Sobrino et al. 2008")
    else:
        text = f"{soil} · (1 − {{fvc}}) + {vegetation} · {{fvc}}"
        p.explain(name, text, source="Angelini et al. 2021 eq. 8")


def _band_emissivity(p: Pixels, band: str, name: str = "emissivity") -> Array:
    if p.is_traced:
        _explain_emissivity(p, band, name)
    method, water = settings(p).emissivity_method, optical.water(p)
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
    if settings(p).emissivity_method == "lai":
        name, source = "broadband_emissivity", "Allen et al. 2007"
        p.explain(name, "min(0.95 + 0.01 · {lai}, 0.98)", source=source)
        p.explain(name, note="over water", source=source, when=optical.water(p))
        return emissivities.broadband_from_lai(optical.lai(p), optical.water(p))
    p.explain("broadband_emissivity", "{emissivity}", source="Taken as the thermal band's")
    return emissivity(p)


def _brightness(band: str, name: str, label: str, symbol: str) -> Layer:
    @layer(label, symbol, "K", name=name, colours="heat", source="Angelini et al. 2021 eq. 6")
    def brightness(p: Pixels) -> Array:
        return _invert(p, name, band, bands.radiance[band])

    return brightness


def _invert(p: Pixels, name: str, band: str, radiance: Layer, source: str = "") -> Array:
    values, attrs = radiance(p), p.scene.variables[band].attrs
    k1, k2 = float(attrs["k1"]), float(attrs["k2"])
    text = f"{{K2}}/ln({{K1}}/{{{radiance.name}}} + 1)"
    p.explain(name, text, {"K1": k1, "K2": k2}, source=source)
    return temperature.planck_temperature(values, k1, k2)


brightness = _brightness("thermal", "brightness", "Brightness temperature", "Tb")
brightness2 = _brightness("thermal2", "brightness2", "Brightness temperature, band 11", "T11")


@layer("Water vapour", "w", "g/cm²", source="Angelini 2018 eq. 18")
def column_water_vapour(p: Pixels) -> Array | float:
    typed = settings(p).water_vapour
    p.explain("column_water_vapour", "0.981 · {vapour_pressure} + 0.1697")
    p.explain("column_water_vapour", source="Typed", when=typed is not None)
    return atmosphere.column_water_vapour(met.vapour_pressure(p)) if typed is None else typed


def _path_term(p: Pixels, term: str, symbol: str) -> Array | float:
    typed: float | None = p.read(_PATH_SETTINGS[term])
    if typed is not None:
        p.explain(symbol, source="Typed")
        return typed
    if term in p.scene.variables:
        p.explain(symbol, source="USGS Level-2")
        return bands.usgs_path[term](p)
    vapour = column_water_vapour(p)
    if vapour.max() > 3:
        p.warn(
            "humid_air",
            "Water vapour is above 3 g/cm², where the thermal correction estimated from it is "
            "unreliable. Use a Level-2 product, or type τ, Lu and Ld.",
        )
    p.explain(symbol, note="from the water vapour w", source="Jiménez-Muñoz et al. 2009, 2014")
    estimate: Array = getattr(
        temperature.path_from_water_vapour(p.scene.attrs["sensor"], vapour), term
    )
    return estimate


@layer(
    "Radiance of the surface",
    "Lc",
    "W/m²/sr/µm",
    source="Barsi et al. 2003",
    equation="({thermal} − {L_u} − {τ} · (1 − {emissivity}) · {L_d})/({τ} · {emissivity})",
)
def surface_radiance(p: Pixels) -> Array:
    terms = (p.term(*named, _path_term(p, term, named[0])) for term, named in _PATH_TERMS.items())
    path = temperature.ThermalPath(*terms)
    return temperature.surface_radiance(bands.radiance["thermal"](p), emissivity(p), path)


def _uncorrected(p: Pixels) -> Array:
    p.explain("lst", "{brightness}", source="No correction for the air or the emissivity")
    return brightness(p)


def _barsi(p: Pixels, source: str = "Barsi et al. 2003") -> Array:
    return _invert(p, "lst", "thermal", surface_radiance, source)


def _radiative_transfer(p: Pixels) -> Array:
    text = "14387.7/({λ} · ln(119104000/({λ}⁵ · {surface_radiance}) + 1))"
    wavelength = temperature.CHANNELS[p.scene.attrs["sensor"]].wavelength
    p.explain("lst", text, {"λ": wavelength}, source="Planck's law at the band's wavelength")
    return temperature.radiative_transfer_temperature(p.scene.attrs["sensor"], surface_radiance(p))


def _single_channel(p: Pixels) -> Array:
    text = "{brightness} + {brightness}²/{b_γ} · ({surface_radiance}/{thermal} − 1)"
    b_gamma = temperature.CHANNELS[p.scene.attrs["sensor"]].b_gamma
    p.explain("lst", text, {"b_γ": b_gamma}, source="Angelini et al. 2021 eq. 10–15, rearranged")
    return temperature.single_channel_temperature(
        p.scene.attrs["sensor"], bands.radiance["thermal"](p), brightness(p), surface_radiance(p)
    )


def _split_window(p: Pixels) -> Array:
    text = (
        "{brightness} + 1.378 · ({brightness} − {brightness2})"
        " + 0.183 · ({brightness} − {brightness2})² − 0.268"
        " + (54.30 − 2.238 · {column_water_vapour}) · (1 − ({emissivity} + {ε11})/2)"
        " + (16.40 · {column_water_vapour} − 129.20) · ({emissivity} − {ε11})"
    )
    p.explain("lst", text, source="Jiménez-Muñoz et al. 2014")
    second = p.term("ε11", "Emissivity, band 11", "", _band_emissivity(p, "thermal2", "ε11"))
    both = brightness(p), brightness2(p), emissivity(p), second
    return temperature.split_window_temperature(*both, column_water_vapour(p))


def teixeira_temperature(p: Pixels, name: str = "lst") -> Array:
    mean, text = brightness(p), "{brightness}"
    if "thermal2" in p.scene.variables:
        mean = np.where(np.isnan(brightness2(p)), mean, (mean + brightness2(p)) / 2)
        if p.is_traced and np.isfinite(brightness2(p)):
            text = "({brightness} + {brightness2})/2"
    p.explain(name, f"1.0694 · {text} − 20.173", source="Teixeira et al. 2017")
    return temperature.teixeira_temperature(mean)


def _usgs(p: Pixels) -> Array:
    p.explain("lst", "{ST}", source="USGS Level-2")
    product = p.term("ST", "The product's surface temperature", "K", bands.usgs_temperature(p))
    if settings(p).fill_lst and (holes := bands.temperature_holes(p)).any():
        p.note(
            "lst_holes_filled",
            "Holes in the USGS surface temperature are filled by Barsi's method.",
        )
        return np.where(holes, _barsi(p), product)
    return product


LST_METHODS = Methods(
    "lst_method",
    {
        "brightness": Method(_uncorrected, RADIANCE),
        "barsi": Method(_barsi, RADIANCE),
        "rte": Method(_radiative_transfer, RADIANCE),
        "single_channel": Method(_single_channel, RADIANCE),
        "split_window": Method(_split_window, BAND_11),
        # Allen's K2/ln(ε K1/Rc + 1) has Rc = ε Lc, so it is Barsi's equation in other symbols.
        "allen": Method(lambda p: _barsi(p, "Allen et al. 2007, with Rc = ε Lc"), RADIANCE),
        "teixeira": Method(teixeira_temperature, RADIANCE),
        "usgs": Method(_usgs, USGS_TEMPERATURE),
    },
    automatic=lambda scene: "usgs" if "surface_temperature" in scene.variables else "barsi",
)


def biased(p: Pixels, kelvin: Array, name: str) -> Array:
    p.explain(name, "… + {bias}", {"bias": settings(p).lst_bias}, when=settings(p).lst_bias)
    return kelvin + settings(p).lst_bias


@layer(
    "Surface temperature", "Ts", "K", colours="heat", group="Surface", source="See the LST method"
)
def lst(p: Pixels) -> Array:
    return biased(p, LST_METHODS.compute(p), "lst")


@layer(
    "Ts at the station's elevation",
    "",
    "K",
    colours="heat",
    source="Allen et al. 2007",
    equation="{lst} + 0.0065 · {Δz}",
)
def lst_datum(p: Pixels) -> Array:
    return lst(p) + atmosphere.LAPSE_RATE * met.height_above_station(p)


@step
def level_lst(p: Pixels) -> Array:
    """The temperature that anchors, dT and edges use: high ground is cool without being wet."""
    return lst_datum(p) if met.has_terrain(p) else lst(p)


def level_lst_text(p: Pixels) -> str:
    """`level_lst` in an equation."""
    return "{lst_datum}" if met.has_terrain(p) else "{lst}"


@layer("Ts above the air", "Ts − Ta", "K", colours="heat", digits=1, source="At the overpass")
def warmth(p: Pixels) -> Array:
    p.explain("warmth", level_lst_text(p) + " − ({air_temperature} + 273.15)")
    return level_lst(p) - (met.air_temperature(p) + FREEZING_POINT)


def is_plausible(kelvin: Array) -> Array:
    return (kelvin >= PLAUSIBLE_LST[0]) & (kelvin <= PLAUSIBLE_LST[1])
