"""From a path to a scene."""

from __future__ import annotations

import datetime
import json
import os
from collections.abc import Sequence

import xarray as xr

from sebapp import credits
from sebapp.errors import SebappError
from sebapp.io.files.paths import PathLike, local_path
from sebapp.io.landcover import reading
from sebapp.io.landsat import earth_engine, levels, plausibility, unread_files, usgs
from sebapp.io.landsat.band_sets import Image
from sebapp.io.landsat.cropping import Area, crop_scene
from sebapp.io.landsat.fetched_files import Companions, companions_of
from sebapp.io.landsat.find_products import find_product_files
from sebapp.io.landsat.options import with_options
from sebapp.io.rasters import terrain_onto
from sebapp.remarks import Remark, note
from sebapp.scene import remarks_on, with_remarks

# The ids of the remarks that no longer hold once another DEM or land cover is added.
_ON_DEM = {"dem_partial"}
_ON_LANDCOVER = {
    "landcover_year",
    "landcover_guessed",
    "landcover_unknown_classes",
    "landcover_partial",
    "landcover_dated",
}


def open_scene(
    path: PathLike | Sequence[PathLike],
    bounds: Area | None = None,
    dem: PathLike | None = None,
    *,
    date: str | datetime.date | None = None,
    sensor: str | int | None = None,
    landcover: PathLike | None = None,
    legend: reading.Legend | None = None,
) -> xr.Dataset:
    """Open a Landsat 4, 5, 7, 8 or 9 product as a lazily read scene (see `sebapp.scene`).

    Args:
        path: A product's folder, archive, MTL or any one band; a list of two, for Level-1 and
            Level-2 of one acquisition; or Earth Engine's GeoTIFF, or its file for each band.
            What `fetch` wrote opens with its own DEM, land cover and weather.
        bounds: West, south, east and north, in the scene's CRS or in degrees, or a polygon file.
        dem: A GeoTIFF of elevations in metres, in any CRS and resolution.
        date: Where there is no MTL, the UTC date or time of the overpass, as "2020-09-05".
        sensor: Where there is no MTL, the satellite, as "Landsat 8"; with the level if that is
            asked for, as "Landsat 8 Level-2".
        landcover: A GeoTIFF of land-cover classes, in any CRS and resolution.
        legend: What its codes mean: "worldcover", "mapbiomas", a file of class names, or names
            by code. Those two maps are recognised without it.
    """
    if legend is not None and landcover is None:
        raise SebappError("A legend was given, and no land cover. Give its GeoTIFF too.")
    paths = [local_path(each) for each in _as_paths(path)]
    found = find_product_files(paths)
    if isinstance(found, Image):
        product = earth_engine.read_image(found, date, sensor)
        given = {"date": date, "sensor": sensor}
    else:
        level = levels.split_level(sensor)[1]
        product = usgs.read_product(found, level)
        given = {"sensor": level and sensor}
    product.remarks += plausibility.check_values(product)
    options = {name: str(value) for name, value in given.items() if value}
    source = str(paths[0]) if len(paths) == 1 else json.dumps([str(each) for each in paths])
    scene = with_options(product.scene().assign_attrs(source=source), **options)
    own = {"dem": dem, "landcover": landcover}
    band = next(iter(product.sources.values())).raster.file
    scene = _with_companions(scene, companions_of(band, {n for n in own if own[n] is not None}))
    if bounds is not None:
        scene = crop_scene(scene, bounds)
    if dem is not None:
        scene = add_dem(scene, dem)
    return scene if landcover is None else add_landcover(scene, landcover, legend)


def _with_companions(scene: xr.Dataset, found: Companions) -> xr.Dataset:
    """Add the fetched files, but not to `open_options`: saved settings survive a moved folder."""
    options, paths = scene.attrs["open_options"], found.paths
    if "bounds" in paths:
        scene = crop_scene(scene, paths["bounds"])
    if "dem" in paths:
        scene = add_dem(scene, paths["dem"])
    if "landcover" in paths:
        scene = add_landcover(scene, paths["landcover"], "worldcover")
    if "weather" in paths:
        scene = scene.assign_attrs(weather_file=str(paths["weather"]))
    scene = with_remarks(scene, [*remarks_on(scene), *found.remarks])
    return scene.assign_attrs(open_options=options)


def add_dem(scene: xr.Dataset, path: PathLike) -> xr.Dataset:
    """The scene with `elevation`, `slope` and `aspect` from a GeoTIFF; NaN where it has none."""
    variables, covered = terrain_onto(scene, path)
    scene = unread_files.mark_as_read(scene, local_path(path).name)
    remarks = _remarks_except(scene, _ON_DEM, credits.COPERNICUS_DEM)
    if covered < 0.95:
        wording = "The DEM covers only about {share:.0%} of the area that it was added to."
        remarks.append(note("dem_partial", wording, share=max(covered, 0.01)))
    scene = with_remarks(scene.assign(variables), remarks)
    return with_options(scene, dem=str(local_path(path)))


def add_landcover(
    scene: xr.Dataset, path: PathLike, legend: reading.Legend | None = None
) -> xr.Dataset:
    """The scene with `landcover` from a GeoTIFF of classes; `legend` is as in `open_scene`."""
    plain = None if legend is None else reading.plain_legend(legend)
    variable, remarks = reading.landcover_onto(scene, path, plain)
    scene = unread_files.mark_as_read(scene, local_path(path).name)
    kept = _remarks_except(scene, _ON_LANDCOVER, credits.WORLDCOVER)
    scene = with_remarks(scene.assign(landcover=variable), [*kept, *remarks])
    return with_options(scene, landcover=str(local_path(path)), legend=plain)


def _remarks_except(scene: xr.Dataset, ids: set[str], notice: str) -> list[Remark]:
    """The scene's remarks, without those of these ids and without the credit `notice`."""
    others = (remark for remark in remarks_on(scene) if remark.id not in ids)
    return [r for r in others if not (r.id == "credit" and r.arguments["credit"] == notice)]


def _as_paths(path: PathLike | Sequence[PathLike]) -> Sequence[PathLike]:
    if isinstance(path, str) and path.startswith('["'):  # the `source` of a scene of two paths
        try:
            return json.loads(path)
        except ValueError:
            return [path]
    if isinstance(path, str | os.PathLike):
        return [path]
    if not isinstance(path, list | tuple) or not path:
        raise SebappError(f"{path!r} is not a path. Give a Landsat product's folder or archive.")
    return path
