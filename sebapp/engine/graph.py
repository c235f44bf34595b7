"""Quantities as a lazy graph: calibrate, then evaluate.

A quantity is a function of `Pixels`, declared once with `@layer`, `@step` or `@calibration`. Its
inputs are whatever it reads, and the graph records them as it runs. So a cached value stays
good for exactly as long as the settings and weather that it read stay the same, and the same
record tells which controls matter and gives the inspector its trace.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, Generic, NamedTuple, TypeVar, cast

import numpy as np
import xarray as xr

from sebapp.engine.cache import Cache
from sebapp.engine.formula import Formula
from sebapp.engine.record import Record
from sebapp.engine.window import Grid, Window
from sebapp.physics.constants import Array
from sebapp.remarks import note, warning

T = TypeVar("T")

# Above this a window is evaluated block by block, and only the quantity asked for is kept.
_LARGEST_DIRECT_WINDOW = 1_000_000


class Context(NamedTuple):
    """What every quantity of one run shares."""

    scene: xr.Dataset
    grid: Grid
    inputs: Mapping[str, Any]  # settings, and weather as (value, grid)
    sample: Window  # the pixels that calibrations see
    cache: Cache
    models: Mapping[str, Any]  # each one's declaration, by name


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
        self.is_traced = window.size == 1  # only a lone pixel keeps its equations

    @property
    def settings(self) -> object:
        """Has every setting as an attribute. Read it through a `settings_reader`."""
        return _SettingsReader(self.read)

    @property
    def model(self) -> Any:
        """The declaration of the model that the settings choose."""
        return self.context.models[self.read("model")]

    def read(self, name: str) -> Any:
        value = self.record.inputs[name] = self.context.inputs[name]
        return value

    def at(self, window: Window) -> Pixels:
        """Other pixels, read on behalf of the same quantity."""
        return Pixels(self.context, window, self.record)

    def warn(self, id: str, wording: str, /, **arguments: Any) -> None:
        self.record.remarks[warning(id, wording, **arguments)] = None

    def note(self, id: str, wording: str, /, **arguments: Any) -> None:
        self.record.remarks[note(id, wording, **arguments)] = None

    def explain(
        self, name: str, text: str = "", numbers: Mapping[str, Any] | None = None, *,
        source: str = "", note: str = "", when: Any = True,
    ) -> None:  # fmt: skip
        """Write down the equation of a layer or term, if `when` holds at a lone pixel.

        The last one stands. A text that starts with "…" goes on from the one before.
        """
        if not (self.is_traced and when):
            return
        if text.startswith("…"):
            start = self.record.formulas[name]
            text, numbers = start.text + text[1:], {**start.numbers, **(numbers or {})}
            source, note = source or start.source, note or start.note
        self.record.formulas[name] = Formula(text, numbers or {}, source, note)

    def term(self, symbol: str, label: str, unit: str, value: T) -> T:
        """Name a value that is no layer, for equations to use. `explain` it first, if at all."""
        if self.is_traced:
            formula = self.record.formulas.get(symbol, Formula())
            self.record.formulas[symbol] = formula._replace(value=value, label=label, unit=unit)
        return value


def settings_reader(declared: type[T]) -> Callable[[Pixels], T]:
    """A function such that in `settings(p).k_t` mypy knows the names and types of `declared`."""
    return lambda p: cast(T, p.settings)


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
        # These two settings decide the sample, so a change of either must make the value stale.
        p.read("calibration_pixels")
        p.read("calibration_bounds")
        value = self.function(p)
        p.record.steps.clear()  # they were taken on other pixels than the ones traced
        p.record.formulas.clear()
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


def step(function: Callable[[Pixels], Any]) -> Step:
    """Declare a per-pixel value that is cached but not shown."""
    return Step(function)


def calibration(function: Callable[[Pixels], T]) -> Calibration[T]:
    """Declare a value that is found once, on the calibration sample."""
    return Calibration(function)


def population(function: Callable[[Pixels], T]) -> Quantity[T]:
    """Declare a selection of a window's pixels, on the way to a calibration."""
    return Quantity(function)
