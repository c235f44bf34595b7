"""Faults of Panel's server that cannot be avoided."""

import asyncio
from contextlib import suppress
from functools import cache
from typing import Any
from weakref import WeakKeyDictionary

import panel as pn
from panel.io.state import set_curdoc
from tornado.websocket import WebSocketClosedError

from sebapp.ui.state.event_loop import on_the_loop

_FLUSH_AFTER = 0.4  # s
_flushes: WeakKeyDictionary[Any, asyncio.TimerHandle] = WeakKeyDictionary()


def flush_soon(document: Any, loop: asyncio.AbstractEventLoop) -> None:
    """A message that Panel queued behind a busy socket can stay there until the next one."""

    @on_the_loop
    def nudge() -> None:
        with set_curdoc(document), pn.io.hold():
            root = document.roots[0]
            root.tags = root.tags[:-1] if root.tags[-1:] == ["flush"] else [*root.tags, "flush"]

    def schedule() -> None:
        del _flushes[document]
        with suppress(AttributeError):  # the page has closed
            document.add_next_tick_callback(nudge)

    if planned := _flushes.get(document):
        planned.cancel()
    _flushes[document] = loop.call_later(_FLUSH_AFTER, schedule)


@cache
def ignore_closed_sockets(loop: asyncio.AbstractEventLoop) -> None:
    """Panel abandons its writes to a page that has just closed, and asyncio would log each."""
    earlier = loop.get_exception_handler()

    def handle(loop: asyncio.AbstractEventLoop, context: dict[str, Any]) -> None:
        if isinstance(context.get("exception"), WebSocketClosedError):
            return
        if earlier:
            earlier(loop, context)
        else:
            loop.default_exception_handler(context)

    loop.set_exception_handler(handle)
