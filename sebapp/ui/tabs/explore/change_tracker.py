"""The earlier value from which a figure's change, such as "▲ +0.30", is measured."""

from __future__ import annotations

import time
from typing import Generic, TypeVar

from sebapp.models.run import Run

T = TypeVar("T")
_ONE_GESTURE = 1.0  # s; changes closer together than this are one drag, and show one difference


class ChangeTracker(Generic[T]):
    """`last` is what is shown, and `before` what was shown before the latest click or drag."""

    def __init__(self) -> None:
        self.last: T | None = None
        self.before: T | None = None
        self._run: Run | None = None
        self._changed_at = 0.0

    def record(self, now: T, run: Run, is_comparable: bool = True) -> None:
        if self._run is None or self._run.scene is not run.scene or not is_comparable:
            self.before = None
        elif self._run is not run:
            if self.before is None or time.monotonic() - self._changed_at > _ONE_GESTURE:
                self.before = self.last
            self._changed_at = time.monotonic()
        self.last, self._run = now, run
