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
from sebapp.palettes import COLD, HOT, off_scale_colours, palette
from sebapp.physics.constants import Array
from sebapp.scene import Bounds
from sebapp.ui.parts import shading, widgets
from sebapp.ui.parts.charts import INK, add_image, figure_pane, live_figure
from sebapp.ui.parts.encoding import Encoded, encode, encode_classes
from sebapp.ui.parts.overflow import Overflow, find_overflow, overflow_key
from sebapp.ui.parts.pictures import Picture, fit_limits
from sebapp.ui.parts.widgets import Part
from sebapp.ui.state.background import Worker
from sebapp.ui.state.event_loop import on_the_loop
from sebapp.ui.state.store import Store

OVERLAY = {"none": 0, "cold": 1, "hot": 2, "dimmed": 3}
_CLEAR, _RIM = "#00000000", 3
# Candidates are tinted, so that their values show, and each has a rim `_RIM` codes further on.
_OVERLAY_COLOURS = [_CLEAR, f"{COLD}30", f"{HOT}30", "#80868ce0", COLD, HOT]
_HATCH = f"repeating-linear-gradient(135deg,{INK} 0 1px,transparent 0 3px)"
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
requestAnimationFrame(() => document.getElementById("poster")?.remove())
"""
_HOVER_TEXT = """
const [digits, unit, classes, offset, step, masked] = renderer.tags
if (!isFinite(value) || value === masked) return "masked"
const shown = Number((offset + step * value).toFixed(digits))
return classes.length ? classes[shown] : `${shown.toFixed(digits)} ${unit}`
"""


@dataclass(frozen=True)
class _MapFrame:
    picture: Picture
    bounds: Bounds
    image: Array | Encoded  # an array is true colour
    overlay: Array | None
    limits: tuple[float, float]
    legend: str
    values: Array
    overflow: Overflow


def _with_rims(codes: Array) -> Array:
    """Overlay codes, with `_RIM` added along the edge of each patch of candidates."""
    inner = np.zeros(codes.shape, dtype=bool)
    middle = codes[1:-1, 1:-1]
    inner[1:-1, 1:-1] = (middle == codes[2:, 1:-1]) & (middle == codes[:-2, 1:-1])
    inner[1:-1, 1:-1] &= (middle == codes[1:-1, 2:]) & (middle == codes[1:-1, :-2])
    return codes + np.uint8(_RIM) * (~inner & (codes != 0) & (codes != OVERLAY["dimmed"]))


def _recolour(mapper: Any, colours: tuple[str, ...], span: tuple[float, float]) -> None:
    if tuple(mapper.palette) != colours:  # Bokeh would check each colour again
        mapper.palette = colours
    mapper.update(low=span[0], high=span[1])


def _keys(values: Array, overflow: str) -> str:
    swatch = f'<i class="swatch" style="background:{_HATCH}"></i>'
    masked = f'<div class="key">{swatch}Masked</div>' if np.isnan(values).any() else ""
    return f'<div class="keys">{overflow}{masked}</div>'


class MapView(Part):
    """A map of the `Picture` given to `display`. Add glyphs and tools to `plot`.

    `name` is the Bokeh figure's. A map `linked` to another pans and zooms with it. When painting
    is refused, the last picture stays, faded, and `on_error` gets the reason (None on success).
    A `plain` map lacks the renderers for true colour and for an overlay, and opens sooner.
    """

    plot: bk.Plot

    def __init__(
        self,
        store: Store,
        name: str,
        linked: MapView | None = None,
        on_error: Callable[[SebappError | None], None] = lambda error: None,
        plain: bool = False,
    ) -> None:
        super().__init__()
        self._on_error = on_error
        self._worker: Worker[_MapFrame] = Worker(store, self._draw, self._fade, urgent=True)
        self._picture: Picture | None = None
        self._drawn: Grid | None = None
        self._viewport: Bounds | None = None
        self.home: Bounds | None = None
        """What the map opens on, if not the whole scene."""
        self._limits: dict[Hashable, tuple[float, float]] = {}
        self._legend = widgets.Html(styles={"position": "relative"})
        self._legend.param.watch(lambda _: self.refit(), "clicks")
        self._frame: _MapFrame | None = None
        self._linked: list[MapView] = linked._linked if linked else []
        self._linked.append(self)
        self._build(name, linked, plain)
        self._layout = widgets.column(figure_pane(store, self.plot, "var(--map, 0)"), self._legend)

    def _build(self, name: str, linked: MapView | None, plain: bool) -> None:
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
        self._hatch = bk.BoxAnnotation(
            level="image", fill_alpha=0, line_alpha=0, hatch_pattern="/", hatch_color=INK,
            hatch_alpha=0.8, hatch_scale=6, hatch_weight=0.7, visible=False, name="masked",
            left=0, right=0, bottom=0, top=0,
        )  # fmt: skip
        plot.add_layout(self._hatch)
        self._colours = bk.LinearColorMapper(palette=[_CLEAR], low_color=_CLEAR, low=0, high=1)
        self._values = add_image(plot, bk.Image(color_mapper=self._colours), "values")
        self._images = {"values": self._values}
        if not plain:
            marks = bk.LinearColorMapper(palette=_OVERLAY_COLOURS, low=-0.5, high=5.5)
            self._images["colour"] = add_image(plot, bk.ImageRGBA(), "colour")
            self._images["overlay"] = add_image(plot, bk.Image(color_mapper=marks), "overlay")
        self._bars: dict[bool, bk.ColorBar] = {}
        self._bar(logarithmic=False).visible = False
        self._scale = bk.ScaleBar(
            range=plot.x_range, unit="m", location="bottom_left", bar_length=0.15, margin=4,
            padding=4, label_text_font_size="11px", border_line_color=None,
            background_fill_alpha=0.85, visible=False,
        )  # fmt: skip
        plot.add_layout(self._scale)
        text = bk.CustomJSHover(args={"renderer": self._values}, code=_HOVER_TEXT)
        plot.add_tools(
            bk.HoverTool(
                renderers=[self._values], tooltips="@image{custom}", formatters={"@image": text},
                visible=False,
            )
        )  # fmt: skip
        square = bk.CustomJS(args={"plot": plot}, code=_KEEP_SQUARE)
        for change in ("inner_width", "inner_height", "tags"):
            plot.js_on_change(change, square)
        plot.on_event(events.RangesUpdate, on_the_loop(self._moved))

    def _bar(self, logarithmic: bool) -> bk.ColorBar:
        if logarithmic not in self._bars:
            kind = bk.LogColorMapper if logarithmic else bk.LinearColorMapper
            bar = self._bars[logarithmic] = bk.ColorBar(
                color_mapper=kind(palette=[_CLEAR], nan_color=_CLEAR, low=1, high=10), height=9,
                padding=2, margin=6, formatter=bk.BasicTickFormatter(use_scientific=False),
                title_text_font_size="12px", title_text_font_style="normal", title_text_color=INK,
                major_label_text_color=INK, major_tick_line_color=None, background_fill_alpha=0,
            )  # fmt: skip
            self.plot.add_layout(bar, "below")
        return self._bars[logarithmic]

    def display(self, picture: Picture) -> None:
        if self._picture and picture.grid is not self._picture.grid:
            self._viewport, self._limits = None, {}
        self._picture = picture
        self._repaint()

    def refit(self) -> None:
        """Fit the colours to what is now in view, here and in the maps that share the scale."""
        if self._picture is None:
            return
        scale = self._picture.scale
        sharing = {
            view: frame
            for view in self._linked
            if (frame := view._frame) and frame.picture.scale == scale
        }
        fits = [
            fit_limits(frame.values, frame.picture.info)
            for frame in sharing.values()
            if np.isfinite(frame.values).any()
        ]
        if fits:
            for view in sharing:
                view._limits[scale] = min(low for low, _ in fits), max(high for _, high in fits)
                view._repaint()

    def _moved(self, event: Any) -> None:
        self._viewport = event.x0, event.y0, event.x1, event.y1
        self._repaint()

    def _window(self, grid: Grid) -> tuple[Window, float]:
        """The pixels to paint, and how many screen pixels each gets."""
        west, south, east, north = self._viewport or self.home or grid.bounds
        margin = 0.1 * (north - south)  # so that a small pan shows no blank edge
        if self.home and not self._viewport:  # the plot may be far wider than it
            margin = max(north - south, east - west)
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

        def paint() -> _MapFrame:
            values, info, legend = picture.paint(window), picture.info, ""
            held = fitted.get(picture.scale) or picture.limits
            limits, overflow, painted = held or (0.0, 1.0), Overflow(), values
            image: Array | Encoded = values
            if info.classes:
                image = encode_classes(values, info.classes)
                present = (entry for code, entry in info.classes.items() if (values == code).any())
                masked = [("Masked", _HATCH)] if np.isnan(values).any() else []
                legend = widgets.legend([*present, *masked])
            elif values.dtype != np.uint32:
                if held is None:
                    limits = fitted[picture.scale] = fit_limits(values, info)
                overflow = find_overflow(values, limits, info)
                values = shading.to_screen(values.astype(np.float32, copy=False), zoom)
                image = encode(values, info, limits, overflow.below > 0, overflow.above > 0)
                legend = _keys(values, overflow_key(overflow, info))
            overlay, bounds = picture.overlay(window), picture.grid.bounds_of(window)
            rimmed = None if overlay is None else _with_rims(overlay)
            return _MapFrame(picture, bounds, image, rimmed, limits, legend, painted, overflow)

        self._worker.request(paint)

    def _send(self, renderer: bk.GlyphRenderer, image: Array | None, bounds: Bounds) -> None:
        west, south, east, north = bounds
        place = {"x": [west], "y": [south], "dw": [east - west], "dh": [north - south]}
        shown = renderer.data_source.data
        if image is None:
            if len(shown["image"]):
                renderer.data_source.data = dict(_NO_IMAGE)
            return
        # Rows go bottom-up: with origin="top_left" Bokeh's hover reads the mirrored pixel.
        image = np.ascontiguousarray(image[::-1])
        if any(shown[k] != v for k, v in place.items()) or not np.array_equal(
            shown["image"][0], image
        ):
            renderer.data_source.data = {"image": [image], **place}

    def _colour_by(self, encoded: Encoded, frame: _MapFrame) -> bk.ColorBar | None:
        """Set the colours and the hover text for a frame. Returns its colour bar, if any."""
        info, is_coded = frame.picture.info, encoded.image.dtype.kind == "u"
        labels = [label for label, _ in (info.classes or {}).values()]
        self._values.tags = [info.digits, info.unit, labels, *encoded[1:3], 0 if is_coded else ""]
        bar = None if labels else self._bar(info.logarithmic)
        if bar:
            _recolour(bar.color_mapper, palette(info.colours), frame.limits)
            bar.title = info.title
            below, above = off_scale_colours(info.colours)  # for an image of floats
            bar.color_mapper.update(
                low_color=below if frame.overflow.below and not is_coded else None,
                high_color=above if frame.overflow.above and not is_coded else None,
            )
        if is_coded:
            _recolour(self._colours, encoded.colours, encoded.span)
        mapper = bar.color_mapper if bar and not is_coded else self._colours
        if self._values.glyph.color_mapper is not mapper:  # setting a model walks the whole page
            self._values.glyph.color_mapper = mapper
        return bar

    def _draw(self, frame: _MapFrame) -> None:
        self._frame = frame
        self._drawn = frame.picture.grid
        if (home := list(self.home or self._drawn.bounds)) != self.plot.tags:
            self.plot.tags, self._scale.visible = home, True
        image, bar = frame.image, None
        if isinstance(image, Encoded):
            bar = self._colour_by(image, frame)
        images = {"values": image.image} if isinstance(image, Encoded) else {"colour": image}
        for name, renderer in self._images.items():
            self._send(renderer, (images | {"overlay": frame.overlay}).get(name), frame.bounds)
        for each in self._bars.values():
            each.visible = each is bar
        sides = dict(zip(("left", "bottom", "right", "top"), frame.bounds, strict=True))
        self._hatch.update(visible=isinstance(image, Encoded), **sides)
        self._legend.text = frame.legend
        self._set_alpha(1)
        self._on_error(None)

    def _set_alpha(self, alpha: float) -> None:
        for name in self._images.keys() - {"overlay"}:
            self._images[name].glyph.global_alpha = alpha

    def _fade(self, error: SebappError) -> None:
        self._set_alpha(0.35)
        self._hatch.visible = False  # it would show through
        self._on_error(error)

    @property
    def is_current(self) -> bool:
        """Whether what is drawn, fresh or stale, is of the scene that was last asked for."""
        return self._picture is not None and self._picture.grid is self._drawn
