"""Polygons from the files that GIS programs and mapping apps write."""
