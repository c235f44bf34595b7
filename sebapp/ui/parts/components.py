"""The few components that Panel has no match for. Each says what Panel's own lacks."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import panel as pn
import param
from panel.custom import Child, JSComponent

from sebapp.ui.parts.assets import script, style
from sebapp.ui.state.event_loop import on_the_loop

_CONTROL = [style("control")]


def with_lock(action: Callable[..., Any], *arguments: Any) -> None:
    """Run `action` under the page's lock, which plots need and Panel's callbacks may lack."""
    pn.state.execute(partial(on_the_loop(action), *arguments), schedule=True)


class Html(JSComponent):
    """Trusted markup: escape users' text first.

    Unlike Panel's HTML pane, a change does not make Bokeh lay the whole page out again.
    """

    text = param.String()
    clicks = param.Integer(doc="On any button in the markup.")
    _esm, _stylesheets = script("html"), [style("text")]

    def __init__(self, text: str = "", **params: Any) -> None:
        super().__init__(text=text, **{"margin": (0, 0), "sizing_mode": "stretch_width", **params})

    def _handle_msg(self, data: Any) -> None:
        with_lock(lambda: setattr(self, "clicks", self.clicks + 1))


class Folding(Html):
    """For markup with `widgets.remarks`, which stay open through a change and close on Escape."""

    _esm = script("folding")


class InstantInput(JSComponent):
    """An input that sends each value at once.

    `heard` counts the values received, so that the browser knows when all of its own have arrived.
    """

    label = param.String()
    description = param.String()
    value = param.Parameter()
    heard = param.Integer()
    _esm, _stylesheets = script("field"), _CONTROL

    def _handle_msg(self, data: Any) -> None:
        with_lock(lambda: self.param.update(value=data, heard=self.heard + 1))


class SettingInput(InstantInput):
    """A slider over `stops`, or without them a switch. Panel's have no name for screen readers."""

    stops = param.List()
    unit = param.String()
    hint = param.String()


class Choices(InstantInput):
    """Tabs, a segmented button or a list of answers. Panel's lack the roles and the arrow keys."""

    options = param.Dict({}, doc="Values by label.")
    look = param.String("tabs", doc='Or "segments", or "list".')
    _esm = script("choices")

    def _handle_msg(self, data: Any) -> None:
        super()._handle_msg(data if data in self.options.values() else self.value)


class Upload(JSComponent):
    """Sends files a piece at a time. Panel's own would hold a whole scene in memory.

    `receive` gets each piece, and returns whether it wants more. At the end it gets None.
    """

    accept = param.String()
    multiple = param.Boolean()
    _esm, _stylesheets = script("upload"), _CONTROL

    def __init__(self, receive: Callable[[dict[str, Any] | None], bool], **params: Any) -> None:
        super().__init__(**params)
        self._receive = receive

    def _handle_msg(self, data: Any) -> None:
        with_lock(lambda: self._send_msg(self._receive(data.get("piece"))))


class Dialog(JSComponent):
    """The browser's own modal dialog. Panel's lets the focus out through its widgets."""

    label = param.String()
    body = Child()
    openings = param.Integer(1)
    _esm, _stylesheets = script("dialog"), _CONTROL


class Keys(JSComponent):
    """Draws nothing, and lets F1 show a widget's help. scripts/keys.js explains `pulse`."""

    pulse = param.Integer()
    _esm = script("keys")
