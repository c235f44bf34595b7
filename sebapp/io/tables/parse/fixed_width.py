"""Tables whose columns are aligned with spaces, where a name may have two words and a cell none."""

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import takewhile

from sebapp.io.tables.parse.decode import Row, numbered_lines
from sebapp.io.tables.parse.table import is_record, is_rule

Span = tuple[int, int]
_MOST_HEADER_ROWS = 3
_HALF_OF_DAY = re.compile(r"[ap]m?", re.IGNORECASE)


def _spans(line: str) -> list[Span]:
    return [word.span() for word in re.finditer(r"\S+", line)]


def _gap(one: Span, other: Span) -> int:
    """Negative if they overlap."""
    return max(one[0], other[0]) - min(one[1], other[1])


def _united(spans: list[Span]) -> list[Span]:
    fields: list[Span] = []
    for start, end in sorted(spans):
        if fields and start < fields[-1][1]:
            fields[-1] = fields[-1][0], max(end, fields[-1][1])
        else:
            fields.append((start, end))
    return fields


def _phrases(line: str, fields: list[Span]) -> list[Span]:
    """A header's words. One that stands over no field joins the word a single space from it."""
    words = _spans(line)
    for at, word in enumerate(words):
        if all(_gap(word, field) >= 0 for field in fields):
            beside = (*words[at + 1 : at + 2], *words[max(at - 1, 0) : at])
            if other := next((each for each in beside if _gap(word, each) == 1), None):
                words[at] = min(word[0], other[0]), max(word[1], other[1])
    return _united(words)


def _cells(line: str, fields: list[Span]) -> list[str]:
    cells: list[list[str]] = [[] for _ in fields]
    for start, end in _spans(line):
        nearest = min(range(len(fields)), key=lambda at: _gap((start, end), fields[at]))
        cells[nearest].append(line[start:end])
    return [" ".join(words) for words in cells]


def _fields(header: list[str], records: list[str]) -> list[Span] | None:
    """None unless the names stand over their values."""
    values = []
    for line in records:
        own: list[Span] = []
        for start, end in _spans(line):
            if own and _HALF_OF_DAY.fullmatch(line[start:end]):
                start = own.pop()[0]
            own.append((start, end))
        values.append(own)
    fields = _united([span for own in values for span in own])
    names = _phrases(max(header, key=lambda line: len(line.split())), fields)
    whole = _united([*fields, *names])
    is_one_a_field = all(
        sum(_gap(span, field) < 0 for span in own) <= 1 for own in values for field in whole
    )
    is_named = all(any(_gap(name, field) < 0 for name in names) for field in whole)
    return whole if is_one_a_field and is_named else None


def aligned_rows(text: str, records: Sequence[int]) -> Callable[[], Iterator[Row]] | None:
    """The rows, split by position. `records` is the line numbers of the first records.

    None if the table is not aligned, or if splitting at spaces gives the same.
    """
    lines = dict(takewhile(lambda line: line[0] <= records[-1], numbered_lines(text, " ")))
    above = (n for n in reversed(lines) if n < records[0] and not is_rule(lines[n]))
    block = takewhile(lambda n: lines[n].strip() and not is_record(lines[n].split()), above)
    header = [n for n in block if not lines[n].startswith("#")][:_MOST_HEADER_ROWS]
    counts = {len(lines[n].split()) for n in (*header, *records)}
    if not header or len(counts) == 1:
        return None
    if not (fields := _fields([lines[n] for n in header], [lines[n] for n in records[:60]])):
        return None

    has_halves = any(map(_HALF_OF_DAY.fullmatch, lines[records[0]].split()))

    def rows() -> Iterator[Row]:
        for number, line in numbered_lines(text, " "):
            words = line.split()
            is_full = number >= records[0] and len(words) == len(fields) and not has_halves
            if number in header:
                yield number, _header_cells(line, fields)
            elif number < records[0] or line.startswith("#") or is_full:
                yield number, words
            else:
                yield number, _cells(line, fields)

    return rows


def _header_cells(line: str, fields: list[Span]) -> list[str]:
    tied = list(line.rstrip("\n"))
    for start, end in _phrases(line, fields):
        tied[start:end] = line[start:end].replace(" ", "\0")
    return [cell.replace("\0", " ") for cell in _cells("".join(tied), fields)]
