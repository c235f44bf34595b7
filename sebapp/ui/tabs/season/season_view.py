"""What the season's views share."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

import pandas as pd
import panel as pn

from sebapp.analysis.seasons.account import Account
from sebapp.analysis.seasons.days import Period
from sebapp.analysis.seasons.integration import GapFilling
from sebapp.analysis.seasons.season import Season, SeasonChoices, account_of
from sebapp.analysis.zones.fields import read_fields
from sebapp.analysis.zones.kinds import Polygons
from sebapp.export.report.tables import with_totals
from sebapp.io.irrigation import Applied
from sebapp.models.run import Run
from sebapp.progress import Progress
from sebapp.ui.parts.files import PolygonChooser
from sebapp.ui.parts.ground.dates import SeasonSource, dates_of
from sebapp.ui.parts.ground.views import DatedView, FileStudyTab
from sebapp.ui.parts.job import ProgressPanel
from sebapp.ui.parts.widgets import button, line
from sebapp.ui.state.store import Store

if TYPE_CHECKING:
    from sebapp.ui.tabs.season.making import Made

SPAN = ("start", "end", "max_gap", "follow_rain")
CALIBRATING = 0.8  # the share of the progress bar that calibrating the dates takes
NEW_SEASON = "New season"


class SeasonLab(FileStudyTab):
    """What the views know of their tab."""

    describes_tables = False
    applied: Applied | None = None
    made: Made | None = None
    """The season that the form last opened."""

    def opened(self, made: Made) -> None:
        """Show a season that was just made."""
        raise NotImplementedError


def period_words(period: Period, with_year: bool = True) -> str:
    """Such as "Sep 2021", or "16–31 Aug 2021" for a part of a month."""
    first, last = period.first, period.last
    month = f"{first:%b %Y}" if with_year else f"{first:%b}"
    return month if period.is_whole_month else f"{first.day}–{last.day} {month}"


class SeasonView(DatedView):
    lab: SeasonLab
    promise = (
        "ET summed over a month or a whole season, from several dates of one place: as a map, as a "
        "daily series beside reference ET, and field by field, with a report to print. Give a "
        "place or your fields, and the dates; or a folder of your own scenes."
    )

    def choosers(self) -> list[Any]:
        make = partial(setattr, self.store, "view", NEW_SEASON)
        return [button("Make a season", make, variant="contained", align="start", margin=8)]

    def missing_input(self) -> str:
        return "" if dates_of(self.store) else "A season needs several dates, and only one is open."

    def dates(self) -> SeasonSource:
        dates = dates_of(self.store)
        assert dates is not None  # `missing_input` has seen to that
        return dates

    def options(self) -> Any:
        return self.choices()

    def choices(self) -> SeasonChoices:
        start, end, max_gap, follow_rain = (self.lab.shared[name].value for name in SPAN)
        method = GapFilling(max_gap, bool(follow_rain))
        return SeasonChoices(start.strip() or None, end.strip() or None, method)


def draw_button(store: Store) -> pn.widgets.Button:
    def draw() -> None:
        store.view = "Draw your own"
        store.tab = "Zones"

    return button("Draw fields on the map", draw)


class ViewOfFields(SeasonView):
    """A view of the store's fields, which asks for some while there are none."""

    def choosers(self) -> list[Any]:
        fields, job = PolygonChooser(self.store, "Field polygons"), ProgressPanel(self.store)

        def read(event: Any) -> None:
            if paths := event.new:
                crs, keep = self.store.run.scene.rio.crs, partial(setattr, self.store, "zones")
                job.start("Reading the fields", lambda _: read_fields(paths[0], crs), keep)

        def forget(event: Any) -> None:
            if not event.new:  # another scene was opened
                fields.show_open()

        fields.param.watch(read, "paths")
        self.store.param.watch(forget, "zones")
        return [fields, job, line(*super().choosers(), draw_button(self.store))]

    def missing_input(self) -> str:
        return super().missing_input() or ("" if self.store.zones else "Open or draw some fields.")

    def options(self) -> Any:
        return self.choices(), self.store.zones

    def choices(self) -> SeasonChoices:
        capacity = self.lab.shared["capacity"].value
        return super().choices()._replace(capacity=capacity, applied=self.lab.applied)

    def account(self, run: Run) -> Callable[[Progress], tuple[Season, Account]]:
        """A function to call on the study's thread."""
        dates, choices, shapes = self.dates(), self.choices(), self.store.zones

        def compute(progress: Progress) -> tuple[Season, Account]:
            season = dates.season(run)
            account = account_of(season, Polygons(shapes, run.grid), choices, progress)
            _ = account.ranking, account.by_month  # so that the event loop need not make them
            return season, account

        return compute


class ViewOfAccount(ViewOfFields):
    """A view whose result is the fields' account."""

    def study(self, run: Run) -> Callable[[Progress], Account]:
        account = self.account(run)
        return lambda progress: account(progress)[1]

    def table(self) -> pd.DataFrame | None:
        return None if self.result is None else with_totals(self.result)
