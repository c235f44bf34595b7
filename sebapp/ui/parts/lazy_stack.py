"""Parts that are shown one at a time, and built only when they are first shown."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, Generic, TypeVar

import panel as pn

from sebapp.ui.parts.widgets import opening
from sebapp.ui.state.background import once_shown
from sebapp.ui.state.store import Store

Key = TypeVar("Key")


class LazyStack(Generic[Key]):
    """Shows the parts of one key, and hides the others.

    `build(key)` adds a key's parts to the layout and returns them. Till then `opening` is shown.
    """

    def __init__(
        self, store: Store, build: Callable[[Key], Sequence[pn.viewable.Viewable]], **params: Any
    ) -> None:
        self._store, self._build = store, build
        self._parts: dict[Key, Sequence[pn.viewable.Viewable]] = {}
        self.opening = opening(**params)

    def prepare(self, key: Key) -> None:
        if key not in self._parts:
            self._parts[key] = self._build(key)

    def _reveal(self, key: Key) -> None:
        self.opening.visible = key not in self._parts
        for other, parts in self._parts.items():
            for part in parts:
                part.visible = other == key

    def show(self, key: Key) -> None:
        self.prepare(key)
        self._reveal(key)

    def switch_to(self, key: Key, show: Callable[[], None]) -> None:
        """Call `show`, but for a new key only once `opening` is on its way to the browser."""
        if key in self._parts:
            show()
        else:
            self._reveal(key)
            once_shown(self._store, show)
