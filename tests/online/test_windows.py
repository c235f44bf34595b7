"""Reading parts of remote GeoTIFFs, and where the parts lie."""

import subprocess
import sys

import numpy as np
import pytest
import rasterio
import shapely
from affine import Affine

from sebapp import SebappError
from sebapp.io.online import cache, catalogue, cog, ground
from sebapp.io.online.area import Area, parse_point
from sebapp.io.online.signing import Asset
from tests.online.servers import Answer
from tests.online.world import World, write_cog

TRANSFORM = Affine(30, 0, 0, 0, -30, 0)
LAYOUTS = {
    "cog": {},
    "lzw": {"driver": "COG", "blocksize": 512, "compress": "lzw"},
    "bigtiff": {"driver": "COG", "blocksize": 128, "compress": "deflate", "bigtiff": "yes"},
    "raw tiles": {"driver": "GTiff", "tiled": True},
    "strips": {"driver": "GTiff"},
    "one strip": {"driver": "GTiff", "blockysize": 900},
    "big-endian": {"driver": "GTiff", "tiled": True, "compress": "zstd", "endianness": "big"},
    "directory last": {"driver": "GTiff", "tiled": True},
}


def box(rows, columns):
    return lambda crs: (30 * columns[0], -30 * rows[1], 30 * columns[1], -30 * rows[0])


def window(services, *where, **options):
    with cache.session() as client:
        asset = Asset("landsat-c2-l2", f"{services.url}/store/a.tif")
        content = cog.window(client, asset, box(*where), **options)
    with rasterio.MemoryFile(content) as file, file.open() as raster:
        return raster.read(1), raster.transform


@pytest.mark.parametrize("layout", LAYOUTS)
def test_any_layout_gives_the_files_own_pixels(serve, tmp_path, layout):
    values = np.random.default_rng(0).integers(1, 60000, (900, 1100), "uint16")
    write_cog(tmp_path / "a.tif", values, 32624, TRANSFORM, **LAYOUTS[layout])
    if layout == "directory last":
        with rasterio.open(tmp_path / "a.tif", "r+") as file:
            file.update_tags(note="moves the directory to the end")
            file.build_overviews([2, 4])
    services, padded = serve(World(tmp_path)), np.pad(values, 100, constant_values=7)
    for rows, columns in [
        ((250, 520), (255, 257)),
        ((-50, 30), (1000, 1180)),
        ((910, 990), (0, 9)),
    ]:
        found, transform = window(services, rows, columns, fill=7)
        part = padded[rows[0] + 100 : rows[1] + 100, columns[0] + 100 : columns[1] + 100]
        np.testing.assert_array_equal(found, part)
        assert (transform.c, transform.f) == (30 * columns[0], -30 * rows[0])
    services.fail("store", Answer((tmp_path / "a.tif").read_bytes()))  # a store that has no ranges
    np.testing.assert_array_equal(window(services, (-9, 700), (5, 600))[0], values[:700, 5:600])


def test_a_window_needs_no_room_for_the_rest_of_its_file(serve, tmp_path):
    """The limit on a file's size counts a sparse file's holes, as NTFS does."""
    resource = pytest.importorskip("resource")
    values = np.random.default_rng(0).integers(1, 60000, (1500, 1500), "uint16")
    write_cog(tmp_path / "a.tif", values, 32624, TRANSFORM)
    services, usual = serve(World(tmp_path)), resource.getrlimit(resource.RLIMIT_FSIZE)
    assert (tmp_path / "a.tif").stat().st_size > 4_000_000
    resource.setrlimit(resource.RLIMIT_FSIZE, (1_000_000, usual[1]))
    try:
        found, _ = window(services, (1300, 1400), (1300, 1400))
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)
    np.testing.assert_array_equal(found, values[1300:1400, 1300:1400])


def test_20_km_of_a_full_band_is_under_5_percent_and_a_thumbnail_far_less(serve, tmp_path):
    row = np.random.default_rng(0).integers(7000, 7016, (256, 7700), "uint16")
    values = np.tile(row, (31, 1))[:7800]
    write_cog(tmp_path / "a.tif", values, 32624, TRANSFORM)
    services, size = serve(World(tmp_path)), (tmp_path / "a.tif").stat().st_size
    where = (3800, 4467), (3800, 4467)  # as many tiles as it can touch
    np.testing.assert_array_equal(window(services, *where)[0], values[3800:4467, 3800:4467])
    assert sum(sent for _, sent in services.log) < 0.02 * size
    assert services.count("store") == 5  # the header, and four rows of tiles
    services.log.clear()
    small, transform = window(services, *where, pixels=160)
    assert (small.shape, transform.a) == ((167, 167), 120)
    assert small.min() >= 7000
    assert sum(sent for _, sent in services.log) < 0.005 * size


