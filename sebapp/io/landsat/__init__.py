"""Landsat products of every generation, read as scenes."""

from sebapp.io.landsat.opening import open_scene

__all__ = ["open_scene"]
