"""The frame that Compare and Sensitivity share: a row of views, their menus, and freshness."""

from __future__ import annotations

import time
from collections.abc import Callable, Collection
from contextlib import nullcontext
from functools import partial
from typing import Any, ClassVar

import pandas as pd
import panel as pn
import panel_material_ui as pmui

from sebapp.errors import SebappError
from sebapp.models.run import Run
from sebapp.ui.background import Job, Progress, on_page
from sebapp.ui.sensitivity.focus import Focus
from sebapp.ui.store import Store
from sebapp.ui.widgets import Html, Notice, button, csv_download

_SHRINKS = {"min-height": "0", "min-width": "0"}
_STATUS_HEIGHT = 44  # px, for the finding or the progress bar, so that the charts do not jump
_SETTLING = 0.25  # s for which a study waits, in case a slider is still moving


def row(*children: Any, grow: float = 1) -> pn.Row:
    return pn.Row(*children, sizing_mode="stretch_both", styles={"flex": f"{grow} 1 0", **_SHRINKS})


def column(*children: Any, grow: float = 1) -> pn.Column:
    styles = {"flex": f"{grow} 1 0", **_SHRINKS}
    return pn.Column(*children, sizing_mode="stretch_both", styles=styles)


class View:
    """One page of a lab. `controls` stand beside the menus, and `body` fills the rest."""

    title: ClassVar[str]
    filename: ClassVar[str]

    def __init__(self, lab: Lab) -> None:
        self.lab, self.store, self.focus = lab, lab.store, lab.focus
        self.finding = Html(margin=(0, 10), align="center")
        self.status = pn.Row(self.finding, sizing_mode="stretch_width", min_height=_STATUS_HEIGHT)
        self.controls = pn.Row(align="center")
        self.body = row()
        self.simulated = False
        self.build()
        self.download = csv_download(self.filename, self.table, lambda: self.simulated)
        self.controls.append(self.download)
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

    def say(self, finding: str, detail: str = "") -> None:
        """State the result, in trusted markup."""
        self.finding.text = (
            f'<div role="status" style="font-size:15px">{finding}</div>'
            f'<div class="quiet" style="font-size:12px">{detail}</div>'
        )

    def fade(self, stale: bool) -> None:
        self.body.styles = self.body.styles | {"opacity": "0.35" if stale else "1"}
        self.download.disabled = stale


class _WatchedJob(Job):
    def __init__(self, store: Store, stopped: Callable[[], None]) -> None:
        self._stopped = stopped
        super().__init__(store)

    def cancel(self) -> None:
        super().cancel()
        self._stopped()


