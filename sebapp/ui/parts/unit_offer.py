"""Offers to confirm or change a unit of the open weather that was only assumed."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import panel as pn

from sebapp.ui.parts.job import ProgressPanel
from sebapp.ui.parts.widgets import Part
from sebapp.ui.state.store import Store


class UnitOffer(Part):
    """A line above every tab. It is empty while no unit is in doubt."""

    def __init__(self, store: Store) -> None:
        super().__init__()
        self._store = store
        self._shown: Any = []
        self._layout = pn.Column(sizing_mode="stretch_width")
        store.param.watch(lambda *_: self._draw(), ["revision", "weather_record"])
        self._draw()

    def _draw(self) -> None:
        store = self._store
        is_from_files = store.weather_record and store.weather_files[0]
        doubts = [r for r in store.run.weather.remarks if r.id == "unit_assumed" and is_from_files]
        if doubts == self._shown:
            return
        self._shown, self._layout.objects = doubts, []
        if doubts:
            from sebapp.ui.parts.weather.reading import unit_choices

            self._job = ProgressPanel(store)
            self._layout.objects = [*(unit_choices(each, self._take) for each in doubts), self._job]

    def _take(self, answers: Sequence[tuple[str, str]]) -> None:
        from sebapp.io.tables.options import merged_answers
        from sebapp.io.weather import open_weather
        from sebapp.models.changes import typed_over

        store, scene = self._store, self._store.run.scene
        paths, before = store.weather_files
        options = merged_answers([*before.items(), *answers])

        def read(_: Any) -> Any:
            return (record := open_weather(*paths, **options)), record.at(scene)

        def show(found: Any) -> None:
            if scene is store.run.scene:
                (record, weather), now = found, store.run.weather
                typed = {name: getattr(now, name) for name in typed_over(now, store.opened_weather)}
                store.weather_files = paths, options
                store.open(scene, weather, record, **typed)

        self._job.start("Reading the weather", read, show)
