"""A place and dates, a row of pictures, and one click to the map."""

from __future__ import annotations

import base64
import datetime as dt
import shlex
from functools import partial
from html import escape
from typing import TYPE_CHECKING, Any

import panel as pn
import xarray as xr

from sebapp import credits
from sebapp.errors import SebappError
from sebapp.io.online.services import is_offline
from sebapp.models.run import Run
from sebapp.progress import Report, part
from sebapp.remarks import texts
from sebapp.scene import remarks_on, with_remarks
from sebapp.ui.parts.finder import Finder
from sebapp.ui.parts.job import ProgressPanel
from sebapp.ui.parts.widgets import Html, card
from sebapp.ui.state import scenes
from sebapp.ui.state.store import Store
from sebapp.ui.tabs.data.online.examples import EXAMPLES, Example
from sebapp.ui.tabs.data.scene import SceneCard

if TYPE_CHECKING:
    from sebapp.io.online.gallery import Gallery
    from sebapp.io.online.landsat import Coverage
    from sebapp.io.online.places import Place
    from sebapp.io.online.request import Request

_USUAL_SPAN = dt.timedelta(100), dt.timedelta(10)  # ago; later days have no weather yet
_LINK = '<a href="https://open-meteo.com/" target="_blank" rel="noreferrer">Open-Meteo.com</a>'
_ABOUT = "USGS Landsat from the Planetary Computer. " + credits.OPEN_METEO.replace(
    "Open-Meteo.com", _LINK
)
_OFFLINE = "Finding scenes by place and date is turned off here (SEBAPP_OFFLINE)."


def _tile(view: Coverage, picture: bytes) -> list[str]:
    product = view.product
    address = f"data:image/jpeg;base64,{base64.b64encode(picture).decode()}" if picture else ""
    shares = f"{view.clear:.0%} clear"
    if view.covered < 0.99:
        shares += f", covers {view.covered:.0%}"
    return [address, f"{product.day.day} {product.day:%b %Y}", f"{shares}\n{product.mission.name}"]


def _request(fields: dict[str, str], day: str | None = None) -> Request:
    from sebapp.io.online.request import DateRange, Request

    span = (None, None) if day else (fields["first"], fields["last"])
    return Request.checked(fields["place"], fields["size"], None, DateRange.checked(day, *span))


class OnlineCard(pn.viewable.Viewer):
    """Finds and fetches scenes. No service is asked, or client imported, before a click."""

    def __init__(self, store: Store, scene_card: SceneCard) -> None:
        super().__init__()
        self._store, self._scene_card, self._job = store, scene_card, ProgressPanel(store)
        self._places: tuple[Place, ...] = ()
        self._views: list[Coverage] = []
        first, last = (str(dt.date.today() - ago) for ago in _USUAL_SPAN)
        self._finder = Finder(
            self._asked, fields={"place": "", "first": first, "last": last, "size": "20"},
            examples=[[each.label, f"{each.about}, {each.day}"] for each in EXAMPLES],
            sizing_mode="stretch_width", margin=(0, 8),
        )  # fmt: skip
        self._head = Html(margin=(4, 8))
        self._describe(_OFFLINE if is_offline() else _ABOUT)
        parts = [] if is_offline() else [self._finder, self._job]
        self._layout = card(
            self._head, *parts, styles={"flex": "0 0 auto", "padding": "4px 4px 8px"}
        )

    def _describe(self, markup: str) -> None:
        self._head.text = f'<h2>Find a real scene <span class="quiet">· {markup}</span></h2>'

    def _asked(self, message: dict[str, Any]) -> None:
        """Act on a click. The browser sends only an index into a list that it was given."""
        fields = {name: str(message["fields"][name]) for name in self._finder.fields}
        kind, number = message["kind"], message["number"]
        self._finder.fields = fields
        if kind == "search":
            self._search(fields)
        elif kind == "places" and number in range(len(self._places)):
            self._search(fields | {"place": self._places[number].point})
        elif kind == "dates" and number in range(len(self._views)):
            area, day = self._views[number].product.area, self._views[number].product.day
            place = f"{area.latitude},{area.longitude}"
            self._open({"place": place, "size": f"{area.side:g}"}, str(day))
        elif kind == "examples" and number in range(len(EXAMPLES)):
            example = EXAMPLES[number]
            self._open({"place": example.place, "size": "20"}, example.day, example)

    def _search(self, fields: dict[str, str]) -> None:
        def compute(progress: Report) -> Gallery:
            from sebapp.io.online.gallery import gallery

            return gallery(_request(fields), progress, self._job.explain_delay)

        self._finder.param.update(fields=fields, places=[], dates=[])
        self._job.start("Looking for scenes", compute, self._show_gallery, self._refused)

    def _show_gallery(self, found: Gallery) -> None:
        self._views = list(found.pictures)
        self._finder.dates = [_tile(*pair) for pair in found.pictures.items()]
        self._job.notice.info(" ".join(texts(found.remarks)))

    def _refused(self, error: SebappError) -> None:
        self._places = getattr(error, "places", ())
        self._finder.places = [f"{place.name} ({place.point})" for place in self._places]
        if self._places:
            self._job.notice.info("Several places have that name. Choose yours.")
        else:
            self._job.notice.error(str(error))

    def _open(self, fields: dict[str, str], day: str, example: Example | None = None) -> None:
        def compute(progress: Report) -> xr.Dataset:
            from sebapp.io.online.gallery import cached_product

            request, fetching = _request(fields, day), part(progress, 0, 0.9)
            product = cached_product(request, fetching, self._job.explain_delay)
            scene = scenes.shared_scene(product)
            return scenes.load(scene, lambda done: progress(0.9 + done / 10))

        words = [f"--place={fields['place']}", "--date", day, "--size", fields["size"]]
        command = f"sebapp fetch {shlex.join(words)} --out FOLDER"
        self._job.start(f"Fetching {day}", compute, partial(self._show, command, example))

    def _show(self, command: str, example: Example | None, scene: xr.Dataset) -> None:
        run, changes = self._store.run, dict[str, Any]()
        if example:
            changes, remarks = example.settings(Run(scene, run.weather, run.settings))
            self._job.notice.info(" ".join(texts(remarks)))
            if remarks:
                scene = with_remarks(scene, [*remarks, *remarks_on(scene)])
        self._describe(f"{_ABOUT} To keep this scene: <code>{escape(command)}</code>")
        self._store.weather_files = (), {}
        self._scene_card.show_fetched(scene, **changes)
        if self._store.weather_record:
            self._store.tab = "Explore"
        else:
            self._job.notice.warning(
                "This scene came without weather; see its notes. Open a weather file, or type the "
                "values."
            )

    def __panel__(self) -> pn.viewable.Viewable:
        return self._layout
