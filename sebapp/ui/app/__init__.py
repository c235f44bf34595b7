"""Serving, the notebook, the address bar and the shell round the tabs."""

from sebapp.ui.app.page import create_page

__all__ = ["create_page"]
