"""Metadata files of every generation, as text, XML or JSON, reduced to one flat table."""

import json
import re
from collections.abc import Iterator
from xml.etree import ElementTree

from sebapp.errors import SebappError
from sebapp.io.files.text import marked_encoding

# Level-2 files repeat Level-1 keys with other values; its own scales never vary.
_SKIPPED_GROUP = "LEVEL2_SURFACE_REFLECTANCE_PARAMETERS"

_BEFORE_2012 = (
    (r"ACQUISITION_DATE", "DATE_ACQUIRED"),
    (r"SCENE_CENTER_SCAN_TIME", "SCENE_CENTER_TIME"),
    (r"STARTING_ROW", "WRS_ROW"),
    (r"ZONE_NUMBER", "UTM_ZONE"),
    (r"GRID_CELL_SIZE_REF", "GRID_CELL_SIZE_REFLECTIVE"),
    (r"GRID_CELL_SIZE_THM", "GRID_CELL_SIZE_THERMAL"),
    (r"PRODUCT_(..)_CORNER_(LAT|LON)", r"CORNER_\1_\2_PRODUCT"),
    (r"LMAX_BAND(\d+)", r"RADIANCE_MAXIMUM_BAND_\1"),
    (r"LMIN_BAND(\d+)", r"RADIANCE_MINIMUM_BAND_\1"),
    (r"QCAL(MAX|MIN)_BAND(\d+)", r"QUANTIZE_CAL_\1_BAND_\2"),
    (r"BAND(\d+)_FILE_NAME", r"FILE_NAME_BAND_\1"),
    (r"(.*_BAND_6)([12])", r"\1_VCID_\2"),
)
_RENAMES = [(re.compile(pattern), new) for pattern, new in _BEFORE_2012]

_ESPA_CORNERS = {
    "UL": ("north", "west"),
    "UR": ("north", "east"),
    "LL": ("south", "west"),
    "LR": ("south", "east"),
}

_Entry = tuple[str, str, str]  # group, key, value


def parse_fields(content: bytes, name: str) -> dict[str, str]:
    """Values by today's MTL keys. Where a key is repeated, the first is the product's own."""
    text = content.decode(marked_encoding(content) or "utf-8", "replace").replace("\0", "").strip()
    if not text:
        raise SebappError(f"{name} is empty. Download it again.")
    read = {"<": _xml, "{": _json}.get(text[0], _odl)
    try:
        entries = list(read(text))
    except (ValueError, ElementTree.ParseError, RecursionError):
        raise SebappError(f"{name} is cut short or damaged. Download it again.") from None
    fields: dict[str, str] = {}
    for group, key, value in entries:
        if group.upper() != _SKIPPED_GROUP:
            fields.setdefault(_modern(key.upper()), value.strip())
    return fields


def _modern(key: str) -> str:
    for pattern, new in _RENAMES:
        if found := pattern.fullmatch(key):
            key = found.expand(new)
    return key


def _odl(text: str) -> Iterator[_Entry]:
    groups: list[str] = []
    for line in text.splitlines():
        key, equals, value = (part.strip() for part in line.partition("="))
        if key.upper() == "GROUP":
            groups.append(value)
        elif key.upper() == "END_GROUP":
            del groups[-1:]
        elif equals:
            yield groups[-1] if groups else "", key, value.strip('"')
    if groups:
        raise ValueError("a group is never closed")


def _json(text: str) -> Iterator[_Entry]:
    def descend(group: str, node: dict[str, object]) -> Iterator[_Entry]:
        # Some catalogues sort the groups, which puts the Level-1 record before the product's own.
        for key, value in sorted(node.items(), key=lambda item: item[0].startswith("LEVEL")):
            if isinstance(value, dict):
                yield from descend(key, value)
            else:
                yield group, key, str(value)

    return descend("", json.loads(text))


def _xml(text: str) -> Iterator[_Entry]:
    if "<!ENTITY" in text:
        raise ValueError("Landsat metadata declares no entities")
    root = ElementTree.fromstring(text)
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    if root.tag == "espa_metadata":
        yield from (("", key, value) for key, value in _espa(root) if value)
    else:
        yield from ((g.tag, item.tag, item.text or "") for g in root.iter() for item in g)


def _espa(root: ElementTree.Element) -> Iterator[tuple[str, str | None]]:
    """MTL keys and values from an ESPA order's own XML, since the order may lack the MTL."""

    def attribute(parent: ElementTree.Element, path: str, name: str) -> str | None:
        element = parent.find(path)
        return None if element is None else element.get(name)

    for key, tag in (
        ("SPACECRAFT_ID", "satellite"),
        ("SENSOR_ID", "instrument"),
        ("DATE_ACQUIRED", "acquisition_date"),
        ("SCENE_CENTER_TIME", "scene_center_time"),
        ("EARTH_SUN_DISTANCE", "earth_sun_distance"),
        ("LANDSAT_SCENE_ID", "scene_id"),
        ("LANDSAT_PRODUCT_ID", "product_id"),
    ):
        yield key, root.findtext(f"global_metadata/{tag}")
    yield "WRS_PATH", attribute(root, ".//wrs", "path")
    yield "WRS_ROW", attribute(root, ".//wrs", "row")
    yield "SUN_AZIMUTH", attribute(root, ".//solar_angles", "azimuth")
    for corner, sides in _ESPA_CORNERS.items():
        for axis, side in zip(("LAT", "LON"), sides, strict=True):
            yield (
                f"CORNER_{corner}_{axis}_PRODUCT",
                root.findtext(f".//bounding_coordinates/{side}"),
            )
    if zenith := attribute(root, ".//solar_angles", "zenith"):
        yield "SUN_ELEVATION", str(90 - float(zenith))
    for band in root.iter("band"):
        yield f"ESPA_SCALE_{band.get('name')}", band.get("scale_factor")
        yield f"ESPA_OFFSET_{band.get('name')}", band.get("add_offset")
        if found := re.fullmatch(r"b(?:and)?(\d+)", band.get("name", "")):
            for quantity in ("radiance", "reflectance"):
                yield f"{quantity}_MULT_BAND_{found[1]}", attribute(band, quantity, "gain")
                yield f"{quantity}_ADD_BAND_{found[1]}", attribute(band, quantity, "bias")
