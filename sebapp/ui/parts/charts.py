"""Plots in the page's style, in colours that read on light and dark alike."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import panel as pn
from bokeh import events
from bokeh.models import (
    BasicTickFormatter,
    Column,
    ColumnDataSource,
    CustomJS,
    GlyphRenderer,
    Pane,
    Plot,
    PointDrawTool,
    Scatter,
    Tool,
)
from bokeh.plotting import figure

from sebapp.ui.parts.assets import script
from sebapp.ui.state.event_loop import on_the_loop
from sebapp.ui.state.store import Store

_LEAST_HEIGHT = "var(--plot, 0)"  # which styles.css sets on a narrow page
INK = "#737f8b"
"""The grey of axes and labels, which reads on a light page and a dark one."""


_PLOT_KEYS = script("plot_keys")


def add_keys(plot: Plot, clicks: bool = False, zooms: bool = False) -> None:
    """Name a plot for screen readers. Only with `clicks` does it take the keyboard's focus."""
    arguments = {"plot": plot, "clicks": clicks, "zooms": zooms}
    plot.js_on_change("inner_width", CustomJS(args=arguments, code=_PLOT_KEYS))


def on_click(plot: Plot, clicked: Callable[[float, float], Any]) -> None:
    """Call `clicked(x, y)` on a click, or on Enter, which plot_keys.js reports in `tags`."""

    clicked = on_the_loop(clicked)

    def tapped(event: Any) -> None:
        if event.x is not None and event.y is not None:
            clicked(event.x, event.y)

    plot.on_event(events.Tap, tapped)
    plot.toolbar.on_change("tags", lambda attr, old, new: clicked(*new[:2]))


def add_marks(plot: Plot, glyph: Any, data: dict[str, Any], name: str = "") -> GlyphRenderer:
    """Draw `glyph` from `data`, without the extra glyphs for selection that Bokeh would add."""
    return plot.add_glyph(
        ColumnDataSource(data), glyph, name=name or None, selection_glyph=None,
        nonselection_glyph=None, muted_glyph=None,
    )  # fmt: skip


def add_cased(plot: Plot, glyph: Any, data: dict[str, Any], name: str = "") -> ColumnDataSource:
    """Add white marks with a black casing, which show on any colour. Update them with `cased`."""
    glyph.update(line_color="ink", line_width="width")
    return add_marks(plot, glyph, cased(data), name).data_source


def cased(data: dict[str, list[Any]]) -> dict[str, list[Any]]:
    """The data for `add_cased`: each mark twice, a wide black one under a thin white one."""
    count = len(next(iter(data.values())))
    twice = {key: column * 2 for key, column in data.items()}
    twice["ink"] = ["black"] * count + ["white"] * count
    twice["width"] = [3.2] * count + [1.3] * count
    return twice


def add_pixel_mark(plot: Plot) -> ColumnDataSource:
    square = Scatter(x="x", y="y", marker="square", size=11, fill_color=None)
    return add_cased(plot, square, columns_of("xy", []))


def columns_of(keys: Iterable[str], rows: Sequence[Sequence[Any]]) -> dict[str, list[Any]]:
    """Rows as Bokeh's columns: columns_of("xy", [(1, 2)]) gives {"x": [1], "y": [2]}."""
    return {key: [row[place] for row in rows] for place, key in enumerate(keys)}


def add_image(plot: Plot, glyph: Any, name: str) -> GlyphRenderer:
    """An empty raster, above any hatching and below the marks."""
    columns = "image", "x", "y", "dw", "dh"
    glyph.update(**{key: key for key in columns})
    renderer = add_marks(plot, glyph, {key: [] for key in columns}, name)
    renderer.level = "underlay"
    return renderer


