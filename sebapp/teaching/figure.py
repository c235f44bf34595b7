"""A step's map, and its scatter if it has one, for print."""

from __future__ import annotations

from textwrap import fill

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sebapp.export.figure_panels import draw_density
from sebapp.export.figures.maps import colours_of, draw_bare_map
from sebapp.export.figures.sheet import is_narrow, new_figure, plain
from sebapp.export.report.language import Language
from sebapp.lessons import Experiment
from sebapp.lessons.lesson import AFTER, BEFORE
from sebapp.models import ssebi
from sebapp.models.results.arrays import true_colour
from sebapp.palettes import COLD, HOT
from sebapp.teaching.views import StepMap, scatter_points, step_map

_LETTERS_A_MM = 0.6


def _draw_map(axes: Axes, experiment: Experiment, shown: StepMap, language: Language) -> None:
    run = experiment.runs[BEFORE]
    window, bounds = run.overview, run.grid.bounds_of(run.overview)
    if not shown.field:
        draw_bare_map(axes, true_colour(run, window), bounds, {})
    else:
        values = experiment.values(shown.field, window)
        colours = colours_of(values, shown.info)
        if shown.limits:
            colours["norm"].vmin, colours["norm"].vmax = shown.limits
        unit = shown.info.unit and language.word(shown.info.unit)
        image, bar = (
            draw_bare_map(axes, values, bounds, colours),
            axes.inset_axes((1.03, 0, 0.04, 1)),
        )
        axes.figure.colorbar(
            image, cax=bar, label=unit, format=lambda n, _: language.format("{:g}", n)
        )
    box = {"facecolor": "white", "edgecolor": "none", "pad": 1, "alpha": 0.85}
    for name, (x, y) in shown.marks.items():
        at, is_east = (x / 1000, y / 1000), x > (bounds[0] + bounds[2]) / 2
        for colour, width in (("black", 2), ("white", 1)):
            axes.plot(*at, "o", ms=6, mfc="none", mec=colour, mew=width, scalex=False, scaley=False)
        axes.annotate(
            name, at, (-6 if is_east else 6, 0), textcoords="offset points", va="center",
            ha="right" if is_east else "left", bbox=box,
        )  # fmt: skip


def _draw_scatter(axes: Axes, experiment: Experiment, shown: str, language: Language) -> None:
    draw_density(axes, *scatter_points(experiment.runs[shown]))
    along = np.linspace(*axes.get_xlim(), 200)
    for run, line in ({BEFORE: "dashed"} | {shown: "solid"}).items():
        edges = experiment.runs[run].get(ssebi.drawn_edges)
        for edge, colour in ((edges.dry, HOT), (edges.wet, COLD)):
            axes.plot(along, edge.at(along), color=colour, linestyle=line, scalex=False)
    axes.xaxis.set_major_formatter(lambda albedo, _: language.number(albedo, 2))
    axes.set(xlabel=language.word("Albedo"), ylabel="Ts (K)")


def step_figure(experiment: Experiment, revealed: bool, language: Language, width: float) -> Figure:
    """`width` is in mm."""
    shown, count = step_map(experiment, revealed, language), 1 + experiment.step.scatter
    down, across = (count, 1) if is_narrow(width) else (1, count)
    rows, columns = experiment.runs[BEFORE].grid.whole.shape
    side = min(width / across - 14, 130)
    heights = [side * np.clip(rows / columns, 0.5, 1) + 8, 0.7 * side][:down]
    figure = new_figure(width, sum(heights))
    axes = figure.subplots(down, across, squeeze=False, height_ratios=heights).ravel()
    _draw_map(axes[0], experiment, shown, language)
    axes[0].set_title(fill(plain(shown.title), int(width / across * _LETTERS_A_MM)))
    if experiment.step.scatter:
        _draw_scatter(axes[1], experiment, AFTER if revealed else BEFORE, language)
    return figure
