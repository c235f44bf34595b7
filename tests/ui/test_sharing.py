"""What the pages of one server share: results, and the event loop."""

import asyncio
import gc
import random
import weakref

import numpy as np
import pytest

import sebapp
from sebapp.balance import snapshot
from sebapp.engine import pool
from sebapp.engine.layers import LAYERS
from sebapp.models import optical, sebal
from sebapp.ui.state import scenes, turns

CHANGES = {
    "k_t": (0.7, 1.0),
    "c_s": (90, 115),
    "hot_ts": (5, 20),
    "model": ("sebal", "ssebi"),
    "lst_method": ("auto", "split_window"),
    "mask_shadow": (True, False),
    "wind_speed": (1.5, 4.0),
    "calibration_pixels": ("sample", "all"),
}


@pytest.fixture
def scene():
    return sebapp.EnergyBalance().scene.isel(x=slice(200, 400), y=slice(200, 400)).load()


def alone(scene, **settings):
    return sebapp.EnergyBalance(scene, sebapp.EnergyBalance().weather, **settings)


def page(scene, **settings):
    seb = alone(scene, **settings)
    snapshot(seb).cache.join(scenes.shared_results(scene))
    return seb


def held(seb, name):
    return snapshot(seb).get(LAYERS[name])


def test_pages_share_the_layers_that_their_settings_agree_on(scene):
    first, same, other = page(scene, k_t=0.8), page(scene, k_t=0.8), page(scene, k_t=0.8, c_s=90)
    assert held(first, "et24") is held(same, "et24")
    assert held(first, "h") is held(other, "h")
    assert not np.array_equal(held(first, "et24"), held(other, "et24"), equal_nan=True)
    assert held(page(scene.copy(), k_t=0.8), "et24") is not held(first, "et24")


@pytest.mark.parametrize("room", [10**9, 2 * 10**6], ids=["roomy", "crowded"])
def test_no_page_gets_another_s_result(scene, monkeypatch, room):
    monkeypatch.setattr(pool, "_ROOM", room)
    monkeypatch.setattr(pool, "_ROOM_FOR_EACH_MEMBER", 0)
    rng, pages = random.Random(3), [(page(scene), {}) for _ in range(4)]
    for _ in range(60):
        (seb, settings), name = rng.choice(pages), rng.choice(list(CHANGES))
        settings[name] = rng.choice(CHANGES[name])
        seb.update(**settings)
        assert seb.layer("et24").equals(alone(scene, **settings).layer("et24"))


def test_the_room_grows_with_the_pages_and_goes_with_them(scene, monkeypatch):
    monkeypatch.setattr(pool, "_ROOM", 0)
    monkeypatch.setattr(pool, "_ROOM_FOR_EACH_MEMBER", 10**7)
    seb = page(scene)
    oldest = weakref.ref(held(seb, "et24"))
    assert oldest() is not None
    for k_t in np.linspace(0.5, 0.95, 10):
        seb.k_t = k_t
        newest = weakref.ref(held(seb, "et24"))
    assert oldest() is None
    assert newest() is not None
    snapshot(seb).cache.leave()
    gc.collect()
    assert newest() is None


def test_a_study_reads_the_shared_results_and_adds_none(scene):
    seb = page(scene)
    ready, study = held(seb, "h"), snapshot(seb).replace(c_s=90)
    assert study.get(LAYERS["h"]) is ready
    assert study.get(LAYERS["et24"]) is not held(page(scene, c_s=90), "et24")


def test_an_export_takes_along_a_calibration_that_another_page_made(scene):
    first, second = (snapshot(page(scene)) for _ in range(2))
    line = first.get(sebal.line)
    first.calibrated(["et24"])
    assert second.calibrated(["et24"]).get(sebal.line) is line


def test_true_colour_is_corrected_once_there_is_weather(scene):
    seb = sebapp.EnergyBalance(scene)
    above = snapshot(seb).get(optical.visible["blue"])
    np.testing.assert_array_equal(above, held(seb, "toa_blue"))
    seb.weather = sebapp.EnergyBalance().weather
    np.testing.assert_array_equal(snapshot(seb).get(optical.visible["blue"]), held(seb, "blue"))


def test_slow_work_goes_in_order_and_after_a_map_that_is_awaited(monkeypatch):
    monkeypatch.setattr(turns, "_PATIENCE", 60)
    happened = []

    async def make_map():
        await asyncio.sleep(0.1)
        happened.append("map")
        turns.set_awaited(make_map, False)

    async def arrive(name):
        await turns.wait_for_turn()
        happened.append(name)
        if name == "first":
            turns.set_awaited(make_map, True)
            await make_map()

    async def lesson():
        await asyncio.gather(*map(arrive, ("first", "second", "third")))

    asyncio.run(lesson())
    assert happened == ["first", "map", "second", "third"]
