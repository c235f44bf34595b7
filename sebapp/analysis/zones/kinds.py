"""The kinds of zone: polygons, land-cover classes and SUREAL classes, and their pixels."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, Protocol

import numpy as np
import shapely
import xarray as xr

from sebapp.analysis.zones.fields import distinct, read_fields
from sebapp.engine.window import Grid, Window
from sebapp.errors import SebappError
from sebapp.io.files.paths import PathLike, local_path
from sebapp.io.landcover import legends, maps, recognising
from sebapp.io.landcover.reading import MAX_CLASSES
from sebapp.io.rasters import open_raster, read_onto
from sebapp.io.tables.parse.decode import first_bytes
from sebapp.models import safer
from sebapp.models.run import Run
from sebapp.physics.constants import Array
from sebapp.remarks import Remark, note, warning
from sebapp.scene import Flag

SUREAL = "sureal"
ZonesLike = PathLike | Mapping[str, Any]
"""A polygon file, a land-cover GeoTIFF, "sureal", or shapely polygons by name."""
LegendLike = PathLike | Mapping[int, str] | None
"""Names by code, their file, "worldcover", "mapbiomas" or "none"; None recognises those maps."""
Members = Iterator[tuple[Any, Array]]
"""Each zone's key, and its pixels' places in the flattened block."""


class Zones(Protocol):
    remarks: list[Remark]

    def members(self, block: Window) -> Members:
        """The zones that have pixels in a block."""

    def names(self, found: Iterable[Any]) -> dict[Any, str]:
        """The name of each zone to list, by key. `found` is the keys that `members` gave."""


class Polygons:
    """Polygons as zones. A pixel belongs to every polygon that holds its centre."""

    def __init__(self, shapes: Mapping[str, Any], grid: Grid) -> None:
        if not shapes:
            raise SebappError("There are no zones. Give at least one polygon.")
        for name, shape in shapes.items():
            if not isinstance(shape, shapely.Geometry) or shapely.get_dimensions(shape) != 2:
                raise SebappError(
                    f"Zone {name!r} is not a polygon. Give shapely polygons in the scene's CRS."
                )
        self.shapes, self.grid = {str(name): shape for name, shape in shapes.items()}, grid
        self.remarks: list[Remark] = []
        self._names = list(self.shapes)
        self._tree = shapely.STRtree(list(self.shapes.values()))
        if not self._tree.query(shapely.box(*grid.bounds), "intersects").size:
            raise SebappError(
                "None of the polygons touches the scene. Check that they are of the same area, "
                "and in the right coordinate system."
            )

    def members(self, block: Window) -> Members:
        x, y = self.grid.coordinates(block)
        for index in self._tree.query(shapely.box(*self.grid.bounds_of(block))):
            shape = self._tree.geometries[index]
            west, south, east, north = shape.bounds
            rows = np.flatnonzero((y >= south) & (y <= north))[:, None]
            columns = np.flatnonzero((x >= west) & (x <= east))
            # Off the exact centre, so that a pixel on a shared border goes to one side only.
            inside = shapely.contains_xy(shape, x[columns] + 1e-4, y[rows] + 2e-4)
            if inside.any():
                yield self._names[index], (rows * x.size + columns)[inside]

    def names(self, found: Iterable[Any]) -> dict[Any, str]:
        scene, counted = shapely.box(*self.grid.bounds), set(found)
        self.remarks = []
        if off := [name for name in self.shapes if name not in counted]:
            wording = "Off the scene, or too small to hold a pixel's centre: {zones}."
            self.remarks.append(warning("zones_off_scene", wording, zones=listed(off)))
        if cut := [n for n, s in self.shapes.items() if n in counted and not scene.covers(s)]:
            wording = "Partly off the scene, and counted only where on it: {zones}."
            self.remarks.append(warning("zones_cut", wording, zones=listed(cut)))
        return {name: name for name in self.shapes}


class Listed(str):
    """The first few of many names. `shown` and `more` are for wording it in another language."""

    shown: str
    more: int


def listed(names: list[str]) -> Listed:
    shown, more = ", ".join(names[:5]), max(len(names) - 5, 0)
    words = Listed(f"{shown} and {more} more" if more else shown)
    words.shown, words.more = shown, more
    return words


def _pixels_by_class(codes: Array) -> Members:
    flat = codes.ravel()
    known = np.flatnonzero(np.isfinite(flat))
    order = known[np.argsort(flat[known], kind="stable")]
    values, starts = np.unique(flat[order], return_index=True)
    return zip(values.tolist(), np.split(order, starts[1:]), strict=False)


class LandCoverZones:
    """Land-cover classes as zones. Each pixel takes the class under its centre."""

    def __init__(self, path: PathLike, scene: xr.Dataset, legend: LegendLike) -> None:
        self.remarks: list[Remark] = []
        self._raster = open_raster(path)
        self._file = self._raster.file.name
        self._codes = read_onto(scene, path, "nearest").variable
        self._flags = scene.variables["flags"]
        self._seen: Counter[Any] = Counter()
        if known := maps.known_map(legend):
            legend = known.names
        elif isinstance(legend, str) and legend.lower() == "none":
            legend = {}
        self._legend = (
            legend if legend is None or isinstance(legend, Mapping) else legends.read_legend(legend)
        )

    def members(self, block: Window) -> Members:
        outside = self._flags[block.slices].values & np.uint8(Flag.OUTSIDE) != 0
        for code, places in _pixels_by_class(
            np.where(outside, np.nan, self._codes[block.slices].values)
        ):
            self._seen[code] += len(places)
            if code != int(code) or len(self._seen) > MAX_CLASSES:
                raise SebappError(
                    f"{self._file} holds measurements, not classes. Give a raster of whole-number "
                    f"codes, with at most {MAX_CLASSES} different ones."
                )
            yield int(code), places

    def names(self, found: Iterable[Any]) -> dict[Any, str]:
        codes, legend = sorted(found), self._legend
        if legend is None and (known := self._recognised()):
            legend = known.names
            wording = "Classes are named as in {map}. If that is wrong, give a legend."
            self.remarks = [note("legend_recognised", wording, map=known.title)]
        names = distinct([(legend or {}).get(code, f"Class {code}") for code in codes])
        return dict(zip(codes, names, strict=True))

    def _recognised(self) -> maps.KnownMap | None:
        """The known map that this file is, by its labels; MapBiomas also by its codes alone.

        WorldCover's codes (10, 20, 30...) could as well be a user's own zones.
        """
        counts = {int(code): count for code, count in self._seen.items()}
        if labelled := recognising.by_labels(self._raster, counts):
            return labelled
        fitting = recognising.by_codes(counts, self._raster.grid)
        return fitting if fitting is maps.MAPBIOMAS else None


class Sureal:
    """SUREAL's classes as zones. Only clear pixels have a class."""

    def __init__(self, run: Run) -> None:
        wording = "SUREAL classifies clear pixels only, so its areas leave out the rest."
        self.remarks = [note("sureal_clear_only", wording)]
        self._run = run

    def members(self, block: Window) -> Members:
        classes = self._run.replace().values("sureal_class", block)
        return ((int(code), places) for code, places in _pixels_by_class(classes))

    def names(self, found: Iterable[Any]) -> dict[Any, str]:
        return {code: label for code, (label, _) in safer.CLASSES.items()}


