"""The mapping step: which column of a table is which quantity, and in what unit."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

import panel as pn

from sebapp.io.tables.headers.units import UNIT_CHOICES
from sebapp.io.tables.quantities import QUANTITIES
from sebapp.io.towers.tower import FLUXES
from sebapp.io.weather import ColumnGuess
from sebapp.ui.parts.widgets import Part, grid, select
from sebapp.ui.parts.wording import CLOCK_COLUMNS, OWN_SIGN


def _units(quantity: str, guessed: str) -> dict[str, str]:
    units = {unit: unit for unit in (*UNIT_CHOICES[QUANTITIES[quantity].kind], guessed) if unit}
    if quantity in FLUXES:
        units.update([OWN_SIGN])
    return {"Not stated": "", **{label: unit for unit, label in units.items()}}


class ColumnMapping(Part):
    """Starts from the reader's guess; `options` gives what the user changed.

    `quantities` gives those that get a row, from those that the reader found.
    """

    def __init__(self, quantities: Callable[[list[str]], Iterable[str]]) -> None:
        super().__init__()
        self._quantities = quantities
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
            clock = ("time", "hour") if "time" in guess.mapping else CLOCK_COLUMNS
            for quantity in dict.fromkeys([*clock, *self._quantities(list(guess.mapping))]):
                label = CLOCK_COLUMNS.get(quantity) or QUANTITIES[quantity].label
                name, unit = guess.mapping.get(quantity, ("", ""))
                column = select(label, names, value=name)
                is_clock = quantity in CLOCK_COLUMNS
                menu = select(
                    f"{label}: unit", [unit, ""] if is_clock else _units(quantity, unit), value=unit
                )
                # The last column's unit says nothing of the next one's.
                column.param.watch(lambda _, menu=menu: setattr(menu, "value", ""), "value")
                self._rows[quantity] = column, menu, (name, unit)
                widgets += [column] if is_clock else [column, menu]
        self._layout.objects = [grid(*widgets, columns=2)]

    def options(self) -> dict[str, Any]:
        changed = {
            quantity: (column.value, unit.value) if column.value else ""
            for quantity, (column, unit, guessed) in self._rows.items()
            if (column.value, unit.value) != guessed
        }
        return {"columns": changed} if changed else {}
