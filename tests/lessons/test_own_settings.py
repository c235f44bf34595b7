import pytest

import sebapp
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
