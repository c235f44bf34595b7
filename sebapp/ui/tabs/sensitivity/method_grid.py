"""Angelini's experiment: a heat map of every albedo method against every LST method."""

from __future__ import annotations

from collections.abc import Callable, Collection
from typing import Any

import holoviews as hv
import numpy as np
import pandas as pd

from sebapp.analysis.sensitivity import factors, method_grid
from sebapp.engine.layers import LAYERS
from sebapp.models.run import Run
from sebapp.palettes import palette
from sebapp.progress import Progress
from sebapp.ui.parts.studies import cards
from sebapp.ui.parts.studies.cards import ChartCard, look
from sebapp.ui.parts.studies.study import StudyView, accepted, refusals
from sebapp.ui.parts.widgets import column, number

_METHODS = ("albedo_method", "lst_method")


def _words(index: pd.Index) -> list[str]:
    return [factors.describe(index.name, option) for option in index]


def _ink(colour: str) -> str:
    red, green, blue = bytes.fromhex(colour[1:7])
    return "#1a1a1a" if 0.3 * red + 0.59 * green + 0.11 * blue > 135 else "white"


class MethodGridView(StudyView):
    title, filename, progress_label = (
        "Albedo × LST",
        "method_grid.csv",
        "Trying every pair of methods",
    )

    def build(self) -> None:
        self._heat = ChartCard(self.store, "method grid", 2.2, self._clicked)
        self._causes = [ChartCard(self.store, name) for name in _METHODS]
        self.body.extend([self._heat.card, column(*(chart.card for chart in self._causes))])

    def varied(self) -> Collection[str]:
        return _METHODS

    def options(self) -> bool:
        return self.store.run.settings.albedo_method == "custom"

    def study(self, run: Run) -> Callable[[Progress], Any]:
        region = self.focus.region
        return lambda progress: method_grid(run, region, progress=progress)

    def draw(self) -> None:
        focus, run = self.focus, self.store.run
        accepted(self.result, focus.layer)
        grid = self.result[focus.layer].unstack(sort=False)
        by_albedo, by_lst = ((grid.max(axis=a) - grid.min(axis=a)).mean() for a in (0, 1))
        self.say(
            f"The albedo method moves {focus.subject} by <b>{focus.amount(by_albedo)}</b>, and the "
            f"LST method by <b>{focus.amount(by_lst)}</b>."
            if by_albedo or by_lst
            else f"Neither method has any effect on {focus.subject} under the present choices.",
            "After Angelini et al. 2021. Each figure is the range over one kind of method, "
            "averaged over the other. Click a cell to apply its pair." + refusals(self.result),
        )
        self._draw_grid(grid)
        causes = run.model.surface.albedo.name, run.model.surface.temperature.name
        for chart, method, layer in zip(self._causes, _METHODS, causes, strict=True):
            self._draw_cause(chart, self.result[layer].groupby(method, sort=False).mean())

    def _draw_grid(self, grid: pd.DataFrame) -> None:
        focus, values = self.focus, grid.to_numpy().ravel()
        y, x = np.indices(grid.shape).reshape(2, -1)
        ramp = palette(focus.info.colours)
        steps = np.interp(values, cards.axis_limits(values, focus.digits, 0.08), (0, 255))
        colours = ["#c9ccd1" if np.isnan(step) else ramp[int(step)] for step in steps]
        cells = hv.Rectangles((x - 0.48, y - 0.47, x + 0.48, y + 0.47, colours), vdims="colour")
        texts = [number(value, focus.digits) for value in values]
        figures = hv.Labels((x, y, texts, list(map(_ink, colours))), vdims=["text", "ink"])
        albedo, lst = (axis == factors.present(self.store.run, axis.name) for axis in grid.axes)
        frame = hv.Rectangles(cells.array([0, 1, 2, 3])[albedo[y] & lst[x]])
        self._heat.entitle(focus.info.title, "the present pair is framed")
        self._heat.display(
            [
                look(cells, color="colour", line_alpha=0),
                look(figures, text_color="ink", text_font_size="14px"),
                look(frame, fill_alpha=0, line_color=cards.PRESENT, line_width=4),
            ],
            xlim=(-0.55, grid.shape[1] - 0.45), ylim=(-0.55, grid.shape[0] - 0.45),
            xticks=cards.ticks(w.replace(" ", "\n") for w in _words(grid.columns)),
            yticks=cards.ticks(_words(grid.index)), invert_yaxis=True, show_grid=False,
            xlabel="LST method", ylabel="Albedo method",
        )  # fmt: skip

    def _draw_cause(self, chart: ChartCard, means: pd.Series) -> None:
        info, present = LAYERS[means.name].info, factors.present(self.store.run, means.index.name)
        chart.entitle(info.title, "by method")
        words = [number(mean, info.digits) for mean in means]
        elements = cards.dots(means, words, [option == present for option in means.index])
        limits = cards.dot_limits(means, info.digits)
        chart.display(elements, xlim=limits, xticks=3, **cards.rows(_words(means.index)))

    def _clicked(self, x: float, y: float) -> None:
        albedos, temperatures = (self.result.index.unique(name) for name in _METHODS)
        self.store.apply(
            albedo_method=albedos[cards.nearest(y, len(albedos))],
            lst_method=temperatures[cards.nearest(x, len(temperatures))],
        )
