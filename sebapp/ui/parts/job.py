"""A long task with a progress bar."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable
from html import escape
from typing import TypeVar

import panel as pn

from sebapp.errors import SebappError
from sebapp.progress import Report
from sebapp.ui.parts.widgets import Html, Notice, Part, button
from sebapp.ui.state.background import attempt, on_page
from sebapp.ui.state.store import Store

T = TypeVar("T")


class _Cancelled(SebappError):
    pass


class ProgressPanel(Part):
    """A long task's progress bar, cancel button and error. Starting one cancels the last.

    `came_to_nothing` is called after a task has failed, or the user has cancelled it.
    """

    def __init__(self, store: Store, came_to_nothing: Callable[[], None] = lambda: None) -> None:
        super().__init__()
        self._store, self._came_to_nothing = store, came_to_nothing
        self._current: object | None = None
        self._words = self._delay = ""
        self._bar = Html(align="center", margin=(0, 8))
        self._row = pn.Row(
            self._bar, button("Cancel", self._give_up), visible=False, sizing_mode="stretch_width"
        )
        self.notice = Notice()
        self._layout = pn.Column(self._row, self.notice, sizing_mode="stretch_width")

    @property
    def running(self) -> bool:
        return self._current is not None

    def start(
        self,
        words: str,
        compute: Callable[[Report], T],
        show: Callable[[T], None],
        fail: Callable[[SebappError], None] | None = None,
    ) -> None:
        """`compute(progress)` runs on its own thread; `progress(0..1)` raises once cancelled."""
        ticket = self._current = object()
        self._words, self._delay = words, ""

        def report(fraction: float) -> None:
            if self._current is ticket:
                label = escape(f"{self._words}. {self._delay}" if self._delay else self._words)
                self._bar.text = (
                    f'<label>{label}<progress value="{fraction:.2f}"></progress></label>'
                )

        report(0)
        self._row.visible = True
        self.notice.clear()
        reported = 0.0

        def progress(fraction: float) -> None:
            nonlocal reported
            if self._current is not ticket or self._store.closed:
                raise _Cancelled
            if time.monotonic() - reported > 0.15:
                reported = time.monotonic()
                on_page(self._store, lambda: report(fraction))

        def finish(result: T | SebappError) -> None:
            if self._current is not ticket:
                return
            self.cancel()
            if not isinstance(result, SebappError):
                show(result)
                return
            if fail:
                fail(result)
            else:
                self.notice.error(str(result))
            self._came_to_nothing()

        def work() -> None:
            result = attempt(lambda: compute(progress))
            on_page(self._store, lambda: finish(result))

        if self._store.document:
            threading.Thread(target=work, name="sebapp-job", daemon=True).start()
        else:
            work()

    def relabel(self, words: str) -> None:
        """Other words beside the bar, from its next step on. Safe from any thread."""
        self._words = words

    def explain_delay(self, reason: str) -> None:
        """Shown beside the bar from its next step on, until "" is given. Safe from any thread."""
        self._delay = reason

    def _give_up(self) -> None:
        self.cancel()
        self._came_to_nothing()

    def cancel(self) -> None:
        self._current = None
        self._row.visible = False
