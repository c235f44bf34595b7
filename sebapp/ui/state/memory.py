"""Freeing what closed pages and scenes held."""

import asyncio
import gc

from sebapp.ui.state import idle

_WAIT = 3  # s for the page's last work to end; a class that leaves together costs one pass
_is_planned = False


def release() -> None:
    global _is_planned
    _is_planned = False
    gc.collect()  # a page is full of cycles, and an idle server would not collect them


def release_soon(loop: asyncio.AbstractEventLoop) -> None:
    global _is_planned
    if not _is_planned:
        _is_planned = True
        idle.when_idle(loop, _WAIT, _WAIT, release)
