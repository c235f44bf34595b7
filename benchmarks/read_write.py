"""The baseline: read the bands that SEBAL needs and write one layer, with plain rasterio.

It uses every core, and writes the same kind of file with the same compression. The values are those
of a finished et24.tif, saved as .npy, because the time to compress depends on them.

    python -m benchmarks.read_write PRODUCT VALUES.npy OUT.tif
"""

import os
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import rasterio

BANDS = ("B2", "B3", "B4", "B5", "B6", "B7", "B10", "QA_PIXEL")


def read(path: Path) -> dict:
    with rasterio.open(path) as band:
        for top in range(0, band.height, 512):
            band.read(1, window=((top, min(top + 512, band.height)), (0, band.width)))
        return {key: band.profile[key] for key in ("crs", "transform", "width", "height")}


def main(product: Path, values: Path, out: Path) -> None:
    with rasterio.Env(GDAL_CACHEMAX=128 * 2**20), ThreadPoolExecutor(os.cpu_count()) as pool:
        grid, *_ = pool.map(read, [product / f"{product.name}_{band}.TIF" for band in BANDS])
    with rasterio.open(
        out, "w", driver="COG", count=1, dtype="float32", nodata=np.nan, compress="deflate",
        level=1, predictor="yes", overview_resampling="average", num_threads="all_cpus", **grid,
    ) as layer:  # fmt: skip
        layer.write(np.load(values), 1)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
