"""Several dates of one place, and the water that evaporates between them."""

from sebapp.analysis.seasons.season import Season, open_season

__all__ = ["Season", "open_season"]
