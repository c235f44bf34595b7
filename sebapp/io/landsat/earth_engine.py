"""Bands that have names but no metadata, as Earth Engine exports them."""

from __future__ import annotations

import numpy as np

from sebapp.errors import SebappError
from sebapp.io.landsat import bands, levels, overpass, plausibility
from sebapp.io.landsat.band_sets import Image, NamedBand
from sebapp.io.landsat.bands import BandSource, Product
from sebapp.io.landsat.filenames import composite_of
from sebapp.io.landsat.missions import MISSIONS, Mission, acquisition_in
from sebapp.io.landsat.quality import QUALITY_BANDS, QualityBand, SaturationBand
from sebapp.io.landsat.scaling import EXPORT_REMEDY, NamedBands, Scaling
from sebapp.io.rasters import RasterGrid, open_raster
from sebapp.remarks import note, warning


def read_image(image: Image, date: object, sensor: object) -> Product:
    """The product in an export; `date` and `sensor` are needed where no name states them."""
    label, found = str(image), _named_layers(image)
    place = found[0].raster.grid
    if not place.crs:
        raise SebappError(
            f"{label} has no map coordinates. Export it again as GeoTIFF, or if it is from USGS, "
            "keep its MTL with it."
        )
    named = acquisition_in(" ".join([*(layer.text for layer in found), image.files[0].name]))
    statistic = composite_of([layer.text for layer in found])
    undated = f"{label}, a {statistic} of many dates and no overpass," if statistic else label
    day, clock = overpass.choose_date(date, named, undated)
    satellite, level = levels.split_level(sensor)
    mission = overpass.choose_mission(satellite, named, day, _missions_with_bands(found), label)
    west, south, east, north = place.bounds_in_degrees
    centre = west + (east - west) % 360 / 2, (south + north) / 2
    time, elevation, azimuth = overpass.time_and_sun(mission, day, clock, *centre)
    if elevation <= 0:
        raise SebappError(
            f"The sun is below the horizon of {label} at {time:%Y-%m-%d %H:%M} UTC. "
            "Check the date, and give a time in UTC."
        )
    remarks = [note("sun_computed", "The sun's position is computed for the middle of the image.")]
    if clock is None:
        wording = "The overpass is taken as {time} UTC, from {satellite}'s orbit."
        remarks.insert(
            0, note("overpass_estimated", wording, time=f"{time:%H:%M}", satellite=mission.name)
        )
    if statistic:
        wording = (
            "The bands are a composite, the {statistic} of many dates, and no overpass. One day's "
            "weather does not fit their temperatures. Export a single image."
        )
        remarks.insert(0, warning("composite", wording, statistic=statistic))
    layers = _by_band(found, mission, label)
    quality = _quality_band(layers)
    scaling = Scaling(layers, mission, elevation, label)
    sources = scaling.sources(level, quality)
    bands.keep_usable_bands(sources, mission, label, remarks, image.passed_over)
    grid, uncertainty = _grid(sources, quality), layers.get(("QA", "ST_QA"))
    if uncertainty and uncertainty.raster.grid.crs and "surface_temperature" in sources:
        sources |= bands.uncertainty_source(uncertainty.raster, uncertainty.band)
    kind = "surface reflectance" if "sr_red" in sources else "top-of-atmosphere"
    return Product(
        name=image.title + ("" if named else f"_{day:%Y%m%d}"),
        mission=mission,
        level=f"{'Earth Engine export' if len(image.files) == 1 else 'Bands without MTL'}, {kind}",
        time=time,
        sun_elevation=elevation,
        sun_azimuth=azimuth,
        grid=grid,
        sources=sources,
        quality_band=quality,
        saturation=_saturation(layers, sources),
        passed_over=image.passed_over,
        remarks=[*remarks, *scaling.remarks],
    )


def _named_layers(image: Image) -> list[NamedBand]:
    layers = image.layers()
    if not any(layer.name.kind in ("DN", "SR") for layer in layers):
        found = ", ".join(filter(None, open_raster(image.files[0]).names[:12]))
        cause = f"has bands named {found}" if found else "has bands without names"
        raise SebappError(
            f"{image} {cause}, where SR_B4 and ST_B10, or B4 and B10, are expected. {EXPORT_REMEDY}"
        )
    return layers


def _by_band(layers: list[NamedBand], mission: Mission, label: str) -> NamedBands:
    found: NamedBands = {}
    for layer in layers:
        name = layer.name.numbered(mission)
        if (name.kind, name.band) in found:
            raise SebappError(
                f"{label} holds a band twice, the second time as {layer.text}. "
                "Export one acquisition at a time."
            )
        found[name.kind, name.band] = layer._replace(name=name)
    return found


def _quality_band(layers: NamedBands) -> QualityBand | None:
    for name in QUALITY_BANDS:
        if layer := layers.get(("QA", name)):
            return QualityBand(name, layer.raster, layer.band, _collection(layer))
    return None


def _collection(quality: NamedBand) -> int:
    """The collection of a quality band, or 0 for a BQA from before the collections.

    The two layouts of BQA differ in their values: only the older one uses bits 14 and 15.
    """
    if quality.name.band != "BQA":
        return 2 if quality.name.band == "QA_PIXEL" else 1
    values = plausibility.clear_values({"": (quality.raster, quality.band)}, None)[""]
    return int(not values.size or np.mean(values >= 2**14) < 0.5)


def _grid(sources: dict[str, BandSource], quality: QualityBand | None) -> RasterGrid:
    rasters = [each.raster for each in (*sources.values(), quality) if each]
    for raster in rasters:
        if not raster.grid.crs:
            raise SebappError(f"{raster.file} has no map coordinates. Export it as the others.")
    return bands.common_grid({raster: raster.grid for raster in rasters})


def _saturation(layers: NamedBands, sources: dict[str, BandSource]) -> SaturationBand | None:
    if (layer := layers.get(("QA", "QA_RADSAT"))) is None or not layer.raster.grid.crs:
        return None
    read = {(source.raster, source.band) for source in sources.values()}
    used = [band for (_, band), each in layers.items() if (each.raster, each.band) in read]
    return SaturationBand(layer.raster, layer.band, used)


def _missions_with_bands(layers: list[NamedBand]) -> list[Mission]:
    """The satellites whose bands have the names that these layers have."""
    names = {layer.name.band for layer in layers}
    sensors = ["TM", "ETM+", "OLI"]
    if names & {"10", "11", "ST_B10"}:
        sensors = ["OLI"]
    elif names & {"6_VCID_1", "6_VCID_2"}:
        sensors = ["ETM+"]
    elif "ST_B6" in names:
        sensors = ["TM", "ETM+"]
    return [mission for mission in MISSIONS.values() if mission.sensor in sensors]
