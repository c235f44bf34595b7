"""Response curves: one setting against the chosen layer, and against the layers that lead to it."""

from __future__ import annotations

from collections.abc import Callable, Collection
from typing import Any

import holoviews as hv
import numpy as np
import panel as pn

from sebapp.analysis.sensitivity import factors, sweep
from sebapp.engine.layers import LAYERS
from sebapp.errors import SebappError
from sebapp.models.run import Run
from sebapp.progress import Progress
from sebapp.ui.parts.studies import cards
from sebapp.ui.parts.studies.cards import ChartCard, look
from sebapp.ui.parts.studies.study import StudyView, accepted, refusals
from sebapp.ui.parts.widgets import column, entry, number, row, select, with_unit

_LONGEST_SMALL_TITLE = 13  # characters that fit over a small chart


class SweepView(StudyView):
    title, filename, progress_label = "Sweep", "sweep.csv", "Sweeping"

    def build(self) -> None:
        self._name, self._range = "k_t", (0.5, 1.0)
        names = sorted((*factors.NUMERIC, *factors.CATEGORICAL), key=factors.label)
        options = {factors.label(name): name for name in names}
        self._menu = select("Setting swept", options, value=self._name, width=205)
        self._menu.param.watch(lambda event: self.choose(event.new), "value")
        self._ends = [
            entry(pn.widgets.FloatInput, label, value=value, width=104)
            for label, value in zip(("From", "To"), self._range, strict=True)
        ]
        for end in self._ends:
            end.param.watch(lambda _: self._range_typed(), "value")
        self.controls.extend([self._menu, *self._ends])
        self._main = ChartCard(self.store, "sweep", 1, self._clicked)
        self._small = [
            ChartCard(self.store, f"sweep {place}", 1, self._clicked) for place in range(4)
        ]
        pairs = [row(self._small[i].card, self._small[i + 1].card) for i in (0, 2)]
        self.body.extend([self._main.card, column(*pairs)])

    def choose(self, name: str) -> None:
        """Sweep another setting, over its usual range."""
        if name == self._name:
            return
        self._name = self._menu.value = name
        if self._is_numeric:
            try:
                self._range = factors.sweep_range(self.store.run, name)
            except SebappError:  # the weather lacks what an estimate needs
                self._range = factors.bounds(name)
        self._show_range()
        self.refresh()

    _showing_range = False

    def _show_range(self) -> None:
        self._showing_range = True
        step = 10 ** np.floor(np.log10(abs(self._range[1] - self._range[0]) / 5 or 1))
        for end, value in zip(self._ends, self._range, strict=True):
            end.param.update(value=float(f"{value:.4g}"), step=step, visible=self._is_numeric)
        self._showing_range = False

    def _range_typed(self) -> None:
        if self._showing_range:
            return
        typed = [end.value for end in self._ends if end.value is not None]
        if len(typed) == len(self._ends):
            first, second = np.clip(typed, *factors.bounds(self._name)).tolist()
            self._range = first, second
            self._show_range()
            self.refresh()

    @property
    def _is_numeric(self) -> bool:
        return self._name in factors.NUMERIC

    def varied(self) -> Collection[str]:
        return (self._name,)

    def options(self) -> Any:
        return self._name, self._range

    def study(self, run: Run) -> Callable[[Progress], Any]:
        name, region = self._name, self.focus.region
        values = factors.spaced(*sorted(self._range)) if self._is_numeric else None
        return lambda progress: sweep(run, name, values, region, progress=progress)

    def _places(self) -> Any:
        index = self.result.index
        return index.to_numpy(float) if index.name in factors.NUMERIC else np.arange(len(index))

    def _present_place(self) -> float | None:
        try:
            value = factors.present(self.store.run, self._name)
        except SebappError:
            return None
        if self._is_numeric or value not in self.result.index:
            return value if self._is_numeric else None
        return float(list(self.result.index).index(value))

    def draw(self) -> None:
        focus, name = self.focus, self._name
        means = accepted(self.result, focus.layer)[focus.layer]
        label, swing = f"<b>{factors.label(name)}</b>", means.max() - means.min()
        low, high = (
            f"{focus.amount(means[value])} at {factors.describe(name, value)}"
            for value in (means.idxmin(), means.idxmax())
        )
        self.say(
            f"{label} moves {focus.subject} by <b>{focus.amount(swing)}</b>: from {low} to {high}."
            if swing
            else f"{label} has no effect on {focus.subject} under the present choices.",
            "The amber line is the present value. Click a point to apply its value."
            + refusals(self.result),
        )
        present = self._present_place()
        self._main.entitle(focus.info.title)
        self._plot(self._main, focus.layer, present)
        chain = self.store.run.model.chain
        for chart, layer in zip(self._small, (n for n in chain if n != focus.layer), strict=False):
            info, values = LAYERS[layer].info, self.result[layer]
            change = number(values.max() - values.min(), max(info.digits, 1))
            chart.entitle(
                info.symbol if len(info.label) > _LONGEST_SMALL_TITLE else info.label,
                f"varies by {change} {info.unit}" if values.nunique() > 1 else "no effect",
            )
            chart.figure.title = f"{info.title} against {factors.label(name)}"
            self._plot(chart, layer, present)

    def _plot(self, chart: ChartCard, layer: str, present: float | None) -> None:
        name, info, is_main = self._name, LAYERS[layer].info, chart is self._main
        places, means = self._places(), self.result[layer].to_numpy()
        digits = max(info.digits, 1)
        words = [factors.describe(name, value) for value in self.result.index]
        tips = [f"{w}: {number(m, digits)} {info.unit}" for w, m in zip(words, means, strict=True)]
        colours = [cards.PRESENT if place == present else cards.MAIN for place in places]
        points = hv.Points((places, means, tips, colours), vdims=["tip", "colour"])
        size = (9 if self._is_numeric else 14) if is_main else 6
        elements = [look(points, color="colour", size=size, tools=cards.hover())]
        axes: dict[str, Any] = {"ylim": cards.axis_limits(means, digits)}
        if self._is_numeric:
            elements.insert(0, look(hv.Curve((places, means)), color=cards.MAIN, line_width=2))
            axes["xlabel"] = with_unit(factors.label(name), factors.unit(name)) if is_main else ""
            axes["xlim"] = cards.axis_limits(
                [*places, places[0] if present is None else present], 6, 0.05
            )
        else:
            axes |= {
                "xlim": (-0.6, len(places) - 0.4),
                "xticks": cards.ticks(w.replace(" ", "\n", int(is_main)) for w in words),
            }
            axes["xrotation"] = 30 if len(places) > 2 and not is_main else 0
        if present is not None:
            elements.append(
                look(hv.VLine(present), color=cards.PRESENT, line_width=1.5, level="underlay")
            )
        chart.display(elements, **axes, **({} if is_main else {"yticks": 4}))

    def _clicked(self, x: float, y: float) -> None:
        index = self.result.index
        self.store.apply(**{index.name: index.tolist()[np.abs(self._places() - x).argmin()]})
