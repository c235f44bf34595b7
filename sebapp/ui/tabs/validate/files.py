"""Choosing towers, reanalysis and a reference albedo."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from html import escape
from typing import Any

import panel as pn

from sebapp.analysis.validation.footprints import place_of
from sebapp.errors import OptionNeeded, SebappError
from sebapp.io.tables.options import merged_answers
from sebapp.io.tables.sundial import near
from sebapp.io.towers import TOWER_OPTIONS, Tower, open_tower
from sebapp.io.weather import open_weather
from sebapp.scene import centre
from sebapp.ui.parts.file_kinds import ALBEDOS, REANALYSES, TOWERS
from sebapp.ui.parts.files import FileChooser
from sebapp.ui.parts.ground.dates import is_sample
from sebapp.ui.parts.ground.views import FilesView
from sebapp.ui.parts.job import Job
from sebapp.ui.parts.weather.reading import Answer, Questions, mark_asked, read_as_markup
from sebapp.ui.parts.widgets import Html, button, card, column, grid, heading, line, text_box
from sebapp.ui.tabs.validate.common import TowerLab

_SITE = ("name", "latitude", "longitude", "elevation", "utc_offset", "units")
_HEADING: dict[str, Any] = {"margin": (10, 8, 8, 8)}


def _describe(tower: Tower) -> str:
    first, last = tower.record.index[[0, -1]]
    step = "daily" if tower.is_daily else f"every {tower.step / 60:g} min"
    facts = (
        f"{tower.latitude:.4f}, {tower.longitude:.4f}; {first:%d %b %Y} to {last:%d %b %Y}, {step}"
    )
    notes = f'<div class="quiet">{escape(" ".join(tower.notes))}</div>'
    return f"<tr><td><b>{escape(tower.name)}</b>: {facts}{notes}</td></tr>"


class MeasurementsView(FilesView):
    lab: TowerLab

    def build(self) -> None:
        super().build()
        self._opened = self.lab.measurements
        others = column(self.body.pop(0), self._other_files(), grow=2)
        self.body.extend([self._towers(), others])

    def _towers(self) -> pn.Column:
        self._job, self._listed = Job(self.store), Html(margin=(4, 8))
        self._questions = Questions(self._read)
        self._file = FileChooser(self.store, "Tower file", TOWERS)
        self._file.param.watch(self._chosen, "paths")
        self._fields = {
            name: text_box(each.label, description=each.help, placeholder=", ".join(each.choices))
            for name, each in TOWER_OPTIONS.items()
        }
        for box in self._fields.values():
            box.param.watch(lambda _: self._read(), "enter_pressed")
        more = grid(*(box for name, box in self._fields.items() if name not in _SITE), columns=3)
        self._more = pn.Column(more, sizing_mode="stretch_width", visible=False)
        actions = line(
            button("Read the tower", self._read, variant="contained", margin=6),
            button("More options", lambda: setattr(self._more, "visible", not self._more.visible)),
        )
        site = grid(*(self._fields[name] for name in _SITE), columns=3)
        self._form = pn.Column(
            site, self._more, actions, sizing_mode="stretch_width", visible=False
        )
        self._remove = button("Remove the towers", self._remove_towers, align="start")
        parts = heading("Towers", **_HEADING), self._file, self._job, self._questions, self._form
        towers = card(
            *parts, self._listed, self._remove, grow=1, styles={"overflow": "hidden auto"}
        )
        return column(towers, grow=3)

    def _other_files(self) -> pn.Column:
        job = Job(self.store)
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
        hint = "The sample's simulated tower is used until you open one. " * (
            is_sample(self.store.run.scene) and not towers
        )
        self._listed.text = (
            f'<table>{"".join(map(_describe, towers))}</table><p class="quiet">{hint}AmeriFlux, '
            "FLUXNET, EddyPro, EasyFlux and REddyProc files are recognised, and so is any table "
            "with LE, or with temperature and humidity at two heights. Choose another file to add "
            f"a tower.</p>{''.join(read_as_markup(tower.read_as) for tower in list(towers)[-1:])}"
        )
        self._remove.visible = bool(towers)

    def _chosen(self, event: Any) -> None:
        for box in self._fields.values():  # another file's place must not carry over unseen
            box.param.update(value="", value_input="")
        self._form.visible = bool(event.new)
        self._read()

    def _read(self, answers: Sequence[Answer] = ()) -> None:
        self._ask(None)
        if not self._file.paths:
            return
        typed = ((name, box.value_input) for name, box in self._fields.items())
        path, options = self._file.paths[0], merged_answers([*typed, *answers])
        for name, text in options.items():
            self._fields[name].param.update(value=text, value_input=text)

        def compute(_: Any) -> Tower:
            place_of(tower := open_tower(path, **options))
            return tower

        def show(tower: Tower) -> None:
            self._opened.towers[path] = tower
            fluxes = (t.record[["rn", "g", "h"]] for t in self._opened.towers.values())
            self.lab.shared["closure"].value = all(f.notna().any().all() for f in fluxes)
            self.lab.refresh()

        self._job.start("Reading the tower", compute, show, self._refused)

    def _ask(self, asked: OptionNeeded | None) -> None:
        questions = asked.questions if asked else ()
        for name, box in self._fields.items():
            mark_asked(box, any(question.option == name for question in questions))
        self._more.visible |= any(q.option not in _SITE and not q.choices for q in questions)
        self._questions.ask(asked)

    def _refused(self, error: SebappError) -> None:
        error = near(error, centre(self.store.run.scene)[0])
        if isinstance(error, OptionNeeded):
            self._ask(error)
        else:
            self._job.notice.error(str(error))

    def _remove_towers(self) -> None:
        self._opened.towers.clear()
        self._file.clear()
        self.lab.refresh()
