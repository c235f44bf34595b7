"""Rasters and tables, written for other programs."""
