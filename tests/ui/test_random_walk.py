"""Hundreds of random steps through the whole app end where a fresh model does."""

import logging
import random

import numpy as np
import pytest

import sebapp
from sebapp.models.presets import PRESETS
from sebapp.models.setting_types import Choice, Number, Switch
from sebapp.models.settings import SETTINGS
from sebapp.ui.app.shell import TABS, Shell
from sebapp.ui.parts.controls.control import control
from sebapp.ui.state.store import Store
from tests.models.clips import PLAIN_DAY, WHOLE_DAY, clip

STEPS = 400
WEATHER = {"air_temperature": (5, 40), "relative_humidity": (10, 95), "wind_speed": (0, 9)}


def random_value(rng, setting):
    if isinstance(setting, Choice):
        return rng.choice(list(setting.options))
    if isinstance(setting, Switch):
        return rng.random() < 0.7
    low, high = setting.plausible or setting.bounds
    return setting.default if rng.random() < 0.4 else rng.uniform(low, high)


def move_a_control(rng, store, controls):
    """Through the widget where it takes the value as it is, as the browser would."""
    name = rng.choice(list(controls))
    widget = controls[name].widget
    controls[name].refresh(store.run)
    if name in WEATHER:
        widget.value = f"{rng.uniform(*WEATHER[name]):.1f}"
    elif hasattr(widget, "options"):
        options = widget.options
        widget.value = rng.choice(list(options.values() if name == "model" else options))
    else:
        value = random_value(rng, SETTINGS[name])
        widget.value = SETTINGS[name].spell(value) if isinstance(widget.value, str) else value


def random_position(rng, store):
    west, south, east, north = store.run.grid.bounds
    return rng.uniform(west, east), rng.uniform(south, north)


def test_a_random_walk_never_raises_and_ends_on_a_fresh_model_s_layers(caplog):
    rng, sample = random.Random(8), sebapp.EnergyBalance()
    scenes = [
        (sample.scene.isel(x=slice(200, 400), y=slice(200, 400)).load(), sample.weather),
        (clip("l8-pre-mendoza"), WHOLE_DAY),
        (clip("l7-c2l2-nsw-60"), PLAIN_DAY),
        (clip("l9-c2l1-wa-60"), sebapp.Weather()),
    ]
    store = Store(sebapp.EnergyBalance(*scenes[1]))
    shell = Shell(store)
    shell.show_tab()
    names = [n for n, s in SETTINGS.items() if isinstance(s, Choice | Number | Switch)]
    controls = {name: control(store, name) for name in (*names, *WEATHER)}
    visited = set()

    def glance_at_a_tab():
        # Without a server every study runs to its end, so the walk does not linger there.
        store.tab = tab = (
            TABS[(len(visited) + 1) % len(TABS)] if len(visited) < len(TABS) else rng.choice(TABS)
        )
        visited.add(tab)
        move_a_control(rng, store, controls)
        store.tab = "Explore"

    steps = {
        lambda: move_a_control(rng, store, controls): 66,
        glance_at_a_tab: 5,
        lambda: store.open(*rng.choice(scenes)): 5,
        lambda: store.apply(preset=rng.choice(list(PRESETS))): 6,
        lambda: store.apply(
            **{rng.choice(["hot_anchor", "cold_anchor"]): random_position(rng, store)}
        ): 3,
        lambda: setattr(store, "layer", rng.choice([*store.run.mapped_layers, "true_colour"])): 9,
        lambda: setattr(store, "pixel", random_position(rng, store)): 4,
        lambda: setattr(store, "megajoules", not store.megajoules): 2,
    }
    compared = 0
    for step in range(1, STEPS + 1):
        rng.choices(list(steps), list(steps.values()))[0]()
        if step % 20 == 0:
            compared += assert_equals_a_fresh_model(store)
    assert visited == set(TABS)
    assert compared > 100
    assert all(page.objects for page in shell.pages.values())
    assert [r.getMessage() for r in caplog.records if r.levelno >= logging.WARNING] == []


def assert_equals_a_fresh_model(store):
    """Returns how many layers had values; a refused one must be refused by both."""
    run, compared = store.run, 0
    fresh = sebapp.EnergyBalance(run.scene, run.weather, **vars(run.settings))
    for name in run.mapped_layers:
        try:
            expected = fresh.layer(name)
        except sebapp.SebappError:
            with pytest.raises(sebapp.SebappError):
                store.balance.layer(name)
        else:
            np.testing.assert_array_equal(store.balance.layer(name), expected)
            compared += 1
    return compared
