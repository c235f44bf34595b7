"""What a user waits for, in headless Chromium on the same machine as the server.

A change is timed inside the page, from the input event until the new image has arrived and two
frames have been drawn. SEBAPP_BASELINE may name a checkout of another version, and
SEBAPP_FLOOR_PAGE a bare Panel page of the same shape; they take turns with this version at
each measurement, so that a change in the machine's speed falls on all alike.
"""

import os
import statistics
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Any

import psutil
from playwright.sync_api import sync_playwright

from benchmarks.support import Row, full_scene
from tests.browser.driver import ROOT, App, Server, launch_chromium

SERVE = ("-m", "sebapp", "serve", "--no-browser")
Times = dict[str, float]
_REPEATS = 8
SETTLED = 80  # s after a first map, by when any baseline has compiled datashader too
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
    # Always onward: a value that any page has had would be answered from the cache.
    return [timed(app, "keydown", lambda: app.nudge(label, "ArrowLeft")) for _ in range(_REPEATS)]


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


def _zoom(app: App) -> list[float]:
    app.page.mouse.move(600, 400)
    return [timed(app, "wheel", lambda: app.page.mouse.wheel(0, -240)) for _ in range(5)]


def _pan(app: App) -> list[float]:
    mouse, times = app.page.mouse, []
    for step in range(5):
        mouse.down()
        mouse.move(700 - 100 * (step % 2), 400, steps=3)
        times.append(timed(app, "pointerup", mouse.up))
    return times


def _advanced(app: App) -> list[float]:
    start = time.perf_counter()
    app.click("Advanced")
    app.page.get_by_role("slider", name="Albedo bias").wait_for()
    seconds = time.perf_counter() - start
    app.page.wait_for_timeout(2000)
    app.click("Advanced")
    app.page.wait_for_timeout(1000)
    return [seconds]


def _tab(app: App, tab: str) -> list[float]:
    """Until its first map, in one page, so that each tab bears the cost of those before it."""
    image, start = _FIRST_IMAGES[tab], time.perf_counter()
    app.tab(tab)
    app.until(f"columns{image}?.image[0] && figure('{image[0]}').x_range.reset_start != null")
    seconds = time.perf_counter() - start
    app.page.wait_for_timeout(2500)
    return [seconds]


Actions = dict[str, Callable[[App], list[float]]]
_CONTROLS: Actions = {
    "C_s": partial(_slider, label="Longwave loss C_s"),
    "quantile": partial(_slider, label="Hot: hottest"),
    "K_t": partial(_slider, label="Turbidity K_t"),
    "albedo": partial(
        _menu, label="Albedo method", options=["Liang", "Tasumi", "Conventional", "Teixeira"]
    ),
    "LST": partial(
        _menu, label="LST method", options=["Brightness", "Single", "Split", "Radiative"]
    ),
    "zoom": _zoom,
    "pan": _pan,
}
_OPENINGS: Actions = {"Opening Advanced": _advanced} | {
    f"Opening {tab}": partial(_tab, tab=tab) for tab in _FIRST_IMAGES
}


def _open(browser: Any, url: str) -> tuple[App, float]:
    app = App(browser, "about:blank")
    start = time.perf_counter()
    app.page.goto(url, wait_until="commit")
    app.until(_LIVE)
    return app, time.perf_counter() - start


def _in_turns(
    browser: Any, servers: dict[str, tuple[Path, tuple[Any, ...]]], actions: Actions
) -> dict[str, Times]:
    """Medians for each server, which is a checkout and a command. The bare page is only opened."""
    found: dict[str, dict[str, list[float]]] = {name: {_LATER: []} for name in servers}
    with ExitStack() as stack:
        running, apps, first = {}, {}, time.perf_counter()
        for name, (checkout, command) in servers.items():
            start, env = time.perf_counter(), os.environ | {"PYTHONPATH": str(checkout)}
            running[name] = stack.enter_context(Server(*command, cwd=checkout, env=env))
            apps[name], _ = _open(browser, running[name].url)
            found[name][_START] = [time.perf_counter() - start]
            time.sleep(6)
        time.sleep(max(0, first + found["now"][_START][0] + SETTLED - time.perf_counter()))
        for name in [*servers] * 5:
            apps[name].close()
            apps[name], seconds = _open(browser, running[name].url)
            found[name][_LATER].append(seconds)
            apps[name].page.wait_for_timeout(1500)
            for painted in apps[name].page.evaluate("window.posterSeen ?? []"):
                found[name].setdefault(_POSTER, []).append(painted / 1000)
        for what, action in actions.items():
            for name in (name for name in servers if name != "floor"):
                found[name][what] = action(apps[name])
        found["now"]["GB"] = [psutil.Process(running["now"].process.pid).memory_info().rss / 1e9]
        for app in apps.values():
            app.close()
    return {
        name: {what: statistics.median(times) for what, times in own.items()}
        for name, own in found.items()
    }


def _rows(place: str, now: Times, before: Times, floor: Times) -> Iterator[Row]:
    yield Row(f"Server memory, {place}", f"{now.pop('GB'):.2f} GB")
    for name, seconds in now.items():
        words = f"{seconds:.2f} s"
        if name in before:
            words += f"; baseline {before[name]:.2f} s"
        target, limit = "", None
        if name in floor:
            words += f"; {seconds / floor[name]:.2f} × the bare page's {floor[name]:.2f} s"
            if name == _LATER:
                target, limit = "1.3 ×", 1.3 * floor[name]
        elif name == _POSTER or name.startswith("Opening"):
            limit = 0.5 if name == _POSTER else 1
            target = f"{limit} s"
        elif name in before and name not in (_START, _LATER):
            target, limit = "1.2 × the baseline's", 1.2 * before[name]
        yield Row(f"{name}, {place}", words, target, limit and seconds <= limit)


def run() -> Iterator[Row]:
    product = full_scene()
    baseline, bare = os.environ.get("SEBAPP_BASELINE"), os.environ.get("SEBAPP_FLOOR_PAGE")
    served = {
        "sample": (("-m", "panel", "serve", "app.py"), _CONTROLS | _OPENINGS),
        "full scene": ((*SERVE, product, "--weather", product.parent / "station.csv"), _CONTROLS),
    }
    with sync_playwright() as playwright:
        browser = launch_chromium(playwright)
        for place, (command, actions) in served.items():
            servers: dict[str, tuple[Path, tuple[Any, ...]]] = {"now": (ROOT, command)}
            if bare and place == "sample":
                servers["floor"] = ROOT, ("-m", "panel", "serve", bare)
            if baseline:
                servers["before"] = Path(baseline), command
            found = _in_turns(browser, servers, actions)
            yield from _rows(place, *(found.get(name, {}) for name in ("now", "before", "floor")))
