"""The scene's own values, and which of its pixels are clear."""

from collections.abc import Iterable
from functools import reduce
from operator import or_

import numpy as np
import xarray as xr

from sebapp.engine.graph import Pixels, Step, calibration, step
from sebapp.engine.layers import Layer, layer
from sebapp.errors import SebappError
from sebapp.models.spec.shared_settings import settings
from sebapp.physics import neighbours
from sebapp.physics.constants import Array
from sebapp.scene import OPTICAL_BANDS, Cover, Flag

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
_COVER_COLOURS = (
    "#dddddd", "#e9a6e0", "#ddcc77", "#e69f00", "#117733", "#44aa99", "#a89f91", "#cc3311",
    "#0072b2", "#f5f5f5",
)  # fmt: skip
COVERS = {
    int(cover): (cover.name.capitalize(), colour)
    for cover, colour in zip(Cover, _COVER_COLOURS, strict=True)
}


def has_all(scene: xr.Dataset, prefix: str) -> bool:
    """Whether the scene has the six "sr" or "toa" reflectances."""
    return all(f"{prefix}_{band}" in scene.variables for band in OPTICAL_BANDS)


def essential_variables(scene: xr.Dataset) -> list[str]:
    """The names of the scene's variables that the default methods read."""
    prefix = "sr" if has_all(scene, "sr") else "toa"
    thermal = "surface_temperature" if "surface_temperature" in scene.variables else "thermal"
    added = [n for n in ("elevation", "slope", "aspect", "landcover") if n in scene.variables]
    return [*(f"{prefix}_{band}" for band in OPTICAL_BANDS), thermal, "flags", *added]


def _stored(p: Pixels, variable: str) -> Array:
    return p.scene.variables[variable][p.window.slices].values


def read(p: Pixels, variable: str) -> Array:
    """A variable's physical values. Nothing is cached."""
    stored, attrs = _stored(p, variable), p.scene.variables[variable].attrs
    values = np.multiply(stored, attrs.get("scale_factor", 1), dtype=np.float32)
    values += np.float32(attrs.get("add_offset", 0))
    if "_FillValue" in attrs:
        np.copyto(values, np.nan, where=stored == attrs["_FillValue"])
    return values


def _band(variable: str) -> Step:
    return Step(lambda p: read(p, variable), variable)


def _require(p: Pixels, variable: str, label: str) -> None:
    if variable not in p.scene.variables:
        raise SebappError(
            f"Scene {p.scene.attrs['scene_id']} has no {variable!r} ({label}). Open a product "
            "that has it, or ask for another layer."
        )


def _band_layer(variable: str, label: str, symbol: str, unit: str, digits: int) -> Layer:
    def values(p: Pixels) -> Array:
        _require(p, variable, label)
        return read(p, variable)

    return layer(label, symbol, unit, name=variable, digits=digits, source="The scene")(values)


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


@layer("Land cover", group="Surface", classes=COVERS, needs="landcover", source="The scene")
def landcover(p: Pixels) -> Array:
    _require(p, "landcover", "Land cover")
    return _stored(p, "landcover")


def has_landcover(p: Pixels) -> bool:
    return "landcover" in p.scene.variables and settings(p).use_landcover


def is_built(p: Pixels) -> Array:
    return landcover(p) == Cover.BUILT if has_landcover(p) else np.zeros(p.window.shape, dtype=bool)


@step
def uncertain_temperature(p: Pixels) -> Array:
    """Where the product's ST_QA exceeds the limit."""
    if "temperature_uncertainty" not in p.scene.variables:
        return np.zeros(p.window.shape, dtype=bool)
    return read(p, "temperature_uncertainty") > settings(p).lst_uncertainty_limit


def masked_as_uncertain(p: Pixels) -> Array:
    is_masked = "temperature_uncertainty" in p.scene.variables and settings(p).mask_uncertain_lst
    return uncertain_temperature(p) if is_masked else np.asarray(False)


@step
def flags(p: Pixels) -> Array:
    return _stored(p, "flags")


def _any_missing(p: Pixels, bands: Iterable[Step]) -> Array:
    # On a record of its own, so that a pixel's trace lists only the bands that its equations use.
    untraced = Pixels(p.context, p.window)
    return reduce(np.logical_or, (np.isnan(band(untraced)) for band in bands))


@step
def temperature_holes(p: Pixels) -> Array:
    """Where Level-2 has thermal radiance but no temperature, for want of an emissivity."""
    if not all(name in p.scene.variables for name in ("surface_temperature", "thermal")):
        return np.zeros(p.window.shape, dtype=bool)
    holes = _any_missing(p, [usgs_temperature]) & ~_no_reflectance(p)
    # Most scenes have none, and their radiance then need not be read.
    return holes & ~_any_missing(p, [radiance["thermal"]]) if holes.any() else holes


@step
def _no_reflectance(p: Pixels) -> Array:
    optical = usgs_reflectance if has_all(p.scene, "sr") else toa
    return _any_missing(p, (optical[band] for band in OPTICAL_BANDS)) | flagged(p, Flag.FILL)


@step
def no_data(p: Pixels) -> Array:
    """Fill, or a gap in any band that every method needs. Landsat 7's gaps differ by band."""
    has_product = "surface_temperature" in p.scene.variables
    gaps = _any_missing(p, [usgs_temperature if has_product else radiance["thermal"]])
    holes = temperature_holes(p)
    if holes.any() and (settings(p).lst_method not in ("auto", "usgs") or settings(p).fill_lst):
        gaps &= ~holes
    return gaps | _no_reflectance(p)


def flagged(p: Pixels, bits: Flag) -> Array:
    return flags(p) & np.uint8(bits) != 0


def masked_flags(p: Pixels) -> Flag:
    """The quality flags that the settings mask out."""
    chosen = (flag for name, flag in MASK_FLAGS.items() if p.read(name))
    return reduce(or_, chosen, Flag(0)) if p.scene.attrs["has_quality_band"] else Flag(0)


@step
def near_cloud(p: Pixels) -> Array:
    """Within the buffer of masked cloud or shadow, which may lie outside the window."""
    bits = masked_flags(p) & (Flag.CLOUD | Flag.SHADOW)
    if bits and (distance := settings(p).cloud_buffer):
        pixel = p.grid.pixel_height, p.grid.pixel_width
        around, margins = p.grid.around(p.window, *neighbours.reach(distance, pixel))
        cloud = _stored(p.at(around), "flags") & np.uint8(bits) != 0
        if cloud.any():
            steps = p.window.rows.step, p.window.columns.step
            return neighbours.within(np.pad(cloud, margins), distance, pixel, steps)
    return np.zeros(p.window.shape, dtype=bool)


@step
def clear(p: Pixels) -> Array:
    hidden = flagged(p, Flag.OUTSIDE | masked_flags(p)) | near_cloud(p)
    return ~(no_data(p) | hidden | masked_as_uncertain(p))


@calibration
def _holes_may_calibrate(p: Pixels) -> bool:
    holes = np.count_nonzero(temperature_holes(p) & clear(p))
    return bool(settings(p).fill_lst or holes > np.count_nonzero(clear(p)) / 2)


@step
def may_calibrate(p: Pixels) -> Array:
    """The clear pixels that a calibration may use.

    Holes in the USGS temperature that another LST method fills are left out, so that they do not
    move the anchors; they count if `fill_lst` is on, or if they are most of the scene.
    """
    filled = temperature_holes(p) & clear(p)
    return clear(p) & ~filled if filled.any() and not _holes_may_calibrate(p) else clear(p)
