"""Choosing weather files that are of no one scene, such as a season's."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import panel as pn

from sebapp.errors import SebappError
from sebapp.io.weather import (
    READER_OPTIONS,
    ColumnGuess,
    WeatherRecord,
    guess_columns,
    open_weather,
)
from sebapp.io.weather.record import unit_warnings
from sebapp.ui.parts.file_kinds import WEATHER
from sebapp.ui.parts.files import FileChooser
from sebapp.ui.parts.job import ProgressPanel
from sebapp.ui.parts.weather.files import STATION, quantities_to_map
from sebapp.ui.parts.weather.form import ReaderForm, columns_of
from sebapp.ui.parts.weather.mapping import ColumnMapping
from sebapp.ui.parts.weather.reading import Answer, read_as_markup, unit_choices
from sebapp.ui.parts.widgets import Html, Part
from sebapp.ui.state.store import Store


class RecordChooser(Part):
    """`changed` is called when `record` changes. That is None until the files have been read."""

    def __init__(
        self, store: Store, label: str, action: str, changed: Callable[[], None] = lambda: None
    ) -> None:
        super().__init__()
        self.record: WeatherRecord | None = None
        self.files: tuple[tuple[Path, ...], dict[str, Any]] = (), {}
        """The paths, and the reader's options."""
        self._job, self._changed = ProgressPanel(store), changed
        self._chooser = FileChooser(store, label, WEATHER, folders=True, multiple=True)
        self._chooser.param.watch(self._chosen, "paths")
        mapping = ColumnMapping(quantities_to_map)
        self._form = ReaderForm(action, READER_OPTIONS, STATION, mapping, self._read)
        self._doubts = pn.Column(sizing_mode="stretch_width")
        self._read_as = Html(margin=(4, 8))
        parts = self._chooser, self._job, self._doubts, self._form, self._read_as
        self._layout = pn.Column(*parts, sizing_mode="stretch_width")

    def _chosen(self, event: Any) -> None:
        self.files = tuple(event.new), {}  # another file's clock must not carry over unseen
        self._form.fill({})
        self._form.mapping.display(None)
        self._form.set_visible(bool(event.new))
        self._read(())

    def _read(self, answers: Sequence[Answer]) -> None:
        self._job.cancel()
        self._form.ask(None)
        paths, options = self.files = self.files[0], self._form.take(self.files[1], answers)
        self.record, self._read_as.text, self._doubts.objects = None, "", []
        self._job.notice.clear()
        self._changed()

        def compute(_: Any) -> tuple[WeatherRecord | SebappError, ColumnGuess | None]:
            try:
                return (record := open_weather(*paths, **options)), record.columns
            except SebappError as error:
                return error, columns_of(paths[0], options, guess_columns)

        if paths:
            self._job.start("Reading the weather", compute, lambda found: self._show(*found))

    def _show(self, outcome: WeatherRecord | SebappError, columns: ColumnGuess | None) -> None:
        self._form.mapping.display(columns)
        if isinstance(outcome, SebappError):
            self._form.refuse(outcome, self._job.notice)
        else:
            self.record = outcome
            self._job.notice.info(f"{outcome.name} was read: {outcome.provider}.")
            self._read_as.text = read_as_markup(outcome.read_as)
            self._doubts.objects = [unit_choices(d, self._read) for d in unit_warnings(outcome)]
            self._changed()
