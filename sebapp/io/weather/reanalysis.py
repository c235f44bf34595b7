"""Reanalysis grids, joined across files and interpolated to points."""

from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from scipy.interpolate import make_interp_spline
from scipy.ndimage import distance_transform_edt

from sebapp.errors import SebappError
from sebapp.io.tables.options import Options
from sebapp.io.tables.providers.site import given_place
from sebapp.io.tables.report import ReadAs
from sebapp.io.tables.time.series import HOUR, LONGEST_GAP, TimeSeries, local_hours
from sebapp.io.weather.netcdf import GridFile, daily_error
from sebapp.io.weather.observations import AT_OVERPASS, Observations, add_humidity
from sebapp.io.weather.overpass import fields_at, outside_error
from sebapp.io.weather.places import Points
from sebapp.physics.constants import GRAVITY, SECONDS_PER_DAY, Array
from sebapp.remarks import Remark, note

_MARGIN = 3  # cells read beyond the points, for the splines
_LONE_CELL = 0.5  # degrees, the width assumed of an axis with one value
_REACH_INLAND = 2.5  # cells, from a sea cell of ERA5-Land to the land cell that stands in for it


class _Axis:
    """The cells of one axis that some points need, and the weights that interpolate them."""

    def __init__(self, nodes: Array, points: Array, is_longitude: bool) -> None:
        if is_longitude:  # whether it runs 0–360 or across the date line, centre it on the points
            nodes, points = ((v - points[0] + 180) % 360 - 180 for v in (nodes, points))
        nodes, order = np.unique(nodes, return_index=True)
        spacing = float(np.diff(nodes).min()) if len(nodes) > 1 else _LONE_CELL
        reach = (_MARGIN + 0.5) * spacing
        near = (nodes >= points.min() - reach) & (nodes <= points.max() + reach)
        self.cells, self.nodes, self.points = order[near], nodes[near], points
        self.covers = np.abs(points[:, None] - nodes).min(axis=1) <= 0.5001 * spacing

    def weights(self) -> Array:
        """`[point, cell]`: a cubic spline with four cells or more, else linear; level outside."""
        count = len(self.nodes)
        if count == 1:
            return np.ones((len(self.points), 1))
        spline = make_interp_spline(self.nodes, np.eye(count), k=3 if count >= 4 else 1)
        return np.asarray(spline(np.clip(self.points, self.nodes[0], self.nodes[-1])))

    def nearest(self) -> int:
        """The cell of the first point."""
        return int(np.abs(self.nodes - self.points[0]).argmin())


