"""A file's polygons, each under a name of its own."""

import re
from collections import Counter, defaultdict
from typing import Any

import shapely

from sebapp.errors import SebappError, unknown_name
from sebapp.io.files.paths import PathLike, local_path
from sebapp.io.files.text import fold
from sebapp.io.vectors.polygons import read_polygons

_NAME_COLUMN = re.compile(r"name|nome|nombre|label|(field|plot|talhao|parcela?|lote)(.?name)?")


def distinct(names: list[str]) -> list[str]:
    """The names, with a number after each that is taken already.

    >>> distinct(["Maize", "Soy", "Maize"])
    ['Maize', 'Soy', 'Maize (2)']
    """
    taken: dict[str, None] = {}
    counts: Counter[str] = Counter()
    for name in names:
        unique = name
        while unique in taken:
            counts[name] += 1
            unique = f"{name} ({counts[name] + 1})"
        taken[unique] = None
    return list(taken)


def _text(value: Any) -> str:
    whole = isinstance(value, float) and value.is_integer()
    return "" if value is None else str(int(value) if whole else value).strip()


def read_fields(path: PathLike, crs: Any, group_by: str | None = None) -> dict[str, Any]:
    """A file's polygons by name. With `group_by`, those that share that attribute are one.

    Names come from a column such as "name" or "talhao"; else from the first column of text or ids
    whose values all differ; else they are "Polygon 1", "Polygon 2" and so on.
    """
    features = read_polygons(path, crs)
    columns = list(dict.fromkeys(column for row, _ in features for column in row))
    if group_by is not None:
        if group_by not in columns:
            name = local_path(path).name
            raise SebappError(f"{name}: {unknown_name('attribute', group_by, columns)}")
        groups = defaultdict(list)
        for row, shape in features:
            groups[_text(row.get(group_by)) or f"No {group_by}"].append(shape)
        return {name: shapely.union_all(shapes) for name, shapes in groups.items()}
    texts = {column: [_text(row.get(column)) for row, _ in features] for column in columns}
    likely = [column for column in columns if _NAME_COLUMN.fullmatch(fold(column))]
    likely += [
        column
        for column in columns
        if len(set(texts[column])) == len(features)
        and (isinstance(features[0][0].get(column), str) or fold(column).endswith("id"))
    ]
    given = texts[likely[0]] if likely else [""] * len(features)
    names = distinct([name or f"Polygon {number}" for number, name in enumerate(given, 1)])
    return {name: shape for name, (_, shape) in zip(names, features, strict=True)}
