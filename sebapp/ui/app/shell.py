"""The frame round the tabs: title, tab bar, sidebar and export dialog."""

from __future__ import annotations

from html import escape
from importlib import import_module
from typing import Any

import panel as pn

from sebapp.io.online.services import is_offline
from sebapp.scene import overpass_time

# A browser knows only the components that were defined before its page was opened.
from sebapp.ui.parts import figure_menu, finder, kept_in_browser, table  # noqa: F401
from sebapp.ui.parts.components import Choices, Dialog, Keys
from sebapp.ui.parts.controls.sidebar import Sidebar
from sebapp.ui.parts.lazy_stack import LazyStack
from sebapp.ui.parts.offer import Offer
from sebapp.ui.parts.unit_offer import UnitOffer
from sebapp.ui.parts.widgets import Html, Notice, fills
from sebapp.ui.state.store import Store
from sebapp.ui.tabs.explore import inspector  # noqa: F401
from sebapp.ui.tabs.export import ExportPanel

_TAB_LABELS = {
    "Explore": "Explore",
    "Compare": "Compare",
    "Sensitivity": "Sensitivity",
    "Validate": "Validate",
    "Zones": "Zones",
    "Season": "Season",
    "Learn": "Learn",
    "Data": "Data",
}
TABS = tuple(_TAB_LABELS)
"""The ids that `store.tab` takes. Shared links hold them, so only a tab's label may change."""


def build_tab(store: Store, name: str) -> pn.viewable.Viewer:
    """Import and build `sebapp.ui.tabs.<name>.<Name>Tab`.

    Opening a tab costs the server about 1.3 ms for each Bokeh model in it, so keep them few.
    """
    view: pn.viewable.Viewer = getattr(
        import_module(f"sebapp.ui.tabs.{name.lower()}"), f"{name}Tab"
    )(store)
    return view


def scene_title(store: Store, links_to_data: bool = False, **params: Any) -> Html:
    """Names the open scene. With `links_to_data`, a simulated one's badge opens the Data tab."""
    title = Html(height=32, **params)
    title.param.watch(lambda _: setattr(store, "tab", "Data"), "clicks")
    badge = '<button class="tag">Simulated scene<span> · find a real one</span></button>'
    if is_offline() or not links_to_data:
        badge = '<span class="tag">Simulated scene</span>'

    def entitle(*_: Any) -> None:
        scene = store.run.scene
        simulated = scene.attrs["simulated"]
        name = "Sample valley" if simulated else scene.attrs["scene_id"]
        words = f"{scene.attrs['spacecraft']} · {overpass_time(scene):%d %b %Y} · {name}"
        tag = badge if simulated else ""
        title.text = f'<div class="title"><span class="name">{escape(words)}</span>{tag}</div>'

    store.param.watch(entitle, "revision")
    entitle()
    return title


def slot() -> pn.Column:
    """A place that one tab will fill."""
    size = fills()
    size["styles"]["overflow"] = "var(--filled, hidden auto)"
    return pn.Column(visible=False, **size)


class Shell:
    """The parts of the app, for a page or a notebook to arrange. `show_tab` builds the first.

    A page gives its own `pages`, each a root of the document, since Bokeh lays out all that lies
    under a root whenever any of it changes, hidden or not.
    """

    def __init__(self, store: Store, pages: dict[str, pn.Column] | None = None) -> None:
        self._store = store
        self.pages = pages or {name: slot() for name in TABS}
        self._message = Notice()
        self._stack = LazyStack(store, self._build_tab, styles={"position": "absolute"})
        self.notices = pn.Column(
            self._message,
            Offer(store),
            UnitOffer(store),
            self._stack.opening,
            Keys(margin=0),
            sizing_mode="stretch_width",
        )
        self._dialog: Dialog | None = None
        self.title = scene_title(store, links_to_data=True)
        options = {label: name for name, label in _TAB_LABELS.items()}
        self.tab_bar = Choices(label="Tabs", options=options, value=store.tab, margin=0)
        self.tab_bar.param.watch(lambda event: setattr(store, "tab", event.new), "value")
        store.param.watch(lambda _: self._switch_tab(), "tab")
        store.param.watch(lambda event: self._message.error(event.new), "message")
        self._message.error(store.message)
        self.sidebar = Sidebar(store, self._export)

    def _switch_tab(self) -> None:
        self.tab_bar.value = self._store.tab
        self._stack.switch_to(self._store.tab, self.show_tab)

    def show_tab(self) -> None:
        self._stack.show(self._store.tab)

    def _build_tab(self, name: str) -> list[pn.Column]:
        self.pages[name].objects = [build_tab(self._store, name)]
        return [self.pages[name]]

    def _export(self) -> None:
        if self._dialog:
            self._dialog.openings += 1
        else:
            self._dialog = Dialog(
                label="Export", body=ExportPanel(self._store).__panel__(), margin=0
            )
            self.notices.append(self._dialog)
