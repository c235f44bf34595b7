"""Choosing weather files, and asking for what they leave open."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import panel as pn

from sebapp.errors import OptionNeeded, SebappError
from sebapp.io.weather import (
    READER_OPTIONS,
    ColumnGuess,
    WeatherRecord,
    guess_columns,
    open_weather,
)
from sebapp.ui.parts.files import FileChooser
from sebapp.ui.parts.job import Job
from sebapp.ui.parts.widgets import button, grid, heading, select, text_box
from sebapp.ui.state.store import Store
from sebapp.ui.tabs.data.mapping import ColumnMapping
from sebapp.weather import Weather

_SUFFIXES = (".csv", ".xlsx", ".dat", ".nc", ".nc4", ".zip", ".tsv")
_STATION = ("utc_offset", "elevation", "wind_height", "latitude", "longitude")
_MAPPED = ("columns", "units")  # these have the mapping step in place of a box


class _Reading(NamedTuple):
    outcome: tuple[WeatherRecord, Weather] | SebappError
    columns: ColumnGuess | None


def _read(paths: tuple[Path, ...], options: dict[str, Any], scene: Any) -> _Reading:
    columns = None
    with suppress(SebappError):  # a grid has none, and a bad file is reported below
        columns = guess_columns(paths[0], **{k: options.get(k) for k in ("encoding", "sheet")})
    try:
        record = open_weather(*paths, **options)
        return _Reading((record, record.at(scene)), record.columns)
    except SebappError as error:
        return _Reading(error, columns)


class WeatherFiles(pn.viewable.Viewer):
    def __init__(self, store: Store) -> None:
        super().__init__()
        self._store = store
        self._job = Job(store)
        self._chooser = FileChooser(store, "Weather file", _SUFFIXES, folders=True, multiple=True)
        self._chooser.param.watch(self._chosen, "paths")
        self._fields = {name: self._field(name) for name in READER_OPTIONS if name not in _MAPPED}
        self._mapping = ColumnMapping()
        # Both stay empty until they are needed, since each widget on a page slows it.
        self._form, self._more = (pn.Column(sizing_mode="stretch_width") for _ in range(2))
        self._layout = pn.Column(
            heading("Weather", margin=(10, 8, 8, 8)), self._chooser, self._job, self._form,
            sizing_mode="stretch_width",
        )  # fmt: skip
        paths, options = store.weather_files
        self._fill(options)
        # A page that opened only to ask goes on to the map once it has its answer.
        self._leave_when_read = bool(paths) and store.weather_record is None
        if self._leave_when_read:
            self.read()
        store.follow("Data", self._show_form, "weather_files")

    def _show_form(self) -> None:
        paths = self._store.weather_files[0]
        self._form.visible = bool(paths)
        if not paths:
            self._chooser.clear()
        elif not self._form.objects:
            actions = pn.Row(
                button("Read the weather", self._submit, variant="contained", margin=6),
                button("Columns and more options", lambda: self._show_more(not self._more.objects)),
            )
            station = grid(*(self._fields[name] for name in _STATION), columns=3)
            self._form.objects = [station, self._more, actions]

    def _show_more(self, shown: bool) -> None:
        if shown != bool(self._more.objects):
            others = (field for name, field in self._fields.items() if name not in _STATION)
            self._more.objects = [grid(*others, columns=3), self._mapping] if shown else []

    def _field(self, name: str) -> Any:
        option = READER_OPTIONS[name]
        if option.choices:
            words = {"true": "Yes", "false": "No"}
            labels = {words.get(choice, choice.capitalize()): choice for choice in option.choices}
            return select(
                option.label, {"Automatic": "", **labels}, value="", description=option.help
            )
        box = text_box(option.label, description=option.help,
            sizing_mode="stretch_width",
        )  # fmt: skip
        box.param.watch(lambda _: self._submit(), "enter_pressed")
        return box

    def _fill(self, options: dict[str, Any]) -> None:
        for name, field in self._fields.items():
            text = str(options.get(name, ""))
            if isinstance(field, pn.widgets.TextInput):
                field.param.update(value=text, value_input=text)
            else:
                field.value = text.lower() if text.lower() in field.values else ""

    def _chosen(self, event: Any) -> None:
        if event.new:  # another file's clock and columns must not carry over unseen
            self._fill({})
            self._mapping.display(None)
            self._store.weather_files = tuple(event.new), {}
            self.read()

    def _submit(self) -> None:
        paths, before = self._store.weather_files
        typed = {n: getattr(f, "value_input", f.value) for n, f in self._fields.items()}
        options = {name: before[name] for name in _MAPPED if name in before}
        options |= {name: text for name, text in typed.items() if text} | self._mapping.options()
        self._store.weather_files = paths, options
        self.read()

    def read(self) -> None:
        """Read the chosen files for the open scene."""
        (paths, options), scene = self._store.weather_files, self._store.run.scene
        if paths:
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
        outcome = reading.outcome
        asked = outcome.option if isinstance(outcome, OptionNeeded) else ""
        for name, field in self._fields.items():
            field.error_state = name == asked
        if isinstance(outcome, OptionNeeded):
            if asked not in _STATION:
                self._show_more(True)
            cause = (
                ""
                if asked == "utc_offset" and not self._store.weather_files[1].get(asked)
                else f" {outcome}"
            )
            self._job.notice.warning(
                f"{self._store.weather_files[0][0].name}: {outcome.question}{cause}"
            )
        elif isinstance(outcome, SebappError):
            self._job.notice.error(str(outcome))
        else:
            record, weather = outcome
            # Values given on the command line go on top of the file, as they would have at once.
            typed = self._store.run.weather.to_dict().items() - Weather().to_dict().items()
            kept = dict(typed) if self._leave_when_read else {}
            self._store.open(scene, weather, record, **kept)
            if self._leave_when_read:
                self._leave_when_read, self._store.tab = False, "Explore"

    def __panel__(self) -> pn.viewable.Viewable:
        return self._layout
