"""What explains a model that has no calibration: its diagram, and its histogram."""

from __future__ import annotations

import math
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
import panel as pn
from bokeh import models as bk

from sebapp.errors import SebappError
from sebapp.models.run import Run
from sebapp.models.settings import Position
from sebapp.models.spec.plots import Diagram, DiagramLine, Histogram
from sebapp.physics.constants import Array
from sebapp.ui.parts import sketch
from sebapp.ui.parts.charts import (
    add_marks,
    add_pixel_mark,
    cased,
    columns_of,
    figure_pane,
    replace_data,
)
from sebapp.ui.parts.density_plot import DensityPlot, count_points, fit_span, is_mostly_outside
from sebapp.ui.parts.shading import Span
from sebapp.ui.parts.widgets import Html, Part, button, card, fills, heading, legend
from sebapp.ui.state.background import Worker
from sebapp.ui.state.store import Store

_LINES = "#12806a"  # a green that the density lacks, and that reads on light and dark
_LABEL = ("x", "y", "label")


class _DiagramFrame(NamedTuple):
    scene: Any
    held: tuple[Span, Span]
    """The axes that the next frame of this scene keeps."""
    density: dict[str, Any]
    lines: list[DiagramLine]
    clicked: list[tuple[float, float]]


def _clicked(run: Run, diagram: Diagram, at: Position | None) -> list[tuple[float, float]]:
    if not (pixel := at and run.grid.pixel_at(*at)):
        return []
    x, y = (run.values(layer.name, pixel).item() for layer in (diagram.x, diagram.y))
    return [(x, y)] if math.isfinite(x + y) else []


def _widened_to(span: Span, value: float) -> Span:
    room = 0.04 * (span[1] - span[0])
    return min(span[0], value - room), max(span[1], value + room)


def _frame(
    run: Run, diagram: Diagram, at: Position | None, last: _DiagramFrame | None
) -> _DiagramFrame:
    x, y = run.points(diagram)
    held = last.held if last and last.scene is run.scene else None
    if held is None or is_mostly_outside(x, held[0]) or is_mostly_outside(y, held[1]):
        held = fit_span(x, 0.08, 0.02), fit_span(y, 0.2, 2)
    spans, clicked, lines = held, _clicked(run, diagram, at), []
    for point in clicked:
        spans = _widened_to(held[0], point[0]), _widened_to(held[1], point[1])
    with suppress(SebappError):  # the map reports a refusal
        pixel = run.grid.pixel_at(*at) if at and clicked and diagram.is_local else None
        lines = run.get(diagram.lines, pixel or run.overview)
    low, high = spans[1]
    room = 0.07 * (high - low)  # for a label at a line's end
    lines = [part for line in lines if (part := line.within(low, high - room)).x.size]
    return _DiagramFrame(run.scene, held, count_points(x, y, *spans), lines, clicked)


class DiagramPlot(Part):
    def __init__(self, store: Store, diagram: Diagram) -> None:
        super().__init__()
        self._store, self._diagram = store, diagram
        self._last: _DiagramFrame | None = None
        y_label = f"{diagram.y.info.symbol} ({diagram.y.info.unit})"  # a low plot has no more room
        self._density = DensityPlot(diagram.name, diagram.x.info.title, y_label)
        plot = self._density.plot
        casing = bk.MultiLine(xs="x", ys="y", line_color="white", line_alpha=0.8, line_width=4)
        self._lines = add_marks(plot, casing, {"x": [], "y": []}, "lines").data_source
        plot.add_glyph(self._lines, bk.MultiLine(xs="x", ys="y", line_color=_LINES, line_width=2))
        words = bk.Text(
            x="x", y="y", text="label", anchor="center", padding=(3, 1), border_radius=3,
            text_font_size="11px", text_color="white", background_fill_color=_LINES,
        )  # fmt: skip
        self._labels = add_marks(plot, words, columns_of(_LABEL, []), "labels").data_source
        self._pixel = add_pixel_mark(plot)
        plot.renderers[-1].name = "pixel"
        refit = button("Refit", self._refit, description="Refit the axes to the pixels")
        title = pn.Row(heading(diagram.title, align="center"), refit, sizing_mode="stretch_width")
        self._layout = card(title, figure_pane(store, plot), grow=8)
        self._worker: Worker[_DiagramFrame] = Worker(store, self._show, lambda _: self._blank())
        store.follow("Explore", self._refresh, "pixel")

    def _refresh(self) -> None:
        run, at, last = self._store.run, self._store.pixel, self._last
        if run.model.diagram is self._diagram:
            self._worker.request(lambda: _frame(run, self._diagram, at, last))

    def _refit(self) -> None:
        self._last = None
        self._refresh()

    def _blank(self) -> None:
        self._density.clear()
        self._draw_marks([], [])

    def _show(self, frame: _DiagramFrame) -> None:
        self._last = frame
        self._density.draw(frame.density)
        self._draw_marks(frame.lines, frame.clicked)

    def _draw_marks(self, lines: list[DiagramLine], clicked: list[tuple[float, float]]) -> None:
        paths = [(line.x.astype(np.float32), line.y.astype(np.float32)) for line in lines]
        self._lines.data = columns_of("xy", paths)
        labels = [(*line.label_place, line.label) for line in lines]
        replace_data(self._labels, columns_of(_LABEL, labels))
        replace_data(self._pixel, cased(columns_of("xy", clicked)))


class _Counts(NamedTuple):
    by_class: dict[int, Array]
    has_overflow: bool
    """Whether the outer bars hold more than the odd pixel from beyond the axis."""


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
        worker: Worker[_Counts] = Worker(store, self._show, lambda _: self._blank())

        def refresh() -> None:
            run = store.run
            if run.model.histogram is histogram:
                worker.request(lambda: self._count(run))

        store.follow("Explore", refresh)

    def _blank(self) -> None:
        self._legend.text = self._chart.text = ""

    def _count(self, run: Run) -> _Counts:
        edges, codes = self._histogram.edges, run.values(self._by)
        values = run.values(self._histogram.layer.name)
        beyond = np.count_nonzero((values < edges[0]) | (values > edges[-1]))
        values = np.clip(values, edges[0], edges[-1])
        counts = {code: np.histogram(values[codes == code], edges)[0] for code in self._classes}
        return _Counts(counts, bool(beyond > 0.01 * sum(map(np.sum, counts.values()))))

    def _show(self, found: _Counts) -> None:
        counts = found.by_class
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
        x_label = (
            f"{info.title}; the end bars hold all beyond" if found.has_overflow else info.title
        )
        self._chart.text = sketch.sketch(
            f"Histogram of {info.title}", marks, (edges[0], edges[-1]), (0, self._height),
            x_label=x_label, y_label="Pixels",
            x_ticks=range(math.ceil(edges[0]), int(edges[-1]) + 1) if info.logarithmic else (),
            x_text=lambda x: f"{value(x):,.10g}",
        )  # fmt: skip
        self._legend.text = legend(entries)
