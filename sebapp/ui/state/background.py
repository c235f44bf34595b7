"""Work off the event loop. In a notebook there is no loop to spare, and it runs at once."""

from __future__ import annotations

import asyncio
import logging
from collections.abc import Callable, Coroutine
from contextlib import AbstractContextManager, ExitStack, nullcontext, suppress
from typing import Any, Generic, TypeVar

import panel as pn
from panel.io.state import set_curdoc

from sebapp.errors import SebappError
from sebapp.ui.state import build_queue, workarounds
from sebapp.ui.state.event_loop import on_the_loop
from sebapp.ui.state.store import Store

T = TypeVar("T")
_SENDING = 0.01  # s for which the event loop is left free to send a message
_AFTER_THE_MAP = 0.05  # s in which the browser draws it
_tasks: set[asyncio.Task[None]] = set()  # the loop keeps none alive
_log = logging.getLogger("sebapp")


def on_page(store: Store, action: Callable[[], None]) -> None:
    """Run `action` where it may touch widgets and plots. Safe to call from any thread."""
    document = store.document
    if document is None:
        action()
        pn.io.push_notebook(*store.panes)
        return

    @on_the_loop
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


def _spawn(store: Store, work: Coroutine[Any, Any, None]) -> None:
    task = store.loop.create_task(work)
    _tasks.add(task)
    task.add_done_callback(_tasks.discard)


@on_the_loop
def in_turn(store: Store, delay: float, action: Callable[[], object]) -> None:
    """Call a slow `action` on the event loop after `delay` seconds, once its turn has come."""

    async def wait() -> None:
        await asyncio.sleep(delay)
        await build_queue.wait_for_turn()
        if not store.closed:
            action()

    _spawn(store, wait())


def build_on_page(store: Store, build: Callable[[], None]) -> None:
    """As `on_page`, for an action that adds many widgets or plots."""

    def in_one_go() -> None:
        with batched_models(store):
            build()

    on_page(store, in_one_go)


def once_shown(store: Store, build: Callable[[], None]) -> None:
    """Call a slow `build` once the changes so far, such as an "Opening…", have been sent."""
    if store.document and pn.state.loaded:
        in_turn(store, _SENDING, lambda: build_on_page(store, build))
    else:
        build()


def batched_models(store: Store) -> AbstractContextManager[None]:
    """A context in which Bokeh indexes the page's models once, and not for each one added."""
    return store.document.models.freeze() if store.document else nullcontext()


def attempt(compute: Callable[[], T]) -> T | SebappError:
    """The result, or the error to show. An unexpected error is logged too."""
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

    Workers that are not `urgent` wait until the maps have been sent, and then share one message.
    """

    def __init__(
        self,
        store: Store,
        show: Callable[[T], None],
        fail: Callable[[SebappError], None] = lambda error: None,
        urgent: bool = False,
    ) -> None:
        self._store, self._show, self._fail = store, show, fail
        self._is_urgent = urgent
        self._waiting: Callable[[], T] | None = None
        self._busy = False

    @on_the_loop
    def request(self, compute: Callable[[], T]) -> None:
        """`compute` runs on another thread: it may use a `Run`, but no widget and no store."""
        self._waiting = compute
        if not self._busy:
            self._start_soon()

    def _start_soon(self) -> None:
        store = self._store
        self._busy = self._waiting is not None
        if self._is_urgent:
            build_queue.set_awaited(self, self._busy)
        if self._busy and store.is_live and not self._is_urgent:
            store.deferred_workers.append(self)
            if len(store.deferred_workers) == 1:
                _spawn(store, self._start_after_maps())
        elif self._busy:
            self._start([self])

    async def _start_after_maps(self) -> None:
        if await build_queue.after_maps():
            await asyncio.sleep(_AFTER_THE_MAP)
        workers, self._store.deferred_workers = self._store.deferred_workers, []
        self._start(workers)

    def _start(self, workers: list[Worker[Any]]) -> None:
        store, scene = self._store, self._store.run.scene
        computations = [worker._waiting for worker in workers if worker._waiting]
        for worker in workers:
            worker._waiting = None

        def work(deliver: Callable[[Store, Callable[[], None]], None]) -> None:
            results = [attempt(compute) for compute in computations]

            def finish() -> None:
                with ExitStack() as each:  # one that raises does not hold the others up
                    for worker, result in reversed(list(zip(workers, results, strict=True))):
                        each.callback(worker._finish, result, scene)

            deliver(store, finish)

        if store.closed:
            return
        if store.is_live:
            store.executor.submit(work, on_page)
        else:  # a served page's first frame goes out with the page
            work((lambda _, finish: finish()) if store.document else on_page)

    def _finish(self, result: T | SebappError, scene: Any) -> None:
        # A frame from part-way through a drag is still worth showing; another scene's is not.
        try:
            if self._waiting is None or scene is self._store.run.scene:
                self._fail(result) if isinstance(result, SebappError) else self._show(result)
        finally:
            self._start_soon()
