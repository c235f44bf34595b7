"""Albedo weights from a reference, as in Angelini et al. 2021, section 2.4.1."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from sebapp.analysis.fitting.fit import Fit, held_out, make_fit, require
from sebapp.analysis.steps import Progress, reporting
from sebapp.balance import EnergyBalance, snapshot
from sebapp.errors import SebappError
from sebapp.io.paths import PathLike, children, local_path
from sebapp.io.rasters import Grid, open_raster, read_onto
from sebapp.io.rasters.resampling import Locator
from sebapp.models.run import Run
from sebapp.models.window import Window
from sebapp.physics.albedo import weighted_albedo
from sebapp.physics.constants import Array
from sebapp.scene import OPTICAL_BANDS

LEAST_CELLS = 50
MOST_CELLS = 50_000
LEAST_COVER = 0.9  # of a reference cell, by clear pixels
_MODIS_BANDS = (1, 2, 3, 4, 5, 7)
_MODIS_WEIGHTS = (0.160, 0.290, 0.243, 0.116, 0.112, 0.081, -0.0015)  # Liang 2001
_FILLS = (-28672, -9999, 32767, 65535)
_SCALES = np.array([1, 1e-2, 1e-3, 1e-4])
_MODIS_NAME = re.compile(r"b0([1-7])(?!\d)", re.IGNORECASE)


def _sources(reference: PathLike | Sequence[PathLike]) -> list[tuple[Path, int]]:
    """The file and band of an albedo, or of each of MODIS's six reflectances."""
    given: Sequence[Any] = reference if isinstance(reference, list | tuple) else [reference]
    paths = [local_path(path) for path in given]
    if len(paths) == 1 and paths[0].is_dir():
        paths = [path for path in children(paths[0]) if path.suffix.lower() in (".tif", ".tiff")]
    if len(paths) == 1:
        names = open_raster(paths[0]).names
        if len(names) == 1 and not re.search("sur_refl_b0", paths[0].name + names[0]):
            return [(paths[0], 1)]
        if len(names) >= 7 and not any(names):
            return [(paths[0], band) for band in _MODIS_BANDS]
        labelled = [(name, (paths[0], band)) for band, name in enumerate(names, 1)]
    else:
        labelled = [(path.name, (path, 1)) for path in paths]
    numbered = [(int(n[1]), source) for name, source in labelled if (n := _MODIS_NAME.search(name))]
    bands = dict(numbered)
    if len(bands) < len(numbered) or not bands.keys() >= set(_MODIS_BANDS):
        raise SebappError(
            f"{', '.join(Path(path).name for path in given) or 'The reference'}: this is neither "
            "one band of albedo nor one date of MOD09A1. Give a GeoTIFF of albedo, one of the "
            "seven MODIS bands in order, or a GeoTIFF a band with b01 to b07 in their names."
        )
    return [bands[band] for band in _MODIS_BANDS]


