"""The Data tab: open a scene and its weather, and see what was understood."""

from sebapp.ui.data.tab import DataTab

__all__ = ["DataTab"]
