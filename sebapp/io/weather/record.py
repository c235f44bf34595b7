"""An opened weather file, read at an overpass, over its day, or day by day."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from datetime import datetime
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from sebapp.errors import SebappError
from sebapp.io.tables import report
from sebapp.io.tables.columns.mapping import ColumnGuess
from sebapp.io.tables.time.series import parse_time, utc_index
from sebapp.io.weather import days, past
from sebapp.io.weather.assumed_units import judged, unit_warning
from sebapp.io.weather.catalogue import Catalogue
from sebapp.io.weather.network import Network
from sebapp.io.weather.observations import AT_OVERPASS, Observations
from sebapp.io.weather.places import Points, inverse_distance
from sebapp.io.weather.saved_mapping import to_save
from sebapp.physics.atmosphere import air_pressure
from sebapp.physics.constants import SECONDS_PER_DAY, Array
from sebapp.remarks import Remark, note, texts
from sebapp.scene import overpass_time
from sebapp.weather import WEATHER_FIELDS, Weather

if TYPE_CHECKING:
    import xarray as xr

    from sebapp.io.weather.reanalysis import Reanalysis
    from sebapp.io.weather.station import Station

DAILY_COLUMNS = (
    "reference_et_daily", "tall_reference_et_daily", "shortwave_daily", "air_temperature_daily",
)  # fmt: skip


class WeatherRecord:
    """The weather of a station, of several stations or of a reanalysis grid. See `open_weather`."""

    def __init__(
        self,
        source: Network | Catalogue | Reanalysis,
        fetched_with: Callable[[xr.Dataset], WeatherRecord | None] | None = None,
    ) -> None:
        """`fetched_with` gives a scene's own reanalysis, which may settle an assumed unit."""
        self._source, self._fetched_with = source, fetched_with
        self._judged: dict[str, WeatherRecord] = {}
        self._rain_tables: dict[tuple[str, Any], pd.DataFrame] = {}

    def __repr__(self) -> str:
        return f"<WeatherRecord: {self.provider}, {self.name}>"

    def _repr_html_(self) -> str:
        remarks = [*unit_warnings(self), *(r for each in self._stations for r in each.remarks)]
        return report.as_html(f"{self.provider}: {self.name}", self.read_as, remarks)

    @property
    def _stations(self) -> list[Station]:
        return getattr(self._source, "stations", [])

    @property
    def read_as(self) -> pd.DataFrame:
        """How each column was read: its file, column, quantity, unit and clock, and why."""
        return report.as_frame(self._source.read_as)

    @property
    def name(self) -> str:
        """The names of the files."""
        return self._source.name

    @property
    def simulated(self) -> bool:
        """Whether any of the files says that its values are simulated."""
        return any(part.facts.get("simulated") for each in self._stations for part in each.parts)

    @property
    def provider(self) -> str:
        """The kind of file, in words."""
        return self._source.provider

    @property
    def columns(self) -> ColumnGuess | None:
        """The first table's columns, and the mapping that was used; None for a grid."""
        return self._stations[0].parts[0].guess if self._stations else None

    def _beside(self, scene: Any) -> WeatherRecord:
        """This record, with the assumed units that the scene's fetched weather can settle."""
        file = getattr(scene, "attrs", {}).get("weather_file")
        if not (file and self._fetched_with and any(each.doubts for each in self._stations)):
            return self
        if file not in self._judged:
            self._judged[file], points = self, Points.over(scene)
            with suppress(SebappError):  # the doubt then stays
                if other := self._fetched_with(scene):
                    grid = other._source.observations(points, None)[0][0]
                    stations = [judged(s, s.observe(points.middle), grid) for s in self._stations]
                    self._judged[file] = WeatherRecord(Network(stations))
        return self._judged[file]

    def _request(self, when: Any, remarks: list[Remark]) -> tuple[Points | None, datetime]:
        if "time" in getattr(when, "attrs", ()):
            return Points.over(when), overpass_time(when)
        return self._source.default_points(remarks), parse_time(when)

    def at(self, when: xr.Dataset | datetime | str) -> Weather:
        """The weather of a scene's overpass, or of a UTC time, and of its local day."""
        if (settled := self._beside(when)) is not self:
            return settled.at(when)
        remarks: list[Remark] = []
        points, time = self._request(when, remarks)
        values: dict[str, Any] = {}
        origins: dict[str, Any] = {}
        grids = {}
        fields = self._source.fields(points, time, remarks)
        if "elevation" in getattr(when, "variables", ()):
            fields |= _pressure_at_one_level(fields)
        for name, field in fields.items():
            spec = WEATHER_FIELDS[name]
            margin = 0.02 * (spec.high - spec.low)
            if not spec.low - margin <= field[0] <= spec.high + margin:
                remarks.append(
                    note(
                        "field_impossible",
                        "{label} came out as {value} {unit}, which cannot be, and was left out. "
                        "Check the file's units.",
                        label=spec.label,
                        value=f"{field[0]:.4g}",
                        unit=spec.unit,
                    )
                )
                continue
            field = np.clip(field, spec.low, spec.high)
            values[name] = float(field[0])
            derived = name in self._source.assumed or "reference_et" in name
            if name not in self._source.typed:
                origins[name] = "estimated" if derived else self._source.origin
            if points and name != "wind_height" and (grid := points.grid(field)):
                grids[name] = grid
        for name, daily in self._past(points, time, remarks).items():
            values[name] = daily
            origins[name] = self._source.origin if name == "past_rain" else "estimated"
        mapping = to_save(self._stations[0].parts[0]) if self._stations else {}
        return Weather(
            **values, origins=origins, notes=tuple(dict.fromkeys(texts(remarks))),
            remarks=tuple(remarks), grids=grids, mapping=mapping,
        )  # fmt: skip

    def _past(self, points: Points | None, time: datetime, remarks: list[Remark]) -> dict[str, Any]:
        """The rain at the scene's centre: each day's from the nearest station that has it."""
        if not self._source.has_rain:
            return {}
        near = [observed for observed, _ in self._source.observations(points, time)]
        tables = []
        for observed in near:
            key = observed.name, points and points.middle
            if key not in self._rain_tables:  # a season asks again for each date
                # A grid reads only the days round `time`, where a station has them all.
                whole = (
                    observed if self._stations else self._source.observations(points, None)[0][0]
                )
                self._rain_tables[key] = past.rain_table(whole)
            tables.append(self._rain_tables[key])
        return past.past_fields(tables, days.local_day(near[0], time.timestamp()), remarks)

    def rain(self, place: xr.Dataset | None = None) -> pd.Series:
        """Daily rain in mm by local date, each day's from the nearest station that has it.

        It is for the centre of the scene `place`, or else for the station; empty if there is none.
        """
        rain = pd.Series(index=pd.DatetimeIndex([], name="date"), dtype=float)
        if self._source.has_rain:
            points = self._source.default_points([]) if place is None else Points.over(place)
            near = self._source.observations(points, None)
            every = pd.concat([past.rain_table(observed).rain for observed, _ in near])
            rain = every.groupby(level=0).first().dropna().rename_axis("date")
        return rain.rename("precipitation")

    def day(self, when: xr.Dataset | datetime | str) -> pd.DataFrame:
        """The readings of the local day, indexed in UTC at the centres of their intervals.

        Columns are named and in units as `Weather`'s. Where sums and instants fall at different
        times, each is interpolated to the other's. Of several stations, this is the nearest;
        of a daily table, it is empty.
        """
        points, time = self._request(when, [])
        observed = self._beside(when)._source.observations(points, time)[0][0]
        date = days.local_day(observed, time.timestamp())
        start = days.day_start(observed, date)
        time_series = {
            name: observed.time_series[name] for name in AT_OVERPASS if name in observed.time_series
        }
        if "shortwave" in time_series:
            time_series["shortwave"] = days.with_nights(observed, date)
        own = [
            series.between(start, start + SECONDS_PER_DAY).times for series in time_series.values()
        ]
        times = np.unique(np.concatenate([[], *own]))
        columns = {
            name: [np.nan if (value := series.at(t)) is None else value[0] for t in times]
            for name, series in time_series.items()
        }
        return pd.DataFrame(columns, index=utc_index(times), dtype=float)

    def daily(self, place: xr.Dataset | None = None) -> pd.DataFrame:
        """Reference ET, shortwave and air temperature by local date; NaN for an incomplete day.

        They are for the centre of the scene `place`, or else for the station.
        """
        points = self._source.default_points([]) if place is None else Points.over(place)
        found = self._beside(place)._source.observations(points, None)
        tables = [_daily_table(observed) for observed, _ in found]
        dates = pd.date_range(
            min(t.index[0] for t in tables), max(t.index[-1] for t in tables), name="date"
        )
        stacked = [table.reindex(dates).to_numpy() for table in tables]
        distances = [
            np.where(np.isnan(v), np.inf, a[0]) for v, (_, a) in zip(stacked, found, strict=True)
        ]
        with np.errstate(invalid="ignore"):
            blended = inverse_distance(distances, list(np.nan_to_num(stacked)))
        return pd.DataFrame(blended, index=dates, columns=list(DAILY_COLUMNS))


