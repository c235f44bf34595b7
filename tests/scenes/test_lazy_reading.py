import pickle
import shutil
import subprocess
import sys
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import xarray as xr

from sebapp.errors import SebappError
from sebapp.io.landsat import open_scene
from sebapp.io.rasters import Raster
from tests.scenes.products import NAME, make_product, physical, read_tiff, write_tiff


@pytest.fixture(scope="module")
def tall(tmp_path_factory):
    folder = make_product(tmp_path_factory.mktemp("tall"), (4000, 300), tiled=True)
    return open_scene(folder), read_tiff(folder / f"{NAME}_B4.TIF")


@pytest.mark.parametrize(
    "key",
    [
        np.s_[500:530, 250:300],
        np.s_[::13, ::13],
        np.s_[5::700, 3::7],
        np.s_[::-3, ::-1],
        np.s_[17, 4],
        np.s_[-1, :],
        np.s_[5:5, :],
        np.s_[[900, 3, 3, 2000], 10:20],
    ],
)
def test_a_selection_gives_exactly_those_pixels(tall, key):
    scene, whole = tall
    np.testing.assert_array_equal(scene.toa_red.variable[key].values, whole[key], strict=True)


def test_points_and_transforms_of_selections(tall):
    scene, whole = tall
    rows, columns = xr.DataArray([3000, 1]), xr.DataArray([5, 200])
    assert scene.toa_red.isel(y=rows, x=columns).values.tolist() == [whole[3000, 5], whole[1, 200]]
    part = scene.isel(y=slice(10, None, 3), x=slice(20, None, 3))
    assert part.toa_red.rio.crs.to_epsg() == 32724
    assert part.rio.transform()[:6] == (90, 0, 300_015 + 570, 0, -90, 9_000_015 - 270)


def test_only_the_window_is_read(product, monkeypatch):
    reads, read = [], Raster.read
    monkeypatch.setattr(Raster, "read", lambda *given: reads.append(given[2:]) or read(*given))
    scene = open_scene(product, bounds=(300_315, 8_999_000, 302_000, 9_000_015))
    assert reads == []
    scene.thermal[2:4, 5:9].load()
    assert reads == [(slice(2, 4), slice(15, 19))]


def test_opening_looks_at_a_few_patches_whatever_the_size(tmp_path, monkeypatch):
    sizes, patches = [], Raster.patches

    def counted(*given):
        sizes.append((values := patches(*given)).size)
        return values

    monkeypatch.setattr(Raster, "patches", counted)
    open_scene(make_product(tmp_path, (1500, 700)))
    assert 0 < sum(sizes) < 50_000


def test_a_strided_read_holds_one_strip(tall):
    scene, whole = tall
    tracemalloc.start()
    scene.toa_red.variable[::13, ::13].load()
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < whole.nbytes / 3


def test_threads_share_a_scene(tall):
    scene, whole = tall
    with ThreadPoolExecutor(8) as pool:
        strips = pool.map(lambda r: scene.toa_red.variable[r : r + 20].values, range(0, 4000, 20))
    np.testing.assert_array_equal(np.vstack(list(strips)), whole)


def test_another_process_reads_a_pickled_scene(product, tmp_path):
    scene = open_scene(shutil.make_archive(tmp_path / "packed", "gztar", product))
    code = "import pickle, sys; print(int(pickle.load(sys.stdin.buffer).toa_red.sum()))"
    output = subprocess.check_output([sys.executable, "-c", code], input=pickle.dumps(scene))
    assert int(output) == read_tiff(product / f"{NAME}_B4.TIF").sum()
    assert int(scene.toa_red.sum()) == int(output)  # the other process took nothing with it


@pytest.mark.parametrize(
    ("dtype", "nodata"),
    [("uint16", 65535), ("int32", -1), ("float64", -1.7e308), ("float32", -3.4e38), ("f4", np.nan)],
)
def test_every_kind_of_nodata_is_missing(product, dtype, nodata):
    values = read_tiff(product / f"{NAME}_B4.TIF").astype(dtype)
    values[0, :2] = nodata, 0
    write_tiff(product / f"{NAME}_B4.TIF", values, nodata=nodata)
    missing = np.isnan(physical(open_scene(product), "toa_red"))
    assert np.flatnonzero(missing).tolist() == [0, 1]


def test_a_file_that_goes_away_is_named(product):
    scene = open_scene(product)
    (product / f"{NAME}_B4.TIF").unlink()
    with pytest.raises(SebappError, match=r"B4\.TIF cannot be read"):
        scene.toa_red.load()
