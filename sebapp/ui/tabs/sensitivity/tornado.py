"""Every setting ranked by its effect, and a map of where the chosen one acts."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import holoviews as hv
import numpy as np

from sebapp.analysis.sensitivity import factors, tornado
from sebapp.errors import SebappError
from sebapp.models.run import Run
from sebapp.progress import Progress
from sebapp.ui.parts.charts import INK
from sebapp.ui.parts.pictures import Picture
from sebapp.ui.parts.studies import cards
from sebapp.ui.parts.studies.cards import ChartCard, MapCard, look
from sebapp.ui.parts.studies.study import StudyView
from sebapp.ui.parts.widgets import button, number
from sebapp.ui.tabs.sensitivity.sweep import SweepView

_SIDES = {"low": (cards.LOWER, "right", "left"), "high": (cards.HIGHER, "left", "right")}
_DWARFING = 2  # a first bar this many times the second is cut off


class TornadoView(StudyView):
    title, filename, progress_label = "Tornado", "tornado.csv", "Trying every setting"

    def build(self) -> None:
        self._chosen = ""
        self._chart = ChartCard(self.store, "tornado", 3, self._clicked)
        self._chart.keep_large()
        self._map = MapCard(self.store, self.focus, "tornado map", grow=2)
        self._to_sweep = button("Sweep", self._sweep, variant="outlined", margin=4)
        self._map.card.append(self._to_sweep)
        self.body.extend([self._chart.card, self._map.card])

    def options(self) -> str:
        return self.focus.layer

    def study(self, run: Run) -> Callable[[Progress], Any]:
        layer, region = self.focus.layer, self.focus.region
        return lambda progress: tornado(run, layer, region, progress=progress)

    def draw(self) -> None:
        table, focus = self.result, self.focus
        if table.empty:
            raise SebappError("No setting reaches this layer on this scene. Choose another layer.")
        first, *others = (
            f"<b>{entry.label}</b> ({focus.amount(entry.swing)})"
            for entry in table.head(3).itertuples()
        )
        then = f", then {' and '.join(others)}" if others else ""
        refused = ", ".join(table.label[table.refused != ""])
        self.say(
            f"{first} moves {focus.subject} most{then}.",
            f"It is {focus.amount(table.attrs['present'])} now. Each bar is one setting over its "
            "plausible range, with the others as they are."
            + (refused and f" Some values could not be run, and are left out: {refused}."),
        )  # fmt: skip
        if self._chosen not in table.index:
            self._chosen = table.index[0]
        self._draw_bars()
        self._draw_map()

    def _limits(self) -> tuple[float, float]:
        """The axis's limits, which cut off a first bar that would dwarf the others."""
        table = self.result
        if len(table) > 2 and table.swing.iloc[0] > _DWARFING * table.swing.iloc[1] > 0:
            table = table[1:]
        low, high = cards.axis_limits([*table.low, *table.high], self.focus.digits, margin=0)
        present, width = self.result.attrs["present"], high - low
        # A long bar holds its label; a short one needs room beside it.
        left, right = (
            0.2 if bar > 0.4 * width else 0.45 for bar in (present - low, high - present)
        )
        return low - left * width, high + right * width

    def _side(self, side: str, limits: tuple[float, float]) -> list[Any]:
        """The bars on one side of the present value, and the setting's value at each tip."""
        table, focus, present = self.result, self.focus, self.result.attrs["present"]
        colour, outward, inward = _SIDES[side]
        means, places = table[side].to_numpy(), np.arange(len(table))
        words = np.array([factors.describe(*pair) for pair in table[f"{side}_at"].items()])
        tips = [
            f"{label} at {value}: {focus.amount(mean)} ({focus.amount(mean - present, True)})"
            for label, value, mean in zip(table.label, words, means, strict=True)
        ]
        reach = means.clip(*limits)
        bars = hv.Rectangles(
            (0 * means + present, places - 0.36, reach, places + 0.36, tips), vdims="tip"
        )
        room = 0.23 * (limits[1] - limits[0])
        near_edge = (means < limits[0] + room) | (means > limits[1] - room)
        long = near_edge & (np.abs(reach - present) > room)
        short = ~long & (means != present)
        inside = [
            value if mean == tip else f"{value}: {number(mean, focus.digits)}, off the scale"
            for value, mean, tip in zip(words[long], means[long], reach[long], strict=True)
        ]
        return [
            look(bars, color=colour, line_alpha=0, tools=cards.hover()),
            cards.text_labels(means[short], places[short], words[short], outward),
            cards.text_labels(reach[long], places[long], inside, inward, text_color="white"),
        ]

    def _draw_bars(self) -> None:
        table, limits = self.result, self._limits()
        elements = [
            *(element for side in _SIDES for element in self._side(side, limits)),
            *cards.row_tints(table.index == self._chosen),
            look(hv.VLine(table.attrs["present"]), color=INK, line_width=1),
        ]
        self._chart.entitle("What matters most", "click a bar to map it", in_print=False)
        self._chart.display(
            elements, xlim=limits, xlabel=self.focus.info.title, **cards.rows(list(table.label))
        )

    def _draw_map(self) -> None:
        name, run, layer = self._chosen, self.store.run, self.focus.layer
        entry = self.result.loc[name]
        low, high = (factors.perturbed(run, {name: at}) for at in (entry.low_at, entry.high_at))
        info = replace(self.focus.info, label="Difference in", colours="difference")
        key = name, layer, entry.swing  # so that the colours are fitted to each result
        self._map.display(
            Picture(run.grid, lambda w: high.values(layer, w) - low.values(layer, w), info, key)
        )
        settings = (factors.describe(name, at) for at in (entry.high_at, entry.low_at))
        self._map.entitle(f"Where it acts: {entry.label}", " minus ".join(settings))
        self._to_sweep.label = f"Sweep: {entry.label}"

    def _clicked(self, x: float, y: float) -> None:
        self._chosen = self.result.index[cards.nearest(y, len(self.result))]
        if self.finding.visible:  # else the result is stale, and a new one is on its way
            self.draw()

    def _sweep(self) -> None:
        if self._chosen:
            self.lab.open(SweepView)
            self.lab.view(SweepView).choose(self._chosen)
