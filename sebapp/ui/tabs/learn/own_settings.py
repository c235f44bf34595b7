"""The settings and the weather that the student had before a lesson took the controls."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import Any

from sebapp.models.changes import restore_field, typed_over
from sebapp.models.run import Run
from sebapp.models.settings import PLACED_BY_HAND
from sebapp.ui.state.store import Store
from sebapp.weather import Weather


class OwnSettings:
    """Remembers what a lesson overwrites, so that it can be restored.

    A setting or a weather field that the student then changes in another tab keeps its new value.
    """

    def __init__(self, store: Store) -> None:
        self._store = store
        self._seen = store.run
        self._kept: dict[str, Any] = {}
        self._weather = store.run.weather  # as it was before any field was lent
        store.param.watch(lambda _: self._changed(), "revision")

    def _changed(self) -> None:
        store, before, now = self._store, self._seen, self._store.run
        self._seen = now
        dropped = set(PLACED_BY_HAND if now.scene is not before.scene else ())
        if store.tab != "Learn":
            dropped |= {
                name for name, _ in vars(now.settings).items() - vars(before.settings).items()
            }
            dropped.update(typed_over(now.weather, before.weather))
        self._kept, store.lent_weather = (
            {name: value for name, value in kept.items() if name not in dropped}
            for kept in (self._kept, store.lent_weather)
        )

    @property
    def weather(self) -> Weather:
        """The student's own, which is what a lesson's changes start from."""
        weather = self._store.run.weather
        for name in self._store.lent_weather:
            weather = restore_field(weather, self._weather, name)
        return weather

    @property
    def run(self) -> Run:
        """The page's run, in the student's own weather."""
        run = self._store.run
        return Run(run.scene, self.weather, run.settings, grid=run.grid, cache=run.cache)

    def lend(
        self, settings: dict[str, Any], weather: Mapping[str, Any] = {}, free: Collection[str] = ()
    ) -> None:
        """Set the controls, and remember what they were. `free` is weather that a task may move."""
        store, self._weather = self._store, self.weather
        self._kept = {name: getattr(store.run.settings, name) for name in settings} | self._kept
        store.lent_weather = {name: getattr(self._weather, name) for name in (*weather, *free)}
        store.apply(weather=self._weather, **settings, **weather)

    @property
    def can_restore(self) -> bool:
        run = self._store.run
        has_its_settings = self._kept.items() <= vars(run.settings).items()
        return not has_its_settings or bool(typed_over(run.weather, self.weather))

    def restore(self) -> None:
        kept, weather = self._kept, self.weather
        self._kept, self._store.lent_weather = {}, {}
        self._store.apply(weather=weather, **kept)
