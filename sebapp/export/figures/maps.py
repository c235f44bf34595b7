"""A map on matplotlib's axes. Its coordinates are in km."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr
from matplotlib import colors
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar  # type: ignore

from sebapp.engine.layers import LayerInfo
from sebapp.export.figures.sheet import is_narrow, new_figure, plain
from sebapp.palettes import palette, starts_at_zero
from sebapp.physics.constants import Array

MASKED = "#e4e4e4"
Panels = Mapping[str, tuple[xr.DataArray, LayerInfo]]
"""Maps by title. Those of equal `LayerInfo` share a scale."""


def colours_of(values: Array, info: LayerInfo) -> dict[str, Any]:
    """`imshow`'s colour map and norm."""
    if info.classes:
        codes = sorted(info.classes)
        shades = [info.classes[code][1] for code in codes]
        norm: Any = colors.BoundaryNorm([*codes, codes[-1] + 1], len(codes))
    else:
        shades, known = list(palette(info.colours)), values[np.isfinite(values)]
        low, high = np.percentile(known, [1, 99]) if known.size else (0, 1)
        if starts_at_zero(info.colours):
            low = min(low, 0)
        if info.colours == "difference":
            high = max(-low, high, 10.0**-info.digits)
            low = -high
        norm = colors.Normalize(low, max(high, low + 10.0**-info.digits))
        if info.logarithmic:
            norm = colors.LogNorm(max(low, 1), max(min(high, 1e5), 10 * low, 10))
    return {"cmap": colors.ListedColormap(shades), "norm": norm}


def add_scale_bar(axes: Axes, width: float, per_km: float = 1) -> None:
    """`width` is the map's, in km. The axes have `per_km` units to a km."""
    power = 10 ** math.floor(math.log10(width / 4))
    length = max(step * power for step in (1, 2, 5) if step * power <= width / 3.99)
    label = f"{length:g} km" if length >= 1 else f"{length * 1000:g} m"
    bar = AnchoredSizeBar(
        axes.transData, length * per_km, label, "lower left", pad=0.4, borderpad=0.7, sep=3,
        size_vertical=width * per_km / 250,
    )  # fmt: skip
    bar.patch.set(alpha=0.85, edgecolor="none")
    axes.add_artist(bar)


def draw_bare_map(axes: Axes, values: Array, bounds: Any, colours: Mapping[str, Any]) -> Any:
    """With a scale bar in place of coordinates. `bounds` are in m."""
    west, south, east, north = (edge / 1000 for edge in bounds)
    image = axes.imshow(values, extent=(west, east, south, north), **colours)
    axes.set(facecolor=MASKED, xticks=[], yticks=[])
    axes.spines[:].set_visible(True)
    add_scale_bar(axes, east - west)
    return image


def maps_figure(panels: Panels, width: float) -> Figure:
    across = min(len(panels), 2 if is_narrow(width) or len(panels) == 4 else 3)
    down, first = math.ceil(len(panels) / across), next(iter(panels.values()))[0]
    tallness = np.clip(first.shape[0] / first.shape[1], 0.3, 1.5)
    figure = new_figure(width, down * (min(width / across, 120) * tallness + 20) + 6)
    for place, (title, (layer, info)) in enumerate(panels.items(), 1):
        alike = np.concatenate([own.values.ravel() for own, its in panels.values() if its == info])
        axes = figure.add_subplot(down, across, place)
        image = draw_bare_map(
            axes, layer.values, layer.rio.bounds(recalc=True), colours_of(alike, info)
        )
        axes.set_title(plain(f"({chr(96 + place)}) {title}" if len(panels) > 1 else title))
        bar = axes.inset_axes((0.05, -0.07, 0.9, 0.04))
        figure.colorbar(image, cax=bar, orientation="horizontal", label=info.title)
        if not info.logarithmic:
            bar.locator_params(nbins=4)
    return figure
