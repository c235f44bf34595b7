"""The reactive state of one scene: its pixels, its weather and every modelling choice."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, TypeVar

import param
import xarray as xr

from sebapp.engine.kinds import Choice, Number, Setting, Switch
from sebapp.errors import SebappError, unknown_name
from sebapp.models import presets
from sebapp.models.changes import NAMES, SHORTHANDS, non_default, split_changes
from sebapp.models.results.arrays import layer_array, unit_factor
from sebapp.models.results.summary import summarise
from sebapp.models.results.summary_html import summary_html
from sebapp.models.run import Run
from sebapp.models.settings import SETTINGS, Settings
from sebapp.sample import open_sample
from sebapp.weather import ALL_FIELDS, Weather

if TYPE_CHECKING:
    from sebapp.io.weather import WeatherRecord

T = TypeVar("T")
_SCENE_ATTRIBUTES = {"scene_id", "sensor", "time", "sun_elevation", "has_quality_band", "simulated"}


def _check_scene(scene: Any) -> None:
    if not isinstance(scene, xr.Dataset) or not scene.attrs.keys() >= _SCENE_ATTRIBUTES:
        raise SebappError("scene is not a Landsat scene. Give what sebapp.open_scene returns.")
    if not all(scene.sizes.get(axis) for axis in ("x", "y")):
        raise SebappError("scene has no pixels. Crop it to an area that it covers.")
    if scene.x[0] > scene.x[-1] or scene.y[0] < scene.y[-1]:
        raise SebappError("scene is not north-up. Keep x ascending and y descending.")


def _check_weather(weather: Any) -> None:
    if not isinstance(weather, Weather):
        raise SebappError(
            "weather is not a Weather. Give sebapp.Weather(...), or "
            "sebapp.open_weather(...).at(scene)."
        )


def has_fetched_weather(scene: xr.Dataset) -> bool:
    return "weather_file" in scene.attrs


def choose_weather(
    scenes: Sequence[xr.Dataset], *, given: T | None = None, otherwise: T | None = None
) -> T | WeatherRecord | Weather:
    """The first there is: `given`, the scenes' fetched record, `otherwise`, an empty `Weather`."""
    if given is not None:
        return given
    if any(map(has_fetched_weather, scenes)):
        from sebapp.io.weather.opening import own_record  # the readers are slow to import

        if record := own_record(*scenes):
            return record
    return Weather() if otherwise is None else otherwise


