"""What differs from the defaults, each with its undo."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

import param
from panel.custom import JSComponent

from sebapp.models.changes import non_default, restore_field, typed_over
from sebapp.models.settings import SETTINGS
from sebapp.ui.parts.assets import script, style
from sebapp.ui.parts.components import with_lock
from sebapp.ui.state.store import Store
from sebapp.weather import ALL_FIELDS, PAST_FIELDS, Weather, describe_past


def _reading(weather: Weather, name: str) -> str:
    value = getattr(weather, name)
    if name in PAST_FIELDS:
        return describe_past(value)
    return "not known" if value is None else f"{round(value, 2):g} {ALL_FIELDS[name].unit}"


def _rows(store: Store) -> dict[str, tuple[str, str, str]]:
    """By name: the label, the present value, and the value that undoing gives."""
    rows, weather, opened = {}, store.run.weather, store.opened_weather
    for name, value in non_default(store.run.settings).items():
        setting = SETTINGS[name]
        rows[name] = setting.label, setting.describe(value), setting.describe(setting.default)
    for name in typed_over(weather, opened):
        rows[name] = ALL_FIELDS[name].label, _reading(weather, name), _reading(opened, name)
    return rows


class Changed(JSComponent):
    """A count of changed settings that opens to their list, shown while any is folded away."""

    rows = param.List(doc="Each holds a name, its label, its value and its default.")

    _esm, _stylesheets = script("changed"), [style("changed")]

    def __init__(self, store: Store, **params: Any) -> None:
        super().__init__(visible=False, **params)
        self._store = store

    def refresh(self, in_sight: Collection[str]) -> None:
        """`in_sight` names the settings whose controls show without unfolding anything."""
        rows = _rows(self._store)
        names = sorted(rows, key=lambda name: name in in_sight)
        if all(name in in_sight for name in names):
            names = []
        self.param.update(rows=[[name, *rows[name]] for name in names], visible=bool(names))

    def _handle_msg(self, data: Any) -> None:
        with_lock(self.undo, str(data))

    def undo(self, name: str) -> None:
        store = self._store
        if name in SETTINGS:
            store.apply(**{name: SETTINGS[name].default})
        elif name in ALL_FIELDS:
            store.apply(weather=restore_field(store.run.weather, store.opened_weather, name))
