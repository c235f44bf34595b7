"""Every method's error at the towers that sebapp was measured on."""

from __future__ import annotations

from html import escape
from typing import Any

import holoviews as hv
import pandas as pd

from sebapp.errors import SebappError
from sebapp.models import evidence
from sebapp.ui.parts.lab import cards
from sebapp.ui.parts.lab.cards import ChartCard, look
from sebapp.ui.parts.lab.frame import Lab, View
from sebapp.ui.parts.table import Cell, Table, figure
from sebapp.ui.parts.widgets import Html, card, column, number, row
from sebapp.ui.state.background import Worker

_ROWS = {"peer": "All land", "cropland": "Cropland", "peer_lowland": "Below 1,000 m"}


def _cell(found: dict[str, float]) -> Cell:
    mae, bias = found["mae"], found["bias"]
    return figure(mae, 2, f"{number(mae, 2)} ({number(bias, 2, signed=True)})")


class MeasuredView(View):
    title, filename = "Measured error", "measured_error.csv"

    def __init__(self, lab: Lab) -> None:
        super().__init__(lab)
        self._worker: Worker[Any] = Worker(self.store, self._show, self._refused)

    def build(self) -> None:
        self._entries = sorted(evidence.scores(), key=lambda entry: entry["peer"]["mae"])
        self._present: Any = ()
        self._chart, self._table = ChartCard("measured error"), Table("Error of daily ET by method")
        rows = self._entries[0]["peer"]
        self._chart.entitle("Mean absolute error of daily ET", "bars are 95 % intervals")
        about = Html(
            f'<p class="quiet">All on the same {rows["n"]:,} overpasses of {rows["sites"]} towers, '
            "those that OpenET covers. Above 1,000 m the anchors' unknown height inflates SEBAL's "
            "error. S-SEBI needs whole scenes, and is not measured. To test a map at a tower of "
            "your own, open its file under Files.</p>",
            margin=(0, 10),
        )
        self.body.append(column(row(self._chart.card, card(self._table, grow=1)), about))

    def refresh(self) -> None:
        run = self.store.run
        self._worker.request(lambda: (evidence.measured_error(run), evidence.nearest_entry(run)))

    def _show(self, found: tuple[evidence.MeasuredError, Any]) -> None:
        error, nearest = found
        if error.mae is None:
            self.say(escape(error.basis), evidence.CREDIT)
        else:
            self.say(
                f"At real towers, {self.store.run.model.label} daily ET was off by <b>"
                f"{number(error.mae, 2)} mm/day</b> on average, with a bias of <b>"
                f"{number(error.bias or 0, 2, signed=True)}</b>.",
                escape(error.basis),
            )
        self._draw(nearest and nearest[0])

    def _refused(self, error: SebappError) -> None:
        self.say("How far each method's daily ET was from real flux towers.", evidence.CREDIT)
        self._draw(None)

    def _draw(self, present: Any) -> None:
        if present is self._present:
            return
        self._present, entries = present, self._entries
        is_present = [entry is present for entry in entries]
        scores = [entry["peer"] for entry in entries]
        spans = [(own["low"], place, own["high"], place) for place, own in enumerate(scores)]
        self._chart.display(
            [
                *cards.bands(is_present),
                look(hv.Segments(spans), color=cards.MAIN, line_width=2, alpha=0.5),
                cards.dots([own["mae"] for own in scores], [""] * len(scores), is_present)[0],
            ],
            xlim=(0, 1.08 * max(own["high"] for own in scores)), xlabel="mm/day",
            **cards.rows([entry["label"] for entry in entries]),
        )  # fmt: skip
        self._table.fill(
            ["Method", *(f"{words}\nMAE (bias)" for words in _ROWS.values())],
            ([entry["label"], *(_cell(entry[rows]) for rows in _ROWS)] for entry in entries),
            is_present.index(True) if present else None,
        )

    def table(self) -> pd.DataFrame:
        found = {
            (entry["label"], words): entry[rows]
            for entry in self._entries
            for rows, words in _ROWS.items()
        }
        return pd.DataFrame.from_dict(found, orient="index").rename_axis(["method", "rows"])
