"""Polygons from GeoJSON, KML or KMZ, a GeoPackage, or a shapefile that is zipped or not."""

from __future__ import annotations

import json
import math
from pathlib import Path
from typing import Any

import numpy as np
import pyproj
import shapely
import shapely.geometry

from sebapp.errors import SebappError
from sebapp.io.files import limits
from sebapp.io.files.archives import StoredFile, unpack
from sebapp.io.files.paths import SHAPEFILE_SUFFIXES, PathLike, local_path, shapefile_parts, walk
from sebapp.io.vectors.kml import read_placemarks

Feature = tuple[dict[str, Any], Any]
"""Attributes and a shapely geometry."""

_FORMATS = "Save the polygons as GeoJSON, KML, a GeoPackage or a shapefile."
_SHAPEFILE_MAGIC = (9994).to_bytes(4, "big")


def read_polygons(path: PathLike, crs: Any) -> list[Feature]:
    """The file's polygons in `crs`, made valid. Points, lines and empty rows are left out."""
    file = StoredFile.at(local_path(path))
    _check_size(file.name, file.size)
    features, stated = _read(file)
    areas = [(attributes, _areal(shape)) for attributes, shape in features if shape is not None]
    areas = [(attributes, shape) for attributes, shape in areas if not shape.is_empty]
    if not areas:
        raise SebappError(f"{file} holds no polygons. Draw areas, not points or lines.")
    shapes = [shape for _, shape in areas]
    if not stated and (np.abs(shapely.total_bounds(shapes)) > (360, 90, 360, 90)).any():
        raise SebappError(
            f"{file} names no coordinate system and is not in degrees. Save it again with its "
            "coordinate system (for a shapefile, keep the .prj file with it)."
        )
    try:
        move = pyproj.Transformer.from_crs(stated or "EPSG:4326", crs, always_xy=True).transform
    except pyproj.exceptions.ProjError:
        raise SebappError(
            f"{file} is in an unknown coordinate system. Save it in WGS 84 (EPSG:4326)."
        ) from None
    moved = shapely.transform(shapes, lambda points: np.column_stack(move(*points.T)))
    if not np.isfinite(shapely.get_coordinates(moved)).all():
        raise SebappError(
            f"{file} has coordinates that are far from the scene, or not in the system that it "
            "names. Check its coordinate system, and that longitude comes before latitude."
        )
    return [(row, _areal(shape)) for (row, _), shape in zip(areas, moved, strict=True)]


def _check_size(name: str, size: int) -> None:
    if size > limits.MAX_POLYGON_BYTES:
        raise SebappError(
            f"{name} is over the limit of {limits.size_in_words(limits.MAX_POLYGON_BYTES)} for "
            "polygons. Keep only those near the scene."
        )


def _read(file: StoredFile) -> tuple[list[Feature], str | None]:
    """A file's features and its CRS, if stated.

    The format is told by content, so that GDAL never picks one that refers to other files.
    """
    head = file.head(72)
    if head.startswith(b"SQLite format 3\0") and head[68:70] == b"GP":
        return _layer(file.path, file.name)
    if head.startswith(b"PK"):
        return _zipped(file)
    if file.path.suffix.lower() in SHAPEFILE_SUFFIXES:
        return _layer(_whole_shapefile(file), file.name)
    opening = head.lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n")[:1]
    if opening == b"{":
        return _geojson(file)
    if opening == b"<":
        return read_placemarks(file.head(file.size), file.name), None
    cause = "is not a polygon file that can be read" if head else "is empty"
    raise SebappError(f"{file} {cause}. {_FORMATS}")


