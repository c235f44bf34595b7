"""The export dialog."""

from sebapp.ui.tabs.export.dialog import ExportPanel

__all__ = ["ExportPanel"]
