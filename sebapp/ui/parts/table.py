"""A table that sorts by any column, in the page's style."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import param
from panel.custom import JSComponent

from sebapp.ui.parts.assets import script, style
from sebapp.ui.parts.components import with_lock
from sebapp.ui.parts.widgets import fills, number

MOST_ROWS = 1000
Cell = str | tuple[float, str]
"""Text, or a number to sort by and its text."""


def figure(value: float, digits: int, text: str | None = None) -> Cell:
    """A number's cell. `text` replaces its usual spelling, unless it is NaN."""
    return float(value), number(value, digits) if text is None or value != value else text


def amount(value: float, digits: int = 0) -> Cell:
    """A large number, in groups of three digits."""
    return figure(value, digits, f"{value:,.{digits}f}")


class TableWidget(JSComponent):
    """A sortable table of text, never markup. `picked` gets the place of a clicked row."""

    content = param.Dict({"headings": [], "rows": [], "selected": None})
    label = param.String()
    clickable = param.Boolean()

    _esm, _stylesheets = script("table"), [style("table")]

    def __init__(self, label: str, picked: Callable[[int], None] | None = None) -> None:
        super().__init__(label=label, clickable=bool(picked), margin=0, **fills())
        self._picked = picked

    def _handle_msg(self, data: Any) -> None:
        if self._picked and data in range(len(self.content["rows"])):
            with_lock(self._picked, int(data))

    def highlight(self, place: int) -> None:
        self.content = self.content | {"selected": place}

    def fill(
        self, headings: Sequence[str], rows: Iterable[Sequence[Cell]], selected: int | None = None
    ) -> None:
        def plain(cell: Cell) -> Any:
            if isinstance(cell, str):
                return cell
            return [cell[0] if abs(cell[0]) < 1e300 else None, cell[1]]  # JSON has no NaN

        cells = [list(map(plain, row)) for row, _ in zip(rows, range(MOST_ROWS), strict=False)]
        self.content = {"headings": list(headings), "rows": cells, "selected": selected}
