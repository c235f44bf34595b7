"""A cache for one block of many, which are all computed alike."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from typing import Any

from sebapp.engine.cache import Cache
from sebapp.engine.record import Record
from sebapp.engine.window import Window


class BlockCache(Cache):
    """Lets each of a block's values go at its last use, so that few arrays are alive at once.

    It serves one thread and one set of inputs. `expected` is the `uses` of another block. Should
    this one need a value more often, that is only computed again.
    """

    def __init__(self, lasting: Cache, block: Window, expected: Mapping[str, int]) -> None:
        super().__init__()
        self.uses: Counter[str] = Counter()
        self._lasting, self._block, self._expected = lasting, block, expected
        self._alive: dict[str, Record] = {}

    def find(self, window: Window | None, name: str, inputs: Mapping[str, Any]) -> Record | None:
        if window is not self._block:
            return self._lasting.find(window, name, inputs)
        self.uses[name] += 1
        return self._alive.pop(name, None) if self._is_last(name) else self._alive.get(name)

    def keep(self, window: Window | None, name: str, record: Record, sample: Window) -> None:
        if window is not self._block:
            self._lasting.keep(window, name, record, sample)
        elif not self._is_last(name):
            self._alive[name] = record

    def _is_last(self, name: str) -> bool:
        return self.uses[name] == self._expected.get(name)