def is_raster(path: PathLike) -> bool:
    """Whether a file of zones is a TIFF, and so holds classes and not polygons."""
    return first_bytes(local_path(path)).startswith((b"II", b"MM"))


def open_zones(
    zones: ZonesLike, scene: xr.Dataset, legend: LegendLike = None, group_by: str | None = None
) -> Zones:
    """Polygons or land cover, on a scene's grid."""
    if not isinstance(zones, Mapping | str | os.PathLike):
        raise SebappError(
            f"zones cannot be {zones!r:.60}. Give a file of polygons or of land cover, or shapely "
            "polygons by name."
        )
    if is_sureal(zones):
        raise SebappError("SUREAL's classes change with the date. Give polygons or land cover.")
    if not isinstance(zones, Mapping) and is_raster(zones):
        if group_by is not None:
            raise SebappError("group_by is for polygons. Leave it out for a land-cover raster.")
        return LandCoverZones(zones, scene, legend)
    if legend is not None:
        raise SebappError("A legend is for a land-cover raster. Leave it out for polygons.")
    shapes = zones if isinstance(zones, Mapping) else read_fields(zones, scene.rio.crs, group_by)
    return Polygons(shapes, Grid(scene))


def is_sureal(zones: ZonesLike) -> bool:
    return isinstance(zones, str) and zones.lower() == SUREAL
