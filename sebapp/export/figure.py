"""A figure for a report: the map, and beside it what explains the model's result."""

from __future__ import annotations

import io
import math
import textwrap
import threading
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from sebapp.balance import EnergyBalance, snapshot
from sebapp.engine.layers import LayerInfo
from sebapp.errors import SebappError
from sebapp.export.saved import tags_of
from sebapp.io.files.atomic import output_path, write_bytes
from sebapp.io.files.paths import PathLike
from sebapp.models.changes import non_default
from sebapp.models.layers.land import clear_land
from sebapp.models.results.arrays import layer_attributes, unit_factor
from sebapp.models.results.measured_error import measured_error
from sebapp.models.run import SIMULATED, Run, find_layer, finite_mean
from sebapp.models.settings import SETTINGS
from sebapp.physics.constants import Array
from sebapp.remarks import credit_in, texts
from sebapp.scene import overpass_time
from sebapp.version import __version__

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_STYLE: Any = {
    "font.size": 9.5,
    "axes.titlesize": 10.5,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "legend.frameon": False,
    "legend.fontsize": 8.5,
}
_MASKED = "#e4e4e4"
_drawing = threading.Lock()  # matplotlib's style and fonts belong to the whole process


def export_figure(
    seb: EnergyBalance,
    path: PathLike,
    layer: str = "et24",
    *,
    unit: str | None = None,
    overwrite: bool = False,
) -> Path:
    """Write a PNG of a layer's map, with the scatter and histograms behind the result."""
    if output_path(path).suffix.lower() != ".png":
        raise SebappError(f"{path} is not the name of a PNG file. End it in .png.")
    return write_bytes(path, figure_png(snapshot(seb), layer, unit), overwrite=overwrite)


def figure_png(run: Run, layer: str = "et24", unit: str | None = None) -> bytes:
    from matplotlib import style

    metadata = {key: str(value) for key, value in tags_of(run).items()}
    content = io.BytesIO()
    with _drawing, style.context(["default", _STYLE]):
        draw(run, layer, unit).savefig(content, format="png", dpi=170, metadata=metadata)
    return content.getvalue()


def draw(run: Run, layer: str, unit: str | None = None) -> Figure:
    from matplotlib.figure import Figure

    from sebapp.export.figure_panels import draw_panels

    info = find_layer(layer).info
    if (factor := unit_factor(layer, unit)) != 1:
        info = replace(info, unit=layer_attributes(run, layer, unit)["units"], digits=2)
    values = run.values(layer) * factor
    warnings = texts(run.warnings([layer]))

    figure = Figure(figsize=(12.8, 7.4), layout="constrained")
    figure.get_layout_engine().set(w_pad=0.1, h_pad=0.08)  # type: ignore[union-attr, call-arg]
    columns = figure.add_gridspec(1, 2, width_ratios=(7.2, 5.6))
    left, right = (figure.add_subfigure(columns[number]) for number in (0, 1))
    axes = left.add_subplot()
    _draw_map(axes, run, values, info)
    draw_panels(right, run)

    scene = run.scene
    model = run.model.label
    title = f"{model} · {scene.attrs['spacecraft']} · {overpass_time(scene):%d %B %Y}"
    if scene.attrs["simulated"]:
        title += " · simulated scene"
    figure.suptitle(title, x=0.01, ha="left", fontsize=14, fontweight="bold")
    figure.supxlabel(_caption(run, warnings), x=0.01, ha="left", fontsize=8, color="#555555")
    return figure


def _caption(run: Run, warnings: list[str]) -> str:
    changed = "; ".join(
        f"{SETTINGS[name].label}: {SETTINGS[name].describe(value)}"
        for name, value in non_default(run.settings).items()
        if name != "model"
    )
    attrs = run.scene.attrs
    credit = SIMULATED if attrs["simulated"] else "Landsat courtesy of the U.S. Geological Survey."
    lines = [
        f"{attrs['scene_id']}. {credit} sebapp {__version__}. {changed or 'Default settings'}.",
        *credit_in(run.reader_remarks).values(),
        f"Daily ET: {measured_error(run).words}",
        *(f"Warning: {text}" for text in warnings[:3]),
    ]
    return "\n".join(textwrap.fill(line, 200) for line in lines)


