"""What stands beside a step's text: a map, and bars or the scatter."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from html import escape
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from bokeh import models as bk

from sebapp.export.report.language import Language
from sebapp.lessons import Experiment
from sebapp.lessons.lesson import AFTER, BEFORE
from sebapp.models import ssebi
from sebapp.models.settings import Position
from sebapp.teaching.views import scatter_points, step_map
from sebapp.ui.parts.charts import figure_pane, on_click, replace_data
from sebapp.ui.parts.density_plot import DensityPlot, count_points, edge_lines, fit_span
from sebapp.ui.parts.figure_menu import FigureMenu
from sebapp.ui.parts.mapview import MapView
from sebapp.ui.parts.pictures import TRUE_COLOUR, Picture, layer_picture
from sebapp.ui.parts.widgets import Html, Part, card, column
from sebapp.ui.state.store import Store

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class StepScatter(NamedTuple):
    title: str
    density: dict[str, Any]
    edges: dict[str, Any]
    earlier_edges: dict[str, Any]


class StepFrame(NamedTuple):
    title: str
    picture: Picture
    pixels: dict[str, Position]
    scatter: StepScatter | None = None
    printed: Callable[[float], Figure] | None = None


def _scatter_of(experiment: Experiment, shown: str, language: Language) -> StepScatter:
    """The scatter of the run `shown`, on axes that hold both runs, so only the pixels move."""
    points, edges = {}, {}
    for name in (BEFORE, AFTER):
        run = experiment.runs[name]
        points[name] = scatter_points(run)
        edges[name] = run.get(ssebi.drawn_edges)
    albedo, ts = np.concatenate(list(points.values()), axis=1)
    spans = fit_span(albedo, 0.1, 0.02), fit_span(ts, 0.1, 2)
    earlier = edges[BEFORE] if edges[BEFORE] != edges[shown] else ()
    title = language.say("The dry and the wet edge")
    return StepScatter(
        f"{title}; {language.say('dashed, as they were before')}" if earlier else title,
        count_points(*points[shown], *spans),
        edge_lines(edges[shown], spans[0]),
        edge_lines(earlier, spans[0]),
    )


def true_colour_frame(store: Store, language: Language) -> StepFrame:
    """The scene in true colour, for when a step is refused."""
    return StepFrame(language.say("True colour"), layer_picture(store.run, TRUE_COLOUR), {})


def frame(experiment: Experiment, revealed: bool, language: Language) -> StepFrame:
    """What to draw for a step, before or after its answer is revealed. Run it in a worker."""
    title, field, info, limits, marks = step_map(experiment, revealed, language)
    run, step = experiment.runs[BEFORE], experiment.step
    picture = layer_picture(run, TRUE_COLOUR)
    if field:
        key = step, field, experiment if step.controls else None  # a task's is fitted at each move
        picture = Picture(run.grid, partial(experiment.values, field), info, key, limits)

    def printed(width: float) -> Figure:
        from sebapp.teaching.figure import step_figure

        return step_figure(experiment, revealed, language, width)

    shown = AFTER if revealed else BEFORE
    scatter = _scatter_of(experiment, shown, language) if step.scatter else None
    return StepFrame(title, picture, marks, scatter, printed)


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
        self._figure = FigureMenu(store, "Lesson")
        on_top = card(
            self._title, self._map, bars, self._figure, grow=5, styles={"position": "relative"}
        )
        self._layout = column(on_top, self._scatter, grow=6)

    def draw(self, frame: StepFrame) -> None:
        self._title.text = f"<h2>{escape(frame.title)}</h2>"
        self._figure.visible = frame.printed is not None
        self._figure.draw = frame.printed or self._figure.draw
        self._map.display(frame.picture)
        marks: dict[str, list[Any]] = {
            "x": [x for x, _ in frame.pixels.values()],
            "y": [y for _, y in frame.pixels.values()],
            "label": list(frame.pixels),
        }
        replace_data(self._marks, marks)
        self._scatter.visible = frame.scatter is not None
        if scatter := frame.scatter:
            self._density.draw(scatter.density)
            replace_data(self._edges.data_source, scatter.edges)
            replace_data(self._earlier_edges.data_source, scatter.earlier_edges)
            self._scatter_title.text = f"<h2>{scatter.title}</h2>"