class Reanalysis:
    """Files of one grid, split by time, by variable or by both."""

    origin = "estimated"
    assumed: frozenset[str] = frozenset()
    typed: frozenset[str] = frozenset()

    def __init__(self, paths: list[Path], options: Options) -> None:
        files = [GridFile(path, options.get("accumulated")) for path in paths]
        self.files = [file for file in files if file.variables]
        self.options = options
        self.name = ", ".join(path.name for path in paths[:3]) + (" ..." if paths[3:] else "")
        if not any(file.variables.keys() - {"geopotential", "rain"} for file in files):
            raise SebappError(
                f"{self.name}: it has no temperature, humidity, wind, pressure or radiation. "
                "Download t2m, d2m, u10, v10, sp and ssrd (ERA5), or T2M, QV2M, U2M, V2M, PS and "
                "SWGDN (MERRA-2), and open the files together."
            )
        if len({file.is_merra for file in self.files}) > 1:
            raise SebappError(f"{self.name}: these mix ERA5 and MERRA-2. Open one product.")
        self.provider = max(self.files, key=lambda file: file.accumulated).provider
        held = {quantity for file in self.files for quantity in file.variables}
        self.has_rain = "rain" in held
        self.has_wind = bool(held & {"east_2", "east_10"})
        self.wind_height = 2 if {"east_2", "north_2"} <= held or "east_10" not in held else 10

    @property
    def read_as(self) -> list[ReadAs]:
        """The variables of the first file that has each."""
        lines = {line.column: line for file in reversed(self.files) for line in file.read_as()}
        return list(lines.values())

    def default_points(self, remarks: list[Remark]) -> Points:
        """Where the weather is read when no scene says: as the options do, or mid-grid."""
        place = given_place(self.name, dict(self.options))
        if place is None:
            lon, lat = np.unwrap(self.files[0].lon, period=360), self.files[0].lat
            place = (float(lon.mean() + 180) % 360 - 180, float(lat.mean()))
            remarks.append(
                note(
                    "place_mid_grid",
                    "No latitude and longitude were set, so this is the middle of the grid, "
                    "{latitude:.3f}° N, {longitude:.3f}° E.",
                    latitude=place[1],
                    longitude=place[0],
                )
            )
        return Points.single(place)

    def _axes(self, file: GridFile, points: Points) -> tuple[_Axis, _Axis]:
        rows = _Axis(file.lat, points.latitude, is_longitude=False)
        columns = _Axis(file.lon, points.longitude, is_longitude=True)
        if not (rows.covers[0] and columns.covers[0]):
            raise SebappError(
                f"{file.name}: it covers {file.lat.min():g} to {file.lat.max():g}° N and "
                f"{file.lon.min():g} to {file.lon.max():g}° E, not {points.latitude[0]:.2f}° N, "
                f"{points.longitude[0]:.2f}° E. Download an area that holds the scene."
            )
        return rows, columns

    def _sample(
        self, file: GridFile, points: Points, span: Any, remarks: list[Remark]
    ) -> xr.Dataset:
        rows, columns = self._axes(file, points)
        if not (rows.covers.all() and columns.covers.all()):
            remarks.append(
                note(
                    "scene_beyond_grid",
                    "Part of the scene is beyond the grid, and has the weather of its edge.",
                )
            )
        north, east = rows.weights(), columns.weights()
        sampled = {}
        for name, window in file.read(rows.cells, columns.cells, *span).items():
            cube = _fill_sea(file, window.to_numpy(), (rows.nearest(), columns.nearest()), remarks)
            values = np.einsum("tyx,py,px->tp", cube, north, east, optimize=True)
            times, first = np.unique(window.time, return_index=True)
            sampled[name] = xr.DataArray(values[first], {"time": times}, ("time", "point"))
        if "geopotential" in sampled:
            sampled["geopotential"] = sampled["geopotential"].isel(time=0, drop=True)
        return xr.Dataset(sampled)

    def _observe(
        self, points: Points, time: datetime | None, remarks: list[Remark]
    ) -> Observations:
        moment, days = (time.timestamp(), 1.5 * SECONDS_PER_DAY) if time else (0.0, np.inf)
        timed = [file for file in self.files if file.variables.keys() != {"geopotential"}]
        near = [file for file in timed if (np.abs(file.times - moment) <= days).any()]
        if all(file.is_daily for file in timed) and not (time and _is_near_midnight(moment)):
            raise daily_error(self.name)
        if not near:
            first, last = min(f.times.min() for f in timed), max(f.times.max() for f in timed)
            raise outside_error(self.name, first, last, moment)
        data = xr.Dataset()
        for file in near + [file for file in self.files if file not in timed]:
            part = self._sample(file, points, (moment - days, moment + days), remarks)
            data = data.combine_first(part)
        elevation = data["geopotential"].to_numpy() / GRAVITY if "geopotential" in data else None
        time_series = self._time_series(data, near)
        if not time_series.keys() & AT_OVERPASS:
            raise SebappError(
                f"{self.name}: it has no usable weather then. Add the files with temperature, both "
                "components of the wind and radiation, for every hour."
            )
        return Observations(
            name=self.name,
            time_series=time_series,
            wind_height=self.wind_height,
            local_hours=local_hours(points.middle[0], None),
            rough_longitude=points.middle[0],
            longitude=points.longitude,
            latitude=points.latitude,
            elevation=elevation,
        )

    def _time_series(self, data: xr.Dataset, files: list[GridFile]) -> dict[str, TimeSeries]:
        east, north = (f"{way}_{self.wind_height}" for way in ("east", "north"))
        if east in data and north in data:
            data["wind_speed"] = np.hypot(data[east], data[north])
        add_humidity(data, None)
        time_series = {}
        for name in data.keys() & {*AT_OVERPASS, "vapour_pressure", "rain"}:
            times, values = data.time.to_numpy(), data[name].transpose("time", "point").to_numpy()
            series = TimeSeries.of(times, values, min(file.step for file in files))
            if name in ("shortwave", "longwave", "rain"):
                series = _rate(series, [file for file in files if name in file.variables])
            if len(series.times):
                time_series[str(name)] = series
        return time_series

    def observations(
        self, points: Points | None, time: datetime | None
    ) -> list[tuple[Observations, Array]]:
        """The record at the first point, round a time or whole."""
        centre = Points.single(points.middle) if points else self.default_points([])
        return [(self._observe(centre, time, []), np.zeros(1))]

    def fields(
        self, points: Points | None, time: datetime, remarks: list[Remark]
    ) -> dict[str, Array]:
        """The fields of `Weather` at the points."""
        wind = f", with wind at {self.wind_height} m" if self.has_wind else ""
        remarks.append(
            note(
                "reanalysis",
                "This is {provider} reanalysis{wind}.",
                provider=self.provider,
                wind=wind,
            )
        )
        if ignored := sorted(
            self.options.keys() & {"utc_offset", "wind_height", "elevation", "stamp"}
        ):
            remarks.append(
                note(
                    "grid_options_ignored",
                    "A grid has its own {options}: the option was not used.",
                    options=" and ".join(ignored),
                )
            )
        observed = self._observe(points or self.default_points(remarks), time, remarks)
        return fields_at(observed, time, remarks) | {"wind_height": np.array([self.wind_height])}


