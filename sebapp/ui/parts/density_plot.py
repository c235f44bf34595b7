"""Density plots. Their axes stay put until they are refitted."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from bokeh import models as bk
from bokeh import palettes

from sebapp.models.spec.calibrations import Edge
from sebapp.palettes import COLD, HOT
from sebapp.physics.constants import Array
from sebapp.ui.parts import shading
from sebapp.ui.parts.charts import add_image, add_marks, live_figure
from sebapp.ui.parts.shading import Span

_CELLS = (110, 150)
# Mid tones only, so that both ends stand out from a light page and from a dark one.
_DENSITY = palettes.interp_palette(("#b9c4cf", "#7d8fb3", "#5e4fa2", "#b0368c", "#f7b83b"), 128)


def fit_span(values: Array, margin: float, least: float) -> Span:
    """Axis limits that hold nearly all of `values`, with room for them to move."""
    known = values[np.isfinite(values)]
    low, high = np.percentile(known, [0.1, 99.9]) if known.size else (0, 1)
    room = max(margin * (high - low), least)
    return float(low - room), float(high + room)


def is_mostly_outside(values: Array, span: Span) -> bool:
    """Whether over half of `values` have left an axis, which should then be refitted."""
    inside = np.count_nonzero((values >= span[0]) & (values <= span[1]))
    return bool(inside < 0.5 * np.count_nonzero(np.isfinite(values)))


def count_points(x: Array, y: Array, x_span: Span, y_span: Span) -> dict[str, Any]:
    """The data of a `DensityPlot`. Few points get larger cells."""
    coarser = 1 if x.size > 100_000 else 1.5 if x.size > 10_000 else 3
    shape = round(_CELLS[0] / coarser), round(_CELLS[1] / coarser)
    counts = shading.density(x.ravel(), y.ravel(), shape, x_span, y_span)
    (left, right), (bottom, top) = x_span, y_span
    return {
        "image": [counts],
        "x": [left],
        "y": [bottom],
        "dw": [right - left],
        "dh": [top - bottom],
    }


def edge_lines(edges: Sequence[Edge], span: Span) -> dict[str, Any]:
    """The data of `DensityPlot.add_edges`: the dry and the wet edge, level beyond their ends."""
    return {
        "xs": [
            [min(span[0], e.albedo_from), e.albedo_from, e.albedo_to, max(span[1], e.albedo_to)]
            for e in edges
        ],
        "ys": [[e.ts_from, e.ts_from, e.ts_to, e.ts_to] for e in edges],
        "colour": [HOT, COLD][: len(edges)],
    }


class DensityPlot:
    """Pixels per cell, on a logarithmic colour scale."""

    def __init__(self, name: str, x_label: str, y_label: str, **options: Any) -> None:
        self.plot = live_figure(
            name, x_range=bk.Range1d(), y_range=bk.Range1d(), x_axis_label=x_label,
            y_axis_label=y_label, min_border_right=12, **options,
        )  # fmt: skip
        colours = bk.LogColorMapper(palette=_DENSITY, low=1, nan_color="#00000000")
        self._source = add_image(self.plot, bk.Image(color_mapper=colours), "density").data_source
        self.data: dict[str, Any] | None = None

    def add_edges(self, name: str, **style: Any) -> bk.GlyphRenderer:
        lines = bk.MultiLine(xs="xs", ys="ys", line_color="colour", **style)
        return add_marks(self.plot, lines, edge_lines((), (0, 1)), name)

    def draw(self, data: dict[str, Any]) -> None:
        if data is self.data:
            return
        self.data = data
        self._source.data = dict(data)
        for axis, start, size in ((self.plot.x_range, "x", "dw"), (self.plot.y_range, "y", "dh")):
            axis.update(start=data[start][0], end=data[start][0] + data[size][0])

    def clear(self) -> None:
        self.data = None
        self._source.data = {key: [] for key in self._source.data}
