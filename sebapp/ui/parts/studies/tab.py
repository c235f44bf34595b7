"""A tab of several views: its row of titles, and the menus that they share."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import nullcontext
from functools import partial
from typing import Any, ClassVar

import pandas as pd
import panel as pn
import param

from sebapp.export.units import described
from sebapp.ui.parts.components import Choices, Folding
from sebapp.ui.parts.lazy_stack import LazyStack
from sebapp.ui.parts.studies.focus import Focus
from sebapp.ui.parts.widgets import Html, Part, card, column, csv_download, line, row
from sebapp.ui.state.background import on_page
from sebapp.ui.state.store import Store

STATUS_HEIGHT = 44  # px, for the finding or the progress bar, so that the charts do not jump


class View:
    """One page of a `StudyTab`. `controls` stand beside the menus, and `body` fills the rest."""

    title: ClassVar[str]
    filename: ClassVar[str]
    is_of_scene: ClassVar[bool] = True  # if so, its CSV names the open scene
    promise: ClassVar[str] = ""
    """What the view will show, in words, for as long as it lacks a file."""

    def __init__(self, lab: StudyTab) -> None:
        self.lab, self.store, self.focus = lab, lab.store, lab.focus
        self.finding = Folding(margin=(0, 10), align="center", styles={"z-index": "20"})
        self.status = pn.Row(self.finding, sizing_mode="stretch_width", min_height=STATUS_HEIGHT)
        self.controls = line(align="end")
        self.body = row()
        self.simulated = False
        self.downloads: list[pn.widgets.Widget] = []
        self._invitation: pn.Column | None = None
        self.build()
        self.add_csv("CSV", self.filename, self._labelled_table)
        self.page = column(self.status, self.body)

    def build(self) -> None:
        """Fill `controls` and `body`."""
        raise NotImplementedError

    def refresh(self) -> None:
        """Catch up with the store and the focus. It is called only while the view is shown."""
        raise NotImplementedError

    def table(self) -> pd.DataFrame | None:
        """What the CSV holds."""
        raise NotImplementedError

    def _labelled_table(self) -> pd.DataFrame | None:
        table = self.table()
        if table is not None and self.lab.averages_region:
            table = table.assign(over=self.focus.region_words)
        if table is not None and self.lab.describes_tables:
            table = described(table, self.store.run.scene.attrs["scene_id"] * self.is_of_scene)
        return table

    def choosers(self) -> list[Any]:
        """The choosers of the missing files, unless they are among `controls`."""
        return []

    def invite(self, is_lacking: bool) -> None:
        """Show or hide the card that holds `promise` and `choosers`."""
        if is_lacking and self.promise and self._invitation is None:
            words = f'<h2>What you will see here</h2><p class="promise">{self.promise}</p>'
            self._invitation = card(Html(words, margin=(10, 8)), *self.choosers(), max_width=720)
            self.page.insert(1, self._invitation)
        if self._invitation is not None:
            self._invitation.visible = is_lacking

    def add_csv(self, label: str, filename: str, table: Callable[[], pd.DataFrame | None]) -> None:
        self.add_download(csv_download(filename, table, lambda: self.simulated, label))

    def add_download(self, button: pn.widgets.Widget) -> None:
        """Add a download button, which is disabled while there is no fresh result."""
        self.downloads.append(button)
        self.controls.append(button)

    def say(self, finding: str, detail: str = "") -> None:
        """State the result, in trusted markup."""
        self.finding.text = (
            f'<div role="status" style="font-size:15px">{finding}</div>'
            f'<div class="quiet" style="font-size:12px">{detail}</div>'
        )

    def fade(self, stale: bool) -> None:
        self.body.styles = self.body.styles | {"opacity": "0.35" if stale else "1"}
        self.allow_downloads(not stale)

    def allow_downloads(self, allowed: bool) -> None:
        for button in self.downloads:
            button.disabled = not allowed


class StudyTab(Part):
    """A tab of views, each built when first shown. It opens at `first`, or else the leftmost.

    `shared` are controls that stand before the menus.
    """

    first: type[View] | None = None
    averages_region = False  # if so, each CSV names the region
    describes_tables = True  # if so, units and the scene are added to each CSV

    def __init__(self, store: Store, tab_id: str, views: list[type[View]], *shared: Any) -> None:
        super().__init__()
        self.store, self.tab_id, self._kinds = store, tab_id, views
        self.focus = Focus(store, self.refresh)
        self._views: dict[type[View], View] = {}
        titles = {view.title: view.__name__ for view in views}
        self._bar = Choices(
            label=tab_id, options=titles, value=(self.first or views[0]).__name__, margin=(0, 6),
            sizing_mode="stretch_width", styles={"border-bottom": "1px solid #8885"},
        )  # fmt: skip
        self._bar.param.watch(lambda _: self._stack.switch_to(self.chosen, self.refresh), "value")
        self._tools = pn.Row(
            *shared, *self.focus.menus, sizing_mode="stretch_width", margin=(4, 0, 0, 0),
            styles={"flex-wrap": "wrap", "min-width": "0"},  # also in a narrow notebook
        )  # fmt: skip
        self._stack = LazyStack(store, self._build)
        self.stage = row(self._stack.opening)
        self._layout = column(self._bar, self._tools, self.stage)
        store.param.watch(lambda _: self._open_asked(), "view")
        self._open_asked(is_built=False)
        follow = partial(store.follow, tab_id, self.refresh, "pixel", "box", "zones")
        if store.document and not pn.state.loaded:
            # Opened by a link: the page is drawn first, and does not wait behind a study.
            pn.state.onload(lambda: on_page(store, follow))
        else:
            follow()

    def _open_asked(self, is_built: bool = True) -> None:
        for kind in self._kinds:
            if kind.title == self.store.view:
                self.store.view = ""
                with nullcontext() if is_built else param.parameterized.discard_events(self._bar):
                    self.open(kind)

    def _build(self, kind: type[View]) -> list[pn.viewable.Viewable]:
        view = self._views[kind] = kind(self)
        self._tools.append(view.controls)
        self.stage.append(view.page)
        return [view.controls, view.page]

    def view(self, kind: type[View]) -> Any:
        self._stack.prepare(kind)
        return self._views[kind]

    def open(self, kind: type[View]) -> None:
        self._bar.value = kind.__name__

    @property
    def chosen(self) -> type[View]:
        return next(kind for kind in self._kinds if kind.__name__ == self._bar.value)

    def refresh(self) -> None:
        self.focus.fill()
        self._stack.show(self.chosen)
        self.catch_up(self._views[self.chosen])

    def catch_up(self, view: View) -> None:
        view.refresh()
