"""The quantities that users can ask for by name."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from sebapp.engine.graph import Pixels, Step
from sebapp.errors import SebappError
from sebapp.physics.constants import Array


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
    shared: bool = True  # else only the models that list it in `own_layers` have it
    needs: str = ""  # a variable without which a scene has no such map
    classes: Mapping[int, tuple[str, str]] | None = None  # code: label and colour
    daily_flux: bool = False  # can be shown in MJ/m²/day
    logarithmic: bool = False
    masked: bool = True
    equation: str = ""  # as in `Formula`; where methods differ, they `explain` themselves
    within: tuple[float | None, float | None] = (None, None)  # where the equation is cut off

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
        if not self.info.shared and self.name not in p.model.own_layers:
            others = (name for name, m in p.context.models.items() if self.name in m.own_layers)
            raise SebappError(
                f"{p.model.label} has no layer {self.name!r} ({self.info.label}). "
                f"Set model to {' or '.join(others)}, or ask for another layer."
            )
        p.explain(self.name, self.info.equation)
        values = super()._compute(p)
        p.record.steps[self.name] = None
        return values


def layer(
    label: str, symbol: str = "", unit: str = "", *, name: str | None = None, **info: Any
) -> Callable[[Callable[[Pixels], Any]], Layer]:
    """Declare a layer; the keywords are `LayerInfo`'s."""
    return lambda function: Layer(function, LayerInfo(label, symbol, unit, **info), name)
