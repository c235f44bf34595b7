"""The NetCDF file of one site, as a table: a column a variable, and its CF names as the legend."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from sebapp.errors import SebappError
from sebapp.io.files.netcdf import opened_netcdf
from sebapp.io.tables.headers.legend import Entry
from sebapp.io.tables.parse.table import HEAD_ROWS, Table
from sebapp.remarks import Remark

if TYPE_CHECKING:
    import xarray as xr

TITLE = "NetCDF of one site"
_PLACE = {
    "latitude": "lat|latitude",
    "longitude": "lon|longitude",
    "elevation": "alt|altitude|elevation|surface_altitude",
}
_MOST_LEVELS, _MOST_VALUES = 12, 200_000_000
_SPATIAL = re.compile(r"(?i)lat(itude)?|lon(gitude)?|x|y|station|site")


@dataclass(frozen=True)
class _SeriesTable(Table):
    values: pd.DataFrame = field(default_factory=pd.DataFrame)

    def cells(self, columns: Sequence[str], remarks: list[Remark]) -> pd.DataFrame:
        return self.values[list(dict.fromkeys(columns))]


def _time_axis(data: xr.Dataset) -> xr.DataArray | None:
    axes = (data[name] for name in data.variables if data[name].dtype.kind == "M")
    return max((axis for axis in axes if axis.ndim == 1), key=np.size, default=None)


def holds_one_site(path: Path, names_of_grids: Collection[str]) -> bool:
    """False for a grid, and for one cell of a reanalysis, whose variables have its own names."""
    with opened_netcdf(path) as data:
        is_wide = any(size > 1 and _SPATIAL.fullmatch(str(d)) for d, size in data.sizes.items())
        is_reanalysis = any(str(name).lower() in names_of_grids for name in data.data_vars)
        return not (is_wide or is_reanalysis) and _time_axis(data) is not None


def _titles(data: xr.Dataset, time: xr.DataArray) -> list[list[str]]:
    """What the file says of its site and clock, as a table's title lines would."""
    said = {str(name).lower(): value for name, value in data.attrs.items()}
    for name, variable in data.variables.items():
        if variable.size == 1 and variable.dtype.kind in "fi":
            said[str(name).lower()] = said[variable.attrs.get("standard_name", "")] = (
                f"{variable.values.item():.7g}"
            )
    lines = [[TITLE]]
    for fact, pattern in _PLACE.items():
        value = next((v for name, v in said.items() if re.fullmatch(pattern, name)), None)
        if number := re.fullmatch(r"(-?\d+\.?\d*) ?m?", str(value).strip()):
            size = float(number[1])
            lines.append([fact, f"{size - 360 * (fact == 'longitude' and size > 180):.7g}"])
    if "site_name" in said:
        lines.append(["site", str(said["site_name"])])
    if re.search(
        r":\d\d(\.\d*)? ?(z|utc|[-+ ]\d\d?:?\d\d)$", time.encoding.get("units", "").lower()
    ):
        lines.append(["utc_offset", "0"])  # the decoded times have lost their offset
    elif re.fullmatch(r"\w+/[\w/]+", str(said.get("time_zone", ""))):
        lines.append(["standard time of", said["time_zone"]])
    return lines


def read_series(path: Path) -> Table:
    with opened_netcdf(path) as data:
        time = _time_axis(data)
        if time is None or any(n > 1 and _SPATIAL.fullmatch(str(d)) for d, n in data.sizes.items()):
            raise SebappError(
                f"{path.name}: it is not a series in time at one place. Give the file of one site."
            )
        if sum(variable.size for variable in data.variables.values()) > _MOST_VALUES:
            raise SebappError(
                f"{path.name}: it has over {_MOST_VALUES:,} values. Keep only the years and "
                "variables that you need."
            )
        titles, times = _titles(data, time), time.to_numpy()
        bounds = data.get(time.attrs.get("bounds") or time.encoding.get("bounds", ""))
        if bounds is not None and bounds.dtype.kind == "M" and bounds.shape == (len(times), 2):
            start, end = bounds.to_numpy().T
            times = start + (end - start) / 2
            titles.append(["stamp", "centre"])
        stamps = np.datetime_as_string(pd.DatetimeIndex(times).round("s").to_numpy(), "s")
        columns, legend = {"time": stamps.astype(object)}, {}
        for name, variable in data.data_vars.items():
            levels = variable.size // max(len(times), 1)
            if (
                time.dims[0] in variable.dims
                and variable.dtype.kind in "fiu"
                and levels <= _MOST_LEVELS
            ):
                series = variable.transpose(time.dims[0], ...).to_numpy().reshape(len(times), -1)
                attrs = variable.attrs
                words = str(attrs.get("standard_name", "")).removeprefix("not defined")
                words = (words or str(attrs.get("long_name", ""))).replace("_", " ")
                for level, values in enumerate(series.T, 1):
                    column = f"{name}_{level}" if levels > 1 else str(name)
                    columns[column] = values.astype(float)
                    legend[column] = Entry(column, words, str(attrs.get("units", "")))
    frame = pd.DataFrame(columns, pd.RangeIndex(1, len(times) + 1)).astype({"time": object})
    if frame.empty:
        raise SebappError(f"{path.name}: it holds no times. Download it again.")
    sample = (
        frame.iloc[:HEAD_ROWS].map(lambda cell: "" if pd.isna(cell) else str(cell)).astype(object)
    )
    return _SeriesTable(
        path.name, tuple(columns), titles, [], sample, None, list, legend=legend, values=frame
    )
