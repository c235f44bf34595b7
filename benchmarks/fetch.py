"""From a place and a date to a map, against local services that answer 100 ms late.

The product is the simulated full scene as Level-2 COGs in tiles of 256 pixels, as USGS's are.
"""

import json
import os
import statistics
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import rasterio
from playwright.sync_api import sync_playwright

from benchmarks.support import SEBAPP, Row, cost_of, full_scene
from tests.browser.driver import App, Server, launch_chromium
from tests.online.servers import Services
from tests.online.world import World, level2_of

LATENCY, TARGET = 0.1, 20  # s
DAY = "2021-08-16"
_DAYS = 6


def _world(product: Path) -> World:
    """Made once, beside the full scene. The other days' items name the same files."""
    world = World(product.parent / ".online")
    listing = world.folder / "items.json"
    if not listing.exists():
        world.add_product(product.name.replace("L1TP", "L2SP"), *level2_of(product))
        world.add_ground(product.parent)
        listing.write_text(json.dumps(world.items))
    world.items = json.loads(listing.read_text())
    for number in range(1, _DAYS):
        day, name = f"2021-07-{5 * number:02}", f"day{number}"
        if not (world.folder / name).exists():
            (world.folder / name).symlink_to(".")
        other = json.dumps(world.items[0]).replace("{store}", f"{{store}}/{name}")
        world.items.append(json.loads(other.replace(DAY, day)) | {"id": name})
    return world


def _traffic(services: Services, pattern: str = "") -> tuple[int, int]:
    sizes = [size for asked, size in services.log if pattern in asked.path]
    return len(sizes), sum(sizes)


def _in_the_page(services: Services, place: str) -> Iterator[Row]:
    with Server(*SEBAPP[1:], "serve", "--no-browser") as server, sync_playwright() as playwright:
        app = App(launch_chromium(playwright), server.url).wait_for_map()
        app.tab("Data")
        for label, day in {"From": "2021-07-01", "To": "2021-08-31"}.items():
            app.page.get_by_label(label, exact=True).fill(day)
        services.log.clear()
        start = time.perf_counter()
        app.type("Place", place)
        app.sees("% clear")
        listed, (requests, size) = time.perf_counter() - start, _traffic(services)
        app.changes(lambda: app.click("16 Aug 2021"))
        seconds = time.perf_counter() - start
        app.close()
    cost = f"{listed:.1f} s, {requests} requests, {size / 1e6:.1f} MB"
    yield Row(f"In the page: a place to the pictures of {_DAYS} dates", cost)
    yield Row("And on to the map", f"{seconds:.1f} s in all", f"{TARGET} s", seconds <= TARGET)


def run() -> Iterator[Row]:
    from sebapp.scene import DEGREES, transformer

    world = _world(full_scene())
    (home,) = world.folder.glob("SIMULATED_*")
    with rasterio.open(next(home.glob("*QA_PIXEL.TIF"))) as band:
        middle = band.xy(band.height // 2, band.width // 2)
        place = "{1:.4f},{0:.4f}".format(
            *transformer(band.crs.to_wkt(), DEGREES).transform(*middle)
        )
    whole = sum(path.stat().st_size for path in home.iterdir())
    with Services(world, LATENCY) as services, tempfile.TemporaryDirectory() as scratch:
        os.environ |= services.environment
        fetches, runs = [], []
        for turn in "123":
            os.environ["SEBAPP_CACHE"] = f"{scratch}/cache{turn}"
            services.log.clear()
            words = *SEBAPP, "fetch", f"--place={place}", "--date", DAY, "--out"
            fetches.append(cost_of(*words, f"{scratch}/{turn}").seconds)
            runs.append(cost_of(*SEBAPP, "run", f"{scratch}/{turn}", "--out", f"{scratch}/r{turn}"))
        fetched = statistics.median(fetches)
        seconds = fetched + statistics.median(each.seconds for each in runs)
        (requests, size), share = _traffic(services), _traffic(services, home.name)[1] / whole
        yield Row(
            "`sebapp fetch`, 20 km", f"{fetched:.1f} s, {requests} requests, {size / 1e6:.1f} MB"
        )
        yield Row(f"Of the product's {whole / 1e6:.0f} MB", f"{share:.1%}", "5 %", share < 0.05)
        yield Row("And `sebapp run`", f"{seconds:.1f} s in all", f"{TARGET} s", seconds <= TARGET)
        services.log.clear()
        again = cost_of(*words, f"{scratch}/again").seconds
        yield Row("The same fetch, from the cache", f"{again:.1f} s, {len(services.log)} requests")
        os.environ["SEBAPP_CACHE"] = f"{scratch}/page"
        yield from _in_the_page(services, place)
