"""The file of a date's true fluxes: one GeoTIFF of scaled integers, a band for each layer."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from sebapp.physics.constants import Array


class TrueLayer(NamedTuple):
    label: str
    unit: str
    scale: float
    offset: float = 0.0


TRUE_LAYERS = {
    "rn": TrueLayer("net radiation", "W/m²", 0.1),
    "g": TrueLayer("soil heat flux", "W/m²", 0.1),
    "h": TrueLayer("sensible heat flux", "W/m²", 0.1),
    "le": TrueLayer("latent heat flux", "W/m²", 0.1),
    "et24": TrueLayer("daily evapotranspiration", "mm/day", 0.002),
    "lst": TrueLayer("surface temperature", "K", 0.01, 300.0),
    "albedo": TrueLayer("albedo", "1", 0.0001),
}


def truth_path(product: Path) -> Path:
    """A product's file of true fluxes: outside its folder, so no reader takes it for a band."""
    return product.parent / "truth" / f"{product.name}_truth.tif"


def pack(layers: dict[str, Array]) -> Array:
    scaled = [(layers[name] - layer.offset) / layer.scale for name, layer in TRUE_LAYERS.items()]
    return np.round(scaled).astype(np.int16)
