"""A simulated semi-arid valley, as Landsat 8 would see it, with its true fluxes."""

from sebapp.sample.simulation import simulate
from sebapp.sample.store import open_sample, open_truth, sample_folder, sample_season

__all__ = ["open_sample", "open_truth", "sample_folder", "sample_season", "simulate"]
