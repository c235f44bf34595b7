"""From the paths that a user gives to the files that hold records."""

import re
from pathlib import Path

from sebapp.errors import SebappError
from sebapp.io.files.archives import unpack
from sebapp.io.files.paths import PathLike, children, local_path
from sebapp.io.tables.parse.decode import first_bytes, is_workbook
from sebapp.io.tables.providers.site import is_badm

_SUFFIXES = {".csv", ".tsv", ".dat", ".xlsx", ".nc", ".nc4", ".epw", ".wth"}
_NOT_RECORDS = re.compile(
    r"^(~|Metadaten_|(?i:readme))|_(AUX\w+|ERAI|ERA5|BIF\w*|VARINFO)_|_(WW|MM|YY)_\d{4}"
)


def _listed(folder: Path) -> list[Path]:
    """Links are not followed, so that nothing outside the folder is read."""
    return [path for path in children(folder) if not path.is_symlink()]


def _inside(folder: Path) -> list[Path]:
    paths = _listed(folder)
    files = [path for path in paths if path.suffix.lower() in _SUFFIXES and path.is_file()]
    below = [path for path in paths if path.is_dir()]
    # Beside tables, a .txt is their description. KNMI's and DWD's zips have nothing else.
    texts = [path for path in paths if path.suffix.lower() == ".txt" and path.is_file()]
    return files or (_inside(below[0]) if len(below) == 1 else []) or texts


def record_files(given: PathLike) -> tuple[list[Path], list[Path]]:
    """The files of records in a file, a folder or a zip, and the BADM sheets beside them."""
    path = folder = local_path(given)
    if not path.is_dir():
        if not first_bytes(path).startswith(b"PK") or is_workbook(path):
            beside = _listed(path.parent) if path.name.startswith("AMF_") else []
            return ([], [path]) if is_badm(path) else ([path], list(filter(is_badm, beside)))
        folder = unpack(path)
    files = _inside(folder)
    records = [file for file in files if not _NOT_RECORDS.search(file.name)]
    # FLUXNET's zip holds one record at several resolutions.
    if any(re.search(r"_(HH|HR)_\d", file.name) for file in records):
        records = [file for file in records if not re.search(r"_DD_\d", file.name)]
    if not records:
        raise SebappError(f"{path.name}: it holds no CSV, xlsx or NetCDF file. Give such a file.")
    return records, list(filter(is_badm, files))
