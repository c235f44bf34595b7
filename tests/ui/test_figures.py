"""One thing has one figure in every tab, and figures that stand together agree."""

import io
import re

import numpy as np
import pandas as pd
import pytest
import shapely

import sebapp
from sebapp.ui.state.store import Store
from sebapp.ui.tabs.explore.headline import Headline, _balance
from tests.ground.test_tabs import show, tab_of
from tests.support import ROOT, on_land


@pytest.fixture(scope="module")
def sample():
    seb = sebapp.EnergyBalance()
    seb.summary()
    return seb


@pytest.fixture
def store(sample):
    return Store(sample.copy())


def words(markup):
    return re.sub("<.*?>", "", markup)


def headline(store):
    return words(Headline(store).__panel__().text)


@pytest.mark.parametrize(
    ("tab", "view"),
    [
        ("Compare", "A against B"),
        ("Compare", "All models"),
        ("Sensitivity", "Tornado"),
        ("Season", "Date by date"),
    ],
)
def test_each_tab_gives_the_land_s_mean_and_says_so(sample, store, tab, view):
    land, whole = (f"{float(et.mean()):.2f}" for et in (on_land(sample), sample.layer("et24")))
    assert land != whole and f"land{land}" in headline(store)
    said = words(show(tab_of(store, tab), view).finding.text)
    assert "land's mean ET" in said and f"{land} mm/day" in said and whole not in said


def test_the_mean_with_water_is_a_choice_that_the_csv_names(sample, store):
    tab = tab_of(store, "Compare")
    view, region = show(tab, "A against B"), tab.focus.menus[1]
    region.value = region.options["Land and water"]
    whole = float(sample.layer("et24").mean())
    assert f"mean ET of land and water goes from {whole:.2f}" in words(view.finding.text)
    saved = pd.read_csv(io.BytesIO(view.downloads[0].callback().read()))
    assert saved.over.item() == "land and water"


def test_studies_average_the_land_only_when_asked(sample):
    land, whole = float(on_land(sample).mean()), float(sample.layer("et24").mean())
    assert sebapp.sweep(sample, "c_s", [115]).et24.item() == pytest.approx(whole)
    assert sebapp.sweep(sample, "c_s", [115], "land").et24.item() == pytest.approx(land)
    drawn = sebapp.monte_carlo(sample, {"c_s": 0.001}, "land", draws=2)
    assert drawn.region_mean.values == pytest.approx(land, abs=1e-3)
    assert float(drawn["mean"].mean()) == pytest.approx(whole, abs=1e-3)
    means = sample.summary()["land_means"]
    assert means["h"] == pytest.approx(float(on_land(sample, "h").mean()))
    with pytest.raises(sebapp.SebappError, match="region cannot be 'Land'"):
        sebapp.sweep(sample, "c_s", [115], "Land")


def test_a_season_s_series_refuses_the_land():
    with pytest.raises(sebapp.SebappError, match="cannot be 'land'"):
        sebapp.open_season().series("land")


@pytest.mark.parametrize("model", ["sebal", "empirical"])
def test_the_typical_error_is_one_figure(store, model):
    store.apply(model=model)
    error = store.balance.summary()["measured_error"]
    mae, label = f"{error['mae']:.2f}", store.run.model.label
    assert re.search(f"one pixel{mae} mm/day.*at {error['sites']} ", headline(store))
    view = show(tab_of(store, "Validate"), "Measured error")
    assert f"off by {mae} mm/day" in words(view.finding.text)
    (row,) = (row for row in view._table.content["rows"] if row[0] == label)
    assert (row[1][1], row[3][0]) == (mae, error["sites"])
    manual = (ROOT / "docs/accuracy.md").read_text("utf-8")
    assert re.search(rf"{label}.* \| {mae} \| .*{error['sites']}", manual.partition("##")[0])


def test_a_pixel_s_range_does_not_pass_for_the_mean_s(store):
    store.apply(model="empirical")
    low, high = (on_land(store.balance, name) for name in ("et24_low", "et24_high"))
    assert f"range {float((high - low).mean()):.1f} wide" in headline(store)


def test_a_clouded_zone_s_volume_multiplies_out(sample, store):
    et = sample.layer("et24")
    row, column = np.argwhere(np.isnan(et.values[100:-100, 100:-100]))[0] + 100
    x, y = float(et.x[column]), float(et.y[row])
    view = show(tab_of(store, "Zones"), "Draw your own")
    for corner in shapely.box(x - 1215, y - 1215, x + 1215, y + 1215).exterior.coords[:4]:
        view.clicked(*corner)
    view._close()
    found = re.search(
        r"of (\S+) ha: the (\S+) ha .* (\S+) m³ .* or (\S+) mm", words(view.finding.text)
    )
    area, clear, water, depth = (float(text.replace(",", "")) for text in found.groups())
    assert area == pytest.approx(81**2 * 0.09, abs=0.1) and clear < 0.95 * area
    assert water == pytest.approx(10 * clear * depth, rel=0.005)
    assert "±" not in str(view._table.content)


@pytest.mark.parametrize(
    ("fluxes", "widths"), [((0, 11, 89), [0, 11, 89]), ((20, -30, 150), [10, 15, 75])]
)
def test_the_balance_bar_is_to_scale(fluxes, widths):
    markup = _balance(dict(zip(("g", "h", "le"), fluxes, strict=True)), megajoules=False)
    assert [float(width) for width in re.findall(r"width:([\d.]+)%", markup)] == widths
    assert ("gradient" in markup) == (min(fluxes) < 0)
