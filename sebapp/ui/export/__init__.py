"""The export dialog."""

from sebapp.ui.export.dialog import ExportPanel

__all__ = ["ExportPanel"]
