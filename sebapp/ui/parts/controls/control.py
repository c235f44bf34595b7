"""One widget for one setting or weather field, derived from its declaration."""

from __future__ import annotations

from typing import Any

import panel as pn
import panel_material_ui as pmui

from sebapp.engine.kinds import Choice, Names, Number, Setting, Switch
from sebapp.errors import SebappError
from sebapp.models.changes import parse_change
from sebapp.models.endmembers import QUANTILES
from sebapp.models.run import Run
from sebapp.models.settings import SETTINGS
from sebapp.ui.parts.widgets import Html, select
from sebapp.ui.state.store import Store
from sebapp.weather import WEATHER_FIELDS

# The quantiles that matter span four orders of magnitude, which no even step can cover.
_QUANTILE_STOPS = (0.01, 0.1, 0.5, 1, 1.5, 2, 3, 4, 5, 7, 10, 15, 20, 25, 30, 40, 50, 75, 100)
_SLIDER = {
    "size": "small",
    "sizing_mode": "stretch_width",
    "margin": (3, 8, 0, 8),
    "sx": {
        "& .MuiFormLabel-root": {"fontSize": "12.5px", "whiteSpace": "nowrap"},
        "& .MuiSlider-root": {"py": "8px"},
    },
}
_MODEL_BUTTON = {
    "px": 0.5,
    "textTransform": "none",
    "whiteSpace": "nowrap",
    "flex": "1 1 auto",
    "width": "auto",
}


class Control(pn.viewable.Viewer):
    """Sends the user's changes to the store, and follows the store's."""

    def __init__(self, store: Store, key: str, widget: pmui.widgets.base.MaterialWidget) -> None:
        super().__init__()
        self.key, self.widget, self._store = key, widget, store
        self._hint: Html | None = None
        self._following = False
        self.refresh(store.run)
        vars(widget)["_debounce"] = 0  # Panel would wait 50 ms; workers drop stale values anyway
        widget.param.watch(self._edited, "value")
        self._layout = pn.Column(widget, sizing_mode="stretch_width", styles={"min-width": "0"})

    def _edited(self, event: Any) -> None:
        if self._following:
            return
        try:
            value = self._from_widget(event.new)
        except SebappError as error:
            self._store.message = str(error)
        else:
            self._store.apply(**{self.key: value})
        self.refresh(self._store.run)

    def refresh(self, run: Run) -> None:
        self._following = True
        try:
            self.widget.param.update(self._appearance(run))
        finally:
            self._following = False

    def _from_widget(self, value: Any) -> Any:
        return value

    def _appearance(self, run: Run) -> dict[str, Any]:
        return {"value": getattr(run.settings, self.key)}

    def hint(self, words: str) -> None:
        if words and self._hint is None:  # most controls never need one, and each slows the page
            self._hint = Html()
            self._layout.append(self._hint)
        if self._hint is not None:
            self._hint.text = words and f'<p class="hint">{words}</p>'

    def __panel__(self) -> pn.viewable.Viewable:
        return self._layout


class _Menu(Control):
    """A method that the scene cannot feed is disabled, and its entry says why."""

    def _appearance(self, run: Run) -> dict[str, Any]:
        setting = SETTINGS[self.key]
        assert isinstance(setting, Choice)
        options, disabled = {}, []
        value = getattr(run.settings, self.key)
        for option, label in setting.options.items():
            if option == "auto":
                label += f" ({setting.options[run.method(self.key, option)]})"
            if need := run.missing(self.key, option):
                label += f" (needs {need.words})"
                disabled += [option] * (option != value)
            options[label] = option
        return {"options": options, "disabled_options": disabled, "value": value}


class _Quantile(Control):
    def _appearance(self, run: Run) -> dict[str, Any]:
        value = getattr(run.settings, self.key)
        stops = sorted({*map(float, _QUANTILE_STOPS), value})
        return {"options": {f"{stop:g} %": stop for stop in stops}, "value": value}


class _Typed(Control):
    def _from_widget(self, value: Any) -> Any:
        return parse_change(self.key, value)

    def _appearance(self, run: Run) -> dict[str, Any]:
        if self.key in SETTINGS:
            return {"value": SETTINGS[self.key].spell(getattr(run.settings, self.key))}
        value = getattr(run.weather, self.key)
        return {"value": "" if value is None else f"{round(value, 2):g}"}


def _text_box(label: str, help: str, placeholder: str) -> pmui.TextInput:
    return pmui.TextInput(
        label=label, description=help, placeholder=placeholder, size="small",
        sizing_mode="stretch_width", margin=(8, 6, 4, 6),
    )  # fmt: skip


def _setting_control(store: Store, name: str, setting: Setting) -> Control:
    if name == "model" and isinstance(setting, Choice):
        buttons = pmui.RadioButtonGroup(
            options={label: option for option, label in setting.options.items()}, size="small",
            description=setting.help, sizing_mode="stretch_width", margin=(4, 6),
            sx={"& .MuiToggleButton-root": _MODEL_BUTTON},
        )  # fmt: skip
        return Control(store, name, buttons)
    if isinstance(setting, Choice):
        return _Menu(store, name, select(setting.label, {}, description=setting.help))
    described = {"label": setting.title, "description": setting.help}
    if isinstance(setting, Switch):
        return Control(store, name, pmui.Switch(size="small", margin=(2, 14), **described))
    if name in QUANTILES:
        colour = "info" if name.startswith("cold") else "error"
        stops = pmui.DiscreteSlider(
            label=setting.label, description=setting.help, options={"": 0}, color=colour, **_SLIDER
        )
        return _Quantile(store, name, stops)
    if isinstance(setting, Number) and setting.default is not None:
        start, end = setting.bounds
        slider = pmui.FloatSlider(
            start=start, end=end, step=setting.step, format="0[.][0000]", **described, **_SLIDER
        )
        return Control(store, name, slider)
    parts = ", ".join(
        getattr(setting, "parts", ["any" if isinstance(setting, Names) else "automatic"])
    )
    return _Typed(store, name, _text_box(setting.title, setting.help, parts))


def control(store: Store, name: str) -> Control:
    if name in SETTINGS:
        return _setting_control(store, name, SETTINGS[name])
    field = WEATHER_FIELDS[name]
    help = (
        f"From the weather file, or typed over it: {field.low:g} to {field.high:g} {field.unit}. "
        "Empty means not known."
    )
    return _Typed(store, name, _text_box(f"{field.label} ({field.unit})", help, "not known"))
