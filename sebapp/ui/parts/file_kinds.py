"""The kinds of file that choosers offer, and which files under the data root can be of each.

A file is left out only when its name or its header shows that it is something else.
"""

from __future__ import annotations

import os
import re
import zipfile
from collections.abc import Callable
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from sebapp.errors import SebappError
from sebapp.io.files.archives import StoredFile
from sebapp.io.files.paths import SHAPEFILE_SUFFIXES, TIFF_SUFFIXES, is_hidden
from sebapp.io.landsat.band_sets import is_stack, sets_in
from sebapp.io.landsat.filenames import (
    band_name,
    band_names,
    is_companion,
    is_tiff,
    metadata_rank,
)
from sebapp.io.landsat.missions import acquisition_in

_MOST_LISTED, _MOST_VISITED, _MOST_OPENED = 400, 20_000, 200
_METADATA = ("mtl.txt", "mtl.xml", "mtl.json")
_TARS = (".tar", ".tar.gz", ".tgz")
_RASTERS = TIFF_SUFFIXES
_TABLES = (".csv", ".xlsx", ".dat", ".tsv", ".txt")
_GRIDS = (".nc", ".nc4", ".cdf")
_POLYGONS = (".geojson", ".gpkg", ".kml", ".kmz", ".shp")
_NO_TABLE = re.compile(r"_(ANG|GCP|VER)\.TXT$|^(README|LICEN[CS]E|REQUIREMENTS)\b.*\.TXT$")
_ELEVATION = re.compile(
    r"(?<![a-z])(dem|dtm|dsm|mde|mdt|mnt|alos|glo.?[39]0|[ns]\d\d_?[ew]\d{3}\.)(?![a-su-z])"
    r"|srtm|nasadem|gdem|elev|altitud|topodata"
)
_COVER = re.compile(r"cover|cobert|lulc|mapbiomas|land.?use|(?<![a-z])(nlcd|cdl)(?![a-z])")


class FileKind(NamedTuple):
    """Which files a chooser lists. `suffixes` are in lower case, as "mtl.txt" or ".csv".

    `narrow` drops some of one folder's files by their names, and `fits` one by a look inside it.
    `accept` is for the browser's upload dialog, where it differs from the suffixes.
    """

    suffixes: tuple[str, ...]
    narrow: Callable[[list[str]], list[str]] = list
    fits: Callable[[Path], bool] = lambda path: True
    accept: tuple[str, ...] = ()


class Listing(NamedTuple):
    """Paths below the data root, with forward slashes."""

    names: list[str]
    is_whole: bool


def files_of(kind: FileKind, root: Path | None, folders: bool = False) -> Listing:
    """The files of a kind under `root`; with `folders`, also the folders that hold them."""
    found: list[str] = []
    visited = opened = 0
    for folder, below, names in os.walk(root) if root else ():  # follows no link
        below[:] = sorted(name for name in below if not is_hidden(name))
        wanted = (n for n in names if n.lower().endswith(kind.suffixes) and not is_hidden(n))
        here, files = Path(os.path.relpath(folder, root)), []
        for name in kind.narrow(sorted(wanted)):
            path, opened = Path(folder, name), opened + (is_tiff(name) or _is_zip(name))
            # A link may lead out of the data root, so it is not looked into.
            is_unseen = opened > _MOST_OPENED or path.is_symlink()
            if is_unseen or (path.is_file() and kind.fits(path)):
                files.append((here / name).as_posix())
        found += [here.as_posix(), *files] if files and folders else files
        visited += len(names) + 1
        if len(found) > _MOST_LISTED or visited > _MOST_VISITED:
            return Listing(found[:_MOST_LISTED], False)
    return Listing(found, True)


def is_named_as_elevation(name: str) -> bool:
    return bool(_ELEVATION.search(name.lower())) and not _COVER.search(name.lower())


def is_named_as_cover(name: str) -> bool:
    return bool(_COVER.search(name.lower())) and not _ELEVATION.search(name.lower())


def _is_zip(name: str) -> bool:
    return name.lower().endswith(".zip")


_is_stack = lru_cache(maxsize=1024)(is_stack)


def _holds_bands(path: Path) -> bool:
    try:
        return _is_stack(StoredFile.at(path))
    except (SebappError, OSError):
        return False


