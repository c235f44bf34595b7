"""The Sensitivity tab: a view for each study."""

from sebapp.ui.tabs.sensitivity.tab import SensitivityTab

__all__ = ["SensitivityTab"]
