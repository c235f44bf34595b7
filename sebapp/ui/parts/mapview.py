"""A map with square pixels that evaluates only what is on screen."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
import panel as pn
from bokeh import events
from bokeh import models as bk
from bokeh.core.property.descriptors import UnsetValueError

from sebapp.engine.window import Grid, Window
from sebapp.errors import SebappError
from sebapp.palettes import COLD, HOT, palette
from sebapp.physics.constants import Array
from sebapp.scene import Bounds
from sebapp.ui.parts import shading, widgets
from sebapp.ui.parts.charts import figure_pane, live_figure
from sebapp.ui.parts.pictures import Picture, fit_limits
from sebapp.ui.state.background import Worker
from sebapp.ui.state.store import Store

OVERLAY = {"none": 0, "cold": 1, "hot": 2, "dimmed": 3}
_OVERLAY_COLOURS = ["#00000000", COLD, HOT, "#80868ce0"]
_NO_IMAGE: dict[str, Any] = {"image": [], "x": [], "y": [], "dw": [], "dh": []}

# Bokeh keeps an aspect only for automatic ranges or a fixed size, so the ranges are fitted here.
# `plot.tags` holds the scene's bounds; a map that was zoomed keeps its centre and scale.
_KEEP_SQUARE = """
let width, height
try { width = plot.inner_width; height = plot.inner_height } catch { return }
if (!width || !height || plot.tags.length != 4) return
const [west, south, east, north] = plot.tags, x = plot.x_range, y = plot.y_range
const whole = Math.max((east - west) / width, (north - south) / height)
const around = (middle, pixels, scale) => [middle - pixels * scale / 2, middle + pixels * scale / 2]
const [x0, x1] = around((west + east) / 2, width, whole)
const [y0, y1] = around((south + north) / 2, height, whole)
const zoomed = x.scene == String(plot.tags) && (x.start != x.reset_start || y.end != y.reset_end)
const scale = (y.end - y.start) / height
const [left, right] = zoomed ? around((x.start + x.end) / 2, width, scale) : [x0, x1]
x.scene = String(plot.tags)
x.setv({start: left, end: right, reset_start: x0, reset_end: x1})
y.setv({start: zoomed ? y.start : y0, end: zoomed ? y.end : y1, reset_start: y0, reset_end: y1})
"""
_HOVER_TEXT = """
const [digits, unit, classes] = note.tags
if (!isFinite(value)) return "masked"
return classes.length ? classes[value] : `${value.toFixed(digits)} ${unit}`
"""


@dataclass(frozen=True)
class _Frame:
    picture: Picture
    bounds: Bounds
    image: Array
    overlay: Array | None
    limits: tuple[float, float]
    legend: str


def _class_image(values: Array, classes: Any) -> tuple[Array, str]:
    """Codes as positions in the palette, and a legend of the classes in view."""
    image, present = np.full(values.shape, np.nan, dtype=np.float32), []
    for position, (code, entry) in enumerate(classes.items()):
        if (here := values == code).any():
            image[here] = position
            present.append(entry)
    return image, widgets.legend(present)


class MapView(pn.viewable.Viewer):
    """Give it a `Picture` with `display`. Add glyphs and tools to `plot`.

    `name` is the Bokeh figure's. A map `linked` to another pans and zooms with it. When painting
    is refused, the last picture stays, faded, and `on_error` gets the reason (None on success).
    """

    plot: bk.Plot

    def __init__(
        self,
        store: Store,
        name: str,
        linked: MapView | None = None,
        on_error: Callable[[SebappError | None], None] = lambda error: None,
    ) -> None:
        super().__init__()
        self._on_error = on_error
        self._worker: Worker[_Frame] = Worker(store, self._draw, self._fade)
        self._picture: Picture | None = None
        self._drawn: Grid | None = None
        self._viewport: Bounds | None = None
        self._limits: dict[Hashable, tuple[float, float]] = {}
        self._legend = widgets.Html()
        self._build(name, linked)
        self._layout = pn.Column(
            figure_pane(store, self.plot), self._legend, sizing_mode="stretch_both",
            styles=widgets.SHRINKS,
        )  # fmt: skip

    def _build(self, name: str, linked: MapView | None) -> None:
        self.pan, zoom = bk.PanTool(), bk.WheelZoomTool(zoom_on_axis=False)
        plot = self.plot = live_figure(
            name,
            is_map=True,
            x_range=linked.plot.x_range if linked else bk.Range1d(),
            y_range=linked.plot.y_range if linked else bk.Range1d(),
            x_axis_type=None,
            y_axis_type=None,
            tools=[self.pan, zoom, bk.ResetTool(description="Show the whole scene")],
            toolbar_location="left",
            active_drag=self.pan,
            active_scroll=zoom,
            lod_timeout=60,  # ms from the last turn of the wheel until the view is reported
        )
        plot.toolbar.stylesheets = [".bk-divider { opacity: 0.3; }"]  # glaring on a dark page
        place: dict[str, Any] = {key: key for key in _NO_IMAGE}
        self._mappers = (
            bk.LinearColorMapper(nan_color="#00000000"),
            bk.LogColorMapper(nan_color="#00000000"),
        )
        for mapper in self._mappers:
            mapper.update(palette=palette("viridis"), low=1, high=10)
        marks = bk.LinearColorMapper(palette=_OVERLAY_COLOURS, low=-0.5, high=3.5)

        def source() -> bk.ColumnDataSource:
            return bk.ColumnDataSource(dict(_NO_IMAGE))

        self._colour = plot.image_rgba(source=source(), name="colour", **place)
        self._values = plot.image(
            source=source(), name="values", color_mapper=self._mappers[0], **place
        )
        self._overlay = plot.image(source=source(), name="overlay", color_mapper=marks, **place)
        self._bars = [
            bk.ColorBar(
                color_mapper=mapper, height=9, padding=2, margin=6, visible=False,
                formatter=bk.BasicTickFormatter(use_scientific=False), title_text_font_size="12px",
                title_text_font_style="normal", major_tick_line_color=None, background_fill_alpha=0,
            )
            for mapper in self._mappers
        ]  # fmt: skip
        for bar in self._bars:
            plot.add_layout(bar, "below")
        self._scale = bk.ScaleBar(
            range=plot.x_range, unit="m", location="bottom_left", bar_length=0.15, margin=8,
            padding=4, label_text_font_size="11px", border_line_color=None,
            background_fill_alpha=0.85, visible=False,
        )  # fmt: skip
        plot.add_layout(self._scale)
        text = bk.CustomJSHover(args={"note": self._values}, code=_HOVER_TEXT)
        plot.add_tools(
            bk.HoverTool(
                renderers=[self._values], tooltips="@image{custom}", formatters={"@image": text},
                visible=False,
            )
        )  # fmt: skip
        square = bk.CustomJS(args={"plot": plot}, code=_KEEP_SQUARE)
        for change in ("inner_width", "inner_height", "tags"):
            plot.js_on_change(change, square)
        plot.on_event(events.RangesUpdate, self._moved)

    def display(self, picture: Picture) -> None:
        if self._picture and picture.grid is not self._picture.grid:
            self._viewport, self._limits = None, {}
        self._picture = picture
        self._repaint()

    def refit(self) -> None:
        """Fit the colours to what is now in view."""
        if self._picture:
            self._limits.pop(self._picture.key, None)
            self._repaint()

    def _moved(self, event: Any) -> None:
        self._viewport = event.x0, event.y0, event.x1, event.y1
        self._repaint()

    def _window(self, grid: Grid) -> tuple[Window, float]:
        """The pixels to paint, and how many screen pixels each gets."""
        west, south, east, north = self._viewport or grid.bounds
        margin = 0.1 * (north - south)  # so that a small pan shows no blank edge
        padded = west - margin, south - margin, east + margin, north + margin
        window = (grid.window(padded) or grid.whole).thinned()
        try:
            width, height = self.plot.inner_width, self.plot.inner_height
        except UnsetValueError:  # the browser has not laid the map out yet
            return window, 1
        density = (pn.state.browser_info and pn.state.browser_info.device_pixel_ratio) or 1
        per_metre = min(width / (east - west), height / (north - south)) * density
        return window, per_metre * grid.pixel_width * window.columns.step or 1

    def _repaint(self) -> None:
        if (picture := self._picture) is None:
            return
        window, zoom = self._window(picture.grid)
        fitted = self._limits

        def paint() -> _Frame:
            image, info, legend = picture.paint(window), picture.info, ""
            limits = picture.limits or fitted.get(picture.key) or (0.0, 1.0)
            if info.classes:
                image, legend = _class_image(image, info.classes)
                limits = -0.5, len(info.classes) - 0.5
            elif image.dtype != np.uint32:
                if not picture.limits and picture.key not in fitted:
                    limits = fitted[picture.key] = fit_limits(image, info)
                image = shading.to_screen(image.astype(np.float32, copy=False), zoom)
            bounds = picture.grid.bounds_of(window)
            return _Frame(picture, bounds, image, picture.overlay(window), limits, legend)

        self._worker.request(paint)

    def _draw(self, frame: _Frame) -> None:
        info, is_colour = frame.picture.info, frame.image.dtype == np.uint32
        if frame.picture.grid is not self._drawn:
            self._drawn = frame.picture.grid
            self.plot.tags, self._scale.visible = list(self._drawn.bounds), True
        west, south, east, north = frame.bounds
        place = {"x": [west], "y": [south], "dw": [east - west], "dh": [north - south]}
        images = (
            frame.image if is_colour else None,
            None if is_colour else frame.image,
            frame.overlay,
        )
        for renderer, image in zip(
            (self._colour, self._values, self._overlay), images, strict=True
        ):
            # Rows go bottom-up: with origin="top_left" Bokeh's hover reads the mirrored pixel.
            if image is not None:
                renderer.data_source.data = {"image": [np.ascontiguousarray(image[::-1])], **place}
            elif len(renderer.data_source.data["image"]):
                renderer.data_source.data = dict(_NO_IMAGE)
        labels, colours = zip(*info.classes.values(), strict=True) if info.classes else ((), ())
        mapper = self._mappers[info.logarithmic]
        low, high = frame.limits
        mapper.update(palette=colours or palette(info.colours), low=low, high=high)
        self._values.glyph.color_mapper = mapper
        self._values.tags = [info.digits, info.unit, list(labels)]
        for bar in self._bars:
            visible = bar.color_mapper is mapper and not is_colour and not labels
            bar.update(visible=visible, title=info.title)
        self._legend.text = frame.legend
        self._set_alpha(1)
        self._on_error(None)
        shading.warm_up()

    def _set_alpha(self, alpha: float) -> None:
        self._values.glyph.global_alpha = self._colour.glyph.global_alpha = alpha

    def _fade(self, error: SebappError) -> None:
        self._set_alpha(0.35)
        self._on_error(error)

    @property
    def is_current(self) -> bool:
        """Whether what is drawn, fresh or stale, is of the scene that was last asked for."""
        return self._picture is not None and self._picture.grid is self._drawn

    def __panel__(self) -> pn.viewable.Viewable:
        return self._layout
