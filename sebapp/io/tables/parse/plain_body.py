"""The body of a table that has nothing odd in it, which pandas can read at once."""

import io
from collections.abc import Collection, Sequence
from operator import methodcaller

import pandas as pd

from sebapp.io.tables.parse.table import Table

_MISSING = ["", "NA", "NaN", "NAN", "nan", "N/A", "null", "-", "---"]


def _from_line(text: str, number: int) -> str:
    start = 0
    for _ in range(number - 1):
        start = text.index("\n", start) + 1
    end = len(text)
    while text.endswith("\n", start, end):
        end -= 1
    return text[start:end]


def plain_cells(
    table: Table, columns: Sequence[str], numeric: Collection[str], mark: str | None
) -> pd.DataFrame | None:
    """As `Table.cells`; but those of the `numeric` columns that hold only numbers come as numbers.

    `mark` is the decimal mark, if it is known. None if any line needs a closer look: a comment,
    another header, or one with more or fewer cells than the rest.
    """
    separator, first = table.separator, table.sample.index[0]
    if not table.text or separator in (None, " ", mark):
        return None
    body = _from_line(table.text, first)
    if "#" in body or any(names[0] in body for names in table.header):
        return None
    content, between = body.encode("utf-8", "replace"), str(separator).encode()
    separators = list(map(methodcaller("count", between), io.BytesIO(content)))
    if len(set(separators)) > 1:
        return None
    width, names = len(table.columns), list(dict.fromkeys(columns))
    count = len(next(row for number, row in table.rows() if number == first))
    places = {table.columns.index(name): name for name in names}
    if count < width:
        return None
    as_text = [at for at, name in places.items() if not mark or name not in numeric]
    try:
        found = pd.read_csv(
            io.BytesIO(content), sep=separator, header=None,
            usecols=[*places, *range(width, count)],
            dtype=dict.fromkeys(as_text, object), decimal=mark or ".",
            keep_default_na=False, skipinitialspace=True, skip_blank_lines=False, low_memory=False,
            na_values={at: _MISSING for at in range(count) if at not in as_text},
        )  # fmt: skip
    except ValueError:
        return None
    if len(found) != len(separators) or found.loc[:, width:].notna().any(axis=None):
        return None
    found.index += first
    cells = {name: found[at] for at, name in places.items()}
    for name, column in cells.items():
        if column.dtype.kind not in "fi":
            texts = (
                column
                if table.columns.index(name) in as_text
                else column.astype(object).fillna("").map(str)
            )
            cells[name] = pd.Series(
                list(map(str.strip, texts.to_numpy())), found.index, dtype=object
            )
    return pd.DataFrame(cells, copy=False)
