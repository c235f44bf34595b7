"""A page's plot, drawn again by matplotlib: Bokeh's export needs a browser, and has no PDF."""

from __future__ import annotations

import textwrap
from collections.abc import Callable, Sequence
from datetime import date
from typing import Any

import numpy as np
from bokeh import models as bk
from matplotlib import colors
from matplotlib.artist import setp
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection, PathCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.path import Path

from sebapp.export.figures.maps import MASKED, add_scale_bar
from sebapp.export.figures.sheet import is_narrow, new_figure, plain
from sebapp.physics.constants import Array

_POINTS_PER_PIXEL = 0.5
_LETTERS_AN_INCH = 13  # of a figure's width, leaving room for its margins
_MS_A_DAY = 86_400_000
_MARKERS = {"x": "x", "inverted_triangle": "v", "triangle": "^", "square": "s", "diamond": "D"}


def _numbers(values: Any) -> Array:
    """Times become matplotlib's days since 1970."""
    found = np.asarray(values)
    if found.dtype.kind == "M" or (found.size and isinstance(found.flat[0], date)):
        return np.asarray(found.astype("datetime64[ms]").astype(float) / _MS_A_DAY)
    return found.astype(float)


def _scale(mapper: Any) -> ScalarMappable:
    shades = colors.ListedColormap(list(mapper.palette)).with_extremes(
        bad="#00000000", under=mapper.low_color or None, over=mapper.high_color or None
    )
    kind = colors.LogNorm if isinstance(mapper, bk.LogColorMapper) else colors.Normalize
    return ScalarMappable(kind(mapper.low, mapper.high), shades)


class _Marks:
    """A glyph's properties, each with one value for each row of its data."""

    def __init__(self, renderer: Any) -> None:
        self.glyph, self._data = renderer.glyph, dict(renderer.data_source.data)
        self.count = len(next(iter(self._data.values()), ()))

    def __getitem__(self, name: str) -> Any:
        spec = self.glyph.lookup(name).get_value(self.glyph)
        if isinstance(spec, dict):
            field, value, transform = (spec.get(key) for key in ("field", "value", "transform"))
        else:
            field, transform = getattr(spec, "field", None), getattr(spec, "transform", None)
            value = getattr(spec, "value", spec)
        if field is None:
            return [value] * self.count
        if isinstance(transform, bk.ContinuousColorMapper):
            return _scale(transform).to_rgba(np.asarray(self._data[field], float))
        return self._data[field]

    def colours(self, part: str) -> Array:
        shades = colors.to_rgba_array(
            [c if c is not None else "none" for c in self[f"{part}_color"]]
        )
        shades[:, 3] *= self[f"{part}_alpha"]
        return shades

    def lines(self) -> dict[str, Any]:
        dash = (
            "dashed"
            if len(self["line_dash"][0] or ()) and self["line_dash"][0] != "solid"
            else "solid"
        )
        widths = _POINTS_PER_PIXEL * np.asarray(self["line_width"], float)
        return {"edgecolors": self.colours("line"), "linewidths": widths, "linestyles": dash}

    def points(self, x: str = "x", y: str = "y") -> Array:
        return np.c_[_numbers(self[x]), _numbers(self[y])]


def _add_lines(axes: Axes, marks: _Marks, lines: Any) -> None:
    axes.add_collection(LineCollection(lines, **marks.lines()))


def _add_shapes(axes: Axes, marks: _Marks, outlines: Any) -> None:
    axes.add_collection(PolyCollection(outlines, facecolors=marks.colours("fill"), **marks.lines()))


def _quads(axes: Axes, marks: _Marks) -> None:
    sides = ("left", "bottom"), ("right", "bottom"), ("right", "top"), ("left", "top")
    _add_shapes(axes, marks, np.stack([marks.points(*corner) for corner in sides], axis=1))


def _polygons(axes: Axes, marks: _Marks) -> None:
    def path(xs: Any, ys: Any) -> Path:
        rings = zip(*([ring for part in axis for ring in part] for axis in (xs, ys)), strict=True)
        return Path.make_compound_path(*(Path(np.c_[ring], closed=True) for ring in rings))

    paths = list(map(path, marks["xs"], marks["ys"]))
    axes.add_collection(PathCollection(paths, facecolors=marks.colours("fill"), **marks.lines()))


