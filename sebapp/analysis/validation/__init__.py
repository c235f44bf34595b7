"""Maps against flux towers, and reanalysis against a station."""

from sebapp.analysis.validation.comparison import TowerComparison, validate
from sebapp.analysis.validation.ranking import rank
from sebapp.analysis.validation.reanalysis import score_weather

__all__ = ["TowerComparison", "rank", "score_weather", "validate"]
