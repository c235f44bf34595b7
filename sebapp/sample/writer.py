"""Write a simulation into a folder, one block at a time."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
from rasterio.windows import Window

from sebapp.sample import climate, records
from sebapp.sample.ground import MARGIN, Ground, Valley, draw_ground
from sebapp.sample.metadata import NOTICE, mtl_text, product_id
from sebapp.sample.patch import PIXEL, Patch
from sebapp.sample.sensor import CLOUD_BIT, Overpass
from sebapp.sample.truth import TRUE_LAYERS, pack, truth_path

_TILE = 256
_BLOCK = 3 * _TILE
_INNER = (..., slice(MARGIN, -MARGIN), slice(MARGIN, -MARGIN))


def _blocks(scene: Patch) -> Iterator[tuple[Window, Patch]]:
    for row in range(0, scene.rows, _BLOCK):
        for column in range(0, scene.columns, _BLOCK):
            rows, columns = min(_BLOCK, scene.rows - row), min(_BLOCK, scene.columns - column)
            patch = Patch(scene.seed, scene.top + row, scene.left + column, rows, columns)
            yield Window(column, row, columns, rows), patch.grown(MARGIN)


def _create(path: Path, scene: Patch, dtype: np.dtype[Any], count: int) -> Any:
    corner = climate.ORIGIN + PIXEL * complex(scene.left, -scene.top)
    path.parent.mkdir(exist_ok=True)
    raster = rasterio.open(
        path,
        "w",
        driver="GTiff",
        height=scene.rows,
        width=scene.columns,
        count=count,
        dtype=dtype,
        crs=climate.CRS,
        transform=rasterio.Affine(PIXEL, 0, corner.real, 0, -PIXEL, corner.imag),
        tiled=True,
        blockxsize=_TILE,
        blockysize=_TILE,
        interleave="band",
        compress="deflate",
        predictor=2,
        zlevel=2,
    )
    raster.update_tags(SIMULATED=NOTICE, TIFFTAG_IMAGEDESCRIPTION=NOTICE)
    return raster


def _write_date(
    folder: Path, scene: Patch, day: int, draw: Callable[[Patch], Ground]
) -> Iterator[None]:
    """Write one product and its truth, pausing after each block."""
    name, overpass = product_id(day), Overpass(scene.seed, day)
    product, cloudy = folder / name, 0
    rasters: dict[Path, Any] = {}
    with rasterio.Env(GDAL_CACHEMAX=64 * 2**20), ExitStack() as stack:
        for window, patch in _blocks(scene):
            ground = draw(patch)
            bands, truth, land_cover = overpass.observe(ground)
            files = {product / f"{name}_{band}.TIF": dn[None] for band, dn in bands.items()}
            files[truth_path(product)] = pack(truth)
            if day == 0:
                files[folder / "dem.tif"] = (ground.elevation[None] * 8).round() / 8
                files[folder / "landcover.tif"] = land_cover[None]
            for path, values in files.items():
                if path not in rasters:
                    raster = _create(path, scene, values.dtype, len(values))
                    rasters[path] = stack.enter_context(raster)
                rasters[path].write(values[_INNER], window=window)
            cloudy += np.count_nonzero(bands["QA_PIXEL"][_INNER] & CLOUD_BIT)
            yield
        raster = rasters[truth_path(product)]
        raster.descriptions = tuple(TRUE_LAYERS)
        _, raster.units, raster.scales, raster.offsets = zip(*TRUE_LAYERS.values(), strict=True)
    text = mtl_text(scene, day, 100 * cloudy / (scene.rows * scene.columns))
    (product / f"{name}_MTL.txt").write_text(text, newline="\n")


def write_simulation(
    folder: Path,
    shape: tuple[int, int],
    days: Sequence[int],
    seed: int,
    progress: Callable[[float], object] | None = None,
) -> None:
    """Fill an empty folder with the products of these days and the records that span them."""
    valley = Valley(seed, *shape)
    draw = lru_cache(maxsize=1)(partial(draw_ground, valley))  # one block serves every date
    total = len(days) * len(list(_blocks(valley.scene)))
    blocks = (block for day in days for block in _write_date(folder, valley.scene, day, draw))
    for done, _ in enumerate(blocks, 1):
        if progress:
            progress(done / total)
    weather = [climate.weather_of_day(seed, day) for day in range(days[-1] + 2)]
    records.write_station(folder / "station.csv", weather)
    records.write_tower(folder / "tower.csv", valley, weather)
    records.write_fields(folder / "fields.geojson", valley)