def restyle(plot: Plot) -> None:
    plot.toolbar.logo = None
    plot.output_backend = "canvas"  # HoloViews picks WebGL, which warns where there is no GPU
    plot.update(background_fill_alpha=0, border_fill_alpha=0, outline_line_color=None)
    for grid in plot.grid:
        grid.update(grid_line_color=INK, grid_line_alpha=0.15)
    for axis in plot.axis:
        axis.update(
            axis_label_text_font_style="normal",
            axis_label_text_font_size="12px",
            major_label_text_font_size="11px",
            axis_label_standoff=3,
            minor_tick_line_color=None,
            major_tick_in=0,
            axis_label_text_color=INK,
            major_label_text_color=INK,
            axis_line_color=INK,
            major_tick_line_color=INK,
            major_tick_out=3,
        )
        if isinstance(axis.formatter, BasicTickFormatter):
            axis.formatter.use_scientific = False


def live_figure(name: str, is_map: bool = False, **options: Any) -> figure:
    """A Bokeh figure that fills its place, for a view that updates it at slider speed."""
    defaults: dict[str, Any] = {
        "tools": "",
        "toolbar_location": None,
        "min_border": 4,
        "sizing_mode": "stretch_both",
    }
    plot = figure(name=name, **(defaults | options))
    restyle(plot)
    add_keys(plot, clicks=is_map, zooms=is_map)
    return plot


def figure_pane(store: Store, plot: Plot, least: str = _LEAST_HEIGHT) -> pn.pane.Bokeh:
    """The pane of a live figure; the store keeps it in step in a notebook.

    Each plot lies in a `Pane`, so that the browser lays it out alone, and only when its own size
    changes. Otherwise Bokeh lays out all of a tab again for each part of it that is resized.
    """
    apart = Pane(elements=[plot], styles={"position": "absolute", "inset": "0"})
    place = Column(children=[apart], sizing_mode="stretch_both", styles={"min-height": least})
    pane = pn.pane.Bokeh(place, margin=0, sizing_mode="stretch_both")
    store.panes.add(pane)
    return pane


def chart_pane(**params: Any) -> pn.pane.HoloViews:
    """An empty pane for a HoloViews chart; give it `styled(chart)` as its `object`."""
    styles = {"min-height": _LEAST_HEIGHT, **params.pop("styles", {})}
    return pn.pane.HoloViews(
        margin=0, linked_axes=False, sizing_mode="stretch_both", styles=styles, **params
    )


def styled(chart: Any, **options: Any) -> Any:
    """A HoloViews element or overlay that fills its pane, in the page's style."""
    hooks = [lambda plot, _: restyle(plot.state), *options.pop("hooks", [])]
    defaults: dict[str, Any] = {
        "responsive": True,
        "toolbar": None,
        "active_tools": [],
        "shared_axes": False,
    }
    return chart.opts(backend="bokeh", hooks=hooks, **(defaults | options))


_GRAB_WHEN_NEAR = """
const view = Bokeh.index.find_one(plot)
const {x, y} = handles.data_source.data
const near = handles.visible && Array.from(x).some((_, i) => Math.hypot(
  view.frame.x_scale.compute(x[i]) - cb_obj.sx, view.frame.y_scale.compute(y[i]) - cb_obj.sy) < 12)
if (near && !grab.active) {
  grab.resumes = others.find((tool) => tool.active) ?? others[0]
  grab.active = true
} else if (!near && grab.active && grab.resumes) {
  grab.active = false
  grab.resumes.active = true
  grab.resumes = null
  handles.data_source.selected.indices = []
}
view.el.style.cursor = near ? "grab" : ""
"""


def make_draggable(plot: Plot, handles: Any, others: list[Tool], description: str) -> None:
    """Let points be dragged without picking a tool: near one, dragging moves it, else `others`."""
    grab = PointDrawTool(renderers=[handles], add=False, description=description)
    plot.add_tools(grab)
    arguments = {"plot": plot, "handles": handles, "grab": grab, "others": others}
    plot.js_on_event("mousemove", CustomJS(args=arguments, code=_GRAB_WHEN_NEAR))


def replace_data(source: ColumnDataSource, data: dict[str, Any]) -> None:
    """Send a few points only if they changed, since every message repaints its plot."""
    if {key: list(column) for key, column in source.data.items()} != data:
        source.data = data
