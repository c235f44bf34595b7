"""The papers' experiments, on any scene, and the effect of the calibration area's size."""

from __future__ import annotations

import math

import numpy as np
import pandas as pd
import xarray as xr

from sebapp.analysis.over_dates import Dated, on_each_date
from sebapp.analysis.sensitivity import factors
from sebapp.analysis.sensitivity.study import Model, Row, Study, attempt, provenance
from sebapp.balance import as_run
from sebapp.engine.window import Grid, Window
from sebapp.errors import SebappError
from sebapp.models.results.region import RegionLike
from sebapp.models.run import Run
from sebapp.models.sebal import candidates
from sebapp.models.sebal.anchors import anchor
from sebapp.models.sebal.candidates import GROUPS, QUANTILES
from sebapp.models.sebal.model import dt
from sebapp.models.spec.calibrations import ANCHOR_KINDS
from sebapp.progress import Progress

_HISTOGRAM_BINS = 40
_SMALLEST_SIDE = 32  # pixels: the default quantiles then keep about ten cold candidates
_AREAS = 12


def method_grid(
    seb: Model | Dated, region: RegionLike = None, *, progress: Progress = None
) -> pd.DataFrame:
    """Angelini et al. 2021: the region's means for every albedo × LST method the scene allows.

    Rows are indexed by both methods, so `table["et24"].unstack()` is the grid of one layer. For
    a season they have the date first; see `by_date`.
    """
    if isinstance(seb, Dated):
        return on_each_date(
            seb, lambda run, done: method_grid(run, region, progress=done), progress
        )
    study = Study(seb, region, progress)
    names = ["albedo_method", "lst_method"]
    albedos, temperatures = (factors.options(study.run, name) for name in names)
    study.prepare(names)

    def column(lst_method: str) -> dict[str, Row | SebappError]:
        # Temperature and candidates do not depend on albedo, so a column's runs share them.
        first = study.run.replace(lst_method=lst_method)
        attempt(lambda layer: first.get(layer, study.region.window), dt)
        return {a: attempt(study.means, first.replace(albedo_method=a)) for a in albedos}

    columns = study.each(column, temperatures)
    rows = [c[albedo] if isinstance(c, dict) else c for albedo in albedos for c in columns]
    return study.table(rows, pd.MultiIndex.from_product([albedos, temperatures], names=names))


def _automatic_sebal(seb: Model) -> Run:
    return as_run(seb).replace(model="sebal", cold_anchor=None, hot_anchor=None)


def endmember_groups(
    seb: Model | Dated, region: RegionLike = None, *, progress: Progress = None
) -> pd.DataFrame:
    """Laipelt et al. 2020: SEBAL under each of the nine groups of anchor quantiles.

    Beside the region's means, a row has the group's quantiles, its anchors' temperatures and how
    many candidates each rests on. The model is SEBAL with automatic anchors, whatever `seb` uses.
    For a season, the rows have the date first; see `by_date`.
    """
    if isinstance(seb, Dated):
        return on_each_date(
            seb, lambda run, done: endmember_groups(run, region, progress=done), progress
        )
    study = Study(_automatic_sebal(seb), region, progress)
    study.prepare(QUANTILES)

    def measure(group: str) -> Row:
        run = study.run.replace(endmember_group=group)
        counts = {f"{kind}_candidates": run.get(anchor[kind]).candidates for kind in ANCHOR_KINDS}
        return study.means(run) | counts

    table = study.table(study.each(measure, list(GROUPS)), pd.Index(GROUPS, name="endmember_group"))
    for position, name in enumerate(QUANTILES):
        table.insert(position, name, [float(group[position]) for group in GROUPS.values()])
    return table


def candidate_histograms(seb: Model) -> xr.Dataset:
    """The temperatures of each group's candidates: `count` by endmember_group, end and bin.

    `end` is "cold" or "hot". Each has its own bins, whose edges are `ts_from` and `ts_to`, in K.
    """
    run = _automatic_sebal(seb)
    for kind in ANCHOR_KINDS:
        run.get(candidates.pool[kind])
    groups = [run.replace(endmember_group=group) for group in GROUPS]
    counts, edges = [], []
    for kind in ANCHOR_KINDS:
        found = [group.get(candidates.selected[kind]).pixels.ts.astype(float) for group in groups]
        edges.append(np.histogram_bin_edges(np.concatenate(found), _HISTOGRAM_BINS))
        counts.append([np.histogram(ts, edges[-1])[0] for ts in found])
    return xr.Dataset(
        {"count": (("end", "endmember_group", "bin"), np.array(counts))},
        coords={
            "end": list(ANCHOR_KINDS),
            "endmember_group": list(GROUPS),
            "ts_from": (("end", "bin"), np.array(edges)[:, :-1], {"units": "K"}),
            "ts_to": (("end", "bin"), np.array(edges)[:, 1:], {"units": "K"}),
        },
        attrs=provenance(run),
    )


def _around(centre: int, side: int, count: int) -> range:
    """`side` of `count` rows or columns round `centre`, slid inward at an edge of the scene."""
    start = min(max(centre - side // 2, 0), max(count - side, 0))
    return range(start, min(start + side, count))


def _growing_windows(grid: Grid, region: Window) -> list[Window]:
    height, width = grid.whole.shape
    row, column = (axis[len(axis) // 2] for axis in (region.rows, region.columns))
    largest = max(height, width)
    sides = np.unique(np.geomspace(min(_SMALLEST_SIDE, largest), largest, _AREAS).round())
    return [Window(_around(row, int(s), height), _around(column, int(s), width)) for s in sides]


def area_dependence(
    seb: Model, region: RegionLike = None, *, progress: Progress = None
) -> pd.DataFrame:
    """The same region's means, calibrated on ever larger squares round it, up to the whole scene.

    Rows are indexed by the side in km of a square of that area. `west`, `south`, `east` and `north`
    repeat a row when given as `calibration_bounds`.
    """
    study = Study(as_run(seb).replace(calibration_bounds=None), region, progress)
    grid = study.run.grid
    boxes = [grid.bounds_of(window) for window in _growing_windows(grid, study.region.window)]
    sides = [math.sqrt((e - w) * (n - s)) / 1000 for w, s, e, n in boxes]
    variants = [{"calibration_bounds": box} for box in boxes]
    table = study.tabulate(variants, pd.Index(sides, name="side_km"))
    for position, name in enumerate(("west", "south", "east", "north")):
        table.insert(position, name, [box[position] for box in boxes])
    return table
