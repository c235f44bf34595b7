"""One ERA5, ERA5-Land or MERRA-2 file, in any layout, as windows of known quantities."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from sebapp.errors import SebappError
from sebapp.io.files.netcdf import opened_netcdf
from sebapp.io.tables.headers.units import METRES_OF_WATER, conversion
from sebapp.io.tables.quantities import QUANTITIES
from sebapp.io.tables.report import MARKS, ReadAs
from sebapp.io.tables.time.series import HOUR, seconds
from sebapp.io.tables.time.stamps import monthly_error
from sebapp.physics.constants import SECONDS_PER_DAY, Array

# A provider's variable: the quantity, its kind and its usual unit. The first found is used.
VARIABLES = {
    "t2m": ("air_temperature", "temperature", "K"),
    "2t": ("air_temperature", "temperature", "K"),
    "d2m": ("dew_point", "temperature", "K"),
    "2d": ("dew_point", "temperature", "K"),
    "t2mdew": ("dew_point", "temperature", "K"),
    "qv2m": ("specific_humidity", "mass ratio", "kg/kg"),
    "sp": ("pressure", "pressure", "Pa"),
    "ps": ("pressure", "pressure", "Pa"),
    "u2m": ("east_2", "speed", "m/s"),
    "v2m": ("north_2", "speed", "m/s"),
    "u10": ("east_10", "speed", "m/s"),
    "v10": ("north_10", "speed", "m/s"),
    "10u": ("east_10", "speed", "m/s"),
    "10v": ("north_10", "speed", "m/s"),
    "u10m": ("east_10", "speed", "m/s"),
    "v10m": ("north_10", "speed", "m/s"),
    "ssrd": ("shortwave", "flux", "J/m²"),
    "strd": ("longwave", "flux", "J/m²"),
    "msdwswrf": ("shortwave", "flux", "W/m²"),
    "msdwlwrf": ("longwave", "flux", "W/m²"),
    "avg_sdswrf": ("shortwave", "flux", "W/m²"),
    "avg_sdlwrf": ("longwave", "flux", "W/m²"),
    "swgdn": ("shortwave", "flux", "W/m²"),
    "tp": ("rain", "rain", "m"),
    "mtpr": ("rain", "rain", "kg/m²/s"),
    "avg_tprate": ("rain", "rain", "kg/m²/s"),
    "prectotcorr": ("rain", "rain", "kg/m²/s"),
    "prectot": ("rain", "rain", "kg/m²/s"),
    "z": ("geopotential", "", ""),
    "phis": ("geopotential", "", ""),
}
OWN_NAMES = VARIABLES.keys() - {"ps", "z"}
"""The variables that only a reanalysis has."""
_MERRA = {"swgdn", "t2mdew", "qv2m", "ps", "u2m", "u10m", "phis", "T2M"}
_MERRA |= {"prectot", "prectotcorr"}
_AXES = {"valid_time": "time", "latitude": "lat", "longitude": "lon"}
# For each sum, in J/m² or m: the noise of its packing, and the most that one hour can bring.
_SUMS = {"ssrd": (20_000, 1400 * HOUR), "strd": (20_000, 650 * HOUR), "tp": (2e-5, np.inf)}
_MOST_AXIS_VALUES = 2_000_000
_LABELS = {"east": "wind_u", "north": "wind_v"}


def daily_error(name: str) -> SebappError:
    """The refusal of a grid of daily statistics."""
    return SebappError(
        f"{name}: it holds one value a day, such as daily means, which give no weather at the "
        "overpass. Download the hourly product for that day, the day before and the day after."
    )


def _tidy(data: xr.Dataset) -> xr.Dataset:
    """The dataset with the dimensions time, lat and lon, and perhaps `expver`."""
    if "valid_time" in data.dims:
        data = data.drop_vars("time", errors="ignore")
    data = data.rename({a: b for a, b in _AXES.items() if a in data.variables and b not in data})
    for axis in ("time", "lat", "lon"):
        if axis in data.variables and axis not in data.dims and data[axis].ndim == 0:
            data = data.set_coords(axis).expand_dims(axis)
    extra = [d for d, size in data.sizes.items() if size == 1 and d not in ("time", "lat", "lon")]
    return data.squeeze(extra, drop=True)


def _has_unit_of_rain(variable: xr.DataArray) -> bool:
    unit = str(variable.attrs.get("units", "m"))
    return unit == "m" or conversion("rain", unit, HOUR) is not None


class GridFile:
    """One file's axes. Values are read a window at a time, so that no file stays open."""

    def __init__(self, path: Path, accumulated: bool | None) -> None:
        self.path = path.resolve()
        self.name = path.name
        with self._open() as data:
            self._check_axes(data)
            self.times = seconds(data.time.to_numpy())
            self.lon, self.lat = (data[axis].to_numpy().astype(float) for axis in ("lon", "lat"))
            names = {str(name).lower(): str(name) for name in data.data_vars}
            self.variables: dict[str, str] = {}
            for key, (quantity, _, _) in VARIABLES.items():
                dims = set(data[names[key]].dims) if key in names else set()
                if {"lat", "lon"} <= dims <= {"time", "lat", "lon", "expver"}:
                    self.variables.setdefault(quantity, names[key])
            if "rain" in self.variables and not _has_unit_of_rain(data[self.variables["rain"]]):
                del self.variables["rain"]  # the rest of the file is still of use
            self.is_merra = bool(_MERRA & {*names, *names.values()})
            gaps = np.diff(np.unique(self.times))
            self.step = float(gaps.min()) if len(gaps) else HOUR
            if self.step >= 28 * SECONDS_PER_DAY:
                raise monthly_error(self.name)
            self.is_daily = len(gaps) > 0 and not (self.times % SECONDS_PER_DAY).any()
            # The marks that the Climate Data Store leaves on its daily statistics.
            if "time_shift" in data.time.attrs or "daily_reduce" in str(data.attrs.get("history")):
                raise daily_error(self.name)
            self._units = {name: self._unit(name, data[name]) for name in self.variables.values()}
            self.accumulated = self._accumulates(data) if accumulated is None else accumulated

    @contextmanager
    def _open(self) -> Iterator[xr.Dataset]:
        with opened_netcdf(self.path) as data:
            yield _tidy(data)

    def _check_axes(self, data: xr.Dataset) -> None:
        axes = [data[axis] for axis in ("time", "lat", "lon") if axis in data.indexes]
        sound = all(0 < axis.size < _MOST_AXIS_VALUES and axis.notnull().all() for axis in axes)
        if len(axes) < 3 or not sound or data.time.dtype.kind != "M":
            raise SebappError(
                f"{self.name}: it is not a grid of time, latitude and longitude. Give hourly ERA5, "
                "ERA5-Land or MERRA-2 as NetCDF."
            )

    def _accumulates(self, data: xr.Dataset) -> bool:
        """Whether radiation and rain add up from 00 UTC, as in ERA5-Land. No attribute says so."""
        for name in (name for name in _SUMS if name in self.variables.values()):
            every = {axis: slice(0, None, data.sizes[axis] // 12 + 1) for axis in ("lat", "lon")}
            sums = _merge_versions(data[name].isel({"time": slice(0, 48), **every})).to_numpy()
            day = (self.times[:48] - 1) // SECONDS_PER_DAY
            noise, most = _SUMS[name]
            if (np.diff(sums, axis=0)[np.diff(day) == 0] < -noise).any():
                return False
            if (sums > most).any():
                return True
        return len(self.lat) > 1 and bool(np.isclose(abs(self.lat[1] - self.lat[0]), 0.1, 0.01))

    @property
    def provider(self) -> str:
        """The product, in words."""
        return "MERRA-2" if self.is_merra else "ERA5-Land" if self.accumulated else "ERA5"

    def read_as(self) -> list[ReadAs]:
        """A line of the "read as" table for each variable."""
        lines = []
        for quantity, name in self.variables.items():
            spec = QUANTITIES.get(_LABELS.get(quantity.partition("_")[0], quantity))
            is_sum = quantity.endswith(("wave", "rain"))
            mark = "centre" if self.is_merra else "end" if is_sum else "instant"
            clock = "total since 00:00" if self.accumulated and mark == "end" else MARKS[mark]
            label, why = spec.label if spec else "Elevation", f"{self.provider}'s name for it"
            lines.append(ReadAs(self.name, name, label, self._units[name], f"UTC, {clock}", why))
        return lines

    def read(
        self, rows: Array, columns: Array, start: float, end: float
    ) -> dict[str, xr.DataArray]:
        """Each quantity as (time, lat, lon). Radiation is as stored, but per hour if a sum."""
        moments = np.flatnonzero((self.times >= start) & (self.times <= end))
        windows = {}
        with self._open() as data:
            for quantity, name in self.variables.items():
                times = moments if quantity != "geopotential" else np.array([0])
                if not len(times):
                    continue
                part = data[name].isel(lat=rows, lon=columns)
                part = part.isel(time=times) if "time" in part.dims else part.expand_dims("time")
                gain, offset = self._conversion(name)
                windows[quantity] = xr.DataArray(
                    _merge_versions(part).to_numpy().astype(float) * gain + offset,
                    dims=("time", "lat", "lon"),
                    coords={"time": pd.Index(self.times[times])},
                )
        return windows

    @staticmethod
    def _unit(name: str, values: xr.DataArray) -> str:
        return str(values.attrs.get("units") or VARIABLES[name.lower()][2])

    def _conversion(self, name: str) -> tuple[float, float]:
        (_, kind, usual), unit = VARIABLES[name.lower()], self._units[name]
        unit = METRES_OF_WATER if (kind, unit) == ("rain", "m") else unit
        line = conversion(kind, unit, HOUR) if kind else (1.0, 0.0)
        if line is None:
            raise SebappError(
                f"{self.name}: {name} is in {unit!r}, which is not a known unit. Convert it to "
                f"{usual}, or download the file again."
            )
        return line


def _merge_versions(values: xr.DataArray) -> xr.DataArray:
    """Join the final and preliminary data, which old downloads keep apart along `expver`."""
    merged = values.max("expver") if "expver" in values.dims else values
    return merged.transpose("time", "lat", "lon")
