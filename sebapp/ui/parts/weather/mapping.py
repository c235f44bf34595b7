"""The mapping step: which column of a table is which quantity, and in what unit."""

from __future__ import annotations

from typing import Any

import panel as pn

from sebapp.io.weather import WEATHER_QUANTITIES, ColumnGuess
from sebapp.ui.parts.widgets import Part, grid, select

_CLOCK = {"time": "Date, or date and time", "hour": "Time of day"}
_USUAL = (
    "air_temperature",
    "relative_humidity",
    "dew_point",
    "wind_speed",
    "shortwave",
    "pressure",
)
_OTHER_WINDS = ("wind_u", "wind_v", "wind_run")


class ColumnMapping(Part):
    """Starts from the reader's guess; `options` gives what the user changed."""

    def __init__(self) -> None:
        super().__init__()
        self._guess: ColumnGuess | None = None
        self._rows: dict[str, tuple[Any, Any, tuple[str, str]]] = {}
        self._layout = pn.Column(sizing_mode="stretch_width")

    def display(self, guess: ColumnGuess | None) -> None:
        if guess == self._guess and not self.options():
            return
        self._guess, self._rows = guess, {}
        widgets = []
        if guess:
            names = {"None": "", **{name: name for name in guess.columns if name}}
            found = [quantity for quantity in guess.mapping if quantity in WEATHER_QUANTITIES]
            stand_ins = () if "wind_speed" in found else _OTHER_WINDS
            for quantity in dict.fromkeys([*_CLOCK, *_USUAL, *found, *stand_ins]):
                label, units = WEATHER_QUANTITIES.get(quantity) or (_CLOCK[quantity], ())
                name, unit = guess.mapping.get(quantity, ("", ""))
                column = select(label, names, value=name)
                offered = {"Not stated": "", **{u: u for u in (*units, unit) if u}}
                menu = select(f"{label}: unit", offered, value=unit)
                # The last column's unit says nothing of the next one's.
                column.param.watch(lambda _, menu=menu: setattr(menu, "value", ""), "value")
                self._rows[quantity] = column, menu, (name, unit)
                widgets += [column, menu] if units else [column]
        self._layout.objects = [grid(*widgets, columns=2)]

    def options(self) -> dict[str, Any]:
        changed = {
            quantity: (column.value, unit.value) if column.value else ""
            for quantity, (column, unit, guessed) in self._rows.items()
            if (column.value, unit.value) != guessed
        }
        return {"columns": changed} if changed else {}
