"""A USGS or ESPA product: a file to a band, beside its metadata."""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from sebapp.errors import SebappError
from sebapp.io.archives import StoredFile
from sebapp.io.landsat import bands, leftovers, levels, plausible
from sebapp.io.landsat.bands import Coding, Product, Source
from sebapp.io.landsat.filenames import BandName, band_names
from sebapp.io.landsat.footprint import check_place
from sebapp.io.landsat.loose import single_band
from sebapp.io.landsat.metadata import Metadata
from sebapp.io.landsat.missions import Mission, acquisition_in
from sebapp.io.landsat.quality import QUALITY_BANDS, QualityBand, SaturationBand
from sebapp.io.rasters import Grid, Raster

# Where two kinds give the same variable, the earlier one is used.
_KINDS = {
    "DN": "Level-1",
    "SR": "Level-2",
    "ST": "Level-2",
    "ESPA SR": "ESPA surface reflectance",
    "ESPA TOA": "ESPA top-of-atmosphere",
}


class Delivery(NamedTuple):
    """Files that may belong to one acquisition, and its metadata."""

    label: str
    records: list[Metadata]
    files: list[StoredFile]
    chosen: list[StoredFile]
    """What the user named, which settles the choice between two sets of bands."""


class _File(NamedTuple):
    stored: StoredFile
    name: BandName
    metadata: Metadata
    original: bool = False
    """Whether its name is that of the download."""
    listed: bool = False
    """Whether the metadata names this very file."""


_Found = dict[tuple[str, str], _File]
"""By kind and band."""


def read_product(delivery: Delivery, level: int | None = None) -> Product:
    """The product, or the two levels of one, in a delivery. `level` is the user's word on it."""
    label, records, files, chosen = delivery
    mission = records[0].mission
    names = band_names([file.name for file in files], [file.name for file in chosen])
    named = (
        _identify(f, n.numbered(mission), records) for f, n in zip(files, names, strict=True) if n
    )
    found = _one_file_a_band([file for file in named if file], chosen)
    understood = [file.stored for file in found.values() if _is_known(file.name, mission)]
    unread = leftovers.passed_over(files, understood)
    if not found:
        raise SebappError(
            f"{records[0].name} has no band files of its scene, {records[0].acquisition}, beside "
            "it. Keep the MTL in one folder with the product's GeoTIFFs, whose names end as in "
            f"_B4.TIF. {leftovers.sentence(unread)}".strip()
        )
    quality_band = _quality_band(found)
    notes: list[str] = []
    found = _with_level_settled(found, delivery, quality_band, level, notes)
    sources: dict[str, Source] = {}
    origins: dict[str, _File] = {}
    for variable, file in _by_variable(found):
        if variable not in sources:
            sources[variable], origins[variable] = _source(variable, file, records), file
            _check_unaltered(sources[variable], file)
    bands.usable(sources, mission, label, notes, unread)
    used = [origins[variable] for variable in sources]
    main = max(used, key=lambda file: file.name.kind == "SR").metadata
    rasters = {variable: source.raster for variable, source in sources.items()}
    grid = _common_grid(
        rasters | ({"flags": quality_band.raster} if quality_band else {}), main, notes
    )
    saturation = _saturation(found, used, grid)
    if (spare := found.get(("QA", "QA_RADSAT"))) and not saturation:
        unread.append(spare.stored.name)
    kinds = dict.fromkeys(_KINDS[file.name.kind] for file in used)
    generation = f"Collection {main.collection}" if main.collection else "Pre-collection"
    return Product(
        name=main.identifier,
        mission=main.mission,
        level=f"{generation} {' and '.join(kinds)}",
        time=main.time,
        sun_elevation=main.sun_elevation,
        sun_azimuth=main.sun_azimuth,
        grid=grid,
        sources=sources,
        quality_band=quality_band,
        saturation=saturation,
        passed_over=unread,
        simulated="simulated" in main.fields.get("ORIGIN", "").lower(),
        notes=notes,
    )


def _is_known(name: BandName, mission: Mission) -> bool:
    """Whether the satellite has such a band, be it only the panchromatic or the cirrus one."""
    known = {*mission.optical, *mission.thermal, *bands.LEVEL2_THERMAL, "8", "9"}
    return name.kind == "QA" or name.band in known


def _quality_band(found: _Found) -> QualityBand | None:
    for name in QUALITY_BANDS:
        if file := found.get(("QA", name)):
            return QualityBand(name, single_band(file.stored), 1, file.metadata.collection)
    return None


