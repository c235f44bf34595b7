"""A USGS or ESPA product: a file to a band, beside its metadata."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from sebapp.errors import SebappError
from sebapp.io.archives import StoredFile
from sebapp.io.landsat import bands
from sebapp.io.landsat.bands import Coding, Product, Source
from sebapp.io.landsat.filenames import BandName, band_name
from sebapp.io.landsat.metadata import Metadata
from sebapp.io.landsat.missions import acquisition_in
from sebapp.io.landsat.quality import QUALITY_BANDS
from sebapp.io.rasters import Grid, Raster, open_raster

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


def read_product(delivery: Delivery) -> Product:
    """The product, or the two levels of one, in a delivery."""
    label, records, files, chosen = delivery
    found = _one_file_a_band([f for file in files if (f := _identify(file, records))], chosen)
    if not found:
        raise SebappError(
            f"{records[0].name} has no band files beside it. Keep the MTL in one folder with the "
            "product's GeoTIFFs, whose names end as in _B4.TIF."
        )
    sources: dict[str, Source] = {}
    origins: dict[str, _File] = {}
    for variable, file in _by_variable(found):
        if variable not in sources:
            sources[variable], origins[variable] = _source(variable, file, records), file
            _check_unaltered(sources[variable], file)
    notes: list[str] = []
    bands.usable(sources, records[0].mission, label, notes)
    used = [origins[variable] for variable in sources]
    main = max(used, key=lambda file: file.name.kind == "SR").metadata
    quality_file = next((found["QA", q] for q in QUALITY_BANDS if ("QA", q) in found), None)
    quality_band = None
    rasters = {variable: source.raster for variable, source in sources.items()}
    if quality_file:
        rasters["flags"] = _single_band(quality_file.stored)
        quality_band = quality_file.name.band, rasters["flags"], 1
    levels = dict.fromkeys(_KINDS[file.name.kind] for file in used)
    generation = f"Collection {main.collection}" if main.collection else "Pre-collection"
    return Product(
        name=main.identifier,
        mission=main.mission,
        level=f"{generation} {' and '.join(levels)}",
        time=main.time,
        sun_elevation=main.sun_elevation,
        sun_azimuth=main.sun_azimuth,
        grid=_common_grid(rasters, main, notes),
        sources=sources,
        quality_band=quality_band,
        collection=quality_file.metadata.collection if quality_file else main.collection,
        simulated="simulated" in main.fields.get("ORIGIN", "").lower(),
        notes=notes,
    )


def _identify(file: StoredFile, records: list[Metadata]) -> _File | None:
    """Match a file to its metadata. Names in an MTL are only compared, never opened."""
    name = band_name(file.name)
    if name is None:
        return None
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


def _one_file_a_band(found: list[_File], chosen: list[StoredFile]) -> dict[tuple[str, str], _File]:
    picked = {file.name.family for file in found if file.stored in chosen}
    named = {str(file) for file in chosen}
    if any(file.original for file in found):
        found = [file for file in found if file.original or file.name.family in picked]

    def claim(file: _File) -> tuple[bool, ...]:
        return file.name.family in picked, file.metadata.name in named, file.listed

    result: dict[tuple[str, str], _File] = {}
    for file in sorted(found, key=claim, reverse=True):
        rival = result.setdefault((file.name.kind, file.name.band), file)
        if rival is not file and claim(rival) == claim(file) and file.name.kind != "QA":
            raise SebappError(
                f"{rival.stored} and {file.stored} are the same band twice. "
                "Choose one of the two files, or keep each set of bands in its own folder."
            )
    return result


def _by_variable(found: dict[tuple[str, str], _File]) -> Iterator[tuple[str, _File]]:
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
    raster, metadata, (kind, band, _) = _single_band(file.stored), file.metadata, file.name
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


def _single_band(file: StoredFile) -> Raster:
    raster = open_raster(file)
    if len(raster.names) > 1:
        raise SebappError(
            f"{file} holds {len(raster.names)} bands where one is expected. "
            "Use the band files as they were downloaded."
        )
    return raster


def _common_grid(rasters: dict[str, Raster], metadata: Metadata, notes: list[str]) -> Grid:
    def placed(raster: Raster) -> Grid:
        grid = raster.grid if raster.grid.crs else metadata.grid(raster.grid.shape)
        if grid is None:
            raise SebappError(
                f"{raster.file} has no map coordinates, and its size is not the one in "
                f"{metadata.name}. Clip the bands with a tool that keeps their georeference."
            )
        return grid

    grids = {variable: placed(raster) for variable, raster in rasters.items()}
    common = Counter(grids.values()).most_common(1)[0][0]
    for variable, grid in grids.items():
        if grid.matches(common):
            continue
        # Until 2010 the thermal band was delivered at its own, coarser pixel size.
        size = metadata.fields.get("GRID_CELL_SIZE_THERMAL", "").partition(".")[0]
        coarser = size == f"{grid.transform.a:g}" and grid.transform.a > common.transform.a
        if variable == "thermal" and coarser:
            notes.append(f"The thermal band's {size} m pixels are repeated on the finer grid.")
        else:
            raise SebappError(
                f"{rasters[variable].file} is on another grid than the other bands: {grid}, "
                f"against {common}. Clip all bands alike, or use them as they were downloaded."
            )
    if not all(raster.grid.crs for raster in rasters.values()):
        notes.append("The bands have no map coordinates; the corners in the MTL place them.")
    return common
