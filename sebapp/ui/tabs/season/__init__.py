"""The Season tab: ET summed between the dates, by pixel and by field."""

from sebapp.ui.tabs.season.tab import SeasonTab

__all__ = ["SeasonTab"]
