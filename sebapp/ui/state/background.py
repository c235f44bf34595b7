"""Work off the event loop. In a notebook there is no loop to spare, and it runs at once."""

from __future__ import annotations

import logging
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from typing import Any, Generic, TypeVar

import panel as pn
import panel_material_ui as pmui
from bokeh.document.events import DocumentPatchedEvent
from panel.io.document import _WRITE_MSGS
from panel.io.state import set_curdoc

from sebapp.analysis.steps import Report
from sebapp.errors import SebappError
from sebapp.ui.parts.widgets import Notice, button
from sebapp.ui.state.store import Store

T = TypeVar("T")
_SENDING = 0.03  # s for which the event loop is left free to send a message
_log = logging.getLogger("sebapp")


@contextmanager
def _as_one_message(document: Any) -> Iterator[None]:
    """Send a locked callback's changes together, in turn with Bokeh's other messages.

    Panel queues its own messages while the socket is busy, and they can be overtaken or left
    there. So they are sent first, and these changes never join that queue.
    """
    document.hold("combine")
    try:
        yield
    finally:
        held, session = document.callbacks._held_events, document.session_context.session
        patches = [event for event in held if isinstance(event, DocumentPatchedEvent)]
        held[:] = [event for event in held if not isinstance(event, DocumentPatchedEvent)]
        queued = _WRITE_MSGS.pop(document, {})
        for connection in session._subscribed_connections:
            own = [connection.protocol.create("PATCH-DOC", patches)] if patches else []
            for message in (*queued.get(connection, ()), *own):
                session._pending_writes.append(connection._socket.send_message(message))
        document.unhold()


def on_page(store: Store, action: Callable[[], None]) -> None:
    """Run `action` where it may touch widgets and plots. Safe to call from any thread."""
    document = store.document
    if document is None:
        action()
        if shown := [pane for pane in store.panes if pane._models]:
            pn.io.push_notebook(*shown)
        return

    def locked() -> None:
        with set_curdoc(document):
            if not pn.state.loaded:  # Panel may drop a change made before the page is drawn
                pn.state.onload(schedule)
                return
            with _as_one_message(document):
                action()

    def schedule() -> None:
        if not store.closed:
            document.add_next_tick_callback(locked)

    # Bokeh's notion of the current document is not safe to touch from another thread.
    with suppress(RuntimeError):  # the server has stopped
        store.loop.call_soon_threadsafe(schedule)


def once_shown(store: Store, build: Callable[[], None]) -> None:
    """Build slow widgets once what has been changed so far, such as `opening`, is on its way."""

    def in_one_go() -> None:
        with one_walk(store):
            build()

    if store.document and pn.state.loaded:
        store.loop.call_later(_SENDING, on_page, store, in_one_go)
    else:
        build()


def one_walk(store: Store) -> AbstractContextManager[None]:
    """Bokeh walks the whole page for each part that is added; inside this, only at the end."""
    return store.document.models.freeze() if store.document else nullcontext()


def _attempt(compute: Callable[[], T]) -> T | SebappError:
    try:
        return compute()
    except SebappError as error:
        return error
    except Exception as error:
        _log.exception("Unexpected failure")
        return SebappError(
            f"sebapp failed unexpectedly ({type(error).__name__}). Please report it with the "
            "server's log."
        )


class Worker(Generic[T]):
    """Keeps one view fresh. Of the requests made while it works, only the last is done."""

    def __init__(
        self,
        store: Store,
        show: Callable[[T], None],
        fail: Callable[[SebappError], None] = lambda error: None,
    ) -> None:
        self._store, self._show, self._fail = store, show, fail
        self._waiting: Callable[[], T] | None = None
        self._busy = False

    def request(self, compute: Callable[[], T]) -> None:
        """`compute` runs on another thread: it may use a `Run`, but no widget and no store."""
        self._waiting = compute
        if not self._busy:
            self._start()

    def _start(self) -> None:
        compute, self._waiting = self._waiting, None
        if compute is None or self._store.closed:
            return
        self._busy = True
        scene = self._store.run.scene

        def work() -> None:
            result = _attempt(compute)
            on_page(self._store, lambda: self._finish(result, scene))

        if self._store.document:
            self._store.lane.submit(work)
        else:
            work()

    def _finish(self, result: T | SebappError, scene: Any) -> None:
        # A frame from part-way through a drag is still worth showing; another scene's is not.
        try:
            if self._waiting is None or scene is self._store.run.scene:
                self._fail(result) if isinstance(result, SebappError) else self._show(result)
        finally:
            self._busy = False
            self._start()


class _Cancelled(SebappError):
    pass


class Job(pn.viewable.Viewer):
    """A long task's progress bar, cancel button and error. Starting one cancels the last."""

    def __init__(self, store: Store) -> None:
        super().__init__()
        self._store = store
        self._current: object | None = None
        self._words = pmui.Typography(variant="body2", align="center")
        self._bar = pmui.LinearProgress(
            value=0, variant="determinate", sizing_mode="stretch_width", align="center"
        )
        self._row = pn.Row(
            self._words, self._bar, button("Cancel", self.cancel), visible=False,
            sizing_mode="stretch_width",
        )  # fmt: skip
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
        self._words.object, self._bar.value, self._row.visible = words, 0, True
        self.notice.clear()
        reported = 0.0

        def progress(fraction: float) -> None:
            nonlocal reported
            if self._current is not ticket or self._store.closed:
                raise _Cancelled
            if time.monotonic() - reported > 0.15:
                reported = time.monotonic()
                on_page(self._store, lambda: setattr(self._bar, "value", round(100 * fraction)))

        def finish(result: T | SebappError) -> None:
            if self._current is not ticket:
                return
            self.cancel()
            if not isinstance(result, SebappError):
                show(result)
            elif fail:
                fail(result)
            else:
                self.notice.error(str(result))

        def work() -> None:
            result = _attempt(lambda: compute(progress))
            on_page(self._store, lambda: finish(result))

        if self._store.document:
            threading.Thread(target=work, name="sebapp-job", daemon=True).start()
        else:
            work()

    def cancel(self) -> None:
        self._current = None
        self._row.visible = False

    def __panel__(self) -> pn.viewable.Viewable:
        return self._layout