@pytest.mark.parametrize(
    "text",
    [
        "-9.39,-40.52", " -9.39, -40.52\n", "−9.39 −40.52", "(-9.39, -40.52)", "@-9.39,-40.52",
        "-9,39, -40,52", "-9,39;-40,52", "-9,39,-40,52", "9.39° S, 40.52° W", "9.39S 40.52W",
        "S 9.39 W 40.52", "40.52°W 9.39°S", "9°23'24.0\"S 40°31'12.0\"W", "9°23′24″S, 40°31′12″O",
        "9°23.4'S 40°31.2'W", "9.39s40.52w", "-9.39\t-40.52",
    ],
)  # fmt: skip
def test_coordinates_as_maps_give_them(text):
    assert parse_point(text) == pytest.approx((-9.39, -40.52))


def test_names_and_doubtful_coordinates():
    assert [parse_point(name) for name in ("Petrolina", "Sens", "33019", "Km 32, Peru")] == [
        None
    ] * 4
    for text in (
        "9,39,40",
        "9.39",
        "-9.39 S, 40.52 W",
        "9 N 40 N",
        "9°75'S 40°W",
        "9 23 24 40 31 12",
    ):
        with pytest.raises(SebappError, match="is not latitude,longitude"):
            parse_point(text)


def test_a_search_across_the_date_line(serve, tmp_path):
    world = World(tmp_path)
    for name, west in {"west": 179.5, "east": -180, "far": 0}.items():
        world._item(name, "c", shapely.box(west, -17, west + 0.5, -16), {"datetime": None}, {})
    serve(world)
    with cache.session() as client:
        for area in (Area.square(-16.8, 179.99), Area.within("179.9,-16.9,-179.9,-16.7")):
            items = catalogue.search(client, "c", area)
            assert [item.id for item in items] == ["west", "east"]
            assert sum(area.share_within(i.footprint) for i in items) == pytest.approx(1, abs=0.01)


def test_the_guard_on_connections_holds_here_and_in_other_processes(refused_connections):
    # Only Python's announcement of a look-up is made, and no look-up.
    announce = "import sys; sys.audit('socket.getaddrinfo', 'elsewhere.invalid', 80, 0, 0, 0)"
    with pytest.raises(PermissionError):
        exec(announce)
    assert subprocess.run([sys.executable, "-c", announce], capture_output=True).returncode
    assert refused_connections.read_text().count("elsewhere.invalid") == 2
    refused_connections.write_text("")


def test_damage_anywhere_in_a_header_is_refused_quietly_or_harmless(serve, tmp_path, capfd):
    random = np.random.default_rng(1)
    write_cog(tmp_path / "a.tif", random.integers(1, 99, (600, 600), "uint16"), 32624, TRANSFORM)
    services, sound, refused = serve(World(tmp_path)), (tmp_path / "a.tif").read_bytes(), 0
    for _ in range(200):
        content = bytearray(sound)
        for place in random.integers(4, 900, 4):
            content[place] = random.integers(256)
        (tmp_path / "a.tif").write_bytes(content)
        try:
            window(services, (200, 300), (200, 300), fill=0)
        except SebappError:
            refused += 1
    assert 20 < refused < 200
    assert capfd.readouterr().err == ""


def test_dem_tiles_of_two_steps_join_and_one_that_only_touches_is_no_fault(serve, tmp_path):
    area, world = Area.square(50, 10.5, 4), World(tmp_path)
    edge = area.box()[2] - 1e-4

    def plane(transform, shape):
        rows, columns = np.indices(shape) + 0.5
        x, y = transform.c + transform.a * columns, transform.f + transform.e * rows
        return (900 * (x - 10) + 2000 * (y - 49.5)).astype("float32")

    for name, corner, shape in (
        ("dem_south", Affine(1 / 3600, 0, 10.4, 0, -1 / 3600, 50), (360, 720)),
        ("dem_north", Affine(1 / 2400, 0, 10.4, 0, -1 / 3600, 50.1), (360, 480)),
        ("dem_beside", Affine(1 / 3600, 0, edge, 0, -1 / 3600, 50), (360, 360)),
    ):
        world._tile(name, "cop-dem-glo-30", "data", plane(corner, shape), corner, None, 2021)
    serve(world)
    with cache.session() as client:
        fetched = ground.elevation(client, area)
    with rasterio.MemoryFile(fetched.content) as file, file.open() as dem:
        assert (len(fetched.sources), dem.res[0]) == (3, pytest.approx(1 / 3600))
        error = dem.read(1, masked=True) - plane(dem.transform, dem.shape)
    assert not error[:, 2:-2].mask.any()
    assert np.abs(error).max() < 0.4  # the rise over one coarse cell
