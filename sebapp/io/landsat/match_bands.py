"""Which of the files beside an MTL is which band, and of which level."""

import re
from typing import NamedTuple

import numpy as np

from sebapp.errors import SebappError
from sebapp.io.files.archives import StoredFile
from sebapp.io.landsat import bands, levels, plausibility, unread_files
from sebapp.io.landsat.band_sets import single_band
from sebapp.io.landsat.filenames import BandName, band_names
from sebapp.io.landsat.footprint import check_place
from sebapp.io.landsat.metadata import Metadata
from sebapp.io.landsat.missions import Mission, acquisition_in
from sebapp.io.landsat.quality import QualityBand
from sebapp.io.rasters import open_raster
from sebapp.remarks import Remark


class Delivery(NamedTuple):
    """Files that may belong to one acquisition, and its metadata."""

    label: str
    records: list[Metadata]
    files: list[StoredFile]
    chosen: list[StoredFile]
    """What the user named, which settles the choice between two sets of bands."""


class BandFile(NamedTuple):
    stored: StoredFile
    name: BandName
    metadata: Metadata
    original: bool = False
    """Whether the file still has the name that it was downloaded under."""
    listed: bool = False
    """Whether the metadata names this very file."""


BandFiles = dict[tuple[str, str], BandFile]
"""By kind and band."""


def match_bands(delivery: Delivery) -> tuple[BandFiles, list[str]]:
    """One file for each band, and the names of the rasters that are left unread.

    Beside a Landsat 8 MTL, clip_B4.tif is filed under ("DN", "4") and clip_SR_B4.tif under
    ("SR", "4"), while dem.tif is unread. Of two files for one band, the user's choice is
    preferred, then the download's own, and then the one that holds raw numbers.
    """
    _, records, files, chosen = delivery
    mission = records[0].mission
    names = band_names([file.name for file in files], [file.name for file in chosen])
    named = (
        _identify(f, n.numbered(mission), records) for f, n in zip(files, names, strict=True) if n
    )
    found = _one_file_a_band([file for file in named if file], chosen)
    understood = [file.stored for file in found.values() if _is_known(file.name, mission)]
    unread = unread_files.passed_over(files, understood)
    if not found:
        hint = f" {unread_files.remark(unread).text}" if unread else ""
        raise SebappError(
            f"{records[0].name} has no band files of its scene, {records[0].acquisition}, beside "
            "it. Keep the MTL in one folder with the product's GeoTIFFs, whose names end as in "
            f"_B4.TIF.{hint}"
        )
    return found, unread


def _is_known(name: BandName, mission: Mission) -> bool:
    """Whether the satellite has such a band, counting the panchromatic and cirrus bands."""
    known = {*mission.optical, *mission.thermal, *bands.LEVEL2_THERMAL, "8", "9"}
    return name.kind == "QA" or name.band in known


def refile_by_level(
    found: BandFiles,
    delivery: Delivery,
    quality_band: QualityBand | None,
    level: int | None,
    remarks: list[Remark],
) -> BandFiles:
    """Refile bands with a plain name, such as clip_B4, as Level-2's if that is what they hold.

    `level` is the user's option. Without it the values decide, and `remarks` may gain a note.
    Files named as in a Level-1 download are never refiled.
    """
    metadata = delivery.records[0]
    mission = metadata.mission
    plain = {key: file for key, file in found.items() if key[0] == "DN"}
    renamed = {key: file.name.as_level2(mission)[:2] for key, file in plain.items()}
    is_download = all(map(_is_level1_download, plain.values()))
    if is_download or found.keys() & renamed.values():  # then Level-2 is there under its own names
        return found
    if level is None:
        roles = mission.optical | mission.thermal
        layers = {roles[n]: (single_band(f.stored), 1) for (_, n), f in plain.items() if n in roles}
        if (first := next(iter(layers.values()), None)) and first[0].grid.crs:
            check_place(metadata, first[0].grid, str(first[0].file))  # before its sun is relied on
        stated = {2 if record.is_level2 else 1 for record in delivery.records}
        level, level_remarks = levels.level_of_integers(
            plausibility.clear_values(layers, quality_band),
            mission,
            metadata.sun_elevation,
            delivery.label,
            stated.pop() if len(stated) == 1 else None,
        )
        remarks += level_remarks
    if level == 1:
        return found
    record = max(delivery.records, key=lambda each: each.is_level2)
    return {key: file for key, file in found.items() if key not in plain} | {
        renamed[key]: file._replace(name=file.name.as_level2(mission), metadata=record)
        for key, file in plain.items()
    }


