"""The page's machinery, without a browser."""

import gc
import shutil
import threading
import weakref
from queue import SimpleQueue
from types import SimpleNamespace

import numpy as np
import pytest

import sebapp
from sebapp.export.settings import settings_toml
from sebapp.io.files import limits
from sebapp.models.catalogue import MODELS
from sebapp.models.graph import LAYERS
from sebapp.ui.app.address import link_query, read_link
from sebapp.ui.app.shell import Shell, build_tab
from sebapp.ui.parts import shading
from sebapp.ui.parts.file_kinds import WEATHER
from sebapp.ui.parts.files import FileChooser
from sebapp.ui.parts.wording import labelled
from sebapp.ui.state import background, memory, scenes
from sebapp.ui.state.store import Store
from sebapp.ui.tabs.compare.pair import PairView
from sebapp.ui.tabs.export.uploads import with_bare_uploads
from sebapp.ui.tabs.zones.tab import FieldsView


@pytest.fixture
def store():
    return Store(sebapp.EnergyBalance())


def test_a_drag_queues_no_work_and_runs_off_the_event_loop(store, monkeypatch):
    loop, gate, computed, shown = SimpleQueue(), threading.Event(), [], []
    store.document, store.is_live = SimpleNamespace(), True
    monkeypatch.setattr(background, "on_page", lambda _, action: loop.put(action))

    def compute(value):
        assert gate.wait(30)
        computed.append((value, threading.current_thread() is threading.main_thread()))
        return value

    worker = background.Worker(store, shown.append, urgent=True)
    for value in range(50):
        worker.request(lambda value=value: compute(value))
    gate.set()
    for _ in range(2):
        loop.get(timeout=30)()
    assert computed == [(0, False), (49, False)]
    assert shown == [0, 49]


def test_a_link_gives_back_the_settings_that_made_it(store):
    start = store.run
    store.apply(
        preset="metric",
        hot_anchor=(351120.5, -1015350),
        mask_snow=False,
        wind_speed=4.25,
        pressure=95,
    )
    store.apply(shortwave=None)
    store.layer = "h"
    other = Store(sebapp.EnergyBalance())
    read_link(other, link_query(store, start))
    assert (other.run.settings, other.run.weather) == (store.run.settings, store.run.weather)
    assert (other.layer, other.message) == ("h", "")


def test_a_bad_value_in_a_link_is_reported_and_the_rest_applied(store):
    read_link(store, {"c_s": "lots", "colour": "red", "layer": "dt", "model": "ssebi"})
    assert (store.run.settings.model, store.run.settings.c_s, store.layer) == ("ssebi", 115, "et24")
    assert all(words in store.message for words in ("'lots'", "'colour'", "layer cannot be 'dt'"))


def test_pages_share_one_copy_of_a_scene_until_the_last_closes(store, tmp_path):
    folder = shutil.copytree(store.run.scene.source, tmp_path / "product")
    first, second = (scenes.shared_scene(folder) for _ in range(2))
    assert first is second
    held = weakref.ref(first)
    del first, second
    gc.collect()
    assert held() is None


def send(chooser, name, *chunks):
    start, total = 0, sum(map(len, chunks))
    for data in chunks:
        piece = {"name": name, "start": start, "total": total, "data": data}
        chooser._upload._handle_msg({"piece": piece})
        start += len(data)
    chooser._upload._handle_msg({"piece": None})


def test_an_upload_stays_in_the_page_s_own_folder_and_goes_with_it(store):
    chooser = FileChooser(store, "Weather", WEATHER)
    send(chooser, "../../station.csv", b"a,", b"b")
    (path,) = chooser.paths
    assert (path.read_bytes(), path.name, path.parent.parent) == (
        b"a,b",
        "station.csv",
        store.uploads,
    )
    store.close()
    assert not path.exists()


