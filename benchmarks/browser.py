"""What a user waits for, in headless Chromium on the same machine as the server.

A change is timed inside the page, from the input event until the new image has arrived and two
frames have been drawn.
"""

import statistics
import time
from collections.abc import Iterator
from typing import Any

import psutil
from playwright.sync_api import sync_playwright

from benchmarks.support import Row, full_scene
from tests.browser.driver import App, Server, launch_chromium

SERVE = ("-m", "sebapp", "serve", "--no-browser")
_REPEATS = 8
_SETTLED = 12_000  # ms after the first map, by when datashader is compiled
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
    times = []
    for option in options:
        app.page.get_by_role("combobox", name=label).click()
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


def _first_map(browser: Any, url: str) -> App:
    app = App(browser, url)
    app.until("image('map', 'values') && Bokeh.documents[0].is_idle")
    return app


def _visit(browser: Any, *arguments: Any) -> tuple[float, float, dict[str, float], float]:
    start = time.perf_counter()
    with Server(*arguments) as server:
        app = _first_map(browser, server.url)
        cold = time.perf_counter() - start
        app.page.wait_for_timeout(_SETTLED)
        app.close()
        later = []
        for _ in range(3):
            start = time.perf_counter()
            app = _first_map(browser, server.url)
            later.append(time.perf_counter() - start)
            app.page.wait_for_timeout(1500)
            if len(later) < 3:
                app.close()
        times = _controls(app) | _navigation(app)
        memory = psutil.Process(server.process.pid).memory_info().rss / 1e9
        app.close()
    return cold, statistics.median(later), times, memory


def _tabs(browser: Any) -> Iterator[Row]:
    """In one page, so that each tab bears the cost of those before it."""
    with Server(*SERVE) as server:
        app = _first_map(browser, server.url)
        app.page.wait_for_timeout(_SETTLED)
        for tab, image in _FIRST_IMAGES.items():
            start = time.perf_counter()
            app.tab(tab)
            app.until(f"image{image} && figure('{image[0]}').x_range.reset_start != null")
            yield Row(f"Opening {tab} for the first time", f"{time.perf_counter() - start:.1f} s")
            app.page.wait_for_timeout(4000)
        app.close()


def run() -> Iterator[Row]:
    product = full_scene()
    with sync_playwright() as playwright:
        browser = launch_chromium(playwright)
        cold, later, sample, _ = _visit(browser, "-m", "panel", "serve", "app.py")
        yield Row("Start of `panel serve` to the first map", f"{cold:.1f} s", "8 s", cold <= 8)
        yield Row("A later visit", f"{later:.1f} s", "2 s", later <= 2)
        yield from _tabs(browser)
        weather = product.parent / "station.csv"
        opening, _, full, memory = _visit(browser, *SERVE, product, "--weather", weather)
    yield Row(
        "Start of `sebapp serve` to a full scene's first map",
        f"{opening:.1f} s",
        "10 s",
        opening <= 10,
    )
    yield Row("Server memory, exploring it", f"{memory:.2f} GB", "2.5 GB", memory <= 2.5)
    for name, seconds in sample.items():
        yield Row(f"{name} to the new map, sample", f"{seconds:.2f} s", "0.3 s", seconds <= 0.3)
        met = full[name] < 0.5 and full[name] <= 1.5 * seconds
        yield Row(
            f"{name} to the new map, full scene", f"{full[name]:.2f} s", "0.5 s and 1.5 ×", met
        )
