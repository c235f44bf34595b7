"""All that the rest of sebapp knows about a model."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple, cast

from sebapp.engine.graph import Calibration, Pixels, Step
from sebapp.engine.layers import Layer
from sebapp.models.spec.calibrations import Anchor, AnchorKind, Edges
from sebapp.models.spec.plots import Diagram, Histogram
from sebapp.physics.constants import Array

Equation = Callable[[Pixels], Array]


class Surface(NamedTuple):
    """The ground as a model sees it."""

    albedo: Layer
    temperature: Layer
    kelvin: Equation
    water: Step


class Partition(NamedTuple):
    """How a model shares out the energy: the equation of each layer. `et24` may be negative."""

    rn24: Equation
    g24: Equation
    le24: Equation
    et24: Equation
    ef: Equation
    h: Equation | None = None
    le: Equation | None = None


class Stage(NamedTuple):
    """A column of the inspector: `results` and `also`, with their inputs not yet shown."""

    title: str
    results: tuple[str, ...]
    also: tuple[str, ...] = ()


class Stream(NamedTuple):
    """A term of the net radiation."""

    label: str
    flux: Step
    is_gain: bool = False
    is_shortwave: bool = False


@dataclass(frozen=True, kw_only=True)
class Model:
    name: str
    label: str
    idea: str
    """Completes a sentence of help that starts with the label: "SEBAL …"."""
    settings: type
    """A frozen dataclass of its own settings."""
    controls: tuple[str, ...]
    """The settings that stand beside the map."""

    surface: Surface
    partition: Partition
    shared_inputs: Mapping[str, Any] = field(default_factory=dict)
    """Settings that make a model with its own albedo and LST use the shared methods instead."""

    reads_air_temperature: bool = False
    """Whether it judges wetness by Ts − Ta, and not by the contrasts within the scene."""

    soil_dryness: Layer | None = None
    """From 0 to 1, how far it takes bare ground to be dry whatever its temperature."""

    own_layers: tuple[str, ...]
    """The layers declared with `shared=False` that this model gives."""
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

    anchors: Mapping[AnchorKind, Calibration[Anchor]] | None = None
    edges: Calibration[Edges] | None = None
    diagram: Diagram | None = None
    """Shown with `histogram`, in place of the Ts–albedo scatter and the candidates."""
    histogram: Histogram | None = None

    @property
    def is_daily(self) -> bool:
        """Whether the model gives only daily fluxes, and none at the overpass."""
        return self.partition.h is None

    @property
    def shares(self) -> tuple[str, str, str]:
        """The layers G, H and LE into which it shares out the net radiation."""
        return ("g24", "h24", "le24") if self.is_daily else ("g", "h", "le")


def chosen(p: Pixels) -> Model:
    return cast(Model, p.model)
