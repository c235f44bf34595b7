"""The placemarks of a KML file, as Google Earth and phones' mapping apps write them.

pyogrio does not serve here, as tried on the KML in tests/scenes/test_polygon_files.py:
- The wheels of 0.10 have only GDAL's plain KML driver, which drops all ExtendedData and fails on
  a space after a coordinate's comma.
- Those of 0.13 have LIBKML, which drops SimpleData that no Schema declares, and reads decimal
  commas as other corners without an error: a polygon's area of 15.5 came out as 7.
- Both refuse a file that an editor saved in another encoding than it declares.
"""

from __future__ import annotations

import re
from typing import Any
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

import numpy as np
import shapely

from sebapp.errors import SebappError
from sebapp.io.files.text import to_text


def read_placemarks(content: bytes, name: str) -> list[tuple[dict[str, Any], Any]]:
    """Each placemark's attributes and polygons, in degrees. No link is followed."""
    try:
        root = _parse(_text(content))
        if root.tag not in ("kml", "Document", "Folder", "Placemark"):
            raise SebappError(f"{name} is not a polygon file: it is XML, but not KML. Choose one.")
        folders = {
            mark: folder.findtext("name")
            for folder in root.iter("Folder")
            for mark in folder.findall("Placemark")
        }
        marks = [(_attributes(m, folders.get(m)), _area(m)) for m in root.iter("Placemark")]
    except (ValueError, expat.ExpatError, shapely.errors.ShapelyError):
        raise SebappError(f"{name} is cut short or damaged. Save it again as KML.") from None
    if not marks and root.find(".//NetworkLink") is not None and name.lower().endswith(".kml"):
        raise SebappError(f"{name} only links to polygons kept elsewhere. Save those as KML.")
    return marks


def _text(content: bytes) -> str:
    declared = re.match(rb"\s*<\?xml[^>]*encoding=.([\w-]+)", content)
    try:
        return to_text(content, declared[1].decode() if declared else None)
    except (UnicodeError, LookupError):  # an editor saved it otherwise than it says
        return to_text(content)


def _parse(text: str) -> Element:
    """The XML tree without namespaces, which programs differ in and some never declare."""

    def refuse(*_: object) -> None:
        raise ValueError("KML declares no entities")

    builder, parser = TreeBuilder(), expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler = lambda tag, attrs: builder.start(tag.rpartition(":")[2], attrs)
    parser.EndElementHandler = lambda tag: builder.end(tag.rpartition(":")[2])
    parser.CharacterDataHandler = builder.data
    parser.EntityDeclHandler = refuse
    parser.Parse(text.strip(), True)
    return builder.close()


def _attributes(mark: Element, folder: str | None) -> dict[str, Any]:
    found = {"name": mark.findtext("name"), "folder": folder}
    found |= {item.get("name", ""): item.findtext("value") for item in mark.iter("Data")}
    found |= {item.get("name", ""): item.text for item in mark.iter("SimpleData")}
    return {key: value.strip() for key, value in found.items() if key and value}


def _area(mark: Element) -> shapely.Geometry:
    polygons = []
    for polygon in mark.iter("Polygon"):
        outer, inner = (
            [
                ring
                for each in polygon.findall(f"{side}BoundaryIs//coordinates")
                if (ring := _ring(each))
            ]
            for side in ("outer", "inner")
        )
        polygons += [shapely.Polygon(outer[0], inner)] if outer else []
    return shapely.GeometryCollection(polygons)


def _ring(coordinates: Element) -> list[tuple[float, float]]:
    """A ring's longitudes and latitudes; empty if it has too few corners to enclose an area."""
    corners = [each.split(",") for each in re.sub(r",\s+", ",", coordinates.text or "").split()]
    # More than three numbers to a corner would be decimal commas.
    if not all(2 <= len(corner) <= 3 for corner in corners):
        raise ValueError("a corner is not longitude, latitude and height")
    ring = [(float(corner[0]), float(corner[1])) for corner in corners]
    if not np.isfinite(ring).all():
        raise ValueError("a coordinate is not a number")
    return ring if len(set(ring)) > 2 else []
