"""Results as files: layers, the figure, the summary, and the settings that repeat them."""

from sebapp.export.settings import as_python, load_settings, save_settings

__all__ = ["as_python", "load_settings", "save_settings"]
