"""DEMs and other rasters on a scene's grid, against surfaces known in closed form."""

import pickle

import numpy as np
import pyproj
import pytest
import rasterio
from affine import Affine
from rasterio.warp import Resampling, reproject

from sebapp.errors import SebappError
from sebapp.io.landsat import add_dem, open_scene
from sebapp.io.rasters import open_raster, read_onto
from tests.scenes.products import CORNER, CRS, make_product, read_tiff, write_tiff
from tests.support import real

# Grid north is 0.29° east of true north here: 1.82° from the central meridian, times sin 9.04°.
CONVERGENCE = 0.286
GRIDS = {
    "same": (CRS, CORNER, (40, 50)),
    "90 m": (CRS, Affine(90, 0, 299_900, 0, -90, 9_000_100), (20, 20)),
    "2 m": (CRS, Affine(2, 0, 299_900, 0, -2, 9_000_100), (750, 900)),
    "degrees": ("EPSG:4326", Affine(1e-3, 0, -40.83, 0, -1e-3, -9.03), (40, 40)),
    "0 to 360": ("EPSG:4326", Affine(1e-3, 0, 319.17, 0, -1e-3, -9.03), (40, 40)),
    "south up": (CRS, Affine(45, 0, 299_900, 0, 45, 8_998_700), (40, 40)),
    "turned": (CRS, Affine(36, 15, 298_000, 15, -36, 9_000_500), (140, 140)),
}


def write_surface(path, height, crs, transform, shape):
    rows, columns = np.indices(shape)
    move = pyproj.Transformer.from_crs(crs, CRS, always_xy=True)
    x, y = move.transform(*np.reshape(rasterio.transform.xy(transform, rows, columns), (2, *shape)))
    return write_tiff(path, height(x - 300_000, y - 9_000_000).astype("float32"), crs, transform)


def plane(east, north):
    return 800 + 0.1 * east + 0.1 * north


@pytest.mark.parametrize("grid", GRIDS)
def test_a_plane_from_any_grid(product, tmp_path, grid):
    scene = open_scene(product, dem=write_surface(tmp_path / "dem.tif", plane, *GRIDS[grid]))
    expected = plane(*np.meshgrid(scene.x - 300_000, scene.y - 9_000_000))
    assert {scene[name].dtype.name for name in ("elevation", "slope", "aspect")} == {"float32"}
    np.testing.assert_allclose(scene.elevation, expected, atol=0.01)
    np.testing.assert_allclose(scene.slope, np.degrees(np.arctan(0.1 * 2**0.5)), atol=0.01)
    np.testing.assert_allclose(scene.aspect, 225 + CONVERGENCE, atol=0.02)


@pytest.mark.parametrize("grid", GRIDS)
def test_a_flat_dem_is_exactly_flat(product, tmp_path, grid):
    dem = write_surface(tmp_path / "dem.tif", lambda x, _: 927.3 + 0 * x, *GRIDS[grid])
    scene = open_scene(product, dem=dem)
    assert (scene.elevation == np.float32(927.3)).all()
    assert (scene.slope == 0).all()
    assert (scene.aspect == 0).all()


def test_a_coarse_dem_gives_slopes_without_steps(product, tmp_path):
    coarse = CRS, Affine(300, 0, 299_000, 0, -300, 9_001_000), (12, 12)
    scene = open_scene(
        product, dem=write_surface(tmp_path / "a.tif", lambda x, _: x**2 / 1e4, *coarse)
    )
    expected = np.degrees(np.arctan((scene.x - 300_000) / 5e3))
    np.testing.assert_allclose(scene.slope[20], expected, atol=0.01)


@pytest.mark.parametrize("cell", [1e-4, 1e-3])
def test_a_window_equals_that_part_of_the_whole(tmp_path, cell):
    random = np.random.default_rng(0)
    heights = random.uniform(0, 500, (round(0.17 / cell),) * 2).astype("float32")
    heights[random.random(heights.shape) < 0.2] = np.nan
    dem = write_tiff(
        tmp_path / "a.tif", heights, "EPSG:4326", Affine(cell, 0, -40.8, 0, -cell, -9.03)
    )
    scene = pickle.loads(pickle.dumps(open_scene(make_product(tmp_path, (600, 600)), dem=dem)))
    for name in ("elevation", "slope", "aspect"):
        whole = scene[name].values
        assert 0.5 < np.isfinite(whole).mean() < 0.95
        for key in (np.s_[101:377, 250:599], np.s_[::13, ::13], np.s_[300, 300]):
            np.testing.assert_array_equal(scene[name].variable[key].values, whole[key])


