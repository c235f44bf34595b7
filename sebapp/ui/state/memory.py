"""Keeping memory quick to get while pages are open, and giving it back when they close."""

import asyncio
import ctypes
import gc
import sys
from functools import cache

from sebapp.ui.state import quiet

_WAIT = 3  # s for the page's last work to end; a class that leaves together costs one pass
_TRIM_THRESHOLD, _MMAP_THRESHOLD, _ARENA_MAX = -1, -3, -8  # of glibc's mallopt
_is_planned = False


def _glibc(function: str, *arguments: int) -> None:
    if sys.platform == "linux" and (call := getattr(ctypes.CDLL(None), function, None)):
        call(*arguments)


@cache
def reuse_freed_arrays() -> None:
    """One heap for all pages, since fresh memory from the system costs more than a layer does."""
    _glibc("mallopt", _ARENA_MAX, 1)
    _glibc("mallopt", _MMAP_THRESHOLD, 16 << 20)
    _glibc("mallopt", _TRIM_THRESHOLD, 256 << 20)


def spare_the_collector() -> None:
    """What there is now lasts until a page or a scene is closed, so the collector skips it."""
    gc.freeze()


def release() -> None:
    global _is_planned
    _is_planned = False
    gc.unfreeze()
    gc.collect()  # a page is full of cycles
    spare_the_collector()
    _glibc("malloc_trim", 0)


def release_soon(loop: asyncio.AbstractEventLoop) -> None:
    global _is_planned
    if not _is_planned:
        _is_planned = True
        quiet.when_quiet(loop, _WAIT, _WAIT, release)
