"""Quantities as a lazy graph: calibrate, then evaluate.

A quantity is a function of `Pixels`, declared once with `@layer`, `@step` or `@calibration`. Its
inputs are whatever it reads, and the graph records them as it runs. So a cached value stays
good for exactly as long as the settings and weather that it read stay the same, and the same
record tells which controls matter and gives the inspector its trace.
"""

from __future__ import annotations

import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Generic, NamedTuple, TypeVar, cast

import numpy as np
import xarray as xr

from sebapp.errors import SebappError
from sebapp.models.settings import SETTINGS, Choice, Settings
from sebapp.models.window import Grid, Window
from sebapp.physics.constants import Array

T = TypeVar("T")
ALL_MODELS = ("sebal", "ssebi", "safer")

# Above this a window is evaluated block by block, and only the quantity asked for is kept.
_LARGEST_DIRECT_WINDOW = 1_000_000
_VARIANTS_KEPT = 2  # changing a setting and changing it back costs nothing
_WINDOWS_KEPT = 4  # besides the calibration's: the map, the inspected pixel, two anchors


class Remark(NamedTuple):
    """Something that the user should know. A serious one casts doubt on the result."""

    text: str
    serious: bool


@dataclass
class Record:
    """A value, and all that went into it."""

    value: Any = None
    inputs: dict[str, Any] = field(default_factory=dict)
    remarks: dict[Remark, None] = field(default_factory=dict)
    steps: dict[str, None] = field(default_factory=dict)

    def absorb(self, other: Record) -> None:
        self.inputs.update(other.inputs)
        self.remarks.update(other.remarks)
        self.steps.update(other.steps)


class Cache:
    """Records by window and quantity. Calibrations lie under the window None."""

    def __init__(self, windows: dict[Window | None, dict[str, list[Record]]] | None = None) -> None:
        self._windows = windows or {}
        self._lock = threading.Lock()

    def find(self, window: Window | None, name: str, inputs: Mapping[str, Any]) -> Record | None:
        with self._lock:
            quantities = self._windows.get(window, {})
            for record in quantities.get(name, ()):
                if record.inputs.items() <= inputs.items():
                    quantities[name] = [record, *(r for r in quantities[name] if r is not record)]
                    self._windows[window] = self._windows.pop(window)
                    return record
        return None

    def keep(self, window: Window | None, name: str, record: Record, sample: Window) -> None:
        with self._lock:
            quantities = self._windows[window] = self._windows.pop(window, {})
            quantities[name] = [record, *quantities.get(name, ())][:_VARIANTS_KEPT]
            others = [w for w in self._windows if w is not None and w != sample]
            for oldest in others[:-_WINDOWS_KEPT]:
                del self._windows[oldest]

    def fork(self) -> Cache:
        """A cache that starts with these values and goes its own way. No array is copied."""
        with self._lock:
            return Cache({window: dict(names) for window, names in self._windows.items()})

    def calibrations(self) -> Cache:
        """A fork with the calibrations alone."""
        with self._lock:
            return Cache({None: dict(self._windows.get(None, {}))})

    def __reduce__(self) -> tuple[Any, ...]:
        # Another process needs the few frozen numbers, not the arrays that led to them.
        return Cache, (self.calibrations()._windows,)


class Context(NamedTuple):
    """What every quantity of one run shares."""

    scene: xr.Dataset
    grid: Grid
    inputs: Mapping[str, Any]  # settings, and weather as (value, grid)
    sample: Window  # the pixels that calibrations see
    cache: Cache


class _SettingsReader:
    def __init__(self, read: Callable[[str], Any]) -> None:
        self._read = read

    def __getattr__(self, name: str) -> Any:
        return self._read(name)


class Pixels:
    """A quantity's view of the world: one window of the scene, the settings and the weather."""

    def __init__(self, context: Context, window: Window, record: Record | None = None) -> None:
        self.context = context
        self.scene = context.scene
        self.grid = context.grid
        self.window = window
        self.record = Record() if record is None else record

    @property
    def settings(self) -> Settings:
        return cast(Settings, _SettingsReader(self.read))

    def read(self, name: str) -> Any:
        value = self.record.inputs[name] = self.context.inputs[name]
        return value

    def at(self, window: Window) -> Pixels:
        """Other pixels, read on behalf of the same quantity."""
        return Pixels(self.context, window, self.record)

    def warn(self, text: str) -> None:
        self.record.remarks[Remark(text, True)] = None

    def note(self, text: str) -> None:
        self.record.remarks[Remark(text, False)] = None


