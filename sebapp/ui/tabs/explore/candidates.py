"""The cold and the hot candidates' temperatures, with the anchor marked."""

from __future__ import annotations

from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
import panel as pn
from bokeh import models as bk

from sebapp.errors import SebappError
from sebapp.models import endmembers
from sebapp.models.endmembers import ENDS, End
from sebapp.models.run import Run
from sebapp.palettes import COLD, HOT
from sebapp.ui.parts.charts import INK, figure_pane, live_figure
from sebapp.ui.parts.plots import (
    add_bars,
    bars,
    fit_height,
    fit_span,
    is_mostly_outside,
    set_span,
)
from sebapp.ui.parts.shading import Span
from sebapp.ui.parts.widgets import Html, card, fills
from sebapp.ui.state.background import Worker
from sebapp.ui.state.store import Store

_BINS = 48
_COLOURS = {"cold": COLD, "hot": HOT}
_ONE_LINE_EACH = {"white-space": "nowrap", "overflow": "hidden"}
_POOLS = {"cold": "greenest", "hot": "barest"}


class _Frame(NamedTuple):
    scene: Any
    chosen: endmembers.Selection
    span: Span
    pool: dict[str, Any]
    candidates: dict[str, Any]
    ts: float | None
    words: str


def _frame(run: Run, end: End, last: _Frame | None) -> _Frame:
    pool, chosen = run.get(endmembers.pool[end]).pixels.ts, run.get(endmembers.candidates[end])
    ts, words = None, f"{chosen.pixels.ts.size:,} of {pool.size:,} {_POOLS[end]}"
    if not run.model.anchors:
        words = "Used by SEBAL only"
    else:
        with suppress(SebappError):  # the map reports a refusal
            ts = run.get(run.model.anchors[end]).ts
        if getattr(run.settings, f"{end}_anchor"):
            words = "The anchor is set by hand"
    span = last.span if last and last.scene is run.scene else None
    if span is None or is_mostly_outside(chosen.pixels.ts, span):
        span = fit_span(pool, 0.15, 1)
    if ts is not None and not span[0] < ts < span[1]:
        span = min(span[0], ts - 1), max(span[1], ts + 1)
    if last and last.chosen is chosen and last.span == span:
        return last._replace(ts=ts, words=words)
    edges = np.linspace(*span, _BINS + 1)
    return _Frame(
        run.scene, chosen, span, bars(pool, edges), bars(chosen.pixels.ts, edges), ts, words
    )


class _Histogram:
    def __init__(self, store: Store, end: End) -> None:
        self._store, self._end = store, end
        self._last: _Frame | None = None
        self._worker: Worker[_Frame] = Worker(store, self._show, self._fail)
        self._plot = live_figure(
            f"{end}_histogram", x_range=bk.Range1d(), y_range=bk.Range1d(),
            min_border_right=10,
        )  # fmt: skip
        for axis in self._plot.axis:
            axis.ticker = bk.BasicTicker(desired_num_ticks=3, mantissas=[1, 2, 3, 5])
        self._plot.xaxis.formatter = bk.PrintfTickFormatter(format="%g K")
        self._plot.xaxis.major_label_policy = bk.NoOverlap(min_distance=6)
        self._pool = add_bars(self._plot, "pool", fill_color=INK, fill_alpha=0.3)
        self._candidates = add_bars(
            self._plot, "candidates", fill_color=_COLOURS[end], fill_alpha=0.6
        )
        self._mark = bk.Span(
            dimension="height", line_color=_COLOURS[end], line_width=2.5, name=f"{end}_ts"
        )
        self._plot.add_layout(self._mark)
        self._title = Html(height=36, margin=(2, 6, 0, 6), styles=_ONE_LINE_EACH)
        self.card = card(
            self._title,
            figure_pane(store, self._plot, "calc(var(--plot, 0px) * 0.6)"),
            grow=1,
            styles={"flex": "1 1 0"},
        )
        store.follow("Explore", self._refresh)
        store.param.watch(lambda _: self._refit(), "refit_axes")

    def _refresh(self) -> None:
        run, last = self._store.run, self._last
        if not run.model.curve:
            self._worker.request(lambda: _frame(run, self._end, last))

    def _refit(self) -> None:
        self._last = None
        self._refresh()

    def _entitle(self, ts: float | None, words: str) -> None:
        anchor = f' <span style="color:{_COLOURS[self._end]}">{ts:.1f} K</span>' if ts else ""
        self._title.text = (
            f'<h2>{self._end.title()} candidates{anchor}</h2><span class="quiet">{words}</span>'
        )

    def _show(self, frame: _Frame) -> None:
        if self._last and self._last.scene is not frame.scene:
            self._last = None
        if not self._last or frame.candidates is not self._last.candidates:
            self._pool.data, self._candidates.data = frame.pool, frame.candidates
            set_span(self._plot.x_range, frame.span)
            fit_height(self._plot.y_range, frame.pool["top"], afresh=not self._last)
        self._last = frame
        self._mark.update(location=frame.ts, visible=frame.ts is not None)
        self._entitle(frame.ts, frame.words)

    def _fail(self, error: SebappError) -> None:
        self._last, self._mark.visible = None, False
        for source in (self._pool, self._candidates):
            source.data = {key: [] for key in source.data}
        self._entitle(None, "None can be found")


class CandidateHistograms(pn.viewable.Viewer):
    def __init__(self, store: Store) -> None:
        super().__init__()
        self._layout = pn.Row(*(_Histogram(store, end).card for end in ENDS), **fills(5))

    def __panel__(self) -> pn.viewable.Viewable:
        return self._layout
