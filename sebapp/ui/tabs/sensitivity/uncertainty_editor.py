"""The uncertainties that Monte Carlo and Sobol draw from, as the user edits them."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import panel as pn

from sebapp.analysis.sensitivity import default_uncertainties, factors
from sebapp.ui.parts.studies.focus import Focus
from sebapp.ui.parts.widgets import Html, card, entry, heading, select, tick_boxes, with_unit
from sebapp.ui.state.background import Worker
from sebapp.ui.state.store import Store

_NOTHING = ""


class UncertaintyEditor:
    """A field for each input's spread. What was typed outlives a change of layer or model."""

    def __init__(self, store: Store, focus: Focus, changed: Callable[[], None]) -> None:
        self._store, self._focus, self._changed = store, focus, changed
        self._worker: Worker[dict[str, Any]] = Worker(
            store, self._list, lambda _: self._list(self._defaults)
        )
        self._typed: dict[str, Any] = {}
        self._listed: Any = None
        self._defaults: dict[str, Any] = {}
        self._fields = pn.Column(sizing_mode="stretch_width")
        names = sorted((*factors.NUMERIC, *factors.CATEGORICAL), key=factors.label)
        options = {"Choose…": _NOTHING} | {factors.label(name): name for name in names}
        self._more = select("Add an input", options, value=_NOTHING)
        self._more.param.watch(self._added, "value")
        hint = Html(
            '<p class="hint">Numbers are standard deviations, and 0 leaves an input out. They '
            "start as round assumptions: put in your own.</p>",
            margin=(0, 0, 6, 0),
        )
        self.card = card(
            heading("Uncertain inputs"),
            hint,
            self._fields,
            self._more,
            width=250,
            sizing_mode="stretch_height",
            styles={"overflow": "hidden auto", "flex": "0 0 250px", "order": "-1"},
        )

    @property
    def uncertainties(self) -> dict[str, Any]:
        return {name: spread for name, spread in (self._defaults | self._typed).items() if spread}

    def catch_up(self, then: Callable[[], None]) -> None:
        """List the inputs that reach the layer, which may take a calibration, and call back."""
        run, layer, self._then = self._store.run, self._focus.layer, then
        self._worker.request(lambda: default_uncertainties(run, layer))

    def _list(self, defaults: dict[str, Any]) -> None:
        self._defaults, spreads = defaults, defaults | self._typed
        listed = self._store.run.grid, defaults, list(spreads)
        if listed != self._listed:
            self._listed = listed
            self._fields.objects = [self._field(*pair) for pair in spreads.items()]
        self._then()

    def _field(self, name: str, spread: Any) -> pn.viewable.Viewable:
        label, unit = factors.label(name), factors.unit(name)
        box: pn.widgets.FloatInput | pn.widgets.CheckBoxGroup
        if name in factors.NUMERIC:
            box = entry(
                pn.widgets.FloatInput,
                with_unit(f"± {label}", unit),
                value=spread,
                start=0,
                step=float(f"{spread / 5 or 0.1:.1g}"),
            )
        else:
            options = {factors.describe(name, o): o for o in factors.options(self._store.run, name)}
            chosen = [option for option in spread if option in options.values()]
            box = tick_boxes(f"{label}: any of", options=options, value=chosen)
            if chosen != spread:
                self._typed[name] = chosen
        box.param.watch(lambda event: self._edited(name, event.new), "value")
        return box

    def _edited(self, name: str, spread: Any) -> None:
        self._typed[name] = spread or ([] if isinstance(spread, list) else 0.0)
        self._changed()

    def _added(self, event: Any) -> None:
        name, self._more.value = event.new, _NOTHING
        if not name or name in self._defaults | self._typed:
            return
        if name in factors.NUMERIC:
            low, high = factors.declared_range(name) or (0, 0)
            self._edited(name, float(f"{(high - low) / 4:.2g}"))
        else:
            self._edited(name, factors.options(self._store.run, name))
