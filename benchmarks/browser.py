"""What a user waits for, in headless Chromium on the same machine as the server.

A change is timed inside the page, from the input event until the new image has arrived and two
frames have been drawn. SEBAPP_BASELINE may name a checkout of another version, and
SEBAPP_FLOOR_PAGE a bare Panel page of the same shape; they are then timed in the same run.
"""

import os
import statistics
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import psutil
from playwright.sync_api import sync_playwright

from benchmarks.support import Row, full_scene
from tests.browser.driver import ROOT, App, Server, launch_chromium

SERVE = ("-m", "sebapp", "serve", "--no-browser")
Times = dict[str, float]
_REPEATS = 8
_SETTLED = 12_000  # ms after the first map, by when the tabs' modules are imported
_LIVE = "columns('map', 'values')?.image[0] && Bokeh.documents[0].is_idle"
_START, _LATER, _POSTER = "Start to the first map", "A later visit", "A later visit's picture"
_FIRST_IMAGES = {
    "Compare": ("map B", "values"),
    "Sensitivity": ("tornado map", "values"),
    "Zones": ("Fields map", "values"),
    "Learn": ("lesson_map", "colour"),
    "Data": ("preview", "colour"),
}
_WATCH = """
(trigger) => {
  const source = renderer('map', 'values').data_source
  window.timed = new Promise((resolve) => {
    let start
    const begin = () => { start = performance.now() }
    document.addEventListener(trigger, begin, {capture: true, once: true})
    const arrived = () => {
      source.properties.data.change.disconnect(arrived)
      requestAnimationFrame(() => requestAnimationFrame(() => resolve(performance.now() - start)))
    }
    source.properties.data.change.connect(arrived)
  })
}
"""


def timed(app: App, trigger: str, action: Any) -> float:
    """Seconds from the next `trigger` event, which `action` causes, to the new map."""
    app.page.evaluate(_WATCH, trigger)
    action()
    seconds = app.page.evaluate("window.timed") / 1000
    app.page.wait_for_timeout(500)
    return seconds


def _slider(app: App, label: str) -> list[float]:
    # Onward, not to and fro: going back to the last value would be answered from the cache.
    keys = ["ArrowLeft"] * (_REPEATS // 2) + ["ArrowRight"] * (_REPEATS // 2)
    times = [timed(app, "keydown", lambda key=key: app.nudge(label, key)) for key in keys]
    del times[_REPEATS // 2]
    return times


def _menu(app: App, label: str, options: list[str]) -> list[float]:
    menu, times = app.page.get_by_role("combobox", name=label), []
    for option in options:
        if menu.evaluate("(menu) => menu.tagName") == "SELECT":
            times.append(timed(app, "input", lambda option=option: app.choose(label, option)))
        else:  # a baseline's
            menu.click()
            app.page.wait_for_timeout(500)
            item = app.page.get_by_role("menuitem", name=option).first
            times.append(timed(app, "click", item.click))
    return times


def _controls(app: App) -> dict[str, float]:
    times = {
        "C_s": _slider(app, "Longwave loss C_s"),
        "quantile": _slider(app, "Hot: hottest"),
        "K_t": _slider(app, "Turbidity K_t"),
        "albedo": _menu(app, "Albedo method", ["Liang", "Tasumi", "Conventional", "Automatic"]),
        "LST": _menu(app, "LST method", ["Brightness", "Single", "Split", "Automatic"]),
    }
    return {name: statistics.median(found) for name, found in times.items()}


def _navigation(app: App) -> dict[str, float]:
    mouse = app.page.mouse
    mouse.move(600, 400)
    zoom = [timed(app, "wheel", lambda: mouse.wheel(0, -240)) for _ in range(5)]
    pan = []
    for step in range(5):
        mouse.down()
        mouse.move(700 - 100 * (step % 2), 400, steps=3)
        pan.append(timed(app, "pointerup", mouse.up))
    return {"zoom": statistics.median(zoom), "pan": statistics.median(pan)}


def _tabs(app: App) -> Times:
    """In one page, so that each tab bears the cost of those before it."""
    times, start = {}, time.perf_counter()
    app.click("Advanced")
    app.page.get_by_role("slider", name="Albedo bias").wait_for()
    times["Opening Advanced"] = time.perf_counter() - start
    app.page.wait_for_timeout(3000)
    app.click("Advanced")
    for tab, image in _FIRST_IMAGES.items():
        app.page.wait_for_timeout(3000)
        start = time.perf_counter()
        app.tab(tab)
        app.until(f"columns{image}?.image[0] && figure('{image[0]}').x_range.reset_start != null")
        times[f"Opening {tab}"] = time.perf_counter() - start
    return times


def _open(browser: Any, url: str) -> tuple[App, float]:
    app = App(browser, "about:blank")
    start = time.perf_counter()
    app.page.goto(url, wait_until="commit")
    app.until(_LIVE)
    return app, time.perf_counter() - start


def _visit(browser: Any, checkout: Path, *arguments: Any, parts: tuple[Any, ...] = ()) -> Times:
    start = time.perf_counter()
    with Server(*arguments, cwd=checkout, env=os.environ | {"PYTHONPATH": str(checkout)}) as server:
        app, _ = _open(browser, server.url)
        times, later, painted = {_START: time.perf_counter() - start}, [], []
        app.page.wait_for_timeout(_SETTLED)
        for _ in range(5):
            app.close()
            app, seconds = _open(browser, server.url)
            later.append(seconds)
            app.page.wait_for_timeout(1500)
            painted += app.page.evaluate("window.posterSeen ?? []")
        times[_LATER] = statistics.median(later)
        if painted:
            times[_POSTER] = statistics.median(painted) / 1000
        for part in parts:
            times |= part(app)
        times["GB"] = psutil.Process(server.process.pid).memory_info().rss / 1e9
        app.close()
    return times


def _rows(place: str, now: Times, before: Times, floor: Times) -> Iterator[Row]:
    yield Row(f"Server memory, {place}", f"{now.pop('GB'):.2f} GB")
    for name, seconds in now.items():
        words = f"{seconds:.2f} s" + f"; baseline {before.get(name, 0):.2f} s" * (name in before)
        target, limit = "", None
        if name in floor:
            factor = 1.6 if name == _START else 1.3
            words += f"; {seconds / floor[name]:.2f} × the bare page's {floor[name]:.2f} s"
            target, limit = f"{factor} ×", factor * floor[name]
        elif name == _POSTER or name.startswith("Opening"):
            limit = 0.5 if name == _POSTER else 1
            target = f"{limit} s"
        elif name in before and name not in (_START, _LATER, "zoom", "pan"):
            target, limit = "Half the baseline's", before[name] / 2
        yield Row(f"{name}, {place}", words, target, limit and seconds <= limit)


def run() -> Iterator[Row]:
    product, baseline = full_scene(), os.environ.get("SEBAPP_BASELINE")
    served = {
        "sample": (("-m", "panel", "serve", "app.py"), (_controls, _navigation, _tabs)),
        "full scene": (
            (*SERVE, product, "--weather", product.parent / "station.csv"),
            (_controls, _navigation),
        ),
    }
    with sync_playwright() as playwright:
        browser, bare = launch_chromium(playwright), os.environ.get("SEBAPP_FLOOR_PAGE")
        floor = _visit(browser, ROOT, "-m", "panel", "serve", bare) if bare else {}
        for place, (arguments, parts) in served.items():
            now = _visit(browser, ROOT, *arguments, parts=parts)
            before = _visit(browser, Path(baseline), *arguments, parts=parts) if baseline else {}
            yield from _rows(place, now, before, floor if place == "sample" else {})
