"""The same region's result as the calibration window grows round it."""

from __future__ import annotations

from collections.abc import Callable, Collection
from typing import Any

import holoviews as hv
import numpy as np

from sebapp.analysis.sensitivity import area_dependence
from sebapp.models.run import Run
from sebapp.palettes import COLD, HOT
from sebapp.progress import Progress
from sebapp.scene import Bounds
from sebapp.ui.parts.pictures import layer_picture
from sebapp.ui.parts.studies import cards
from sebapp.ui.parts.studies.cards import ChartCard, MapCard, look
from sebapp.ui.parts.studies.study import StudyView, accepted, refusals
from sebapp.ui.parts.widgets import column, number

_SIDES_KM = (0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50, 100, 200)


class AreaView(StudyView):
    title, filename, progress_label = (
        "Calibration area",
        "area_dependence.csv",
        "Growing the window",
    )

    def build(self) -> None:
        self._outcome = ChartCard(self.store, "area", 3, self._clicked)
        self._anchors = ChartCard(self.store, "area anchors", 2, self._clicked)
        self._map = MapCard(self.store, self.focus, "area map")
        self.body.extend([column(self._outcome.card, self._anchors.card), self._map.card])
        # There is a map to click on even when the study is refused.
        self._map.display(layer_picture(self.store.run, self.focus.layer))

    def varied(self) -> Collection[str]:
        return ("calibration_bounds",)

    def study(self, run: Run) -> Callable[[Progress], Any]:
        region = self.focus.region
        return lambda progress: area_dependence(run, region, progress=progress)

    def _boxes(self) -> list[Bounds]:
        return list(self.result[["west", "south", "east", "north"]].itertuples(False, None))

    def draw(self) -> None:
        focus, table = self.focus, self.result
        means = accepted(table, focus.layer)[focus.layer]
        low, high = focus.amount(means.min()), focus.amount(means.max())
        self.say(
            f"With the area calibrated, {focus.subject} goes from <b>{low}</b> to "
            f"<b>{high}</b>, though nothing on the ground has changed."
            if np.ptp(means)
            else f"The area calibrated has no effect on {focus.subject} under the present choices.",
            "Click the map to study a pixel, or a dot to calibrate on its square."
            + refusals(table),
        )
        self._outcome.entitle(focus.info.title)
        self._plot(self._outcome, {focus.layer: cards.MAIN}, focus.digits, focus.info.unit)
        self._anchors.card.visible = "ts_hot" in table
        if "ts_hot" in table:
            self._anchors.entitle("Why: the hot and the cold anchor (K)")
            self._plot(self._anchors, {"ts_hot": HOT, "ts_cold": COLD}, 1, "K")
        self._map.entitle("The squares calibrated on")
        self._map.display(layer_picture(self.store.run, focus.layer), self._boxes())

    def _plot(self, chart: ChartCard, lines: dict[str, str], digits: int, unit: str) -> None:
        table, run = self.result, self.store.run
        sides, elements = table.index.to_numpy(), []
        for name, colour in lines.items():
            tips = [f"{s:.3g} km: {number(v, digits)} {unit}" for s, v in table[name].items()]
            points = hv.Points((sides, table[name], tips), vdims="tip")
            elements.append(look(hv.Curve((sides, table[name])), color=colour, line_width=2))
            elements.append(look(points, color=colour, size=8, tools=cards.hover()))
        present = run.settings.calibration_bounds or run.grid.bounds
        elements += [
            look(hv.VLine(side), color=cards.PRESENT, line_width=1.5, level="underlay")
            for side, box in zip(sides, self._boxes(), strict=True)
            if box == present
        ]
        chart.display(
            elements, logx=True, xlim=(sides[0] / 1.15, sides[-1] * 1.15),
            ylim=cards.axis_limits(table[list(lines)].to_numpy().ravel(), digits),
            xticks=[(side, f"{side:g}") for side in _SIDES_KM], xlabel="Side of the square (km)",
        )  # fmt: skip

    def _clicked(self, x: float, y: float) -> None:
        box = self._boxes()[np.abs(np.log(self.result.index.to_numpy() / x)).argmin()]
        self.store.apply(calibration_bounds=None if box == self.store.run.grid.bounds else box)
