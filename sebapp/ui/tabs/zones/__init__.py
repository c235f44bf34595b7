"""The Zones tab: one scene by field, land cover or SUREAL class."""

from sebapp.ui.tabs.zones.tab import ZonesTab

__all__ = ["ZonesTab"]
