"""The released path of `sebapp.batch.recipe`."""

from sebapp.batch.recipe import Recipe
from sebapp.export.restoring import with_full_paths

__all__ = ["Recipe", "with_full_paths"]
