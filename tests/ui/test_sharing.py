"""What the pages of one server share: results, and the event loop."""

import asyncio
import gc
import random
import threading
import weakref
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from tornado.websocket import WebSocketClosedError

import sebapp
from sebapp.balance import snapshot
from sebapp.engine import pool
from sebapp.engine.layers import LAYERS
from sebapp.models.catalogue import MODELS
from sebapp.models.layers import land, optical
from sebapp.models.sebal.model import line as dt_line
from sebapp.ui.state import build_queue, scenes, workarounds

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
    line = first.get(dt_line)
    first.calibrated(["et24"])
    assert second.calibrated(["et24"]).get(dt_line) is line


def test_true_colour_is_corrected_once_there_is_weather(scene):
    seb = sebapp.EnergyBalance(scene)
    above = snapshot(seb).get(optical.visible["blue"])
    np.testing.assert_array_equal(above, held(seb, "toa_blue"))
    seb.weather = sebapp.EnergyBalance().weather
    np.testing.assert_array_equal(snapshot(seb).get(optical.visible["blue"]), held(seb, "blue"))


def test_slow_work_goes_in_order_and_after_a_map_that_is_awaited(monkeypatch):
    monkeypatch.setattr(build_queue, "_PATIENCE", 60)
    happened = []

    async def make_map():
        await asyncio.sleep(0.1)
        happened.append("map")
        build_queue.set_awaited(make_map, False)

    async def arrive(name):
        await build_queue.wait_for_turn()
        happened.append(name)
        if name == "first":
            build_queue.set_awaited(make_map, True)
            await make_map()

    async def lesson():
        await asyncio.gather(*map(arrive, ("first", "second", "third")))

    asyncio.run(lesson())
    assert happened == ["first", "map", "second", "third"]


@pytest.mark.parametrize("room", [10**9, 2 * 10**6], ids=["roomy", "crowded"])
def test_pages_on_several_threads_get_their_own_results(scene, monkeypatch, room):
    monkeypatch.setattr(pool, "_ROOM", room)
    monkeypatch.setattr(pool, "_ROOM_FOR_EACH_MEMBER", 0)
    choices = [{"k_t": k_t, "c_s": c_s} for k_t in (0.7, 0.85, 1.0) for c_s in (90, 115)]
    expected = [alone(scene, **settings).layer("et24") for settings in choices]
    pages, together = [page(scene) for _ in range(6)], threading.Barrier(6, timeout=120)

    def wander(number):
        rng, wrong = random.Random(number), 0
        together.wait()
        for _ in range(15):
            chosen = rng.randrange(len(choices))
            pages[number].update(**choices[chosen])
            wrong += not pages[number].layer("et24").equals(expected[chosen])
        return wrong

    with ThreadPoolExecutor(6) as threads:
        assert list(threads.map(wander, range(6))) == [0] * 6


def test_no_page_can_write_into_a_shared_result(scene):
    first, second = page(scene), page(scene)
    run = snapshot(first)
    for shared in (held(first, "et24"), run.get(land.land).ts):
        with pytest.raises(ValueError, match="read-only"):
            shared[0] = 0
    first.layer("et24")[:] = 0  # a user's layer is a copy
    assert second.layer("et24").equals(alone(scene).layer("et24"))


@pytest.mark.parametrize("model", MODELS)
def test_every_layer_is_made_without_writing_into_another(scene, model):
    shared, own = page(scene, model=model), alone(scene, model=model)
    for name in snapshot(own).mapped_layers:
        assert shared.layer(name).equals(own.layer(name)), name


def test_a_write_to_a_closed_page_is_not_logged_but_any_other_failure_is(caplog):
    async def fail(error):
        raise error

    async def serve():
        workarounds.ignore_closed_sockets(asyncio.get_running_loop())
        for error in (WebSocketClosedError(), KeyError("real")):
            await asyncio.wait([asyncio.ensure_future(fail(error))])
        gc.collect()

    asyncio.run(serve())
    assert [record.exc_info[0] for record in caplog.records] == [KeyError]
