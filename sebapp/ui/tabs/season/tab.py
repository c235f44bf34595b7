"""The tab's views, and the span that they share."""

from __future__ import annotations

from typing import Any

import panel as pn

from sebapp.analysis.seasons.account import CAPACITY, MOST_CAPACITY
from sebapp.analysis.seasons.integration import MAX_GAP
from sebapp.analysis.zones.fields import read_fields
from sebapp.sample import sample_folder
from sebapp.ui.parts.ground.dates import is_sample
from sebapp.ui.parts.widgets import entry, switch, text_box
from sebapp.ui.state.store import Store
from sebapp.ui.tabs.season import making
from sebapp.ui.tabs.season.account import AccountView
from sebapp.ui.tabs.season.date_by_date import DatesView
from sebapp.ui.tabs.season.fields import FieldsByMonthView
from sebapp.ui.tabs.season.new_season import NewSeasonView
from sebapp.ui.tabs.season.season_view import SeasonLab
from sebapp.ui.tabs.season.studies import StudiesView
from sebapp.ui.tabs.season.totals import TotalsView
from sebapp.ui.tabs.season.two_seasons import TwoSeasonsView

_ROOT_ZONE = (
    "The water that the soil holds for the roots, which decides net irrigation: about 150 mm for "
    "each metre of loam, and half of that for sand (FAO-56 table 19)."
)


class SeasonTab(SeasonLab):
    first = TotalsView

    def __init__(self, store: Store) -> None:
        number = pn.widgets.IntInput
        shared = {
            "start": text_box("From", placeholder="YYYY-MM-DD", width=104),
            "end": text_box("To", placeholder="YYYY-MM-DD", width=104),
            "max_gap": entry(
                number, "Longest gap (days)", value=MAX_GAP, start=1, end=366, step=8, width=112
            ),
            "capacity": entry(
                number, "Root zone (mm)", value=CAPACITY, start=0, end=MOST_CAPACITY, step=25,
                width=108, description=_ROOT_ZONE,
            ),
            "follow_rain": switch("Follow the rain", False, width=122),
        }  # fmt: skip
        views: list[Any] = [
            NewSeasonView, TotalsView, AccountView, FieldsByMonthView, TwoSeasonsView, DatesView,
            StudiesView,
        ]  # fmt: skip
        super().__init__(store, "Season", views, shared)
        store.param.watch(lambda _: self.refresh_if_shown(), "daily_record")

    def opened(self, made: making.Made) -> None:
        self.made = made
        self.shared["start"].value, self.shared["end"].value = made.span
        making.show(self.store, made)
        self.open(AccountView if made.zones else TotalsView)

    def refresh(self) -> None:
        store = self.store
        if not store.zones and is_sample(store.run.scene):
            store.zones = read_fields(sample_folder() / "fields.geojson", store.run.scene.rio.crs)
        super().refresh()
