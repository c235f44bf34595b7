"""The tab's views, and the span that they share."""

from __future__ import annotations

from typing import Any

import panel as pn

from sebapp.analysis.seasons.season import MAX_GAP
from sebapp.analysis.zones.fields import read_fields
from sebapp.sample import sample_folder
from sebapp.ui.parts.ground.dates import is_sample
from sebapp.ui.parts.ground.views import FileStudyTab, FilesView
from sebapp.ui.parts.widgets import entry, text_box
from sebapp.ui.state.store import Store
from sebapp.ui.tabs.season.date_by_date import DatesView
from sebapp.ui.tabs.season.fields import FieldsByMonthView
from sebapp.ui.tabs.season.totals import TotalsView


class SeasonTab(FileStudyTab):
    def __init__(self, store: Store) -> None:
        shared = {
            "start": text_box("From", placeholder="YYYY-MM-DD", width=112),
            "end": text_box("To", placeholder="YYYY-MM-DD", width=112),
            "max_gap": entry(
                pn.widgets.IntInput,
                "Longest gap (days)",
                value=MAX_GAP,
                start=1,
                end=366,
                step=8,
                width=140,
            ),
        }
        views: list[Any] = [TotalsView, FieldsByMonthView, DatesView, FilesView]
        super().__init__(store, "Season", views, shared)

    def refresh(self) -> None:
        store = self.store
        if not store.zones and is_sample(store.run.scene):
            store.zones = read_fields(sample_folder() / "fields.geojson", store.run.scene.rio.crs)
        super().refresh()
