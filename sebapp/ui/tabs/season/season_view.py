"""What the season's views share."""

from __future__ import annotations

from calendar import monthrange
from collections.abc import Callable
from typing import Any

from sebapp.analysis.seasons.days import Period
from sebapp.analysis.seasons.integration import Integration
from sebapp.models.run import Run
from sebapp.progress import Progress, part
from sebapp.ui.parts.ground.dates import SeasonSource, dates_of
from sebapp.ui.parts.ground.folder import FolderCard
from sebapp.ui.parts.ground.views import DatedView

SPAN = ("start", "end", "max_gap")
CALIBRATING = 0.5  # the share of the progress bar that calibrating the dates takes


def period_words(period: Period, with_year: bool = True) -> str:
    """Such as "Sep 2021", or "16–31 Aug 2021" for a part of a month."""
    first, last = period.first, period.last
    month = f"{first:%b %Y}" if with_year else f"{first:%b}"
    if first.day == 1 and last.day == monthrange(last.year, last.month)[1]:
        return month
    return f"{first.day}–{last.day} {month}"


class SeasonView(DatedView):
    promise = (
        "ET summed over a month or a whole season, from several dates of one place: as a map, as a "
        "daily series beside reference ET, and field by field. It takes a folder of Landsat "
        "products, and a weather file that covers their dates."
    )
    _folder: FolderCard | None = None

    def choosers(self) -> list[Any]:
        self._folder = FolderCard(self.store, self.lab.refresh)
        return [self._folder.card]

    def refresh(self) -> None:
        super().refresh()
        if self._folder:
            self._folder.refresh()

    def missing_input(self) -> str:
        words = "A season needs several dates. Open a folder of scenes."
        return "" if dates_of(self.store) else words

    def dates(self) -> SeasonSource:
        dates = dates_of(self.store)
        assert dates is not None  # `missing_input` has seen to that
        return dates

    def options(self) -> Any:
        return tuple(self.lab.shared[name].value for name in SPAN)

    def integration(self, run: Run) -> Callable[[Progress], Integration]:
        """A function that calibrates the dates for monthly sums, to call on the study's thread."""
        dates, (start, end, max_gap) = self.dates(), SeasonView.options(self)
        span = start.strip() or None, end.strip() or None
        return lambda progress: dates.season(run).integration(
            *span, "month", max_gap, part(progress, 0, CALIBRATING)
        )
