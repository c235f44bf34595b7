"""What the lines above a header say that each column is."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from sebapp.io.tables.headers.names import TIME_NAME, split_unit
from sebapp.io.tables.headers.units import is_unit

_ENTRY = re.compile(r"[#!*\s]*(\S+?)\s*(?:[:=;,]|\s[-–]\s|\s)\s*(\S.*)")
_BEFORE_A_UNIT = re.compile(r"(?:(?<![^\s(\[])(?:in|en|em)|,)\s+")
_LONGEST, _MOST_UNIT_WORDS = 300, 4


class Entry(NamedTuple):
    """`key` is the legend's own name for the column."""

    key: str
    words: str
    unit: str


def _entry(key: str, text: str) -> Entry:
    words, unit = split_unit(text)
    if is_unit(unit):
        return Entry(key, words, unit)
    for found in _BEFORE_A_UNIT.finditer(text):
        after = re.split(r"[()\[\];]|\. ", text[found.end() :])[0].rstrip(" .").split()
        if 0 < len(after) <= _MOST_UNIT_WORDS and is_unit(" ".join(after)):
            return Entry(key, text[: found.start()].rstrip(" (["), " ".join(after))
    return Entry(key, words, unit if "/" in unit else "")


def read_legend(lines: Iterable[str], columns: Sequence[str]) -> dict[str, Entry]:
    """By column, from lines such as "T_1 : Soil temperature at 5 cm in deg C".

    Where the lines follow the columns one for one, a column that is misnamed gets its line too.
    """
    matches = (_ENTRY.fullmatch(line.strip()) for line in lines if len(line) < _LONGEST)
    entries = [_entry(*match.groups()) for match in matches if match]
    by_key = {entry.key: entry for entry in entries}
    legend = {column: by_key[column] for column in columns if column in by_key}
    values = [column for column in columns if not TIME_NAME.search(column.lower())]
    in_order = list(zip(reversed(values), reversed(entries), strict=False))
    agreeing = sum(column == entry.key for column, entry in in_order)
    if agreeing >= max(3, 0.7 * len(values)):
        return {column: entry for column, entry in in_order if entry.key not in columns} | legend
    return legend