def _geojson(file: StoredFile) -> tuple[list[Feature], str | None]:
    content = file.head(file.size)
    try:
        try:
            document = json.loads(content)
        except UnicodeDecodeError:
            document = json.loads(content.decode("latin-1"))
        rows = document.get("features", [document])
        features = []
        for row in rows:
            geometry = row.get("geometry") if row["type"] == "Feature" else row
            shape = shapely.geometry.shape(geometry) if geometry else None
            if shape is not None and not np.isfinite(shapely.get_coordinates(shape)).all():
                raise ValueError("a coordinate is not a number")
            features.append((dict(row.get("properties") or {}), shape))
        return features, str(document["crs"]["properties"]["name"]) if document.get("crs") else None
    except (
        ValueError,
        LookupError,
        TypeError,
        AttributeError,
        RecursionError,
        shapely.errors.ShapelyError,
    ):
        raise SebappError(f"{file} is cut short, or is not GeoJSON. {_FORMATS}") from None


def _zipped(file: StoredFile) -> tuple[list[Feature], str | None]:
    """A shapefile, or a KMZ, whose main document may leave the placemarks to others in it."""
    members = [StoredFile.at(p, file.name) for p in walk(unpack(file.path)) if p.is_file()]
    shapefiles, documents = (
        [member for member in members if member.path.suffix.lower() == suffix]
        for suffix in (".shp", ".kml")
    )
    if documents and not shapefiles:
        _check_size(file.name, sum(each.size for each in documents))
        return [m for d in documents for m in read_placemarks(d.head(d.size), str(d))], None
    if len(shapefiles) != 1:
        raise SebappError(
            f"{file} holds {len(shapefiles)} shapefiles. Zip one .shp with its .shx, .dbf and .prj."
        )
    return _layer(_whole_shapefile(shapefiles[0]), file.name)


def _whole_shapefile(file: StoredFile) -> Path:
    """The .shp that any of a shapefile's files belongs to."""
    parts = {path.suffix.lower(): path for path in shapefile_parts(file.path)}
    if lacking := [suffix for suffix in (".shp", ".shx") if suffix not in parts]:
        raise SebappError(
            f"{file} is one part of a shapefile, and has no {' or '.join(lacking)} beside it. Keep "
            "the .shp, .shx, .dbf and .prj together; to upload them, choose all at once."
        )
    shapes = StoredFile.at(parts[".shp"], file.archive)
    _check_size(str(shapes), shapes.size)
    if ".dbf" in parts:
        _check_size(parts[".dbf"].name, StoredFile.at(parts[".dbf"]).size)
    head = shapes.head(28)
    # GDAL reads the rows that a cut file lacks as rows without a shape.
    if head[:4] != _SHAPEFILE_MAGIC or 2 * int.from_bytes(head[24:], "big") > shapes.size:
        raise SebappError(f"{shapes} is cut short or damaged. {_FORMATS}")
    return shapes.path


def _layer(path: Path, name: str) -> tuple[list[Feature], str | None]:
    import pyogrio

    try:
        kinds = dict(pyogrio.list_layers(path).tolist())
        layers = [n for n, kind in kinds.items() if "Polygon" in str(kind) or kind == "Unknown"]
        if len(layers) > 1:
            raise SebappError(
                f"{name} holds several polygon layers: {', '.join(layers)}. "
                "Save the one that you need as a file of its own."
            )
        if not layers:
            return [], None
        about, _, shapes, columns = pyogrio.raw.read(path, layers[0], datetime_as_string=True)
        geometries = shapely.from_wkb(shapes)
    except (RuntimeError, ValueError, shapely.errors.ShapelyError):
        raise SebappError(
            f"{name} is damaged or incomplete. {_FORMATS} A shapefile needs its .shx and .dbf."
        ) from None
    table = {field: column.tolist() for field, column in zip(about["fields"], columns, strict=True)}
    features = [
        ({field: _or_none(column[row]) for field, column in table.items()}, shape)
        for row, shape in enumerate(geometries)
    ]
    return features, about["crs"]


def _or_none(value: Any) -> Any:
    return None if isinstance(value, float) and math.isnan(value) else value


def _areal(shape: Any) -> Any:
    """The polygons of a shape, made valid and two-dimensional; empty if it has none."""
    shape = shapely.make_valid(shapely.force_2d(shape))
    if shape.geom_type == "GeometryCollection":
        return shapely.union_all([_areal(part) for part in shape.geoms])
    return shape if shape.geom_type.endswith("Polygon") else shapely.Polygon()
