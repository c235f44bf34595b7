"""One scene, one weather and one set of choices: an immutable value that evaluates layers."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable
from typing import Any, TypeVar, cast

import numpy as np
import rioxarray  # noqa: F401  (gives xarray its `rio` accessor)
import xarray as xr

from sebapp.engine.cache import Cache
from sebapp.engine.graph import Context, Quantity
from sebapp.engine.layers import LAYERS, Layer
from sebapp.engine.record import Record
from sebapp.engine.window import Grid, Window
from sebapp.errors import SebappError, unknown_name
from sebapp.models.catalogue import MODELS
from sebapp.models.changes import split_changes
from sebapp.models.checks import plausibility, quality
from sebapp.models.layers import bands, fluxes, optical, radiation, thermal
from sebapp.models.layers.land import clear_land
from sebapp.models.presets import find_preset
from sebapp.models.settings import Settings
from sebapp.models.spec.methods import Need
from sebapp.models.spec.model import Model
from sebapp.models.spec.plots import Diagram
from sebapp.physics.constants import Array
from sebapp.remarks import Remark, note, warnings_first
from sebapp.scene import remarks_on
from sebapp.weather import ALL_FIELDS, Weather

T = TypeVar("T")
METHODS = {methods.setting: methods for methods in (optical.ALBEDO_METHODS, thermal.LST_METHODS)}
SIMULATED = "This scene is simulated: it shows how the models behave, not how right they are."


def find_layer(name: str) -> Layer:
    if name not in LAYERS:
        raise SebappError(unknown_name("layer", name, LAYERS))
    return LAYERS[name]


def finite_mean(values: Array) -> float:
    known = values[np.isfinite(values)]
    return float(known.mean(dtype=np.float64)) if known.size else float("nan")


class Run:
    """Safe to use from any thread. Pickled, it keeps its calibrations and drops its arrays."""

    def __init__(
        self,
        scene: xr.Dataset,
        weather: Weather,
        settings: Settings,
        *,
        grid: Grid | None = None,
        cache: Cache | None = None,
    ) -> None:
        """To reuse the work of another run of the same scene, give its `grid` and `cache`."""
        self.scene = scene
        self.weather = weather
        self.settings = settings
        self.grid = grid or Grid(scene)
        self.cache = cache or Cache()
        self._inputs = vars(settings) | {
            name: (getattr(weather, name), weather.grids.get(name)) for name in ALL_FIELDS
        }

    def replace(self, **changes: Any) -> Run:
        """A run with other settings or weather fields, which reuses this one's work."""
        settings, fields = split_changes(changes)
        return Run(
            self.scene,
            self.weather.replace(**fields) if fields else self.weather,
            dataclasses.replace(self.settings, **settings),
            grid=self.grid,
            cache=self.cache.fork(),
        )

    def calibrated(self, layers: Iterable[str]) -> Run:
        """This run with the calibrations that `layers` need done, and no array held."""
        corner = self.grid.whole.pixel(0)
        for name in layers:
            self.values(name, corner)
        cache = self.cache.calibrations()
        return Run(self.scene, self.weather, self.settings, grid=self.grid, cache=cache)

    @property
    def model(self) -> Model:
        return MODELS[self.settings.model]

    @property
    def overview(self) -> Window:
        """The whole scene, or a regular sample of a large one."""
        return self.grid.whole.thinned()

    @property
    def sample(self) -> Window:
        """The pixels that calibrations see."""
        bounds = self.settings.calibration_bounds
        area = self.grid.window(bounds) if bounds else self.grid.whole
        if area is None:
            raise SebappError(
                f"calibration_bounds {bounds} lie outside the scene, in whose CRS they must be "
                "given. Move them, or leave them empty."
            )
        return area if self.settings.calibration_pixels == "all" else area.thinned()

    def record(self, quantity: Quantity[Any], window: Window | None = None) -> Record:
        """A quantity on a window, by default the calibration sample, with all that it read."""
        sample = self.sample
        context = Context(self.scene, self.grid, self._inputs, sample, self.cache, MODELS)
        return quantity.evaluate(context, window or sample)

    def get(self, quantity: Quantity[T], window: Window | None = None) -> T:
        return cast(T, self.record(quantity, window).value)

    def values(self, name: str, window: Window | None = None) -> Array:
        """A new float32 array of a layer, by default on `overview`; NaN where masked."""
        layer, window = find_layer(name), window or self.overview
        if not layer.info.masked:
            return self.get(layer, window).astype(np.float32)
        self.get(quality.check_scene)
        values = self.get(layer, window).astype(np.float32, copy=False)
        return np.where(self.get(bands.clear, window), values, np.float32("nan"))

    def mean(self, name: str, window: Window | None = None) -> float:
        """The mean of a layer's clear pixels; NaN when there are none."""
        return finite_mean(self.values(name, window))

    def land_mean(self, name: str) -> float:
        """The mean of a layer's clear pixels that are not water; NaN when there are none."""
        return finite_mean(self.values(name)[self.get(clear_land, self.overview)])

    @property
    def main_layers(self) -> tuple[str, ...]:
        """The layers that sum up the present model."""
        return self.model.main_layers

    @property
    def mapped_layers(self) -> list[str]:
        """The layers of the present model that are worth a map."""
        return [name for name, layer in LAYERS.items() if layer.info.group and self.has(name)]

    def has(self, name: str) -> bool:
        """Whether the present model gives a layer on this scene."""
        info = LAYERS[name].info
        is_fed = not info.needs or info.needs in self.scene.variables
        return is_fed and (info.shared or name in self.model.own_layers)

    def points(self, diagram: Diagram) -> tuple[Array, Array]:
        """The x and y of the pixels that a diagram plots."""
        x, y = self.values(diagram.x.name), self.values(diagram.y.name)
        shown = self.get(clear_land, self.overview) & np.isfinite(x + y)
        return x[shown], y[shown]

    def inputs_of(self, name: str) -> set[str]:
        """The settings and weather fields that a layer depends on, under the present choices."""
        return {key for q in (find_layer(name), bands.clear) for key in self.record(q).inputs}

    def trace(self, name: str, pixel: Window) -> dict[str, float]:
        """Every layer on the way to `name` at one pixel, in the order of computing."""
        steps = self.record(find_layer(name), pixel).steps
        return {step: float(self.get(LAYERS[step], pixel).item()) for step in steps}

    @property
    def reader_remarks(self) -> list[Remark]:
        """What the readers said of the scene and the weather, their credits included."""
        return [*remarks_on(self.scene), *self.weather.remarks]

    @property
    def provenance(self) -> list[Remark]:
        """A note that the scene is simulated, if it is."""
        return [note("simulated", SIMULATED)] if self.scene.attrs["simulated"] else []

    def warnings(self, layers: Iterable[str] = ()) -> list[Remark]:
        """The remarks on daily ET and `layers` whose level is warning."""
        return [remark for remark in self.remarks(layers) if remark.serious]

    def remarks(self, layers: Iterable[str] = ()) -> list[Remark]:
        """All that a user should know about daily ET and `layers`, the warnings first."""
        checks: list[Quantity[Any]] = [
            quality.check_scene,
            fluxes.et24,
            quality.check_result,
            radiation.check_sunshine,
            plausibility.check_conditions,
        ]
        found = self.provenance
        for quantity in (*checks, *map(find_layer, layers)):
            found += self.record(quantity).remarks
        return warnings_first([*found, *self.reader_remarks])

    def missing(self, setting: str, option: str) -> Need | None:
        """What the scene lacks for one option of a setting, if anything."""
        return METHODS[setting].missing(self.scene, option) if setting in METHODS else None

    def method(self, setting: str, option: str) -> str:
        """The method that an option, such as "auto", stands for on this scene."""
        return METHODS[setting].resolve(self.scene, option)

    def preset_needs(self, name: str) -> Need | None:
        """The first input that the scene lacks for a preset, if any."""
        needs = (self.missing(*choice) for choice in find_preset(name).changes.items())
        return next(filter(None, needs), None)

    def check_preset(self, name: str) -> None:
        """Refuse a preset that the scene cannot feed."""
        if need := self.preset_needs(name):
            raise SebappError(
                f"The preset {find_preset(name).label} needs {need.words}, which scene "
                f"{self.scene.attrs['scene_id']} lacks. Choose another, or {need.remedy}."
            )
