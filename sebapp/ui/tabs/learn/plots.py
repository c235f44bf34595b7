"""What stands beside a step's text: a map, and bars or the scatter."""

from __future__ import annotations

from collections.abc import Callable
from html import escape
from typing import Any, NamedTuple

import numpy as np
from bokeh import models as bk

from sebapp.engine.layers import LAYERS, LayerInfo
from sebapp.lessons import Experiment
from sebapp.lessons.lesson import AFTER, BEFORE, TRUTH, LessonMap
from sebapp.models import ssebi
from sebapp.models.layers import land, optical
from sebapp.models.settings import Position
from sebapp.ui.parts.charts import figure_pane, on_click, replace_data
from sebapp.ui.parts.density_plot import DensityPlot, count_points, edge_lines, fit_span
from sebapp.ui.parts.mapview import MapView
from sebapp.ui.parts.pictures import TRUE_COLOUR, Picture, fit_limits, layer_picture
from sebapp.ui.parts.widgets import Html, Part, card, column
from sebapp.ui.state.store import Store

_RUN_WORDS = {TRUTH: "simulated truth"}
_LEAST_REACH = 0.05  # of the layer's own span: a change that is nearly nothing must look so


class StepScatter(NamedTuple):
    density: dict[str, Any]
    edges: dict[str, Any]
    earlier_edges: dict[str, Any]


class StepFrame(NamedTuple):
    title: str
    picture: Picture
    pixels: dict[str, Position]
    scatter: StepScatter | None


def _scatter_of(experiment: Experiment, shown: str) -> StepScatter:
    """The scatter of the run `shown`, on axes that hold both runs, so only the pixels move."""
    points, edges = {}, {}
    for name in (BEFORE, AFTER):
        run = experiment.runs[name]
        pixels = run.get(land.land)
        points[name] = run.get(optical.albedo).ravel()[pixels.places], pixels.ts
        edges[name] = run.get(ssebi.drawn_edges)
    albedo, ts = np.concatenate(list(points.values()), axis=1)
    spans = fit_span(albedo, 0.1, 0.02), fit_span(ts, 0.1, 2)
    earlier = edges[BEFORE] if edges[BEFORE] != edges[shown] else ()
    return StepScatter(
        count_points(*points[shown], *spans),
        edge_lines(edges[shown], spans[0]),
        edge_lines(earlier, spans[0]),
    )


def _picture(experiment: Experiment, field: LessonMap) -> tuple[str, Picture]:
    run, info = experiment.runs[BEFORE], LAYERS[field.layer].info
    of, minus = (_RUN_WORDS.get(name or "", name) for name in field[1:])
    title = info.label if field.of in (BEFORE, AFTER) else f"{info.label}: {of}"
    limits = None
    if minus:
        of = "model" if field.minus == TRUTH and field.of == AFTER else of
        title = f"{info.label}: {of} minus {minus}"
        low, high = fit_limits(experiment.values(field._replace(minus=None), run.overview), info)
        info = LayerInfo("Difference", unit=info.unit, colours="difference", digits=info.digits)
        reach = fit_limits(experiment.values(field, run.overview), info)[1]
        reach = max(reach, _LEAST_REACH * (high - low))
        limits = -reach, reach
    key = experiment.step, field
    return title, Picture(run.grid, lambda w: experiment.values(field, w), info, key, limits)


def true_colour_frame(store: Store) -> StepFrame:
    """The scene in true colour, for when a step is refused."""
    return StepFrame("True colour", layer_picture(store.run, TRUE_COLOUR), {}, None)


def frame(experiment: Experiment, revealed: bool) -> StepFrame:
    """What to draw for a step, before or after its answer is revealed. Run it in a worker."""
    step = experiment.step
    if revealed:
        title, picture = _picture(experiment, step.map)
    elif step.look:
        title, picture = _picture(experiment, LessonMap(step.look, BEFORE))
    else:
        title, picture = "True colour", layer_picture(experiment.runs[BEFORE], TRUE_COLOUR)
    shown = AFTER if revealed else BEFORE
    scatter = _scatter_of(experiment, shown) if step.scatter else None
    return StepFrame(title, picture, experiment.pixels(shown), scatter)


class LessonPlots(Part):
    """A step's map, bars and scatter. `tapped` gets the position of a click on the map."""

    def __init__(self, store: Store, bars: Html, tapped: Callable[[Position], None]) -> None:
        super().__init__()
        self._title = Html(margin=(4, 8), height=20)
        self._map = MapView(store, "lesson_map")
        self._marks = bk.ColumnDataSource({"x": [], "y": [], "label": []})
        plot: Any = self._map.plot
        for colour, width in (("black", 4), ("white", 2)):
            plot.scatter(
                "x", "y", source=self._marks, name="marks", size=14, fill_color=None,
                line_color=colour, line_width=width,
            )  # fmt: skip
        plot.text(
            "x", "y", "label", source=self._marks, y_offset=-12, anchor="bottom", padding=2,
            text_font_size="12px", text_color="black", background_fill_color="white",
            background_fill_alpha=0.85, border_radius=3,
        )  # fmt: skip
        on_click(plot, lambda x, y: tapped((x, y)))
        self._density = DensityPlot("lesson_scatter", "Albedo α", "Surface temperature Ts (K)")
        self._edges = self._density.add_edges("edges", line_width=2.5)
        self._earlier_edges = self._density.add_edges(
            "earlier_edges", line_width=1.5, line_dash="dashed"
        )
        self._scatter_title = Html(margin=(4, 8), height=20)
        self._scatter = card(
            self._scatter_title, figure_pane(store, self._density.plot), grow=4, visible=False
        )
        self._layout = column(card(self._title, self._map, bars, grow=5), self._scatter, grow=6)

    def draw(self, frame: StepFrame) -> None:
        self._title.text = f"<h2>{escape(frame.title)}</h2>"
        self._map.display(frame.picture)
        marks: dict[str, list[Any]] = {
            "x": [x for x, _ in frame.pixels.values()],
            "y": [y for _, y in frame.pixels.values()],
            "label": [name.replace("_", " ").replace("clicked", "your") for name in frame.pixels],
        }
        replace_data(self._marks, marks)
        self._scatter.visible = frame.scatter is not None
        if scatter := frame.scatter:
            self._density.draw(scatter.density)
            replace_data(self._edges.data_source, scatter.edges)
            replace_data(self._earlier_edges.data_source, scatter.earlier_edges)
            aside = "; dashed, as they were before" if scatter.earlier_edges["xs"] else ""
            self._scatter_title.text = f"<h2>The dry and the wet edge{aside}</h2>"
