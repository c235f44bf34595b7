"""Which files make up a scene, and which scenes a folder holds."""

from __future__ import annotations

import os
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import date
from pathlib import Path

from sebapp.errors import SebappError
from sebapp.io.files.archives import StoredFile, files_in, is_archive, names_in
from sebapp.io.files.paths import PathLike, children, local_path, walk
from sebapp.io.landsat.band_sets import Image, images_among, is_stack, sets_in
from sebapp.io.landsat.filenames import band_name, is_tiff, metadata_rank, metadata_stem
from sebapp.io.landsat.match_bands import Delivery
from sebapp.io.landsat.metadata import Metadata, read_metadata
from sebapp.io.landsat.missions import Acquisition, acquisition_in
from sebapp.io.rasters import open_raster

_SceneKey = Acquisition | str
"""What makes files one scene: their acquisition or, where that is unknown, a path."""

_CHOICES = "Choose a Landsat product's folder, its .tar, .tar.gz or .zip, its MTL or a band."


def find_scenes(folder: PathLike) -> list[Path]:
    """One path for `open_scene` for each acquisition in or below a folder, in date order.

    Nothing is unpacked and no pixel is read. A product that cannot be opened is listed too, so
    that opening it gives the reason.
    """
    top = local_path(folder)
    if not top.is_dir():
        return [top]
    entries = list(walk(top))
    groups = _scenes_among(entries)
    # Beside whole products, bands with no metadata and no other date are taken for clips of them.
    band_sets = _band_sets_among(entries, groups)
    groups = {k: v for k, v in band_sets.items() if not (groups and isinstance(k, str))} | groups
    found = []
    for key in sorted(groups, key=_date_order):
        paths = groups[key]
        if len({path.name for path in paths}) < len(paths):  # copies, which cannot be combined
            paths = [path for path in paths if path.parent == paths[0].parent]
        home = Path(os.path.commonpath([path.parent for path in paths]))
        others = (path for group in groups.values() for path in group if path not in paths)
        is_one_file = len(paths) == 1 and metadata_rank(paths[0].name) is None
        if is_one_file or any(path.is_relative_to(home) for path in others):
            found.append(min(paths, key=lambda p: ("_L2" not in p.name.upper(), is_archive(p))))
        else:
            found.append(home)
    return found


def find_product_files(paths: Sequence[Path]) -> Delivery | Image:
    """The files of the one acquisition that the paths lead to.

    A product's folder, archive, MTL or any one band gives a `Delivery` of its files and metadata.
    Bands that have no metadata, such as an Earth Engine export, give an `Image`.
    """
    label = " and ".join(path.name for path in paths)
    parts = [_from_file(file, file == path) for path in paths for file in _entry_points(path)]
    deliveries = [part for part in parts if isinstance(part, Delivery)]
    if len(parts) == 1 or (not deliveries and len(set(parts)) == 1):
        return parts[0]
    if len(deliveries) < len(parts):
        raise SebappError(f"{label} are not one scene. Open what has no MTL on its own.")
    _refuse_several({part.records[0].acquisition for part in deliveries}, label)
    return Delivery(
        label,
        [record for part in deliveries for record in part.records],
        list(dict.fromkeys(file for part in deliveries for file in part.files)),
        [file for part in deliveries for file in part.chosen],
    )


def _entry_points(path: Path) -> list[Path]:
    """The files to start from: a file itself, or a folder's archives and metadata files.

    A folder must hold one acquisition. Each of its subfolders gives at most one unpacked file.
    """
    if not path.is_dir():
        return [path]
    near = children(path)
    has_metadata = any(metadata_rank(entry.name) is not None for entry in near)
    entries = near if has_metadata else list(walk(path))
    groups = _scenes_among(entries) or _band_sets_among(entries, {})
    if not groups:
        raise _no_metadata(path.name, [entry.name for entry in near])
    _refuse_several(groups, path.name)
    (paths,) = groups.values()
    unpacked = [entry for entry in paths if not is_archive(entry)]
    products = {metadata_stem(entry.name) for entry in unpacked}

    def adds_a_level(archive: Path) -> bool:
        product = re.match(r"L\w+_L[12]\w+_(T1|T2|RT)", archive.name.upper())
        return product is not None and product[0] not in products

    archives = [p for p in paths if is_archive(p) and (not unpacked or adds_a_level(p))]
    return [*{entry.parent: entry for entry in unpacked}.values(), *archives]


def _scenes_among(entries: Iterable[Path]) -> dict[_SceneKey, list[Path]]:
    """Group metadata files, archives and multi-band GeoTIFFs by their acquisition."""
    files = [entry for entry in entries if os.path.isfile(entry)]  # noqa: PTH113 (never raises)
    described = {
        p: _acquisition_in_metadata(StoredFile.at(p))
        for p in files
        if metadata_rank(p.name) is not None
    }
    understood = {path.parent for path, acquisition in described.items() if acquisition}
    groups: dict[_SceneKey, list[Path]] = defaultdict(list)
    for path in files:
        key: _SceneKey | None = None
        if path in described:
            key = described[path] or (None if path.parent in understood else str(path.parent))
        elif is_archive(path):
            key = acquisition_in(path.name) or _scene_in_archive(path)
        elif is_tiff(path.name) and path.parent not in understood and is_stack(StoredFile.at(path)):
            key = str(path)
        if key:
            groups[key].append(path)
    return groups