class _Cells:
    """Means over the reference's cells. One that straddles two blocks counts as unclear."""

    def __init__(self, run: Run, sources: list[tuple[Path, int]]) -> None:
        self.run = run
        grid, own = open_raster(sources[0][0]).grid, Grid.of(run.scene)
        self.bands: list[xr.DataArray] = [
            read_onto(run.scene, path, "nearest", band) for path, band in sources
        ]
        self.locator, self.width = Locator(grid, own), grid.shape[1]
        cells_per_square_metre = abs(
            np.linalg.det(self.locator.per_metre(*np.divide(own.shape, 2)))
        )
        self.pixels = 1 / (cells_per_square_metre * run.grid.pixel_width * run.grid.pixel_height)
        if self.pixels < 0.5:
            self.bands = [read_onto(run.scene, path, "average", band) for path, band in sources]

    def of(self, block: Window, most: int) -> Array:
        """A row a cell: the six reflectances, the present albedo, and the reference's bands."""
        run = self.run.replace()  # a cache of its own, which goes with the block
        theirs = np.stack([band.variable[block.slices].values for band in self.bands])
        theirs[np.isin(theirs, _FILLS)] = np.nan
        values = np.concatenate(
            [[run.values(n, block) for n in (*OPTICAL_BANDS, "albedo")], theirs]
        )
        clear = np.isfinite(values).all(axis=0) & theirs.any(axis=0)
        u, v = self.locator.positions(np.array(block.rows), np.array(block.columns))
        numbers = np.floor(v[clear]) * self.width + np.floor(u[clear])
        _, cell, counts = np.unique(numbers, return_inverse=True, return_counts=True)
        means = np.column_stack([np.bincount(cell, layer[clear]) / counts for layer in values])
        means = means[counts >= int(LEAST_COVER * self.pixels)]
        return means[:: max(1, -(-len(means) // most))]


def _reference_albedo(stored: Array, present: Array, name: str, notes: list[str]) -> Array:
    """As a fraction, whether it was stored so, in per cent or as scaled integers."""

    def albedo(scale: float) -> Array:
        bands = list(stored.T * scale)
        return bands[0] if len(bands) == 1 else weighted_albedo(bands, _MODIS_WEIGHTS)

    for scale in _SCALES:
        if 0.5 < np.median(albedo(scale)) / np.median(present) < 2:
            notes += [f"The reference's values were multiplied by {scale:g}."] * int(scale != 1)
            return albedo(scale)
    raise SebappError(
        f"{name} holds values of about {np.median(stored):.4g}, which at no usual scale are near "
        f"the scene's albedo of {np.median(present):.2f}. Give an albedo of the same place."
    )


def fit_albedo(
    reference: PathLike | Sequence[PathLike], seb: EnergyBalance, *, progress: Progress = None
) -> Fit:
    """Weights for the six surface reflectances, regressed on a reference at its own resolution.

    `reference` is a GeoTIFF of albedo in any CRS, or MODIS MOD09A1 as GeoTIFF: one file of seven
    bands, or a folder or list of files named by band. It should be clear, and near in date.
    """
    if not isinstance(seb, EnergyBalance):
        raise SebappError("Albedo is fitted on one scene. Give its EnergyBalance.")
    return fit_albedo_of(snapshot(seb), reference, progress)


def fit_albedo_of(run: Run, reference: PathLike | Sequence[PathLike], progress: Progress) -> Fit:
    sources = _sources(reference)
    run = run.replace(albedo_bias=0).calibrated(["albedo"])
    cells, blocks = _Cells(run, sources), [block for _, block in run.grid.whole.blocks()]
    share = MOST_CELLS / run.grid.whole.size
    table = np.concatenate(
        [cells.of(block, 1 + int(share * block.size)) for block in reporting(blocks, progress)]
    )
    remedy = ["Take a larger or clearer area, or a finer reference."]
    require(len(table), LEAST_CELLS, "clear cells of the reference", remedy)
    notes = ["The reference is Liang's albedo from the MOD09A1 bands."] * (len(sources) > 1)
    observed = _reference_albedo(table[:, 7:], table[:, 6], sources[0][0].name, notes)
    possible = (observed > 0) & (observed < 1)
    table, observed = table[possible], observed[possible]
    terms = np.c_[table[:, :6], np.ones(len(table))]

    def solve(rows: Array) -> Array:
        return np.linalg.lstsq(terms[rows], observed[rows])[0]

    unseen = held_out(len(table), solve, lambda weights, rows: terms[rows] @ weights)
    pairs = pd.DataFrame({"observed": observed, "before": table[:, 6], "held_out": unseen})
    weights = tuple(solve(np.arange(len(table))).round(4).tolist())
    settings = {"albedo_method": "custom", "albedo_weights": weights}
    return make_fit(settings, "", pairs, bool(run.scene.attrs["simulated"]), notes)
