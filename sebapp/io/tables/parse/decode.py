"""From a file's bytes to rows of text cells."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from datetime import date, time, timedelta
from pathlib import Path

from sebapp.errors import SebappError
from sebapp.io.files.limits import size_in_words
from sebapp.io.files.paths import local_path, unreadable
from sebapp.io.files.text import marked_encoding, to_text
from sebapp.io.tables.parse.ambiguity import ChoiceNeeded
from sebapp.remarks import Remark, note

MAX_TABLE_BYTES = 600_000_000  # twenty years of FLUXNET's widest half-hourly set fit
MAX_WORKBOOK_CELLS = 20_000_000
SEPARATORS = (",", ";", "\t", "|", " ")
SEPARATOR_NAMES = dict(zip(("comma", "semicolon", "tab", "bar", "spaces"), SEPARATORS, strict=True))

Row = tuple[int, list[str]]
"""A line number and its cells."""

_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old Excel workbook (.xls)",
    b"II*\0": "a TIFF image",
    b"MM\0*": "a TIFF image",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"%PDF": "a PDF document",
    b"GRIB": "a GRIB file (download reanalysis as NetCDF)",
    b"\x1f\x8b": "a compressed file",
    b"BZh9": "a compressed file",
    b"7z\xbc\xaf": "a compressed file",
    b"Rar!": "a compressed file",
    b"\x89HDF": "a NetCDF file",
}
_MOST_WRAPS = 500  # lines in one row
_ERROR_CELL = re.compile(r"#(N/[ADV]\b|¡?[A-ZÀ-Ü]{3,6}(/0)?[!?])")
_INVISIBLE = "\ufeff\u200b\u200e\u200f\x1a"
_FOREIGN_CODE_PAGES = ["cp932", "gb18030", "cp949", "cp950", "cp1251", "cp1253", "cp1256", "cp874"]


def first_bytes(path: Path) -> bytes:
    """The start of a file, by which its kind is told."""
    try:
        with local_path(path).open("rb") as file:
            start = file.read(8)
    except OSError as error:
        raise unreadable(path.name, error) from error
    if not start:
        raise SebappError(f"{path.name}: the file is empty. Download or export it again.")
    return start


def is_workbook(path: Path) -> bool:
    """Whether the file is an xlsx workbook, whatever its name."""
    try:
        with zipfile.ZipFile(path) as archive:
            return "xl/workbook.xml" in archive.namelist()
    except (zipfile.BadZipFile, OSError, ValueError, NotImplementedError):
        return False


def _check_size(path: Path, size: int) -> None:
    if size > MAX_TABLE_BYTES:
        raise SebappError(
            f"{path.name}: the table is {size_in_words(size)}, over the limit of "
            f"{size_in_words(MAX_TABLE_BYTES)}. Keep only the years and columns that you need."
        )


def _foreign_code_page(data: bytes) -> str | None:
    """That of text in another alphabet than the Latin, whose bytes over 127 come in runs."""
    if data.isascii() or not re.search(rb"(?:[\x81-\xff]{2}[\x40-\xff]){2}", data[:20_000]):
        return None
    sample = data[:20_000].rpartition(b"\n")[0]
    decoded = sample.decode("utf-8", "replace")
    if len(re.findall("[^\0-\x7f\ufffd]", decoded)) > decoded.count("\ufffd"):
        return None  # UTF-8, perhaps with something pasted in
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=_FOREIGN_CODE_PAGES).best()
    return best.encoding if best else None


def read_text(path: Path, encoding: str | None = None, remarks: list[Remark] | None = None) -> str:
    """The file's text, with plain line ends. `remarks` gets a note on a guessed encoding."""
    start = first_bytes(path)
    for magic, kind in _OTHER_FORMATS.items():
        if start.startswith(magic):
            raise SebappError(f"{path.name}: this is {kind}, not a table. Give a CSV or xlsx file.")
    _check_size(path, path.stat().st_size)
    data = path.read_bytes()
    encoding = marked_encoding(data) or encoding
    if not encoding and (guess := _foreign_code_page(data)):
        data, encoding = data.decode(guess, "replace").encode(), "utf-8"
        wording = (
            "The file is not UTF-8, and was read as {guess}. If names look wrong, set encoding."
        )
        if remarks is not None:
            remarks.append(note("encoding_guessed", wording, guess=guess))
    try:
        text = to_text(data, encoding).rstrip("\0")
    except UnicodeError as error:
        raise SebappError(
            f"{path.name}: the file is not {encoding} text, or is cut short. Save it again as "
            "CSV UTF-8, or set encoding to the one that it has."
        ) from error
    if "\0" in text:
        raise SebappError(
            f"{path.name}: the file is not text, or has stray zero bytes. Save it as CSV or xlsx."
        )
    for letter in _INVISIBLE:
        text = text.replace(letter, "")
    return text


