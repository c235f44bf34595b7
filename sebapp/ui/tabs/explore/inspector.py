"""One pixel's whole chain, from reflectance to ET."""

from __future__ import annotations

from contextlib import suppress
from html import escape

import panel as pn

from sebapp.errors import SebappError
from sebapp.models import bands, land, quality
from sebapp.models.run import Run
from sebapp.scene import longitude_latitude
from sebapp.ui.parts.pictures import TRUE_COLOUR, shown_info
from sebapp.ui.parts.widgets import Html, card, number
from sebapp.ui.state.background import Worker
from sebapp.ui.state.store import Store

_INVITATION = "Click the map for another. Drag a red or blue handle to calibrate by hand"


def _step(run: Run, name: str, value: float, megajoules: bool) -> str:
    info, factor = shown_info(name, megajoules)
    shown = (
        info.classes[int(value)][0]
        if info.classes and value == value
        else number(value * factor, info.digits)
    )
    kind = "step main" if name in run.main_layers else "step"
    return (
        f'<span class="{kind}" title="{escape(info.title)}. Source: {escape(info.source)}">'
        f"{escape(info.symbol or info.label)} <b>{shown}</b> {info.unit}</span>"
    )


def _title(run: Run, position: tuple[float, float]) -> str:
    longitude, latitude = longitude_latitude(run.scene, *position)
    return (
        f"<h2>Pixel at {abs(latitude):.4f}° {'NS'[latitude < 0]}, {abs(longitude):.4f}° "
        f'{"EW"[longitude < 0]} <span class="quiet">· x {position[0]:.0f}, y {position[1]:.0f} · '
    )


def _chain(run: Run, position: tuple[float, float] | None, layer: str, megajoules: bool) -> str:
    pixel = position and run.grid.pixel_at(*position)
    if pixel:
        title = _title(run, run.grid.position(pixel))
    else:
        pixel = run.grid.whole.middle
        title = f'<h2>The middle pixel <span class="quiet">· {_INVITATION} · '
    if not run.get(bands.clear, pixel).item():
        reason = land.MASK_REASONS[run.get(land.mask_codes, pixel).item()]
        return f"{title}masked: {reason}</span></h2>"
    steps: dict[str, float] = {}
    state = "the chain stops where the model is refused"
    with suppress(SebappError):
        partition = ("le24", "h24") if run.model.is_daily else ("albedo", "lst", "rn", "g", "h")
        for name in (*partition, "ef", *[layer] * (layer not in (TRUE_COLOUR, "quality")), "et24"):
            steps |= run.trace(name, pixel)
        state = "Quality: " + quality.CLASSES[run.get(quality.quality, pixel).item()][0]
    chips = "".join(_step(run, name, value, megajoules) for name, value in steps.items())
    return f'{title}{state}</span></h2><div class="steps">{chips}</div>'


class Inspector(pn.viewable.Viewer):
    def __init__(self, store: Store) -> None:
        super().__init__()
        self._store = store
        self._html = Html(
            sizing_mode="stretch_both", css_classes=["inspector"], styles={"min-height": "0"}
        )
        self._worker: Worker[str] = Worker(store, self._show, lambda e: self._show(escape(str(e))))
        self._layout = card(self._html, height=118, styles={"flex": "0 0 auto"})
        store.follow("Explore", self._refresh, "pixel", "layer", "megajoules")

    def _refresh(self) -> None:
        store = self._store
        shown = store.run, store.pixel, store.layer, store.megajoules
        self._worker.request(lambda: _chain(*shown))

    def _show(self, markup: str) -> None:
        self._html.text = f'<div class="chain" tabindex="0">{markup}</div>'

    def __panel__(self) -> pn.viewable.Viewable:
        return self._layout
