"""SEBAL: its anchors, the air that carries sensible heat, and its declaration."""

from sebapp.models.sebal.model import MODEL

__all__ = ["MODEL"]
