"""Every method's error at the towers that sebapp was measured on."""

from __future__ import annotations

from html import escape
from typing import Any

import holoviews as hv
import pandas as pd

from sebapp.errors import SebappError
from sebapp.models.results import measured_error
from sebapp.ui.parts.studies import cards
from sebapp.ui.parts.studies.cards import ChartCard, look
from sebapp.ui.parts.studies.tab import StudyTab, View
from sebapp.ui.parts.table import Cell, TableWidget, figure
from sebapp.ui.parts.widgets import Html, card, column, number, row
from sebapp.ui.state.background import Worker

_ROWS = {
    "all": "All towers",
    "abroad": "Towers outside the United States",
    "landsat8": "Landsat 8 towers",
    "lowland": "Landsat 8 towers below 1,000 m",
    "peer": "OpenET's towers",
    "cropland": "OpenET's cropland",
    "peer_lowland": "OpenET's towers below 1,000 m",
}


def _typical(entry: dict[str, Any]) -> dict[str, Any]:
    """The score that the headline and `summary()` give."""
    return dict(entry[measured_error.typical_rows(entry)])


def _row(entry: dict[str, Any]) -> list[Cell]:
    own = _typical(entry)
    return [
        entry["label"],
        figure(own["mae"], 2),
        figure(own["bias"], 2, number(own["bias"], 2, signed=True)),
        figure(own["sites"], 0),
        _cell(entry["cropland"]),
    ]


def _cell(found: dict[str, float]) -> Cell:
    mae, bias = found["mae"], found["bias"]
    return figure(mae, 2, f"{number(mae, 2)} ({number(bias, 2, signed=True)})")


class MeasuredView(View):
    title, filename = "Measured error", "measured_error.csv"
    is_of_scene = False

    def __init__(self, lab: StudyTab) -> None:
        super().__init__(lab)
        self._worker: Worker[Any] = Worker(self.store, self._show, self._refused)

    def build(self) -> None:
        self._entries = sorted(measured_error.scores(), key=lambda entry: _typical(entry)["mae"])
        self._present: Any = ()
        self._chart, self._table = (
            ChartCard(self.store, "measured error"),
            TableWidget("Error of daily ET by method"),
        )
        self._chart.figure.provenance = dict  # real towers, whatever scene is open
        every, low, crops = (self._entries[0][rows] for rows in ("all", "lowland", "cropland"))
        self._chart.entitle("Mean absolute error of daily ET", "bars are 95 % intervals")
        towers = measured_error.towers_words(every["sites"])
        about = Html(
            f'<p class="quiet">One pixel on one day, at {towers}. SEBAL and its presets are '
            f"judged at the {low['sites']} US towers below 1,000 m, since higher up the anchors' "
            "unknown height inflates their error; OpenET at those that it covers. Errors differ "
            f"by set of towers, so Cropland is the same {crops['sites']} for all, and the CSV "
            "has every set. S-SEBI needs whole scenes, and is not measured. To test a map at a "
            "tower of your own, open its file under Files.</p>",
            margin=(0, 10),
        )
        self.body.append(column(row(self._chart.card, card(self._table, grow=1)), about))

    def refresh(self) -> None:
        run = self.store.run
        self._worker.request(
            lambda: (measured_error.measured_error(run), measured_error.nearest_entry(run))
        )

    def _show(self, found: tuple[measured_error.MeasuredError, Any]) -> None:
        error, nearest = found
        if error.mae is None:
            self.say(escape(error.basis), measured_error.CREDIT)
        else:
            self.say(
                f"At real towers, {self.store.run.model.label} daily ET was off by <b>"
                f"{number(error.mae, 2)} mm/day</b> on average, with a bias of <b>"
                f"{number(error.bias or 0, 2, signed=True)}</b>.",
                escape(error.basis),
            )
        self._draw(nearest and nearest[0])

    def _refused(self, error: SebappError) -> None:
        self.say("How far each method's daily ET was from real flux towers.", measured_error.CREDIT)
        self._draw(None)

    def _draw(self, present: Any) -> None:
        if present is self._present:
            return
        self._present, entries = present, self._entries
        is_present = [entry is present for entry in entries]
        scores = [_typical(entry) for entry in entries]
        spans = [(own["low"], place, own["high"], place) for place, own in enumerate(scores)]
        self._chart.display(
            [
                *cards.row_tints(is_present),
                look(hv.Segments(spans), color=cards.MAIN, line_width=2, alpha=0.5),
                cards.dots([own["mae"] for own in scores], [""] * len(scores), is_present)[0],
            ],
            xlim=(0, 1.08 * max(own["high"] for own in scores)), xlabel="mm/day",
            **cards.rows([entry["label"] for entry in entries]),
        )  # fmt: skip
        self._table.fill(
            ["Method", "MAE\nmm/day", "Bias\nmm/day", "Towers", "Cropland\nMAE (bias)"],
            map(_row, entries),
            is_present.index(True) if present else None,
        )

    def table(self) -> pd.DataFrame:
        found = {
            (entry["label"], words): entry[rows]
            for entry in self._entries
            for rows, words in _ROWS.items()
            if rows in entry
        }
        return pd.DataFrame.from_dict(found, orient="index").rename_axis(["method", "rows"])
