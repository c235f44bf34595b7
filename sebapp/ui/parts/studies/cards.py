"""A titled chart and a titled map, and the colours and axes that the studies' charts share."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from datetime import date
from html import escape
from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh  # registers the backend without touching a notebook's resources
import numpy as np
from bokeh import models as bk

from sebapp.models.results.region import RegionLike
from sebapp.ui.parts import charts
from sebapp.ui.parts.charts import INK, columns_of, on_click, replace_data
from sebapp.ui.parts.figure_menu import FigureMenu
from sebapp.ui.parts.mapview import MapView
from sebapp.ui.parts.pictures import Picture
from sebapp.ui.parts.studies.focus import Focus
from sebapp.ui.parts.widgets import Html, card, legend
from sebapp.ui.state.store import Store

MAIN, PRESENT = "#2a8fb0", "#e69f00"
LOWER, HIGHER = "#2f7cb6", "#c94a3f"  # as on a map of differences


def axis_limits(values: Iterable[float], digits: int, margin: float = 0.12) -> tuple[float, float]:
    """Axis limits with room, wide enough that rounding noise does not look like an effect."""
    known = np.array([value for value in values if np.isfinite(value)] or [0.0])
    middle, width = (known.max() + known.min()) / 2, max(np.ptp(known), 4 * 10.0**-digits)
    return float(middle - (0.5 + margin) * width), float(middle + (0.5 + margin) * width)


def ticks(labels: Iterable[str]) -> list[tuple[int, str]]:
    return list(enumerate(labels))


def nearest(position: float, count: int) -> int:
    """The row or column of a chart that a click means."""
    return min(max(round(position), 0), count - 1)


def text_labels(x: Any, y: Any, words: Any, align: str = "center", **style: Any) -> Any:
    """Small text at points of a chart."""
    offset = {"left": 7, "center": 0, "right": -7}[align]

    def shift(plot: Any, _: Any) -> None:
        plot.handles["glyph"].x_offset = offset

    look = {
        "text_color": INK,
        "text_font_size": "11px",
        "text_align": align,
        "hooks": [shift],
    }
    return hv.Labels((list(x), list(y), list(words)), ["x", "y"], "text").opts(
        backend="bokeh", **(look | style)
    )


def look(element: Any, **style: Any) -> Any:
    return element.opts(backend="bokeh", **style)


def hover() -> list[bk.HoverTool]:
    """The tools that show an element's "tip"."""
    return [bk.HoverTool(tooltips="@tip", visible=False)]


def rows(labels: list[str]) -> dict[str, Any]:
    """The options of a chart whose labelled rows run downward from 0."""
    return {"ylim": (-0.55, len(labels) - 0.45), "invert_yaxis": True, "yticks": ticks(labels)}


def row_tints(present: Iterable[bool]) -> list[Any]:
    """A tint behind each row that stands for the present settings."""
    tint = {"color": PRESENT, "alpha": 0.18, "line_alpha": 0, "level": "underlay"}
    return [look(hv.HSpan(i - 0.5, i + 0.5), **tint) for i, on in enumerate(present) if on]


def dot_limits(values: Iterable[float], digits: int) -> tuple[float, float]:
    """Limits that leave room for the figure beside the highest of `dots`."""
    low, high = axis_limits(values, digits)
    return low, high + 0.4 * (high - low)


def dots(values: Any, words: list[str], present: Iterable[bool]) -> list[Any]:
    """A dot in each row, with its figure beside it."""
    places, colours = np.arange(len(words)), [PRESENT if on else MAIN for on in present]
    points = hv.Points((np.asarray(values), places, colours), vdims="colour")
    return [look(points, color="colour", size=9), text_labels(values, places, words, "left")]


class _Titled:
    """`figure` downloads what is drawn, with this title and `key`."""

    def __init__(self, store: Store, name: str) -> None:
        self._heading = Html(margin=(2, 30, 2, 8), align="center", styles={"min-width": "0"})
        self.figure = FigureMenu(store, name)

    def entitle(self, title: str, aside: str = "", *, in_print: bool = True) -> None:
        """`in_print` is False for an aside that holds only in the page."""
        quiet = aside and f' <span class="quiet">· {escape(aside)}</span>'
        self._heading.text = f"<h2>{escape(title)}{quiet}</h2>"
        self.figure.title = f"{title}: {aside}" if aside and in_print else title


