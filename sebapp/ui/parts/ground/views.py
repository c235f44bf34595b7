"""Tabs and views for studies that need files of the user's, such as towers or fields."""

from __future__ import annotations

from collections.abc import Iterable
from html import escape
from typing import Any

import pandas as pd
from bokeh.models import DatetimeTickFormatter

from sebapp.remarks import Remark
from sebapp.ui.parts.ground.dates import dates_of
from sebapp.ui.parts.ground.folder import FolderCard
from sebapp.ui.parts.studies.study import StudyView
from sebapp.ui.parts.studies.tab import StudyTab, View
from sebapp.ui.parts.widgets import line, remarks
from sebapp.ui.state.store import Store


class FileStudyTab(StudyTab):
    """A tab whose views share the controls in `shared`. Each view names its own in `uses`."""

    def __init__(
        self, store: Store, tab_id: str, views: list[type[View]], shared: dict[str, Any]
    ) -> None:
        self.shared = shared
        for control in shared.values():
            control.param.watch(lambda _: self.refresh_if_shown(), "value")
        super().__init__(store, tab_id, views, line(*shared.values(), align="end"))
        # A folder may have been chosen in another tab, which the store knows nothing of.
        store.param.watch(lambda _: self.refresh_if_shown(), "tab")

    def refresh_if_shown(self) -> None:
        if self.store.tab == self.tab_id:
            self.refresh()

    def catch_up(self, view: View) -> None:
        menus = dict(zip(("layer", "region"), self.focus.menus, strict=True))
        for name, control in (menus | self.shared).items():
            control.visible = name in getattr(view, "uses", ())
        view.refresh()


class FileStudyView(StudyView):
    """A study that waits, saying why, while it lacks a file."""

    uses: tuple[str, ...] = ()
    shows_without_result = False
    lab: FileStudyTab

    def missing_input(self) -> str:
        """A sentence on the file that the user must open first; "" if none is missing."""
        return ""

    def drawing_key(self) -> Any:
        shared = [control.value for control in self.lab.shared.values()]
        return super().drawing_key(), self.focus.region, shared

    def result_key(self) -> Any:
        return self.run_inputs(), self.options()  # a region changes only what is drawn

    def refresh(self) -> None:
        self.invite(bool(words := self.missing_input()))
        if words:
            self.wait(words)
        else:
            super().refresh()
        self.body.visible = self.result is not None or self.shows_without_result

    def report(self, finding: str, detail: str, found: Iterable[Remark]) -> None:
        """`finding` is trusted markup; the rest is text. Remarks fold out below them."""
        self.say(finding, escape(detail))
        self.finding.text += remarks(found)


class DatedView(FileStudyView):
    """A study of several dates."""

    is_of_scene = False

    def result_key(self) -> Any:
        return super().result_key(), dates_of(self.store)


class FilesView(View):
    """Where a tab's files are chosen."""

    title, filename = "Files", ""

    def __init__(self, lab: StudyTab) -> None:
        super().__init__(lab)
        self.controls.clear()
        self.status.visible = False

    def build(self) -> None:
        self._folder = FolderCard(self.store, self.lab.refresh)
        self.body.append(self._folder.card)

    def refresh(self) -> None:
        self._folder.refresh()

    def table(self) -> None:
        return None


def date_ticks() -> DatetimeTickFormatter:
    """Dates in words, which read the same in every country."""
    return DatetimeTickFormatter(hours="%d %b %Hh", days="%d %b", months="%b %Y")


def date_axis(days: pd.DatetimeIndex) -> dict[str, Any]:
    """A chart's options for these days, with a little room at each end."""
    room = 0.02 * (days[-1] - days[0]) + pd.Timedelta(hours=12)
    return {"xlim": (days[0] - room, days[-1] + room), "xformatter": date_ticks()}
