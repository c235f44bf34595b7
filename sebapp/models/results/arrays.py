"""Layers as labelled, georeferenced arrays."""

from typing import Any

import numpy as np
import xarray as xr
from affine import Affine

from sebapp.engine.window import Window
from sebapp.errors import SebappError
from sebapp.models.layers import optical
from sebapp.models.run import SIMULATED, Run, find_layer
from sebapp.physics.constants import MEGAJOULES_PER_DAY, Array
from sebapp.remarks import credit_in

MEGAJOULES = "MJ/m²/day"
_WHITE = 0.32  # the reflectance drawn as white


def unit_factor(name: str, unit: str | None) -> float:
    """What turns a layer into `unit`. Only daily fluxes have a second one."""
    info = find_layer(name).info
    if unit is None or unit == info.unit:
        return 1.0
    if info.daily_flux and unit.replace("2", "²") == MEGAJOULES:
        return MEGAJOULES_PER_DAY
    offered = f"{info.unit!r} or {MEGAJOULES!r}" if info.daily_flux else repr(info.unit)
    raise SebappError(f"Layer {name!r} cannot be given in {unit!r}. Ask for {offered}.")


def layer_attributes(run: Run, name: str, unit: str | None = None) -> dict[str, Any]:
    """CF attributes for a layer."""
    info = find_layer(name).info
    attrs: dict[str, Any] = {
        "long_name": info.label,
        "units": (info.unit if unit_factor(name, unit) == 1 else MEGAJOULES) or "1",
        "references": info.source,
        "scene_id": run.scene.attrs["scene_id"],
        "simulated": int(run.scene.attrs["simulated"]),
        **credit_in(run.reader_remarks),
    }
    if attrs["simulated"]:
        attrs["comment"] = SIMULATED
    if info.classes:
        words = (
            label.lower().replace(":", "").replace(" ", "_") for label, _ in info.classes.values()
        )
        attrs |= {"flag_values": list(info.classes), "flag_meanings": " ".join(words)}
    return attrs


def georeferenced(run: Run, values: Array, window: Window, **labels: Any) -> xr.DataArray:
    """Values on a window, with its coordinates, the scene's CRS, and a `name` and `attrs`."""
    x, y = run.grid.coordinates(window)
    array = xr.DataArray(values, coords={"y": y, "x": x}, dims=("y", "x"), **labels)
    west, south, east, north = run.grid.bounds_of(window)
    transform = Affine((east - west) / x.size, 0, west, 0, (south - north) / y.size, north)
    array.rio.write_crs(run.scene.rio.crs, inplace=True)
    array.rio.write_transform(transform, inplace=True)
    array.rio.write_nodata(np.nan, inplace=True)
    return array


def layer_array(run: Run, name: str, unit: str | None = None) -> xr.DataArray:
    """A whole layer at the scene's own resolution."""
    attrs = layer_attributes(run, name, unit)
    whole = run.grid.whole
    # A fork, so that a full scene's array is not held on to after the caller lets it go.
    values = (run if whole == run.overview else run.replace()).values(name, whole)
    values *= unit_factor(name, unit)
    return georeferenced(run, values, whole, name=name, attrs=attrs)


def true_colour(run: Run, window: Window) -> Array:
    """RGBA bytes. Clouds are left in, since this is where people check the mask."""
    rgba = np.empty((*window.shape, 4), dtype=np.uint8)
    for channel, band in enumerate(optical.visible):
        reflectance = run.get(optical.visible[band], window)
        brightness = np.clip(np.nan_to_num(reflectance) / _WHITE, 0, 1) ** 0.7
        rgba[..., channel] = 255 * brightness
    rgba[..., 3] = np.where(np.isnan(reflectance), 0, 255)
    return rgba
