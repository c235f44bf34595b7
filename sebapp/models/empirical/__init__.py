"""The tower-fitted model: the level of ET from flux towers, and its contrast from the scene."""

from sebapp.models.empirical.model import MODEL

__all__ = ["MODEL"]
