"""Replies that the real services once gave, a real STAC server, and real pixels."""

import json
import socket
import subprocess
import sys
import time
from datetime import date, datetime
from pathlib import Path

import numpy as np
import pytest
import rasterio
import shapely

import sebapp
from sebapp.io.online import cache, catalogue, ground, landsat, signing, weather
from sebapp.io.online.area import Area
from sebapp.io.online.request import DateRange
from sebapp.scene import centre
from tests.online.servers import Answer
from tests.online.world import World, read
from tests.support import real

LONGMONT = Area.square(40.17, -105.1)


@pytest.fixture
def session(online):
    with cache.session() as client:
        yield client


def last_page(page):
    return Answer(page | {"links": []})


def test_real_items_of_each_satellite_name_their_files_as_usgs_does(online, session, recorded):
    for file in ("pc/item-l8", "pc/item-l7", "other/stactools-l5"):
        item = recorded(file)
        online.fail("search", Answer({"features": [item]}), times=1)
        longitude, latitude = shapely.geometry.shape(item["geometry"]).centroid.coords[0]
        day = item["properties"]["datetime"][:10]
        area = Area.square(latitude, longitude)
        (product,) = landsat.search(session, area, DateRange.checked(None, day, day))
        assert product.is_usable
        assert product.mission.number == int(item["id"][3])
        for key, end in (product.bands | landsat.OPTIONAL).items():
            assert item["assets"][key]["href"].endswith(f"/{product.name}_{end}.TIF")


def test_real_products_without_a_thermal_band_are_known(online, session, recorded):
    page = recorded("pc/page-l9-mostly-l2sr")
    online.fail("search", last_page(page))
    found = {}
    for item in page["features"]:
        longitude, latitude = shapely.geometry.shape(item["geometry"]).point_on_surface().coords[0]
        day = item["properties"]["datetime"][:10]
        products = landsat.search(
            session, Area(longitude, latitude, 5), DateRange.checked(day, None, None)
        )
        found |= {product.item.id: product.is_usable for product in products}
    assert found == {item["id"]: "L2SP" in item["id"] for item in page["features"]}
    assert False in found.values()


def test_real_paging_by_post(online, session, recorded):
    first, second = recorded("pc/search-naip-1"), recorded("pc/search-naip-2")
    link = first["links"][0]
    link["href"] = f"{online.url}/stac/search"
    online.fail("search", Answer(first), times=1)
    online.fail("search", last_page(second))
    items = catalogue.search(session, "naip", Area.within(link["body"]["bbox"]))
    assert [item.id for item in items] == [i["id"] for i in first["features"] + second["features"]]
    assert online.log[1][0].body == link["body"]


def test_a_real_token_is_sent_as_it_came_and_once_though_long_expired(online, session, recorded):
    token = recorded("pc/token")
    online.fail("token", Answer(token))
    online.fail("store", Answer(b"content"))
    for _ in range(3):
        assert signing.download(session, signing.Asset("c", f"{online.url}/store/a")).content
    assert online.count("token") == 1
    assert online.log[-1][0].query["se"] == token["msft:expiry"]


def test_azure_s_files_get_the_token_of_their_own_container(online, session, recorded):
    """Only the local token service is asked."""
    for item, key in (
        (recorded("pc/page-cop-dem-glo-30")["features"][0], "data"),
        (recorded("pc/item-l8"), "red"),
        (recorded("pc/item-l7"), "red"),
    ):
        signing.token_for(session, signing.Asset(item["collection"], item["assets"][key]["href"]))
    assert [asked.path for asked, _ in online.log] == [
        "/token/elevationeuwest/copernicus-dem",
        "/token/landsateuwest/landsat-c2",
    ]


def test_real_ground_items(online, session, recorded, monkeypatch):
    monkeypatch.setattr(ground.cog, "window", lambda *_: b"tile")
    monkeypatch.setattr(ground, "_joined", lambda *_: b"tiles")
    cover = recorded("pc/page-esa-worldcover")
    online.fail("search", last_page(cover), times=1)
    longitude, latitude = (
        shapely.geometry.shape(cover["features"][0]["geometry"]).point_on_surface().coords[0]
    )
    file, year = ground.land_cover(session, Area(longitude, latitude, 5), 2004)
    assert (file.sources, year) == ((cover["features"][0]["assets"]["map"]["href"],), 2021)
    dem = recorded("pc/page-cop-dem-glo-30")
    online.fail("search", last_page(dem))
    tile = dem["features"][0]["assets"]["data"]["href"]
    assert ground.elevation(
        session, Area(-179.5, -89.1, 0.5, shapely.box(-179.6, -89.02, -179.4, -89.01))
    ).sources == (tile,)


def test_real_places_are_listed_and_never_guessed(online, command, recorded, valley, tmp_path):
    words = "--date", "2021-08-16", "--size", "3", "--out", tmp_path / "out"
    online.places = recorded("open-meteo/geocoding")
    done = command("fetch", "--place", "Hollywood", *words)
    assert (done.status, online.count("search")) == (2, 0)
    assert "26.0112,-80.1495    Hollywood, Broward, Florida, United States" in done.err
    assert done.err.count("\n") == len(online.places["results"]) + 1
    online.places = recorded("open-meteo/geocoding-empty")
    assert "No place is called 'Xyzzy'" in command("fetch", "--place", "Xyzzy", *words).err
    latitude, longitude = valley.place
    online.places = {"results": [{"name": "São Val", "latitude": latitude, "longitude": longitude}]}
    done = command("fetch", "--place", "São Val & Co", *words)
    assert (done.status, "The place is São Val (" in done.err) == (0, True)
    assert online.log[2][0].query["name"] == "São Val & Co"


