"""Lays the Data views out."""

import panel as pn

from sebapp.ui.parts.weather.files import WeatherFiles
from sebapp.ui.parts.widgets import card, column, row
from sebapp.ui.state.store import Store
from sebapp.ui.tabs.data.online.card import OnlineCard
from sebapp.ui.tabs.data.scene import SceneCard
from sebapp.ui.tabs.data.weather_values import WeatherValues


class DataTab(pn.viewable.Viewer):
    def __init__(self, store: Store) -> None:
        super().__init__()
        scrolls = {"overflow": "hidden auto"}
        files = WeatherFiles(store)
        scene = SceneCard(store, files.read)
        own_files = row(
            card(scene, grow=5, styles=scrolls),
            card(files, WeatherValues(store), grow=6, styles=scrolls),
        )
        own_files.styles |= {"min-height": "420px"}  # the tab scrolls once there are pictures
        self._layout = column(OnlineCard(store, scene), own_files)

    def __panel__(self) -> pn.viewable.Viewable:
        return self._layout
