"""What a figure's change is measured from."""

from __future__ import annotations

import time
from typing import Generic, TypeVar

from sebapp.models.run import Run

T = TypeVar("T")
_ONE_GESTURE = 1.0  # s; changes closer together than this are one drag, and show one difference


class Gesture(Generic[T]):
    """`last` was shown last, and `before` is what was shown before the user's latest gesture."""

    def __init__(self) -> None:
        self.last: T | None = None
        self.before: T | None = None
        self._run: Run | None = None
        self._changed_at = 0.0

    def note(self, now: T, run: Run, is_comparable: bool = True) -> None:
        if self._run is None or self._run.scene is not run.scene or not is_comparable:
            self.before = None
        elif self._run is not run:
            if self.before is None or time.monotonic() - self._changed_at > _ONE_GESTURE:
                self.before = self.last
            self._changed_at = time.monotonic()
        self.last, self._run = now, run
