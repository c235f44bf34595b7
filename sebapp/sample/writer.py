"""Write a simulation into a folder, one block at a time."""

from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack
from functools import cache, lru_cache, partial
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
from rasterio.windows import Window

from sebapp.physics.constants import Array
from sebapp.progress import Progress
from sebapp.sample import climate, records
from sebapp.sample.ground import MARGIN, Valley, draw_ground
from sebapp.sample.metadata import NOTICE, mtl_text, product_id
from sebapp.sample.patch import PIXEL, Patch
from sebapp.sample.sensor import CLOUD_BIT, Atmosphere
from sebapp.sample.truth import TRUE_LAYERS, pack, truth_path

_TILE = 256
_BLOCK = 2 * _TILE
_WORKERS = 2
_INNER = (..., slice(MARGIN, -MARGIN), slice(MARGIN, -MARGIN))


Rasters = dict[Path, Array]


def _spans(length: int) -> list[tuple[int, int]]:
    """The start and length of each block along a side. The last takes in a short remainder."""
    starts = range(0, max(length - _BLOCK // 2, 1), _BLOCK)
    return [(start, end - start) for start, end in pairwise([*starts, length])]


def _blocks(scene: Patch) -> Iterator[tuple[Window, Patch]]:
    for row, rows in _spans(scene.rows):
        for column, columns in _spans(scene.columns):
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
        zlevel=1,
    )
    raster.update_tags(SIMULATED=NOTICE, TIFFTAG_IMAGEDESCRIPTION=NOTICE)
    return raster


def _render(folder: Path, valley: Valley, days: Sequence[int]) -> Iterator[Rasters]:
    """Each block of each date in turn, by file, with only a few made ahead."""
    draw = lru_cache(maxsize=1)(partial(draw_ground, valley))  # a lone block serves every date
    atmosphere_on = cache(partial(Atmosphere, valley.scene.seed))

    def render(day: int, patch: Patch) -> Rasters:
        ground, product = draw(patch), folder / product_id(day)
        bands, truth, land_cover = atmosphere_on(day).observe(ground)
        files = {product / f"{product.name}_{band}.TIF": dn[None] for band, dn in bands.items()}
        files[truth_path(product)] = pack(truth)
        if day == 0:
            files[folder / "dem.tif"] = (ground.elevation[None] * 8).round() / 8
            files[folder / "landcover.tif"] = land_cover[None]
        return {path: values[_INNER] for path, values in files.items()}

    ahead: deque[Future[Rasters]] = deque()
    with ThreadPoolExecutor(_WORKERS) as pool:
        for day in days:
            for _, patch in _blocks(valley.scene):
                ahead.append(pool.submit(render, day, patch))
                if len(ahead) > _WORKERS:
                    yield ahead.popleft().result()
        yield from (block.result() for block in ahead)


def _write_date(product: Path, scene: Patch, day: int, blocks: Iterator[Rasters]) -> None:
    cloudy = 0
    rasters: dict[Path, Any] = {}
    with ExitStack() as stack:
        for window, _ in _blocks(scene):
            files = next(blocks)
            for path, values in files.items():
                if path not in rasters:
                    raster = _create(path, scene, values.dtype, len(values))
                    rasters[path] = stack.enter_context(raster)
                rasters[path].write(values, window=window)
            quality = files[product / f"{product.name}_QA_PIXEL.TIF"]
            cloudy += int(np.count_nonzero(quality & CLOUD_BIT))
        truth = rasters[truth_path(product)]
        truth.descriptions = tuple(TRUE_LAYERS)
        _, truth.units, truth.scales, truth.offsets = zip(*TRUE_LAYERS.values(), strict=True)
    # GDAL only logs a failure to flush, so read back what was written last.
    for path in rasters:
        with rasterio.open(path) as raster:
            raster.read(window=window)
    text = mtl_text(scene, day, 100 * cloudy / (scene.rows * scene.columns))
    (product / f"{product.name}_MTL.txt").write_text(text, newline="\n")


def write_simulation(
    folder: Path,
    shape: tuple[int, int],
    days: Sequence[int],
    seed: int,
    progress: Progress = None,
) -> None:
    """Fill an empty folder with the products of these days and the records that span them."""
    valley = Valley(seed, *shape)
    total = len(days) * len(list(_blocks(valley.scene)))

    def counted() -> Iterator[Rasters]:
        for done, block in enumerate(_render(folder, valley, days), 1):
            if progress:
                progress(done / total)
            yield block

    blocks = counted()
    for day in days:
        _write_date(folder / product_id(day), valley.scene, day, blocks)
    weather = [climate.weather_of_day(seed, day) for day in range(days[-1] + 2)]
    records.write_station(folder / "station.csv", seed, weather)
    records.write_tower(folder / "tower.csv", valley, weather)
    records.write_fields(folder / "fields.geojson", valley)
