"""The plots beside the figure's map."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap, LogNorm
from matplotlib.figure import SubFigure

from sebapp.models import endmembers, safer, sebal, ssebi, thermal
from sebapp.models.graph import LAYERS
from sebapp.models.run import Run
from sebapp.palettes import COLD, HOT, palette
from sebapp.physics import safer as safer_physics
from sebapp.physics.constants import Array

_COLOURS = {"cold": COLD, "wet": COLD, "hot": HOT, "dry": HOT}
_GREY = "#b9bec4"
_DRYNESS_SHOWN = 1200.0  # °C; ET is nil beyond it


def draw_panels(figure: SubFigure, run: Run) -> None:
    model = run.settings.model
    below: Any = ["cold", "hot"] if model == "sebal" else ["below", "below"]
    axes = figure.subplot_mosaic([["above", "above"], below], height_ratios=(3, 2))
    if model == "safer":
        _safer_curve(axes["above"], run)
        _resistance(axes["below"], run)
        return
    _scatter(axes["above"], run)
    if model == "sebal":
        for end in endmembers.ENDS:
            _candidates(axes[end], run, end)
    else:
        axes["below"].hist(_known(run.values("ef")), 50, range=(0, 1), color=_GREY)
        axes["below"].set(
            title="Between the edges", xlabel=LAYERS["ef"].info.title, ylabel="Pixels"
        )


def mark_anchor(axes: Axes, end: str, x: float, y: float) -> None:
    style: dict[str, Any] = {"ms": 9, "mfc": _COLOURS[end], "mec": "white", "mew": 1.5}
    axes.plot(x, y, "o", label=f"{end.capitalize()} anchor", **style)


def _known(values: Array) -> Array:
    return values[np.isfinite(values)]


def _density(axes: Axes, x: Array, y: Array) -> None:
    known = np.isfinite(x + y)
    if known.any():
        spans = [np.percentile(v[known], [0.02, 99.98]) + np.array([-1e-3, 1e-3]) for v in (x, y)]
        bins = int(np.clip(known.sum() ** 0.5 / 2, 20, 160))
        colours = ListedColormap(palette("viridis"))
        axes.hist2d(x[known], y[known], bins, range=spans, cmin=1, cmap=colours, norm=LogNorm())
        axes.use_sticky_edges = False
        axes.autoscale()


def _scatter(axes: Axes, run: Run) -> None:
    albedo = run.values("albedo")
    _density(axes, albedo, np.broadcast_to(run.get(thermal.level_lst, run.overview), albedo.shape))
    if run.settings.model == "sebal":
        line = run.get(sebal.line)
        for end, anchor in (("hot", line.hot), ("cold", line.cold)):
            mark_anchor(axes, end, anchor.albedo, anchor.ts)
    else:
        along = np.linspace(*axes.get_xlim(), 200)
        for side, edge in run.get(ssebi.edges)._asdict().items():
            label = f"{side.capitalize()} edge"
            axes.plot(along, edge.at(along), color=_COLOURS[side], label=label, scalex=False)
    titles = LAYERS["albedo"].info.title, LAYERS["lst"].info.title
    axes.set(title="Temperature against albedo", xlabel=titles[0], ylabel=titles[1])
    axes.legend(loc="lower right", bbox_to_anchor=(1, 0.98), ncols=2, borderaxespad=0)


def _candidates(axes: Axes, run: Run, end: endmembers.End) -> None:
    anchor = run.get(sebal.anchor[end])
    if anchor.candidates:
        pool = run.get(endmembers.pool[end]).pixels.ts
        chosen = run.get(endmembers.candidates[end]).pixels.ts
    else:
        pool, chosen = _known(run.values("lst")), np.array([])
    edges = np.histogram_bin_edges(pool, 40).tolist()
    axes.hist(pool, edges, color=_GREY)
    axes.hist(chosen, edges, color=_COLOURS[end])
    axes.axvline(anchor.ts, color="#222222", linewidth=1.2)
    source = f"{anchor.candidates:,} candidates" if anchor.candidates else "set by hand"
    title = f"{end.capitalize()} anchor {anchor.ts:.1f} K\n{source}"
    axes.set(title=title, xlabel="Ts (K)", ylabel="Pixels" if end == "cold" else "")
    axes.locator_params(nbins=5)


def _safer_curve(axes: Axes, run: Run) -> None:
    index = run.values("dryness_index")
    land = ~run.get(safer.open_water, run.overview) & (index < _DRYNESS_SHOWN)
    _density(axes, index[land], run.values("etf")[land])
    along = np.linspace(max(axes.get_xlim()[0], 0), _DRYNESS_SHOWN, 200)
    curve = safer_physics.et_fraction(along, run.settings.safer_a, run.settings.safer_b)
    axes.plot(along, curve, color=HOT, linewidth=0.8, scaley=False)
    title = "ET/ET0 = exp(a + b · T0/(α·NDVI))"
    axes.set(title=title, xlabel=LAYERS["dryness_index"].info.title, ylabel="ET/ET0")


def _resistance(axes: Axes, run: Run) -> None:
    edges = np.geomspace(10, 1e6, 81).tolist()
    axes.hist(_known(run.values("surface_resistance")), edges, color=_GREY)
    spans = {
        safer.IRRIGATED: (edges[0], safer_physics.IRRIGATED_RESISTANCE),
        safer.NATURAL: safer_physics.NATURAL_RESISTANCE,
    }
    for code, (low, high) in spans.items():
        label, colour = safer.CLASSES[code]
        axes.axvspan(low, high, color=colour, alpha=0.2, linewidth=0, label=label)
    label = LAYERS["surface_resistance"].info.title
    axes.set(title="SUREAL's thresholds", xscale="log", xlabel=label, ylabel="Pixels")
    axes.legend(loc="upper right")
