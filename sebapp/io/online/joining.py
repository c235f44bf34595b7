"""One band of neighbouring rows of a pass, as one GeoTIFF."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import rasterio
from rasterio.warp import reproject

from sebapp.io.online import cog
from sebapp.physics.constants import Array

_FILL = 1  # QA_PIXEL's lowest bit


def _on_grid(content: bytes, grid: Any, outside: int) -> Array:
    """A GeoTIFF's nearest pixels. A row may be in the next UTM zone."""
    with rasterio.MemoryFile(content) as file, file.open() as raster:
        values = np.full(grid.shape, outside, raster.dtypes[0])
        reproject(
            raster.read(1), values, src_transform=raster.transform, src_crs=raster.crs,
            dst_transform=grid.transform, dst_crs=grid.crs, init_dest_nodata=False,
        )  # fmt: skip
    return values


def join_rows(bands: Sequence[bytes], quality: Sequence[bytes]) -> bytes:
    """On the first row's grid. Each pixel is from the first row whose `quality` band has it.

    So all the bands of a pixel are of one row. Level-2 values have one scale in every product.
    """
    with rasterio.MemoryFile(bands[0]) as file, file.open() as grid:
        values, is_lacking = grid.read(1), _on_grid(quality[0], grid, _FILL) & _FILL > 0
        for band, flags in zip(bands[1:], quality[1:], strict=True):
            taken = is_lacking & (_on_grid(flags, grid, _FILL) & _FILL == 0)
            values[taken] = _on_grid(band, grid, 0)[taken]
            is_lacking &= ~taken
        return cog.geotiff(values, grid.crs, grid.transform, grid.nodata)
