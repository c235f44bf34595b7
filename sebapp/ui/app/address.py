"""The settings in the address bar, so that a link shows someone else the same thing."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from typing import Any
from urllib.parse import urlencode

import panel as pn

from sebapp.engine.layers import LAYERS
from sebapp.errors import SebappError
from sebapp.models.changes import NAMES, parse_change
from sebapp.models.run import Run
from sebapp.models.settings import SETTINGS
from sebapp.ui.app.shell import TABS
from sebapp.ui.parts.pictures import TRUE_COLOUR
from sebapp.ui.state.event_loop import on_the_loop
from sebapp.ui.state.store import Store

_PANELS_OWN = ("theme", "bokeh-session-id", "bokeh-token", "next", "code", "state")
_IN_A_LESSON = "lesson", "step", "lang"
_SETTLE_MS = 400  # so that a drag leaves one entry in the browser's history


def _apply(store: Store, name: str, text: str) -> None:
    views = {"layer": [*filter(store.run.has, LAYERS), TRUE_COLOUR], "tab": list(TABS)}
    if name in _IN_A_LESSON:  # the Learn tab knows the lessons, and checks these
        store.param.update(tab="Learn", **{name: text})
    elif name not in views:
        store.balance.update(**{name: parse_change(name, text)})
    elif text in views[name]:
        setattr(store, name, text)
    else:
        raise SebappError(f"{name} cannot be {text!r:.60}. Give one of: {', '.join(views[name])}.")


def read_link(store: Store, query: Mapping[str, str]) -> None:
    """Apply what is good in a link, and report the rest."""
    refused = []
    # Shorthands first, so that single settings win; the layer last, since it depends on the model.
    for name in sorted(query, key=lambda n: (n not in NAMES, n != "preset", n in SETTINGS)):
        try:
            if name not in _PANELS_OWN:
                _apply(store, name[:60], query[name])
        except SebappError as error:
            refused.append(str(error))
    if refused:
        store.message = f"Part of this link was ignored. {' '.join(refused[:3])}"


def link_query(store: Store, start: Run) -> dict[str, str]:
    """The link's parameters: what differs from `start`, the run that a new page has."""
    run = store.run
    query = {
        name: SETTINGS[name].spell(value) or "auto"
        for name, value in vars(run.settings).items()
        if value != getattr(start.settings, name)
    }
    if run.scene is start.scene:  # a link carries no file, so another scene's weather would mislead
        # After a reload, a lesson must not double a wind that it has already doubled.
        lent = store.lent_weather if store.tab == "Learn" else {}
        typed = (run.weather.to_dict() | lent).items() - start.weather.to_dict().items()
        query |= {name: str(value).lower() for name, value in sorted(typed)}
    views = {"layer": store.layer, "tab": store.tab}
    if store.tab == "Learn":
        views |= {name: getattr(store, name) for name in _IN_A_LESSON}
    return query | {
        name: value for name, value in views.items() if value != store.param[name].default
    }


def keep_in_address(store: Store) -> None:
    """Read the page's link, and from then on write every change into it."""
    location, document, start = pn.state.location, store.document, store.run
    if location is None or document is None:
        return
    arguments = pn.state.session_args.items()
    read_link(store, {name: values[-1].decode(errors="replace") for name, values in arguments})
    timer: Any = None

    @on_the_loop
    def write() -> None:
        query = urlencode(link_query(store, start), safe=",")
        location.search = query and f"?{query}"

    def changed(*_: Any) -> None:
        nonlocal timer
        with suppress(ValueError):  # none yet, or it has fired
            document.remove_timeout_callback(timer)
        timer = document.add_timeout_callback(write, _SETTLE_MS)

    store.param.watch(changed, ["revision", "layer", "tab", *_IN_A_LESSON])
