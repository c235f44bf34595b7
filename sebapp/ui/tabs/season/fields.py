"""One figure for each field and month."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from sebapp.analysis.seasons.account import Account
from sebapp.ui.parts.ground.dates import remarks_on_ignored
from sebapp.ui.parts.table import MOST_ROWS, Cell, TableWidget, amount, figure
from sebapp.ui.parts.widgets import card, select
from sebapp.ui.tabs.season import figures
from sebapp.ui.tabs.season.season_view import SPAN, ViewOfAccount, period_words

_SHOWN: dict[str, tuple[str, Callable[[Any], Cell]]] = {
    "ET, mm": ("mm", figures.et),
    "ET with its range, mm": ("mm", figures.ranged_et),
    "Water used, m³": ("m³", figures.volume),
    "Net irrigation, mm": ("mm", figures.net_irrigation),
    "Share of the water applied that was consumed": ("%", figures.consumed),
}


class FieldsByMonthView(ViewOfAccount):
    title, filename, progress_label = "Fields by month", "fields_by_month.csv", "Summing each field"
    uses = (*SPAN, "capacity")

    def build(self) -> None:
        self._shown = select("Figure", list(_SHOWN), width=190)
        self._shown.param.watch(lambda _: self.refresh(), "value")
        self.controls.append(self._shown)
        self._table = TableWidget("Fields by month")
        self.body.append(card(self._table, grow=1))

    def drawing_key(self) -> Any:
        return super().drawing_key(), self._shown.value

    def draw(self) -> None:
        account: Account = self.result
        periods, (unit, cell) = account.integration.periods, _SHOWN[self._shown.value]
        is_cut = len(account.area) > MOST_ROWS
        cut = f" The first {MOST_ROWS:,} are listed; the CSV has all." if is_cut else ""
        if cell is figures.consumed and "applied_mm" not in account.whole:
            cut += " Open a table of water applied under Water account."
        self.report(
            figures.headline(account),
            "* marks a sum that lacks days. Covered is the share of a field's pixels and days that "
            f"have ET; the other pixels are taken to be like them.{cut}",
            [*account.remarks, *remarks_on_ignored(self.store)],
        )
        months = account.by_month.itertuples()
        rows = (
            [field.Index, amount(field.area_ha, 1), *(cell(next(months)) for _ in periods),
             cell(field), figure(np.floor(100 * field.covered_share + 1e-6), 0),
             figure(field.observations, 1)]
            for field in account.whole.itertuples()
        )  # fmt: skip
        sums = [f"{words}\n{unit}" for words in (*map(period_words, periods), "Total")]
        self._table.fill(["Field", "Area\nha", *sums, "Covered\n%", "Clear\ndates"], rows)
