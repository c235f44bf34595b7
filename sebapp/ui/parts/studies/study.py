"""A view of a study that takes a while: its progress, and whether its result is fresh."""

from __future__ import annotations

import time
from collections.abc import Callable, Collection
from html import escape
from typing import Any, ClassVar

import pandas as pd
import panel as pn

from sebapp.errors import SebappError
from sebapp.models.run import Run
from sebapp.progress import Progress
from sebapp.ui.parts.job import ProgressPanel
from sebapp.ui.parts.studies.tab import STATUS_HEIGHT, StudyTab, View
from sebapp.ui.parts.widgets import Notice, button
from sebapp.ui.parts.wording import as_markup
from sebapp.ui.state.background import batched_models
from sebapp.ui.state.store import Store

_SLIDER_PAUSE = 0.25  # s for which a study waits, in case a slider is still moving


class _WatchedProgress(ProgressPanel):
    def __init__(self, store: Store, stopped: Callable[[], None]) -> None:
        self._stopped = stopped
        super().__init__(store)

    def cancel(self) -> None:
        super().cancel()
        self._stopped()


class StudyView(View):
    """A view of one study, which is redone when its inputs change, or else marked stale."""

    progress_label: ClassVar[str]
    """The words beside the progress bar."""
    quick: ClassVar[bool] = True
    """Whether each change restarts the study. If not, it starts by itself only the first time."""
    result: Any = None

    def __init__(self, lab: StudyTab) -> None:
        super().__init__(lab)
        self._started_key: Any = None
        self._finished_key: Any = None
        self._drawn: Any = None
        self._progress_panel = _WatchedProgress(self.store, self._stopped)
        self._notice = Notice(align="center")
        again = button("Run", self.start, variant="contained", margin=(2, 6))
        self._waiting = pn.Row(self._notice, again, sizing_mode="stretch_width", align="center")
        self._working = pn.Column(
            self._progress_panel, sizing_mode="stretch_width", height=STATUS_HEIGHT
        )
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

    def drawing_key(self) -> Any:
        """What changes how a result is drawn, but not the result."""
        return self.store.run, self.focus.layer

    def result_key(self) -> Any:
        """All that the result depends on. The result is fresh while this stays equal."""
        return self.run_inputs(), self.focus.region, self.options()

    def run_inputs(self) -> Any:
        """The scene's grid, and the settings and weather that the study does not vary."""
        run, varied = self.store.run, self.varied()
        weather = {n: (v, run.weather.grids.get(n)) for n, v in run.weather.to_dict().items()}
        inputs = {n: v for n, v in (vars(run.settings) | weather).items() if n not in varied}
        return run.grid, inputs

    def refresh(self) -> None:
        key = self.result_key()
        if key == self._finished_key:
            if self._progress_panel.running:
                self._progress_panel.cancel()
            self._present()
        elif self._progress_panel.running and key == self._started_key:
            return
        elif self.quick or self._started_key is None:
            self.start()
        else:
            self._progress_panel.cancel()

    def start(self) -> None:
        key = self._started_key = self.result_key()
        run = self.store.run
        study = self.study(run)
        delay = _SLIDER_PAUSE if self.result is not None and self.quick else 0

        def compute(progress: Progress) -> Any:
            time.sleep(delay)
            return study(progress)

        def show(result: Any) -> None:
            self.result, self._finished_key = result, key
            self.simulated = bool(run.scene.attrs["simulated"])
            if key == self.result_key():
                self._present()

        self._reveal(self._working)
        self._progress_panel.start(self.progress_label, compute, show, self._refused)

    def wait(self, words: str) -> None:
        """Drop the result, and say what the user must do first."""
        self._progress_panel.cancel()
        self._reveal(self.finding)
        self.say(escape(words))
        self._started_key = self._finished_key = self._drawn = self.result = None
        self.allow_downloads(False)

    def start_next_time(self) -> None:
        """Let even a slow study start by itself once more."""
        self._started_key = None

    def accept(self, **changes: Any) -> None:
        """Apply settings that this result proposed, which therefore do not make it stale."""
        was_fresh = self._finished_key == self.result_key()
        if self.store.apply(**changes) and was_fresh:
            self._finished_key = self.result_key()
            self.refresh()

    def _reveal(self, part: Any) -> None:
        for other in self.status:
            other.visible = other is part
        self.fade(part is not self.finding)

    def _present(self) -> None:
        state = self._finished_key, self.drawing_key()
        self.body.visible = True
        try:
            if state != self._drawn:
                self._drawn = None
                with batched_models(self.store):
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


def refusals(table: pd.DataFrame) -> str:
    """A sentence on the rows that could not be run, if there are any."""
    reasons = table["refused"][table["refused"] != ""]
    if reasons.empty:
        return ""
    return f" {len(reasons)} of {len(table)} could not be run. {as_markup(reasons.iloc[0])}"
