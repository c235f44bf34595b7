"""Laipelt's experiment: nine groups of quantiles, from their candidates to their result."""

from __future__ import annotations

from collections.abc import Callable, Collection
from typing import Any

import holoviews as hv
import numpy as np
import pandas as pd

from sebapp.analysis.sensitivity import candidate_histograms, endmember_groups
from sebapp.errors import SebappError
from sebapp.models.run import Run
from sebapp.models.sebal.candidates import GROUPS, QUANTILES
from sebapp.models.spec.calibrations import ANCHOR_KINDS, AnchorKind
from sebapp.palettes import COLD, HOT
from sebapp.progress import Progress
from sebapp.ui.parts.charts import INK
from sebapp.ui.parts.studies import cards
from sebapp.ui.parts.studies.cards import ChartCard, look
from sebapp.ui.parts.studies.study import StudyView, accepted, refusals
from sebapp.ui.parts.widgets import number

_COLOURS = {"cold": COLD, "hot": HOT}
_BASELINE, _HEIGHT = 0.4, 0.52  # of a row; rows run downward


class GroupsView(StudyView):
    title, filename, progress_label = (
        "Anchor groups",
        "endmember_groups.csv",
        "Trying the nine groups",
    )

    def build(self) -> None:
        self._ridges = {
            kind: ChartCard(self.store, f"{kind} groups", 1, self._clicked) for kind in ANCHOR_KINDS
        }
        self._outcome = ChartCard(self.store, "groups", 0.9, self._clicked)
        self.body.extend([*(chart.card for chart in self._ridges.values()), self._outcome.card])

    def varied(self) -> Collection[str]:
        return (*QUANTILES, "model", "cold_anchor", "hot_anchor")

    def study(self, run: Run) -> Callable[[Progress], Any]:
        region = self.focus.region
        return lambda progress: (
            endmember_groups(run, region, progress=progress),
            candidate_histograms(run),
        )

    def table(self) -> pd.DataFrame | None:
        return self.result and self.result[0]

    def draw(self) -> None:
        table, focus = self.result[0], self.focus
        if focus.layer not in table:
            raise SebappError(
                "This experiment runs SEBAL, which has no such layer. Choose another."
            )
        ran = accepted(table, focus.layer)
        swing, cold, hot = (np.ptp(ran[name]) for name in (focus.layer, "ts_cold", "ts_hot"))
        self.say(
            f"Across the groups {focus.subject} moves by <b>{focus.amount(swing)}</b>: the hot "
            f"anchor moves by <b>{hot:.1f} K</b>, the cold one by <b>{cold:.1f} K</b>.",
            "After Laipelt et al. 2020, with SEBAL and automatic anchors. Under each group are its "
            "NDVI and Ts quantiles. Click a row to apply it." + refusals(table),
        )
        present = [group == self.store.balance.endmember_group for group in GROUPS]
        for kind in ANCHOR_KINDS:
            self._draw_ridges(kind, present)
        means = table[focus.layer]
        words = [number(mean, focus.digits) for mean in means]
        self._outcome.entitle("Result")
        self._outcome.display(
            [*cards.dots(means, words, present), *cards.row_tints(present)],
            xlim=cards.dot_limits(means, focus.digits), xlabel=focus.info.title, xticks=4,
            **cards.rows(list(GROUPS)),
        )  # fmt: skip

    def _draw_ridges(self, kind: AnchorKind, present: list[bool]) -> None:
        table, histograms = self.result[0], self.result[1].sel(end=kind)
        counts, places = histograms["count"].values, np.arange(len(table))
        left, right = histograms.ts_from.values, histograms.ts_to.values
        group, column = np.nonzero(counts)
        heights = _HEIGHT * counts[group, column] / counts.max(axis=1)[group]
        bars = hv.Rectangles(
            (left[column], group + _BASELINE, right[column], group + _BASELINE - heights)
        )
        anchors = table[f"ts_{kind}"].to_numpy()
        marks = hv.Segments((anchors, places + _BASELINE, anchors, places + _BASELINE - _HEIGHT))
        words = [
            f"{number(ts, 2)} K · {total:,} pixel{'' if total == 1 else 's'}"
            for ts, total in zip(anchors, counts.sum(axis=1), strict=True)
        ]
        limits = cards.axis_limits([left[0], right[-1]], 2, 0.03)
        labels = [
            f"{g}\n{r[f'{kind}_ndvi']:g} %, {r[f'{kind}_ts']:g} %" for g, r in table.iterrows()
        ]
        chart = self._ridges[kind]
        chart.entitle(f"{kind.capitalize()} candidates", "the line is the anchor")
        chart.display(
            [
                look(bars, color=_COLOURS[kind], alpha=0.6, line_alpha=0),
                look(marks, color=INK, line_width=2.5),
                cards.text_labels([limits[1]] * len(places), places - 0.3, words, "right"),
                *cards.row_tints(present),
            ],
            xlim=limits, xlabel="Surface temperature Ts (K)", xticks=4, show_grid=False,
            **cards.rows(labels),
        )  # fmt: skip

    def _clicked(self, x: float, y: float) -> None:
        group = list(GROUPS)[cards.nearest(y, len(GROUPS))]
        self.store.apply(model="sebal", cold_anchor=None, hot_anchor=None, endmember_group=group)
