"""Raster files kept open between reads, within limits, and closed before they are deleted.

GDAL keeps each block that it decodes until the file is closed or 5 % of the machine's memory is
full. That limit belongs to the whole process, so memory is held down by closing files instead.
"""

from __future__ import annotations

import shutil
import threading
import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

_MOST_DECODED_BYTES = 96 * 2**20  # a row of tiles of every band of a full scene
_MOST_HANDLES = 96

Block = tuple[int, int, int]
"""A tile or strip, as its band, row and column."""


@dataclass(eq=False)
class _Handle:
    path: Path
    dataset: Any
    block_bytes: int
    decoded: set[Block] = field(default_factory=set)


_lock = threading.RLock()  # a finalizer may remove a folder in the middle of any line
_idle: weakref.WeakKeyDictionary[object, list[_Handle]] = weakref.WeakKeyDictionary()


def _all_idle() -> list[tuple[list[_Handle], _Handle]]:
    """Each idle handle with the list that holds it, the least recently used first."""
    return [(handles, handle) for handles in list(_idle.values()) for handle in handles]


def _close(handles: list[_Handle], handle: _Handle) -> None:
    if handle in handles:
        handles.remove(handle)
    handle.dataset.close()


def _make_room() -> None:
    room = _MOST_DECODED_BYTES
    for count, (handles, handle) in enumerate(reversed(_all_idle()), 1):
        size = len(handle.decoded) * handle.block_bytes
        if size > room or count >= _MOST_HANDLES:
            _close(handles, handle)
        else:
            room -= size


@contextmanager
def borrowed(
    owner: object, path: Path, open_file: Callable[[], Any], blocks: set[Block], block_bytes: int
) -> Iterator[Any]:
    """A GDAL dataset for one thread to read `blocks` from. It stays open while `owner` lives."""
    with _lock:
        handle = next((h for h in _idle.get(owner, ()) if blocks <= h.decoded), None)
        if handle is None:
            _make_room()
            handle = next(reversed(_idle.get(owner, ())), None)
        if handle:
            _idle[owner].remove(handle)
    handle = handle or _Handle(path, open_file(), block_bytes)
    handle.decoded |= blocks
    try:
        yield handle.dataset
    except BaseException:
        handle.dataset.close()
        raise
    with _lock:
        _idle[owner] = [*_idle.pop(owner, []), handle]


def close_within(folder: Path) -> None:
    """Close the idle files in a folder. Windows neither deletes nor replaces an open file."""
    inside = folder.resolve()
    with _lock:
        for handles, handle in _all_idle():
            if handle.path.resolve().is_relative_to(inside):
                _close(handles, handle)


def remove_folder(folder: Path) -> None:
    """Delete a folder whose rasters may have been read."""
    close_within(folder)
    shutil.rmtree(folder, ignore_errors=True)
