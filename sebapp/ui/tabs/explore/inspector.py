"""One pixel's calculation: stages that open to their equations, and its balance as arrows."""

from __future__ import annotations

import re
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache
from html import escape
from typing import Any, NamedTuple

import param
from panel.custom import JSComponent
from panel.viewable import Viewer

from sebapp.errors import SebappError
from sebapp.models.checks import quality
from sebapp.models.layers import bands, land
from sebapp.models.results import worksheet
from sebapp.models.results.worksheet import WorksheetLine
from sebapp.models.run import Run
from sebapp.models.spec.model import Model, Stage
from sebapp.scene import longitude_latitude
from sebapp.ui.parts.assets import script, style
from sebapp.ui.parts.components import with_lock
from sebapp.ui.parts.pictures import shown_info
from sebapp.ui.parts.widgets import number
from sebapp.ui.parts.wording import as_markup
from sebapp.ui.state.background import Worker
from sebapp.ui.state.store import Store
from sebapp.ui.tabs.explore.arrows import draw_balance
from sebapp.ui.tabs.explore.change_tracker import ChangeTracker


class _Pixel(NamedTuple):
    run: Run
    place: tuple[float, float] | None
    title: str
    stages: dict[Stage, list[WorksheetLine]]
    arrows: str = ""

    @property
    def lines(self) -> dict[str, WorksheetLine]:
        return {line.name: line for lines in self.stages.values() for line in lines}


def _invitation(model: Model) -> str:
    words = "Click the map for another"
    if model.anchors:
        words += ". Drag its red or blue dot to set an anchor by hand"
    if model.edges:
        words += ". Drag a square on the scatter to set an edge by hand"
    return words


def _work_out(run: Run, at: tuple[float, float] | None, layer: str, megajoules: bool) -> _Pixel:
    if pixel := at and run.grid.pixel_at(*at):
        x, y = run.grid.position(pixel)
        east, north = longitude_latitude(run.scene, x, y)
        name = f"Pixel at {abs(north):.4f}° {'NS'[north < 0]}, {abs(east):.4f}° {'EW'[east < 0]}"
        hint = f"x {x:.0f}, y {y:.0f}"
    else:
        pixel, name, hint = run.grid.whole.middle, "The middle pixel", _invitation(run.model)
    stages: dict[Stage, list[WorksheetLine]] = {stage: [] for stage in run.model.stages}
    state, arrows = "the chain stops where the model is refused", ""
    if run.get(bands.clear, pixel).item():
        stages = worksheet.stages(run, pixel, "" if layer == "quality" else layer)
        with suppress(SebappError):
            unit = shown_info(run.model.shares[0], megajoules)
            arrows = draw_balance(*worksheet.balance(run, pixel), *unit)
            state = "Quality: " + quality.CLASSES[run.get(quality.quality, pixel).item()][0]
    else:
        state = "masked: " + land.MASK_REASONS[run.get(land.mask_codes, pixel).item()]
    title = f'<h2 title="{hint}"><b>{name}</b> <span>· {state} · {hint}</span></h2>'
    return _Pixel(run, at, title, stages, arrows)


@lru_cache(maxsize=1024)  # most of the text is the same from one slider step to the next
def _typeset(text: str) -> str:
    text = re.sub(r"\^([\d.]+)", r"<sup>\1</sup>", escape(text))
    text = re.sub(r"(?<![+−,]) (?![+−])", "\N{NO-BREAK SPACE}", text)  # break only between terms
    return re.sub(r"_(\w+)", r"<sub>\1</sub>", text)


