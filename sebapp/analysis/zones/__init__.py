"""Statistics by field, by land cover or by SUREAL class."""

from sebapp.analysis.zones.statistics import zonal_statistics

__all__ = ["zonal_statistics"]