def _colours(values: Array, info: LayerInfo) -> dict[str, Any]:
    from matplotlib import colors

    from sebapp.palettes import palette, starts_at_zero

    if info.classes:
        codes = sorted(info.classes)
        shades = [info.classes[code][1] for code in codes]
        norm: Any = colors.BoundaryNorm([*codes, codes[-1] + 1], len(codes))
    else:
        shades, known = list(palette(info.colours)), values[np.isfinite(values)]
        low, high = np.percentile(known, [1, 99]) if known.size else (0, 1)
        if starts_at_zero(info.colours):
            low = min(low, 0)
        norm = colors.Normalize(low, max(high, low + 10.0**-info.digits))
        if info.logarithmic:
            norm = colors.LogNorm(max(low, 1), max(min(high, 1e5), 10 * low, 10))
    return {"cmap": colors.ListedColormap(shades), "norm": norm}


def _mean_words(run: Run, values: Array, info: LayerInfo) -> str:
    """The land's mean, as the app's headline has it."""
    land = run.get(clear_land, run.overview)
    ground, own = ("land", values[land]) if land.any() else ("water", values)
    mean = f"{finite_mean(own):.{info.digits}f} {info.unit}".strip().replace("-", "−")
    return f"mean over {ground} {mean}"


def _draw_map(axes: Axes, run: Run, values: Array, info: LayerInfo) -> None:
    from matplotlib.patches import Patch

    from sebapp.export.figure_panels import mark_anchor

    west, south, east, north = (edge / 1000 for edge in run.grid.bounds_of(run.overview))
    smoothing = "nearest" if info.classes else "antialiased"
    extent = west, east, south, north
    image = axes.imshow(values, extent=extent, interpolation=smoothing, **_colours(values, info))
    crs = run.scene.rio.crs
    system = f"EPSG:{crs.to_epsg()}" if crs.to_epsg() else "the scene's CRS"
    axes.set(facecolor=_MASKED, xlabel=f"Easting (km, {system})", ylabel="Northing (km)")
    axes.spines[:].set_visible(True)
    axes.locator_params(nbins=6)
    if info.classes:
        axes.set(title=info.title, facecolor="white")  # some classes are grey
        present = [entry for code, entry in info.classes.items() if (values == code).any()]
        swatches = [Patch(fc=colour, ec="#888888", label=label) for label, colour in present]
        axes.legend(handles=swatches, loc="upper right", frameon=True, framealpha=0.9)
    else:
        title = f"{info.label}: {_mean_words(run, values, info)}"
        axes.set_title(f"{title}; grey is masked" if np.isnan(values).any() else title)
        bar = axes.inset_axes((1.025, 0, 0.035, 1))
        axes.figure.colorbar(image, cax=bar, label=info.title, extend="both", extendfrac=0.025)
    for kind, calibration in (run.model.anchors or {}).items():
        anchor = run.get(calibration)
        mark_anchor(axes, kind, anchor.x / 1000, anchor.y / 1000)
    _add_scale_bar(axes, east - west)


def _add_scale_bar(axes: Axes, width: float) -> None:
    from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar  # type: ignore

    power = 10 ** math.floor(math.log10(width / 4))
    length = max(step * power for step in (1, 2, 5) if step * power <= width / 3.99)
    label = f"{length:g} km" if length >= 1 else f"{length * 1000:g} m"
    bar = AnchoredSizeBar(
        axes.transData, length, label, "lower left", pad=0.4, borderpad=0.7, sep=3,
        size_vertical=width / 250,
    )  # fmt: skip
    bar.patch.set(alpha=0.85, edgecolor="none")
    axes.add_artist(bar)
