"""The cold and the hot candidates' temperatures, with the anchor marked."""

from __future__ import annotations

from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
import panel as pn

from sebapp.errors import SebappError
from sebapp.models.run import Run
from sebapp.models.sebal import candidates
from sebapp.models.spec.calibrations import ANCHOR_KINDS, AnchorKind
from sebapp.palettes import COLD, HOT
from sebapp.ui.parts import sketch
from sebapp.ui.parts.charts import INK
from sebapp.ui.parts.density_plot import fit_span, is_mostly_outside
from sebapp.ui.parts.shading import Span
from sebapp.ui.parts.widgets import Html, fills
from sebapp.ui.state.background import Worker
from sebapp.ui.state.store import Store

_BINS = 48
_COLOURS = {"cold": COLD, "hot": HOT}
_POOLS = {"cold": "greenest", "hot": "barest"}


class _Histogram(NamedTuple):
    """A histogram's markup, and the axes that the next one of the same scene keeps."""

    markup: str
    scene: Any = None
    span: Span = (0, 0)
    height: float = 0


def _card(kind: AnchorKind, ts: float | None, words: str, chart: str = "") -> str:
    anchor = f' <span style="color:{_COLOURS[kind]}">{ts:.1f} K</span>' if ts else ""
    return (
        f'<section><h2>{kind.title()} candidates{anchor}</h2><span class="quiet">{words}</span>'
        f"{chart}</section>"
    )


def _histogram(run: Run, kind: AnchorKind, last: _Histogram | None) -> _Histogram:
    try:
        pool, chosen = (run.get(q[kind]).pixels.ts for q in (candidates.pool, candidates.selected))
    except SebappError:  # the map reports a refusal
        return _Histogram(_card(kind, None, "None can be found"))
    ts, words = None, f"{chosen.size:,} of {pool.size:,} {_POOLS[kind]}"
    if not run.model.anchors:
        words = "Used by SEBAL only"
    else:
        with suppress(SebappError):
            ts = run.get(run.model.anchors[kind]).ts
        if getattr(run.settings, f"{kind}_anchor"):
            words = "The anchor is set by hand"
    span, height = last[2:] if last and last.scene is run.scene else (None, 0)
    if span is None or is_mostly_outside(chosen, span):
        span = fit_span(pool, 0.15, 1)
    if ts is not None and not span[0] < ts < span[1]:
        span = min(span[0], ts - 1), max(span[1], ts + 1)
    counts, edges = np.histogram(pool, _BINS, span)
    marks = [
        sketch.bars("Pool", edges, counts, f"{INK}4d"),
        sketch.bars("Candidates", edges, np.histogram(chosen, edges)[0], f"{_COLOURS[kind]}99"),
        sketch.upright(ts, _COLOURS[kind]) if ts else "",
    ]
    name, height = f"Histogram of the {kind} candidates", sketch.fit_height(height, counts)
    chart = sketch.sketch(name, marks, span, (0, height), x_text="{:g} K".format)
    return _Histogram(_card(kind, ts, words, chart), run.scene, span, height)


class CandidateHistograms(pn.viewable.Viewer):
    def __init__(self, store: Store) -> None:
        super().__init__()
        self._store, self._html = store, Html(**fills(5))
        self._last: dict[AnchorKind, _Histogram] = {}
        self._worker: Worker[dict[AnchorKind, _Histogram]] = Worker(store, self._show)
        store.follow("Explore", self._refresh)
        store.param.watch(lambda _: self._refit(), "refit_axes")

    def _refresh(self) -> None:
        run, last = self._store.run, self._last
        if not run.model.diagram:
            self._worker.request(lambda: {k: _histogram(run, k, last.get(k)) for k in ANCHOR_KINDS})

    def _refit(self) -> None:
        self._last = {}
        self._refresh()

    def _show(self, found: dict[AnchorKind, _Histogram]) -> None:
        self._last = found
        self._html.text = f'<div class="cards">{"".join(h.markup for h in found.values())}</div>'

    def __panel__(self) -> pn.viewable.Viewable:
        return self._html