def _band_sets_among(
    entries: list[Path], known: dict[_SceneKey, list[Path]]
) -> dict[_SceneKey, list[Path]]:
    """One file for each set of bands that has no metadata, in a folder or an archive."""
    taken = {path for paths in known.values() for path in paths}
    described = {path.parent for path in taken if metadata_rank(path.name) is not None}
    folders: dict[Path, list[Path]] = defaultdict(list)
    firsts = []
    for path in filter(os.path.isfile, entries):
        if is_tiff(path.name) and path.parent not in described:
            folders[path.parent].append(path)
        elif is_archive(path) and path not in taken:
            with suppress(SebappError):
                if sets_in(list(names_in(path))):
                    firsts.append(path)
    for paths in folders.values():
        firsts += [paths[places[0]] for places in sets_in([path.name for path in paths])]
    groups: dict[_SceneKey, list[Path]] = {}
    for path in firsts:
        groups.setdefault(acquisition_in(path.name) or str(path), [path])
    return groups


def _acquisition_in_metadata(file: StoredFile) -> Acquisition | None:
    try:
        return read_metadata(file).acquisition
    except SebappError:
        return acquisition_in(file.name)


def _scene_in_archive(archive: Path) -> _SceneKey | None:
    with suppress(SebappError):
        for name in names_in(archive):
            if metadata_rank(name) is not None or (band_name(name) and acquisition_in(name)):
                return acquisition_in(name) or str(archive)
    return None


def _date_order(key: _SceneKey) -> tuple[date, str]:
    acquisition = acquisition_in(Path(key).name) if isinstance(key, str) else key
    return acquisition.day if acquisition else date.max, str(key)


def _refuse_several(keys: Iterable[_SceneKey], label: str) -> None:
    ordered = sorted(keys, key=_date_order)
    names = [Path(key).name if isinstance(key, str) else str(key) for key in ordered]
    if len(names) > 1:
        listed = "; ".join(names[:8]) + ("; …" if len(names) > 8 else "")
        raise SebappError(
            f"There are {len(names)} acquisitions in {label}: {listed}. "
            "Choose one of them by its own folder, archive, MTL or band."
        )


def _no_metadata(label: str, names: Iterable[str]) -> SebappError:
    if any(map(band_name, names)):
        return SebappError(
            f"There is no MTL file for the bands of {label}. "
            "Download the product's _MTL.txt and keep it with them."
        )
    return SebappError(f"{label} holds no Landsat product. {_CHOICES}")


def _from_file(path: Path, by_user: bool) -> Delivery | Image:
    file = StoredFile.at(path)
    if is_archive(path):
        return _from_archive(path)
    named: list[Metadata] = []
    if is_tiff(path.name):
        if len(open_raster(file).names) > 1:
            return Image((file,))
        if not (band_name(path.name) or acquisition_in(path.name)):
            raise SebappError(f"{file} has one band, and not a Landsat band's name. {_CHOICES}")
    elif path.suffix.lower() not in (".txt", ".xml", ".json"):
        raise SebappError(f"{file} is not a kind of file that holds a Landsat scene. {_CHOICES}")
    elif by_user:
        named = [read_metadata(file)]
    beside = [StoredFile.at(entry) for entry in children(path.parent) if entry.is_file()]
    if not by_user and not is_tiff(path.name):
        return _delivery(path.parent.name, beside, [], [])
    return _delivery(path.name, beside, [file], named)


def _from_archive(path: Path) -> Delivery | Image:
    files = files_in(path)
    if all(metadata_rank(file.name) is None for file in files):
        exports = [file for file in files if is_tiff(file.name) and is_stack(file)]
        _refuse_several([file.name for file in exports], path.name)
        if exports:
            return Image((exports[0],))
    return _delivery(path.name, files, [], [])


def _delivery(
    label: str, files: list[StoredFile], chosen: list[StoredFile], named: list[Metadata]
) -> Delivery | Image:
    """Among the files of one folder or archive, pick out the acquisition that was asked for.

    `chosen` has the file that the user named, if any, and `named` its metadata if it is an MTL.
    """
    records, faults = list(named), []
    ranked = [file for file in files if metadata_rank(file.name) is not None]
    for file in sorted(ranked, key=lambda file: metadata_rank(file.name) or 0):
        try:
            records.append(read_metadata(file))
        except SebappError as error:
            faults.append((acquisition_in(file.name), error))
    present = {record.acquisition for record in records} | {key for key, _ in faults if key}
    wanted = named[0].acquisition if named else _acquisition_of(chosen, records)
    if wanted is None:
        _refuse_several(present, label)
    ours = [record for record in records if wanted in (None, record.acquisition)]
    if not ours:
        reasons = (error for key, error in faults if wanted is None or key in (None, wanted))
        if reason := next(reasons, None):
            raise reason
        images = images_among(files, chosen)
        _refuse_several([image.files[0].name for image in images], label)
        if not images:
            raise _no_metadata(label, [file.name for file in files])
        return images[0]
    if len(present) > 1:
        # Among several scenes, a file that does not say whose it is belongs to none.
        stems = {record.stem for record in ours}
        files = [f for f in files if acquisition_in(f.name) == wanted or _prefix(f) in stems]
    return Delivery(label, ours, files, chosen)


def _acquisition_of(chosen: list[StoredFile], records: list[Metadata]) -> Acquisition | None:
    for band in chosen:
        alike = (record.acquisition for record in records if record.stem == _prefix(band))
        return next(alike, acquisition_in(band.name))
    return None


def _prefix(file: StoredFile) -> str | None:
    name = band_name(file.name)
    return name.family[0] if name else None
