"""The released path of `sebapp.batch.scenes`."""

from sebapp.batch.scenes import Outcome, list_scenes, run_batch, run_scene

__all__ = ["Outcome", "list_scenes", "run_batch", "run_scene"]
