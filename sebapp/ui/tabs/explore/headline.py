"""The land's means, how far they have moved, the measured error and the warnings."""

from __future__ import annotations

from html import escape
from typing import NamedTuple

import panel as pn

from sebapp.errors import SebappError
from sebapp.models.layers.land import clear_land
from sebapp.models.results.measured_error import MeasuredError, measured_error, towers_words
from sebapp.models.run import Run
from sebapp.palettes import FLUX_COLOURS
from sebapp.remarks import Remark, refusal
from sebapp.ui.parts.components import Folding
from sebapp.ui.parts.pictures import shown_info
from sebapp.ui.parts.widgets import number, remarks
from sebapp.ui.parts.wording import labelled
from sebapp.ui.state.background import Worker
from sebapp.ui.state.store import Store
from sebapp.ui.tabs.explore.change_tracker import ChangeTracker


class _Figures(NamedTuple):
    run: Run
    et: float
    ef: float
    fluxes: dict[str, float]
    remarks: list[Remark]
    error: MeasuredError
    span: list[float]  # the means of the range's ends, if the model has one
    surface: str  # what the means are over: "land", or "water" on a scene with no land


def _measure(run: Run) -> _Figures:
    has_land = run.get(clear_land, run.overview).any()
    mean = run.land_mean if has_land else run.mean
    return _Figures(
        run, mean("et24"), mean("ef"), {name: mean(name) for name in run.model.shares},
        run.remarks(), measured_error(run), [mean(name) for name in run.model.range_layers],
        "land" if has_land else "water",
    )  # fmt: skip


def _error_markup(now: _Figures) -> str:
    error, explanation = now.error, now.error.words
    if error.mae is None:
        figure, basis = "<b>Not measured</b>", f"for {now.run.model.label} as it runs here"
    else:
        figure = f"<b>{number(error.mae, 2)}</b> mm/day"
        basis = f"at {towers_words(error.sites)}"
        if error.differs:
            basis += ", other settings"
    if now.span:  # its ends would pass for those of the mean beside them
        figure += f" · range {number(now.span[1] - now.span[0], 1)} wide"
        explanation += " The range is one pixel's 90 % range; its width is averaged over the land."
    return (
        f'<div class="evidence" role="note" aria-label="Measured error. {escape(explanation)}" '
        f'title="{escape(explanation)}"><div class="quiet">Typical error of one pixel</div>{figure}'
        f'<div class="quiet">{basis}</div></div>'
    )


def _figure(label: str, unit: str, value: float, before: float) -> str:
    moved = round(value - before, 2)
    change = f"{'▲' if moved > 0 else '▼'} {number(moved, 2, signed=True)}" if moved else ""
    return (
        f'<div class="figure"><div class="quiet">{label}</div><b>{number(value, 2)}</b> {unit}'
        f'<span class="change" title="Since your last change">{change}</span></div>'
    )


def _balance(fluxes: dict[str, float], megajoules: bool) -> str:
    """Rn = G + H + LE in figures, above a bar to scale. A negative flux is hatched."""
    length = sum(map(abs, fluxes.values())) or 1
    terms, parts = [], []
    for (name, value), colour in zip(fluxes.items(), FLUX_COLOURS.values(), strict=True):
        info, factor = shown_info(name, megajoules)
        digits = min(info.digits, 1)
        amount = number(value * factor, digits)
        paint = colour
        if value < 0:
            paint = f"repeating-linear-gradient(135deg, {colour} 0 2px, transparent 2px 5px)"
        symbol = info.symbol.removesuffix("24")
        terms.append(f'<span style="color:{colour}" aria-hidden="true">■</span>{symbol} {amount}')
        style = f"width:{abs(value) / length:.2%};background:{paint}"
        parts.append(f'<i style="{style}" title="{info.label}: {amount} {info.unit}"></i>')
    total = number(sum(fluxes.values()) * factor, digits)
    printed = number(sum(round(value * factor, digits) for value in fluxes.values()), digits)
    equals = "=" if printed == total else "≈"
    left = "Rn24" if info.daily_flux else "Rn"
    return (
        f'<div class="balance">{left} {total} {equals} {" + ".join(terms)} '
        f'<span class="quiet">{info.unit}</span><div class="bar">{"".join(parts)}</div></div>'
    )


class Headline(pn.viewable.Viewer):
    def __init__(self, store: Store) -> None:
        super().__init__()
        self._store = store
        self._html = Folding(
            min_height=50,
            margin=(2, 4, 0, 4),
            styles={"z-index": "20", "flex": "0 0 auto"},
        )
        self._changes: ChangeTracker[_Figures] = ChangeTracker()
        worker: Worker[_Figures] = Worker(store, self._show, self._fade)

        def refresh() -> None:
            run = store.run
            worker.request(lambda: _measure(run))

        store.follow("Explore", refresh, "megajoules")

    def _show(self, now: _Figures) -> None:
        self._changes.record(now, now.run)
        self._html.text = self._markup(now, "")

    def _markup(self, now: _Figures, state: str) -> str:
        before = self._changes.before or now
        return (
            f'<div class="headline {state}">'
            + _figure(f"Mean daily ET, {now.surface}", "mm/day", now.et, before.et)
            + _error_markup(now)
            + _figure(f"Evaporative fraction, {now.surface}", "", now.ef, before.ef)
            + _balance(now.fluxes, self._store.megajoules)
            + remarks(now.remarks)
            + "</div>"
        )

    def _fade(self, error: SebappError) -> None:
        last = self._changes.last
        if last and last.run.scene is self._store.run.scene:
            self._html.text = self._markup(last._replace(remarks=[refusal(error)]), "stale")
        else:
            reason = escape(labelled(str(error)))
            self._html.text = f'<div class="notice warning">No daily ET yet. {reason}</div>'

    def __panel__(self) -> pn.viewable.Viewable:
        return self._html
