"""The first screen: the map, what calibrates it, and one pixel's chain."""

from sebapp.ui.tabs.explore.tab import ExploreTab

__all__ = ["ExploreTab"]
