"""The released path of `sebapp.engine.window`."""

from sebapp.engine.window import BLOCK_SIDE, SAMPLE_PIXELS, Grid, Window

__all__ = ["BLOCK_SIDE", "SAMPLE_PIXELS", "Grid", "Window"]
