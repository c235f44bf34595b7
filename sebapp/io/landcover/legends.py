"""The names of a land-cover raster's classes: MapBiomas's, a QGIS style's or a table's."""

import re
from collections.abc import Collection, Iterable
from pathlib import Path
from xml.etree import ElementTree

from sebapp.errors import SebappError
from sebapp.io.files.limits import size_in_words
from sebapp.io.files.paths import PathLike, local_path
from sebapp.io.files.text import fold
from sebapp.io.landcover import maps
from sebapp.io.landcover.recognising import by_codes
from sebapp.io.tables.parse import decode

MAX_LEGEND_BYTES = 5_000_000

MAPBIOMAS = maps.MAPBIOMAS.names
MAPBIOMAS_COLOURS = {code: each.colour for code, each in maps.MAPBIOMAS.classes.items()}

_CODE = re.compile(r"-?\d{1,7}(?=([.,]0{1,2})?$)")
_COLOUR = re.compile(r"#?[0-9a-fA-F]{6}|#[0-9a-fA-F]{3}|#[0-9a-fA-F]{8}")
_CODE_HEADING = re.compile(r"\b(id|aid|value|valor|code|codigo|pixel|dn)\b")
_NAME_HEADING = re.compile(r"name|nome|nombre|label|descri|legend")


def looks_like_mapbiomas(codes: Collection[int]) -> bool:
    """Whether these are a MapBiomas map's codes, and not a count from 1 that happens to fit."""
    return by_codes(dict.fromkeys(codes, 1)) is maps.MAPBIOMAS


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
        (int(code[0]), re.sub(rf"^{code[0]}\s[-–—]\s", "", item["label"]).strip())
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
    headings = dict(enumerate(fold(c).replace("_", " ") for c in (above or [[]])[-1]))
    columns = range(min(map(len, body)))
    codes = [c for c in columns if all(_CODE.match(row[c]) for row in body)]
    names = [c for c in columns if sum(_is_name(row[c]) for row in body) > len(body) / 2]
    if not codes or not names:
        return []
    code = max(codes, key=lambda c: bool(_CODE_HEADING.search(headings.get(c, ""))))
    name = max(names, key=lambda c: bool(_NAME_HEADING.search(headings.get(c, ""))))
    return [(int(float(row[code].replace(",", "."))), row[name]) for row in body if row[name]]
