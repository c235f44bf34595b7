"""One form and one button: from a place, fields or a folder to a season."""

from __future__ import annotations

import tempfile
from functools import partial
from html import escape
from pathlib import Path
from typing import Any

import panel as pn

from sebapp import credits
from sebapp.errors import SebappError
from sebapp.io.online.services import is_offline
from sebapp.remarks import texts
from sebapp.ui.parts.files import PolygonChooser
from sebapp.ui.parts.ground.dates import is_sample
from sebapp.ui.parts.ground.folder import FolderChooser
from sebapp.ui.parts.job import ProgressPanel
from sebapp.ui.parts.studies.tab import View
from sebapp.ui.parts.weather.record_chooser import RecordChooser
from sebapp.ui.parts.widgets import Html, button, card, column, heading, line, text_box
from sebapp.ui.tabs.season import making
from sebapp.ui.tabs.season.making import Made, Wish
from sebapp.ui.tabs.season.season_view import NEW_SEASON, SeasonLab, draw_button

_HEADING: dict[str, Any] = {"margin": (10, 8, 4, 8)}
_SCROLLS = {"overflow": "hidden auto"}
_FETCHED = (
    "Landsat, weather and rain are fetched for 20 km round, and for up to five years. The season "
    f"opens with the recommended settings. {credits.OPEN_METEO}"
)
_OFFLINE = "Fetching is turned off here (SEBAPP_OFFLINE). Choose a folder of your own scenes."


def _quiet(words: str) -> Html:
    return Html(f'<p class="quiet">{escape(words)}</p>', margin=(0, 8))


class NewSeasonView(View):
    title, filename = NEW_SEASON, ""
    lab: SeasonLab

    def __init__(self, lab: SeasonLab) -> None:
        super().__init__(lab)
        self.controls.clear()
        self.status.visible = False

    def build(self) -> None:
        store, self._job = self.store, ProgressPanel(self.store)
        self._place = text_box(
            "Place", placeholder="A name, or latitude, longitude", max_length=100
        )
        self._fields, self._open_fields = (
            PolygonChooser(store, "Or your fields"),
            Html(margin=(0, 8), align="center"),
        )
        self._first, self._last = (
            text_box(label, placeholder="YYYY-MM-DD", width=130)
            for label in ("First day", "Last day")
        )
        self._places, self._kept = (
            pn.FlexBox(margin=(0, 6), sizing_mode="stretch_width"),
            Html(margin=(4, 8)),
        )
        make = button("Make the season", self._make, variant="contained", margin=(4, 6))
        where = card(
            heading("Where and when", **_HEADING), self._place, self._fields,
            line(draw_button(store), self._open_fields, sizing_mode="stretch_width"),
            line(self._first, self._last, make), self._job, self._places,
            _quiet(_OFFLINE if is_offline() else _FETCHED), self._kept,
            grow=1, styles=_SCROLLS,
        )  # fmt: skip
        self._folder = FolderChooser(store)
        self._weather = RecordChooser(store, "Their weather", "Read the weather")
        self._daily = RecordChooser(
            store, "Reference ET and rain, if in another file", "Read the days", self._take_daily
        )
        own = card(
            heading("Your own files, if you have any", **_HEADING),
            _quiet("A folder is used in place of a fetch. Leave the days empty for all its dates."),
            self._folder, self._weather, self._daily, grow=1, styles=_SCROLLS,
        )  # fmt: skip
        self.body.extend([column(where), column(own)])

    def table(self) -> None:
        return None

    def _take_daily(self) -> None:
        self.store.daily_record = self._daily.record

    def refresh(self) -> None:
        count = len(self.store.zones)
        whose = "the sample's" if is_sample(self.store.run.scene) else "the"
        words = f"With neither, {whose} {count} open field{'s' * (count > 1)} will be used."
        self._open_fields.text = f'<span class="quiet">{words}</span>' if count else ""

    def _drawn_fields(self) -> Path | None:
        store = self.store
        if not store.zones:
            return None
        path = Path(tempfile.mkdtemp(dir=store.uploads), "fields.geojson")
        return making.save_fields(path, store.zones, store.run.scene.rio.crs)

    def _wish(self) -> Wish:
        place, first, last = (
            (box.value_input or "").strip() for box in (self._place, self._first, self._last)
        )
        folder, fields = self._folder.folder, next(iter(self._fields.paths), None)
        if not fields and not (place and not folder):
            is_of_sample = folder and is_sample(self.store.run.scene)
            fields = None if is_of_sample else self._drawn_fields()
        if self._weather.files[0] and self._weather.record is None:
            raise SebappError("The weather file has not been read. See what it asks, or unset it.")
        record = self._weather.record
        if record is None and folder and self.store.weather_files[0]:
            record = self.store.weather_record  # of the Data tab
        is_chosen, daily = self._weather.record is not None, self._daily.record
        return Wish(place, fields, first, last, folder, record, is_chosen, daily)

    def _make(self, place: str = "") -> None:
        if place:
            self._place.param.update(value=place, value_input=place)
        self._places.clear()
        try:
            wish = self._wish()
        except SebappError as error:
            self._refused(error)
            return
        compute = partial(making.make, wish, self.store.uploads, self._job)
        words = "Opening the scenes" if wish.folder else "Looking for clear dates"
        self._job.start(words, compute, self._show, self._refused)

    def _refused(self, error: SebappError) -> None:
        if places := getattr(error, "places", ()):
            self._job.notice.info("Several places have that name. Choose yours.")
            self._places.objects = [
                button(f"{p.name} ({p.point})", partial(self._make, p.point), variant="outlined")
                for p in places
            ]
        else:
            self._job.notice.error(str(error))

    def _show(self, made: Made) -> None:
        if made.wish.is_record_chosen:
            self.store.weather_files = self._weather.files
        elif made.opened.record is not self.store.weather_record:
            self.store.weather_files = (), {}
        self._job.notice.warning(" ".join(texts(made.season.left_out({})[:5])))
        command = f"To keep these scenes: <code>{escape(made.wish.command)}</code>"
        self._kept.text = "" if made.wish.folder else f'<p class="quiet">{command}</p>'
        self.lab.opened(made)