def _saturation(found: _Found, used: list[_File], grid: Grid) -> SaturationBand | None:
    """It changes no value, so a file that does not fit is left out and the scene still opens."""
    if file := found.get(("QA", "QA_RADSAT")):
        with suppress(SebappError):
            raster = single_band(file.stored)
            if raster.grid.matches(grid) if raster.grid.crs else raster.grid.shape == grid.shape:
                return SaturationBand(raster, 1, [each.name.band for each in used])
    return None


def _with_level_settled(
    found: _Found,
    delivery: Delivery,
    quality_band: QualityBand | None,
    level: int | None,
    notes: list[str],
) -> _Found:
    """A name such as clip_B4 tells no level. Only Level-1's own download is taken at its word."""
    metadata = delivery.records[0]
    mission = metadata.mission
    plain = {key: file for key, file in found.items() if key[0] == "DN"}
    renamed = {key: file.name.as_level2(mission)[:2] for key, file in plain.items()}
    is_download = all(f.original and "_L2" not in f.stored.name.upper() for f in plain.values())
    if is_download or found.keys() & renamed.values():  # then Level-2 is there under its own names
        return found
    if level is None:
        roles = mission.optical | mission.thermal
        layers = {roles[n]: (single_band(f.stored), 1) for (_, n), f in plain.items() if n in roles}
        if (first := next(iter(layers.values()), None)) and first[0].grid.crs:
            check_place(metadata, first[0].grid, str(first[0].file))  # before its sun is relied on
        stated = {1 + record.is_level2 for record in delivery.records}
        level, said = levels.judge(
            plausible.clear_values(layers, quality_band),
            mission,
            metadata.sun_elevation,
            delivery.label,
            stated.pop() if len(stated) == 1 else None,
        )
        notes += said
    if level == 1:
        return found
    record = max(delivery.records, key=lambda each: each.is_level2)
    return {key: file for key, file in found.items() if key not in plain} | {
        renamed[key]: file._replace(name=file.name.as_level2(mission), metadata=record)
        for key, file in plain.items()
    }


def _identify(file: StoredFile, name: BandName, records: list[Metadata]) -> _File | None:
    """Match a file to its metadata. Names in an MTL are only compared, never opened."""
    records = sorted(records, key=lambda r: r.is_level2 != (name.kind in ("SR", "ST")))
    for record in records:
        for key, listed in record.fields.items():
            is_band = key.startswith("FILE_NAME_BAND_") and name.kind == "DN"
            if is_band and listed.upper() == file.name.upper():
                # Before 2012, band 1 was _B10, and the two halves of Landsat 7 had two prefixes.
                band, family = key.removeprefix("FILE_NAME_BAND_"), (record.identifier.upper(), "")
                return _File(file, BandName("DN", band, family), record, True, True)
    for record in records:
        if name.family[0] in (record.identifier.upper(), record.stem):
            return _File(file, name, record, original=not name.family[1])
    stated = acquisition_in(file.name)
    if stated not in (None, records[0].acquisition):
        return None
    # The other level's bands, when their own MTL is not there.
    original = bool(stated) and bool(re.fullmatch(r"L\w+_(T1|T2|RT)", "".join(name.family)))
    return _File(file, name, records[0], original)


def _one_file_a_band(found: list[_File], chosen: list[StoredFile]) -> _Found:
    picked = {file.name.family for file in found if file.stored in chosen}
    named = {str(file) for file in chosen}
    if any(file.original for file in found):
        found = [file for file in found if file.original or file.name.family in picked]

    def claim(file: _File) -> tuple[bool, ...]:
        is_picked = file.name.family in picked
        return is_picked, file.metadata.name in named, file.listed, not file.name.is_typed

    result: _Found = {}
    for file in sorted(found, key=claim, reverse=True):
        rival = result.setdefault((file.name.kind, file.name.band), file)
        if rival is not file and claim(rival) == claim(file) and file.name.kind != "QA":
            raise SebappError(
                f"{rival.stored} and {file.stored} are the same band twice. "
                "Choose one of the two files, or keep each set of bands in its own folder."
            )
    return result


