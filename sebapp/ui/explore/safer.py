"""What explains SAFER and SUREAL: the ET/ET0 curve, and surface resistance with its thresholds."""

from __future__ import annotations

from typing import Any

import numpy as np
import panel as pn
from bokeh import models as bk

from sebapp.models import safer
from sebapp.models.run import Run
from sebapp.palettes import HOT
from sebapp.physics import safer as physics
from sebapp.ui.background import Worker
from sebapp.ui.charts import INK, figure_pane, live_figure
from sebapp.ui.plots import DensityPlot, add_bars, bars, count_points, fit_height
from sebapp.ui.store import Store
from sebapp.ui.widgets import Html, button, card, heading, legend

_INDEX_SPAN, _FRACTION_SPAN = (0.0, 1200.0), (-0.03, 2.0)
_RESISTANCE_EDGES = np.geomspace(10, 1e6, 81)
_Curve = tuple[dict[str, Any], dict[str, Any]]


def _curve(run: Run) -> _Curve:
    index, fraction = run.values("dryness_index"), run.values("etf")
    land = ~run.get(safer.open_water, run.overview) & np.isfinite(fraction)
    x = np.linspace(*_INDEX_SPAN, 200)
    line = {"x": x, "y": physics.et_fraction(x, run.settings.safer_a, run.settings.safer_b)}
    return count_points(index[land], fraction[land], _INDEX_SPAN, _FRACTION_SPAN), line


def _follow_safer(store: Store, worker: Worker[Any], compute: Any) -> None:
    def refresh() -> None:
        run = store.run
        if run.settings.model == "safer":
            worker.request(lambda: compute(run))

    store.follow("Explore", refresh)


class SaferCurve(pn.viewable.Viewer):
    def __init__(self, store: Store) -> None:
        super().__init__()
        self._density = DensityPlot("safer_curve", "T0/(α·NDVI) (°C)", "ET/ET0")
        self._line = bk.ColumnDataSource({"x": [], "y": []})
        plot = self._density.plot
        plot.line("x", "y", source=self._line, line_color=HOT, line_width=1, name="curve")
        title = heading("The land's pixels on ET/ET0 = exp(a + b · T0/(α·NDVI))")
        self._layout = card(title, figure_pane(store, plot), grow=7)
        _follow_safer(store, Worker(store, self._show), _curve)

    def _show(self, curve: _Curve) -> None:
        self._density.draw(curve[0])
        self._line.data = curve[1]

    def __panel__(self) -> pn.viewable.Viewable:
        return self._layout


def _resistances(run: Run) -> tuple[dict[int, dict[str, Any]], dict[int, float]]:
    resistance, classes = run.values("surface_resistance"), run.values("sureal_class")
    resistance = np.clip(resistance, *_RESISTANCE_EDGES[[0, -1]])
    histograms, below = {}, np.zeros(_RESISTANCE_EDGES.size - 1)
    shares = {}
    for code in safer.CLASSES:
        own = bars(resistance[classes == code], _RESISTANCE_EDGES)
        shares[code] = own["top"].sum() / max(np.count_nonzero(np.isfinite(classes)), 1)
        below = below + own["top"]
        histograms[code] = own | {"top": below}
    return histograms, shares


class ResistanceHistogram(pn.viewable.Viewer):
    def __init__(self, store: Store) -> None:
        super().__init__()
        self._heights = bk.Range1d()
        plot = live_figure(
            "resistance_histogram", x_axis_type="log", x_range=(10, 1e6), min_border_right=30,
            y_range=self._heights, x_axis_label="Surface resistance r_s (s/m)",
            y_axis_label="Pixels",
        )  # fmt: skip
        plot.xaxis.formatter = bk.NumeralTickFormatter(format="0,0")
        # Stacked by drawing the running totals from the tallest down.
        self._sources = {
            code: add_bars(plot, label, fill_color=colour)
            for code, (label, colour) in reversed(safer.CLASSES.items())
        }
        thresholds = [physics.IRRIGATED_RESISTANCE, *physics.NATURAL_RESISTANCE]
        plot.vspan(
            x=thresholds, line_color=INK, line_dash="dashed", line_width=1.5, name="thresholds"
        )
        self._legend = Html()
        title = pn.Row(
            heading("SUREAL: thresholds at 800, 1,000 and 10,000 s/m", align="center"),
            button("Class table", lambda: setattr(store, "tab", "Zones")),
            sizing_mode="stretch_width",
        )
        self._layout = card(title, self._legend, figure_pane(store, plot), grow=6)
        _follow_safer(store, Worker(store, self._show), _resistances)

    def _show(self, found: tuple[dict[int, dict[str, Any]], dict[int, float]]) -> None:
        histograms, shares = found
        for code, source in self._sources.items():
            source.data = histograms[code]
        fit_height(self._heights, histograms[safer.OTHER]["top"])
        entries = (
            (f"{label} {shares[code]:.0%}", colour)
            for code, (label, colour) in safer.CLASSES.items()
        )
        self._legend.text = legend(entries)

    def __panel__(self) -> pn.viewable.Viewable:
        return self._layout
