"""Configurations in the order of their error, one click from being applied."""

from __future__ import annotations

from collections.abc import Callable
from html import escape
from typing import Any, NamedTuple

import pandas as pd

from sebapp.analysis.validation import rank
from sebapp.analysis.validation.ranking import FAMILIES, Configurations, family
from sebapp.engine.layers import LAYERS
from sebapp.models.changes import split_changes
from sebapp.models.run import Run
from sebapp.progress import Progress
from sebapp.remarks import in_attrs
from sebapp.ui.parts.studies import cards
from sebapp.ui.parts.studies.cards import ChartCard
from sebapp.ui.parts.table import TableWidget
from sebapp.ui.parts.widgets import button, card, column, number, select, with_unit
from sebapp.ui.parts.wording import as_markup, labelled
from sebapp.ui.tabs.validate import common
from sebapp.ui.tabs.validate.common import TowerView

_WEATHER, _MOST_DRAWN = "weather", 9


class _Ranked(NamedTuple):
    table: pd.DataFrame
    configurations: Configurations


class RankingView(TowerView):
    title, filename, progress_label = "Ranking", "ranking.csv", "Scoring each configuration"
    uses, quick = ("quantity", "radius", "closure"), False

    def build(self) -> None:
        labels = {label: name for name, label in FAMILIES.items()}
        self._family = select("Rank", labels | {"Station against reanalysis": _WEATHER}, width=210)
        self._family.param.watch(lambda _: self._again(), "value")
        for name in ("quantity", "closure"):
            self.lab.shared[name].param.watch(lambda _: self._again(), "value")
        self._selected = 0
        self._apply = button("Apply", self._use, variant="contained")
        self.controls.extend([self._family, self._apply])
        self._chart, self._table = (
            ChartCard(self.store, "ranking"),
            TableWidget("Ranking", self._select),
        )
        self._listing = card(self._table, grow=1)
        self.body.append(column(self._chart.card, self._listing))

    def _again(self) -> None:
        """Rank again at once: a new choice here, unlike a moved slider, is worth the wait."""
        self.start_next_time()
        if self.page.visible:
            self.refresh()

    def missing_input(self) -> str:
        if self._family.value == _WEATHER and not self.lab.measurements.reanalysis:
            return "Open a reanalysis file under Files, to rank it against the station."
        return super().missing_input()

    def options(self) -> Any:
        own = self._family.value, self.value("quantity"), self.value("closure")
        return super().options(), own, self.lab.measurements.reanalysis

    def study(self, run: Run) -> Callable[[Progress], _Ranked]:
        inputs, ((_, radius), (name, quantity, closure), other) = self.inputs(run), self.options()
        self._selected = 0

        def compute(progress: Progress) -> _Ranked:
            scenes, towers = inputs()
            sources: Configurations = {"Station": {}, "Reanalysis": {_WEATHER: other}}
            tried = sources if name == _WEATHER else family(name, scenes)
            options = {"quantity": quantity, "closure": closure, "radius": radius}
            return _Ranked(rank(scenes, towers, tried, **options, progress=progress), tried)

        return compute

    def table(self) -> pd.DataFrame | None:
        return None if self.result is None else self.result.table

    def drawing_key(self) -> Any:
        return super().drawing_key(), self._selected

    def _changes(self, label: str) -> dict[str, Any]:
        changes = self.result.configurations[label]
        return {} if _WEATHER in changes else split_changes(changes)[0]

    def _select(self, place: int) -> None:
        self._selected = place
        self.refresh()

    def _use(self) -> None:
        if self.result is not None:
            self.accept(**self._changes(self.result.table.index[self._selected]))

    def draw(self) -> None:
        table, info = self.result.table, LAYERS[self.value("quantity")].info
        digits, settings = max(info.digits, 1), vars(self.store.run.settings).items()
        self.simulated = table.attrs["simulated"]
        scored = table.dropna(subset="rmse")
        best, tower = table.iloc[0], "the simulated tower" if self.simulated else "the tower"
        self.report(
            f"Nearest to {tower} is <b>{escape(table.index[0])}</b>, with an RMSE of "
            f"<b>{number(best.rmse, digits)} {info.unit}</b> on {best.n} pairs."
            if len(scored)
            else as_markup(best.note),
            "With few pairs, a small lead is chance. Click a row, and Apply, to use its settings.",
            [*in_attrs(table.attrs), *self.remarks()],
        )
        changes = {label: self._changes(label) for label in table.index}
        in_force = {label: bool(own) and own.items() <= settings for label, own in changes.items()}
        chosen = table.index[self._selected]
        self._apply.disabled = in_force[chosen] or not changes[chosen]
        has_notes = any(table.note)
        rows = (
            [f"{label} (in use)" if in_force[label] else label, *common.score_cells(own, digits)]
            + ([labelled(own.note)] if has_notes else [])
            for label, own in table.iterrows()
        )
        headings = ["Configuration", *common.SCORE_HEADINGS]
        if has_notes:
            headings.append("Note")
        self._table.fill(headings, rows, self._selected)
        share = min(0.2 + len(table) / 10, 1.2)  # of the chart's height
        self._listing.styles = self._listing.styles | {"flex": f"{share} 1 0"}
        drawn = scored.rmse.head(_MOST_DRAWN)
        self._chart.card.visible = len(drawn) > 0
        if len(drawn):
            aside = "orange is in use"
            if len(drawn) < len(scored):
                aside = f"the best {len(drawn)} of {len(scored)}; {aside}"
            self._chart.entitle(with_unit(f"RMSE of {info.symbol}", info.unit), aside)
            present = [in_force[label] for label in drawn.index]
            words = [number(value, digits) for value in drawn]
            self._chart.display(
                cards.dots(drawn, words, present),
                xlim=(0, 1.15 * drawn.max() or 1), **cards.rows(list(drawn.index)),
            )  # fmt: skip
