"""Telling the user how a table was read, and what was not found in it."""

from collections.abc import Collection, Iterable
from html import escape
from typing import NamedTuple

import pandas as pd

from sebapp.io.tables.columns.values import ColumnValues, Plausibility
from sebapp.io.tables.headers.names import TIME_NAME, is_qualifier
from sebapp.io.tables.parse.table import Table
from sebapp.io.tables.quantities import QUANTITIES, Candidate, meanings, name_words, subject
from sebapp.remarks import Remark, note, texts

NOT_FOUND = "not found"
MARKS = {
    "": "at the stamp, assumed",
    "instant": "at the stamp",
    "overpass": "at the overpass",
    "start": "interval from the stamp",
    "centre": "interval round the stamp",
    "end": "interval up to the stamp",
}
_MOST_NAMED, _MOST_MUTE_WORDS = 6, 4
_SAYS_NOTHING = {"plain", "air", "actual", "in", "surface", *"taughvwsl"}


class ReadAs(NamedTuple):
    """One line of the "read as" table. A quantity that was not found has no column."""

    file: str
    column: str
    quantity: str
    unit: str
    clock: str
    why: str


def as_frame(lines: Iterable[ReadAs]) -> pd.DataFrame:
    return pd.DataFrame(list(lines), columns=list(ReadAs._fields), dtype=object)


def columns_to_show(table: pd.DataFrame) -> pd.DataFrame:
    """The "read as" table, without the column of files if there is only one."""
    return table if table.file.nunique() > 1 else table.drop(columns="file")


def as_lines(title: str, table: pd.DataFrame) -> str:
    """The "read as" table for a terminal, without any control character from the user's file."""
    lines = columns_to_show(table)
    rows = [list(map(str.capitalize, lines)), *lines.to_numpy().tolist()]
    rows = [["".join(filter(str.isprintable, cell)) or "-" for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    aligned = ("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
    return "\n  ".join([title, *aligned])


def as_html(title: str, table: pd.DataFrame, remarks: Iterable[Remark]) -> str:
    """The "read as" table and the remarks for a notebook, with the user's text escaped."""
    items = "".join(f"<li>{escape(text)}</li>" for text in dict.fromkeys(texts(remarks)))
    with pd.option_context("display.max_colwidth", None):
        lines = columns_to_show(table).to_html(index=False, escape=True, justify="left")
    return f'<div class="tex2jax_ignore"><b>{escape(title)}</b>{lines}<ul>{items}</ul></div>'


def might_hold(table: Table, used: Collection[str], quantity: str, step: float) -> list[str]:
    """The unused columns of numbers that are named like a quantity, or unnamed and fit for it."""
    alike: list[str] = []
    unnamed: list[str] = []
    for column in table.columns:
        meant = meanings(name_words(column))
        is_alike = bool(meant & subject(quantity)) and not meant & {"other", "soil"}
        is_alike |= quantity == "wind_speed" and name_words(column)[:1] in (("u",), ("v",))
        if column in used or TIME_NAME.search(column.lower()):
            continue
        is_mute = meant <= _SAYS_NOTHING and len(name_words(column)) <= _MOST_MUTE_WORDS
        if not is_alike and (len(unnamed) > _MOST_NAMED or not is_mute):
            continue
        numbers = pd.to_numeric(table.sample[column].str.replace(",", "."), errors="coerce")
        source = ColumnValues(quantity, Candidate(column), numbers.astype(float), step)
        stated = [] if is_qualifier(unit := table.unit(column)) else [unit]
        if is_alike and numbers.notna().any():
            alike.append(column)
        elif numbers.nunique() > (len(numbers) > 2) and not _counts_rows(numbers):
            fits = map(source.fit, stated or source.possible_units)
            if Plausibility.TYPICAL in fits:
                unnamed.append(column)
    return [*alike, *unnamed]


def _counts_rows(numbers: pd.Series) -> bool:
    return len(numbers) > 2 and bool((numbers.diff().dropna() == 1).all())


def missing_quantity(quantity: str, consequence: str, unused: Iterable[str]) -> Remark:
    """Says that a quantity was not found, and which `unused` columns might hold it."""
    names = list(dict.fromkeys(unused))
    listed = ", ".join(map(repr, names[:_MOST_NAMED])) + (" …" if len(names) > _MOST_NAMED else "")
    remedy = (
        "If it is in one of the unused columns ({columns}), say so with columns={quantity}:NAME."
        if names
        else "No unused column looks like it."
    )
    return note(
        "quantity_missing",
        "No {label} was found, so {consequence}. " + remedy,
        quantity=quantity,
        label=QUANTITIES[quantity].label.lower(),
        consequence=consequence,
        columns=listed,
    )