def _is_level1_download(file: BandFile) -> bool:
    metadata = file.metadata
    is_named_after_it = file.name.family == (metadata.identifier.upper(), "")
    if metadata.is_level2:
        return file.original and "_L1" in file.stored.name.upper()
    return file.listed or is_named_after_it


def _identify(file: StoredFile, name: BandName, records: list[Metadata]) -> BandFile | None:
    """Match a file to its metadata. Names in an MTL are only compared, never opened."""
    records = sorted(records, key=lambda r: r.is_level2 != (name.kind in ("SR", "ST")))
    for record in records:
        for key, listed in record.fields.items():
            is_band = key.startswith("FILE_NAME_BAND_") and name.kind == "DN"
            if is_band and listed.upper() == file.name.upper():
                # Before 2012, band 1 was _B10, and the two halves of Landsat 7 had two prefixes.
                band, family = key.removeprefix("FILE_NAME_BAND_"), (record.identifier.upper(), "")
                return BandFile(file, BandName("DN", band, family), record, True, True)
    for record in records:
        if name.family[0] in (record.identifier.upper(), record.stem):
            return BandFile(file, name, record, original=not name.family[1])
    stated = acquisition_in(file.name)
    if stated not in (None, records[0].acquisition):
        return None
    # The other level's bands, when their own MTL is not there.
    original = bool(stated) and bool(re.fullmatch(r"L\w+_(T1|T2|RT)", "".join(name.family)))
    return BandFile(file, name, records[0], original)


def _holds_raw_numbers(file: BandFile) -> bool:
    """Whether a band is in USGS's integers, and not someone's reflectance or temperature."""
    raster = open_raster(file.stored)
    values = raster.sample()[0]
    values = values[values > 0]
    if len(raster.names) > 1 or not values.size or (values % 1).any():
        return False
    has_eight_bits = file.metadata.mission.sensor != "OLI" and 1 < values.max() <= 255
    return bool(has_eight_bits or np.percentile(values, 5) > levels.LEAST_LEVEL2_NUMBER)


def _one_file_a_band(found: list[BandFile], chosen: list[StoredFile]) -> BandFiles:
    picked = {file.name.family for file in found if file.stored in chosen}
    named = {str(file) for file in chosen}
    if any(file.original for file in found):
        found = [file for file in found if file.original or file.name.family in picked]

    def priority(file: BandFile) -> tuple[bool, ...]:
        is_picked = file.name.family in picked
        return is_picked, file.metadata.name in named, file.listed, not file.name.is_typed

    result: BandFiles = {}
    for file in sorted(found, key=priority, reverse=True):
        rival = result.setdefault((file.name.kind, file.name.band), file)
        if rival is file or priority(rival) != priority(file) or file.name.kind == "QA":
            continue
        if len(raw := list(filter(_holds_raw_numbers, (rival, file)))) == 1:
            result[file.name.kind, file.name.band] = raw[0]
        elif raw or not any(
            map(_holds_raw_numbers, (f for f in found if f.name[:2] == file.name[:2]))
        ):
            raise SebappError(
                f"{rival.stored} and {file.stored} are the same band twice. "
                "Choose one of the two files, or keep each set of bands in its own folder."
            )
    return result
