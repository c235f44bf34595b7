"""Every modelling choice in one value: the shared settings, and each model's own."""

from __future__ import annotations

from dataclasses import dataclass

from sebapp.engine.fields import choice, declared
from sebapp.engine.kinds import Choice, Number
from sebapp.models.catalogue import MODELS, ModelSettings
from sebapp.models.sebal.settings import Position
from sebapp.models.spec.shared_settings import PixelSettings, RadiationSettings, SurfaceSettings

__all__ = ["PLACED_BY_HAND", "SETTINGS", "Choice", "Number", "Position", "Settings"]


@dataclass(frozen=True, kw_only=True)
class _ModelChoice:
    model: str = choice(
        "Model",
        "Model",
        " ".join(f"{model.label} {model.idea}." for model in MODELS.values()),
        **{name: model.label for name, model in MODELS.items()},
    )


@dataclass(frozen=True, kw_only=True)
class Settings(PixelSettings, RadiationSettings, ModelSettings, SurfaceSettings, _ModelChoice):
    """One immutable set of choices. `SETTINGS` holds each field's declaration."""


SETTINGS = declared(Settings)
PLACED_BY_HAND = ("cold_anchor", "hot_anchor", "dry_edge", "wet_edge", "calibration_bounds")
"""The settings that belong to one scene, and mean nothing on another."""
