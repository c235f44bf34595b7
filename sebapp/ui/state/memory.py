"""Giving a closed page's memory back to the system."""

import asyncio
import ctypes
import gc
import sys

_WAIT = 3  # s for the page's last work to end; a class that leaves together costs one pass
_planned: asyncio.TimerHandle | None = None


def release() -> None:
    gc.collect()  # a page is full of cycles
    # glibc keeps what each page's thread has freed, for a thread that will never come.
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)


def release_soon(loop: asyncio.AbstractEventLoop) -> None:
    global _planned
    if _planned:
        _planned.cancel()
    _planned = loop.call_later(_WAIT, release)
