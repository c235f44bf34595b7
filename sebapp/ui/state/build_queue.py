"""The order of work on the event loop, which all pages share.

Pages are built one at a time, after any map that someone is waiting for.
"""

import asyncio
import time
from functools import cache
from weakref import WeakKeyDictionary

_PATIENCE = 0.5  # s; then other work goes ahead, so that a long drag starves nothing
_TICK = 0.004  # s
_awaited: WeakKeyDictionary[object, float] = WeakKeyDictionary()


def set_awaited(view: object, is_awaited: bool) -> None:
    """Record whether someone is waiting for this view's map."""
    if is_awaited:
        _awaited[view] = time.monotonic()
    else:
        _awaited.pop(view, None)


async def after_maps() -> bool:
    """Wait until no map is being made, and tell whether one was."""
    start, waited = time.monotonic(), False
    while time.monotonic() < start + _PATIENCE and any(
        asked > start - _PATIENCE for asked in _awaited.values()
    ):
        waited = True
        await asyncio.sleep(2 * _TICK)
    return waited


@cache
def _queue(loop: asyncio.AbstractEventLoop) -> asyncio.Lock:
    return asyncio.Lock()


async def wait_for_turn() -> None:
    """Return when the caller may hold the loop for a good part of a second."""
    loop = asyncio.get_running_loop()

    def pass_on(ticks: int) -> None:
        # Several short pauses, since the caller's work swallows the one that it falls in.
        if ticks:
            loop.call_later(_TICK, pass_on, ticks - 1)
        else:
            _queue(loop).release()

    await _queue(loop).acquire()
    try:
        await after_maps()
    finally:
        pass_on(4)
