"""Making, refusing and caching simulations."""

import shutil
import subprocess
import sys

import numpy as np
import pytest
import rasterio
import xarray as xr

from sebapp.errors import SebappError
from sebapp.io.landsat import open_scene
from sebapp.sample import open_truth, records, sample_season, simulate, store, writer


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder): path.read_bytes() for path in files}


def test_the_seed_fixes_the_result(tmp_path):
    for name, seed in (("a", 5), ("b", 5), ("c", 6)):
        simulate(tmp_path / name, size=48, seed=seed)
    a, b, c = (contents(tmp_path / name) for name in "abc")
    assert a == b
    assert all(a[path] != c[path] for path in a if path.name.endswith("_B4.TIF"))


def test_blocks_join_without_a_seam(tmp_path, monkeypatch):
    size, shares = (200, 700), []  # wide enough to reach into the next districts
    (whole,) = simulate(tmp_path / "whole", size)
    monkeypatch.setattr(writer, "_BLOCK", 128)
    (pieces,) = simulate(tmp_path / "pieces", size, progress=shares.append)
    whole, pieces = open_scene(whole), open_scene(pieces)
    assert (pieces.sizes["y"], pieces.sizes["x"]) == size
    xr.testing.assert_allclose(open_truth(whole), open_truth(pieces), atol=0.11)
    np.testing.assert_array_equal(whole["flags"], pieces["flags"])
    assert shares == pytest.approx(np.arange(1, 11) / 10)


def test_bands_are_stored_as_the_usgs_stores_them(tmp_path):
    (product,) = simulate(tmp_path, size=32)
    for band in (*(f"B{number}" for number in (1, 2, 3, 4, 5, 6, 7, 10, 11)), "QA_PIXEL"):
        with rasterio.open(product / f"{product.name}_{band}.TIF") as raster:
            layout = [raster.profile[key] for key in ("dtype", "tiled", "compress")]
            assert (layout, raster.res) == (["uint16", True, "deflate"], (30, 30))


@pytest.mark.parametrize(
    ("name", "value"),
    [("size", v) for v in (0, -5, 31, 10001, 60.5, "600", None, (600,), (600, 0), (64, 64, 64))]
    + [("dates", 0), ("dates", 24), ("dates", True), ("seed", -1), ("seed", 0.5)],
)
def test_a_bad_request_is_refused_before_anything_is_written(tmp_path, name, value):
    with pytest.raises(SebappError, match=f"{name} is .* whole number"):
        simulate(tmp_path / "out", **{name: value})
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("name", ["station.csv", "SIMULATED_LC08_L1TP_20210816"])
def test_nothing_is_overwritten(tmp_path, name):
    (tmp_path / name).write_text("mine")
    with pytest.raises(SebappError, match=f"already holds {name}"):
        simulate(tmp_path, size=32)
    assert list(contents(tmp_path).values()) == [b"mine"]


def test_a_failure_part_way_leaves_nothing(tmp_path, monkeypatch):
    def full_disk(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(records, "write_fields", full_disk)
    with pytest.raises(SebappError, match="No space left"):
        simulate(tmp_path, size=32)
    assert not list(tmp_path.iterdir())


def test_a_lost_truth_is_made_again_from_the_recipe(tmp_path):
    product = simulate(tmp_path, size=(40, 56), dates=2, seed=9)[1]
    kept = open_truth(open_scene(product))
    shutil.rmtree(tmp_path / "truth")
    xr.testing.assert_identical(open_truth(open_scene(product)), kept)


def test_a_real_scene_has_no_truth():
    with pytest.raises(SebappError, match="LC08_X is not simulated"):
        open_truth(xr.Dataset(attrs={"scene_id": "LC08_X", "simulated": 0}))


def test_a_season_is_made_once_in_the_cache(cache, monkeypatch):
    calls = []

    def small(out, dates):
        calls.append(simulate(out, 32, dates))

    monkeypatch.setattr(store, "simulate", small)
    folder = sample_season(2)
    assert sample_season(2) == folder
    assert folder.is_relative_to(cache)
    assert len(calls) == 1
    assert len(list(folder.glob("SIMULATED_*"))) == 2


def test_importing_the_package_loads_no_numerical_extras():
    code = "import sys, sebapp.sample; print(*{'scipy', 'numba', 'shapely'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == ""
