"""The server's work for one move of a slider: every Explore view, and encoding the message."""

import statistics
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from bokeh.document import Document
from bokeh.protocol import Protocol

from benchmarks.support import Row, full_scene
from sebapp import EnergyBalance, open_scene, open_weather, sample_folder
from sebapp.ui.app.shell import Shell
from sebapp.ui.parts import shading
from sebapp.ui.state import scenes
from sebapp.ui.state.store import Store

_VALUES = {
    "c_s": range(60, 115, 5),
    "hot_ts": range(5, 16),
    "k_t": [step / 25 for step in range(14, 25)],
    "empirical_scale": [step / 20 for step in range(9, 20)],
}
_OPTIONS = {
    "sky_emissivity": "prata",
    "roughness_method": "landcover",
    "cold_cover": "cropland",
    "anchor_uniformity": 0.2,
    "cloud_buffer": 300,
    "hot_kc": 0.1,
    "soil_heat_method": "metric",
}
_CASES = {
    "SEBAL": ({}, ("c_s", "hot_ts", "k_t")),
    "SEBAL with options on": (_OPTIONS, ("c_s", "hot_ts", "k_t")),
    "tower-fitted": ({"preset": "recommended", "cloud_buffer": 300}, ("empirical_scale", "k_t")),
}


def milliseconds(seb: EnergyBalance, names: tuple[str, ...]) -> dict[str, float]:
    """The median for each slider. Every value is new, so none is answered from the cache."""
    scenes.load(seb.scene)
    document, events = Document(), []
    store = Store(seb)
    shell = Shell(store)
    shell.show_tab()
    for part in (shell.sidebar.__panel__(), shell.pages["Explore"]):
        document.add_root(part.get_root(document))
    document.on_change(lambda event: events.append(event))
    shading.prepare()
    medians = {}
    for name in names:
        times = []
        for value in _VALUES[name]:
            events.clear()
            start = time.perf_counter()
            setattr(seb, name, value)
            Protocol().create("PATCH-DOC", events)
            times.append(1000 * (time.perf_counter() - start))
        medians[name] = statistics.median(times)
    store.close()
    return medians


def _rows(product: Any, folder: Path, place: str) -> Iterator[Row]:
    scene = open_scene(product, landcover=folder / "landcover.tif")
    weather = open_weather(folder / "station.csv").at(scene)
    for case, (settings, names) in _CASES.items():
        for name, median in milliseconds(EnergyBalance(scene, weather, **settings), names).items():
            yield Row(f"`{name}`, {case}, {place}", f"{median:.0f} ms", "50 ms", median <= 50)


def run() -> Iterator[Row]:
    yield from _rows(EnergyBalance().scene.source, sample_folder(), "sample")
    yield from _rows(full_scene(), full_scene().parent, "full scene")
