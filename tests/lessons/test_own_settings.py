import pytest

import sebapp
from sebapp.balance import snapshot
from sebapp.ui.app.address import link_query
from sebapp.ui.state.store import Store
from sebapp.ui.tabs.learn.own_settings import OwnSettings


@pytest.fixture
def store():
    store = Store(sebapp.EnergyBalance(c_s=90, hot_anchor=(1, 2)))
    store.tab = "Learn"
    yield store
    store.close()


def test_they_outlast_several_steps_and_some_tinkering(store):
    own = OwnSettings(store)
    assert not own.can_restore
    own.lend({"c_s": 145, "k_t": 1, "hot_anchor": None})
    store.apply(k_t=0.6)
    own.lend({"c_s": 115, "k_t": 0.7, "hot_anchor": None})
    assert own.can_restore
    own.restore()
    assert (store.balance.c_s, store.balance.k_t, store.balance.hot_anchor) == (90, 1, (1, 2))
    assert not own.can_restore


def test_a_change_made_in_another_tab_is_kept(store):
    own = OwnSettings(store)
    own.lend({"c_s": 145, "k_t": 1})
    store.tab = "Explore"
    store.apply(k_t=0.6)
    store.tab = "Learn"
    own.lend({"c_s": 115, "k_t": 1})
    own.restore()
    assert (store.balance.c_s, store.balance.k_t) == (90, 0.6)


def test_an_anchor_is_not_carried_to_another_scene(store):
    own = OwnSettings(store)
    own.lend({"c_s": 145, "hot_anchor": None})
    store.amend(store.run.scene.isel(x=slice(300)))
    own.restore()
    assert (store.balance.c_s, store.balance.hot_anchor) == (90, None)


def test_weather_is_lent_from_the_student_s_own_and_given_back_whole(store):
    own, weather = OwnSettings(store), store.run.weather
    own.lend({}, {"wind_speed": 9})
    assert (store.run.weather.wind_speed, own.weather) == (9, weather)
    assert "wind_speed" not in link_query(store, snapshot(sebapp.EnergyBalance()))
    own.lend({}, {"air_temperature": 20}, free=["relative_humidity"])
    store.apply(relative_humidity=90)
    assert store.run.weather.wind_speed == weather.wind_speed and own.can_restore
    own.restore()
    assert (store.run.weather, store.run.weather.origins) == (weather, weather.origins)


def test_weather_typed_in_another_tab_is_the_student_s(store):
    own = OwnSettings(store)
    own.lend({}, {"wind_speed": 9})
    store.tab = "Data"
    store.apply(wind_speed=1)
    assert own.weather.wind_speed == 1