class _WorksheetMarkup(NamedTuple):
    """The markup of one pixel's lines."""

    lines: dict[str, WorksheetLine]
    before: dict[str, WorksheetLine]
    layer: str
    megajoules: bool

    def figures(self, line: WorksheetLine) -> tuple[str, str, str]:
        """A line's value, unit and change."""
        info, factor = line.info, 1.0
        if info.classes and line.value == line.value:
            return info.classes[int(line.value)][0], "", ""
        if info.daily_flux:
            info, factor = shown_info(line.name, self.megajoules)
        moved = round((line.value - self.before.get(line.name, line).value) * factor, info.digits)
        change = f"{'▼▲'[moved > 0]} {number(moved, info.digits, signed=True)}"
        change = f'<span class="moved" title="Since your last change">{change}</span>'
        return number(line.value * factor, info.digits), info.unit, change if abs(moved) > 0 else ""

    def quantity(self, name: str, text: str, place: str) -> str:
        """`text` as a button that maps the layer. `place` keeps its focus through a redraw."""
        line = self.lines.get(name)
        if not (line and line.can_map):
            return f'<span title="{escape(line.info.title)}">{text}</span>' if line else text
        return (
            f'<button data-layer="{name}" data-key="{place}" title="Map: {escape(line.info.title)}"'
            f' aria-pressed="{str(name == self.layer).lower()}">{text}</button>'
        )

    def row(self, line: WorksheetLine) -> str:
        value, unit, change = self.figures(line)
        symbol = self.quantity(line.name, _typeset(line.info.symbol or line.info.label), line.name)
        symbols = "".join(
            self.quantity(piece.name, _typeset(piece.symbol), f"{line.name} {place}")
            for place, piece in enumerate(line.pieces)
        )
        sides = [symbols, _typeset("".join(piece.number for piece in line.pieces))]
        sides = sides[: len(line.pieces)]  # a lone symbol needs no second telling
        if sides and unit != line.info.unit:
            sides.append(f"{number(line.value, line.info.digits)} {line.info.unit}")
        sides.append(f"<b>{value}</b> {unit} {change}")
        steps = " ".join(f"<span>=&nbsp;{side}</span>" for side in sides)
        about = " · ".join(filter(None, (line.note, line.source)))
        return (
            f"<li><p><b>{escape(line.info.label)}</b> <small>{escape(about)}</small></p>"
            f"<div>{symbol}</div><div>{steps}</div></li>"
        )

    def stage(self, place: int, stage: Stage, lines: list[WorksheetLine]) -> str:
        results, first = "", [self.lines[name] for name in stage.results if name in self.lines]
        for line in first:
            value, unit, change = self.figures(line)
            text = f"{_typeset(line.info.symbol)} <b>{value}</b>"
            results += f"<div>{self.quantity(line.name, text, f'stage {line.name}')}"
            results += f"<small><span>{unit}</span>{change}</small></div>"
        rows = {line.name: line for line in (*first, *lines)}.values()
        items = "".join(map(self.row, rows))
        return (
            f'<div class="stage"><button data-stage="{place}" data-key="{place}"'
            f"{'' if rows else ' disabled'}>{stage.title}</button>{results or '<div>–</div>'}"
            f'<section aria-label="{stage.title}, worked out" hidden><h3>{stage.title} '
            "<small>Click an underlined quantity to map it</small>"
            f'<button data-close data-key="close" aria-label="Close">×</button></h3>'
            f'<ul tabindex="0" data-key="list">{items}</ul></section></div>'
        )


class Worksheet(JSComponent):
    """The inspector's markup. The browser keeps which stage is open, and reports clicks."""

    markup = param.String()

    _esm, _stylesheets = script("worksheet"), [style("inspector")]

    def __init__(self, clicked: Callable[[str], None]) -> None:
        styles = {"flex": "0 0 auto", "z-index": "25"}
        super().__init__(sizing_mode="stretch_width", margin=4, styles=styles)
        self._clicked = clicked

    def _handle_msg(self, data: Any) -> None:
        with_lock(self._clicked, str(data))


class Inspector(Viewer):
    def __init__(self, store: Store) -> None:
        super().__init__()
        self._store = store
        self._sheet = Worksheet(self._map)
        self._changes: ChangeTracker[_Pixel] = ChangeTracker()
        self._worker: Worker[_Pixel] = Worker(store, self._show, self._refuse)
        store.follow("Explore", self._refresh, "pixel", "layer", "megajoules")

    def _refresh(self) -> None:
        store = self._store
        shown = store.run, store.pixel, store.layer, store.megajoules
        self._worker.request(lambda: _work_out(*shown))

    def _show(self, now: _Pixel) -> None:
        changes = self._changes
        changes.record(now, now.run, changes.last is not None and changes.last.place == now.place)
        before = changes.before.lines if changes.before else {}
        page = _WorksheetMarkup(now.lines, before, self._store.layer, self._store.megajoules)
        stages = "".join(page.stage(i, *stage) for i, stage in enumerate(now.stages.items()))
        self._sheet.markup = (
            f'<div class="work">{now.title}<div class="stages">{stages}</div></div>'
            f"<figure>{now.arrows}</figure>"
        )

    def _refuse(self, error: SebappError) -> None:
        self._sheet.markup = f"<p>{as_markup(error)}</p>"

    def _map(self, name: str) -> None:
        line = self._changes.last and self._changes.last.lines.get(name)
        if line and line.can_map and self._store.run.has(line.name):
            self._store.layer = line.name

    def __panel__(self) -> Worksheet:
        return self._sheet
