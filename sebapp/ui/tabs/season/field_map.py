"""The fields in the colour of a figure, on a grey picture of the land."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd
import shapely
from bokeh import models as bk

from sebapp.engine.layers import LayerInfo
from sebapp.engine.window import Window
from sebapp.models.run import Run
from sebapp.palettes import HOT, palette
from sebapp.physics.constants import Array
from sebapp.scene import Bounds
from sebapp.ui.parts.charts import INK, add_marks, columns_of, on_click, replace_data
from sebapp.ui.parts.figure_menu import FigureMenu
from sebapp.ui.parts.mapview import MapView
from sebapp.ui.parts.pictures import TRUE_COLOUR, Picture, layer_picture
from sebapp.ui.parts.studies.cards import PRESENT
from sebapp.ui.state.store import Store

_COLUMNS = "xs", "ys", "value", "tip", "edge", "width"
_MARGIN = 0.05  # of the fields' extent, and at least so many metres:
_LEAST_MARGIN = 400


def round_fields(shapes: Mapping[str, Any], run: Run) -> Bounds:
    """The ground that a map of the fields opens on."""
    scene = shapely.box(*run.grid.bounds)
    box = shapely.box(*shapely.total_bounds(list(shapes.values()))).intersection(scene)
    wider = box.buffer(max(_MARGIN * box.length / 4, _LEAST_MARGIN)).intersection(scene)
    return run.grid.bounds if wider.is_empty else wider.bounds


def field_at(shapes: Mapping[str, Any], x: float, y: float) -> str | None:
    under = (name for name, shape in shapes.items() if shapely.contains_xy(shape, x, y))
    return min(under, key=lambda name: shapes[name].area, default=None)


def _in_grey(run: Run) -> Picture:
    colours = layer_picture(run, TRUE_COLOUR)

    def paint(window: Window) -> Array:
        rgba = colours.paint(window)[..., None].view(np.uint8)
        rgba[..., :3] = 120 + 0.5 * rgba[..., 1:2]
        return rgba.view(np.uint32)[..., 0]

    return Picture(run.grid, paint, colours.info, "grey")


def _coordinates(shape: Any) -> list[list[Any]]:
    """The x and the y of each ring of each part."""
    parts = [p for p in shapely.get_parts(shapely.get_parts(shape.simplify(2))) if p.area]
    rings = [[shapely.get_coordinates(r).round(1) for r in shapely.get_rings(p)] for p in parts]
    return [[[ring[:, axis].tolist() for ring in part] for part in rings] for axis in (0, 1)]


class FieldMap:
    def __init__(self, store: Store, name: str, clicked: Callable[[float, float], None]) -> None:
        self.view = MapView(store, name)
        self.figure = FigureMenu(store, name)
        plot = self.figure.plot = self.view.plot
        plot.toolbar.autohide = plot.toolbar_inner = True
        self._colours = bk.LinearColorMapper(palette=palette("water"), nan_color="#00000000")
        fill = {"field": "value", "transform": self._colours}
        glyph = bk.MultiPolygons(
            xs="xs", ys="ys", fill_color=fill, line_color="edge", line_width="width"
        )
        self._fields = add_marks(plot, glyph, columns_of(_COLUMNS, []), "fields")
        ring = bk.MultiPolygons(xs="xs", ys="ys", fill_color=None, line_color=PRESENT, line_width=4)
        self._marked = add_marks(plot, ring, columns_of(_COLUMNS[:2], []), "marked")
        self._bar = bk.ColorBar(
            color_mapper=self._colours, height=9, padding=2, margin=6, background_fill_alpha=0,
            title_text_font_size="12px", title_text_font_style="normal", title_text_color=INK,
            major_label_text_color=INK, major_tick_line_color=None,
        )  # fmt: skip
        plot.add_layout(self._bar, "below")
        for tool in plot.select(bk.HoverTool):
            tool.update(renderers=[self._fields], tooltips="@tip", formatters={})
        on_click(plot, clicked)

    def display(
        self, run: Run, shapes: Mapping[str, Any], table: pd.DataFrame, info: LayerInfo, top: float
    ) -> None:
        """`table` has each field's `value`, `tip` and whether it is `stressed`."""
        self.view.home = round_fields(shapes, run)
        self.view.display(_in_grey(run))
        self._colours.update(palette=palette(info.colours), low=0, high=top)
        self._bar.title = info.title
        rows = [
            (
                *_coordinates(shapes[name]),
                value,
                tip,
                *((HOT, 2.5) if stressed else ("#1d242b", 0.6)),
            )
            for name, value, tip, stressed in table[["value", "tip", "stressed"]][::-1].itertuples()
        ]
        data = columns_of(_COLUMNS, rows)
        self._fields.data_source.data = data | {"value": np.array(data["value"], dtype=float)}

    def mark(self, shape: Any) -> None:
        replace_data(self._marked.data_source, columns_of(_COLUMNS[:2], [_coordinates(shape)]))