def _scatter(axes: Axes, marks: _Marks) -> None:
    points, kinds = marks.points(), np.asarray(marks["marker"])
    sizes = (_POINTS_PER_PIXEL * np.asarray(marks["size"], float)) ** 2
    for kind in np.unique(kinds):
        own, edges = kinds == kind, marks.colours("line")
        filled = {"facecolors": marks.colours("fill")[own], "edgecolors": edges[own]}
        look: dict[str, Any] = {"c": edges[own]} if kind == "x" else filled
        x, y = points[own].T
        axes.scatter(x, y, sizes[own], marker=_MARKERS.get(kind, "o"), lw=0.6, zorder=3, **look)


def _texts(axes: Axes, marks: _Marks) -> None:
    columns = marks.points(), *(marks[n] for n in ("text", "text_align", "x_offset", "y_offset"))
    for point, text, align, right, down, colour in zip(
        *columns, marks.colours("text"), strict=True
    ):
        shift = right * _POINTS_PER_PIXEL, -down * _POINTS_PER_PIXEL
        axes.annotate(
            plain(text), point, shift, textcoords="offset points", ha=align, va="center",
            color=colour, fontsize=6,
        )  # fmt: skip


def _image(axes: Axes, marks: _Marks) -> None:
    image, x, y, width, height = (marks[name][0] for name in ("image", "x", "y", "dw", "dh"))
    look: dict[str, Any] = {"origin": "lower", "aspect": "auto", "zorder": 0}
    if isinstance(marks.glyph, bk.ImageRGBA):
        pixels = np.ascontiguousarray(image)[..., None].view(np.uint8)
    else:
        pixels = _scale(marks.glyph.color_mapper).to_rgba(np.asarray(image, float), bytes=True)
    axes.imshow(pixels, extent=(x, x + width, y, y + height), **look)


def _ragged(marks: _Marks) -> list[Array]:
    return [np.c_[_numbers(x), _numbers(y)] for x, y in zip(marks["xs"], marks["ys"], strict=True)]


_DRAWERS: dict[str, Callable[[Axes, _Marks], None]] = {
    "Line": lambda axes, marks: _add_lines(axes, marks, [marks.points()]),
    "MultiLine": lambda axes, marks: _add_lines(axes, marks, _ragged(marks)),
    "Segment": lambda axes, marks: _add_lines(
        axes, marks, np.stack([marks.points("x0", "y0"), marks.points("x1", "y1")], axis=1)
    ),
    "Patch": lambda axes, marks: _add_shapes(axes, marks, [marks.points()]),
    "Quad": _quads,
    "MultiPolygons": _polygons,
    "Scatter": _scatter,
    "Text": _texts,
    "Image": _image,
    "ImageRGBA": _image,
}


def _add_guide(axes: Axes, guide: Any) -> None:
    """The lines that cross a chart. Its tints show the page's state, and are left out."""
    if isinstance(guide, bk.Span | bk.Slope) and guide.visible:
        look = {"color": guide.line_color, "lw": 0.7, "ls": "--" if guide.line_dash else "-"}
        if isinstance(guide, bk.Slope):
            axes.axline((0, guide.y_intercept), slope=guide.gradient, **look)
        else:
            (axes.axvline if guide.dimension == "height" else axes.axhline)(guide.location, **look)


