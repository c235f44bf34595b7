"""The scene's own values, and which of its pixels are clear."""

from collections.abc import Iterable
from functools import reduce

import numpy as np
import xarray as xr

from sebapp.engine.graph import Pixels, Step, step
from sebapp.engine.layers import Layer, layer
from sebapp.errors import SebappError
from sebapp.physics.constants import Array
from sebapp.scene import OPTICAL_BANDS, Flag

BAND_LABELS = {
    "coastal": "Coastal",
    "blue": "Blue",
    "green": "Green",
    "red": "Red",
    "nir": "Near-infrared",
    "swir1": "Shortwave-infrared 1",
    "swir2": "Shortwave-infrared 2",
}
MASK_FLAGS = {
    "mask_cloud": Flag.CLOUD,
    "mask_shadow": Flag.SHADOW,
    "mask_cirrus": Flag.CIRRUS,
    "mask_snow": Flag.SNOW,
}


def has_all(scene: xr.Dataset, prefix: str) -> bool:
    """Whether the scene has the six "sr" or "toa" reflectances."""
    return all(f"{prefix}_{band}" in scene.variables for band in OPTICAL_BANDS)


def essential_variables(scene: xr.Dataset) -> list[str]:
    """What the default methods read."""
    prefix = "sr" if has_all(scene, "sr") else "toa"
    thermal = "surface_temperature" if "surface_temperature" in scene.variables else "thermal"
    terrain = [name for name in ("elevation", "slope", "aspect") if name in scene.variables]
    return [*(f"{prefix}_{band}" for band in OPTICAL_BANDS), thermal, "flags", *terrain]


def _stored(p: Pixels, variable: str) -> Array:
    return p.scene.variables[variable][p.window.slices].values


def _physical(p: Pixels, variable: str) -> Array:
    stored, attrs = _stored(p, variable), p.scene.variables[variable].attrs
    values = np.multiply(stored, attrs.get("scale_factor", 1), dtype=np.float32)
    values += np.float32(attrs.get("add_offset", 0))
    if "_FillValue" in attrs:
        np.copyto(values, np.nan, where=stored == attrs["_FillValue"])
    return values


def _band(variable: str) -> Step:
    return Step(lambda p: _physical(p, variable), variable)


def _band_layer(variable: str, label: str, symbol: str, unit: str, digits: int) -> Layer:
    def read(p: Pixels) -> Array:
        if variable not in p.scene.variables:
            raise SebappError(
                f"Scene {p.scene.attrs['scene_id']} has no {variable!r} ({label}). Open a product "
                "that has it, or ask for another layer."
            )
        return _physical(p, variable)

    return layer(label, symbol, unit, name=variable, digits=digits, source="The scene")(read)


toa = {
    band: _band_layer(f"toa_{band}", f"{label}, top of atmosphere", f"TOA {band}", "", 3)
    for band, label in BAND_LABELS.items()
}
usgs_reflectance = {band: _band(f"sr_{band}") for band in OPTICAL_BANDS}
radiance = {
    "thermal": _band_layer("thermal", "Thermal radiance", "L", "W/m²/sr/µm", 2),
    "thermal2": _band_layer("thermal2", "Thermal radiance, band 11", "L11", "W/m²/sr/µm", 2),
}
usgs_temperature = _band("surface_temperature")
usgs_path = {name: _band(name) for name in ("transmittance", "upwelling", "downwelling")}
elevation = _band_layer("elevation", "Elevation", "z", "m", 0)
slope = _band_layer("slope", "Slope", "", "°", 1)
aspect = _band_layer("aspect", "Aspect", "", "°", 0)


@step
def flags(p: Pixels) -> Array:
    return _stored(p, "flags")


def _any_missing(p: Pixels, bands: Iterable[Step]) -> Array:
    # Read aside, so that a pixel's trace lists only the bands that its equations use.
    aside = Pixels(p.context, p.window)
    return reduce(np.logical_or, (np.isnan(band(aside)) for band in bands))


@step
def no_data(p: Pixels) -> Array:
    """Fill, or a gap in any band that every method needs. Landsat 7's gaps differ by band."""
    optical = usgs_reflectance if has_all(p.scene, "sr") else toa
    has_product = "surface_temperature" in p.scene.variables
    thermal = usgs_temperature if has_product else radiance["thermal"]
    needed = [*(optical[band] for band in OPTICAL_BANDS), thermal]
    return _any_missing(p, needed) | flagged(p, Flag.FILL)


def flagged(p: Pixels, bits: Flag) -> Array:
    return flags(p) & np.uint8(bits) != 0


@step
def clear(p: Pixels) -> Array:
    hidden = Flag.OUTSIDE
    if p.scene.attrs["has_quality_band"]:
        for setting, flag in MASK_FLAGS.items():
            hidden |= flag if p.read(setting) else Flag(0)
    return ~(no_data(p) | flagged(p, hidden))
