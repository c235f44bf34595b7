"""Monte Carlo's maps and histogram, and the Sobol indices."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import Any

import holoviews as hv
import numpy as np
import pandas as pd
import panel as pn

from sebapp.analysis.sensitivity import monte_carlo, sobol
from sebapp.analysis.sensitivity.variance import SOBOL_PIXELS
from sebapp.engine.layers import LayerInfo
from sebapp.engine.window import Grid
from sebapp.models.run import Run
from sebapp.physics.constants import Array
from sebapp.progress import Progress
from sebapp.ui.parts.charts import INK
from sebapp.ui.parts.pictures import Picture
from sebapp.ui.parts.studies import cards
from sebapp.ui.parts.studies.cards import ChartCard, MapCard, look
from sebapp.ui.parts.studies.study import StudyView
from sebapp.ui.parts.widgets import column, entry, row, select
from sebapp.ui.tabs.sensitivity.uncertainty_editor import UncertaintyEditor

_MAPS = {"std": "Standard deviation", "range": "Width of the 5–95 % range"}


def _picture(grid: Grid, values: Array, info: LayerInfo, key: Hashable) -> Picture:
    return Picture(grid, lambda window: values[window.slices], info, key)


class UncertaintyView(StudyView):
    """A slow study of the inputs in the tab's `UncertaintyEditor`."""

    quick = False
    editor: UncertaintyEditor

    def add_controls(self, label: str, counts: tuple[int, ...], usual: int) -> None:
        self._count = select(label, {str(n): n for n in counts}, value=usual, width=100)
        self._seed = entry(
            pn.widgets.IntInput,
            "Seed",
            value=0,
            start=0,
            end=999_999,
            width=110,
        )
        for control in (self._count, self._seed):
            control.param.watch(lambda _: self.lab.refresh(), "value")
            self.controls.append(control)

    def options(self) -> Any:
        return self.focus.layer, self.editor.uncertainties, self._count.value, self._seed.value or 0


class MonteCarloView(UncertaintyView):
    title, filename, progress_label = "Monte Carlo", "monte_carlo.csv", "Drawing and recalibrating"

    def build(self) -> None:
        self.add_controls("Draws", (50, 100, 200, 500, 1000), 200)
        first = MapCard(self.store, self.focus, "std map")
        self._maps = first, MapCard(self.store, self.focus, "range map", first)
        self._histogram = ChartCard(self.store, "draws", 1)
        self.body.append(column(row(*(m.card for m in self._maps), grow=2), self._histogram.card))

    def study(self, run: Run) -> Callable[[Progress], Any]:
        (layer, inputs, draws, seed), region = self.options(), self.focus.region
        return lambda progress: monte_carlo(
            run, inputs, region, layer=layer, draws=draws, seed=seed, progress=progress
        )

    def table(self) -> pd.DataFrame | None:
        if self.result is None:
            return None
        draws = self.result.drop_dims(["x", "y"]).reset_coords(drop=True).to_dataframe()
        return draws.rename(columns={"region_mean": self.result.attrs["layer"]})

    def draw(self) -> None:
        focus, result = self.focus, self.result
        means = result["region_mean"].dropna("draw").values
        low, high = np.percentile(means, [5, 95])
        refused = result.sizes["draw"] - means.size
        self.say(
            f"In 90 % of draws {focus.subject} lies between <b>{focus.amount(low)}</b> and "
            f"<b>{focus.amount(high)}</b>.",
            f"Its standard deviation is {focus.amount(means.std(ddof=1))}, over {means.size} "
            "draws that were each calibrated afresh. The model's own error is not included."
            + (f" {refused} more could not be run." if refused else ""),
        )
        grid = Grid(result)
        for view, (name, words) in zip(self._maps, _MAPS.items(), strict=True):
            info = replace(focus.info, label=f"{words} of", colours="viridis", digits=focus.digits)
            view.entitle(words, "of each pixel")
            view.display(_picture(grid, result[name].values, info, (focus.layer, name)))
        counts, edges = np.histogram(
            means, round(2 * means.size**0.5), cards.axis_limits(means, focus.digits, 0.01)
        )
        present = result.attrs["present"]
        self._histogram.entitle(
            f"Draws of {focus.subject}", "5–95 % shaded, present value in amber", in_print=False
        )
        self._histogram.display(
            [
                look(hv.Histogram((edges, counts)), color=cards.MAIN, line_alpha=0),
                look(hv.VSpan(low, high), color=INK, alpha=0.12, line_alpha=0),
                look(hv.VLine(present), color=cards.PRESENT, line_width=2),
            ],
            xlim=cards.axis_limits([*edges, present], focus.digits, 0.03),
            ylim=(0, 1.1 * counts.max()),
            xlabel=focus.info.title, ylabel="Draws", yticks=4,
        )  # fmt: skip


class SobolView(UncertaintyView):
    title, filename, progress_label = "Sobol indices", "sobol.csv", "Sharing out the variance"

    def build(self) -> None:
        self.add_controls("Samples", (32, 64, 128, 256, 512), 128)
        self._chart = ChartCard(self.store, "sobol")
        self.body.append(self._chart.card)

    def study(self, run: Run) -> Callable[[Progress], Any]:
        (layer, inputs, samples, seed), region = self.options(), self.focus.region
        return lambda progress: sobol(
            run, inputs, region, layer=layer, samples=samples, seed=seed, progress=progress
        )

    def draw(self) -> None:
        table = self.result
        top, refused = table.iloc[0], table.attrs["refused_samples"]
        self.say(
            f"<b>{top.label}</b> has a hand in <b>{min(top.total, 1):.0%}</b> of the variance of "
            f"{self.focus.subject}: measure it better first.",
            f"{table.attrs['runs']:,} runs, each on at most {SOBOL_PIXELS:,} pixels. Whiskers are "
            "95 % intervals; more samples narrow them."
            + (f" {refused} samples could not be run." if refused else ""),
        )
        elements = []
        for index, words, colour, shift in (
            ("total", "With its interactions (total)", cards.MAIN, -0.19),
            ("first", "Alone (first order)", cards.PRESENT, 0.19),
        ):
            y = np.arange(len(table)) + shift
            share, low, high = (100 * table[index + part] for part in ("", "_low", "_high"))
            tips = [
                f"{s:.1f} % ({a:.1f} to {b:.1f})" for s, a, b in zip(share, low, high, strict=True)
            ]
            bars = hv.Rectangles((0 * y, y - 0.17, share, y + 0.17, tips), vdims="tip", label=words)
            elements += [
                look(bars, color=colour, line_alpha=0, tools=cards.hover(), show_legend=True),
                look(hv.Segments((low, y, high, y)), color=INK, line_width=1.5),
            ]
        reach = 100 * table.filter(regex="_low|_high").to_numpy().ravel()
        self._chart.entitle("Each input's share of the variance")
        self._chart.display(
            elements, xlim=cards.axis_limits([0, *reach], 0, 0.03), xlabel="Sobol index (%)",
            show_legend=True, legend_position="bottom_right", **cards.rows(list(table.label)),
        )  # fmt: skip
