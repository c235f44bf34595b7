"""Landsat products of every generation, read as scenes."""

from sebapp.io.landsat.cropping import crop_scene
from sebapp.io.landsat.describing import describe_scene
from sebapp.io.landsat.find_products import find_scenes
from sebapp.io.landsat.opening import add_dem, add_landcover, open_scene

__all__ = ["add_dem", "add_landcover", "crop_scene", "describe_scene", "find_scenes", "open_scene"]
