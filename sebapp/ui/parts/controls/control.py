"""One widget for one setting or weather field, derived from its declaration."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np
import panel as pn

from sebapp.engine.kinds import Choice, Names, Number, Setting, Switch
from sebapp.errors import SebappError
from sebapp.models.changes import parse_change
from sebapp.models.run import Run
from sebapp.models.sebal.candidates import QUANTILES
from sebapp.models.settings import SETTINGS
from sebapp.palettes import COLD, HOT
from sebapp.ui.parts.components import Choices, SettingInput
from sebapp.ui.parts.widgets import Html, entry, select, switch, text_box
from sebapp.ui.state.store import Store
from sebapp.weather import WEATHER_FIELDS

# The quantiles that matter span four orders of magnitude, which no even step can cover.
_QUANTILE_STOPS = (0.01, 0.1, 0.5, 1, 1.5, 2, 3, 4, 5, 7, 10, 15, 20, 25, 30, 40, 50, 75, 100)


class Control:
    """Sends the user's changes to the store, and follows the store's."""

    def __init__(self, store: Store, key: str, widget: Any) -> None:
        self.key, self.widget, self._store = key, widget, store
        self.parent: pn.Column | None = None
        self._hint: Html | None = None
        self._following = False
        self._shown: Any = None
        self.refresh(store.run)
        widget.param.watch(self._edited, "value")

    def _edited(self, event: Any) -> None:
        if self._following:
            return
        self._shown = None  # it may be refused, and must then be put back
        try:
            value = self._from_widget(event.new)
        except SebappError as error:
            self._store.message = str(error)
        else:
            self._store.apply(**{self.key: value})
        self.refresh(self._store.run)

    def refresh(self, run: Run) -> None:
        state = (
            run.grid,
            getattr(run.weather if self.key in WEATHER_FIELDS else run.settings, self.key),
        )
        if state == self._shown:
            return
        self._shown, self._following = state, True
        try:
            self.widget.param.update(self._appearance(run))
        finally:
            self._following = False

    def _from_widget(self, value: Any) -> Any:
        return value

    def _appearance(self, run: Run) -> dict[str, Any]:
        return {"value": getattr(run.settings, self.key)}

    def hint(self, words: str) -> None:
        if isinstance(self.widget, SettingInput):
            self.widget.hint = words
        elif words and self._hint is None and self.parent is not None:
            # Made on demand: most controls never need a hint, and each slows the page.
            self._hint = Html()
            self.parent.insert(self.parent.objects.index(self.widget) + 1, self._hint)
        if self._hint is not None:
            self._hint.text = words and f'<p class="hint">{words}</p>'


class _Menu(Control):
    """A method that the scene cannot feed is disabled, and its entry says why.

    The widget's values are its labels, since those are what the browser disables.
    """

    def _from_widget(self, value: Any) -> Any:
        return self._options[value]

    def _appearance(self, run: Run) -> dict[str, Any]:
        setting = SETTINGS[self.key]
        assert isinstance(setting, Choice)
        self._options: dict[str, str] = {}
        disabled, chosen = [], None
        value = getattr(run.settings, self.key)
        for option, label in setting.options.items():
            if option == "auto":
                label += f" ({setting.options[run.method(self.key, option)]})"
            if need := run.missing(self.key, option):
                label += f" (needs {need.words})"
                if option != value:
                    disabled.append(label)
            self._options[label] = option
            chosen = label if option == value else chosen
        return {"options": list(self._options), "disabled_options": disabled, "value": chosen}


class _Slider(Control):
    """A slider over fixed stops. A value between them, from a link or a fit, adds a stop."""

    def _appearance(self, run: Run) -> dict[str, Any]:
        value, setting = getattr(run.settings, self.key), SETTINGS[self.key]
        assert isinstance(setting, Number)
        low, high = setting.bounds
        even = setting.step * np.arange(round(low / setting.step), high / setting.step + 1)
        stops = _QUANTILE_STOPS if self.key in QUANTILES else [low, *even.round(10).tolist(), high]
        inside = {float(stop) for stop in (*stops, value) if low <= stop <= high}
        return {"stops": sorted(inside), "value": value}


class _Typed(Control):
    def _from_widget(self, value: Any) -> Any:
        return parse_change(self.key, value)

    def _appearance(self, run: Run) -> dict[str, Any]:
        if self.key in SETTINGS:
            return {"value": SETTINGS[self.key].spell(getattr(run.settings, self.key))}
        value = getattr(run.weather, self.key)
        return {"value": "" if value is None else f"{round(value, 2):g}"}


def _setting_control(store: Store, name: str, setting: Setting) -> Control:
    described: dict[str, Any] = {"description": setting.help, "sizing_mode": "stretch_width"}
    if name == "model" and isinstance(setting, Choice):
        options = {label: option for option, label in setting.options.items()}
        models = Choices(
            label=setting.label, options=options, look="segments", margin=(4, 6), **described
        )
        return Control(store, name, models)
    if isinstance(setting, Choice):
        return _Menu(store, name, select(setting.label, {}, **described))
    if isinstance(setting, Switch):
        return Control(store, name, switch(setting.label, False, margin=(2, 8), **described))
    if isinstance(setting, Number) and setting.default is not None:
        tone = {"--tone": COLD if "cold" in name else HOT} if name in QUANTILES else {}
        slider = SettingInput(
            label=setting.label, unit=setting.unit, styles=tone, margin=(3, 8), **described
        )
        return _Slider(store, name, slider)
    parts = ", ".join(
        getattr(setting, "parts", ["any" if isinstance(setting, Names) else "automatic"])
    )
    # A list of numbers would not fit on one line.
    is_long = len(getattr(setting, "parts", ())) > 4
    kind = partial(entry, pn.widgets.TextAreaInput, rows=2) if is_long else text_box
    return _Typed(store, name, kind(setting.title, placeholder=parts, **described))


def control(store: Store, name: str) -> Control:
    if name in SETTINGS:
        return _setting_control(store, name, SETTINGS[name])
    about = WEATHER_FIELDS[name]
    help = (
        f"From the weather file, or typed over it: {about.low:g} to {about.high:g} {about.unit}. "
        "Empty means not known."
    )
    return _Typed(
        store,
        name,
        text_box(f"{about.label} ({about.unit})", description=help, placeholder="not known"),
    )
