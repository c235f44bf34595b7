"""The app, or one view of it, inline in a notebook."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any

import panel as pn

from sebapp.balance import EnergyBalance
from sebapp.errors import SebappError, unknown_name
from sebapp.ui.app.shell import TABS, Shell, build_tab, scene_title
from sebapp.ui.parts import shading
from sebapp.ui.parts.components import Keys
from sebapp.ui.parts.controls.sidebar import Sidebar
from sebapp.ui.parts.pictures import TRUE_COLOUR
from sebapp.ui.parts.widgets import Notice, column
from sebapp.ui.state import scenes
from sebapp.ui.state.store import Store
from sebapp.ui.tabs.explore.candidates import CandidateHistograms
from sebapp.ui.tabs.explore.layer_map import LayerMap
from sebapp.ui.tabs.explore.scatter import Scatter

_SIDEBAR_WIDTH = 276
_PARTS: dict[str, tuple[Callable[[Store], Any], int | None]] = {
    "map": (LayerMap, 680),
    "scatter": (Scatter, 460),
    "candidates": (CandidateHistograms, 290),
    "controls": (Sidebar, None),
}
_PART_WIDTH, _TAB_HEIGHT = 720, 780


class _NotebookCells:
    """The notebook cells that show an output. A cell that is run again shows it no more."""

    def __init__(self) -> None:
        self.have_all_run_again = False
        self._ids: set[str | None] = set()
        self._is_in_running_cell = False
        self._events: Any = None

    def add_running_cell(self) -> None:
        from IPython import get_ipython

        self.have_all_run_again, self._is_in_running_cell = False, True
        if self._events is None and (shell := get_ipython()):
            self._events = shell.events
            self._events.register("pre_run_cell", self._before)
            self._events.register("post_run_cell", self._after)

    def _after(self, result: Any) -> None:
        if self._is_in_running_cell:
            self._is_in_running_cell = False
            self._ids.add(result.info.cell_id)

    def _before(self, cell: Any) -> None:
        if cell.cell_id is not None and cell.cell_id in self._ids:  # not every editor sends one
            self._ids.remove(cell.cell_id)
            self.have_all_run_again = not self._ids


class _Output(pn.Column):
    def __init__(self, store: Store, content: pn.Column) -> None:
        super().__init__(content, sizing_mode="stretch_width")
        self._store, self._cells = store, _NotebookCells()
        # So that running a cell again and again slows nothing.
        store.is_wanted = lambda: not self._cells.have_all_run_again

    def _repr_mimebundle_(self, *arguments: Any, **keywords: Any) -> Any:
        """IPython calls this to display the output."""
        self._cells.add_running_cell()
        self._store.catch_up()
        return super()._repr_mimebundle_(*arguments, **keywords)


def _whole_app(store: Store) -> pn.Column:
    shell = Shell(store)
    shell.show_tab()
    sidebar = pn.Column(shell.sidebar, width=_SIDEBAR_WIDTH, height=_TAB_HEIGHT, scroll="y-auto")
    return pn.Column(
        pn.Row(shell.title, shell.tab_bar, sizing_mode="stretch_width", margin=(0, 8)),
        pn.Row(
            sidebar,
            column(shell.notices, *shell.pages.values()),
            height=_TAB_HEIGHT,
            sizing_mode="stretch_width",
        ),
        sizing_mode="stretch_width",
    )


def _one_view(store: Store, view: str) -> pn.Column:
    tabs = {name.lower(): name for name in TABS}
    height: int | None
    if view in tabs:
        store.tab = tabs[view]
        part, height, widest = build_tab(store, store.tab), _TAB_HEIGHT, None
    elif view in _PARTS:
        build, height = _PARTS[view]
        part, widest = build(store), _PART_WIDTH
    else:
        raise SebappError(unknown_name("view", view, [*_PARTS, *tabs]))
    message = Notice()
    store.param.watch(lambda event: message.error(event.new), "message")
    size = (
        {"width": _SIDEBAR_WIDTH}
        if height is None
        else {"height": height, "sizing_mode": "stretch_width", "max_width": widest}
    )
    title = [scene_title(store, margin=(0, 8), styles={"flex": "0 0 auto"})] if height else []
    return pn.Column(*title, message, Keys(margin=0), part, **size)


def explore(
    seb: EnergyBalance | None = None, view: str | None = None, *, layer: str = "et24"
) -> pn.viewable.Viewable:
    """The app on `seb`, which it changes and follows; with no model, on the sample.

    `view` picks one part: "map", "scatter", "candidates", "controls", or a tab such as
    "sensitivity". `layer` is the map's. The Data tab offers the working folder.
    """
    if pn.state.curdoc is None:
        # For every output, since an earlier one's cell may have been cleared. Without inline=True
        # a notebook fetches its scripts from CDNs, and is blank offline.
        pn.extension(inline=True)
    seb = seb or EnergyBalance()
    scenes.load(seb.scene)
    shading.prepare()
    store = Store(seb, Path.cwd())
    if layer not in (offered := [*store.run.mapped_layers, TRUE_COLOUR]):
        raise SebappError(unknown_name("map layer", layer, offered))
    store.layer = layer
    content = _whole_app(store) if view is None else _one_view(store, view)
    return _Output(store, content)
