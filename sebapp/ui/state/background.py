"""Work off the event loop. In a notebook there is no loop to spare, and it runs at once."""

from __future__ import annotations

import logging
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext, suppress
from typing import Any, Generic, TypeVar

import panel as pn
from panel.io.state import set_curdoc

from sebapp.errors import SebappError
from sebapp.ui.state import workarounds
from sebapp.ui.state.store import Store

T = TypeVar("T")
_SENDING = 0.03  # s for which the event loop is left free to send a message
_AFTER_THE_MAP = 0.08  # s
_log = logging.getLogger("sebapp")


def on_page(store: Store, action: Callable[[], None]) -> None:
    """Run `action` where it may touch widgets and plots. Safe to call from any thread."""
    document = store.document
    if document is None:
        action()
        if shown := [pane for pane in store.panes if workarounds.is_displayed(pane)]:
            pn.io.push_notebook(*shown)
        return

    def locked() -> None:
        with set_curdoc(document):
            if not pn.state.loaded:  # Panel may drop a change made before the page is drawn
                pn.state.onload(schedule)
                return
            with pn.io.hold():
                action()
        workarounds.flush_soon(document, store.loop)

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


def attempt(compute: Callable[[], T]) -> T | SebappError:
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
    """Keeps one view fresh. Of the requests made while it works, only the last is done.

    Those that are not `urgent` wait a moment, so that a map reaches the browser before them.
    """

    def __init__(
        self,
        store: Store,
        show: Callable[[T], None],
        fail: Callable[[SebappError], None] = lambda error: None,
        urgent: bool = False,
    ) -> None:
        self._store, self._show, self._fail = store, show, fail
        self._delay = 0 if urgent else _AFTER_THE_MAP
        self._waiting: Callable[[], T] | None = None
        self._busy = False

    def request(self, compute: Callable[[], T]) -> None:
        """`compute` runs on another thread: it may use a `Run`, but no widget and no store."""
        self._waiting = compute
        if not self._busy:
            self._start_soon()

    def _start_soon(self) -> None:
        self._busy = self._waiting is not None
        if self._busy and self._delay and self._store.is_live:
            self._store.loop.call_later(self._delay, self._start)
        else:
            self._start()

    def _start(self) -> None:
        compute, self._waiting = self._waiting, None
        if compute is None or self._store.closed:
            return
        scene = self._store.run.scene

        def work() -> None:
            result = attempt(compute)
            on_page(self._store, lambda: self._finish(result, scene))

        if self._store.is_live:
            self._store.lane.submit(work)
        elif self._store.document:  # the first frame goes out with the page
            self._finish(attempt(compute), scene)
        else:
            work()

    def _finish(self, result: T | SebappError, scene: Any) -> None:
        # A frame from part-way through a drag is still worth showing; another scene's is not.
        try:
            if self._waiting is None or scene is self._store.run.scene:
                self._fail(result) if isinstance(result, SebappError) else self._show(result)
        finally:
            self._start_soon()
