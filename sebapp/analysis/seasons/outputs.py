"""A season's sums as arrays and as GeoTIFFs."""

import json
from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import pandas as pd
import rasterio
import xarray as xr
from rasterio.errors import RasterioError

from sebapp.analysis.seasons.integration import SIMULATED, Integration
from sebapp.engine.window import BLOCK_SIDE, Window
from sebapp.io.files.atomic import (
    atomic_path,
    check_free,
    output_path,
    remove_unfinished,
    unwritable,
)
from sebapp.io.files.paths import PathLike
from sebapp.io.rasters import RasterGrid
from sebapp.io.write.rounding import round_in_place
from sebapp.models.changes import non_default
from sebapp.models.results.arrays import georeferenced
from sebapp.physics.constants import Array
from sebapp.progress import Progress, reporting
from sebapp.remarks import Remark, texts, warning
from sebapp.version import __version__

SEASON_LAYERS = {
    "et": ("Evapotranspiration", "mm", "float32"),
    "observations": ("Clear observations", "1", "uint16"),
    "days": ("Days estimated", "days", "uint16"),
}
"""Each layer's label, unit and type."""


def _short_pixels(integration: Integration, days: Array) -> int:
    """How many pixels have a sum that lacks some days."""
    total = days.sum(axis=0, dtype=np.int32)
    return int(np.count_nonzero((total > 0) & (total < len(integration.reference_et))))


def _gap_remarks(integration: Integration, short_pixels: int) -> list[Remark]:
    wording = (
        "{count:,} pixels have days with no clear date within {reach} days, and their sums are of "
        "the other days: see the map of days. Add scenes, raise max_gap, or "
        "shorten the span."
    )
    facts = {"count": short_pixels, "reach": integration.max_gap // 2}
    return [warning("pixels_with_gaps", wording, **facts)] if short_pixels else []


def _provenance(integration: Integration, gaps: list[Remark]) -> dict[str, str | int]:
    remarks = [*gaps, *integration.remarks]
    settings = non_default(integration.frame.settings)
    return {
        "software": f"sebapp {__version__}",
        "settings": ", ".join(f"{name}={value}" for name, value in settings.items()) or "defaults",
        "dates": ", ".join(map(str, integration.dates)),
        "max_gap": integration.max_gap,
        "simulated": int(integration.simulated),
        "notes": "\n".join(texts(remarks)),
        "remarks": json.dumps([remark.to_dict() for remark in remarks]),
        **({"follow_rain": 1} if integration.follow_rain else {}),
        **integration.credit,
        **({"comment": SIMULATED} if integration.simulated else {}),
    }


def comparable_sum(sums: Mapping[str, Array]) -> Array:
    """The periods' ET for a picture: NaN where a pixel has fewer days than most, as if dry."""
    days = sums["days"].sum(axis=0)
    usual = np.median(days[days > 0]) if days.any() else 1
    return np.where(days >= usual, np.nansum(sums["et"], axis=0), np.float32("nan"))


def as_dataset(integration: Integration, window: Window, progress: Progress) -> xr.Dataset:
    periods = integration.periods
    shape = len(periods), *window.shape
    arrays = {name: np.empty(shape, dtype) for name, (*_, dtype) in SEASON_LAYERS.items()}
    for (rows, columns), block in reporting(window.blocks(), progress):
        for name, values in integration.sums(block).items():
            arrays[name][:, rows, columns] = values
    gaps = _gap_remarks(integration, _short_pixels(integration, arrays["days"]))
    place = georeferenced(integration.frame, arrays["et"][0], window)
    dataset = xr.Dataset(
        {
            name: (("period", "y", "x"), arrays[name], {"long_name": label, "units": unit})
            for name, (label, unit, _) in SEASON_LAYERS.items()
        },
        coords={
            **place.coords,
            "period": [period.label for period in periods],
            "start": ("period", pd.to_datetime([period.first for period in periods])),
            "end": ("period", pd.to_datetime([period.last for period in periods])),
        },
        attrs=_provenance(integration, gaps),
    )
    dataset.et.rio.write_nodata(np.nan, inplace=True)
    return dataset.rio.write_crs(place.rio.crs, inplace=True)


def _files(folder: Path) -> dict[str, Path]:
    return {name: folder / f"season_{name}.tif" for name in SEASON_LAYERS}


def check_folder(folder: PathLike, overwrite: bool) -> Path:
    """The folder's full path, if the maps can be written there."""
    for path in _files(output_path(folder)).values():
        check_free(path, overwrite=overwrite)
    return output_path(folder)


def write_geotiffs(
    integration: Integration,
    folder: Path,
    overwrite: bool,
    progress: Progress,
    precision: float | None = None,
) -> tuple[list[Path], list[Remark]]:
    """A file a layer and a band a period, written a block at a time; and a warning of any gaps."""
    grid, paths = RasterGrid.of(integration.frame.scene), _files(folder)
    labels = [period.label for period in integration.periods]
    layout = {
        "driver": "GTiff", "height": grid.shape[0], "width": grid.shape[1], "count": len(labels),
        "crs": grid.crs, "transform": grid.transform, "tiled": True, "blockxsize": BLOCK_SIDE,
        "blockysize": BLOCK_SIDE, "interleave": "band", "compress": "deflate",
        "bigtiff": "if_safer",
    }  # fmt: skip
    for path in paths.values():
        remove_unfinished(path)
    with ExitStack() as naming:
        drafts = {
            name: naming.enter_context(atomic_path(path, overwrite=overwrite))
            for name, path in paths.items()
        }
        try:
            with ExitStack() as writing:
                files, short_pixels = {}, 0
                for name, (label, unit, dtype) in SEASON_LAYERS.items():
                    nodata = np.nan if dtype == "float32" else None
                    opened = rasterio.open(drafts[name], "w", dtype=dtype, nodata=nodata, **layout)
                    file = files[name] = writing.enter_context(opened)
                    file.descriptions, file.units = labels, [unit] * len(labels)
                    file.update_tags(long_name=label)
                if precision:
                    files["et"].update_tags(precision=precision)
                for place, block in reporting(integration.frame.grid.whole.blocks(), progress):
                    window = rasterio.windows.Window(
                        place[1].start, place[0].start, *block.shape[::-1]
                    )
                    sums = integration.sums(block)
                    short_pixels += _short_pixels(integration, sums["days"])
                    for name, values in sums.items():
                        if precision and name == "et":
                            round_in_place(values, precision)
                        files[name].write(values, window=window)
                gaps = _gap_remarks(integration, short_pixels)
                for file in files.values():
                    file.update_tags(**_provenance(integration, gaps))
        except RasterioError as error:
            raise unwritable(folder, error) from None
    return list(paths.values()), gaps
