"""The app as a served page."""

from __future__ import annotations

import os
import warnings
from contextlib import suppress
from functools import cache
from pathlib import Path

import panel as pn
import panel_material_ui as pmui
from panel.util import edit_readonly

from sebapp.balance import snapshot
from sebapp.errors import SebappError
from sebapp.sample import sample_folder
from sebapp.ui.app.address import keep_in_address
from sebapp.ui.app.launch import Launch
from sebapp.ui.app.shell import Shell
from sebapp.ui.app.theme import THEME
from sebapp.ui.parts.scripts import TAG, LateChanges, LeanLayout, OwnTheme, WidgetKeys
from sebapp.ui.state import scenes
from sebapp.ui.state.background import Job
from sebapp.ui.state.store import Store

_LARGEST_SILENT_LOAD = 2_000_000  # pixels that open too fast to need a progress bar
_PAGE_STYLE = {
    "& .MuiAppBar-root": {"background": "#123c52", "color": "#fff", "boxShadow": "none"},
    "& .MuiToolbar-root": {"minHeight": "52px", "height": "52px", "flexShrink": 0},
    "& .main-content": {"minHeight": 0, "p": "0 4px 4px"},
    "& .main": {"p": 0},
}

# BokehJS sends a model that arrived after the page back in full with the next event. The server
# takes its own copy, as it should, but warns.
warnings.filterwarnings("ignore", "reference already known")


@cache
def _default_launch() -> Launch:
    # `panel serve` listens on every interface, so no folder is offered unless it is named.
    root = os.environ.get("SEBAPP_DATA_ROOT")
    return Launch(data_root=Path(root) if root else sample_folder())


def _share_work(launch: Launch) -> None:
    """Later pages copy the launch's model, and with it the arrays that it has computed."""
    with suppress(SebappError):
        snapshot(launch.start.balance).remarks()


def create_page(launch: Launch | None = None) -> pmui.Page:
    """A page with a state of its own."""
    pn.extension()  # with no names, so that no unused widget's script is loaded
    launch = launch or _default_launch()
    start = launch.start
    store = Store(start.balance.copy(), launch.data_root or sample_folder())
    store.weather_record = start.record
    store.weather_files = launch.recipe.weather_files, launch.recipe.reader_options
    keep_in_address(store)
    if start.must_ask or store.run.weather.air_temperature is None:
        store.tab = "Data"
    header = pn.Row(sizing_mode="stretch_width", margin=(0, 8, 0, 16))
    sidebar = pn.Column(sizing_mode="stretch_width")
    main = pn.Column(sizing_mode="stretch_both", styles={"min-height": "0"})

    def show(_: object = None) -> None:
        shell = Shell(store, "#fff")
        header[:], sidebar[:], main[:] = [shell.title, shell.tab_bar], [shell.sidebar], [shell.main]
        store.lane.submit(_share_work, launch)

    scene = store.run.scene
    if scenes.is_in_memory(scene):
        show()
    elif store.run.grid.whole.size <= _LARGEST_SILENT_LOAD:
        show(scenes.load(scene))
    else:
        job = Job(store)
        main[:] = [pn.Column(job, sizing_mode="stretch_width", margin=(120, 160))]
        job.start(f"Reading {scene.attrs['scene_id']}", lambda done: scenes.load(scene, done), show)
    page = pmui.Page(
        title="sebapp",
        header=[LeanLayout(), LateChanges(), OwnTheme(), WidgetKeys(), header],
        sidebar=[sidebar],
        main=[main],
        sidebar_width=276,
        sidebar_variant="persistent",
        sidebar_resizable=False,
        busy_indicator=None,
        theme_config=THEME,
        sx=_PAGE_STYLE,
        tags=[TAG],
    )
    # Page follows the whole server's busy flag, and walks all its models at every flip: twice for
    # each event on any page.
    with edit_readonly(page):
        page.busy = False
    return page
