"""Validations, fits and seasons as charts."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sebapp.analysis.seasons.account import summed
from sebapp.analysis.validation.comparison import TowerComparison
from sebapp.errors import SebappError
from sebapp.export.figures.sheet import BLUE, GREY, ORANGE, new_figure, plain
from sebapp.export.figures.studies import MOST_ROWS, line_chart, rows_chart
from sebapp.export.units import title_of, unit_of
from sebapp.palettes import HOT


def one_to_one(sets: Mapping[str, tuple[pd.Series, pd.Series]], what: str, width: float) -> Figure:
    """Each set is its observed and its estimated values."""
    figure = new_figure(width, min(width, 110))
    axes = figure.add_subplot(xlabel=f"Observed {what}", ylabel=f"Estimated {what}", aspect=1)
    for label, (observed, estimated) in sets.items():
        error = (estimated - observed).dropna()
        scores = f"n = {len(error)}, bias {error.mean():.2g}, RMSE {(error**2).mean() ** 0.5:.2g}"
        style: dict[str, Any] = (
            {"alpha": 0.3, "markersize": 1.5, "rasterized": True} if len(error) > 500 else {}
        )
        axes.plot(
            observed,
            estimated,
            "o",
            label=f" {plain(label)}: {scores}".replace(" -", " −"),
            **style,
        )
    ends = min(axes.get_xlim()[0], axes.get_ylim()[0]), max(axes.get_xlim()[1], axes.get_ylim()[1])
    axes.plot(ends, ends, color=GREY, linestyle="dashed", linewidth=0.7, zorder=0)
    axes.set(xlim=ends, ylim=ends)
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), borderaxespad=0)
    return figure


def towers(found: TowerComparison, layer: str, width: float) -> Figure:
    if (pairs := found.pairs(layer)).empty:
        raise SebappError(f"There is no pair of {layer} to draw. See dropped() for the reasons.")
    groups = pairs.groupby("tower") if pairs.tower.nunique() <= 9 else [("All towers", pairs)]
    sets = {str(name): (own.observed, own.estimated) for name, own in groups}
    return one_to_one(sets, title_of(layer, symbol_only=True), width)


def scores(table: pd.DataFrame, layer: str, width: float) -> Figure:
    """A ranking's errors; or those of several quantities, each as a share of its observed mean."""
    shown = table[table.n > 0][:MOST_ROWS]
    if "configuration" in table.index.names:
        quantity = table.attrs.get("quantity", layer)
        labels, scale, title = list(shown.index), 1, f"Error of {title_of(quantity, True)}"
    else:
        keys = (key if isinstance(key, tuple) else (key, False) for key in shown.index)
        labels = [
            title_of(name, True).removesuffix(f" ({unit_of(name)})") + ", closed" * closed
            for name, closed in keys
        ]
        scale, title = 100 / shown.observed_mean.abs(), "Error (% of the observed mean)"
    figure, axes, places = rows_chart(labels, width, title)
    axes.barh(places, shown.rmse * scale, 0.65, label="RMSE")
    axes.plot(shown.bias * scale, places, "D", color=ORANGE, label="Bias")
    axes.axvline(0, color="black", linewidth=0.6)
    figure.legend(loc="outside upper right", ncols=2)
    return figure


def series(table: pd.DataFrame, layer: str, width: float) -> Figure:
    figure, axes = line_chart(width, ylabel="ET (mm/day)")
    axes.plot(table.reference_et, color=GREY, linewidth=0.6, label="Reference ET")
    axes.plot(table.et, label="ET")
    axes.plot(table.overpass_et, "o", color=ORANGE, label="Clear overpass")
    axes.set_ylim(0, 1.4 * table[["et", "reference_et"]].max(axis=None))
    if (rain := table.precipitation).max() > 0:
        above = axes.twinx()
        above.vlines(rain.index, 0, rain, "#7b61c4", label="Rain")
        above.set(ylim=(4 * rain.max(), 0), ylabel="Rain (mm)")
        above.spines["right"].set_visible(True)
    figure.legend(loc="outside upper left", ncols=4, columnspacing=1, handlelength=1.3)
    return figure


def _months_chart(table: pd.DataFrame, width: float) -> tuple[Figure, Axes, pd.DataFrame]:
    months = pd.DataFrame({p: summed(own) for p, own in table.groupby("period", sort=False)}).T
    figure, axes = line_chart(width, ylabel="All zones (mm)")
    every = 1 + int(len(months) * 14 / width)
    labels = [label[:7] + "*" * (len(label) > 7) for label in months.index]
    axes.set_xticks(np.arange(len(months))[::every], labels[::every])
    if any(label.endswith("*") for label in labels[::every]):
        axes.set_xlabel("* part of the month")
    return figure, axes, months


def _is_monthly(table: pd.DataFrame) -> bool:
    return "period" in table.index.names and table.index.unique("period").size > 1


def totals(table: pd.DataFrame, layer: str, width: float) -> Figure:
    """All the zones by month; or over one period, zone by zone."""
    has_range = table.et_low_mm.notna().any()
    label = "ET, with its 90 % range" if has_range else "ET"
    if not _is_monthly(table):
        shown = table[:MOST_ROWS]
        figure, axes, places = rows_chart(shown.index.get_level_values(0), width, f"{label} (mm)")
        axes.hlines(places, shown.et_low_mm, shown.et_high_mm, GREY)
        axes.plot(shown.et_mm, places, "o")
        if "stressed" in shown and shown.stressed.any():
            short = shown.stressed.to_numpy()
            axes.plot(
                shown.et_mm[short], places[short], "v", color=HOT, ms=5, label="Short of water"
            )
            figure.legend(loc="outside upper right")
        axes.set_xlim(left=0)
        return figure
    figure, axes, months = _months_chart(table, width)
    places = np.arange(len(months))
    axes.bar(places, months.et_mm, 0.7, color="#8cc2e0", label=label)
    axes.vlines(places, months.et_low_mm, months.et_high_mm, BLUE)
    for name, words, mark in (
        ("precipitation_mm", "Rain", "o"),
        ("net_irrigation_mm", "Net irrigation", "_"),
    ):
        if months[name].notna().any():
            axes.plot(
                places, months[name], mark, color="black", label=words, ms=4 + 6 * (mark == "_")
            )
    figure.legend(loc="outside upper left", ncols=3, columnspacing=1, handlelength=1.3)
    return figure


def two_seasons(table: pd.DataFrame, layer: str, width: float) -> Figure:
    parts = {"weather_part_mm": "Weather's part", "land_part_mm": "Land's part"}
    if _is_monthly(table):
        figure, axes, shown = _months_chart(table, width)
        places = np.arange(len(shown))
        bars, dots = axes.bar, (places, shown.difference_mm)
        axes.set_ylabel("Difference in ET (mm)")
    else:
        shown = table[:MOST_ROWS]
        labels = shown.index.get_level_values(0)
        figure, axes, places = rows_chart(labels, width, "Difference in ET (mm)")
        bars, dots = axes.barh, (shown.difference_mm, places)  # type: ignore[assignment]
    for shift, (name, label) in zip((-0.2, 0.2), parts.items(), strict=True):
        bars(places + shift, shown[name], 0.38, label=label)
    axes.plot(*dots, "D", color="black", label="Together")
    figure.legend(loc="outside upper left", ncols=3, columnspacing=1, handlelength=1.3)
    return figure