class ChartCard(_Titled):
    """`name` is the Bokeh figure's. `clicked` gets a click's position on the axes."""

    def __init__(
        self,
        store: Store,
        name: str,
        grow: float = 1,
        clicked: Callable[[float, float], None] | None = None,
    ) -> None:
        super().__init__(store, name)
        self._key: Html | None = None
        self._name, self._clicked = name, clicked
        self._structure: Any = None
        self._charts: Any = None
        self._pane = charts.chart_pane(styles={"cursor": "pointer" if clicked else ""})
        self.card = card(self._heading, self._pane, self.figure, grow=grow)

    def show_key(self, entries: Iterable[tuple[str, str]], before: str = "") -> None:
        """Labels and their colours, below the chart. `before` is markup."""
        if self._key is None:
            self._key = Html()
            self.card.insert(2, self._key)
        self.figure.key = list(entries)
        self._key.text = before + legend(self.figure.key) * bool(self.figure.key)

    def keep_large(self) -> None:
        """For many labelled rows: on a narrow page it is tall, and scrolls sideways."""
        self._pane.styles = self._pane.styles | {"min-width": "var(--wide, 0)"}
        self.card.styles = self.card.styles | {
            "min-height": "var(--tall, 0)",
            "overflow": "auto hidden",
        }

    def display(self, elements: list[Any], **options: Any) -> None:
        """A chart of the same parts as the last one is updated in place, which is far quicker."""

        def finish(plot: Any, _: Any) -> None:
            figure = self.figure.plot = plot.state
            if figure.name != self._name:  # it is new
                on_click(figure, lambda x, y: self._tapped(figure, x, y))
                charts.add_keys(figure, clicks=bool(self._clicked))
            figure.update(name=self._name, min_border_right=14)
            figure.ygrid.visible = not options.get("invert_yaxis")  # it would strike labels out
            for box in figure.legend:
                box.update(label_text_font_size="12px", spacing=0, padding=4, margin=4)
                box.update(label_text_color=INK, background_fill_alpha=0, border_line_color=None)

        defaults = {"show_grid": True, "show_legend": False, "xlabel": "", "ylabel": ""}
        parts = [look(element, framewise=True) for element in elements]
        chart = charts.styled(
            hv.Overlay(parts), hooks=[finish], framewise=True, **(defaults | options)
        )
        # HoloViews does not move an axis of dates in place.
        days = [end for end in options.get("xlim", ()) if isinstance(end, date)]
        structure = [(type(p), p.label, len(p) == 0) for p in parts], list(options), days
        if structure == self._structure:
            self._charts.send(chart)
            return
        self._structure, self._charts = structure, hv.streams.Pipe(data=chart)
        self._pane.object = hv.DynamicMap(lambda data: data, streams=[self._charts])

    def _tapped(self, plot: Any, x: float, y: float) -> None:
        places = (plot.x_range, x), (plot.y_range, y)
        is_inside = all(min(a.start, a.end) <= at <= max(a.start, a.end) for a, at in places)
        if self._clicked and is_inside:
            self._clicked(x, y)


def _rings(region: RegionLike) -> list[Any]:
    if region is None or (isinstance(region, tuple) and len(region) == 2):
        return []
    import shapely

    shape = shapely.box(*region) if isinstance(region, tuple) else region
    return [shapely.get_coordinates(ring) for ring in shapely.get_rings(shapely.get_parts(shape))]


class MapCard(_Titled):
    """A map with the region outlined. Without `clicked`, a click makes that pixel the region."""

    def __init__(
        self,
        store: Store,
        focus: Focus,
        name: str,
        linked: MapCard | None = None,
        grow: float = 1,
        clicked: Callable[[float, float], None] | None = None,
    ) -> None:
        super().__init__(store, name)
        self._focus = focus
        self.map: MapView = MapView(store, name, linked.map if linked else None, plain=True)
        plot = self.figure.plot = self.map.plot
        plot.toolbar.autohide = True
        plot.toolbar_inner = True
        lines = bk.MultiLine(xs="x", ys="y")
        self._outlines = charts.add_cased(plot, lines, columns_of("xy", []), "outlines")
        self._pixel = charts.add_pixel_mark(plot)
        on_click(plot, clicked or focus.pick_pixel)
        self.card = card(self._heading, self.map, self.figure, grow=grow)

    def display(self, picture: Picture, boxes: Iterable[RegionLike] = ()) -> None:
        self.map.display(picture)
        self.figure.key = list((picture.info.classes or {}).values())
        region = None if self._focus.is_whole else self._focus.region
        rings = [ring.T.tolist() for shape in (region, *boxes) for ring in _rings(shape)]
        points = [region] if isinstance(region, tuple) and len(region) == 2 else []
        for source, rows in ((self._outlines, rings), (self._pixel, points)):
            replace_data(source, charts.cased(columns_of("xy", rows)))
