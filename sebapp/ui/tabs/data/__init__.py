"""The Data tab: open a scene and its weather, and see what was understood."""

from sebapp.ui.tabs.data.tab import DataTab

__all__ = ["DataTab"]
