"""More stations than can be read, such as INMET's year of all Brazil: the nearest are opened."""

from collections.abc import Callable, Iterator
from datetime import datetime
from pathlib import Path

from sebapp.errors import OptionNeeded, SebappError
from sebapp.io.tables.providers.site import Place, place_in_titles
from sebapp.io.tables.readings import Readings
from sebapp.io.tables.report import ReadAs
from sebapp.io.weather.network import FAR_KM, Network, station_left_out
from sebapp.io.weather.observations import Observations
from sebapp.io.weather.places import Points
from sebapp.io.weather.station import Station
from sebapp.physics.constants import Array
from sebapp.remarks import Remark, note

NEAREST = 3
"""How many stations are blended."""
_MOST_TRIED = 12


class Catalogue:
    """Files that state their place in their first lines. `read(n)` opens `paths[n]`."""

    origin = "estimated"
    assumed: frozenset[str] = frozenset()
    typed: frozenset[str] = frozenset()

    def __init__(
        self, name: str, paths: list[Path], read: Callable[[int], Readings], place: Place | None
    ) -> None:
        self.name, self._read, self._place = name, read, place
        self._files: dict[Place, list[int]] = {}
        for number, path in enumerate(paths):
            if found := place_in_titles(path):
                self._files.setdefault((round(found[0], 2), round(found[1], 2)), []).append(number)
        self.provider = f"The nearest of {len(self._files)} stations"
        self.placed = sum(map(len, self._files.values()))
        self.most_at_one_place = max(map(len, self._files.values()), default=0)
        self._stations: dict[Place, Station | SebappError] = {}
        self.stations: list[Station] = []
        """The stations that the last request used."""
        self.unpacked: object = None
        """Keeps an archive unpacked, since its stations are read later."""

    @property
    def read_as(self) -> list[ReadAs]:
        return [line for station in self.stations for line in station.read_as]

    @property
    def has_rain(self) -> bool:
        return any(station.has_rain for station in self.stations)

    def default_points(self, remarks: list[Remark]) -> Points:
        """The place that the options give, for when no scene does."""
        if self._place is None:
            raise OptionNeeded(
                f"{self.name}: it holds {len(self._files)} stations. Give a scene, or set latitude "
                "and longitude, so that the nearest can be opened.",
                option="latitude",
                question="At which latitude and longitude is the weather wanted?",
            )
        return Points.single(self._place)

    def _nearest(self, points: Points, failures: list[str]) -> Iterator[Station]:
        centre = Points.single(points.middle)
        away = sorted((float(centre.kilometres_to(place)[0]), place) for place in self._files)
        if away[0][0] > FAR_KM:
            raise SebappError(
                f"{self.name}: the nearest of its stations is {away[0][0]:.0f} km away, over the "
                f"limit of {FAR_KM} km. Use another network or reanalysis."
            )
        for _, place in (entry for entry in away[:_MOST_TRIED] if entry[0] <= FAR_KM):
            if place not in self._stations:
                try:
                    self._stations[place] = Station(list(map(self._read, self._files[place])))
                except OptionNeeded:
                    raise
                except SebappError as error:
                    self._stations[place] = error
            if isinstance(station := self._stations[place], Station):
                yield station
            else:
                failures.append(str(station))

    def _network(self, points: Points, time: datetime | None, remarks: list[Remark]) -> Network:
        """The nearest stations that have weather at that time."""
        stations: list[Station] = []
        failures: list[str] = []
        for station in self._nearest(points, failures):
            try:
                if time:
                    Network([station]).fields(Points.single(points.middle), time, [])
                stations.append(station)
            except SebappError as error:
                failures.append(str(error))
            if len(stations) == NEAREST:
                break
        if not stations:
            raise SebappError(f"{self.name}: no station nearby has weather then. {failures[0]}")
        remarks += map(station_left_out, failures)
        remarks.append(
            note(
                "stations_opened",
                "Of its stations, these were opened: {stations}.",
                stations=", ".join(s.name for s in stations),
            )
        )
        self.stations = stations
        return Network(stations)

    def observations(
        self, points: Points | None, time: datetime | None
    ) -> list[tuple[Observations, Array]]:
        """The nearest stations' whole records, with their distances."""
        points = points or self.default_points([])
        return self._network(points, time, []).observations(points, time)

    def fields(
        self, points: Points | None, time: datetime, remarks: list[Remark]
    ) -> dict[str, Array]:
        """The fields of `Weather` at the points."""
        points = points or self.default_points(remarks)
        return self._network(points, time, remarks).fields(points, time, remarks)
