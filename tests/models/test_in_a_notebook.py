"""Building on an `EnergyBalance` as on any param object."""

import holoviews as hv
import panel as pn
import param
import pytest
from IPython.core.formatters import DisplayFormatter

import sebapp
from sebapp.models.checks import codes
from sebapp.models.settings import SETTINGS


@pytest.fixture
def seb():
    sample = sebapp.EnergyBalance()
    return sample.copy(scene=sample.scene.isel(x=slice(200, 400), y=slice(200, 400)))


def afresh(seb, name="et24", unit=None):
    settings = {setting: getattr(seb, setting) for setting in SETTINGS}
    return sebapp.EnergyBalance(seb.scene, seb.weather, **settings).layer(name, unit)


def shown(seb):
    return DisplayFormatter().format(seb)[0]["text/html"]


def test_a_reactive_layer_follows_the_settings_the_weather_and_the_scene(seb):
    et = seb.reactive("et24")
    mean = et.mean().item()
    assert isinstance(et, param.rx)
    crop = seb.scene.isel(x=slice(150))
    for change in ({"c_s": 90}, {"wind_speed": 5}, {"scene": crop}, {"preset": "recommended"}):
        before = mean.rx.value
        seb.update(**change)
        assert et.rx.value.identical(afresh(seb))
        assert mean.rx.value == afresh(seb).mean().item() != before


def test_it_is_computed_once_for_a_change_and_only_if_something_reads_it(seb, monkeypatch):
    calls, layer = [], sebapp.EnergyBalance.layer
    monkeypatch.setattr(sebapp.EnergyBalance, "layer", lambda *a: calls.append(a) or layer(*a))
    rn24 = seb.reactive("rn24", "MJ/m²/day")
    calls.clear()
    seb.c_s = 90
    assert calls == []
    seen = []
    rn24.rx.watch(seen.append)
    calls.clear()
    seb.update(c_s=100, k_t=0.8)
    assert len(calls) == len(seen) == 1
    assert seen[0].identical(afresh(seb, "rn24", "MJ/m²/day"))


def test_a_refusal_passes_with_its_cause(seb):
    et, weather = seb.reactive("et24"), seb.weather
    seb.weather = sebapp.Weather()
    with pytest.raises(sebapp.SebappError, match="air_temperature"):
        _ = et.rx.value
    seb.weather = weather
    assert et.rx.value.identical(afresh(seb))
    with pytest.raises(sebapp.SebappError, match="Did you mean 'et24'"):
        seb.reactive("et_24")


def test_panel_and_holoviews_views_follow_it(seb):
    et = seb.reactive("et24")
    words = pn.pane.Markdown(et.rx.pipe(lambda layer: f"{float(layer.max()):.3f}"))
    image = hv.DynamicMap(param.bind(hv.Image, et))
    seb.c_s = 90
    highest = float(afresh(seb).max())
    assert words.object == f"{highest:.3f}"
    assert image[()].range("et24")[1] == highest


def test_a_cell_shows_the_scene_the_changes_the_mean_and_the_warnings(seb):
    seb.update(c_s=90, shortwave=450)
    land = seb.layer("et24").where(seb.layer("quality") != codes.WATER)
    html = shown(seb)
    assert "SIMULATED_LC08_L1TP_20210816, 16 Aug 2021, 200 × 200 pixels <b>(simulated)" in html
    assert "c_s=90.0" in html and "k_t" not in html
    assert float(html.split("land</th>")[1].split("<b>")[1][:4]) == pytest.approx(
        float(land.mean()), abs=0.006
    )
    assert "probably under cloud" in html.split("Warnings")[1].split("Notes")[0]
    assert pn.pane.PaneBase.get_pane_type(seb) is pn.Param  # in a layout, it is still widgets


def test_a_cell_says_why_there_is_no_et_and_keeps_a_name_as_text(seb):
    html = shown(sebapp.EnergyBalance(seb.scene.assign_attrs(scene_id="<i>mine</i>")))
    assert "&lt;i&gt;mine&lt;/i&gt;" in html and "<i>" not in html
    assert "has no air_temperature" in html
