"""Choosing towers, reanalysis and a reference albedo."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from html import escape
from pathlib import Path
from typing import Any

import panel as pn

from sebapp.analysis.validation.footprints import place_of
from sebapp.errors import SebappError
from sebapp.io.tables.time.guess_utc_offset import near
from sebapp.io.towers import TOWER_OPTIONS, Tower, open_tower
from sebapp.io.towers.opening import TOWER_QUANTITIES, guess_columns
from sebapp.io.weather import ColumnGuess, open_weather
from sebapp.scene import centre
from sebapp.ui.parts.file_kinds import ALBEDOS, REANALYSES, TOWERS
from sebapp.ui.parts.files import FileChooser
from sebapp.ui.parts.ground.dates import is_sample
from sebapp.ui.parts.ground.views import FilesView
from sebapp.ui.parts.job import ProgressPanel
from sebapp.ui.parts.weather.form import ReaderForm, columns_of
from sebapp.ui.parts.weather.mapping import ColumnMapping
from sebapp.ui.parts.weather.reading import Answer, read_as_markup
from sebapp.ui.parts.widgets import Html, button, card, column, heading
from sebapp.ui.parts.wording import as_markup
from sebapp.ui.tabs.validate.common import TowerLab

_SITE = ("name", "latitude", "longitude", "elevation", "utc_offset")
_HEADING: dict[str, Any] = {"margin": (10, 8, 8, 8)}


def _describe(tower: Tower) -> str:
    first, last = tower.record.index[[0, -1]]
    step = "daily" if tower.is_daily else f"every {tower.step / 60:g} min"
    facts = (
        f"{tower.latitude:.4f}, {tower.longitude:.4f}; {first:%d %b %Y} to {last:%d %b %Y}, {step}"
    )
    notes = f'<div class="quiet">{as_markup(" ".join(tower.notes))}</div>'
    return f"<tr><td><b>{escape(tower.name)}</b>: {facts}{notes}</td></tr>"


class MeasurementsView(FilesView):
    lab: TowerLab

    def build(self) -> None:
        super().build()
        self._opened = self.lab.measurements
        others = column(self.body.pop(0), self._other_files(), grow=2)
        self.body.extend([self._towers(), others])

    def _towers(self) -> pn.Column:
        self._job, self._listed = ProgressPanel(self.store), Html(margin=(4, 8))
        self._file = FileChooser(self.store, "Tower file", TOWERS)
        self._file.param.watch(self._chosen, "paths")
        self._options: dict[str, Any] = {}
        mapping = ColumnMapping(lambda _: TOWER_QUANTITIES)
        self._form = ReaderForm("Read the tower", TOWER_OPTIONS, _SITE, mapping, self._read)
        self._remove = button("Remove the towers", self._remove_towers, align="start")
        parts = heading("Towers", **_HEADING), self._file, self._job, self._form
        towers = card(
            *parts, self._listed, self._remove, grow=1, styles={"overflow": "hidden auto"}
        )
        return column(towers, grow=3)

    def _other_files(self) -> pn.Column:
        job = ProgressPanel(self.store)
        grids = FileChooser(self.store, "Reanalysis", REANALYSES, multiple=True)
        albedo = FileChooser(
            self.store, "Reference albedo, or MOD09A1", ALBEDOS, folders=True, multiple=True
        )

        def read(event: Any) -> None:
            self._opened.reanalysis = None
            job.cancel()
            if paths := list(event.new):
                job.start("Reading", lambda _: open_weather(paths), self._setter("reanalysis"))

        grids.param.watch(read, "paths")
        albedo.param.watch(lambda event: self._setter("albedo")(tuple(event.new)), "paths")
        return card(heading("Other references", **_HEADING), grids, job, albedo)

    def _setter(self, name: str) -> Callable[[Any], None]:
        def keep(value: Any) -> None:
            setattr(self._opened, name, value)
            self.lab.refresh()

        return keep

    def refresh(self) -> None:
        super().refresh()
        towers = self._opened.towers.values()
        hint = ""
        if is_sample(self.store.run.scene) and not towers:
            hint = "The sample's simulated tower is used until you open one. "
        self._listed.text = (
            f'<table>{"".join(map(_describe, towers))}</table><p class="quiet">{hint}AmeriFlux, '
            "FLUXNET, EddyPro, EasyFlux and REddyProc files are recognised, and so is any table "
            "with LE, or with temperature and humidity at two heights. Choose another file to add "
            f"a tower.</p>{''.join(read_as_markup(tower.read_as) for tower in list(towers)[-1:])}"
        )
        self._remove.visible = bool(towers)

    def _chosen(self, event: Any) -> None:
        # Another file's place and columns must not carry over unseen.
        self._options = {}
        self._form.fill({})
        self._form.mapping.display(None)
        self._form.set_visible(bool(event.new))
        self._read(())

    def _read(self, answers: Sequence[Answer]) -> None:
        self._form.ask(None)
        if not self._file.paths:
            return
        path, longitude = self._file.paths[0], centre(self.store.run.scene)[0]
        options = self._options = self._form.take(self._options, answers)

        def compute(_: Any) -> tuple[Tower | SebappError, ColumnGuess | None]:
            columns = columns_of(path, options, guess_columns)
            try:
                place_of(tower := open_tower(path, **options))
            except SebappError as error:
                return near(error, longitude), columns
            return tower, columns

        self._job.start("Reading the tower", compute, lambda found: self._show(path, *found))

    def _show(self, path: Path, outcome: Tower | SebappError, columns: ColumnGuess | None) -> None:
        self._form.mapping.display(columns)
        if isinstance(outcome, SebappError):
            self._form.refuse(outcome, self._job.notice)
        else:
            self._opened.towers[path] = outcome
            fluxes = (t.record[["rn", "g", "h"]] for t in self._opened.towers.values())
            self.lab.shared["closure"].value = all(f.notna().any().all() for f in fluxes)
            self.lab.refresh()

    def _remove_towers(self) -> None:
        self._opened.towers.clear()
        self._file.clear()
        self.lab.refresh()
