"""What explains a model that has no calibration: its curve, and its histogram."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
import panel as pn
from bokeh import models as bk

from sebapp.models.declaration import Curve, Histogram, Model
from sebapp.models.run import Run
from sebapp.palettes import HOT
from sebapp.ui.parts.charts import INK, figure_pane, live_figure
from sebapp.ui.parts.plots import DensityPlot, add_bars, bars, count_points, fit_height
from sebapp.ui.parts.widgets import Html, button, card, heading, legend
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


class CurvePlot(pn.viewable.Viewer):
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

    def __panel__(self) -> pn.viewable.Viewable:
        return self._layout


class StackedHistogram(pn.viewable.Viewer):
    def __init__(self, store: Store, histogram: Histogram) -> None:
        super().__init__()
        assert histogram.stacked_by and histogram.stacked_by.info.classes
        self._histogram, self._by = histogram, histogram.stacked_by.name
        self._classes = histogram.stacked_by.info.classes
        self._heights, info = bk.Range1d(), histogram.layer.info
        plot = live_figure(
            histogram.name, x_axis_type="log" if info.logarithmic else "linear",
            x_range=tuple(histogram.edges[[0, -1]]), min_border_right=30, y_range=self._heights,
            x_axis_label=info.title, y_axis_label="Pixels",
        )  # fmt: skip
        plot.xaxis.formatter = bk.NumeralTickFormatter(format="0,0")
        # Stacked by drawing the running totals from the tallest down.
        self._sources = {
            code: add_bars(plot, label, fill_color=colour)
            for code, (label, colour) in reversed(list(self._classes.items()))
        }
        plot.vspan(
            x=list(histogram.thresholds), line_color=INK, line_dash="dashed", line_width=1.5,
            name="thresholds",
        )  # fmt: skip
        self._legend = Html()
        title = pn.Row(heading(histogram.title, align="center"), sizing_mode="stretch_width")
        if histogram.stacked_by.info.shared:  # the Zones tab tabulates such classes
            title.append(button("Class table", lambda: setattr(store, "tab", "Zones")))
        self._layout = card(title, self._legend, figure_pane(store, plot), grow=6)
        _follow(store, store.run.model, self._count, self._show)

    def _count(self, run: Run) -> dict[int, _Columns]:
        edges, codes = self._histogram.edges, run.values(self._by)
        values = np.clip(run.values(self._histogram.layer.name), *edges[[0, -1]])
        return {code: bars(values[codes == code], edges) for code in self._classes}

    def _show(self, counts: dict[int, _Columns]) -> None:
        total = max(sum(own["top"].sum() for own in counts.values()), 1)
        below, entries = np.zeros(self._histogram.edges.size - 1), []
        for code, (label, colour) in self._classes.items():
            below = below + counts[code]["top"]
            self._sources[code].data = counts[code] | {"top": below}
            entries.append((f"{label} {counts[code]['top'].sum() / total:.0%}", colour))
        fit_height(self._heights, below)
        self._legend.text = legend(entries)

    def __panel__(self) -> pn.viewable.Viewable:
        return self._layout
