"""A figure for a report: the map, and beside it what explains the model's result."""

from __future__ import annotations

import textwrap
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from sebapp.balance import EnergyBalance, snapshot
from sebapp.engine.layers import LayerInfo
from sebapp.errors import SebappError
from sebapp.export.figures.sheet import (
    FORMATS,
    add_footnote,
    checked_width,
    is_narrow,
    new_figure,
    rendered,
)
from sebapp.export.saved import tags_of
from sebapp.io.files.atomic import check_free, output_path, write_bytes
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

_SLIDE = 325.12, 187.96  # mm


def export_figure(
    seb: Any,
    path: PathLike,
    layer: str = "et24",
    *,
    unit: str | None = None,
    overwrite: bool = False,
    width: str | float | None = None,
) -> Path:
    """Write a figure as PNG, SVG or PDF, by the name's ending. In the last two, text stays text.

    Args:
        seb: An `EnergyBalance`, for a layer's map with the scatter and histograms behind it. Or a
            season; or the result of any study, comparison, validation, fit or season.
        layer: The one to draw, of a result that has several.
        unit: "MJ/m²/day" for an `EnergyBalance`'s daily flux.
        width: "single" (90 mm, at which a model has only its map), "double" (190 mm) or mm. By
            default "double"; but a model's PNG is then sized for a slide, with a caption.
    """
    if (kind := output_path(path).suffix.lower()[1:]) not in FORMATS:
        raise SebappError(f"{path} is not the name of a figure. End it in .png, .svg or .pdf.")
    check_free(output_path(path), overwrite=overwrite)
    if isinstance(seb, EnergyBalance):
        content = figure_of_run(snapshot(seb), layer, unit, kind, width)
    else:
        from sebapp.export.figures.results import draw_result

        if unit is not None:
            raise SebappError("unit is for the map of an EnergyBalance. Leave it out here.")
        across = checked_width("double" if width is None else width)
        content = rendered(lambda: draw_result(seb, layer, across), kind)
    return write_bytes(path, content, overwrite=overwrite)


def figure_of_run(
    run: Run, layer: str, unit: str | None, kind: str, width: str | float | None
) -> bytes:
    is_slide = kind == "png" and width is None
    across = None if is_slide else checked_width("double" if width is None else width)
    return rendered(lambda: draw(run, layer, unit, across), kind, not is_slide, tags_of(run))


def draw(run: Run, layer: str, unit: str | None = None, width: float | None = None) -> Figure:
    """With a `width` in mm it is for a paper, which has its own caption; without, for a slide."""
    from sebapp.export.figure_panels import draw_panels

    info = find_layer(layer).info
    if (factor := unit_factor(layer, unit)) != 1:
        info = replace(info, unit=layer_attributes(run, layer, unit)["units"], digits=2)
    values, scene = run.values(layer) * factor, run.scene
    if width and is_narrow(width):
        tallness = np.clip(values.shape[0] / values.shape[1], 0.3, 1.5)
        figure = new_figure(width, 0.7 * width * tallness + 20)
        _draw_map(figure.add_subplot(), run, values, info)
    else:
        figure = new_figure(width, 0.52 * width) if width else new_figure(*_SLIDE)
        figure.set_layout_engine("constrained", w_pad=0.1, h_pad=0.05 if width else 0.08)
        columns = figure.add_gridspec(1, 2, width_ratios=(7.2, 5.6))
        left, right = (figure.add_subfigure(columns[number]) for number in (0, 1))
        _draw_map(left.add_subplot(), run, values, info)
        draw_panels(right, run)
    if width:
        add_footnote(
            figure, {"simulated": scene.attrs["simulated"], **credit_in(run.reader_remarks)}
        )
        return figure
    title = f"{run.model.label} · {scene.attrs['spacecraft']} · {overpass_time(scene):%d %B %Y}"
    if scene.attrs["simulated"]:
        title += " · simulated scene"
    figure.suptitle(title, x=0.01, ha="left", fontsize=14, fontweight="bold")
    caption = _caption(run, texts(run.warnings([layer])))
    figure.supxlabel(caption, x=0.01, ha="left", fontsize=8, color="#555555")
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


def _mean_words(run: Run, values: Array, info: LayerInfo) -> str:
    """The land's mean, as the app's headline has it."""
    land = run.get(clear_land, run.overview)
    ground, own = ("land", values[land]) if land.any() else ("water", values)
    mean = f"{finite_mean(own):.{info.digits}f} {info.unit}".strip().replace("-", "−")
    return f"Mean over {ground} {mean}"


def _draw_map(axes: Axes, run: Run, values: Array, info: LayerInfo) -> None:
    from matplotlib.patches import Patch

    from sebapp.export.figure_panels import mark_anchor
    from sebapp.export.figures.maps import MASKED, add_scale_bar, colours_of

    west, south, east, north = (edge / 1000 for edge in run.grid.bounds_of(run.overview))
    smoothing = "nearest" if info.classes else "antialiased"
    extent = west, east, south, north
    image = axes.imshow(values, extent=extent, interpolation=smoothing, **colours_of(values, info))
    crs = run.scene.rio.crs
    system = f"EPSG:{crs.to_epsg()}" if crs.to_epsg() else "the scene's CRS"
    axes.set(facecolor=MASKED, xlabel=f"Easting (km, {system})", ylabel="Northing (km)")
    axes.spines[:].set_visible(True)
    axes.locator_params(nbins=6)
    if info.classes:
        axes.set(title=info.title, facecolor="white")  # some classes are grey
        present = [entry for code, entry in info.classes.items() if (values == code).any()]
        swatches = [Patch(fc=colour, ec="#888888", label=label) for label, colour in present]
        axes.legend(handles=swatches, loc="upper right", frameon=True, framealpha=0.9)
    else:
        title = f"{info.label}\n{_mean_words(run, values, info)}"
        axes.set_title(f"{title}; grey is masked" if np.isnan(values).any() else title)
        look: dict[str, Any] = {"extend": "both", "extendfrac": 0.025, "shrink": 0.75, "pad": 0.02}
        axes.figure.colorbar(image, ax=axes, label=info.title, **look)
    for kind, calibration in (run.model.anchors or {}).items():
        anchor = run.get(calibration)
        mark_anchor(axes, kind, anchor.x / 1000, anchor.y / 1000)
    add_scale_bar(axes, east - west)
