"""What must hold whatever the settings."""

import itertools
from functools import cache

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import sebapp
from sebapp.balance import snapshot
from sebapp.models.changes import parse_change
from sebapp.models.graph import LAYERS
from sebapp.models.setting_types import Choice, Number, Switch
from sebapp.models.settings import SETTINGS
from tests.models.clips import PLAIN_DAY, clip

seeded = settings(max_examples=60, derandomize=True, deadline=None, database=None)


def valid(setting):
    if isinstance(setting, Choice):
        return st.sampled_from([option for option in setting.options if option != "usgs"])
    if isinstance(setting, Number):
        return st.floats(*setting.bounds) | st.just(setting.default)
    return st.booleans() if isinstance(setting, Switch) else st.just(setting.default)


ANY_SETTINGS = st.fixed_dictionaries({}, optional={n: valid(s) for n, s in SETTINGS.items()})


@cache
def valley():
    """The simulated sample with its DEM, at every fifth pixel."""
    sample = sebapp.EnergyBalance()
    scene = sebapp.open_scene(sample.scene.source, dem=sebapp.sample_folder() / "dem.tif")
    return scene.isel(x=slice(None, None, 5), y=slice(None, None, 5)).load(), sample.weather


def values(seb, *names):
    """As `seb.layer` gives them, less the georeference, which would take most of the time."""
    found = [snapshot(seb).values(name).astype(float) for name in names]
    return found if len(found) > 1 else found[0]


def et_unless_refused(seb):
    try:
        return values(seb, "et24")
    except sebapp.SebappError:
        assume(False)


@seeded
@given(ANY_SETTINGS)
def test_any_valid_settings_fill_every_clear_pixel_and_close_the_balance(chosen):
    seb = sebapp.EnergyBalance(*valley(), **chosen)
    assert np.nanmin(et_unless_refused(seb)) >= 0
    codes = values(seb, "quality")
    clear = (codes == 0) | (codes > 6)
    for name in snapshot(seb).mapped_layers:
        assert np.isfinite(values(seb, name)[clear]).all(), name
    for day in ("24",) if snapshot(seb).model.is_daily else ("", "24"):
        rn, g, h, le = values(seb, *(name + day for name in ("rn", "g", "h", "le")))
        assert np.nanmax(np.abs(rn - g - h - le) / (1 + np.abs(le) / 1000)) < 1e-3


@seeded
@given(ANY_SETTINGS, st.sampled_from(["sebal", "ssebi"]))
def test_et_falls_as_c_s_rises(chosen, model):
    seb = sebapp.EnergyBalance(*valley(), **chosen)
    seb.update(model=model, daily_method="de_bruin", c_s=90)
    change = et_unless_refused(seb) - values(seb.copy(c_s=140), "et24")
    assert np.nanmin(change) >= 0
    assert np.nanmean(change) > 0


@settings(seeded, max_examples=40)
@given(
    st.fixed_dictionaries(
        {n: st.floats(*s.plausible) for n, s in SETTINGS.items() if getattr(s, "plausible", None)}
        | {n: valid(SETTINGS[n]) for n in ("albedo_method", "lst_method", "emissivity_method")}
    ),
    st.sampled_from(["sebal", "ssebi"]),
)
def test_a_uniform_temperature_bias_barely_moves_ef(chosen, model):
    seb = sebapp.EnergyBalance(*valley(), model=model, **chosen)
    change = values(seb.copy(lst_bias=seb.lst_bias + 2), "ef") - values(seb, "ef")
    assert np.nanmean(np.abs(change)) < 0.01


def test_safer_s_radiation_terms_add_up():
    seb = sebapp.EnergyBalance(*valley(), model="safer")
    terms = values(seb, "shortwave24", "reflected24", "longwave_in24", "longwave_out24", "rn24")
    assert np.nanmax(np.abs(terms[0] - terms[1] + terms[2] - terms[3] - terms[4])) < 1e-3
    assert np.nanmin(values(seb, "h24")) < 0  # advection over the pivots is left in


@pytest.mark.parametrize(
    ("name", "refused"),
    [
        ("l8-pre-mendoza", {"usgs"}),
        ("l5-pre-para", {"usgs", "split_window"}),
        ("l7-c2l2-nsw-60", {"conventional", "teixeira albedo", "split_window"}),
    ],
)
def test_every_combination_runs_or_is_refused_with_its_reason(name, refused):
    seb = sebapp.EnergyBalance(clip(name), PLAIN_DAY, safer_inputs="chosen")
    names = ("model", "albedo_method", "lst_method")
    for combination in itertools.product(*(SETTINGS[n].options for n in names)):
        seb.update(**dict(zip(names, combination, strict=True)))
        if {seb.albedo_method.replace("teixeira", "teixeira albedo"), seb.lst_method} & refused:
            with pytest.raises(sebapp.SebappError, match=r"needs .* lacks\. Choose another method"):
                seb.layer("et24")
        else:
            assert 0.3 < snapshot(seb).mean("et24") < 12, combination


@seeded
@given(
    st.sampled_from(list(SETTINGS)),
    st.text() | st.from_regex(r"[-+\d.e, infa]{1,30}", fullmatch=True),
)
def test_any_text_gives_a_setting_or_a_refusal(name, text):
    try:
        value = parse_change(name, text)
    except sebapp.SebappError as error:
        assert name in str(error)
    else:
        assert parse_change(name, SETTINGS[name].spell(value)) == pytest.approx(value)


def test_every_layer_and_setting_is_described():
    assert all(layer.info.label and layer.info.source for layer in LAYERS.values())
    assert all(setting.help.endswith(".") for setting in SETTINGS.values())
