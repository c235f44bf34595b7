"""One station, or several that are blended by inverse distance."""

from dataclasses import replace
from datetime import datetime

import numpy as np

from sebapp.errors import SebappError
from sebapp.io.weather.assumed_units import unit_warning
from sebapp.io.weather.days import local_day
from sebapp.io.weather.observations import Observations
from sebapp.io.weather.overpass import fields_at
from sebapp.io.weather.places import Points, inverse_distance
from sebapp.io.weather.station import Station
from sebapp.physics.constants import Array
from sebapp.physics.reference_et import wind_at_two_metres
from sebapp.remarks import Remark, note

NEAR_KM, FAR_KM = 50, 200
_AMID_STATIONS = note(
    "place_amid_stations", "With no scene, the weather is that of the point amid the stations."
)
_PLACE_UNKNOWN = note(
    "station_place_unknown", "The station's place is not known, so the scene's centre was used."
)
_WINDS_AT_TWO_METRES = note(
    "winds_at_two_metres", "Their winds were brought to 2 m by the logarithmic profile."
)


def station_left_out(reason: str) -> Remark:
    return note("station_left_out", "A station was left out. {reason}", reason=reason)


def _of_station(station: Station, remark: Remark) -> Remark:
    """Led by the station's name. Unlike `Remark.about`, this leaves the subject free for a date."""
    arguments = {**remark.arguments, "station": station.name}
    return replace(remark, wording="{station}: " + remark.wording, arguments=arguments)


class Network:
    """The stations of a record."""

    def __init__(self, stations: list[Station]) -> None:
        self.stations = stations
        kinds = ", ".join(dict.fromkeys(station.provider for station in stations))
        self.provider = kinds if len(stations) == 1 else f"{len(stations)} stations ({kinds})"
        self.name = ", ".join(station.name for station in stations)
        self.origin = "estimated" if len(stations) > 1 else stations[0].origin
        self.assumed = {"elevation", "wind_height"} - stations[0].facts.keys()
        self.assumed |= {"shortwave_daily" for each in stations if "sunshine_hours" in each.days}
        self.typed = frozenset(stations[0].parts[0].options if len(stations) == 1 else ())
        self.has_rain = any(station.has_rain for station in stations)
        self.read_as = [line for station in stations for line in station.read_as]

    def default_points(self, remarks: list[Remark]) -> Points | None:
        """Where the weather is read when no scene says: amid the stations."""
        places = [station.place for station in self.stations if station.place]
        if len(places) > 1:
            remarks.append(_AMID_STATIONS)
        return Points.single(tuple(np.mean(places, axis=0))) if places else None

    def _in_reach(
        self, points: Points | None, remarks: list[Remark]
    ) -> list[tuple[Station, Array]]:
        """Each station that is near enough, nearest first, with its distance to every point."""
        near, far = [], []
        for station in self.stations:
            known = points and station.place
            away = points.kilometres_to(station.place) if points and station.place else np.zeros(1)
            if away.min() > FAR_KM:
                far.append(f"{station.name}: the station is {away.min():.0f} km from the scene")
                continue
            near.append((station, away))
            if known and away.min() > NEAR_KM:
                remarks.append(
                    note(
                        "station_distant",
                        "The station of {station} is {kilometres:.0f} km away.",
                        station=station.name,
                        kilometres=away.min(),
                    )
                )
        if not near:
            raise SebappError(
                f"{'; '.join(far)}, over the limit of {FAR_KM} km. Use a nearer station or "
                "reanalysis; if it is near, check the signs of its latitude and longitude."
            )
        remarks += [
            note("station_too_far", "{reason}, so it was left out.", reason=reason)
            for reason in far
        ]
        return sorted(near, key=lambda entry: entry[1][0])

    def observations(
        self, points: Points | None, time: datetime | None
    ) -> list[tuple[Observations, Array]]:
        """Each station's whole record, nearest first, with its distances."""
        scene_centre = points.middle if points else None
        return [
            (station.observe(scene_centre), away) for station, away in self._in_reach(points, [])
        ]

    def fields(
        self, points: Points | None, time: datetime, remarks: list[Remark]
    ) -> dict[str, Array]:
        """The fields of `Weather` at the points."""
        read, failures = [], []
        for station, away in self._in_reach(points, remarks):
            own = list(station.remarks)
            if points and not station.place:
                own.append(_PLACE_UNKNOWN)
            observed = station.observe(points.middle if points else None)
            try:
                fields = fields_at(observed, time, own)
            except SebappError as error:
                failures.append(str(error))
                continue
            day = local_day(observed, time.timestamp())
            own += [unit_warning(doubt, observed, day) for doubt in station.doubts]
            read.append((fields | {"wind_height": np.array([station.wind_height])}, away))
            remarks += [_of_station(station, r) for r in own] if len(self.stations) > 1 else own
        if not read:
            raise SebappError(" ".join(failures))
        remarks += map(station_left_out, failures)
        return read[0][0] if len(read) == 1 else _blend(read, remarks)


def _blend(read: list[tuple[dict[str, Array], Array]], remarks: list[Remark]) -> dict[str, Array]:
    remarks.append(
        note(
            "stations_interpolated",
            "{count} stations were interpolated by inverse distance squared.",
            count=len(read),
        )
    )
    if len({float(fields["wind_height"][0]) for fields, _ in read}) > 1:
        remarks.append(_WINDS_AT_TWO_METRES)
        for fields, _ in read:
            if "wind_speed" in fields:
                height = float(fields["wind_height"][0])
                fields["wind_speed"] = wind_at_two_metres(fields["wind_speed"], height)
            fields["wind_height"] = np.array([2.0])
    blended = {}
    for name in {name for fields, _ in read for name in fields}:
        having = [(away, fields[name]) for fields, away in read if name in fields]
        blended[name] = inverse_distance([a for a, _ in having], [v for _, v in having])
    return blended | {"wind_height": read[0][0]["wind_height"]}
