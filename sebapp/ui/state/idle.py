"""Slow preparations wait for a moment when nobody is moving a control."""

import asyncio
import time
from collections.abc import Callable

_last_change = 0.0


def record_activity() -> None:
    global _last_change
    _last_change = time.monotonic()


def when_idle(
    loop: asyncio.AbstractEventLoop, delay: float, calm: float, action: Callable[[], object]
) -> None:
    """Call `action` after `delay` seconds, once no page has changed or opened for `calm`."""

    def attempt() -> None:
        if (left := _last_change + calm - time.monotonic()) > 0:
            loop.call_later(left, attempt)
        else:
            action()

    loop.call_soon_threadsafe(loop.call_later, delay, attempt)
