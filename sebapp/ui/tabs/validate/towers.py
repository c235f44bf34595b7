"""The maps against the towers: a 1:1 plot, a time series, scores and the dates dropped."""

from __future__ import annotations

from collections.abc import Callable
from html import escape
from typing import Any, NamedTuple

import holoviews as hv
import pandas as pd

from sebapp.analysis.validation import TowerComparison, validate
from sebapp.analysis.validation.comparison import CLOSED
from sebapp.engine.layers import LAYERS, LayerInfo
from sebapp.models.run import Run
from sebapp.progress import Progress
from sebapp.ui.parts.ground.views import date_ticks
from sebapp.ui.parts.studies import cards
from sebapp.ui.parts.studies.cards import ChartCard, look
from sebapp.ui.parts.table import TableWidget
from sebapp.ui.parts.widgets import Html, card, column, heading, number, row, with_unit
from sebapp.ui.parts.wording import as_markup
from sebapp.ui.tabs.validate import common
from sebapp.ui.tabs.validate.common import TowerView


class _Scored(NamedTuple):
    found: TowerComparison
    scores: pd.DataFrame


def _symbols(quantities: str) -> str:
    """Names from `TowerComparison.dropped` in symbols: "h, le closed" is "H, LE closed"."""
    parts = (part.partition(" ") for part in quantities.split(", "))
    return ", ".join(LAYERS[name].info.symbol + gap + rest for name, gap, rest in parts)


class TowersView(TowerView):
    title, filename, progress_label = "Towers", "tower_scores.csv", "Pairing scenes with towers"
    uses = ("quantity", "radius", "closure")

    def build(self) -> None:
        self._scatter, self._series = (
            ChartCard(self.store, "one to one", 2),
            ChartCard(self.store, "tower series", 3),
        )
        self._dropped = Html(margin=(0, 8))
        self._scores = TableWidget("Scores", self._picked)
        self._dropped_card = card(
            heading("Dates dropped"), self._dropped, grow=2, styles={"overflow": "hidden auto"}
        )
        charts = row(self._scatter.card, self._series.card, self._dropped_card, grow=6)
        self.body.append(column(charts, card(self._scores, grow=5)))
        self.add_csv("Pairs", "tower_pairs.csv", lambda: self.result and self.result.found.table)

    def study(self, run: Run) -> Callable[[Progress], _Scored]:
        inputs, radius = self.inputs(run), self.value("radius")

        def compute(progress: Progress) -> _Scored:
            found = validate(*inputs(), radius=radius, progress=progress)
            return _Scored(found, found.scores())

        return compute

    def table(self) -> pd.DataFrame | None:
        return None if self.result is None else self.result.scores

    def _picked(self, place: int) -> None:
        quantity, closure = self.result.scores.index[place]
        self.lab.shared["quantity"].value = quantity
        if quantity in CLOSED:
            self.lab.shared["closure"].value = bool(closure)

    def draw(self) -> None:
        found, scores = self.result
        quantity = self.value("quantity")
        closure = self.value("closure") and quantity in CLOSED
        info, pairs = LAYERS[quantity].info, found.pairs(quantity, closure)
        self.simulated = found.simulated
        self._conclude(scores.loc[(quantity, closure)], info, closure)
        towers = dict(list(pairs.groupby("tower", sort=False)))
        groups = {
            name: (own.observed, own.estimated, [f"{name}, {day:%d %b %Y}" for day in own.date])
            for name, own in towers.items()
        }
        self._scatter.entitle(with_unit(info.symbol, info.unit), "the dashes are 1:1")
        common.one_to_one(self._scatter, groups, ("Tower", "Map"), info.digits)
        self._series.entitle(with_unit(info.label, info.unit))
        self._draw_series(towers, info)
        rows = []
        for (name, closed), own in scores.iterrows():
            about, digits = LAYERS[name].info, max(LAYERS[name].info.digits, 1)
            label = with_unit(about.symbol, about.unit)
            if closed:
                label += ", closed"
            rows.append([label, *common.score_cells(own, digits), *common.mean_cells(own, digits)])
        headings = ["Quantity", *common.SCORE_HEADINGS, *common.MEAN_HEADINGS]
        self._scores.fill(headings, rows, list(scores.index).index((quantity, closure)))
        dropped = found.dropped()
        self._dropped_card.visible = not dropped.empty
        self._dropped.text = "".join(
            f'<p><b>{day:%d %b %Y}</b> <span class="quiet">· {escape(tower)} · '
            f"{_symbols(quantities)}</span><br>{as_markup(reason)}</p>"
            for tower, day, _, quantities, reason in dropped.itertuples(index=False)
        )

    def _conclude(self, own: Any, info: LayerInfo, closure: bool) -> None:
        found, digits = self.result.found, max(info.digits, 1)
        tower = "the simulated tower" if found.simulated else "the tower"
        finding = (
            f"On {own.n} pairs, {info.symbol} differs from {tower} by <b>"
            f"{number(own.rmse, digits)} {info.unit}</b> (RMSE), with a bias of <b>"
            f"{number(own.bias, digits, signed=True)}</b>."
        )
        detail = (
            "The tower's H and LE are scaled to add up to Rn − G, keeping their ratio."
            if closure
            else "The tower's fluxes are as measured."
        )
        if found.simulated:
            detail += " For real towers, see Measured error."
        if pd.isna(own.rmse):
            finding = as_markup(own.note)
        self.report(finding, detail, [*found.remarks, *self.remarks()])

    def _draw_series(self, towers: dict[str, pd.DataFrame], info: LayerInfo) -> None:
        elements, colours = [], {}
        for place, (name, own) in enumerate(towers.items()):
            colour = colours[name] = common.COLOURS[place % len(common.COLOURS)]
            for side, label, dash, fill in (
                ("observed", "tower", "solid", 1),
                ("estimated", "map", "dashed", 0),
            ):
                tips = [
                    f"{day:%d %b %Y}, {label}: {number(value, info.digits)} {info.unit}"
                    for day, value in zip(own.date, own[side], strict=True)
                ]
                points = hv.Scatter((own.date, own[side], tips), "date", ["y", "tip"])
                elements += [
                    look(hv.Curve(points), color=colour, line_dash=dash, line_width=1.5),
                    look(points, color=colour, size=8, fill_alpha=fill, tools=cards.hover()),
                ]
        self._series.figure.title = f"{info.title}: ● tower, ○ map"
        shapes = '<div class="legend">● Tower <span>○ Map</span></div>'
        self._series.show_key(colours.items() if len(colours) > 1 else (), before=shapes)
        if not towers:
            self._series.display([hv.Curve([])])
            return
        pairs, margin = pd.concat(towers.values()), pd.Timedelta(days=4)
        self._series.display(
            elements, xlim=(pairs.date.min() - margin, pairs.date.max() + margin),
            ylim=cards.axis_limits([*pairs.observed, *pairs.estimated], info.digits),
            xformatter=date_ticks(),
        )  # fmt: skip
