"""Choosing weather files, and asking for what they leave open."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import panel as pn

from sebapp.errors import SebappError
from sebapp.io.tables.options import merged_answers
from sebapp.io.tables.time.guess_utc_offset import near
from sebapp.io.weather import (
    READER_OPTIONS,
    WEATHER_QUANTITIES,
    ColumnGuess,
    WeatherRecord,
    guess_columns,
    open_weather,
)
from sebapp.io.weather.saved_mapping import answers_for
from sebapp.io.weather.station import is_simulated
from sebapp.scene import centre
from sebapp.ui.parts.file_kinds import WEATHER
from sebapp.ui.parts.files import FileChooser
from sebapp.ui.parts.job import ProgressPanel
from sebapp.ui.parts.weather.form import ReaderForm, columns_of
from sebapp.ui.parts.weather.mapping import ColumnMapping
from sebapp.ui.parts.weather.reading import Answer
from sebapp.ui.parts.widgets import Part, heading
from sebapp.ui.state.store import Store
from sebapp.weather import Weather

STATION = ("utc_offset", "elevation", "wind_height", "latitude", "longitude")
_USUAL = (
    "air_temperature",
    "relative_humidity",
    "dew_point",
    "wind_speed",
    "shortwave",
    "pressure",
)
_OF_DAYS = ("minimum_temperature", "maximum_temperature", "sunshine_hours", "reference_et", "rain")
_OTHER_WINDS = ("wind_u", "wind_v", "wind_run")


class _Reading(NamedTuple):
    outcome: tuple[WeatherRecord, Weather] | SebappError
    columns: ColumnGuess | None


def quantities_to_map(found: list[str]) -> list[str]:
    stand_ins = () if "wind_speed" in found else _OTHER_WINDS
    of_days = () if {"air_temperature", "shortwave"} <= set(found) else _OF_DAYS
    return [*_USUAL, *(name for name in found if name in WEATHER_QUANTITIES), *stand_ins, *of_days]


def _read(paths: tuple[Path, ...], options: dict[str, Any], scene: Any) -> _Reading:
    try:
        record = open_weather(*paths, **options)
        return _Reading((record, record.at(scene)), record.columns)
    except SebappError as error:
        return _Reading(near(error, centre(scene)[0]), columns_of(paths[0], options, guess_columns))


class WeatherFiles(Part):
    def __init__(self, store: Store, tab: str = "Data") -> None:
        super().__init__()
        self._store = store
        self._job = ProgressPanel(store)
        self._chooser = FileChooser(store, "Weather file", WEATHER, folders=True, multiple=True)
        self._chooser.param.watch(self._chosen, "paths")
        self._mapping = ColumnMapping(quantities_to_map)
        self._form = ReaderForm(
            "Read the weather", READER_OPTIONS, STATION, self._mapping, self._submit
        )
        self._saved_mapping, self._record = store.run.weather.mapping, store.weather_record
        self._layout = pn.Column(
            heading("Weather", margin=(10, 8, 8, 8)), self._chooser, self._job, self._form,
            sizing_mode="stretch_width",
        )  # fmt: skip
        paths, options = store.weather_files
        self._form.fill(options)
        self._show_open_file()
        # A page that opened only to ask goes on to the map once it has its answer.
        self._leave_when_read = tab == "Data" and bool(paths) and store.weather_record is None
        if self._saved_mapping and paths:
            store.weather_files = paths, {**options, "mapping": self._saved_mapping}
        if self._leave_when_read:
            self.read()
        elif store.weather_record:
            self._mapping.display(store.weather_record.columns)
            self._take_saved(store.weather_record.columns)
        store.follow(tab, self._show_form, "weather_files", "weather_record")

    def _show_form(self) -> None:
        paths = self._store.weather_files[0]
        self._saved_mapping = self._store.run.weather.mapping or self._saved_mapping
        self._form.set_visible(bool(paths))
        if not paths:
            self._form.ask(None)
        elif list(paths) != self._chooser.paths:  # chosen in another tab
            self._form.fill(self._store.weather_files[1])
        self._show_open_file()
        if (record := self._store.weather_record) is not self._record:  # read in another tab
            self._record = record
            self._mapping.display(record.columns if record else None)

    def _show_open_file(self) -> None:
        store = self._store
        if paths := store.weather_files[0]:
            self._chooser.show_open(paths)
        elif is_simulated(store.opened_weather):
            self._chooser.show_open(words="The simulated station")
        else:
            self._chooser.show_open(words=store.weather_record.name if store.weather_record else "")

    def _chosen(self, event: Any) -> None:
        if event.new:  # another file's clock and columns must not carry over unseen
            self._form.fill({})
            self._mapping.display(None)
            self._store.weather_files = tuple(event.new), {"mapping": self._saved_mapping}
            self.read()
        else:
            self._show_open_file()

    def _take_saved(self, guess: ColumnGuess | None) -> None:
        """Put the answers that a saved mapping gave into the form, where they can be changed."""
        paths, options = self._store.weather_files
        if "mapping" in options:
            saved = answers_for(options["mapping"], guess.columns if guess else ())
            given = [(name, value) for name, value in options.items() if name != "mapping"]
            self._store.weather_files = paths, merged_answers([*saved.items(), *given])
            self._form.fill(self._store.weather_files[1])

    def _submit(self, answers: Sequence[Answer]) -> None:
        paths, before = self._store.weather_files
        self._store.weather_files = paths, self._form.take(before, answers)
        self.read()

    def read(self) -> None:
        """Read the chosen files for the open scene."""
        (paths, options), scene = self._store.weather_files, self._store.run.scene
        if paths:
            self._form.ask(None)
            self._job.start(
                "Reading the weather",
                lambda _: _read(paths, options, scene),
                lambda found: self._show(found, scene),
            )

    def _show(self, reading: _Reading, scene: Any) -> None:
        if scene is not self._store.run.scene:
            self.read()
            return
        self._mapping.display(reading.columns)
        self._take_saved(reading.columns)
        outcome = reading.outcome
        if isinstance(outcome, SebappError):
            self._form.refuse(outcome, self._job.notice)
        else:
            record, weather = outcome
            # Values given on the command line go on top of the file, as they would have at once.
            typed = self._store.run.weather.to_dict().items() - Weather().to_dict().items()
            kept = dict(typed) if self._leave_when_read else {}
            self._store.open(scene, weather, record, **kept)
            if self._leave_when_read:
                self._leave_when_read, self._store.tab = False, "Explore"
