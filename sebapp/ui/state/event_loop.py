"""Keeps a page's code on the server's event loop, where nothing else runs at the same time.

From version 3.10, Bokeh builds a page and calls its plain callbacks on worker threads. Whatever
Bokeh calls directly is therefore wrapped in `on_the_loop`. Panel's widgets need no such care.
"""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from functools import wraps
from typing import Any, ParamSpec, TypeVar

import panel as pn

P = ParamSpec("P")
T = TypeVar("T")


def _loop_to_wait_for() -> Any:
    """The server's loop, on a worker thread that serves a page. Otherwise None."""
    with suppress(RuntimeError):
        asyncio.get_running_loop()
        return None
    document: Any = pn.state.curdoc
    if not (document and document.session_context and document.session_context.server_context):
        return None
    loop = document.session_context.server_context.application_context.io_loop
    return getattr(loop, "asyncio_loop", loop)  # Tornado's wraps asyncio's


def on_the_loop(callback: Callable[P, T]) -> Callable[P, T]:
    """A worker thread that calls it keeps the page locked until the loop has done."""

    @wraps(callback)
    def wrapped(*arguments: P.args, **named: P.kwargs) -> T:
        async def call() -> T:
            return callback(*arguments, **named)

        if (loop := _loop_to_wait_for()) is None:
            return callback(*arguments, **named)
        return asyncio.run_coroutine_threadsafe(call(), loop).result()

    return wrapped