class Quantity(Generic[T]):
    """A cached function of a window's pixels."""

    def __init__(self, function: Callable[[Pixels], T], name: str | None = None) -> None:
        self.function = function
        self.name = name or function.__name__
        self._key = f"{function.__module__}.{self.name}"
        self.__doc__ = function.__doc__

    def __call__(self, p: Pixels) -> T:
        record = self.evaluate(p.context, p.window)
        p.record.absorb(record)
        return cast(T, record.value)

    def evaluate(self, context: Context, window: Window | None) -> Record:
        record = context.cache.find(window, self._key, context.inputs)
        if record is None:
            p = Pixels(context, window or context.sample)
            with np.errstate(all="ignore"):  # masked pixels are NaN, and may be anything
                p.record.value = self._compute(p)
            record = p.record
            context.cache.keep(window, self._key, record, context.sample)
        return record

    def _compute(self, p: Pixels) -> T:
        return self.function(p)


class Calibration(Quantity[T]):
    """A small frozen value that depends on the whole scene, whichever pixels ask for it."""

    def evaluate(self, context: Context, window: Window | None) -> Record:
        return super().evaluate(context, None)

    def _compute(self, p: Pixels) -> T:
        # These two choose `p.window`.
        p.read("calibration_pixels")
        p.read("calibration_bounds")
        value = self.function(p)
        p.record.steps.clear()  # they were taken on other pixels than the ones traced
        return value


class Step(Quantity[Array]):
    """A value for each pixel, or one for all. Real numbers are float32."""

    def _compute(self, p: Pixels) -> Array:
        if p.window.size > _LARGEST_DIRECT_WINDOW:
            return self._by_blocks(p)
        values = np.asarray(self.function(p))
        return values.astype(np.float32, copy=False) if values.dtype.kind == "f" else values

    def _by_blocks(self, p: Pixels) -> Array:
        whole = None
        for place, block in p.window.blocks():
            values = self(p.at(block))
            if whole is None:
                whole = np.empty(p.window.shape, dtype=values.dtype)
            whole[place] = values
        return cast(Array, whole)


@dataclass(frozen=True)
class LayerInfo:
    """How a layer is named, drawn and credited."""

    label: str
    symbol: str = ""
    unit: str = ""
    source: str = ""
    colours: str = "viridis"
    digits: int = 2
    group: str = ""  # its place in the layer menu; without one, it shows only in the inspector
    models: tuple[str, ...] = ALL_MODELS
    classes: Mapping[int, tuple[str, str]] | None = None  # code: label and colour
    daily_flux: bool = False  # can be shown in MJ/m²/day
    logarithmic: bool = False
    masked: bool = True

    @property
    def title(self) -> str:
        """Such as "Net radiation Rn (W/m²)"."""
        words = f"{self.label} {self.symbol}".strip()
        return f"{words} ({self.unit})" if self.unit else words


LAYERS: dict[str, Layer] = {}


class Layer(Step):
    """A step that users can ask for by name."""

    def __init__(
        self, function: Callable[[Pixels], Any], info: LayerInfo, name: str | None
    ) -> None:
        super().__init__(function, name)
        self.info = info
        LAYERS[self.name] = self

    def _compute(self, p: Pixels) -> Array:
        if self.info.models != ALL_MODELS and p.settings.model not in self.info.models:
            labels = cast(Choice, SETTINGS["model"]).options
            raise SebappError(
                f"{labels[p.settings.model]} has no layer {self.name!r} ({self.info.label}). "
                f"Set model to {' or '.join(self.info.models)}, or ask for another layer."
            )
        values = super()._compute(p)
        p.record.steps[self.name] = None
        return values


def layer(
    label: str, symbol: str = "", unit: str = "", *, name: str | None = None, **info: Any
) -> Callable[[Callable[[Pixels], Any]], Layer]:
    """Declare a layer; the keywords are `LayerInfo`'s."""
    return lambda function: Layer(function, LayerInfo(label, symbol, unit, **info), name)


def step(function: Callable[[Pixels], Any]) -> Step:
    """Declare a per-pixel value that is cached but not shown."""
    return Step(function)


def calibration(function: Callable[[Pixels], T]) -> Calibration[T]:
    """Declare a value that is found once, on the calibration sample."""
    return Calibration(function)


def population(function: Callable[[Pixels], T]) -> Quantity[T]:
    """Declare a selection of a window's pixels, on the way to a calibration."""
    return Quantity(function)
