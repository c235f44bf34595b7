"""Results as files: layers, the figure, the summary, and the settings that repeat them."""

from sebapp.export.figure import export_figure
from sebapp.export.layers import export_layers
from sebapp.export.settings import as_python, load_settings, save_settings
from sebapp.export.table import export_summary

__all__ = [
    "as_python",
    "export_figure",
    "export_layers",
    "export_summary",
    "load_settings",
    "save_settings",
]