def test_an_upload_over_the_limit_is_refused_and_not_kept(store, monkeypatch):
    monkeypatch.setattr(limits, "MAX_UPLOAD_BYTES", 5)
    chooser = FileChooser(store, "Weather", WEATHER)
    send(chooser, "big.csv", b"1234", b"5678")
    assert chooser.paths == []
    assert "big.csv takes the upload over" in chooser._notice.text
    assert not list(store.uploads.rglob("*.csv"))


def test_datashader_averages_a_map_and_counts_points_as_numpy_does():
    rng = np.random.default_rng(0)
    values = rng.random((40, 60), dtype=np.float32)
    values[:2, :2] = np.nan
    np.testing.assert_allclose(
        shading.to_screen(values, 0.5), values.reshape(20, 2, 30, 2).mean((1, 3)), rtol=1e-6
    )
    x, y = rng.random((2, 5000), dtype=np.float32)
    expected = np.histogram2d(y, x, (8, 10), ((0, 2), (0, 1)))[0]
    np.testing.assert_array_equal(
        np.nan_to_num(shading.density(x, y, (8, 10), (0, 1), (0, 2))), expected
    )


def test_compare_lets_go_of_an_a_that_was_pinned_before_there_was_weather(store):
    weather = store.run.weather
    store.open(store.run.scene, sebapp.Weather())
    store.tab = "Compare"
    view = build_tab(store, "Compare").view(PairView)
    assert "The weather has no air temperature (°C)" in view._notice.text
    store.open(store.run.scene, weather)
    store.apply(c_s=90)
    before, after = (sebapp.EnergyBalance(c_s=c).summary()["land_et24"] for c in (115, 90))
    assert f"from {before:.2f} mm/day to {after:.2f} mm/day" in view.finding.text


@pytest.mark.parametrize("model", MODELS)
def test_zones_draws_the_balance_of_every_model(store, model):
    store.apply(model=model)
    store.tab = "Zones"
    view = build_tab(store, "Zones").view(FieldsView)
    assert "68 zones" in view.finding.text
    assert "latent heat flux" in view._bars._key.text.lower()


def test_settings_saved_from_uploads_open_beside_the_user_s_own_files(store, tmp_path):
    batch, own = store.uploads / "batch", tmp_path / "own"
    for folder in (batch, own):
        shutil.copytree(store.run.scene.source, folder / "product")
        shutil.copy(sebapp.sample_folder() / "dem.tif", folder)
    store.open(sebapp.open_scene(batch / "product", dem=batch / "dem.tif"), store.run.weather)
    expected = store.balance.layer("et24")
    saved = settings_toml(with_bare_uploads(store.run, store.uploads))
    assert store.uploads.name.encode() not in saved
    store.close()
    (own / "settings.toml").write_bytes(saved)
    assert sebapp.load_settings(own / "settings.toml").layer("et24").equals(expected)


def test_a_message_calls_an_option_by_its_label():
    assert labelled("If not, set wind_height.") == "If not, set “Wind sensor height (m)”."
    assert labelled("Give --set wind_height=10, or set sail.") == (
        "Give --set wind_height=10, or set sail."
    )


def test_a_closed_page_s_layers_are_freed():
    store = Store(sebapp.EnergyBalance())
    shell = Shell(store)
    shell.show_tab()
    held = weakref.ref(store.run.get(LAYERS["et24"]))
    gc.disable()
    try:
        store.close()
        del store, shell
        memory.release()
        assert held() is None
    finally:
        gc.enable()


def test_explore_follows_and_changes_the_model_that_it_is_given():
    seb = sebapp.EnergyBalance()
    view = sebapp.explore(seb, "map", layer="rn24").get_root()
    drawn = view.select_one({"name": "values"})
    seb.c_s = 90
    codes, (offset, step) = drawn.data_source.data["image"][0][::-1], drawn.tags[3:5]
    shown = np.where(codes, offset + step * codes, np.nan)
    np.testing.assert_allclose(shown, seb.layer("rn24"), atol=0.5)  # hover shows whole W/m²
    with pytest.raises(sebapp.SebappError, match="Did you mean 'scatter'"):
        sebapp.explore(seb, "skatter")
