"""Run with `panel serve app.py`."""

from sebapp.ui.app import create_page

create_page().servable()
