"""Computed values, each kept for as long as all that it read stays the same."""

from __future__ import annotations

import threading
from collections.abc import Mapping
from typing import Any

from sebapp.engine.pool import Pool
from sebapp.engine.record import Record
from sebapp.engine.window import Window

_VARIANTS_KEPT = 2  # changing a setting and changing it back costs nothing
_WINDOWS_KEPT = 4  # besides the calibration's: the map, the inspected pixel, two anchors
_POOLED_SIZES = range(2, 1_000_001)  # a lone pixel is not worth it; more would crowd all else out


class Cache:
    """Records by window and quantity. Calibrations lie under the window None.

    A member of a pool keeps its arrays there. A fork of a member only reads from the pool.
    """

    def __init__(
        self,
        windows: dict[Window | None, dict[str, list[Record]]] | None = None,
        pool: Pool | None = None,
    ) -> None:
        self._windows = windows or {}
        self._pool = pool
        self._lock = threading.Lock()

    def join(self, pool: Pool) -> None:
        """Keep arrays in `pool` from here on. It must be of the same scene."""
        self._pool = pool
        pool.members.add(self)

    def leave(self) -> None:
        if pool := self._pool:
            self._pool = None
            pool.members.discard(self)
            pool.trim()

    def find(self, window: Window | None, name: str, inputs: Mapping[str, Any]) -> Record | None:
        with self._lock:
            quantities = self._windows.get(window, {})
            for record in quantities.get(name, ()):
                if record.inputs.items() <= inputs.items():
                    quantities[name] = [record, *(r for r in quantities[name] if r is not record)]
                    self._windows[window] = self._windows.pop(window)
                    return record
            pooled = self._pool.find(window, name, inputs) if self._pool else None
            if pooled and window is None:  # so that `calibrations` has it
                self._add(window, name, pooled)
        return pooled

    def keep(self, window: Window | None, name: str, record: Record, sample: Window) -> None:
        pool = self._pool
        if pool and self in pool.members and (window is None or window.size in _POOLED_SIZES):
            pool.keep(window, name, record)
            if window:
                return
        with self._lock:
            self._add(window, name, record)
            others = [w for w in self._windows if w is not None and w != sample]
            for oldest in others[:-_WINDOWS_KEPT]:
                del self._windows[oldest]

    def _add(self, window: Window | None, name: str, record: Record) -> None:
        quantities = self._windows[window] = self._windows.pop(window, {})
        quantities[name] = [record, *quantities.get(name, ())][:_VARIANTS_KEPT]

    def fork(self) -> Cache:
        """A cache that starts with these values and goes its own way. No array is copied."""
        with self._lock:
            windows = {window: dict(names) for window, names in self._windows.items()}
            return Cache(windows, self._pool)

    def calibrations(self) -> Cache:
        """A fork with the calibrations alone."""
        with self._lock:
            return Cache({None: dict(self._windows.get(None, {}))})

    def __reduce__(self) -> tuple[Any, ...]:
        # Another process needs the few frozen numbers, not the arrays that led to them.
        return Cache, (self.calibrations()._windows,)
