"""The app as a served page."""

from __future__ import annotations

import asyncio
import os
from contextlib import suppress
from functools import cache, partial
from importlib import import_module
from pathlib import Path
from typing import Any, cast

import panel as pn
from panel.io.state import set_curdoc

from sebapp.balance import snapshot
from sebapp.errors import SebappError
from sebapp.sample import sample_folder
from sebapp.ui.app.address import keep_in_address
from sebapp.ui.app.launch import Launch
from sebapp.ui.app.poster import poster
from sebapp.ui.app.shell import TABS, Shell, slot
from sebapp.ui.parts import shading
from sebapp.ui.parts.assets import style
from sebapp.ui.parts.job import ProgressPanel
from sebapp.ui.state import idle, scenes
from sebapp.ui.state.background import build_on_page, in_turn
from sebapp.ui.state.event_loop import on_the_loop
from sebapp.ui.state.store import Store

_LARGEST_SILENT_LOAD = 2_000_000  # pixels that open too fast to need a progress bar
_SCRIPTS_HEAD_START = 120  # ms, for which the server is left free to send the page's scripts
_TEMPLATE = Path(__file__).with_name("page.html").read_text(encoding="utf-8")


@cache
def _default_launch() -> Launch:
    # `panel serve` listens on every interface, so no folder is offered unless it is named.
    root = os.environ.get("SEBAPP_DATA_ROOT")
    return Launch(data_root=Path(root) if root else sample_folder())


@cache
def _prepare(loop: asyncio.AbstractEventLoop) -> None:
    """Load datashader now, and the other tabs at the first pause, once in a process.

    Both run on the event loop: Panel walks `sys.modules` at each visit, and fails if another
    thread is importing.
    """
    shading.prepare()
    for name in TABS:
        idle.when_idle(loop, 3, 2, partial(import_module, f"sebapp.ui.tabs.{name.lower()}"))


def _open_store(launch: Launch) -> Store:
    start = launch.start
    run = snapshot(start.balance)
    if run.grid.whole.size <= _LARGEST_SILENT_LOAD and not scenes.is_loaded(run.scene):
        scenes.load(run.scene)
    if scenes.is_loaded(run.scene):
        with suppress(SebappError):
            run.remarks()  # once: every page copies this model, and what it has computed
    store = Store(start.balance.copy(), launch.data_root or sample_folder())
    store.weather_record = start.record
    store.weather_files = launch.recipe.weather_files, launch.recipe.reader_options
    keep_in_address(store)
    if start.must_ask or store.run.weather.air_temperature is None:
        store.tab = "Data"
    return store


@on_the_loop
def create_page(launch: Launch | None = None) -> pn.Template:
    """A page with a state of its own.

    Its first reply holds only the frame and a picture. The rest is built while the browser loads
    its scripts, and is there, first map and all, when it asks for the document. On a server's
    first visit the picture also covers the loading of datashader.
    """
    pn.extension()  # with no names, so that no unused widget's script is loaded
    launch = launch or _default_launch()
    store = _open_store(launch)
    scene, document = store.run.scene, store.document
    places = {
        n: pn.Column(sizing_mode="stretch_width") for n in ("scene", "tabs", "controls", "notices")
    }
    places["notices"].styles = {"flex": "0 0 auto"}
    pages = {name: slot() for name in TABS}

    def show() -> None:
        shell = Shell(store, pages)
        parts = shell.title, shell.tab_bar, shell.sidebar, shell.notices
        for place, part in zip(places.values(), parts, strict=True):
            place.objects = [part]
        shell.show_tab()  # last, since Bokeh walks the whole page for each part that is added

    @on_the_loop
    def build() -> None:
        _prepare(store.loop)
        idle.record_activity()
        if cast(Any, document).session_context.session.connection_count:
            build_on_page(store, show)  # the browser was quicker, and must first draw what it has
            return
        store.is_live = False
        with set_curdoc(document):
            show()
        store.is_live = True

    def build_in_turn(delay: float) -> None:
        if document:
            in_turn(store, delay, partial(document.add_next_tick_callback, build))
        else:
            show()

    if is_ready := scenes.is_loaded(scene):
        build_in_turn(_SCRIPTS_HEAD_START / 1000)
    else:
        job = ProgressPanel(store)
        places["notices"].objects = [pn.Column(job, sizing_mode="stretch_width", margin=(120, 40))]
        words = f"Reading {scene.attrs['scene_id']}"
        job.start(words, lambda done: scenes.load(scene, done), lambda _: build_in_turn(0))
    page = pn.Template(_TEMPLATE, items=places | pages, location=True)
    page.add_variable("page_style", style("page"))
    page.add_variable("tabs", list(TABS))
    has_poster = is_ready and store.tab == "Explore"
    page.add_variable("poster", poster(store.run, store.layer) if has_poster else "")
    return page