def _by_variable(found: _Found) -> Iterator[tuple[str, _File]]:
    mission = next(iter(found.values())).metadata.mission
    for kind in _KINDS:
        if kind == "ST":
            variables = {band: row[0] for band, row in bands.LEVEL2_THERMAL.items()}
        elif kind.endswith("SR"):
            variables = {
                n: f"sr_{role}" for n, role in mission.optical.items() if role != "coastal"
            }
        else:
            variables = {n: f"toa_{role}" for n, role in mission.optical.items()} | mission.thermal
        yield from (
            (v, found[kind, band]) for band, v in variables.items() if (kind, band) in found
        )


def _source(variable: str, file: _File, records: list[Metadata]) -> Source:
    raster, metadata, (kind, band, *_) = single_band(file.stored), file.metadata, file.name
    if kind == "ST":
        _, coding, units = bands.LEVEL2_THERMAL[band]
        constants = metadata.planck(next(iter(metadata.mission.thermal)))
        return Source(raster, 1, coding, units, constants if variable == "thermal" else None)
    planck = metadata.planck(band) if variable.startswith("thermal") else None
    if kind == "DN" and planck:
        return Source(raster, 1, Coding(*metadata.radiance(band)), bands.RADIANCE, planck)
    if kind == "DN":
        return Source(raster, 1, Coding(*metadata.reflectance(band)))
    if kind == "SR":
        return Source(raster, 1, bands.LEVEL2_REFLECTANCE)
    coding = _espa_coding(file, raster, records, thermal=bool(planck))
    return Source(raster, 1, coding, "K" if planck else "1", planck)


def _espa_coding(file: _File, raster: Raster, records: list[Metadata], *, thermal: bool) -> Coding:
    """The order's XML has the last word. Unsigned Collection 2 bands are scaled as Level-2's."""
    if file.metadata.collection >= 2 and raster.dtype != "int16":
        coding = bands.LEVEL2_TEMPERATURE if thermal else bands.LEVEL2_REFLECTANCE
    else:
        coding = bands.ESPA_TEMPERATURE if thermal else bands.ESPA_REFLECTANCE
    name = "_".join(file.stored.name.upper().rpartition(".")[0].split("_")[-2:])
    for record in records:
        if f"ESPA_SCALE_{name}" in record.fields:
            shifted = f"ESPA_OFFSET_{name}" in record.fields
            offset = record.number(f"ESPA_OFFSET_{name}") if shifted else 0.0
            return coding._replace(gain=record.number(f"ESPA_SCALE_{name}", 1e-12), offset=offset)
    return coding


def _check_unaltered(source: Source, file: _File) -> None:
    """Scaling a band that someone has scaled already would give a plausible, wrong map."""
    raster = source.raster
    eight_bit = file.name.kind == "DN" and file.metadata.mission.sensor != "OLI"
    altered = raster.dtype.itemsize == 1 and not eight_bit
    if raster.dtype.kind == "f":
        (values,) = raster.sample()
        large = source.units == "K" or (file.name.kind == "DN" and not eight_bit)
        altered = bool((values % 1).any() and values.max() < (1000 if large else 20))
    if altered:
        raise SebappError(
            f"{raster.file} does not hold the product's own numbers: it has been converted or "
            "stretched. Use the band as it was downloaded; clipping it is fine."
        )


def _common_grid(rasters: dict[str, Raster], metadata: Metadata, notes: list[str]) -> Grid:
    def placed(raster: Raster) -> Grid:
        grid = raster.grid if raster.grid.crs else metadata.grid(raster.grid.shape)
        if grid is None:
            raise SebappError(
                f"{raster.file} has no map coordinates, and its size is not the one in "
                f"{metadata.name}. Clip the bands with a tool that keeps their georeference."
            )
        return grid

    grids = {raster: placed(raster) for raster in rasters.values()}
    # Until 2010 the thermal band was delivered at its own, coarser pixel size.
    size = metadata.fields.get("GRID_CELL_SIZE_THERMAL", "").partition(".")[0]
    finest = min(grid.transform.a for grid in grids.values())
    if thermal := rasters.get("thermal"):
        pixel = grids[thermal].transform.a
        if size == f"{pixel:g}" and pixel > finest * 1.01:
            notes.append(f"The thermal band's {size} m pixels are repeated on the finer grid.")
            del grids[thermal]
    common = bands.common_grid(grids)
    if (first := next(iter(grids))).grid.crs:
        check_place(metadata, common, str(first.file))
    if not all(raster.grid.crs for raster in rasters.values()):
        notes.append("The bands have no map coordinates; the corners in the MTL place them.")
    return common