class EnergyBalance(param.Parameterized):
    """A scene, its weather and the settings, from which layers are computed when asked for.

    Every setting is a parameter, and a change recomputes only what lies downstream of it. With no
    scene, the simulated sample is opened; with no weather, a fetched scene has its own. `preset`
    and `endmember_group` set several settings.
    """

    scene = param.Parameter(doc="What `open_scene` returns.", precedence=-1)
    weather = param.Parameter(doc="A `Weather`.", precedence=-1)

    def __init__(
        self, scene: xr.Dataset | None = None, weather: Weather | None = None, **settings: Any
    ) -> None:
        super().__init__()
        self._latest: Run | None = None
        if scene is None:
            scene, sample_weather = open_sample()
            weather = weather or sample_weather
        elif weather is None:
            _check_scene(scene)
            source: WeatherRecord | Weather = choose_weather([scene])
            weather = source if isinstance(source, Weather) else source.at(scene)
        self.update(scene=scene, weather=weather, **settings)

    def update(self, **changes: Any) -> None:
        """Change settings, weather fields, `scene` or `weather` at once: all of them, or none."""
        scene, weather = changes.pop("scene", self.scene), changes.pop("weather", self.weather)
        _check_weather(weather)
        values, fields = split_changes(changes)
        if fields:
            weather = weather.replace(**fields)
        if scene is not self.scene:
            _check_scene(scene)
            values["scene"] = scene
        if weather is not self.weather:
            values["weather"] = weather
        if changes.get("preset") is not None:
            Run(scene, weather, Settings()).check_preset(changes["preset"])
        self.param.update(values)

    def __setattr__(self, name: str, value: Any) -> None:
        if name in SHORTHANDS:
            self.update(**{name: value})
            return
        if name in SETTINGS:
            value = SETTINGS[name].check(name, value)
        elif name == "scene":
            _check_scene(value)
        elif name == "weather":
            _check_weather(value)
        elif name in ALL_FIELDS:
            raise SebappError(f"{name} belongs to the weather. Use update({name}=...).")
        elif not name.startswith("_") and name != "name":
            raise SebappError(unknown_name("setting", name, NAMES))
        super().__setattr__(name, value)

    @property
    def preset(self) -> str | None:
        """The paper whose configuration the settings equal, if any."""
        return presets.matching_preset(self._settings)

    @property
    def endmember_group(self) -> str | None:
        """The group of Laipelt et al. 2020 that the four quantiles equal, if any."""
        return presets.matching_group(self._settings)

    @property
    def _settings(self) -> Settings:
        return Settings(**{name: getattr(self, name) for name in SETTINGS})

    def layer(self, name: str, unit: str | None = None) -> xr.DataArray:
        """A georeferenced float32 layer, NaN where masked. Daily fluxes take unit="MJ/m²/day"."""
        return layer_array(snapshot(self), name, unit)

    def reactive(self, name: str, unit: str | None = None) -> param.rx:
        """A layer as a `param.rx`, which follows every setting, the scene and the weather.

        The layer is computed again only when something reads it after a change.
        """
        unit_factor(name, unit)  # a misspelt name or unit is refused now, not in a later callback
        followed = (self.param[each] for each in ("scene", "weather", *SETTINGS))
        return param.rx(param.bind(lambda *_: self.layer(name, unit), *followed))

    def summary(self) -> dict[str, Any]:
        """The anchors or edges, pixel counts by quality, statistics, measured error, warnings."""
        return summarise(snapshot(self))

    def copy(self, **changes: Any) -> EnergyBalance:
        """An independent model, with `changes`, that starts from all that this one has computed."""
        run = snapshot(self).replace()
        other = EnergyBalance(run.scene, run.weather, **vars(run.settings))
        other._latest = run
        other.update(**changes)
        return other

    def __repr__(self) -> str:
        changed = "".join(f", {k}={v!r}" for k, v in non_default(self._settings).items())
        return f"EnergyBalance(scene=<{self.scene.attrs['scene_id']}>{changed})"

    __str__ = __repr__

    # Not `_repr_html_`, which would make Panel show this table in place of the settings' widgets.
    def _repr_mimebundle_(self, include: Any = None, exclude: Any = None) -> dict[str, str]:
        return {"text/html": summary_html(snapshot(self)), "text/plain": repr(self)}


def snapshot(balance: EnergyBalance) -> Run:
    """The present state as an immutable `Run`, which shares the balance's cache."""
    if not isinstance(balance, EnergyBalance):
        raise SebappError(
            f"This needs an EnergyBalance, not a {type(balance).__name__}. Give "
            "sebapp.EnergyBalance(scene, weather)."
        )
    run, scene, weather = balance._latest, balance.scene, balance.weather
    settings = balance._settings
    if run is None or run.scene is not scene:
        run = Run(scene, weather, settings)
    elif run.weather is not weather or run.settings != settings:
        run = Run(scene, weather, settings, grid=run.grid, cache=run.cache)
    balance._latest = run
    return run


def as_run(model: EnergyBalance | Run) -> Run:
    """A balance's snapshot, or a run as it is."""
    return model if isinstance(model, Run) else snapshot(model)


def _parameter(setting: Setting) -> param.Parameter:
    common: dict[str, Any] = {
        "default": setting.default,
        "label": setting.title,
        "doc": setting.help,
    }
    if isinstance(setting, Choice):
        return param.Selector(objects={v: k for k, v in setting.options.items()}, **common)
    if isinstance(setting, Number):
        return param.Number(bounds=setting.bounds, step=setting.step, **common)
    return param.Boolean(**common) if isinstance(setting, Switch) else param.Parameter(**common)


for _name, _setting in SETTINGS.items():
    EnergyBalance.param.add_parameter(_name, _parameter(_setting))
