"""The released path of the graph, which is in `sebapp.engine`."""

from sebapp.engine.cache import Cache
from sebapp.engine.graph import (
    Calibration,
    Context,
    Pixels,
    Quantity,
    Step,
    calibration,
    population,
    step,
)
from sebapp.engine.layers import LAYERS, Layer, LayerInfo, layer
from sebapp.engine.record import Record
from sebapp.remarks import Remark

__all__ = [
    "LAYERS", "Cache", "Calibration", "Context", "Layer", "LayerInfo", "Pixels", "Quantity",
    "Record", "Remark", "Step", "calibration", "layer", "population", "step",
]  # fmt: skip