def test_voids_and_uncovered_pixels_are_nan_and_spread_no_further(product, tmp_path):
    heights = np.tile(np.arange(25, dtype="int16") * 3, (40, 1))
    heights[10, 10] = -32768
    scene = open_scene(product, dem=write_tiff(tmp_path / "dem.tif", heights))
    missing = np.tile(np.arange(50) >= 25, (40, 1))
    missing[10, 10] = True
    np.testing.assert_array_equal(np.isnan(scene.elevation), missing)
    np.testing.assert_allclose(scene.slope, np.where(missing, np.nan, 5.71), atol=0.01)
    assert "covers only about 50%" in scene.notes


def test_wrong_dems(product, tmp_path):
    level = np.ones((40, 50), "float32")
    cases = {
        "does not overlap": write_tiff(tmp_path / "far.tif", level, "EPSG:32633"),
        "no values": write_tiff(tmp_path / "void.tif", level, nodata=1),
        "no map coordinates": write_tiff(tmp_path / "bare.tif", level, None),
        "do not fit": write_tiff(tmp_path / "mixed.tif", level, "EPSG:4326"),
        "not elevations": next(product.glob("*B4.TIF")),
        "not a GeoTIFF": next(product.glob("*.txt")),
    }
    for cause, path in cases.items():
        with pytest.raises(SebappError, match=f"{path.name}.*{cause}"):
            add_dem(open_scene(product), path)


def test_real_dems():
    talca = real("scenes/l7-pre-talca/DEM_Talca.tif")
    expected = np.where(read_tiff(talca) == -32768, np.nan, read_tiff(talca))
    np.testing.assert_array_equal(open_scene(talca.parent, dem=talca).elevation, expected)
    sudan = real("scenes/l8-c1-sudan/dem_dal.tif")
    scene = open_scene(sudan.parent, dem=sudan)
    warped = np.full(scene.flags.shape, np.nan, "float32")
    with rasterio.open(sudan) as file:
        reproject(
            rasterio.band(file, 1),
            warped,
            dst_crs=scene.rio.crs,
            dst_transform=scene.rio.transform(),
            dst_nodata=np.nan,
            resampling=Resampling.bilinear,
        )
    np.testing.assert_allclose(scene.elevation[5:-5, 5:-5], warped[5:-5, 5:-5], atol=0.05)


def test_read_onto(product, tmp_path):
    scene = open_scene(product)
    values = np.random.default_rng(0).integers(0, 40, (2, 120, 150), "uint8")
    path = write_tiff(
        tmp_path / "fine.tif", values, transform=Affine(10, 0, CORNER.c, 0, -10, CORNER.f)
    )
    nearest = read_onto(scene, path, "nearest", band=2)
    np.testing.assert_array_equal(nearest, values[1, 1::3, 1::3])
    assert (nearest.rio.crs, nearest.rio.transform()) == (scene.rio.crs, CORNER)
    means = values[0].reshape(40, 3, 50, 3).mean(axis=(1, 3))
    np.testing.assert_allclose(read_onto(scene, path, "average"), means, rtol=1e-6)
    with rasterio.open(path, "r+") as file:
        file.scales = 0.001, 1
    np.testing.assert_allclose(read_onto(scene, path, "average"), means / 1000, rtol=1e-6)
    with pytest.raises(SebappError, match=r"fine\.tif has no band 3"):
        read_onto(scene, path, "nearest", band=3)


def test_side_car_files_are_ignored(tmp_path):
    path = write_tiff(tmp_path / "a.tif", np.ones((4, 4), "uint8"))
    (tmp_path / "a.tif.aux.xml").write_text(
        "<PAMDataset><GeoTransform>0,2,0,0,0,-2</GeoTransform>"
        '<PAMRasterBand band="1"><NoDataValue>1</NoDataValue></PAMRasterBand></PAMDataset>'
    )
    with rasterio.open(path) as file:
        assert (file.transform.a, file.nodata) == (2, 1)
    raster = open_raster(path)
    assert (raster.grid.transform, raster.nodata) == (CORNER, None)


@pytest.mark.parametrize(("side", "cause"), [(200_001, "200000 a side"), (40_000, "blocks over")])
def test_a_small_file_that_claims_a_huge_raster(tmp_path, side, cause):
    layout = {"blockysize": min(side - 1, 40_000), "sparse_ok": True, "compress": "deflate"}
    height = 2 if side > 40_000 else side
    rasterio.open(
        tmp_path / "a.tif", "w", "GTiff", side, height, 1, CRS, CORNER, "uint8", **layout
    ).close()
    with pytest.raises(SebappError, match=cause):
        open_raster(tmp_path / "a.tif")
