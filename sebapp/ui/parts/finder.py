"""The form for finding a scene, and its pictures."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import param
from panel.custom import JSComponent

from sebapp.ui.parts.assets import script, style
from sebapp.ui.parts.components import with_lock


class Finder(JSComponent):
    """Panel has no button that holds a picture. All that it is given is shown as text.

    `receive` gets the form's `fields` and what was asked: "search", or the kind and number of a
    button.
    """

    fields = param.Dict({}, doc="The place, first, last and size, as text.")
    examples = param.List(doc="Each a label and a description.")
    places = param.List(doc="Names to choose from.")
    dates = param.List(doc="Each a picture's data URL, a label and a caption.")
    _esm, _stylesheets = script("finder"), [style("finder")]

    def __init__(self, receive: Callable[[dict[str, Any]], None], **params: Any) -> None:
        super().__init__(**params)
        self._receive = receive

    def _handle_msg(self, data: Any) -> None:
        with_lock(self._receive, data)
