"""Choosing weather files, and asking for what they leave open."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import panel as pn

from sebapp.errors import OptionNeeded, SebappError
from sebapp.io.tables.options import merged_answers
from sebapp.io.tables.sundial import near
from sebapp.io.weather import (
    READER_OPTIONS,
    ColumnGuess,
    WeatherRecord,
    guess_columns,
    open_weather,
)
from sebapp.io.weather.remembered import answers_for
from sebapp.io.weather.station import SIMULATED
from sebapp.scene import centre
from sebapp.ui.parts.file_kinds import WEATHER
from sebapp.ui.parts.files import FileChooser
from sebapp.ui.parts.job import Job
from sebapp.ui.parts.weather.mapping import ColumnMapping
from sebapp.ui.parts.weather.reading import Answer, Questions, mark_asked
from sebapp.ui.parts.widgets import Part, button, grid, heading, line, select, text_box
from sebapp.ui.state.store import Store
from sebapp.weather import Weather

_STATION = ("utc_offset", "elevation", "wind_height", "latitude", "longitude")
_MAPPED = ("columns", "units")  # these have the mapping step in place of a box


class _Reading(NamedTuple):
    outcome: tuple[WeatherRecord, Weather] | SebappError
    columns: ColumnGuess | None


def _guess(path: Path, options: dict[str, Any]) -> ColumnGuess | None:
    """With the user's choices if they hold. A grid has no columns, nor has a bad file."""
    for names in (("encoding", "sheet", *_MAPPED), ("encoding", "sheet")):
        with suppress(SebappError):
            return guess_columns(path, **{name: options.get(name) for name in names})
    return None


def _read(paths: tuple[Path, ...], options: dict[str, Any], scene: Any) -> _Reading:
    try:
        record = open_weather(*paths, **options)
        return _Reading((record, record.at(scene)), record.columns)
    except SebappError as error:
        return _Reading(near(error, centre(scene)[0]), _guess(paths[0], options))


class WeatherFiles(Part):
    def __init__(self, store: Store, tab: str = "Data") -> None:
        super().__init__()
        self._store = store
        self._job = Job(store)
        self._chooser = FileChooser(store, "Weather file", WEATHER, folders=True, multiple=True)
        self._chooser.param.watch(self._chosen, "paths")
        self._fields = {name: self._field(name) for name in READER_OPTIONS if name not in _MAPPED}
        self._mapping, self._questions = ColumnMapping(), Questions(self._submit)
        self._kept = store.run.weather.mapping
        # Both stay empty until they are needed, since each widget on a page slows it.
        self._form, self._more = (pn.Column(sizing_mode="stretch_width") for _ in range(2))
        self._layout = pn.Column(
            heading("Weather", margin=(10, 8, 8, 8)), self._chooser, self._job, self._questions,
            self._form, sizing_mode="stretch_width",
        )  # fmt: skip
        paths, options = store.weather_files
        self._fill(options)
        self._name_open()
        # A page that opened only to ask goes on to the map once it has its answer.
        self._leave_when_read = tab == "Data" and bool(paths) and store.weather_record is None
        if self._kept and paths:
            store.weather_files = paths, {**options, "mapping": self._kept}
        if self._leave_when_read:
            self.read()
        elif store.weather_record:
            self._mapping.display(store.weather_record.columns)
            self._take_saved(store.weather_record.columns)
        store.follow(tab, self._show_form, "weather_files", "weather_record")

    def _show_form(self) -> None:
        paths = self._store.weather_files[0]
        self._kept = self._store.run.weather.mapping or self._kept
        self._form.visible = bool(paths)
        if not paths:
            self._questions.ask(None)
        elif list(paths) != self._chooser.paths:  # chosen in another tab
            self._fill(self._store.weather_files[1])
        self._name_open()
        if paths and not self._form.objects:
            actions = line(
                button("Read the weather", self._submit, variant="contained", margin=6),
                button("Columns and more options", lambda: self._show_more(not self._more.objects)),
            )
            station = grid(*(self._fields[name] for name in _STATION), columns=3)
            self._form.objects = [station, actions, self._more]

    def _name_open(self) -> None:
        store = self._store
        if paths := store.weather_files[0]:
            self._chooser.show_open(paths)
        elif SIMULATED in store.opened_weather.notes:
            self._chooser.show_open(words="The simulated station")
        else:
            self._chooser.show_open(words=store.weather_record.name if store.weather_record else "")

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
        box = text_box(option.label, description=option.help)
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
            self._store.weather_files = tuple(event.new), {"mapping": self._kept}
            self.read()
        else:
            self._name_open()

    def _take_saved(self, guess: ColumnGuess | None) -> None:
        """Put the answers that a saved mapping gave into the form, where they can be changed."""
        paths, options = self._store.weather_files
        if "mapping" in options:
            saved = answers_for(options["mapping"], guess.columns if guess else ())
            given = [(name, value) for name, value in options.items() if name != "mapping"]
            self._store.weather_files = paths, merged_answers([*saved.items(), *given])
            self._fill(self._store.weather_files[1])

    def _submit(self, answers: Sequence[Answer] = ()) -> None:
        paths, before = self._store.weather_files
        typed = {n: getattr(f, "value_input", f.value) for n, f in self._fields.items()}
        earlier = {name: before[name] for name in _MAPPED if name in before}
        given = {name: text for name, text in typed.items() if text} | self._mapping.options()
        options = merged_answers([*earlier.items(), *given.items(), *answers])
        self._fill(options)
        self._store.weather_files = paths, options
        self.read()

    def read(self) -> None:
        """Read the chosen files for the open scene."""
        (paths, options), scene = self._store.weather_files, self._store.run.scene
        if paths:
            self._questions.ask(None)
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
        asked = (
            {q.option for q in outcome.questions} if isinstance(outcome, OptionNeeded) else set()
        )
        for name, field in self._fields.items():
            mark_asked(field, name in asked)
        if isinstance(outcome, OptionNeeded):
            if any(q.option not in _STATION and not q.choices for q in outcome.questions):
                self._show_more(True)
            self._questions.ask(outcome)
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
