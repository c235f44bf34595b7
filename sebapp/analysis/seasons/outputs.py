"""A season's sums as arrays, as GeoTIFFs and as a table by zone."""

import json
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import pandas as pd
import rasterio
import xarray as xr
from rasterio.errors import RasterioError

from sebapp.analysis.seasons.integration import SIMULATED, Integration
from sebapp.analysis.zones.kinds import Zones
from sebapp.analysis.zones.sums import gather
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
from sebapp.remarks import as_attrs
from sebapp.version import __version__

SEASON_LAYERS = {
    "et": ("Evapotranspiration", "mm", "float32"),
    "observations": ("Clear observations", "1", "uint16"),
    "days": ("Days estimated", "days", "uint16"),
}
"""Each layer's label, unit and type."""


def _provenance(integration: Integration) -> dict[str, str | int]:
    settings = non_default(integration.frame.settings)
    return {
        "software": f"sebapp {__version__}",
        "settings": ", ".join(f"{name}={value}" for name, value in settings.items()) or "defaults",
        "dates": ", ".join(map(str, integration.dates)),
        "max_gap": integration.max_gap,
        "simulated": int(integration.simulated),
        "notes": "\n".join(integration.notes),
        "remarks": json.dumps([remark.to_dict() for remark in integration.remarks]),
        **integration.credit,
        **({"comment": SIMULATED} if integration.simulated else {}),
    }


def as_dataset(integration: Integration, window: Window, progress: Progress) -> xr.Dataset:
    periods = integration.periods
    shape = len(periods), *window.shape
    arrays = {name: np.empty(shape, dtype) for name, (*_, dtype) in SEASON_LAYERS.items()}
    for (rows, columns), block in reporting(window.blocks(), progress):
        for name, values in integration.sums(block).items():
            arrays[name][:, rows, columns] = values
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
        attrs=_provenance(integration),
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
) -> list[Path]:
    """A file a layer and a band a period, written a block at a time."""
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
                files = {}
                for name, (label, unit, dtype) in SEASON_LAYERS.items():
                    nodata = np.nan if dtype == "float32" else None
                    opened = rasterio.open(drafts[name], "w", dtype=dtype, nodata=nodata, **layout)
                    file = files[name] = writing.enter_context(opened)
                    file.descriptions, file.units = labels, [unit] * len(labels)
                    file.update_tags(long_name=label, **_provenance(integration))
                if precision:
                    files["et"].update_tags(precision=precision)
                for place, block in reporting(integration.frame.grid.whole.blocks(), progress):
                    window = rasterio.windows.Window(
                        place[1].start, place[0].start, *block.shape[::-1]
                    )
                    for name, values in integration.sums(block).items():
                        if precision and name == "et":
                            round_in_place(values, precision)
                        files[name].write(values, window=window)
        except RasterioError as error:
            raise unwritable(folder, error) from None
    return list(paths.values())


def by_zone(integration: Integration, zones: Zones, progress: Progress) -> pd.DataFrame:
    def evaluate(block: Window) -> Array:
        sums = integration.sums(block)
        return np.concatenate([sums["et"], sums["observations"]])

    count = len(integration.periods)
    sums = gather(zones, integration.frame.grid, list(range(2 * count)), evaluate, progress)
    parts = [
        pd.DataFrame(
            {
                "period": period.label,
                "days": len(period.days),
                "area_ha": sums.area,
                "covered_share": sums.share[column],
                "et_mm": sums.mean[column],
                "et_std_mm": sums.std[column],
                "water_m3": sums.volume(column) * sums.share[column],
                "water_whole_m3": sums.volume(column),
                "reference_et_mm": integration.reference_et.iloc[period.days].sum(),
                "observations": sums.mean[count + column],
            }
        )
        for column, period in enumerate(integration.periods)
    ]
    table = pd.concat(parts).loc[sums.area.index].set_index("period", append=True)
    table.attrs = {"simulated": integration.simulated, **integration.credit}
    table.attrs |= as_attrs([*integration.remarks, *zones.remarks])
    return table
