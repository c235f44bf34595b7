"""Layers held in scratch files, written as cloud-optimised GeoTIFF or CF NetCDF."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element, ElementTree, SubElement

import numpy as np
import pyproj
import rasterio
import rasterio.shutil

from sebapp.io.rasters import RasterGrid
from sebapp.io.rasters.scratch import ScratchArray, strips
from sebapp.threads import NETCDF_LOCK, THREADS, in_threads
from sebapp.version import __version__

_TILE = 512
# Every GIS reads deflate. A higher level takes much longer, and barely shrinks noisy floats.
COG_OPTIONS = {
    "compress": "deflate",
    "level": 1,
    "predictor": "yes",
    "blocksize": _TILE,
    "bigtiff": "if_safer",
    "num_threads": THREADS,
}


class OutputBand(NamedTuple):
    """Float32 values, NaN where masked, and CF attributes. Classes have `flag_values`."""

    name: str
    values: ScratchArray
    attrs: Mapping[str, Any]


def write_geotiff(
    path: Path, grid: RasterGrid, bands: Sequence[OutputBand], tags: Mapping[str, Any]
) -> None:
    """A cloud-optimised GeoTIFF of these bands. A failure is an `OSError`."""
    dataset = Element("VRTDataset", rasterXSize=str(grid.shape[1]), rasterYSize=str(grid.shape[0]))
    SubElement(dataset, "SRS").text = grid.crs
    SubElement(dataset, "GeoTransform").text = ",".join(map(str, grid.transform.to_gdal()))
    # Some programs show only a file's tags, and others only a band's.
    _add_tags(dataset, {**tags, **(bands[0].attrs if len(bands) == 1 else {})})
    for band in bands:
        element = _add_band(dataset, band.values)
        SubElement(element, "Description").text = band.name
        SubElement(element, "UnitType").text = band.attrs["units"]
        _add_tags(element, band.attrs)
        level = band.values
        while max(level.shape) > _TILE:
            level = _halved(level, average="flag_values" not in band.attrs)
            _add_overview(element, level)
    layout = _save(dataset, bands[0].values.path)
    # The scratch files are read once, so their rows would fill GDAL's block cache in vain.
    try:
        with rasterio.Env(GDAL_PAM_ENABLED=False, GDAL_ONE_BIG_READ=True):
            rasterio.shutil.copy(layout, path, driver="COG", **COG_OPTIONS)
            is_whole = _has_every_block(path)
    except Exception as error:  # GDAL's own errors have no public class in rasterio
        raise OSError(f"the GeoTIFF was cut short ({error})") from None
    if not is_whole:
        raise OSError("the GeoTIFF was cut short")


def _add_tags(parent: Element, tags: Mapping[str, Any]) -> None:
    metadata = SubElement(parent, "Metadata")
    for key, value in tags.items():
        text = " ".join(map(str, value)) if isinstance(value, list) else str(value)
        SubElement(metadata, "MDI", key=key).text = text


def _add_band(dataset: Element, values: ScratchArray) -> Element:
    band = SubElement(dataset, "VRTRasterBand", dataType="Float32", subClass="VRTRawRasterBand")
    SubElement(band, "SourceFilename", relativeToVRT="1").text = values.path.name
    SubElement(band, "NoDataValue").text = "nan"
    return band


def _add_overview(band: Element, values: ScratchArray) -> None:
    height, width = map(str, values.shape)
    dataset = Element("VRTDataset", rasterXSize=width, rasterYSize=height)
    _add_band(dataset, values)
    overview = SubElement(band, "Overview")
    name = _save(dataset, values.path).name
    SubElement(overview, "SourceFilename", relativeToVRT="1").text = name
    SubElement(overview, "SourceBand").text = "1"


def _save(dataset: Element, beside: Path) -> Path:
    path = beside.with_name(f"{beside.name}.vrt")
    ElementTree(dataset).write(path, encoding="utf-8")
    return path


def _halved(values: ScratchArray, *, average: bool) -> ScratchArray:
    """The next overview. GDAL would make it too, but compresses each level twice to do so."""
    height, width = values.shape
    shape = (height + 1) // 2, (width + 1) // 2
    half = ScratchArray(values.path.with_name(f"{values.path.name}-half"), shape)

    def shrink(rows: range) -> None:
        fine = values.read(rows)
        half.write(rows.start // 2, _mean_of_fours(fine) if average else fine[::2, ::2])

    list(in_threads(shrink, strips(height, 64)))
    return half


def _mean_of_fours(fine: np.ndarray) -> np.ndarray:
    """The mean of each 2 × 2 block, leaving out NaN."""
    if fine.shape[0] % 2 or fine.shape[1] % 2:
        fine = np.pad(fine, [(0, side % 2) for side in fine.shape], constant_values=np.nan)
    pairs = fine[::2] + fine[1::2]
    mean = (pairs[:, ::2] + pairs[:, 1::2]) / 4
    known = np.isfinite(fine)
    known = known[::2] | known[1::2]
    rows, columns = np.nonzero(np.isnan(mean) & (known[:, ::2] | known[:, 1::2]))
    fours = [fine[2 * rows + down, 2 * columns + across] for down in (0, 1) for across in (0, 1)]
    mean[rows, columns] = np.nanmean(fours, axis=0)
    return mean


def _has_every_block(path: Path) -> bool:
    """Whether a written GeoTIFF is complete. GDAL may only log a failure on closing it."""
    size = path.stat().st_size
    with rasterio.open(path, driver="GTiff") as written:
        for (row, column), _ in written.block_windows(1):
            start, length = (
                int(written.get_tag_item(f"BLOCK_{item}_{column}_{row}", "TIFF", bidx=1) or 0)
                for item in ("OFFSET", "SIZE")
            )
            if not length or start + length > size:
                return False
    return True


def write_netcdf(
    path: Path, grid: RasterGrid, bands: Sequence[OutputBand], tags: Mapping[str, Any]
) -> None:
    """A CF NetCDF of these bands, at the time `tags["time"]`. A failure is an `OSError`."""
    import netCDF4

    chunk = min(_TILE, grid.shape[0]), min(_TILE, grid.shape[1])
    try:
        with NETCDF_LOCK, netCDF4.Dataset(path, "w") as file:
            file.setncatts({"Conventions": "CF-1.8", **_provenance(bands, tags), **tags})
            _add_coordinates(file, grid, tags["time"])
            for band in bands:
                variable = file.createVariable(
                    band.name, "f4", ("y", "x"), compression="zlib", complevel=1,
                    chunksizes=chunk, fill_value=np.nan, chunk_cache=2**22,
                )  # fmt: skip
                attrs = {
                    k: np.float32(v) if k == "flag_values" else v for k, v in band.attrs.items()
                }
                variable.setncatts(
                    {**attrs, "grid_mapping": "spatial_ref", "coordinates": "time spatial_ref"}
                )
                for rows in strips(grid.shape[0], _TILE):
                    variable[rows.start : rows.stop] = band.values.read(rows)
    except RuntimeError as error:
        raise OSError(str(error)) from None


def _provenance(bands: Sequence[OutputBand], tags: Mapping[str, Any]) -> dict[str, str]:
    names = ", ".join(band.name for band in bands)
    return {
        "title": f"Surface energy balance of {tags.get('scene_id', 'a Landsat scene')}",
        "history": f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ} sebapp {__version__} wrote {names}",
    }


def _add_coordinates(file: Any, grid: RasterGrid, time: str) -> None:
    t = grid.transform
    for axis, size, start, step in (("y", grid.shape[0], t.f, t.e), ("x", grid.shape[1], t.c, t.a)):
        file.createDimension(axis, size)
        variable = file.createVariable(axis, "f8", (axis,))
        variable.setncatts(
            {"standard_name": f"projection_{axis}_coordinate", "units": "m", "axis": axis.upper()}
        )
        variable[:] = start + step * (np.arange(size) + 0.5)
    moment = file.createVariable("time", "f8")
    moment.setncatts({"standard_name": "time", "units": "seconds since 1970-01-01 00:00:00"})
    moment[...] = round(datetime.fromisoformat(time).timestamp())
    mapping = file.createVariable("spatial_ref", "i4")
    geotransform = " ".join(map(str, t.to_gdal()))
    mapping.setncatts(pyproj.CRS(grid.crs).to_cf() | {"GeoTransform": geotransform})
    mapping[...] = 0
