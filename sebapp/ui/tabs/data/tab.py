"""Lays the Data views out."""

import panel as pn

from sebapp.ui.parts.weather.files import WeatherFiles
from sebapp.ui.parts.widgets import card, row
from sebapp.ui.state.store import Store
from sebapp.ui.tabs.data.scene import SceneCard
from sebapp.ui.tabs.data.weather_values import WeatherValues


class DataTab(pn.viewable.Viewer):
    def __init__(self, store: Store) -> None:
        super().__init__()
        scrolls = {"overflow": "hidden auto"}
        files = WeatherFiles(store)
        self._layout = row(
            card(SceneCard(store, files.read), grow=5, styles=scrolls),
            card(files, WeatherValues(store), grow=6, styles=scrolls),
        )

    def __panel__(self) -> pn.viewable.Viewable:
        return self._layout
