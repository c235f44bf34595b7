"""Estimated against measured daily ET."""

from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from benchmarks.accuracy.scoring import score

_TOP = 12  # mm/day


def one_to_one(rows: pd.DataFrame, et: pd.DataFrame, path: Path) -> None:
    """A panel for each column of `et`, on `rows`."""
    figure = Figure(figsize=(10.5, 7.6), layout="constrained")
    panels = figure.subplots(2, 3, sharex=True, sharey=True)
    is_crop = rows.igbp == "CRO"
    kinds = ("Other land", ~is_crop, "#e69f00"), ("Cropland", is_crop, "#0072b2")
    for axes, (label, values) in zip(panels.flat, et.loc[rows.index].items(), strict=True):
        for kind, own, colour in kinds:
            points = rows.et24_closed[own], values[own].clip(upper=_TOP - 0.05)
            axes.scatter(*points, 6, colour, alpha=0.4, linewidths=0, label=kind)
        axes.axline((0, 0), slope=1, color="#444444", linewidth=0.8)
        found = score(values - rows.et24_closed, rows)
        axes.set_title(f"{label}\nMAE (bias) {found.brief()} mm", loc="left", fontsize=10)
        axes.set(xlim=(0, _TOP), ylim=(0, _TOP), aspect="equal")
        axes.spines[["top", "right"]].set_visible(False)
    panels[0, 0].legend(frameon=False, markerscale=3, loc="upper left")
    figure.supxlabel("Daily ET at the tower, closed (mm)", fontsize=11)
    figure.supylabel(f"Estimated (mm); values above {_TOP} are drawn at the top", fontsize=11)
    figure.savefig(path, dpi=100)
