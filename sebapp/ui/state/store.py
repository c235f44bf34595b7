"""The state of one page, which every view is given.

A view is a small `Viewer` that takes the store. It keeps no state in widgets and no physics.

- Read `store.run`, an immutable snapshot that is safe on any thread; change it by `store.apply`.
- `store.follow(tab, callback)` calls back on changes only while that tab is on screen.
- Nothing slow runs on the event loop: `background.Worker` keeps a view fresh, and
  `parts.job.ProgressPanel` runs a study with progress and cancel.
- A callback that is given to Bokeh itself is wrapped in `event_loop.on_the_loop`.
- In `parts`, `mapview` draws any raster; `charts` holds Bokeh and HoloViews plots; `widgets` has
  the card, notice, select, button and CSV download; `files` picks or uploads a file.
- Colours must read on light and dark alike: `charts.INK` in plots, `currentColor` in HTML.
"""

from __future__ import annotations

import asyncio
import tempfile
import weakref
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property
from pathlib import Path
from typing import Any

import panel as pn
import param
import xarray as xr

from sebapp.balance import EnergyBalance, snapshot
from sebapp.engine.layers import LAYERS
from sebapp.errors import SebappError
from sebapp.io.files import handles
from sebapp.models.run import Run
from sebapp.models.settings import PLACED_BY_HAND, SETTINGS
from sebapp.ui.state import idle, memory, scenes, workarounds
from sebapp.weather import Weather


class Store(param.Parameterized):
    """An `EnergyBalance`, and what the user is looking at."""

    revision = param.Integer(0, doc="Goes up whenever `run` changes.")
    tab = param.String("Explore", doc="The id of the tab on screen.")
    view = param.String("", doc="The title of a view that its tab is asked to open.")
    lesson = param.String("", doc="The name of the lesson that the Learn tab is at.")
    step = param.String("", doc="The number of its step, as a link has it.")
    lang = param.String("", doc="The lessons' language, if it is not left to the browser.")
    layer = param.String("et24", doc="On the Explore map; may be 'true_colour'.")
    megajoules = param.Boolean(False, doc="Show daily fluxes in MJ/m²/day.")
    pixel = param.Parameter(None, doc="(x, y) of the clicked pixel.")
    box = param.Parameter(None, doc="(west, south, east, north) drawn on the map.")
    brush = param.Parameter(None, doc="(albedo, Ts, albedo, Ts) drawn on the scatter.")
    zones = param.Parameter({}, instantiate=True, doc="Shapely geometries by name.")
    weather_record = param.Parameter(None, doc="The `WeatherRecord` that the weather came from.")
    daily_record = param.Parameter(None, doc="Another, for a season's reference ET and rain.")
    refit_axes = param.Event(doc="Fit the plots beside the map to their data again.")
    weather_files = param.Parameter(((), {}), doc="The paths and reader options last tried.")
    message = param.String("", doc="A refusal, shown over every tab until the next change.")

    def __init__(self, balance: EnergyBalance, data_root: Path | None = None) -> None:
        super().__init__()
        self.balance = balance
        self.data_root = data_root
        self.run: Run = snapshot(balance)
        self.opened_weather: Weather = balance.weather  # before anything was typed over it
        self.lent_weather: dict[str, Any] = {}
        """The weather fields that a lesson has changed, as they were before."""
        self.panes: weakref.WeakSet[pn.viewable.Viewable] = weakref.WeakSet()
        document = pn.state.curdoc
        self.document = document if document and document.session_context else None
        # One thread, so that a page's views take turns and none repeats another's work.
        self.executor = ThreadPoolExecutor(1, "sebapp-page")
        self.closed = False
        self.is_live = bool(self.document)
        """Whether views work in the background; not in a notebook, nor while a page is built."""
        self.deferred_workers: list[Any] = []
        """The `Worker`s that wait for a map to be sent first."""
        self.is_wanted: Callable[[], bool] = lambda: True
        self._watcher = balance.param.watch(self.catch_up, [*SETTINGS, "scene", "weather"])
        if self.document:
            self.loop = asyncio.get_running_loop()
            workarounds.ignore_closed_sockets(self.loop)
            self.document.on_session_destroyed(lambda _: self.close())
        self._share_results()

    def _share_results(self) -> None:
        if self.document:
            self.run.cache.join(scenes.shared_results(self.run.scene))

    def catch_up(self, *_: param.parameterized.Event) -> None:
        """Take a new snapshot of the balance, unless no notebook cell shows this store."""
        if not self.is_wanted():
            return
        idle.record_activity()
        before, self.run = self.run, snapshot(self.balance)
        updates: dict[str, Any] = {"revision": self.revision + 1, "message": ""}
        if self.run.scene is not before.scene:
            before.cache.leave()
            self._share_results()
            if self.document:
                memory.release_soon(self.loop)
            updates |= {"pixel": None, "box": None, "brush": None, "zones": {}}
        steps = filter(self.run.has, LAYERS) if self.run.scene is before.scene else ()
        if self.layer not in (*self.run.mapped_layers, "true_colour", *steps):
            updates["layer"] = "et24"
        self.param.update(updates)

    def apply(self, **changes: Any) -> bool:
        """Change settings or weather fields; a refusal is shown, and changes nothing."""
        try:
            self.balance.update(**changes)
        except SebappError as error:
            self.message = str(error)
            return False
        return True

    def open(self, scene: xr.Dataset, weather: Weather, record: Any = None, **changes: Any) -> None:
        """Show another scene or weather. What was placed by hand on another scene is dropped."""
        if scene is not self.run.scene:
            changes = dict.fromkeys(PLACED_BY_HAND) | changes
        self.opened_weather = weather
        with param.parameterized.batch_call_watchers(self):
            self.weather_record = record
            self.apply(scene=scene, weather=weather, **changes)

    def amend(self, scene: xr.Dataset) -> None:
        """Show the same acquisition cropped, or with a DEM; its weather stays."""
        opened = self.opened_weather
        self.open(scene, self.run.weather, self.weather_record)
        self.opened_weather = opened

    def follow(self, tab: str, callback: Callable[[], None], *also: str) -> None:
        """Call back now, and when the run or a parameter in `also` changes, if `tab` is shown."""
        behind = True

        def changed(*events: param.parameterized.Event) -> None:
            nonlocal behind
            behind = behind or any(event.name != "tab" for event in events)
            if behind and self.tab == tab:
                behind = False
                callback()

        self.param.watch(changed, ["revision", "tab", *also])
        changed()

    @cached_property
    def uploads(self) -> Path:
        """A scratch folder of this page's own, removed with it."""
        folder = Path(tempfile.mkdtemp(prefix="sebapp-upload-")).resolve()
        self._remove_uploads = weakref.finalize(self, handles.remove_folder, folder)
        return folder

    def close(self) -> None:
        if self.closed:
            return
        self.closed = True
        self.executor.shutdown(wait=False, cancel_futures=True)
        self.run.cache.leave()
        self.balance.param.unwatch(self._watcher)
        if "uploads" in vars(self):
            self._remove_uploads()
        if self.document:
            memory.release_soon(self.loop)
