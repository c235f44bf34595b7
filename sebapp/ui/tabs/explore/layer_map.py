"""The map of any layer, with the candidates, the anchors and the user's marks."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
from bokeh import events
from bokeh import models as bk

from sebapp.engine.layers import LAYERS
from sebapp.engine.window import Window
from sebapp.errors import SebappError
from sebapp.io.landsat import crop_scene
from sebapp.models.layers import bands, optical, thermal
from sebapp.models.results.arrays import MEGAJOULES
from sebapp.models.run import Run
from sebapp.models.sebal.candidates import is_candidate
from sebapp.models.spec.calibrations import ANCHOR_KINDS
from sebapp.palettes import COLD, HOT
from sebapp.physics.constants import Array
from sebapp.scene import Bounds
from sebapp.ui.parts import charts
from sebapp.ui.parts.charts import add_marks, columns_of, make_draggable, on_click, replace_data
from sebapp.ui.parts.mapview import OVERLAY, MapView
from sebapp.ui.parts.pictures import TRUE_COLOUR, layer_picture, shown_info
from sebapp.ui.parts.widgets import Notice, Part, button, card, line, select, switch, switch_for
from sebapp.ui.state.background import Worker
from sebapp.ui.state.event_loop import on_the_loop
from sebapp.ui.state.store import Store

_OVER_THE_MAP = {
    "position": "absolute",
    "inset": "56px 12px auto 40px",
    "z-index": "5",
    "background": "var(--paper, Canvas)",
}
_SIDES = ("left", "bottom", "right", "top")
Positions = list[tuple[float, float]]


def _overlay(run: Run, window: Window, brush: Bounds | None, candidates: bool) -> Array | None:
    codes = np.zeros(window.shape, dtype=np.uint8)
    with suppress(SebappError):  # the map's own layer reports a refusal
        if brush:
            albedo, ts = run.get(optical.albedo, window), run.get(thermal.level_lst, window)
            lit = (albedo >= brush[0]) & (albedo <= brush[2]) & (ts >= brush[1]) & (ts <= brush[3])
            codes[~lit & run.get(bands.clear, window)] = OVERLAY["dimmed"]
        elif candidates and run.model.anchors:
            for kind in ANCHOR_KINDS:
                if getattr(run.settings, f"{kind}_anchor") is None:
                    codes[run.get(is_candidate[kind], window)] = OVERLAY[kind]
    return codes if codes.any() else None


def _menu_order(run: Run) -> list[str]:
    """Daily ET; the groups of the model's main layers, from its result back; then any other."""
    names = run.mapped_layers
    groups = [LAYERS[name].info.group for name in (*reversed(run.main_layers), *names)]
    return sorted(names, key=lambda name: (name != "et24", groups.index(LAYERS[name].info.group)))


def _anchor_positions(run: Run) -> Positions:
    """Where the anchors were put, even on a refused pixel, so that they can be moved off it."""
    anchors = (run.model.anchors or {}).items()
    return [
        getattr(run.settings, f"{kind}_anchor") or run.get(found)[:2] for kind, found in anchors
    ]


