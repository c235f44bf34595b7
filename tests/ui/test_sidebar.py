"""The list of what is changed, and the groups of layers and settings."""

import numpy as np
import pytest

import sebapp
from sebapp.engine.layers import LAYERS, layer
from sebapp.models.layers import fluxes
from sebapp.ui.parts.controls.changed import Changed
from sebapp.ui.parts.controls.sidebar import Sidebar
from sebapp.ui.state.store import Store
from sebapp.ui.tabs.explore import ExploreTab
from sebapp.weather import WeatherGrid


@pytest.fixture
def store():
    return Store(sebapp.EnergyBalance())


@pytest.fixture
def changed(store):
    (found,) = Sidebar(store).__panel__().select(Changed)
    return found


def test_the_list_is_there_only_while_a_change_is_out_of_sight(store, changed):
    store.apply(c_s=90)
    assert not changed.visible
    store.apply(lst_bias=2)
    assert changed.visible
    assert [row[1:] for row in changed.rows] == [
        ["Temperature bias", "2 K", "0 K"],
        ["Longwave loss C_s", "90 W/m²", "115 W/m²"],
    ]
    changed.undo("lst_bias")
    assert (store.run.settings.lst_bias, store.run.settings.c_s) == (0, 90)
    assert not changed.visible
    store.apply(model="safer")  # which has no slider for C_s
    assert changed.rows[0][1] == "Longwave loss C_s"


def test_undoing_typed_weather_gives_back_its_origin_and_its_grid(store, changed):
    west, south, east, north = store.run.grid.bounds
    grid = WeatherGrid(np.array([west, east]), np.array([south, north]), np.eye(2) + 2)
    fields = store.run.weather.to_dict() | {"wind_speed": 2.5}
    opened = sebapp.Weather(
        **fields, origins={"wind_speed": "measured"}, grids={"wind_speed": grid}
    )
    store.open(store.run.scene, opened)
    assert not changed.visible
    store.apply(wind_speed=6, pressure=95)
    assert ["Wind speed", "6 m/s", "2.5 m/s"] in [row[1:] for row in changed.rows]
    changed.undo("wind_speed")
    weather = store.run.weather
    assert (weather.wind_speed, weather.pressure) == (2.5, 95)
    assert (weather.origins, weather.grids) == (opened.origins, opened.grids)
    assert [row[1] for row in changed.rows] == ["Air pressure"]


@pytest.fixture
def bowen():
    @layer("Bowen ratio", "β", group="Ratios", equation="{h}/{le}", source="Bowen 1926")
    def bowen(p):
        return fluxes.h(p) / fluxes.le(p)

    yield bowen
    del LAYERS["bowen"]


def test_a_layer_of_a_new_group_joins_the_menu_and_is_mapped(store, bowen):
    tab = ExploreTab(store).__panel__()
    (menu,) = tab.select(lambda part: getattr(part, "label", "") == "Layer")
    offered = list(menu.options.values())
    assert (offered[1], offered[-1]) == ("et24", "bowen")
    assert offered.index("ef") < offered.index("h") < offered.index("ndvi")
    menu.value = "bowen"
    plots = (plot for pane in store.panes for plot in pane.object.select({"name": "map"}))
    assert next(plots).below[0].title == "Bowen ratio β"