def _is_near_midnight(moment: float) -> bool:
    """Whether a moment is within half an hour of 00 UTC, when one stamp a day may suit it."""
    return (moment + HOUR / 2) % SECONDS_PER_DAY <= HOUR


def _fill_sea(file: GridFile, cube: Array, centre: tuple[int, int], remarks: list[Remark]) -> Array:
    """Fill the sea cells, which ERA5-Land leaves empty, from the nearest land cell."""
    empty = np.asarray(np.isnan(cube).all(axis=0))
    if not empty.any() or (empty.all() and not file.accumulated):
        return cube
    distance, nearest = distance_transform_edt(empty, return_indices=True)
    if empty.all() or distance[centre] > _REACH_INLAND:
        raise SebappError(
            f"{file.name}: it has no values at this place; ERA5-Land covers only land. Check the "
            "latitude and longitude, or use ERA5."
        )
    if empty[centre]:
        remarks.append(
            note("nearest_land", "The grid has sea at this place, so the nearest land was used.")
        )
    return cube[:, nearest[0], nearest[1]]


def _rate(series: TimeSeries, files: list[GridFile]) -> TimeSeries:
    """Radiation in W/m² or rain in mm/day, stamped at the centres of its intervals.

    MERRA-2's is so already. ERA5's is of the hour before the stamp. ERA5-Land's is the sum since 00
    UTC, and at 00 UTC that of the whole day before.
    """
    times, values = series.times, series.values
    if any(file.accumulated for file in files) and len(times):
        midnight = (times - 1) // SECONDS_PER_DAY * SECONDS_PER_DAY
        previous = np.r_[-np.inf, times[:-1]]
        start = np.maximum(previous, midnight)
        before = np.where((previous > midnight)[:, None], np.roll(values, 1, axis=0), 0)
        lengths = np.where(times - start <= LONGEST_GAP, times - start, np.nan)
        times, values = (start + times) / 2, (values - before) * HOUR / lengths[:, None]
    elif not files[0].is_merra:
        times = times - HOUR / 2
    return TimeSeries.of(times, np.maximum(values, 0), series.step)