@pytest.mark.parametrize(
    ("service", "file", "moment", "field", "value"),
    [
        # Each value is at the path given, in the reply; the moment is what its stamp means in UTC.
        ("archive", "open-meteo/archive-adelaide", "2025-01-10T00:30Z", "air_temperature",
         ("hourly", "temperature_2m", 10)),
        ("archive", "open-meteo/archive-adelaide", "2025-01-10T00:30Z", "wind_speed",
         ("hourly", "wind_speed_10m", 10)),
        ("archive", "open-meteo/archive-radiation", "2025-06-01T08:30Z", "shortwave",
         ("hourly", "shortwave_radiation", 9)),
        ("power", "power/hourly-st-louis", "2019-07-01T16:30Z", "shortwave",
         ("properties", "parameter", "ALLSKY_SFC_SW_DWN", "2019070116")),
    ],
)  # fmt: skip
def test_real_weather(online, session, recorded, tmp_path, service, file, moment, field, value):
    reply = expected = recorded(file)
    for key in value:
        expected = expected[key]
    online.fail(service, Answer(reply))
    day = datetime.fromisoformat(moment).date()
    write = weather._power if service == "power" else weather._open_meteo
    (tmp_path / "w.csv").write_text("\n".join(write(session, LONGMONT, day, day)), "utf-8")
    found = sebapp.open_weather(tmp_path / "w.csv").at(moment)
    assert getattr(found, field) == pytest.approx(expected)


@pytest.fixture
def stac_server(online, monkeypatch):
    """rustac, with 100 real items over Colorado."""
    folder = real("../online/replies/pc")
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        address = probe.getsockname()
    files = ["collection-landsat.json", "items-l8-l9-colorado.json", "item-l8.json"]
    words = [Path(sys.executable).with_name("rustac"), "serve", "--addr", "{}:{}".format(*address)]
    process = subprocess.Popen([*words, *files], cwd=folder, stderr=subprocess.DEVNULL)
    monkeypatch.setenv("SEBAPP_STAC_URL", "http://{}:{}".format(*address))
    try:
        for _ in range(600):
            with socket.socket() as probe:
                if probe.connect_ex(address) == 0:
                    break
            time.sleep(0.05)
        yield json.loads((folder / files[1]).read_text("utf-8"))["features"]
    finally:
        process.kill()
        process.wait()


def test_the_search_against_a_real_stac_server(stac_server, session, monkeypatch):
    monkeypatch.setattr(catalogue, "PAGE", 7)
    days = sorted(item["properties"]["datetime"][:10] for item in stac_server)
    first, last = days[30], days[80]
    square = shapely.box(-105.2175, 40.08, -104.9825, 40.26)  # 20 km there
    expected = {
        item["id"]
        for item in stac_server
        if first <= item["properties"]["datetime"][:10] <= last
        and shapely.geometry.shape(item["geometry"]).intersects(square)
    }
    found = landsat.search(session, LONGMONT, DateRange.checked(None, first, last))
    assert sorted(product.item.id for product in found) == sorted(expected)
    assert 3 * catalogue.PAGE < len(expected) < len(stac_server)


def put_on_line(folder, clip):
    """A real clip as tiled COGs. One with no quality band gets a clear one."""
    scene, mtl = sebapp.open_scene(clip), next(clip.glob("*_MTL.txt"))
    name = mtl.name.removesuffix("_MTL.txt")
    bands = {}
    for path in clip.glob("*.TIF"):
        with rasterio.open(path) as file:
            bands[path.stem.removeprefix(f"{name}_")] = file.read(1)
    bands.setdefault("QA_PIXEL", np.full(scene.sr_red.shape, 21824, "uint16"))
    wanted = [(end, values) for end, values in bands.items() if values.itemsize == 2]
    world, transform = World(folder), scene.rio.transform()
    world.add_product(name, wanted, scene.rio.crs, transform, mtl.read_text())
    return world, scene


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("clip", "size", "asked", "day"),
    [
        ("l8-c2l2-liverpool", 6, "2020-09-27", date(2020, 9, 27)),
        ("l8-c2l2-colombia-512", 100, "2019-12-01", date(2019, 12, 1)),
        ("l7-c2l2-nsw-60", 100, "2021-03-31", date(2021, 4, 1)),  # by its name, and by the sun
        ("l7-c2l2-nsw-60", 100, "2021-04-01", date(2021, 4, 1)),
    ],
)
def test_real_clips_come_back_as_they_are(serve, tmp_path, clip, size, asked, day):
    world, whole = put_on_line(tmp_path / "store", real(f"scenes/{clip}"))
    serve(world)
    place = centre(whole)[::-1]
    scene = sebapp.open_scene(sebapp.fetch(place, asked, size=size, out=tmp_path / "out"))
    assert "This is the" not in scene.notes
    assert list(sebapp.list_scenes(place, asked, size=size).index) == [day]
    part = whole.sel(x=scene.x, y=scene.y, method="nearest", tolerance=0.01)
    assert float(np.ptp(scene.x.values)) == pytest.approx(size * 1000, rel=0.06)
    for name in whole.data_vars:
        np.testing.assert_array_equal(scene[name], part[name], name)
    assert read(next((tmp_path / "out").glob("*/*SR_B4.TIF")))[1] == whole.rio.crs
    assert sebapp.EnergyBalance(scene).weather.shortwave > 300
