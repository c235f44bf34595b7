"""All that the rest of sebapp knows about a model."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple, cast

import numpy as np

from sebapp.engine.graph import Calibration, Pixels, Quantity, Step
from sebapp.engine.layers import Layer
from sebapp.physics.constants import Array

if TYPE_CHECKING:
    from sebapp.models.anchors import Anchor
    from sebapp.models.endmembers import End
    from sebapp.models.run import Run
    from sebapp.models.ssebi import Edges

Equation = Callable[[Pixels], Array]


class Surface(NamedTuple):
    """The ground as a model sees it."""

    albedo: Layer
    temperature: Layer
    kelvin: Equation
    water: Step


class Partition(NamedTuple):
    """The equations behind the layers of these names. `et24` may be negative here."""

    rn24: Equation
    g24: Equation
    le24: Equation
    et24: Equation
    ef: Equation
    h: Equation | None = None
    le: Equation | None = None


class Stage(NamedTuple):
    """A part of the worked calculation: its layers, and all on the way that no earlier one has."""

    title: str
    results: tuple[str, ...]
    also: tuple[str, ...] = ()


class Stream(NamedTuple):
    """A term of the net radiation."""

    label: str
    flux: Step
    is_gain: bool = False
    is_shortwave: bool = False


class Line(NamedTuple):
    """A labelled line on a diagram, from left to right."""

    label: str
    x: Array
    y: Array

    def within(self, low: float, high: float) -> Line:
        """The part whose y lies between these, in short steps."""
        x = np.linspace(self.x[0], self.x[-1], 200)
        y = np.interp(x, self.x, self.y)
        inside = (y >= low) & (y <= high)
        return Line(self.label, x[inside], y[inside])


class Diagram(NamedTuple):
    """The density of the `land`'s pixels by two layers, under the lines that a model draws."""

    name: str
    title: str
    x: Layer
    y: Layer
    land: Step
    lines: Quantity[list[Line]]

    def points(self, run: Run) -> tuple[Array, Array]:
        x, y = run.values(self.x.name), run.values(self.y.name)
        shown = run.get(self.land, run.overview) & np.isfinite(x + y)
        return x[shown], y[shown]


class Histogram(NamedTuple):
    """A plot of a layer's values, stacked by the classes of a second one if there is one."""

    name: str
    title: str
    layer: Layer
    edges: Array
    stacked_by: Layer | None = None
    thresholds: tuple[float, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Model:
    name: str
    label: str
    idea: str
    """What follows the label in a sentence of help."""
    settings: type
    """A frozen dataclass of its own settings."""
    controls: tuple[str, ...]
    """The settings that stand beside the map."""

    surface: Surface
    partition: Partition
    shared_inputs: Mapping[str, Any] = field(default_factory=dict)
    """The settings that make it use the chosen albedo and LST, if it has its own."""

    reads_air_temperature: bool = False
    """Whether it judges wetness by Ts − Ta, and not by the contrasts within the scene."""

    own_layers: tuple[str, ...]
    """Those of the layers that are not shared which it has."""
    main_layers: tuple[str, ...]
    chain: tuple[str, ...]
    """Five layers that lead from the surface to ET."""
    stages: tuple[Stage, ...] = ()
    """How the inspector tells the calculation; without them, a stage for each of `chain`."""
    streams: tuple[Stream, ...] = ()
    """The radiation that adds up to the sum of `shares`."""
    range_layers: tuple[str, ...] = ()
    """The low and high end of daily ET, if it has a range."""
    zone_layers: tuple[str, ...] = ()
    """What a table of zones has besides the main layers."""

    limits: Callable[[Pixels], dict[int, Array]]
    """By quality code, the pixels that its equations cut off."""
    calibration: Calibration[dict[str, Any]] | None = None
    """What it found on the scene, ready for JSON."""

    why_unmeasured: Callable[[Pixels], str] = lambda p: ""
    """Why the towers say nothing of its error under these settings, if so."""

    anchors: Mapping[End, Calibration[Anchor]] | None = None
    edges: Calibration[Edges] | None = None
    diagram: Diagram | None = None
    """Shown with `histogram`, in place of the Ts–albedo scatter and the candidates."""
    histogram: Histogram | None = None

    @property
    def is_daily(self) -> bool:
        """Whether it gives nothing at the overpass."""
        return self.partition.h is None

    @property
    def shares(self) -> tuple[str, str, str]:
        """The layers G, H and LE into which it shares out the net radiation."""
        return ("g24", "h24", "le24") if self.is_daily else ("g", "h", "le")


def chosen(p: Pixels) -> Model:
    return cast(Model, p.model)