class LayerMap(Part):
    def __init__(self, store: Store) -> None:
        super().__init__()
        self._store = store
        self._refusal = Notice(styles=_OVER_THE_MAP, sizing_mode=None)
        self._map = MapView(store, "map", on_error=self._report)
        self._positions: Positions = []
        self._is_stand_in = False
        self._add_marks(self._map.plot)
        self._anchors: Worker[Positions] = Worker(
            store, self._place_anchors, lambda _: self._place_anchors([])
        )
        self._menu = select("Layer", {})
        self._candidates = switch("Candidates", True)
        self._candidates.param.watch(lambda _: self._refresh(), "value")
        self._megajoules = switch_for(MEGAJOULES, store, "megajoules")
        self._automatic = button(
            "Auto anchors",
            lambda: store.apply(cold_anchor=None, hot_anchor=None),
            variant="outlined",
        )
        self._calibrate = button(
            "Calibrate on box", lambda: store.apply(calibration_bounds=self._box_shown)
        )
        self._box_menu = line(
            button("Crop to box", self._crop),
            self._calibrate,
            button("Clear box", self._clear_box),
            align="center",
        )
        refit = button("Refit", self._map.refit, description="Refit the colours to what is in view")
        tools = line(
            self._menu, self._candidates, self._megajoules, self._automatic, refit,
            sizing_mode="stretch_width",
        )  # fmt: skip
        self._layout = card(tools, self._map, self._box_menu, self._refusal, grow=11)
        store.follow("Explore", self._refresh, "layer", "megajoules", "brush")
        store.follow("Explore", self._draw_marks, "pixel", "box")
        self._menu.param.watch(self._layer_chosen, "value")

    def _add_marks(self, plot: Any) -> None:
        box_glyph = bk.Quad(**{side: side for side in _SIDES}, fill_color=None)
        self._box = charts.add_cased(plot, box_glyph, columns_of(_SIDES, []))
        self._pixel = charts.add_pixel_mark(plot)
        dot = bk.Scatter(
            x="x", y="y", size=17, fill_color="colour", line_color="white", line_width=3
        )
        anchors = add_marks(plot, dot, {"x": [], "y": [], "colour": []}, "anchors")
        self._anchor_source = anchors.data_source
        self._anchor_source.on_change("data", on_the_loop(self._dragged))
        box = bk.BoxSelectTool(renderers=[], description="Draw a box to crop, calibrate or study")
        plot.add_tools(box)
        make_draggable(plot, anchors, [self._map.pan, box], "Drag an anchor")
        self._grab = plot.select_one({"type": bk.PointDrawTool})
        on_click(plot, self._tapped)
        plot.on_event(events.SelectionGeometry, on_the_loop(self._boxed))

    def _refresh(self) -> None:
        store, run = self._store, self._store.run
        brush = None if run.model.diagram else store.brush  # it belongs to the scatter
        candidates = self._candidates.value
        picture = layer_picture(run, store.layer, store.megajoules)
        self._map.display(replace(picture, overlay=lambda w: _overlay(run, w, brush, candidates)))
        self._anchors.request(lambda: _anchor_positions(run))
        names = _menu_order(run)
        if store.layer not in (*names, TRUE_COLOUR):  # chosen in the inspector
            names.append(store.layer)
        options = {shown_info(name, store.megajoules)[0].title: name for name in names}
        self._menu.param.update(options={"True colour": TRUE_COLOUR, **options}, value=store.layer)
        has_anchors = bool(run.model.anchors)
        self._automatic.visible = has_anchors and bool(
            run.settings.cold_anchor or run.settings.hot_anchor
        )
        daily_flux = store.layer != TRUE_COLOUR and LAYERS[store.layer].info.daily_flux
        self._megajoules.visible = daily_flux or run.model.is_daily
        self._candidates.visible = self._grab.visible = has_anchors
        self._calibrate.visible = run.model.calibration is not None

    def _layer_chosen(self, event: Any) -> None:
        self._store.layer = event.new

    def _report(self, error: SebappError | None) -> None:
        if error is None:
            if not self._is_stand_in:
                self._refusal.clear()
            self._is_stand_in = False
        elif self._map.is_current:
            self._refusal.error(f"This map is stale. {error}")
        else:
            self._refusal.error(str(error))
            if not self._is_stand_in:  # there is no earlier picture to keep, so show the ground
                self._is_stand_in = True
                self._map.display(layer_picture(self._store.run, TRUE_COLOUR))

    def _place_anchors(self, positions: Positions) -> None:
        if positions == self._positions and self._shown_positions() == positions:
            return
        self._positions = positions
        colours = [COLD, HOT][: len(positions)]
        self._anchor_source.data = columns_of("xy", positions) | {"colour": colours}

    def _shown_positions(self) -> Positions:
        data = self._anchor_source.data
        return list(zip(data["x"], data["y"], strict=True))

    def _dragged(self, attr: str, old: Any, new: Any) -> None:
        shown, grid = self._shown_positions(), self._store.run.grid
        if shown == self._positions:
            return
        moved = {}
        if len(shown) == len(self._positions):  # Backspace deletes a point, which then comes back
            for kind, now, before in zip(ANCHOR_KINDS, shown, self._positions, strict=True):
                if now != before and (pixel := grid.pixel_at(*now)):
                    moved[f"{kind}_anchor"] = grid.position(pixel)
        self._store.apply(**moved)
        self._refresh()

    def _tapped(self, x: float, y: float) -> None:
        grid = self._store.run.grid
        if pixel := grid.pixel_at(x, y):
            self._store.pixel = grid.position(pixel)

    def _boxed(self, event: Any) -> None:
        if event.final and event.geometry["type"] == "rect":
            grid = self._store.run.grid
            window = grid.window(tuple(event.geometry[key] for key in ("x0", "y0", "x1", "y1")))
            self._store.box = window and grid.bounds_of(window)

    @property
    def _box_shown(self) -> Any:
        return self._store.box or self._store.run.settings.calibration_bounds

    def _clear_box(self) -> None:
        self._store.box = None
        self._store.apply(calibration_bounds=None)

    def _crop(self) -> None:
        try:
            self._store.amend(crop_scene(self._store.run.scene, self._box_shown))
        except SebappError as error:
            self._store.message = str(error)

    def _draw_marks(self) -> None:
        pixel = self._store.pixel
        box = self._box_shown
        replace_data(self._pixel, charts.cased(columns_of("xy", [pixel] if pixel else [])))
        replace_data(self._box, charts.cased(columns_of(_SIDES, [box] if box else [])))
        self._box_menu.visible = bool(box)
