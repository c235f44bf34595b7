"""The Validate tab: the maps against towers, and coefficients fitted to local measurements."""

from sebapp.ui.tabs.validate.tab import ValidateTab

__all__ = ["ValidateTab"]
