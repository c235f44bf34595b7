"""A scene in plain words."""

import pyproj
import xarray as xr

from sebapp.io.rasters import RasterGrid
from sebapp.scene import centre, overpass_time

_CONTENTS = {
    "sr_red": "surface reflectance",
    "toa_red": "top-of-atmosphere reflectance",
    "thermal": "thermal radiance",
    "thermal2": "a second thermal band",
    "surface_temperature": "USGS surface temperature",
    "transmittance": "thermal atmosphere",
    "elevation": "terrain",
    "landcover": "land cover",
}


def describe_scene(scene: xr.Dataset) -> dict[str, str]:
    """Labels and their values, as plain text. No pixel is read."""
    grid, attrs = RasterGrid.of(scene), scene.attrs
    (height, width), across, down = grid.shape, grid.transform.a, -grid.transform.e
    longitude, latitude = centre(scene)
    crs = pyproj.CRS(grid.crs)
    code = scene.rio.crs.to_epsg()
    contents = [words for name, words in _CONTENTS.items() if name in scene]
    if attrs.get("has_quality_band"):
        contents.append("cloud and quality flags")
    bands = ", ".join(contents)
    rows = {
        "Scene": attrs["scene_id"] + (" (simulated)" if attrs.get("simulated") else ""),
        "Sensor": f"{attrs['spacecraft']} {attrs['sensor']}",
        "Level": attrs["level"],
        "Date": f"{overpass_time(scene):%Y-%m-%d %H:%M} UTC",
        "Sun": f"{attrs['sun_elevation']:.1f}° high, azimuth {attrs['sun_azimuth']:.1f}°",
        "Centre": f"{abs(latitude):.3f}° {'NS'[latitude < 0]}, "
        f"{abs(longitude):.3f}° {'EW'[longitude < 0]}",
        "Size": f"{width} × {height} pixels, "
        f"{width * across / 1000:.1f} × {height * down / 1000:.1f} km",
        "Pixel size": " × ".join(dict.fromkeys(f"{side:.4g}" for side in (across, down))) + " m",
        "CRS": crs.name + (f" (EPSG:{code})" if code else ""),
        "Bands": bands[:1].upper() + bands[1:],
        "Land cover": scene["landcover"].attrs.get("comment", "") if "landcover" in scene else "",
        "Notes": " ".join(attrs.get("notes", "").splitlines()),
    }
    return {label: value for label, value in rows.items() if value}
