"""The one place that opens a raster: GeoTIFF only, read a window at a time."""

from sebapp.io.rasters.geotiff import Raster, open_raster
from sebapp.io.rasters.grid import RasterGrid
from sebapp.io.rasters.onto import read_onto, terrain_onto

__all__ = ["Raster", "RasterGrid", "open_raster", "read_onto", "terrain_onto"]
