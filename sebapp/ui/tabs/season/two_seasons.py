"""A second season beside the first."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from datetime import date
from functools import partial
from typing import Any, NamedTuple

import holoviews as hv
import numpy as np
import pandas as pd

from sebapp.analysis.seasons.account import summed
from sebapp.analysis.seasons.comparison import PARTS, Comparison, difference_maps, other_span
from sebapp.analysis.seasons.like_run import like_run
from sebapp.analysis.seasons.season import compared, open_season
from sebapp.balance import choose_weather
from sebapp.dates import as_date
from sebapp.engine.layers import LayerInfo
from sebapp.engine.window import Window
from sebapp.errors import SebappError
from sebapp.export.report.findings import Findings
from sebapp.export.report.tables import all_fields, for_people
from sebapp.models.run import Run
from sebapp.physics.constants import Array
from sebapp.progress import Progress, part
from sebapp.ui.parts.ground.dates import dates_of
from sebapp.ui.parts.ground.folder import FolderChooser
from sebapp.ui.parts.pictures import Picture, fit_limits
from sebapp.ui.parts.studies import cards
from sebapp.ui.parts.studies.cards import ChartCard, MapCard, look
from sebapp.ui.parts.table import TableWidget, figure
from sebapp.ui.parts.widgets import button, card, column, number, select, text_box
from sebapp.ui.tabs.season import making
from sebapp.ui.tabs.season.field_map import field_at, round_fields
from sebapp.ui.tabs.season.report_buttons import ReportButtons
from sebapp.ui.tabs.season.season_view import SPAN, SeasonLab, ViewOfFields, period_words

_LABELS = dict(zip(PARTS, ("Difference", "Weather's part", "Land's part"), strict=True))
_OTHER, _ALL = "#8a949d", "All fields"


class _Both(NamedTuple):
    comparison: Comparison
    months: pd.DataFrame
    fields: pd.DataFrame
    overview: dict[str, Array]


def _signed(value: float) -> str:
    return number(value, 0, signed=abs(value) >= 0.5)


class TwoSeasonsView(ViewOfFields):
    title, filename, progress_label = "Two seasons", "two_seasons.csv", "Computing both seasons"
    uses = SPAN
    promise = (
        "This season beside the same days of another year: by month, by field and as a map of the "
        "difference, with the weather's part told from the land's. The other year may be in the "
        "same folder, in another, or be fetched."
    )

    def __init__(self, lab: SeasonLab) -> None:
        super().__init__(lab)
        self.page.insert(1, self._reports.job)

    def build(self) -> None:
        self._selected = _ALL
        self._year = text_box("Other season", placeholder="Year before", width=110)
        self._year.param.watch(lambda _: self.refresh(), "value")
        self._fetch = button("Fetch that season", self._fetch_other, variant="contained")
        self._folder = FolderChooser(self.store, "Other season's folder")
        self._folder.param.watch(lambda _: self.refresh(), "paths")
        self._forget = button("Close the other folder", self._folder.clear)
        self.controls.extend([self._year, self._fetch, self._forget])
        self._reports = ReportButtons(self, self._findings)
        self._part = select("Map", {label: name for name, label in _LABELS.items()}, value=PARTS[0])
        self._part.param.watch(lambda _: self.refresh(), "value")
        self._map = MapCard(self.store, self.focus, "difference map", clicked=self._clicked)
        self._map.card[0] = self._part
        self._months = ChartCard(self.store, "both seasons by month")
        self._table = TableWidget("Two seasons by field", self._picked)
        self.body.extend([self._map.card, column(self._months.card, card(self._table, grow=1))])

    @property
    def _typed_year(self) -> str:
        return (self._year.value or "").strip()

    def _findings(self) -> Findings:
        return Findings(self.result.comparison.this, self.result.comparison)

    def choosers(self) -> list[Any]:
        return [self._folder, *super().choosers()]

    def _other_span(self) -> tuple[date, date] | None:
        """None if it is not known yet, or the study will say what is wrong."""
        source, (start, end, *_) = dates_of(self.store), self.choices()
        if source and source.folder:
            with suppress(SebappError):
                dates = source.folder.dates
                span = as_date(start or dates[0]), as_date(end or dates[-1])
                return other_span(*span, self._typed_year or None)
        return None

    def _lacks_other(self) -> bool:
        source, span = dates_of(self.store), self._other_span()
        if self._folder.paths or source is None:
            return False
        if source.folder is None:
            return not self._typed_year
        return span is not None and not any(span[0] <= d <= span[1] for d in source.folder.dates)

    def missing_input(self) -> str:
        if words := super().missing_input():
            return words
        span = self._other_span()
        days = f"from {span[0]} to {span[1]}" if span else "of another year"
        return f"There is no scene {days} yet." if self._lacks_other() else ""

    def refresh(self) -> None:
        made, source = self.lab.made, dates_of(self.store)
        is_open = made and source and source.folder and source.folder.path == made.folder
        self._fetch.visible = bool(
            is_open and made and not made.wish.folder and self._lacks_other()
        )
        self._forget.visible, self._year.visible = bool(self._folder.paths), not self._folder.paths
        super().refresh()

    def _fetch_other(self) -> None:
        made, span, job = self.lab.made, self._other_span(), self._reports.job
        if made is None or span is None:
            return
        also, zones = made.wish._replace(first=str(span[0]), last=str(span[1])), self.store.zones

        def show(both: making.Made) -> None:
            making.show(self.store, both._replace(zones=zones), recommended=False)

        compute = partial(making.make, made.wish, self.store.uploads, job, also=also)
        job.start("Looking for clear dates", compute, show)

    def options(self) -> Any:
        return (
            super().options(),
            self._typed_year,
            self._folder.folder,
            self._folder.edition,
        )

    def study(self, run: Run) -> Callable[[Progress], _Both]:
        account, year, folder = self.account(run), self._typed_year, self._folder.folder
        source = self.dates()

        def compute(progress: Progress) -> _Both:
            season, this = account(part(progress, 0, 0.5))
            against: Any = year or None
            if folder:
                other = open_season(folder, reference_et=source.daily_record)
                weather = choose_weather(other.scenes, otherwise=source.record)
                against = like_run(other.replace(weather=weather), run)
            both = compared(season, this, against, part(progress, 0.5, 1))
            maps = difference_maps(this.integration, both.other.integration, run.overview)
            return _Both(both, both.by("month"), both.by("season").droplevel("period"), maps)

        return compute

    def table(self) -> pd.DataFrame | None:
        if self.result is None:
            return None
        both = self.result.comparison
        return both.this.labelled(for_people(self.result.months), both.remarks)

    def drawing_key(self) -> Any:
        return super().drawing_key(), self._part.value

    def _clicked(self, x: float, y: float) -> None:
        if self.result:
            self._select(field_at(self.result.comparison.this.zones.shapes, x, y) or _ALL)

    def _picked(self, place: int) -> None:
        if self.result:
            self._select(self.result.fields.index[place - 1] if place else _ALL)

    def _select(self, name: str) -> None:
        both, months, fields, _ = self.result
        is_field, self._selected = name in fields.index, name
        self._table.highlight(fields.index.get_loc(name) + 1 if is_field else 0)
        own = months.loc[name] if is_field else all_fields(months)
        places, bars = np.arange(len(own)), []
        tips = [
            f"{row.et_mm:.0f} against {row.other_et_mm:.0f} mm: weather "
            f"{_signed(row.weather_part_mm)}, land {_signed(row.land_part_mm)}"
            for row in own.itertuples()
        ]
        heights = own[["other_et_mm", "et_mm"]].fillna(0).to_numpy()
        for left, height, colour in zip((-0.38, 0), heights.T, (_OTHER, cards.MAIN), strict=True):
            boxes = hv.Rectangles(
                (places + left, 0 * height, places + left + 0.38, height, tips), vdims="tip"
            )
            bars.append(look(boxes, color=colour, line_alpha=0, tools=cards.hover()))
        top, periods = heights.max() or 1, both.this.integration.periods
        words = [_signed(value) if value == value else "gap" for value in own.difference_mm]
        labels = cards.ticks(period_words(period, with_year=False) for period in periods)
        self._months.entitle(name if is_field else _ALL, "ET by month (mm)")
        self._months.display(
            [*bars, cards.text_labels(places, heights.max(axis=1) + 0.09 * top, words)],
            ylim=(0, 1.25 * top), xticks=labels[:: 1 + len(periods) // 7],
            xlim=(-0.6, len(own) - 0.4),
        )  # fmt: skip

    def draw(self) -> None:
        (both, _, fields, overview), run, name = self.result, self.store.run, self._part.value
        this, other = (each.integration for each in both)
        total, since = summed(fields), [f"{ready.start:%d %b %Y}" for ready in (this, other)]
        rain = [f"{total[each]:.0f}" for each in ("precipitation_mm", "other_precipitation_mm")]
        self.report(
            f"The fields' ET differs by <b>{_signed(total.difference_mm)} mm</b> from the other "
            f"season's: <b>{_signed(total.weather_part_mm)}</b> by the weather, and "
            f"<b>{_signed(total.land_part_mm)}</b> by the land.",
            "The weather's part is that of reference ET. The land's is the rest: crops, irrigation "
            "and the wetness that rain leaves."
            + ("" if "nan" in rain else f" Rain was {rain[0]} mm, against {rain[1]}."),
            [*both.remarks, *both.this.remarks],
        )

        def paint(window: Window) -> Array:
            if run.overview == run.grid.whole:
                return overview[name][window.slices]
            return (overview if window == run.overview else difference_maps(this, other, window))[
                name
            ]

        info = LayerInfo(f"{_LABELS[name]} in ET", unit="mm", colours="difference", digits=0)
        limits, shapes = fit_limits(overview[PARTS[0]], info), both.this.zones.shapes
        self._map.map.home = round_fields(shapes, run)
        self._map.display(Picture(run.grid, paint, info, "difference", limits), shapes.values())
        self._months.show_key([(f"From {since[1]}", _OTHER), (f"From {since[0]}", cards.MAIN)])
        rows = (
            [field, figure(row.et_mm, 0), figure(row.other_et_mm, 0),
             *(figure(row[each], 0, _signed(row[each])) for each in PARTS)]
            for field, row in [(_ALL, total), *fields.iterrows()]
        )  # fmt: skip
        headings = ["ET", "Other", "Difference", "Weather", "Land"]
        self._table.fill(["Field", *(f"{heading}\nmm" for heading in headings)], rows)
        self._select(self._selected)
