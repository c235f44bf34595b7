"""Albedo weights from a reference, as in Angelini et al. 2021, section 2.4.1."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import xarray as xr

from sebapp.analysis.fitting.fit import Fit, held_out, make_fit, require
from sebapp.analysis.fitting.modis import Reference, find_reference, is_cloudy
from sebapp.balance import EnergyBalance, snapshot
from sebapp.engine.window import Window
from sebapp.errors import SebappError
from sebapp.io.files.paths import PathLike
from sebapp.io.rasters import RasterGrid, open_raster, read_onto
from sebapp.io.rasters.resampling import Locator
from sebapp.models.run import Run
from sebapp.physics.albedo import weighted_albedo
from sebapp.physics.constants import Array
from sebapp.progress import Progress, reporting
from sebapp.remarks import Remark, note
from sebapp.scene import OPTICAL_BANDS

LEAST_CELLS = 50
MOST_CELLS = 50_000
LEAST_COVER = 0.9  # of a reference cell, by clear pixels
_MODIS_WEIGHTS = (0.160, 0.290, 0.243, 0.116, 0.112, 0.081, -0.0015)  # Liang 2001
_FILLS = (-28672, -9999, 32767, 65535)
_SCALES = np.array([1, 1e-2, 1e-3, 1e-4])
_CLOUD_STEP = 0.08  # of albedo; the published methods differ by less


class _ReferenceCells:
    """Means over the reference's cells. A cell counts only if one block holds nearly all of it."""

    def __init__(self, run: Run, reference: Reference) -> None:
        self.run, (sources, state) = run, reference
        self.state = read_onto(run.scene, state[0], "nearest", state[1]) if state else None
        self.usable = self.flagged = 0
        grid, own = open_raster(sources[0][0]).grid, RasterGrid.of(run.scene)
        self.bands: list[xr.DataArray] = [
            read_onto(run.scene, path, "nearest", band) for path, band in sources
        ]
        self.locator, self.width = Locator(grid, own), grid.shape[1]
        cells_per_square_metre = abs(
            np.linalg.det(self.locator.per_metre(*np.divide(own.shape, 2)))
        )
        self.pixels_per_cell = 1 / (
            cells_per_square_metre * run.grid.pixel_width * run.grid.pixel_height
        )
        if self.pixels_per_cell < 0.5:
            self.bands = [read_onto(run.scene, path, "average", band) for path, band in sources]

    def means_in(self, block: Window, most: int) -> Array:
        """A row a cell: the six reflectances, the present albedo, and the reference's bands."""
        run = self.run.replace()  # a cache of its own, which goes with the block
        reference = np.stack([band.variable[block.slices].values for band in self.bands])
        reference[np.isin(reference, _FILLS)] = np.nan
        values = np.concatenate(
            [[run.values(n, block) for n in (*OPTICAL_BANDS, "albedo")], reference]
        )
        clear = np.isfinite(values).all(axis=0) & reference.any(axis=0)
        if self.state is not None:
            cloudy = is_cloudy(self.state.variable[block.slices].values)
            self.usable += int(clear.sum())
            self.flagged += int((clear & cloudy).sum())
            clear &= ~cloudy
        u, v = self.locator.positions(np.array(block.rows), np.array(block.columns))
        numbers = np.floor(v[clear]) * self.width + np.floor(u[clear])
        _, cell, counts = np.unique(numbers, return_inverse=True, return_counts=True)
        means = np.column_stack([np.bincount(cell, layer[clear]) / counts for layer in values])
        means = means[counts >= int(LEAST_COVER * self.pixels_per_cell)]
        return means[:: max(1, -(-len(means) // most))]


def _reference_albedo(stored: Array, present: Array, name: str, remarks: list[Remark]) -> Array:
    """The reference's albedo from 0 to 1, at the scale that brings it near the `present` one."""

    def albedo(scale: float) -> Array:
        bands = list(stored.T * scale)
        return bands[0] if len(bands) == 1 else weighted_albedo(bands, _MODIS_WEIGHTS)

    for scale in _SCALES:
        if 0.5 < np.median(albedo(scale)) / np.median(present) < 2:
            if scale != 1:
                wording = "The reference's values were multiplied by {scale:g}."
                remarks.append(note("reference_scaled", wording, scale=scale))
            return albedo(scale)
    raise SebappError(
        f"{name} holds values of about {np.median(stored):.4g}, which at no usual scale are near "
        f"the scene's albedo of {np.median(present):.2f}. Give an albedo of the same place."
    )


def _outliers(differences: Array, remarks: list[Remark]) -> Array:
    """Cells where an unflagged reference is far from the scene. A few would ruin the weights."""
    distance = np.abs(differences - np.median(differences))
    outliers = distance > max(_CLOUD_STEP, 7 * np.median(distance))
    if outliers.any():
        wording = (
            "{count} of {cells} cells are far brighter or darker in the reference, as under cloud "
            "or shadow: left out."
        )
        remarks.append(note("stray_cells", wording, count=outliers.sum(), cells=outliers.size))
    return outliers


def fit_albedo(
    reference: PathLike | Sequence[PathLike], seb: EnergyBalance, *, progress: Progress = None
) -> Fit:
    """Weights for the six surface reflectances, regressed on a reference at its own resolution.

    `reference` is a GeoTIFF of albedo in any CRS, or MODIS MOD09A1 as GeoTIFF: one file of seven
    bands, or a folder or list of files named by band. With its state flags, cloudy cells are left
    out. The reference should be near the scene in date.
    """
    if not isinstance(seb, EnergyBalance):
        raise SebappError("Albedo is fitted on one scene. Give its EnergyBalance.")
    return fit_albedo_of(snapshot(seb), reference, progress)


def fit_albedo_of(run: Run, reference: PathLike | Sequence[PathLike], progress: Progress) -> Fit:
    """`fit_albedo` for a `Run`."""
    found = find_reference(reference)
    sources = found.bands
    run = run.replace(albedo_bias=0).calibrated(["albedo"])
    cells, blocks = _ReferenceCells(run, found), [block for _, block in run.grid.whole.blocks()]
    share = MOST_CELLS / run.grid.whole.size
    table = np.concatenate(
        [
            cells.means_in(block, 1 + int(share * block.size))
            for block in reporting(blocks, progress)
        ]
    )
    remarks = []
    if cells.flagged:
        wording = "MODIS flags {share:.1%} of the area as cloudy: left out."
        remarks.append(note("modis_cloud", wording, share=cells.flagged / cells.usable))
    remedy = "Take a larger or clearer area, or a finer reference."
    require(len(table), LEAST_CELLS, "clear cells of the reference", remarks, remedy)
    if len(sources) > 1:
        wording = "The reference is Liang's albedo from the MOD09A1 bands."
        remarks.insert(0, note("modis_albedo", wording))
    if len(sources) > 1 and not found.state:
        wording = "Its cloud flags were not given: add sur_refl_state_500m, or StateQA."
        remarks.append(note("no_modis_flags", wording))
    observed = _reference_albedo(table[:, 7:], table[:, 6], sources[0][0].name, remarks)
    possible = (observed > 0) & (observed < 1)
    if not found.state:
        possible &= ~_outliers(observed - table[:, 6], remarks)
    table, observed = table[possible], observed[possible]
    terms = np.c_[table[:, :6], np.ones(len(table))]

    def solve(rows: Array) -> Array:
        return np.linalg.lstsq(terms[rows], observed[rows])[0]

    unseen = held_out(len(table), solve, lambda weights, rows: terms[rows] @ weights)
    pairs = pd.DataFrame({"observed": observed, "before": table[:, 6], "held_out": unseen})
    weights = tuple(solve(np.arange(len(table))).round(4).tolist())
    settings = {"albedo_method": "custom", "albedo_weights": weights}
    return make_fit(settings, "", pairs, bool(run.scene.attrs["simulated"]), remarks)
