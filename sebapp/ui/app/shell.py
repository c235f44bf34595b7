"""The frame round the tabs: title, tab bar, sidebar and export dialog."""

from __future__ import annotations

from html import escape
from importlib import import_module
from typing import Any

import panel as pn
import panel_material_ui as pmui

from sebapp.scene import overpass_time

# A browser knows only the JSComponents that were defined, under a public name, before its page.
from sebapp.ui.parts import table  # noqa: F401
from sebapp.ui.parts.controls.sidebar import Sidebar
from sebapp.ui.parts.widgets import SHRINKS, Html, Notice, opening
from sebapp.ui.state.background import once_shown
from sebapp.ui.state.store import Store
from sebapp.ui.tabs.export import ExportPanel

TABS = ("Explore", "Compare", "Sensitivity", "Validate", "Zones", "Season", "Learn", "Data")
"""Each is `sebapp.ui.tabs.<name>.<Name>Tab`, imported and built when first shown."""


def build_tab(store: Store, name: str) -> pn.viewable.Viewer:
    view: pn.viewable.Viewer = getattr(
        import_module(f"sebapp.ui.tabs.{name.lower()}"), f"{name}Tab"
    )(store)
    return view


def scene_title(store: Store, **params: Any) -> Html:
    """Names the open scene, and says when it is simulated."""
    title = Html(height=32, **params)

    def entitle(*_: Any) -> None:
        scene = store.run.scene
        simulated = scene.attrs["simulated"]
        name = "Sample valley" if simulated else scene.attrs["scene_id"]
        words = f"{scene.attrs['spacecraft']} · {overpass_time(scene):%d %b %Y} · {name}"
        tag = '<span class="tag">Simulated scene</span>' * simulated
        title.text = f'<div class="title"><span class="name">{escape(words)}</span>{tag}</div>'

    store.param.watch(entitle, "revision")
    entitle()
    return title


class Shell:
    """The parts of the app, for a page or a notebook to arrange."""

    def __init__(self, store: Store, tab_colour: str = "inherit") -> None:
        self._store = store
        self._tabs: dict[str, pn.Column] = {}
        self._message = Notice(styles={"flex": "0 0 auto"})
        self._opening = opening(styles={"position": "absolute"})
        self._dialog = pn.Column(styles={"position": "absolute"})
        self.main = pn.Column(
            self._message, self._opening, self._dialog, sizing_mode="stretch_both", margin=0,
            styles=SHRINKS,
        )  # fmt: skip
        self.title = scene_title(
            store, align="center", styles={"min-width": "0", "color": tab_colour}
        )
        self.tab_bar = pmui.TabMenu(
            items=list(TABS), active=TABS.index(store.tab), align="center", margin=0,
            sx={
                "& .MuiTab-root": {"opacity": 0.8, "minWidth": 0, "px": 1.5, "color": tab_colour},
                "& .MuiTab-root.Mui-selected": {"color": tab_colour, "opacity": 1},
                "& .MuiTabs-indicator": {"backgroundColor": "#ffd54f", "height": 3},
            },
        )  # fmt: skip
        self.tab_bar.param.watch(self._tab_clicked, "active")
        store.param.watch(lambda _: self._show_tab(), "tab")
        store.param.watch(lambda event: self._message.error(event.new), "message")
        self._message.error(store.message)
        self._show_tab()
        self.sidebar = Sidebar(store, self._export)

    def _tab_clicked(self, event: Any) -> None:
        if event.new is not None:
            self._store.tab = TABS[event.new]

    def _show_tab(self) -> None:
        name = self._store.tab
        self.tab_bar.active = TABS.index(name)
        for other, page in self._tabs.items():
            page.visible = other == name
        self._opening.visible = name not in self._tabs
        if name not in self._tabs:
            once_shown(self._store, self._build_tab)

    def _build_tab(self) -> None:
        name = self._store.tab  # the user may have gone on meanwhile
        if name not in self._tabs:
            self._tabs[name] = pn.Column(
                build_tab(self._store, name), sizing_mode="stretch_both",
                styles={**SHRINKS, "overflow": "hidden auto"},
            )  # fmt: skip
            self.main.append(self._tabs[name])
        self._show_tab()

    def _export(self) -> None:
        if not self._dialog.objects:
            dialog = pmui.Dialog(
                ExportPanel(self._store), title="Export", show_close_button=True,
                close_on_click=True, width_option="md",
            )  # fmt: skip
            self._dialog.objects = [dialog]
        self._dialog.objects[0].open = True
