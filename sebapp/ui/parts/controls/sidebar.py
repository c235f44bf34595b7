"""The controls, in the order of the calculation."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

import panel as pn

from sebapp.errors import SebappError
from sebapp.models import presets
from sebapp.models.catalogue import MODELS
from sebapp.models.run import Run
from sebapp.models.sebal.candidates import GROUPS
from sebapp.models.settings import SETTINGS
from sebapp.ui.parts.controls.changed import Changed
from sebapp.ui.parts.controls.control import Control, control
from sebapp.ui.parts.controls.hints import idle_hint
from sebapp.ui.parts.pictures import TRUE_COLOUR
from sebapp.ui.parts.widgets import Html, Part, button, opening, select
from sebapp.ui.state.background import Worker, once_shown
from sebapp.ui.state.store import Store
from sebapp.weather import WEATHER_FIELDS

_CUSTOM = "custom"
_RECOMMEND = "Use recommended settings"
_COMMON = ("model", "albedo_method", "k_t", "lst_method")
# The sample's size is chosen before any calibration reads these, so they always count.
_ALWAYS_ACTIVE = {"model", "calibration_pixels", "calibration_bounds"}


def _column(*children: Any, **params: Any) -> pn.Column:
    """A column of widgets and `Control`s. The latter will insert their hints in it."""
    widgets = (child.widget if isinstance(child, Control) else child for child in children)
    made = pn.Column(*widgets, sizing_mode="stretch_width", **params)
    for child in children:
        if isinstance(child, Control):
            child.parent = made
    return made


def _section(title: str) -> Html:
    return Html(f"<h3>{title}</h3>", margin=(10, 8, 2, 8))


class Sidebar(Part):
    """The main controls; those that are folded away are built when first opened."""

    def __init__(self, store: Store, export: Callable[[], None] | None = None) -> None:
        super().__init__()
        self._store = store
        self._controls: list[Control] = []
        self._active: set[str] | None = None
        self._following = False
        self._worker: Worker[set[str]] = Worker(store, self._show_idle)
        self._preset = self._shorthand(
            "preset",
            "Paper preset",
            "Every method and coefficient as one publication has them, or as measured best.",
        )
        self._group = self._shorthand(
            "endmember_group",
            "Anchor group",
            "The nine sets of quantiles that Laipelt et al. 2020 call endmember groups.",
        )
        self._recommend = button(
            _RECOMMEND, lambda: store.apply(preset=presets.RECOMMENDED),
            description="What measured best at flux towers", variant="outlined",
            sizing_mode="stretch_width", margin=2,
        )  # fmt: skip
        # Beside that button it takes no line of its own, so no control moves when it appears.
        self._changed = Changed(store, margin=2, styles={"position": "static"})
        self._by_model: dict[str, pn.Column] = {}
        self._model_part = _column()
        model, *methods = self._make(_COMMON)
        shown = set(_COMMON).union(*(model.controls for model in MODELS.values()))
        self._layout = _column(
            model,
            pn.Row(self._recommend, self._changed, sizing_mode="stretch_width", margin=(0, 4)),
            self._preset,
            *methods,
            self._model_part,
            *self._folded("Weather", lambda: self._make(WEATHER_FIELDS)),
            *self._folded("Advanced", lambda: self._grouped(n for n in SETTINGS if n not in shown)),
            pn.Row(
                button("Reset", self._reset, icon="reset", description="Reset to the defaults"),
                *(
                    [button("Export", export, icon="download", variant="outlined")]
                    if export
                    else []
                ),
                sizing_mode="stretch_width",
                margin=(0, 4),
                styles={"justify-content": "space-between"},
            ),
        )
        store.param.watch(lambda *_: self._refresh(), ["revision", "layer"])
        self._refresh()

    def _make(self, names: Iterable[str]) -> list[Control]:
        made = [control(self._store, name) for name in names]
        self._controls += made
        return made

    def _grouped(self, names: Iterable[str]) -> list[Any]:
        groups: dict[str, list[str]] = {}
        for name in names:
            groups.setdefault(SETTINGS[name].group, []).append(name)
        return [
            part for title, own in groups.items() for part in (_section(title), *self._make(own))
        ]

    def _folded(self, title: str, build: Callable[[], list[Any]]) -> list[Any]:
        body = _column(visible=False)

        def fill() -> None:
            inner = _column(*build())
            self._show_idle(self._active)
            body.objects = [inner]

        def toggle() -> None:
            if not body.objects:
                body.objects = [opening()]
                once_shown(self._store, fill)
            body.visible = not body.visible
            opener.css_classes = ["icon", "unfolded" if body.visible else "folded"]

        opener = button(title, toggle, icon="folded", align="start", margin=(0, 4))
        return [opener, body]

    def _shorthand(self, name: str, label: str, help: str) -> pn.widgets.Select:
        def chosen(event: Any) -> None:
            if not self._following and event.new != _CUSTOM:
                self._store.apply(**{name: event.new})
                self._refresh_shorthands(self._store.run)

        menu = select(label, {}, description=help)
        menu.param.watch(chosen, "value")
        return menu

    def _model_controls(self, model: str) -> pn.Column:
        if model not in self._by_model:
            names = MODELS[model].controls
            made = self._make(name for name in names if name in SETTINGS)
            shorthands = [self._group] if "endmember_group" in names else []
            self._by_model[model] = _column(*shorthands, *made)
        return self._by_model[model]

    def _refresh_shorthands(self, run: Run) -> None:
        papers, refused = {"None": _CUSTOM}, []
        for name, preset in presets.PRESETS.items():
            need = run.preset_needs(name)
            papers[preset.label + (f" (needs {need.words})" if need else "")] = name
            if need:
                refused.append(name)
        groups = {f"{n}: {' / '.join(f'{q:g}' for q in four)} %": n for n, four in GROUPS.items()}
        paper = presets.matching_preset(run.settings) or _CUSTOM
        self._recommend.visible = paper != presets.RECOMMENDED
        self._following = True
        try:
            self._preset.param.update(
                options=papers, disabled_options=[n for n in refused if n != paper], value=paper
            )
            self._group.param.update(
                options={**groups, "Custom": _CUSTOM},
                value=presets.matching_group(run.settings) or _CUSTOM,
            )
        finally:
            self._following = False

    def _refresh(self) -> None:
        run, layer = self._store.run, self._store.layer
        part = self._model_controls(run.settings.model)
        if self._model_part.objects != [part]:
            self._model_part.objects = [part]
        for one in self._controls:
            one.refresh(run)
        self._refresh_shorthands(run)
        self._changed.refresh(in_sight=(*_COMMON, *run.model.controls))
        self._recommend.label = "Use recommended" if self._changed.visible else _RECOMMEND
        self._worker.request(lambda: _active_inputs(run, layer))

    def _show_idle(self, active: set[str] | None) -> None:
        self._active = active
        for one in self._controls:
            if active is None or one.key in active:
                one.hint("")
            else:
                one.hint(idle_hint(self._store.run, one.key, active))

    def _reset(self) -> None:
        defaults = {name: setting.default for name, setting in SETTINGS.items()}
        self._store.apply(weather=self._store.opened_weather, **defaults)


def _active_inputs(run: Run, layer: str) -> set[str]:
    """What daily ET and the mapped layer depend on; everything, while they are refused."""
    try:
        mapped = run.inputs_of("red" if layer == TRUE_COLOUR else layer)
        return run.inputs_of("et24") | mapped | _ALWAYS_ACTIVE
    except SebappError:
        return {*SETTINGS, *WEATHER_FIELDS}
