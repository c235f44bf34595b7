"""Tables as CSV that spreadsheets open safely."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd

# A spreadsheet that splits on semicolons, tabs or line ends starts a new cell after each.
_FORMULA_START = re.compile(r"(^|[;\t\r\n])(?=[\s\"]*[=+\-@＝＋－＠])")


def to_csv(table: pd.DataFrame, *, simulated: bool) -> bytes:
    """UTF-8 with the byte-order mark that Excel needs, and a `simulated` column if so flagged.

    Data whose provider asks for it gets a `credit` column, from `table.attrs`, in the first row.
    A named index becomes the first columns; a nameless one is dropped. Text that a spreadsheet
    would run as a formula gets a leading apostrophe. Numbers are left as they are.
    """
    named = any(name is not None for name in table.index.names)
    plain = table.reset_index(drop=not named, allow_duplicates=True)
    for position, dtype in enumerate(plain.dtypes):
        if dtype.kind not in "biufcmM":
            plain.isetitem(position, plain.iloc[:, position].astype(object).map(_as_text))
    plain.columns = [_as_text(_heading(name)) for name in plain.columns]
    if simulated:
        plain.insert(len(plain.columns), "simulated", True, allow_duplicates=True)
    if credit := table.attrs.get("credit"):
        once = ["" if row else credit for row in range(len(plain))]
        plain.insert(len(plain.columns), "credit", once, allow_duplicates=True)
    return plain.to_csv(index=False, lineterminator="\r\n").encode("utf-8-sig", "replace")


def _heading(name: Any) -> Any:
    return " ".join(map(str, name)).strip() if isinstance(name, tuple) else name


def _as_text(cell: Any) -> Any:
    return _FORMULA_START.sub(r"\1'", cell) if isinstance(cell, str) else cell
