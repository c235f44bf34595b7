"""The models. A new one is a module with a `MODEL`, a row here, and a base of `ModelSettings`."""

from dataclasses import dataclass

from sebapp.models import empirical, safer, sebal, ssebi
from sebapp.models.empirical.settings import EmpiricalSettings
from sebapp.models.sebal.settings import SebalSettings

MODELS = {
    model.name: model
    for model in (
        sebal.MODEL,
        ssebi.MODEL,
        safer.MODEL,
        empirical.MODEL,
    )
}


@dataclass(frozen=True, kw_only=True)
class ModelSettings(EmpiricalSettings, safer.SaferSettings, ssebi.SsebiSettings, SebalSettings):
    """Every model's own, named so that mypy knows them. A dataclass lists its last base first."""
