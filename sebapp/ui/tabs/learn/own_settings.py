"""The settings that the student had before a lesson took the controls."""

from __future__ import annotations

from typing import Any

from sebapp.models.settings import PLACED_BY_HAND
from sebapp.ui.state.store import Store


class OwnSettings:
    """Remembers the settings that a lesson overwrites, so that they can be restored.

    A setting that the student then changes in another tab keeps its new value.
    """

    def __init__(self, store: Store) -> None:
        self._store = store
        self._seen = store.run
        self._kept: dict[str, Any] = {}
        store.param.watch(lambda _: self._changed(), "revision")

    def _changed(self) -> None:
        before, now = self._seen, self._store.run
        self._seen = now
        dropped = set(PLACED_BY_HAND if now.scene is not before.scene else ())
        if self._store.tab != "Learn":
            dropped |= {
                name for name, _ in vars(now.settings).items() - vars(before.settings).items()
            }
        self._kept = {name: value for name, value in self._kept.items() if name not in dropped}

    def lend(self, settings: dict[str, Any]) -> None:
        """Set the controls, and remember what they were."""
        self._kept = {
            name: getattr(self._store.run.settings, name) for name in settings
        } | self._kept
        self._store.apply(**settings)

    @property
    def can_restore(self) -> bool:
        return not self._kept.items() <= vars(self._store.run.settings).items()

    def restore(self) -> None:
        kept, self._kept = self._kept, {}
        self._store.apply(**kept)