def _zip_holds(path: Path, wanted: Callable[[list[str]], object]) -> bool:
    """Whether `wanted` accepts the names in a zip.

    A file that is no zip passes. So does a damaged zip, whose reader will say what is wrong.
    """
    if not _is_zip(path.name):
        return True
    try:
        with zipfile.ZipFile(path) as archive:
            return bool(wanted([Path(name).name for name in archive.namelist()]))
    except (OSError, ValueError, NotImplementedError, zipfile.BadZipFile):
        return True


def _with_suffix(names: list[str], suffixes: tuple[str, ...]) -> list[str]:
    return [name for name in names if name.lower().endswith(suffixes)]


def _not_bands(names: list[str]) -> list[str]:
    """The names that are not layers of a Landsat product. A lone "dem_b1.tif" is kept."""
    in_sets = {names[place] for places in sets_in(names) for place in places}

    def is_of_a_product(name: str, is_band: bool) -> bool:
        return name in in_sets or bool(acquisition_in(name) and (is_band or is_companion(name)))

    bands = zip(names, band_names(names), strict=True)
    return [name for name, band in bands if not is_of_a_product(name, band is not None)]


def _products(names: list[str]) -> list[str]:
    """One name for each product: its MTL file, or else its first band. Other files stay.

    ["x_B4.TIF", "x_B5.TIF", "x_MTL.txt", "y.tar"] gives ["x_MTL.txt", "y.tar"].
    """
    metadata = {name.rsplit(".", 1)[0]: name for name in _with_suffix(names, _METADATA)}
    firsts = [] if metadata else [names[places[0]] for places in sets_in(names)]
    rest = (name for name in _not_bands(names) if not name.lower().endswith(_METADATA))
    return [*metadata.values(), *firsts, *rest]


def _is_scene(path: Path) -> bool:
    if is_tiff(path.name):
        return band_name(path.name) is not None or _holds_bands(path)
    return _zip_holds(path, lambda names: _with_suffix(names, _RASTERS + _TARS))


def _tables(names: list[str]) -> list[str]:
    return [n for n in names if metadata_rank(n) is None and not _NO_TABLE.search(n.upper())]


def _table_kind(suffixes: tuple[str, ...]) -> FileKind:
    def fits(path: Path) -> bool:
        return _zip_holds(path, lambda names: _tables(_with_suffix(names, suffixes)))

    return FileKind((*suffixes, ".zip"), _tables, fits)


def _raster_kind_except(is_other: Callable[[str], bool]) -> FileKind:
    return FileKind(
        _RASTERS,
        lambda names: [name for name in _not_bands(names) if not is_other(name)],
        lambda path: not _holds_bands(path),
    )


SCENES = FileKind(
    (*_METADATA, *_TARS, ".zip", *_RASTERS),
    _products,
    _is_scene,
    (".tar", ".gz", ".tgz", ".zip", *_RASTERS, ".txt", ".xml", ".json"),
)
DATED_PRODUCTS = FileKind(
    ("mtl.txt", *_TARS), accept=(".tar", ".gz", ".tgz", ".zip", ".tif", ".txt")
)
ELEVATIONS = _raster_kind_except(is_named_as_cover)
LAND_COVERS = _raster_kind_except(is_named_as_elevation)
ALBEDOS = FileKind(
    _RASTERS,
    lambda names: [
        n for n in _not_bands(names) if not (is_named_as_cover(n) or is_named_as_elevation(n))
    ],
)
LEGENDS = FileKind((".qml", ".csv", ".xlsx"))
WATER_APPLIED = FileKind((".csv", ".tsv", ".xlsx"))
WEATHER = _table_kind((*_TABLES, *_GRIDS, ".epw", ".wth"))
TOWERS = _table_kind(_TABLES + _GRIDS)
REANALYSES = _table_kind((*_GRIDS, ".csv"))
POLYGONS = FileKind(
    (*_POLYGONS, ".zip"),
    fits=lambda path: _zip_holds(path, lambda names: _with_suffix(names, _POLYGONS)),
    accept=tuple(dict.fromkeys((*_POLYGONS, ".zip", ".json", *SHAPEFILE_SUFFIXES))),
)
SETTINGS_FILES = FileKind(
    (".toml", "run.json"),
    lambda names: [name for name in names if name != "pyproject.toml"],
    accept=(".toml", ".json"),
)
