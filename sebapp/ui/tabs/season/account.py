"""The fields on a map and in a ranking, and one field's days."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import pandas as pd
import panel as pn

from sebapp.analysis.seasons.account import Account, summed
from sebapp.analysis.seasons.season_error import stress_noise
from sebapp.engine.layers import LayerInfo
from sebapp.export.report.findings import Findings
from sebapp.io.irrigation import Applied, read_applied
from sebapp.ui.parts.file_kinds import WATER_APPLIED
from sebapp.ui.parts.files import FileChooser
from sebapp.ui.parts.ground.dates import remarks_on_ignored
from sebapp.ui.parts.table import Cell, TableWidget, amount, figure
from sebapp.ui.parts.widgets import card, column, number, select
from sebapp.ui.tabs.season import figures
from sebapp.ui.tabs.season.curve import CurveCard
from sebapp.ui.tabs.season.field_map import FieldMap, field_at
from sebapp.ui.tabs.season.report_buttons import ReportButtons
from sebapp.ui.tabs.season.season_view import SPAN, SeasonLab, ViewOfAccount

_MAPS = {
    "et_mm": LayerInfo("Season's ET", unit="mm", colours="water", digits=0),
    "net_irrigation_mm": LayerInfo("Net irrigation", unit="mm", colours="water", digits=0),
    "shortfall_mm_day": LayerInfo(
        "Water stress: shortfall", unit="mm/day", colours="heat", digits=1
    ),
}
_MOST_DATES_NAMED = 4


def _shortfall(field: Any) -> Cell:
    text = ("▼ " if field.stressed else "") + number(field.shortfall_mm_day, 1)
    return figure(field.shortfall_mm_day, 1, text)


def _columns(account: Account) -> dict[str, Callable[[Any], Cell]]:
    et = "ET (90 % range)" if account.error.months else "ET"
    columns = {"Field": lambda field: field.Index, f"{et}\nmm": figures.ranged_et}
    if account.integration.shows_stress:
        columns["Shortfall\nmm/day"] = _shortfall
    if account.integration.rain.notna().any():
        columns["Net irrigation\nmm"] = figures.net_irrigation
    if "applied_mm" in account.whole:
        columns["Consumed\n% of applied"] = figures.consumed
    return columns | {
        "Water\nm³": figures.volume,
        "Area\nha": lambda field: amount(field.area_ha, 1),
    }


def _detail(account: Account) -> str:
    total, cloudy = summed(account.whole), account.cloudy_dates
    words = f"{account.span.first:%d %b %Y} to {account.span.last:%d %b %Y}. "
    if pd.notna(total.precipitation_mm):
        net = figures.net_irrigation(total)[1]
        words += f"Rain {total.precipitation_mm:.0f} mm, net irrigation {net} mm. "
    words += f"{len(account.clear_shares)} overpasses"
    if len(cloudy) > _MOST_DATES_NAMED:
        words += f", {len(cloudy)} of them cloudy or not used"
    elif cloudy:
        words += "; cloudy or not used: " + ", ".join(f"{day:%d %b}" for day in cloudy)
    return f"{words}. Click a field for its curve."


class AccountView(ViewOfAccount):
    title, filename, progress_label = "Water account", "water_account.csv", "Computing each date"
    uses = (*SPAN, "capacity")

    def __init__(self, lab: SeasonLab) -> None:
        super().__init__(lab)
        self.page.insert(1, self._reports.job)

    def build(self) -> None:
        self._selected = ""
        self._reports = ReportButtons(self, lambda: Findings(self.result))
        self._colour = select(
            "Colour by", {i.label: n for n, i in _MAPS.items()}, value="et_mm", width=180
        )
        self._colour.param.watch(lambda _: self.refresh(), "value")
        self._map, self._curve = (
            FieldMap(self.store, "fields map", self._clicked),
            CurveCard(self.store),
        )
        self._table = TableWidget("Ranking", self._picked)
        applied = FileChooser(self.store, "Water applied (optional)", WATER_APPLIED)
        applied.param.watch(self._read_applied, "paths")
        menus = pn.Row(self._colour, applied, sizing_mode="stretch_width")
        left = card(menus, self._map.view, self._map.figure, grow=5)
        self.body.extend([left, column(card(self._table, grow=4), self._curve.card, grow=6)])

    def _read_applied(self, event: Any) -> None:
        def keep(applied: Applied | None) -> None:
            self.lab.applied = applied
            self.lab.refresh()

        keep(None)
        if paths := event.new:
            self._reports.job.start("Reading the table", lambda _: read_applied(paths[0]), keep)

    def drawing_key(self) -> Any:
        return super().drawing_key(), self._colour.value

    def _clicked(self, x: float, y: float) -> None:
        if self.result and (name := field_at(self.result.zones.shapes, x, y)):
            self._select(name)

    def _picked(self, place: int) -> None:
        if self.result:
            self._select(self.result.ranking.index[place])

    def _select(self, name: str) -> None:
        self._selected = name
        self._show(name)

    def _show(self, name: str) -> None:
        account = self.result
        self._table.highlight(account.ranking.index.get_loc(name))
        self._map.mark(account.zones.shapes[name])
        self._curve.show(account, name)

    def draw(self) -> None:
        account = self.result
        ranking, finding = account.ranking, figures.headline(account)
        if account.integration.shows_stress:
            count = int(ranking.stressed.sum())
            finding += f" <b>{count or 'None'}</b> {'are' if count > 1 else 'is'} short of water."
        self.report(finding, _detail(account), [*account.remarks, *remarks_on_ignored(self.store)])
        name, info = self._colour.value, _MAPS[self._colour.value]
        values = ranking[name]
        top = max(values.fillna(0).max(), 2 * stress_noise() if name == "shortfall_mm_day" else 10)
        tips = [f"{field}: {number(v, info.digits)} {info.unit}" for field, v in values.items()]
        shown = ranking.assign(value=values, tip=tips)
        self._map.display(self.store.run, account.zones.shapes, shown, info, top)
        columns = _columns(account)
        rows = ([cell(field) for cell in columns.values()] for field in ranking.itertuples())
        self._table.fill(list(columns), rows)
        self._show(self._selected if self._selected in ranking.index else ranking.index[0])