def unit_warnings(record: WeatherRecord, scene: xr.Dataset | None = None) -> list[Remark]:
    """The warnings on a record's assumed units, for a result that is of no one day."""
    stations = record._beside(scene)._stations
    return [unit_warning(doubt, None, None) for each in stations for doubt in each.doubts]


def _pressure_at_one_level(fields: dict[str, Array]) -> dict[str, Array]:
    """Pressure as it would be at the elevation of the scene's centre.

    A grid's pressure follows its own coarse terrain, and a blend that of its stations. With a DEM,
    the model brings pressure from the centre's elevation to each pixel's, which would count the
    slope twice.
    """
    if "pressure" not in fields or "elevation" not in fields:
        return {}
    standard = np.asarray(air_pressure(fields["elevation"]))
    pressure = fields["pressure"] * standard[0] / standard
    return {"pressure": pressure, "elevation": fields["elevation"][:1]}


def _daily_table(observed: Observations) -> pd.DataFrame:
    dates = observed.days.index
    if observed.time_series:
        times = np.concatenate([series.times for series in observed.time_series.values()])
        dates = utc_index(times + observed.local_hours * 3600).tz_localize(None).floor("D")
    dates = dates.unique().sort_values()
    rows = [
        {name: values[0] for name, values in days.daily_fields(observed, date.date(), []).items()}
        for date in dates
    ]
    return pd.DataFrame(rows, index=dates, columns=list(DAILY_COLUMNS), dtype=float)