class StudyView(View):
    """A view of one study, which is redone when its inputs change, or else marked stale."""

    doing: ClassVar[str]
    quick: ClassVar[bool] = True
    """A slow study starts by itself only the first time."""
    result: Any = None

    def __init__(self, lab: Lab) -> None:
        super().__init__(lab)
        self._asked: Any = None
        self._answered: Any = None
        self._drawn: Any = None
        self._job = _WatchedJob(self.store, self._stopped)
        self._notice = Notice(align="center")
        again = button("Run", self.start, variant="contained", margin=(2, 6))
        self._waiting = pn.Row(self._notice, again, sizing_mode="stretch_width", align="center")
        self._working = pn.Column(self._job, sizing_mode="stretch_width", height=_STATUS_HEIGHT)
        self.status.extend([self._working, self._waiting])

    def study(self, run: Run) -> Callable[[Progress], Any]:
        """The work to do on another thread, with the controls' present values bound."""
        raise NotImplementedError

    def draw(self) -> None:
        """Show `result`, and where the present settings lie in it."""
        raise NotImplementedError

    def varied(self) -> Collection[str]:
        """The settings that the study sets for itself: changing them leaves its result good."""
        return ()

    def options(self) -> Any:
        """All else that the result depends on, besides the run and the region."""
        return None

    def table(self) -> pd.DataFrame | None:
        return self.result

    def _question(self) -> Any:
        run, varied = self.store.run, self.varied()
        weather = {n: (v, run.weather.grids.get(n)) for n, v in run.weather.to_dict().items()}
        inputs = {n: v for n, v in (vars(run.settings) | weather).items() if n not in varied}
        return run.grid, inputs, self.focus.region, self.options()

    def refresh(self) -> None:
        question = self._question()
        if question == self._answered:
            if self._job.running:
                self._job.cancel()
            self._present()
        elif self._job.running and question == self._asked:
            return
        elif self.quick or self._asked is None:
            self.start()
        else:
            self._job.cancel()

    def start(self) -> None:
        question = self._asked = self._question()
        run = self.store.run
        study, settling = self.study(run), _SETTLING * bool(self.result is not None and self.quick)

        def compute(progress: Progress) -> Any:
            time.sleep(settling)
            return study(progress)

        def show(result: Any) -> None:
            self.result, self._answered = result, question
            self.simulated = bool(run.scene.attrs["simulated"])
            if question == self._question():
                self._present()

        self._reveal(self._working)
        self._job.start(self.doing, compute, show, self._refused)

    def _reveal(self, part: Any) -> None:
        for other in self.status:
            other.visible = other is part
        self.fade(part is not self.finding)

    def _present(self) -> None:
        state = self._answered, self.store.run, self.focus.layer
        document = self.store.document
        try:
            if state != self._drawn:
                self._drawn = None
                # Bokeh would otherwise walk the whole page again for each new chart.
                with document.models.freeze() if document else nullcontext():
                    self.draw()
        except SebappError as refusal:
            self._refused(refusal)
        else:
            self._drawn = state
            self._reveal(self.finding)

    def _stopped(self) -> None:
        if self.result is None:
            self._notice.info("The study was stopped before it had a result.")
        else:
            self._notice.warning("This result is stale: it was computed for earlier settings.")
        self._reveal(self._waiting)

    def _refused(self, error: SebappError) -> None:
        self._notice.error(str(error))
        self._reveal(self._waiting)


def accepted(table: pd.DataFrame, layer: str) -> pd.DataFrame:
    """The rows that have a value. With none, the study as a whole is refused."""
    rows = table[table[layer].notna()]
    if rows.empty:
        raise SebappError(table["refused"].iloc[0] or "This layer has no value in the region.")
    return rows


class Lab(pn.viewable.Viewer):
    """A tab of views, each built when first shown."""

    def __init__(self, store: Store, tab: str, views: list[type[View]]) -> None:
        super().__init__()
        self.store, self._kinds = store, views
        self.focus = Focus(store, self.refresh)
        self._views: dict[type[View], View] = {}
        self._bar = pmui.TabMenu(
            items=[view.title for view in views], active=0, margin=(0, 6),
            sizing_mode="stretch_width",
            sx={
                "minHeight": 36, "borderBottom": "1px solid rgba(128, 128, 128, 0.28)",
                "& .MuiTab-root": {"minHeight": 36, "py": 0, "textTransform": "none"},
            },
        )  # fmt: skip
        self._bar.param.watch(lambda _: self.refresh(), "active")
        self._tools = pn.Row(*self.focus.menus, sizing_mode="stretch_width", margin=(4, 0, 0, 0))
        self.stage = row()
        self._layout = column(self._bar, self._tools, self.stage)
        follow = partial(store.follow, tab, self.refresh, "pixel", "box", "zones")
        if store.document and not pn.state.loaded:
            # Opened by a link: the page is drawn first, and does not wait behind a study.
            pn.state.onload(lambda: on_page(store, follow))
        else:
            follow()

    def view(self, kind: type[View]) -> Any:
        if kind not in self._views:
            view = self._views[kind] = kind(self)
            self._tools.append(view.controls)
            self.stage.append(view.page)
        return self._views[kind]

    def open(self, kind: type[View]) -> None:
        self._bar.active = self._kinds.index(kind)

    def refresh(self) -> None:
        self.focus.fill()
        shown = self.view(self._kinds[self._bar.active or 0])
        for view in self._views.values():
            view.page.visible = view.controls.visible = view is shown
        self.catch_up(shown)

    def catch_up(self, view: View) -> None:
        view.refresh()

    def __panel__(self) -> pn.viewable.Viewable:
        return self._layout
