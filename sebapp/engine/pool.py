"""Results that the caches of one scene hold in common."""

from __future__ import annotations

import threading
import weakref
from collections import OrderedDict
from collections.abc import Hashable, Iterator, Mapping
from typing import Any

import numpy as np

from sebapp.engine.record import Record

# Bytes. The first holds every layer of a calibration and of a zoomed map, with room to spare.
_ROOM, _ROOM_FOR_EACH_MEMBER = 220_000_000, 24_000_000
_RECORD = 4_000  # bytes, besides its arrays


def _parts(value: Any) -> Iterator[Any]:
    if isinstance(value, tuple | list | dict):
        for each in value.values() if isinstance(value, dict) else value:
            yield from _parts(each)
    else:
        yield value


def _size(part: Any) -> int:
    return len(part) if isinstance(part, str) else int(getattr(part, "nbytes", 0))


class Pool:
    """Records shared by the pages of one scene; the least recently used go when room runs out.

    A record is filed under the value of every input that it read, so only a run that would
    compute the same can find it.
    """

    def __init__(self, scene: object) -> None:
        self.scene = scene
        self.members: weakref.WeakSet[Any] = weakref.WeakSet()
        self._readings: dict[str, set[tuple[str, ...]]] = {}  # the sets of inputs, by quantity
        self._records: OrderedDict[Hashable, tuple[Record, int]] = OrderedDict()
        self._used = 0
        self._lock = threading.Lock()

    def find(self, window: Hashable, name: str, inputs: Mapping[str, Any]) -> Record | None:
        with self._lock:
            for read in self._readings.get(name, ()):
                key = window, name, read, tuple(map(inputs.__getitem__, read))
                if found := self._records.get(key):
                    self._records.move_to_end(key)
                    return found[0]
        return None

    def keep(self, window: Hashable, name: str, record: Record) -> None:
        """Its arrays become read-only, since a write would change every page's result."""
        read, size = tuple(record.inputs), _RECORD
        for part in _parts(record.value):
            size += _size(part)
            if isinstance(part, np.ndarray):
                part.flags.writeable = False
        key = window, name, read, tuple(record.inputs.values())
        with self._lock:
            self._readings.setdefault(name, set()).add(read)
            if key not in self._records:
                self._records[key] = record, size
                self._used += size
        self.trim()

    def trim(self) -> None:
        with self._lock:
            while self._used > _ROOM + _ROOM_FOR_EACH_MEMBER * len(self.members):
                self._used -= self._records.popitem(last=False)[1][1]
