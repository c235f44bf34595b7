import json
import pickle
import shutil

import numpy as np
import pyogrio.raw
import pyproj
import pytest
import shapely
import xarray as xr

from sebapp.errors import SebappError
from sebapp.io.landsat import add_dem, crop_scene, open_scene
from sebapp.io.vectors.polygons import read_polygons
from sebapp.scene import Flag
from tests.scenes.products import CRS, assert_same_pixels, write_geojson
from tests.support import real

BOX = (300_315, 8_999_115, 300_915, 8_999_715)
TRIANGLE = [(300_320, 8_999_120), (301_210, 8_999_120), (300_320, 8_999_830)]
to_degrees = pyproj.Transformer.from_crs(CRS, 4326, always_xy=True)


def write_layer(path, shapes=None, crs=CRS, **options):
    shapes = shapes or [shapely.Polygon(TRIANGLE)]
    columns = [np.array(["field 0"] * len(shapes), object)]
    kind = shapes[0].geom_type
    pyogrio.raw.write(
        path, shapely.to_wkb(shapes), columns, ["name"], geometry_type=kind, crs=crs, **options
    )
    return path


@pytest.fixture(params=["degrees", "projected", "geopackage", "shapefile"])
def triangle(request, tmp_path):
    if request.param == "degrees":
        return write_geojson(tmp_path / "a.geojson", [to_degrees.transform(*p) for p in TRIANGLE])
    if request.param == "projected":
        return write_geojson(tmp_path / "a.json", TRIANGLE, crs="urn:ogc:def:crs:EPSG::32724")
    if request.param == "geopackage":
        return write_layer(tmp_path / "a.gpkg")
    (tmp_path / "shapes").mkdir()
    write_layer(tmp_path / "shapes" / "a.shp")
    return shutil.make_archive(tmp_path / "a", "zip", tmp_path, "shapes")


@pytest.mark.parametrize(
    "bounds", [BOX, np.array(BOX), ", ".join(map(str, BOX)), to_degrees.transform_bounds(*BOX)]
)
def test_a_box(product, bounds):
    expected = open_scene(product).isel(y=slice(10, 30), x=slice(10, 30))
    assert_same_pixels(open_scene(product, bounds), expected)


@pytest.mark.parametrize(
    ("bounds", "cause"),
    [
        ((10, 10, 11, 11), r"misses the scene.*-40\.8"),
        ((300_315, 8_999_115, 300_340, 8_999_715), "under 2 × 2"),
        (BOX[::-1], "west, south, east and north"),
        (BOX[:3], "not a box"),
        ((0, 0, np.nan, 1), "not a box"),
        (5, "not a box"),
        ([], "not a box"),
        ("fields.geojson", "does not exist"),
    ],
)
def test_a_wrong_box(product, bounds, cause):
    with pytest.raises(SebappError, match=cause):
        open_scene(product, bounds)


def test_polygons_flag_what_lies_outside(product, triangle):
    ((attributes, shape),) = read_polygons(triangle, CRS)
    assert (attributes, shape.area) == ({"name": "field 0"}, pytest.approx(890 * 710 / 2))
    scene = pickle.loads(pickle.dumps(open_scene(product, triangle)))
    assert scene.flags.shape == (24, 30)
    beyond = (scene.y - 8_999_120) / 710 + (scene.x - 300_320) / 890 > 1
    expected = np.where(beyond, Flag.OUTSIDE, 0)
    np.testing.assert_array_equal(scene.flags[3::2, 5::3], expected[3::2, 5::3])
    np.testing.assert_array_equal(scene.flags, expected)


def test_a_scene_reopens_from_its_attributes(tmp_path):
    ring = [(495_000, 1_688_000), (500_000, 1_688_000), (495_000, 1_693_000)]
    fields = write_geojson(tmp_path / "a.geojson", ring, crs="EPSG:32636")
    scene = add_dem(open_scene(real("scenes/l8-c1-sudan")), real("scenes/l8-c1-sudan/dem_dal.tif"))
    for bounds in (fields, (32.96, 15.0, 33.1, 15.3), (0, 1_689_000, 498_000, 2e6)):
        scene = crop_scene(scene, bounds)
        xr.testing.assert_equal(open_scene(scene.source, **json.loads(scene.open_options)), scene)
    assert (scene.flags & Flag.OUTSIDE).any()


def test_a_ring_that_crosses_itself_is_mended(tmp_path):
    path = write_geojson(tmp_path / "a.json", [(0, 0), (2, 2), (2, 0), (0, 2)])
    ((_, shape),) = read_polygons(path, "EPSG:4326")
    assert (shape.is_valid, shape.area) == (True, 2)


def test_wrong_polygon_files(product, tmp_path):
    def text(name, content):
        (tmp_path / name).write_text(content)
        return tmp_path / name

    ring = [(0, 0), (1, 0), (0, 1)]
    layers = write_layer(write_layer(tmp_path / "two.gpkg"), layer="more")
    cut = write_layer(tmp_path / "cut.gpkg")
    cut.write_bytes(cut.read_bytes()[:9000])
    bare = write_layer(tmp_path / "bare.shp")
    bare.with_suffix(".shx").unlink()
    cases = {
        "is empty": text("empty.json", ""),
        "cut short": text("cut.json", '{"type": "Feat'),
        "not GeoJSON": text("other.json", '{"a": 1}'),
        "not a polygon file": text("virtual.gpkg", "<OGRVRTDataSource/>"),
        "no .shx": bare,
        "no polygons": write_layer(tmp_path / "points.gpkg", [shapely.Point(0, 0)]),
        "several polygon layers: two, more": layers,
        "damaged": cut,
        "names no coordinate system": write_geojson(tmp_path / "metres.json", TRIANGLE),
        "unknown coordinate system": write_geojson(tmp_path / "odd.json", ring, crs="mine"),
        "misses the scene": write_geojson(tmp_path / "far.json", ring),
    }
    for cause, path in cases.items():
        with pytest.raises(SebappError, match=f"{path.name}.*{cause}"):
            open_scene(product, path)
