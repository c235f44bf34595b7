"""A weather station: the readings of one or more files from one place."""

import numpy as np
import pandas as pd

from sebapp.errors import OptionNeeded, SebappError
from sebapp.io.tables.providers.site import Place, given_place
from sebapp.io.tables.quantities import QUANTITIES
from sebapp.io.tables.readings import Readings
from sebapp.io.tables.report import NOT_FOUND, ReadAs, missing_quantity
from sebapp.io.tables.sources import STAND_INS, Wanted
from sebapp.io.tables.time.series import HOUR, TimeSeries, local_hours, seconds
from sebapp.io.weather.observations import AT_OVERPASS, Observations, add_humidity
from sebapp.remarks import Remark, credit, note
from sebapp.weather import Weather

SIMULATED = note("simulated_weather", "This weather is simulated.")
ESSENTIAL = (
    *AT_OVERPASS, "minimum_temperature", "maximum_temperature", "dew_point", "reference_et",
    "tall_reference_et",
)  # fmt: skip
EXTRA = (
    "minimum_humidity", "maximum_humidity", "specific_humidity", "vapour_pressure",
    "vapour_pressure_deficit", "sunshine_hours", "rain", *STAND_INS,
)  # fmt: skip
_MUST_BE_TYPED = "it must be typed for any model that needs it, and reference ET is not computed"
_CONSEQUENCES = {
    "air_temperature": _MUST_BE_TYPED,
    "relative_humidity": _MUST_BE_TYPED,
    "wind_speed": _MUST_BE_TYPED,
    "shortwave": "a clear sky is assumed unless it is typed, and reference ET is not computed",
}
_ESTIMATED_IF_MISSING = {
    "pressure": "it follows from the elevation",
    "longwave": "the model estimates it",
}
WANTED = Wanted(
    ESSENTIAL,
    EXTRA,
    (*_CONSEQUENCES, "minimum_temperature", "maximum_temperature"),
    _CONSEQUENCES,
    dispensable=("rain",),
)
# In a daily table, any one of these groups of columns will do for a quantity.
_DAILY_STAND_INS = {
    "air_temperature": [{"minimum_temperature", "maximum_temperature"}],
    "relative_humidity": [{"minimum_humidity", "maximum_humidity"}, {"vapour_pressure"}],
    "shortwave": [{"sunshine_hours"}],
}


def is_simulated(weather: Weather) -> bool:
    """Whether the file that the weather was read from says that it is simulated."""
    return any(remark.id == SIMULATED.id for remark in weather.remarks)


def _wind_height(readings: Readings, remarks: list[Remark]) -> float:
    if "wind_height" in readings.facts or "wind_speed" not in readings.frame:
        return float(readings.facts.get("wind_height", 2.0))
    named = readings.named_wind_height
    if named and 0.5 <= named <= 200:
        remarks.append(
            note(
                "wind_height_from_name",
                "Wind is at {height:g} m, by its column's name.",
                height=named,
            )
        )
        return named
    height = readings.provider.defaults.get("wind_height", 2.0)
    remarks.append(
        note(
            "wind_height_assumed",
            "Wind was taken to be measured at {height:g} m. If not, set wind_height.",
            height=height,
        )
    )
    return float(height)


