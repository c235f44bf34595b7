"""What explains a model that has no calibration: its curve, and its histogram."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import panel as pn
from bokeh import models as bk

from sebapp.models.declaration import Curve, Histogram, Model
from sebapp.models.run import Run
from sebapp.palettes import HOT
from sebapp.physics.constants import Array
from sebapp.ui.parts import sketch
from sebapp.ui.parts.charts import figure_pane
from sebapp.ui.parts.plots import DensityPlot, count_points
from sebapp.ui.parts.widgets import Html, Part, button, card, fills, heading, legend
from sebapp.ui.state.background import Worker
from sebapp.ui.state.store import Store

_Columns = dict[str, Any]


def _follow(
    store: Store, model: Model, compute: Callable[[Run], Any], show: Callable[[Any], None]
) -> None:
    worker: Worker[Any] = Worker(store, show)

    def refresh() -> None:
        run = store.run
        if run.model is model:
            worker.request(lambda: compute(run))

    store.follow("Explore", refresh)


class CurvePlot(Part):
    def __init__(self, store: Store, curve: Curve) -> None:
        super().__init__()
        self._curve = curve
        self._density = DensityPlot(curve.name, *curve.labels)
        self._line = bk.ColumnDataSource({"x": [], "y": []})
        plot = self._density.plot
        plot.line("x", "y", source=self._line, line_color=HOT, line_width=1, name="curve")
        self._layout = card(heading(curve.title), figure_pane(store, plot), grow=7)
        _follow(store, store.run.model, self._compute, self._show)

    def _compute(self, run: Run) -> tuple[_Columns, _Columns]:
        curve = self._curve
        x = np.linspace(*curve.spans[0], 200)
        density = count_points(*run.get(curve.points, run.overview), *curve.spans)
        return density, {"x": x, "y": curve.line(run.settings, x)}

    def _show(self, found: tuple[_Columns, _Columns]) -> None:
        self._density.draw(found[0])
        self._line.data = found[1]


class StackedHistogram(Part):
    def __init__(self, store: Store, histogram: Histogram) -> None:
        super().__init__()
        assert histogram.stacked_by and histogram.stacked_by.info.classes
        self._histogram, self._by = histogram, histogram.stacked_by.name
        self._classes = histogram.stacked_by.info.classes
        self._height = 0.0
        self._legend, self._chart = Html(), Html(**fills())
        title = pn.Row(heading(histogram.title, align="center"), sizing_mode="stretch_width")
        if histogram.stacked_by.info.shared:  # the Zones tab tabulates such classes
            title.append(button("Class table", lambda: setattr(store, "tab", "Zones")))
        self._layout = card(title, self._legend, self._chart, grow=6)
        _follow(store, store.run.model, self._count, self._show)

    def _count(self, run: Run) -> dict[int, Array]:
        edges, codes = self._histogram.edges, run.values(self._by)
        values = np.clip(run.values(self._histogram.layer.name), *edges[[0, -1]])
        return {code: np.histogram(values[codes == code], edges)[0] for code in self._classes}

    def _show(self, counts: dict[int, Array]) -> None:
        histogram, info = self._histogram, self._histogram.layer.info
        place, value = (np.log10, lambda x: 10**x) if info.logarithmic else (np.asarray, float)
        edges, total = place(histogram.edges), max(sum(map(np.sum, counts.values())), 1)
        below, entries = np.zeros(edges.size - 1), []
        marks = [sketch.upright(x) for x in place(histogram.thresholds)]
        for code, (label, colour) in self._classes.items():
            below = below + counts[code]
            marks.insert(0, sketch.bars(label, edges, below, colour))  # behind the lower ones
            entries.append((f"{label} {counts[code].sum() / total:.0%}", colour))
        self._height = sketch.fit_height(self._height, below)
        self._chart.text = sketch.sketch(
            f"Histogram of {info.title}", marks, (edges[0], edges[-1]), (0, self._height),
            x_label=info.title, y_label="Pixels",
            x_ticks=range(math.ceil(edges[0]), int(edges[-1]) + 1) if info.logarithmic else (),
            x_text=lambda x: f"{value(x):,.10g}",
        )  # fmt: skip
        self._legend.text = legend(entries)
