"""The tables of the sensitivity studies, and those by zone, as charts."""

from __future__ import annotations

import textwrap
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure

from sebapp.analysis.over_dates import column_of, variant_labels
from sebapp.analysis.sensitivity import factors
from sebapp.engine.layers import LAYERS
from sebapp.export.figures.sheet import BLUE, GREY, ORANGE, is_narrow, new_figure, plain
from sebapp.export.units import title_of
from sebapp.palettes import palette

MOST_ROWS = 40


def rows_chart(labels: Iterable[object], width: float, title: str) -> tuple[Figure, Axes, Any]:
    """A chart with a labelled row for each, running downward; and the rows' places."""
    room = 24 if is_narrow(width) else 44
    texts = [plain(textwrap.shorten(str(label), room, placeholder="…")) for label in labels]
    figure, places = new_figure(width, 22 + 3.8 * len(texts)), np.arange(len(texts))
    axes = figure.add_subplot(xlabel=title, ylim=(len(texts) - 0.4, -0.6))
    axes.set_yticks(places, texts)
    axes.grid(axis="x", color="#e6e6e6", linewidth=0.5)
    axes.set_axisbelow(True)
    return figure, axes, places


def line_chart(width: float, **labels: Any) -> tuple[Figure, Axes]:
    figure = new_figure(width, 62 if is_narrow(width) else 85)
    return figure, figure.add_subplot(**labels)


def sweep(table: pd.DataFrame, layer: str, width: float) -> Figure:
    """Also the anchor groups, and the calibration areas."""
    name, values = table.index.name, table[column_of(table, layer)]
    if table.index.dtype.kind not in "iuf":
        figure, axes, places = rows_chart(variant_labels(table.index), width, title_of(layer))
        axes.plot(values, places, "o")
        return figure
    figure, axes = line_chart(width, xlabel=title_of(name), ylabel=title_of(layer))
    axes.plot(table.index, values, "o-")
    if name == "side_km":
        axes.set_xscale("log")
        axes.xaxis.set_major_formatter("{x:g}")
    return figure


def tornado(table: pd.DataFrame, layer: str, width: float) -> Figure:
    shown, present = table[:MOST_ROWS], table.attrs["present"]
    figure, axes, places = rows_chart(shown.label, width, title_of(table.attrs["layer"]))
    axes.use_sticky_edges = False
    for end, colour in (("low", BLUE), ("high", ORANGE)):
        axes.barh(places, shown[end] - present, 0.7, present, color=colour)
    axes.axvline(present, color="black", linewidth=0.6)
    return figure


def sobol(table: pd.DataFrame, layer: str, width: float) -> Figure:
    title = f"Share of the variance of {LAYERS[table.attrs['layer']].info.symbol}"
    figure, axes, places = rows_chart(table.label, width, title)
    for name, label, shift in (("first", "Alone", -0.2), ("total", "With interactions", 0.2)):
        reach = (table[[f"{name}_low", f"{name}_high"]].T - table[name]).abs().to_numpy()
        axes.barh(places + shift, table[name], 0.38, xerr=reach, label=label, error_kw={"lw": 0.6})
    figure.legend(loc="outside upper right", ncols=2)
    return figure


def method_grid(table: pd.DataFrame, layer: str, width: float) -> Figure:
    """Over several dates, the cells are their means."""
    by_pair = table[column_of(table, layer)].groupby(["albedo_method", "lst_method"], sort=False)
    grid, info = by_pair.mean().unstack(sort=False), LAYERS[layer].info
    figure = new_figure(width, 36 + 7 * len(grid))
    axes = figure.add_subplot(xlabel="LST method", ylabel="Albedo method")
    shades = ListedColormap(palette(info.colours))
    image = axes.imshow(grid, cmap=shades, aspect="auto", interpolation="none")
    for (row, column), value in np.ndenumerate(grid.to_numpy()):
        is_light = np.isnan(value) or np.dot(image.to_rgba(value)[:3], (0.3, 0.59, 0.11)) > 0.53
        text = "–" if np.isnan(value) else f"{value:.{max(info.digits, 1)}f}"
        axes.text(
            column, row, text, ha="center", va="center", color="black" if is_light else "white"
        )
    across, down = ([factors.describe(i.name, option) for option in i] for i in grid.axes[::-1])
    turned: dict[str, Any] = {"rotation": 35, "ha": "right", "rotation_mode": "anchor"}
    axes.set_xticks(range(len(across)), across, **(turned if is_narrow(width) else {}))
    axes.set_yticks(range(len(down)), down)
    dates = table.index.unique("date").size if "date" in table.index.names else 1
    axes.set_title(info.title + (f", mean of {dates} dates" if dates > 1 else ""))
    axes.spines[:].set_visible(False)
    return figure


def zones(table: pd.DataFrame, layer: str, width: float) -> Figure:
    column = column_of(table, layer)
    shown = table.nlargest(MOST_ROWS, "area_ha").sort_values(column, ascending=False)
    title = f"{LAYERS[layer].info.label} ({table.attrs['units'][layer]}), mean ± s.d."
    figure, axes, places = rows_chart(shown.index, width, title.replace(" (1)", ""))
    axes.errorbar(shown[column], places, xerr=shown[f"{layer}_std"], fmt="o", ecolor=GREY)
    return figure


def by_date(table: pd.DataFrame, layer: str, width: float) -> Figure:
    """A line for each group or class through a season's dates."""
    wide = table[column_of(table, layer)].unstack("date", sort=False)[:18]
    figure, axes = line_chart(width, ylabel=title_of(layer))
    for place, (label, row) in enumerate(
        zip(variant_labels(wide.index), wide.to_numpy(), strict=True)
    ):
        axes.plot(wide.columns, row, "o-" if place < 9 else "s--", label=f" {plain(label)}")
    axes.figure.legend(loc="outside upper left", ncols=2 if is_narrow(width) else 5)
    return figure


def dates_summary(table: pd.DataFrame, layer: str, width: float) -> Figure:
    """What `by_date` gives."""
    title = f"{title_of(table.attrs['layer'])}, with the mean's 95 % interval"
    shown = table[:MOST_ROWS]
    figure, axes, places = rows_chart(variant_labels(shown.index), width, textwrap.fill(title, 45))
    axes.errorbar(shown["mean"], places, xerr=shown.ci95, fmt="o", ecolor=GREY)
    return figure
