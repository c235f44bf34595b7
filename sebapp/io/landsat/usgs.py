"""A USGS or ESPA product: a file to a band, beside its metadata."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from sebapp.errors import SebappError
from sebapp.io.archives import StoredFile
from sebapp.io.landsat import bands
from sebapp.io.landsat.bands import Coding, Product, Source
from sebapp.io.landsat.filenames import BandName, band_name, metadata_stem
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


class _File(NamedTuple):
    stored: StoredFile
    name: BandName
    metadata: Metadata
    original: bool
    """Whether it is named as in the download."""


def read_product(
    records: list[Metadata], files: list[StoredFile], chosen: list[StoredFile], label: str
) -> Product:
    """The product that `records`, all of one acquisition, describe.

    `chosen` are the files that the user named, which settle the choice between two sets of bands.
    """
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
            sources[variable], origins[variable] = _source(variable, file), file
    notes: list[str] = []
    bands.usable(sources, records[0].mission, label, notes)
    used = [origins[variable] for variable in sources]
    main = max(used, key=lambda file: file.name.kind == "SR").metadata
    quality_file = next((found["QA", q] for q in QUALITY_BANDS if ("QA", q) in found), None)
    quality_band = None
    rasters = {variable: source.raster for variable, source in sources.items()}
    if quality_file:
        rasters["flags"] = _single_band(quality_file.stored)
        quality_band = quality_file.name.band, Source(rasters["flags"], 1, Coding(missing=()))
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
    for record in sorted(records, key=lambda r: r.is_level2 != (name.kind in ("SR", "ST"))):
        own = {record.identifier.upper(), metadata_stem(record.name.partition(" in ")[0])}
        for key, listed in record.fields.items():
            if key.startswith("FILE_NAME_BAND_") and listed.upper() == file.name.upper():
                # Before 2012, band 1 was _B10, and the two halves of Landsat 7 had two prefixes.
                band = key.removeprefix("FILE_NAME_BAND_")
                family = record.identifier.upper(), ""
                return _File(file, name._replace(band=band, family=family), record, True)
        if name.family[0] in own:
            return _File(file, name, record, not name.family[1])
    stated = acquisition_in(file.name)
    ours = stated in (None, records[0].acquisition)
    return _File(file, name, records[0], False) if ours else None


def _one_file_a_band(found: list[_File], chosen: list[StoredFile]) -> dict[tuple[str, str], _File]:
    picked = {file.name.family for file in found if file.stored in chosen}
    named = {str(file) for file in chosen}

    def claim(file: _File) -> tuple[bool, ...]:
        return file.name.family in picked, file.original, file.metadata.name in named

    kinds = defaultdict(list)
    for file in found:
        kinds[file.name.kind].append(file)
    result: dict[tuple[str, str], _File] = {}
    for kind, files in kinds.items():
        best = max(map(claim, files))
        for file in (file for file in files if claim(file) == best):
            rival = result.setdefault((kind, file.name.band), file)
            copies = (rival.stored.name, rival.stored.size) == (file.stored.name, file.stored.size)
            if not copies and kind != "QA":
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


def _source(variable: str, file: _File) -> Source:
    raster, metadata, (kind, band, _) = _single_band(file.stored), file.metadata, file.name
    if kind == "ST":
        _, coding, units = bands.LEVEL2_THERMAL[band]
        planck = metadata.planck(next(iter(metadata.mission.thermal)))
        return Source(raster, 1, coding, units, planck if variable == "thermal" else None)
    # ESPA took up the Level-2 scales, and unsigned integers, with Collection 2.
    modern = kind == "SR" or (metadata.collection >= 2 and raster.dtype != "int16")
    if variable.startswith("thermal"):
        if kind == "DN":
            coding = Coding(*metadata.radiance(band))
            return Source(raster, 1, coding, bands.RADIANCE, metadata.planck(band))
        coding = bands.LEVEL2_TEMPERATURE if modern else bands.ESPA_TEMPERATURE
        return Source(raster, 1, coding, "K", metadata.planck(band))
    if kind == "DN":
        return Source(raster, 1, Coding(*metadata.reflectance(band)))
    return Source(raster, 1, bands.LEVEL2_REFLECTANCE if modern else bands.ESPA_REFLECTANCE)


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
        if not grid.matches(common):
            raise SebappError(
                f"{rasters[variable].file} is on another grid than the other bands: {grid}, "
                f"against {common}. Clip all bands alike, or use them as they were downloaded."
            )
    if not all(raster.grid.crs for raster in rasters.values()):
        notes.append("The bands have no map coordinates; the corners in the MTL place them.")
    return common
