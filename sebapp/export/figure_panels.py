"""The plots beside the figure's map."""

from __future__ import annotations

from textwrap import fill
from typing import Any

import numpy as np
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap, LogNorm
from matplotlib.figure import SubFigure

from sebapp.engine.layers import LAYERS
from sebapp.models.layers import thermal
from sebapp.models.run import Run
from sebapp.models.sebal import candidates
from sebapp.models.spec.calibrations import Anchor, AnchorKind
from sebapp.models.spec.plots import Diagram, Histogram
from sebapp.palettes import COLD, HOT, palette
from sebapp.physics.constants import Array

_COLOURS = {"cold": COLD, "wet": COLD, "hot": HOT, "dry": HOT}
_TITLE_LETTERS = 38  # that fit above a plot in print
_GREY = "#b9bec4"


def draw_panels(figure: SubFigure, run: Run) -> None:
    model = run.model
    below: Any = list(model.anchors or ["below", "below"])
    axes = figure.subplot_mosaic([["above", "above"], below], height_ratios=(3, 2))
    if model.diagram:
        _diagram(axes["above"], run, model.diagram)
    else:
        _scatter(axes["above"], run)
    for kind, anchor in (model.anchors or {}).items():
        _candidates(axes[kind], run, kind, run.get(anchor))
    if model.histogram:
        _histogram(axes["below"], run, model.histogram)


def mark_anchor(axes: Axes, kind: str, x: float, y: float) -> None:
    size = 1.5 * rcParams["lines.markersize"]
    style: dict[str, Any] = {"ms": size, "mfc": _COLOURS[kind], "mec": "white", "mew": size / 6}
    axes.plot(x, y, "o", label=f"{kind.capitalize()} anchor", **style)


def _finite(values: Array) -> Array:
    return values[np.isfinite(values)]


def draw_density(axes: Axes, x: Array, y: Array) -> None:
    known = np.isfinite(x + y)
    if known.any():
        spans = [np.percentile(v[known], [0.02, 99.98]) + np.array([-1e-3, 1e-3]) for v in (x, y)]
        bins = int(np.clip(known.sum() ** 0.5 / 2, 20, 160))
        colours = ListedColormap(palette("viridis"))
        axes.hist2d(
            x[known],
            y[known],
            bins,
            range=spans,
            cmin=1,
            cmap=colours,
            norm=LogNorm(),
            rasterized=True,
        )
        axes.use_sticky_edges = False
        axes.autoscale()


def _scatter(axes: Axes, run: Run) -> None:
    albedo = run.values("albedo")
    draw_density(
        axes, albedo, np.broadcast_to(run.get(thermal.level_lst, run.overview), albedo.shape)
    )
    for kind, calibration in (run.model.anchors or {}).items():
        anchor = run.get(calibration)
        mark_anchor(axes, kind, anchor.albedo, anchor.ts)
    if run.model.edges:
        along = np.linspace(*axes.get_xlim(), 200)
        for side, edge in run.get(run.model.edges)._asdict().items():
            label = f"{side.capitalize()} edge"
            axes.plot(along, edge.at(along), color=_COLOURS[side], label=label, scalex=False)
    titles = LAYERS["albedo"].info.title, LAYERS["lst"].info.title
    axes.set(xlabel=titles[0], ylabel=titles[1])
    axes.set_title("Temperature against albedo", pad=1.7 * rcParams["font.size"])  # above the key
    axes.legend(loc="lower right", bbox_to_anchor=(1, 0.98), ncols=2, borderaxespad=0)


def _candidates(axes: Axes, run: Run, kind: AnchorKind, anchor: Anchor) -> None:
    if anchor.candidates:
        pool = run.get(candidates.pool[kind]).pixels.ts
        chosen = run.get(candidates.selected[kind]).pixels.ts
    else:
        pool, chosen = _finite(run.values("lst")), np.array([])
    edges = np.histogram_bin_edges(pool, 40).tolist()
    axes.hist(pool, edges, color=_GREY)
    axes.hist(chosen, edges, color=_COLOURS[kind])
    axes.axvline(anchor.ts, color="#222222", linewidth=1.2)
    source = f"{anchor.candidates:,} candidates" if anchor.candidates else "set by hand"
    title = f"{kind.capitalize()} anchor {anchor.ts:.1f} K\n{source}"
    axes.set(title=title, xlabel="Ts (K)", ylabel="Pixels" if kind == "cold" else "")
    axes.locator_params(nbins=4, integer=True)


def _diagram(axes: Axes, run: Run, diagram: Diagram) -> None:
    draw_density(axes, *run.points(diagram))
    low, high = axes.get_ylim()
    for whole in run.get(diagram.lines, run.overview):
        line = whole.within(low, high - 0.05 * (high - low))
        if line.x.size:
            axes.plot(line.x, line.y, color=HOT, linewidth=0.8, scalex=False, scaley=False)
            box = {"facecolor": "white", "edgecolor": "none", "pad": 1}
            axes.text(line.x[-1], line.y[-1], line.label, ha="center", va="center", bbox=box)
    axes.set_title(fill(diagram.title, _TITLE_LETTERS))
    axes.set(xlabel=diagram.x.info.title, ylabel=diagram.y.info.title)


def _histogram(axes: Axes, run: Run, histogram: Histogram) -> None:
    values, info, by = run.values(histogram.layer.name), histogram.layer.info, histogram.stacked_by
    edges = histogram.edges.tolist()
    if by and by.info.classes:
        codes = run.values(by.name)
        labels, colours = zip(*by.info.classes.values(), strict=True)
        stacks = [_finite(values[codes == code]) for code in by.info.classes]
        axes.hist(stacks, edges, stacked=True, color=colours, label=labels)
        axes.legend(loc="upper right")
    else:
        axes.hist(_finite(values), edges, color=_GREY)
    for threshold in histogram.thresholds:
        axes.axvline(threshold, color="#222222", linewidth=0.8, linestyle="dashed")
    scale = "log" if info.logarithmic else "linear"
    axes.set_title(fill(histogram.title, _TITLE_LETTERS))
    axes.set(xscale=scale, xlabel=info.title, ylabel="Pixels")
