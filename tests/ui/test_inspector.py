"""The inspector's markup, without a browser."""

import re
from types import SimpleNamespace
from xml.etree import ElementTree

import numpy as np
import pytest

import sebapp
from sebapp.engine.layers import LAYERS
from sebapp.models.catalogue import MODELS
from sebapp.models.layers import bands
from sebapp.models.results.worksheet import Arrow
from sebapp.ui.state.store import Store
from sebapp.ui.tabs.explore import change_tracker, inspector
from sebapp.ui.tabs.explore.arrows import draw_balance


@pytest.fixture
def store():
    return Store(sebapp.EnergyBalance())


@pytest.fixture
def sheet(store):
    return inspector.Inspector(store).__panel__()


def click(store, scores):
    """Choose the pixel with the highest score."""
    store.pixel = store.run.grid.position(store.run.overview.pixel(int(np.nanargmax(scores))))


def drawn_arrows(markup):
    """By label: the printed value, the shaft's width, and whether it points at the ground."""
    svg = ElementTree.fromstring(re.search("<svg.*</svg>", markup)[0])
    ground, found = float(svg.find("rect").get("y")), {}
    for group in svg.findall("g"):
        label, value = (text.text.replace("−", "-") for text in group.findall("text"))
        for shape in group.findall("polygon"):
            points = np.array([p.split(",") for p in shape.get("points").split()], dtype=float)
            found[label] = float(value), points[0, 0] - points[-1, 0], points[3, 1] == ground
    return found


@pytest.mark.parametrize("model", MODELS)
def test_the_arrows_are_to_scale_and_what_arrives_leaves(store, sheet, model):
    store.apply(model=model)
    heat = store.run.model.shares[1]
    for sign in (1, -1):
        click(store, sign * store.run.values(heat))
        arrows = drawn_arrows(sheet.markup)
        arriving = sum(width * (1 if inward else -1) for _, width, inward in arrows.values())
        assert arriving == pytest.approx(0, abs=0.07)
        sun, sun_width, inward = arrows["Sun"]
        weather = store.run.weather
        assert inward
        assert sun == round(weather.shortwave if heat == "h" else weather.shortwave_daily)
        for value, width, _ in arrows.values():
            assert width / sun_width * sun == pytest.approx(abs(value), abs=2)


def test_heat_drawn_from_the_air_points_down(store, sheet):
    for sign in (1, -1):
        click(store, sign * store.run.values("h"))
        value, _, inward = drawn_arrows(sheet.markup)["H"]
        assert (np.sign(value), inward) == (sign, sign < 0)


def test_one_drag_shows_one_change(store, sheet, monkeypatch):
    clock = SimpleNamespace(now=100.0)
    monkeypatch.setattr(change_tracker, "time", SimpleNamespace(monotonic=lambda: clock.now))

    def moved():
        found = re.search(r'"stage rn24".*?</div>', sheet.markup)[0]
        return re.findall(r"[▲▼] [−+]\d+", found)

    assert moved() == []
    # Rn24 falls by τ24, 278/384 here, for each W/m² of C_s.
    for clock.now, c_s, expected in ((101, 125, "▼ −7"), (101.5, 135, "▼ −14"), (105, 130, "▲ +4")):
        store.apply(c_s=c_s)
        assert moved() == [expected]
    click(store, store.run.values("ndvi"))
    assert moved() == []


def test_a_masked_pixel_and_a_refused_model_say_so(store, sheet):
    click(store, ~store.run.get(bands.clear, store.run.overview))
    assert "Pixel at" in sheet.markup
    assert "masked: " in sheet.markup
    assert "data-layer" not in sheet.markup
    store.pixel = None
    store.apply(wind_speed=None)
    assert "refused" in sheet.markup
    assert '"stage rn"' in sheet.markup
    assert '"stage h"' not in sheet.markup


def test_only_a_quantity_on_show_can_be_mapped(store, sheet):
    for name in ("t_dry", "air_temperature", "λ", "nothing", {"layer": 1}):
        sheet._handle_msg(name)
        assert store.layer == "et24"
    sheet._handle_msg("fvc")
    assert store.layer == "fvc"


def test_a_flux_that_reads_zero_has_no_arrow_and_a_trickle_has_a_small_one():
    shares = [Arrow("G", 0.3, False), Arrow("H", 5, False), Arrow("LE", 495, False)]
    markup = draw_balance([Arrow("Sun", 500, True)], shares, LAYERS["rn"].info, 1)
    assert set(drawn_arrows(markup)) == {"Sun", "H", "LE"}
    points = re.findall(r'points="([^"]+)"', markup)
    _, trickle, stream = (np.ptp([float(p.split(",")[0]) for p in n.split()]) for n in points)
    assert trickle < 0.05 * stream
