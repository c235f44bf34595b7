"""The names of a land-cover raster's classes: MapBiomas's, a QGIS style's or a table's."""

import re
from collections.abc import Collection, Iterable
from pathlib import Path
from xml.etree import ElementTree

from sebapp.errors import SebappError
from sebapp.io.limits import size_in_words
from sebapp.io.paths import PathLike, local_path
from sebapp.io.tables import decode

MAX_LEGEND_BYTES = 5_000_000

# The legend of MapBiomas Brazil (mapbiomas.org), collections 6 to 9.
_MAPBIOMAS = {
    0: ("Not observed", "#ffffff"),
    1: ("Forest", "#1f8d49"),
    3: ("Forest formation", "#1f8d49"),
    4: ("Savanna formation", "#7dc975"),
    5: ("Mangrove", "#04381d"),
    6: ("Floodable forest", "#007785"),
    9: ("Forest plantation", "#7a5900"),
    10: ("Non-forest natural formation", "#d6bc74"),
    11: ("Wetland", "#468991"),
    12: ("Grassland", "#d6bc74"),
    13: ("Other non-forest formations", "#d89f5c"),
    14: ("Farming", "#ffefc3"),
    15: ("Pasture", "#edde8e"),
    18: ("Agriculture", "#e974ed"),
    19: ("Temporary crop", "#c27ba0"),
    20: ("Sugar cane", "#db7093"),
    21: ("Mosaic of uses", "#ffefc3"),
    22: ("Non-vegetated area", "#d4271e"),
    23: ("Beach, dune and sand", "#ffa07a"),
    24: ("Urban area", "#d4271e"),
    25: ("Other non-vegetated areas", "#db4d4f"),
    26: ("Water", "#2532e4"),
    27: ("Not observed", "#ffffff"),
    29: ("Rocky outcrop", "#ffaa5f"),
    30: ("Mining", "#9c0027"),
    31: ("Aquaculture", "#091077"),
    32: ("Salt flat", "#fc8114"),
    33: ("River, lake and ocean", "#2532e4"),
    35: ("Palm oil", "#9065d0"),
    36: ("Perennial crop", "#d082de"),
    39: ("Soybean", "#f5b3c8"),
    40: ("Rice", "#c71585"),
    41: ("Other temporary crops", "#f54ca9"),
    46: ("Coffee", "#d68fe2"),
    47: ("Citrus", "#9932cc"),
    48: ("Other perennial crops", "#e6ccff"),
    49: ("Wooded sandbank vegetation", "#02d659"),
    50: ("Herbaceous sandbank vegetation", "#ad5100"),
    62: ("Cotton", "#ff69b4"),
    69: ("Coral reef", "#0fffe3"),
}
_GROUPS = {1, 10, 14, 18, 22, 26}  # they head the legend, and are on no map
MAPBIOMAS = {code: name for code, (name, _) in _MAPBIOMAS.items()}
MAPBIOMAS_COLOURS = {code: colour for code, (_, colour) in _MAPBIOMAS.items()}

_CODE = re.compile(r"-?\d{1,7}(?=([.,]0{1,2})?$)")
_COLOUR = re.compile(r"#?[0-9a-fA-F]{6}|#[0-9a-fA-F]{3}|#[0-9a-fA-F]{8}")
_CODE_HEADING = re.compile(r"\b(id|aid|value|valor|code|codigo|pixel|dn)\b")
_NAME_HEADING = re.compile(r"name|nome|nombre|label|descri|legend")


def looks_like_mapbiomas(codes: Collection[int]) -> bool:
    """Whether these are a MapBiomas map's codes, and not a count from 1 that happens to fit."""
    mapped = MAPBIOMAS.keys() - _GROUPS
    return len(codes) >= 3 and max(codes) > 10 and mapped.issuperset(codes)


def read_legend(path: PathLike) -> dict[int, str]:
    """Names by code, from a QGIS style (.qml), or from a CSV or xlsx table of the two."""
    file = local_path(path)
    is_workbook = decode.first_bytes(file).startswith(b"PK") and decode.is_workbook(file)
    if file.stat().st_size > MAX_LEGEND_BYTES:
        raise SebappError(
            f"{file.name} is over the limit of {size_in_words(MAX_LEGEND_BYTES)} for a legend. "
            "Give a table with one row a class."
        )
    if is_workbook:
        tables = [_entries(rows) for rows in decode.workbook_sheets(file).values()]
    elif (text := decode.read_text(file)).lstrip().startswith("<"):
        tables = [_palette(file, text)]
    else:
        text = re.sub(r"(?m)^(?=#\w)", " ", text)  # a row that opens with a colour is no comment
        tables = [_entries(decode.text_rows(file.name, text, mark)) for mark in "\t;|,"]
    legend: dict[int, str] = {}
    for code, name in max(tables, key=len, default=[]):
        if legend.setdefault(code, name) != name:
            raise SebappError(
                f"{file.name} names class {code} both {legend[code]!r} and {name!r}. Keep one."
            )
    if not legend:
        raise SebappError(
            f"{file.name} holds no legend. Give a QGIS style of a paletted raster, or a table with "
            "a column of whole-number codes and one of names."
        )
    return legend


def _palette(file: Path, text: str) -> list[tuple[int, str]]:
    try:
        items = [item.attrib for item in ElementTree.fromstring(text.strip()).iter()]
    except ElementTree.ParseError:
        raise SebappError(f"{file.name} is cut short or damaged. Save the style again.") from None
    return [
        (int(code[0]), re.sub(rf"^{code[0]} - ", "", item["label"]).strip())
        for item in items
        if item.get("label") and (code := _CODE.match(item.get("value", "")))
    ]


def _is_name(cell: str) -> bool:
    return any(c.isalpha() for c in cell) and not _COLOUR.fullmatch(cell)


def _is_comment(row: list[str]) -> bool:
    return row[0].startswith("#") and not _COLOUR.fullmatch(row[0])


def _entries(rows: Iterable[decode.Row]) -> list[tuple[int, str]]:
    """Codes and names from the likeliest two columns: by their headings, or else the first."""
    filled = [[" ".join(cell.split()) for cell in row] for _, row in rows]
    filled = [row for row in filled if sum(map(bool, row)) > 1 and not _is_comment(row)]
    body = [row for row in filled if any(map(_CODE.match, row))]
    if not body:
        return []
    above = filled[: filled.index(body[0])]
    headings = dict(enumerate(decode.fold(c).replace("_", " ") for c in (above or [[]])[-1]))
    columns = range(min(map(len, body)))
    codes = [c for c in columns if all(_CODE.match(row[c]) for row in body)]
    names = [c for c in columns if sum(_is_name(row[c]) for row in body) > len(body) / 2]
    if not codes or not names:
        return []
    code = max(codes, key=lambda c: bool(_CODE_HEADING.search(headings.get(c, ""))))
    name = max(names, key=lambda c: bool(_NAME_HEADING.search(headings.get(c, ""))))
    return [(int(float(row[code].replace(",", "."))), row[name]) for row in body if row[name]]