def is_comment(start: str) -> bool:
    """Whether a line or its first cell starts with #, other than a spreadsheet's #N/A or #REF!."""
    return start.startswith("#") and not _ERROR_CELL.match(start)


def numbered_lines(text: str, separator: str) -> Iterator[tuple[int, str]]:
    """Each line with its number. A quoted cell may span a few, as a wrapped column name does."""
    mark = re.escape(separator)
    opening = re.compile(rf'(?:^|{mark})"[^"]*$')
    closing = re.compile(rf'(?:[^"\n]*\n){{0,3}}[^"\n]*"(?={mark}|\n|\Z)[^\n]*\n?')
    start, number = 0, 1
    while start < len(text):
        end = text.find("\n", start) + 1 or len(text)
        line, count = text[start:end], 1
        while line.count('"') % 2 and line[0] != "#" and opening.search(line):
            if not (rest := closing.match(text, end)) or count > _MOST_WRAPS:
                break
            line, count = line.replace("\n", " ") + rest[0], count + rest[0].count("\n")
            line, end = line.rstrip("\n").replace("\n", " ") + "\n", rest.end()
        yield number, line
        start, number = end, number + count


def text_rows(name: str, text: str, separator: str) -> Iterator[Row]:
    """The rows of delimited text. A `#` line is one cell, so that its quotes open nothing."""
    for number, line in numbered_lines(text, separator):
        line = line.strip() if separator == " " else line.rstrip("\n")
        if '"' in line and not is_comment(line):
            try:
                yield number, next(csv.reader([line], delimiter=separator, skipinitialspace=True))
            except csv.Error as error:
                raise SebappError(
                    f"{name}, line {number}: not a row of a table ({error}). Save it again as CSV."
                ) from error
        else:
            yield number, line.split(None if separator == " " else separator)


def _cell_text(value: object) -> str:
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, timedelta):
        minutes = round(value.total_seconds() / 60)
        return f"{minutes // 60}:{minutes % 60:02d}"
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return "" if value is None else str(value)


def _percent_aware(cell: object) -> str:
    """A workbook cell's text. A cell shown as 58 % holds 0.58, and gives '58'."""
    value = getattr(cell, "value", None)
    if isinstance(value, int | float) and "%" in (getattr(cell, "number_format", None) or ""):
        return f"{value * 100:.10g}"
    return _cell_text(value)


def workbook_sheets(path: Path, sheet: str | None = None) -> dict[str, list[Row]]:
    """The rows of the named sheet, or of every visible one."""
    import openpyxl

    with zipfile.ZipFile(path) as archive:
        _check_size(path, sum(member.file_size for member in archive.infolist()))
    sheets: dict[str, list[Row]] = {}
    cells = 0
    try:
        with warnings.catch_warnings(action="ignore"):  # of styles, which are not read
            book = openpyxl.load_workbook(io.BytesIO(path.read_bytes()), True, data_only=True)
            names = [page.title for page in book.worksheets]
            for page in book.worksheets:
                if page.title == sheet or (sheet is None and page.sheet_state == "visible"):
                    page.reset_dimensions()
                    rows = sheets[page.title] = []
                    for number, row in enumerate(page.iter_rows(), start=1):
                        cells += len(row) + 1
                        if cells > MAX_WORKBOOK_CELLS:
                            raise ValueError(f"over the limit of {MAX_WORKBOOK_CELLS:,} cells")
                        rows.append((number, [_percent_aware(cell) for cell in row]))
    except Exception as error:  # openpyxl lets through whatever its zip and XML parsers raise
        raise SebappError(
            f"{path.name}: the workbook cannot be read ({error}). Save its table as CSV."
        ) from error
    if not sheets:
        raise which_sheet(path.name, f"there is no sheet named {sheet!r}", names)
    return sheets


def which_sheet(name: str, cause: str, sheets: list[str]) -> ChoiceNeeded:
    """The question for a workbook whose sheet is not settled."""
    return ChoiceNeeded(
        f"{name}: {cause}.",
        f"Set sheet to one of: {', '.join(sheets)}.",
        option="sheet",
        question="Which sheet holds the records?",
        choices=sheets,
    )
