"""The pinned settings A against the present ones, B."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial
from html import escape
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import panel as pn
import xarray as xr
from bokeh import models as bk

from sebapp.analysis.compare import SideRefused, compare, differing_settings, same_pixels
from sebapp.engine.layers import LAYERS
from sebapp.errors import SebappError
from sebapp.models.results.region import RegionLike
from sebapp.models.run import Run
from sebapp.ui.parts.charts import INK, figure_pane, replace_data
from sebapp.ui.parts.density_plot import DensityPlot, count_points
from sebapp.ui.parts.figure_menu import FigureMenu
from sebapp.ui.parts.pictures import Picture, fit_limits
from sebapp.ui.parts.shading import Span
from sebapp.ui.parts.studies.cards import MAIN, MapCard, axis_limits
from sebapp.ui.parts.studies.tab import View
from sebapp.ui.parts.weather.files import WeatherFiles
from sebapp.ui.parts.widgets import (
    Html,
    Notice,
    button,
    card,
    column,
    heading,
    number,
    row,
    with_unit,
)
from sebapp.ui.state.background import Worker
from sebapp.weather import Weather

_SUGGESTIONS: dict[str, dict[str, Any]] = {
    "Recommended": {"preset": "recommended"},
    "S-SEBI": {"model": "ssebi"},
    "Liang's albedo": {"albedo_method": "liang"},
    "Ts 2 K too warm": {"lst_bias": 2},
    "Stricter anchors": {"endmember_group": "gTs3"},
}
_FEW_PIXELS = 300  # fewer are drawn as dots, since cells would be specks


class _Pinned(NamedTuple):
    run: Run
    weather_record: Any
    opened_weather: Weather


class _Scales(NamedTuple):
    """Colour and axis limits. They are kept while `key` stays equal, as when a slider moves."""

    key: Any
    values: Span
    difference: Span
    axes: Span


class _PairFrame(NamedTuple):
    a: Run
    b: Run
    layer: str
    result: xr.Dataset
    scales: _Scales
    density: dict[str, Any]


def _scales(a: Run, b: Run, layer: str, key: Any, held: _Scales | None) -> _Scales:
    """Limits for the whole maps, whatever the region: `held`, unless it no longer suits."""
    info = LAYERS[layer].info
    both = np.array([run.values(layer)[::2, ::2] for run in (a, b)])
    difference = fit_limits(both[1] - both[0], replace(info, colours="difference"))
    if held and held.key == key and difference[1] < 3 * held.difference[1]:
        return held
    values = fit_limits(both, info)
    return _Scales(key, values, difference, axis_limits(values, info.digits, 0.15))


def _frame(
    a: Run, b: Run, layer: str, region: RegionLike, key: Any, held: _Scales | None
) -> _PairFrame:
    result = compare(a, b, layer, region)
    scales = _scales(a, b, layer, key, held)
    density = count_points(result["a"].values, result["b"].values, scales.axes, scales.axes)
    return _PairFrame(a, b, layer, result, scales, density)


def _listing(differences: pd.DataFrame) -> str:
    if differences.empty:
        return (
            "<p>Nothing yet. A is pinned; B follows the controls on the left, and the weather in "
            "the Data tab. Change anything, or try:</p>"
        )
    rows = "".join(
        "<tr>" + "".join(f"<td>{escape(cell)}</td>" for cell in cells) + "</tr>"
        for cells in differences.to_numpy()
    )
    return f"<table><tr><th>Setting</th><th>A</th><th>B</th></tr>{rows}</table>"


class PairView(View):
    title, filename = "A against B", "comparison.csv"

    promise = (
        "Two maps side by side and their difference: A, which you pin, and B, which follows the "
        "controls. It shows where a change of method, coefficient or weather moves ET, and by how "
        "much. It needs the day's weather first."
    )

    def choosers(self) -> list[Any]:
        return [WeatherFiles(self.store, "Compare")]

    def build(self) -> None:
        store, focus = self.store, self.focus
        self._pinned = self._present_as_pinned()
        self._frame: _PairFrame | None = None
        self._is_pin_refused = False
        self._scales: _Scales | None = None
        self._worker: Worker[_PairFrame] = Worker(store, self._draw, self._refused)
        self._notice = Notice(align="center", visible=False)
        self.status.append(self._notice)
        self._when_different = [
            button("Swap", self._swap, description="Swap: pin B, and set the controls to A"),
            button("Back to A", lambda: self._restore(self._pinned)),
        ]
        refit = button("Refit", self._refit, description="Refit the colours and axes")
        pin = button("Pin as A", self._pin, variant="contained")
        self.controls.extend([pin, *self._when_different, refit])
        first = MapCard(store, focus, "map A")
        self._maps = [first, *(MapCard(store, focus, f"map {n}", first) for n in ("B", "B − A"))]
        self._density = DensityPlot("B against A", "A", "B")
        plot = self._density.plot
        self._diagonal, self._dots = (bk.ColumnDataSource({"x": [], "y": []}) for _ in range(2))
        plot.line("x", "y", source=self._diagonal, line_color=INK, line_dash="dashed")
        plot.scatter("x", "y", source=self._dots, size=8, color=MAIN)
        self._differences = Html(margin=(0, 8))
        tries = [
            button(words, partial(store.apply, **changes), variant="outlined", margin=4)
            for words, changes in _SUGGESTIONS.items()
        ]
        self._suggestions = pn.FlexBox(*tries, margin=(0, 4))
        listing = card(
            heading("What differs"), self._differences, self._suggestions, grow=1,
            styles={"overflow": "hidden auto"},
        )  # fmt: skip
        menu = FigureMenu(store, "B against A")
        menu.plot, menu.title = plot, "B against A, pixel by pixel"
        scatter = card(heading(menu.title), figure_pane(store, plot), menu, grow=1)
        maps = row(*(view.card for view in self._maps), grow=4)
        self.body.append(column(maps, row(scatter, listing, grow=3)))

    def _present_as_pinned(self) -> _Pinned:
        store = self.store
        # A fork keeps A's layers, however many settings B goes through.
        return _Pinned(store.run.replace(), store.weather_record, store.opened_weather)

    def _pin(self) -> None:
        self._pinned = self._present_as_pinned()
        self.refresh()

    def _restore(self, pinned: _Pinned) -> None:
        run = pinned.run
        self.store.weather_record, self.store.opened_weather = pinned[1:]
        self.store.apply(scene=run.scene, weather=run.weather, **vars(run.settings))

    def _swap(self) -> None:
        before, self._pinned = self._pinned, self._present_as_pinned()
        self._restore(before)

    def _refit(self) -> None:
        self._scales = None
        self.refresh()

    def refresh(self) -> None:
        # An A that cannot be run, as before there is any weather, follows B until it can.
        if self._is_pin_refused or not same_pixels(self._pinned.run, self.store.run):
            self._pinned, self._frame, self._is_pin_refused = self._present_as_pinned(), None, False
        a, b, layer, region = self._pinned.run, self.store.run, self.focus.layer, self.focus.region
        differences = differing_settings(a, b)
        self._differences.text = _listing(differences)
        self._suggestions.visible = differences.empty
        for control in self._when_different:
            control.disabled = differences.empty
        key, held = (a, layer, b.settings.model, list(differences.index)), self._scales
        self._worker.request(lambda: _frame(a, b, layer, region, key, held))

    def _refused(self, error: SebappError) -> None:
        self._is_pin_refused = differing_settings(self._pinned.run, self.store.run).empty
        reason = str(error)
        if self._is_pin_refused and isinstance(error, SideRefused):  # A and B are the same
            reason = error.reason
        self._notice.error(("These maps are stale. " if self._frame else "") + reason)
        self._reveal(stale=True)

    def _reveal(self, stale: bool) -> None:
        self._notice.visible, self.finding.visible = stale, not stale
        self.body.visible = self._frame is not None
        self.invite(stale and self.store.run.weather.air_temperature is None)
        self.fade(stale)

    def _draw(self, frame: _PairFrame) -> None:
        if frame.layer != self.focus.layer:  # a newer frame is on its way
            return
        self._frame, self._scales = frame, frame.scales
        found, focus = frame.result.attrs, self.focus
        self.simulated = bool(found["simulated"])
        bias, rmsd = focus.amount(found["bias"], signed=True), focus.amount(found["rmsd"])
        pixels = f"{found['pixels']:,} pixel{'s' if found['pixels'] > 1 else ''}"
        correlation = "" if math.isnan(found["r"]) else f"; correlation r = {number(found['r'], 3)}"
        self.say(
            f"From A to B, {focus.subject} goes from {focus.amount(found['mean_a'])} to "
            f"{focus.amount(found['mean_b'])}: a change of <b>{bias}</b>. Pixel by pixel, "
            f"RMSD <b>{rmsd}</b>.",
            f"Over the {pixels} that both have{correlation}. The maps pan and zoom "
            "together; click one to compare a pixel.",
        )
        self._draw_maps(frame)
        plot, few = self._density.plot, frame.result["a"].size < _FEW_PIXELS
        plot.xaxis.axis_label, plot.yaxis.axis_label = (
            with_unit(f"{focus.symbol} in {side}", focus.info.unit) for side in "AB"
        )
        self._density.draw(frame.density)
        a, b = (frame.result[side].values.ravel()[: None if few else 0].tolist() for side in "ab")
        replace_data(self._dots, {"x": a, "y": b})
        replace_data(self._diagonal, {axis: list(frame.scales.axes) for axis in "xy"})
        self._reveal(stale=False)

    def _draw_maps(self, frame: _PairFrame) -> None:
        a, b, layer, result, scales, _ = frame
        info, amount = self.focus.info, self.focus.amount
        change = replace(info, label="Difference in", colours="difference")
        first, second, third = self._maps
        first.entitle("A, pinned", amount(result.attrs["mean_a"]))
        first.display(Picture(b.grid, partial(a.values, layer), info, layer, scales.values))
        second.entitle("B, present", amount(result.attrs["mean_b"]))
        second.display(Picture(b.grid, partial(b.values, layer), info, layer, scales.values))
        third.entitle("B − A", amount(result.attrs["bias"], signed=True))
        third.display(
            Picture(
                b.grid,
                lambda w: b.values(layer, w) - a.values(layer, w),
                change,
                layer,
                scales.difference,
            )
        )

    def table(self) -> pd.DataFrame | None:
        if (frame := self._frame) is None:
            return None
        found = frame.result.attrs
        figures = pd.DataFrame(
            {"label": LAYERS[frame.layer].info.title, "a": found["mean_a"], "b": found["mean_b"]}
            | {name: found[name] for name in ("bias", "rmsd", "r", "pixels")},
            index=[frame.layer],
        )
        return pd.concat([figures, differing_settings(frame.a, frame.b)]).rename_axis("name")
