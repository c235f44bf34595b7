"""Text that the visitor's browser keeps, so that the server need not."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import param
from panel.custom import JSComponent

from sebapp.ui.parts.assets import script
from sebapp.ui.parts.components import with_lock


class KeptInBrowser(JSComponent):
    """`receive` gets the text under `key` once the page is drawn, and when another page changes it.

    `fail` is called if the browser will not store it.
    """

    key = param.String()
    _esm = script("kept")

    def __init__(self, receive: Callable[[str], None], fail: Callable[[], None]) -> None:
        super().__init__(margin=0, height=0, width=0)
        self._receive, self._fail = receive, fail
        self.languages: list[Any] = []
        """The browser's, in its order of preference."""

    def keep(self, text: str) -> None:
        self._send_msg({"key": self.key, "text": text})

    def _handle_msg(self, data: Any) -> None:
        if data.get("failed"):
            with_lock(self._fail)
        elif data.get("key") == self.key:
            self.languages = list(data["languages"])
            with_lock(self._receive, str(data["text"]))