def _copy_axis(own: Any, axis: Any, extent: Any, scale: Any, axes: Axes) -> None:
    name = own.axis_name
    ends = [_numbers([end])[0] for end in (extent.start, extent.end)]
    if isinstance(axis, bk.DatetimeAxis):
        own.axis_date()
        ends = [end / _MS_A_DAY if abs(end) > 1e6 else end for end in ends]
    if isinstance(scale, bk.LogScale):
        axes.set(**{f"{name}scale": "log"})
        own.set_major_formatter("{x:g}")
    if isinstance(axis.ticker, bk.FixedTicker):
        ticks, words = list(axis.ticker.ticks), axis.major_label_overrides
        labels = [words.get(tick, f"{tick:g}") for tick in ticks]
        own.set_ticks(ticks, [plain(getattr(label, "text", label)) for label in labels])
        own.set_ticks([], minor=True)
        longest = max(
            (len(word) for label in own.get_ticklabels() for word in label.get_text().split()),
            default=0,
        )
        room = _LETTERS_AN_INCH * axes.figure.bbox.width / axes.figure.dpi
        if name == "x" and longest * len(ticks) > room:
            setp(own.get_ticklabels(), rotation=40, ha="right", rotation_mode="anchor")
    axes.set(**{f"{name}lim": ends, f"{name}label": plain(axis.axis_label or "")})


def _frame_map(axes: Axes, plot: Any) -> None:
    """What is in view, less what lies beyond the scene."""
    west, south, east, north = plot.tags
    x, y = plot.x_range, plot.y_range
    seen = max(west, x.start), max(south, y.start), min(east, x.end), min(north, y.end)
    if seen[0] < seen[2] and seen[1] < seen[3]:
        west, south, east, north = seen
    axes.set(
        xlim=(west, east), ylim=(south, north), aspect=1, xticks=[], yticks=[], facecolor=MASKED
    )
    axes.spines[:].set_visible(True)
    add_scale_bar(axes, (east - west) / 1000, 1000)
    for bar in plot.below:
        if isinstance(bar, bk.ColorBar) and bar.visible:
            place = axes.inset_axes((0.05, -0.06, 0.9, 0.03))
            scale = _scale(bar.color_mapper)
            axes.figure.colorbar(scale, place, orientation="horizontal", label=plain(bar.title))
            if not isinstance(bar.color_mapper, bk.LogColorMapper):
                place.locator_params(nbins=5)


def _height(plot: Any, width: float) -> float:
    if not plot.xaxis:
        west, south, east, north = plot.tags
        return min(width, 140) * float(np.clip((north - south) / (east - west), 0.4, 1.3)) + 20
    ticker = plot.yaxis[0].ticker
    rows = len(ticker.ticks) if isinstance(ticker, bk.FixedTicker) else 0
    return max(65 if is_narrow(width) else 95, 22 + rows * (7 if rows < 12 else 4))


def reprint(plot: Any, title: str, key: Sequence[tuple[str, str]], width: float) -> Figure:
    """`key` has labels and their colours. `width` is in mm."""
    figure = new_figure(width, _height(plot, width))
    has_named_rows = plot.yaxis and isinstance(plot.yaxis[0].ticker, bk.FixedTicker)
    letters = int((width - (45 if has_named_rows else 15)) * 0.65)
    axes = figure.add_subplot(title=plain(textwrap.fill(title, letters)))
    for renderer in plot.renderers:
        if not isinstance(renderer, bk.GlyphRenderer):
            _add_guide(axes, renderer)
        elif renderer.visible and (marks := _Marks(renderer)).count:
            _DRAWERS[type(renderer.glyph).__name__](axes, marks)
    for guide in plot.center:
        _add_guide(axes, guide)
    if plot.xaxis:
        _copy_axis(axes.xaxis, plot.xaxis[0], plot.x_range, plot.x_scale, axes)
        _copy_axis(axes.yaxis, plot.yaxis[0], plot.y_range, plot.y_scale, axes)
    else:
        _frame_map(axes, plot)
    swatches = [Patch(color=colour, label=f" {plain(label)}") for label, colour in key]
    for item in (item for box in plot.legend for item in box.items):
        marks = _Marks(item.renderers[0])
        colour = marks.colours("fill" if hasattr(marks.glyph, "fill_color") else "line")[0]
        swatches.append(Patch(color=colour, label=plain(item.label.value)))
    if swatches:
        longest = max(len(str(swatch.get_label())) for swatch in swatches)
        columns = max(1, int(width / (8 + 1.4 * longest)))
        figure.legend(handles=swatches, loc="outside upper right", ncols=columns, handlelength=1)
    return figure
