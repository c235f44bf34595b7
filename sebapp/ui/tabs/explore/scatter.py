"""Ts against albedo, with S-SEBI's edges and SEBAL's anchors."""

from __future__ import annotations

from contextlib import suppress
from typing import Any, NamedTuple

import panel as pn
from bokeh import events
from bokeh import models as bk

from sebapp.engine.graph import Pixels, Quantity
from sebapp.errors import SebappError
from sebapp.models import ssebi
from sebapp.models.layers import land, optical
from sebapp.models.run import Run
from sebapp.models.spec.calibrations import Anchor
from sebapp.palettes import COLD, HOT
from sebapp.ui.parts import charts
from sebapp.ui.parts.charts import INK, add_marks, columns_of, figure_pane, replace_data
from sebapp.ui.parts.density_plot import (
    DensityPlot,
    count_points,
    edge_lines,
    fit_span,
    is_mostly_outside,
)
from sebapp.ui.parts.shading import Span
from sebapp.ui.parts.widgets import Part, button, card, heading
from sebapp.ui.state.background import Worker
from sebapp.ui.state.event_loop import on_the_loop
from sebapp.ui.state.store import Store


class _Density(NamedTuple):
    spans: tuple[Span, Span]
    data: dict[str, Any]


class _ScatterFrame(NamedTuple):
    run: Run
    density: _Density
    edges: list[ssebi.Edge]
    anchors: list[Anchor]


def _density(held: tuple[Span, Span] | None) -> Quantity[_Density]:
    """The density, on the axes that are `held` unless it has left them."""

    def count(p: Pixels) -> _Density:
        pixels, spans = land.land(p), held
        x, y = optical.albedo(p).ravel()[pixels.places], pixels.ts
        if spans is None or is_mostly_outside(x, spans[0]) or is_mostly_outside(y, spans[1]):
            spans = fit_span(x, 0.25, 0.02), fit_span(y, 0.2, 2)
        return _Density(spans, count_points(x, y, *spans))

    return Quantity(count, f"density within {held}")


def _frame(run: Run, last: _ScatterFrame | None) -> _ScatterFrame:
    edges, anchors = [], []
    with suppress(SebappError):  # the map reports a refusal
        edges = list(run.get(ssebi.drawn_edges))
    with suppress(SebappError):
        anchors = [run.get(anchor) for anchor in (run.model.anchors or {}).values()]
    held = last.density.spans if last and last.run.scene is run.scene else None
    return _ScatterFrame(run, run.get(_density(held)), edges, anchors)


class Scatter(Part):
    def __init__(self, store: Store) -> None:
        super().__init__()
        self._store = store
        self._last: _ScatterFrame | None = None
        self._edge_ends: list[tuple[float, float]] = []
        self._worker: Worker[_ScatterFrame] = Worker(store, self._show, lambda _: self._blank())
        brush = bk.BoxSelectTool(renderers=[], description="Light these pixels on the map")
        self._density = DensityPlot(
            "scatter", "Albedo α", "Surface temperature Ts (K)", tools=[brush], active_drag=brush
        )
        plot = self._density.plot
        self._brush = bk.BoxAnnotation(
            fill_color=INK, fill_alpha=0.15, line_color=INK, line_alpha=1, visible=False
        )
        plot.add_layout(self._brush)
        edges = self._density.add_edges("edges")
        self._lines, self._edge_glyph = edges.data_source, edges.glyph

        def dots(name: str, **shape: Any) -> bk.GlyphRenderer:
            look = bk.Scatter(
                x="x", y="y", fill_color="colour", line_color="white", line_width=2, **shape
            )
            return add_marks(plot, look, {"x": [], "y": [], "colour": []}, name)

        self._anchors = dots("anchors", size=13).data_source
        handles = dots("handles", size=12, marker="square")
        self._handles = handles.data_source
        self._handles.on_change("data", on_the_loop(self._dragged))
        charts.make_draggable(plot, handles, [brush], "Drag an edge's end")
        plot.on_event(events.SelectionGeometry, on_the_loop(self._brushed))
        plot.on_event(events.Tap, on_the_loop(lambda _: self._clear_brush()))
        self._automatic = button(
            "Auto edges",
            lambda: store.apply(dry_edge=None, wet_edge=None),
            variant="outlined",
            visible=False,
        )
        self._unbrush = button("Clear brush", self._clear_brush, visible=False)
        title = heading("Ts against albedo, with S-SEBI's edges", align="center")
        refit = button(
            "Refit",
            lambda: store.param.trigger("refit_axes"),
            description="Refit the axes to the pixels",
        )
        tools = pn.Row(title, self._unbrush, self._automatic, refit, sizing_mode="stretch_width")
        self._layout = card(tools, figure_pane(store, plot), grow=8)
        store.follow("Explore", self._refresh)
        store.param.watch(lambda _: self._refit(), "refit_axes")
        store.follow("Explore", self._draw_brush, "brush")

    def _refresh(self) -> None:
        run, last = self._store.run, self._last
        if not run.model.diagram:
            self._worker.request(lambda: _frame(run, last))

    def _refit(self) -> None:
        self._last = None
        self._refresh()

    def _blank(self) -> None:
        if self._last and self._last.run.scene is not self._store.run.scene:
            self._density.clear()
            for source in (self._lines, self._anchors):
                source.data = {key: [] for key in source.data}

    def _show(self, frame: _ScatterFrame) -> None:
        self._last, settings = frame, frame.run.settings
        self._density.draw(frame.density.data)
        in_use = bool(frame.run.model.edges)
        self._edge_glyph.update(
            line_width=2.5 if in_use else 1.5, line_dash="solid" if in_use else "dashed"
        )
        self._edge_ends = [end for edge in frame.edges for end in (edge[:2], edge[2:]) if in_use]
        replace_data(self._lines, edge_lines(frame.edges, frame.density.spans[0]))
        for source, points, colours in (
            (self._handles, self._edge_ends, [HOT, HOT, COLD, COLD]),
            (self._anchors, [(anchor.albedo, anchor.ts) for anchor in frame.anchors], [COLD, HOT]),
        ):
            replace_data(source, columns_of("xy", points) | {"colour": colours[: len(points)]})
        self._automatic.visible = bool(settings.dry_edge or settings.wet_edge)

    def _dragged(self, attr: str, old: Any, new: Any) -> None:
        shown = list(zip(new["x"], new["y"], strict=True))
        if shown == self._edge_ends:
            return
        if len(shown) == len(self._edge_ends):  # Backspace deletes a point, which then comes back
            self._store.apply(
                **{
                    f"{side}_edge": [round(float(n), 4) for n in (*shown[i], *shown[i + 1])]
                    for side, i in (("dry", 0), ("wet", 2))
                    if shown[i : i + 2] != self._edge_ends[i : i + 2]
                }
            )
        self._refresh()

    def _brushed(self, event: Any) -> None:
        box = event.geometry
        if event.final and box["type"] == "rect":
            (left, right), (low, high) = (
                sorted([box["x0"], box["x1"]]),
                sorted([box["y0"], box["y1"]]),
            )
            self._store.brush = left, low, right, high

    def _clear_brush(self) -> None:
        self._store.brush = None

    def _draw_brush(self) -> None:
        brush = self._store.brush
        self._brush.visible = self._unbrush.visible = bool(brush)
        if brush:
            self._brush.update(left=brush[0], bottom=brush[1], right=brush[2], top=brush[3])
