"""A USGS or ESPA product: a file to a band, beside its metadata."""

from collections.abc import Iterator
from contextlib import suppress

from sebapp.errors import SebappError
from sebapp.io.landsat import bands
from sebapp.io.landsat.band_sets import single_band
from sebapp.io.landsat.bands import BandSource, Coding, Product
from sebapp.io.landsat.footprint import check_place
from sebapp.io.landsat.match_bands import (
    BandFile,
    BandFiles,
    Delivery,
    match_bands,
    refile_by_level,
)
from sebapp.io.landsat.metadata import Metadata
from sebapp.io.landsat.quality import QUALITY_BANDS, QualityBand, SaturationBand
from sebapp.io.rasters import Raster, RasterGrid
from sebapp.remarks import Remark, note

# Where two kinds give the same variable, the earlier one is used.
_KINDS = {
    "DN": "Level-1",
    "SR": "Level-2",
    "ST": "Level-2",
    "ESPA SR": "ESPA surface reflectance",
    "ESPA TOA": "ESPA top-of-atmosphere",
}


def read_product(delivery: Delivery, level: int | None = None) -> Product:
    """The product, or the two levels of one, in a delivery. `level` is the user's option."""
    label, records, *_ = delivery
    found, unread = match_bands(delivery)
    quality_band = _quality_band(found)
    remarks: list[Remark] = []
    found = refile_by_level(found, delivery, quality_band, level, remarks)
    sources: dict[str, BandSource] = {}
    origins: dict[str, BandFile] = {}
    for variable, file in _by_variable(found):
        if variable not in sources:
            sources[variable], origins[variable] = _source(variable, file, records), file
            _check_unaltered(sources[variable], file)
    bands.keep_usable_bands(sources, records[0].mission, label, remarks, unread)
    used = [origins[variable] for variable in sources]
    main = max(used, key=lambda file: file.name.kind == "SR").metadata
    rasters = {variable: source.raster for variable, source in sources.items()}
    grid = _common_grid(
        rasters | ({"flags": quality_band.raster} if quality_band else {}), main, remarks
    )
    extras = {name: _optional(found, name, grid, unread) for name in ("QA_RADSAT", "ST_QA")}
    saturation = None
    if raster := extras["QA_RADSAT"]:
        saturation = SaturationBand(raster, 1, [each.name.band for each in used])
    if (raster := extras["ST_QA"]) and "surface_temperature" in sources:
        sources |= bands.uncertainty_source(raster, 1)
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
        remarks=remarks,
    )


def _quality_band(found: BandFiles) -> QualityBand | None:
    for name in QUALITY_BANDS:
        if file := found.get(("QA", name)):
            return QualityBand(name, single_band(file.stored), 1, file.metadata.collection)
    return None


def _optional(found: BandFiles, name: str, grid: RasterGrid, unread: list[str]) -> Raster | None:
    """A band that the scene can do without. One that is damaged or off the grid joins `unread`."""
    if file := found.get(("QA", name)):
        with suppress(SebappError):
            raster = single_band(file.stored)
            if raster.grid.matches(grid) if raster.grid.crs else raster.grid.shape == grid.shape:
                return raster
        unread.append(file.stored.name)
    return None


def _by_variable(found: BandFiles) -> Iterator[tuple[str, BandFile]]:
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


def _source(variable: str, file: BandFile, records: list[Metadata]) -> BandSource:
    raster, metadata, (kind, band, *_) = single_band(file.stored), file.metadata, file.name
    if kind == "ST":
        _, coding, units = bands.LEVEL2_THERMAL[band]
        constants = metadata.planck(next(iter(metadata.mission.thermal)))
        return BandSource(raster, 1, coding, units, constants if variable == "thermal" else None)
    planck = metadata.planck(band) if variable.startswith("thermal") else None
    if kind == "DN" and planck:
        return BandSource(raster, 1, Coding(*metadata.radiance(band)), bands.RADIANCE, planck)
    if kind == "DN":
        return BandSource(raster, 1, Coding(*metadata.reflectance(band)))
    if kind == "SR":
        return BandSource(raster, 1, bands.LEVEL2_REFLECTANCE)
    coding = _espa_coding(file, raster, records, thermal=bool(planck))
    return BandSource(raster, 1, coding, "K" if planck else "1", planck)


def _espa_coding(
    file: BandFile, raster: Raster, records: list[Metadata], *, thermal: bool
) -> Coding:
    """An ESPA band's scale: as the order's XML states it, or else the usual one for its type."""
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


def _check_unaltered(source: BandSource, file: BandFile) -> None:
    """Refuse a band that is scaled already: scaling it again gives a plausible, wrong map."""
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


def _common_grid(
    rasters: dict[str, Raster], metadata: Metadata, remarks: list[Remark]
) -> RasterGrid:
    def placed(raster: Raster) -> RasterGrid:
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
            wording = "The thermal band's {size} m pixels are repeated on the finer grid."
            remarks.append(note("coarse_thermal_band", wording, size=size))
            del grids[thermal]
    common = bands.common_grid(grids)
    if (first := next(iter(grids))).grid.crs:
        check_place(metadata, common, str(first.file))
    if not all(raster.grid.crs for raster in rasters.values()):
        wording = "The bands have no map coordinates; the corners in the MTL place them."
        remarks.append(note("placed_by_metadata", wording))
    return common