class Station:
    """Files of one place, such as INMET's years, joined in time."""

    def __init__(self, parts: list[Readings]) -> None:
        first = parts[0]
        self.parts = parts
        self.name = ", ".join(part.name for part in parts)
        self.provider = first.provider.name
        self.origin = first.provider.origin
        self.facts = first.facts
        self.place = given_place(first.name, first.facts)
        self.remarks = [remark for part in parts for remark in part.remarks]
        self.remarks += dict.fromkeys(credit(p.provider.credit) for p in parts if p.provider.credit)
        if any(part.facts.get("simulated") for part in parts):
            self.remarks.insert(0, SIMULATED)
        windy = [part for part in parts if "wind_speed" in part.frame] or parts
        heights = {_wind_height(part, self.remarks) for part in windy}
        if len(heights) > 1 or len({part.daily for part in parts}) > 1:
            raise SebappError(
                f"{self.name}: these files of one place differ in wind height, or mix daily and "
                "hourly rows. Open only one kind."
            )
        self.wind_height = heights.pop()
        frames = [part.frame.copy() for part in parts]
        for frame in frames:
            add_humidity(frame, self.facts.get("elevation"))
        self.days = pd.concat(frames).groupby(level=0).first() if first.daily else pd.DataFrame()
        self.time_series = {} if first.daily else _time_series(parts, frames)
        self.doubts = list({d.quantity: d for part in parts for d in part.doubts}.values())
        self.has_rain = any("rain" in frame for frame in frames)
        self.read_as = [line for part in parts for line in part.read_as]
        self._report_absent({name for frame in frames for name in frame})
        if not (self.time_series or first.daily):
            raise SebappError(
                f"{self.name}: it has no air temperature, wind, radiation or pressure. Name their "
                "columns with the columns option."
            )

    def _report_absent(self, found: set[str]) -> None:
        daily = self.parts[0].daily
        for quantity, consequence in (
            _CONSEQUENCES | ({} if daily else _ESTIMATED_IF_MISSING)
        ).items():
            ways = [{quantity}, *(_DAILY_STAND_INS.get(quantity, []) if daily else [])]
            if any(way <= found for way in ways):
                continue
            label = QUANTITIES[quantity].label
            self.read_as.append(
                ReadAs(self.parts[0].name, "", label, "", "", f"{NOT_FOUND}: {consequence}")
            )
            if quantity in _CONSEQUENCES:
                unused = (name for part in self.parts for name in part.unused[quantity])
                self.remarks.append(missing_quantity(quantity, consequence, unused))

    def _rough_longitude(self) -> float:
        """A longitude from the file's clock, or if that is UTC, from the hours of sunshine."""
        clock, light = self.parts[0].clock_hours, self.time_series.get("shortwave")
        if clock or light is None or not light.values.any():
            return 15 * (clock or 0.0)
        turn = np.sum(light.values[:, 0] * np.exp(2j * np.pi * (0.5 - light.times / (24 * HOUR))))
        return float(np.angle(turn, deg=True))

    def observe(self, scene_centre: Place | None) -> Observations:
        """The whole record, at the station's own place or else at the scene's centre."""
        place = self.place or scene_centre
        longitude = place[0] if place else self._rough_longitude()
        elevation = self.facts.get("elevation")
        return Observations(
            name=self.name,
            time_series=self.time_series,
            days=self.days,
            wind_height=self.wind_height,
            local_hours=local_hours(longitude, self.parts[0].clock_hours),
            rough_longitude=longitude,
            longitude=np.array(place[:1]) if place else None,
            latitude=np.array(place[1:]) if place else None,
            elevation=None if elevation is None else np.array([elevation]),
            days_at_overpass=self.facts.get("stamp") == "overpass",
            estimate_shortwave=self.facts.get("estimate_shortwave", False),
        )


def _time_series(parts: list[Readings], frames: list[pd.DataFrame]) -> dict[str, TimeSeries]:
    time_series = {}
    for name in (*AT_OVERPASS, "vapour_pressure", "rain"):
        pieces = [(p, frame[name]) for p, frame in zip(parts, frames, strict=True) if name in frame]
        if any(values.notna().any() for _, values in pieces):
            times = [
                seconds(values.index) + p.shifts.get(name, p.shifts.get("air_temperature", 0))
                for p, values in pieces
            ]
            values = np.concatenate([values for _, values in pieces])
            time_series[name] = TimeSeries.of(np.concatenate(times), values, pieces[0][0].step)
    return time_series if time_series.keys() & AT_OVERPASS else {}


def _disagree(first: Readings, second: Readings) -> bool:
    if first.daily != second.daily:
        return False
    one, other = first.frame.drop(columns="rain", errors="ignore").align(second.frame, join="inner")
    return bool(((one - other).abs() > 1e-6).any(axis=None))


def group_stations(files: list[Readings]) -> list[Station]:
    """One station a place. Files that state none are one station, unless they disagree."""
    groups: dict[Place | None, list[Readings]] = {}
    for readings in files:
        place = given_place(readings.name, readings.facts)
        key = place and (round(place[0], 2), round(place[1], 2))
        groups.setdefault(key, []).append(readings)
    for key, parts in groups.items():
        clash = any(_disagree(a, b) for i, a in enumerate(parts) for b in parts[:i])
        if clash or (key is None and len(groups) > 1):
            raise OptionNeeded(
                f"{', '.join(part.name for part in parts)}: several stations each need a place of "
                "their own. Give latitude and longitude with one value a file, as in "
                "latitude=-9.4;-9.1, or put '# latitude:' and '# longitude:' lines in each file.",
                option="latitude",
                question="What is each station's latitude, in the files' order, separated by ';'?",
            )
    return [Station(parts) for parts in groups.values()]
