"""A map's colours stay put, and it shows and says when its values have passed them."""

import re

import numpy as np
import pytest

import sebapp
from sebapp.engine.layers import LAYERS
from sebapp.palettes import off_scale_colours, palette
from sebapp.ui.parts.components import Html
from sebapp.ui.parts.encoding import encode
from sebapp.ui.parts.mapview import MapView
from sebapp.ui.parts.pictures import Picture, fit_limits
from sebapp.ui.state.store import Store

ET = LAYERS["et24"].info


@pytest.fixture
def store():
    return Store(sebapp.EnergyBalance())


def show(view, store, low, high, info=ET, limits=None):
    """A map that rises evenly from west to east."""
    grid = store.run.grid
    ramp = np.broadcast_to(np.linspace(low, high, grid.whole.shape[1]), grid.whole.shape)
    view.display(Picture(grid, lambda window: ramp[window.slices], info, "ramp", limits))


def key(view):
    (found,) = view.__panel__().select(Html)
    return found


def said(view):
    return {side: int(n) for n, side in re.findall(r"(\d+) % (\w+) the scale", key(view).text)}


def colours(view):
    return next(bar for bar in view.plot.below if bar.visible).color_mapper


def test_values_beyond_the_scale_are_counted_until_it_is_refitted(store):
    view = MapView(store, "map")
    show(view, store, 0, 5)
    assert said(view) == {}
    show(view, store, -2, 8)
    assert said(view) == pytest.approx({"below": 20, "above": 30}, abs=1)
    assert colours(view).high == pytest.approx(5, abs=0.1)
    key(view).clicks += 1
    assert said(view) == {}
    assert colours(view).high == pytest.approx(8, abs=0.15)


def test_maps_that_share_a_scale_are_refitted_together(store):
    first = MapView(store, "A")
    second, other = MapView(store, "B", first), MapView(store, "difference", first)
    show(first, store, 0, 4, limits=(0, 4))
    show(second, store, 0, 8, limits=(0, 4))
    show(other, store, 0, 1, limits=(0, 1))
    assert (said(first), said(second)) == ({}, {"above": 50})
    key(second).clicks += 1
    assert colours(first).high == colours(second).high == pytest.approx(8, abs=0.1)
    assert colours(other).high == 1


def test_a_logarithmic_map_marks_what_is_beyond_and_offers_no_refit_that_cannot_help(store):
    view, info = MapView(store, "map"), LAYERS["surface_resistance"].info
    show(view, store, 10, 2e5, info)
    assert said(view) == {"above": 50}
    assert colours(view).high_color == off_scale_colours(info.colours)[1]
    assert "Refit" not in key(view).text


def painted(values, **sides):
    """The colours that a linear mapper gives, on a scale from 0 to 5."""
    image, _, _, shades, (low, high) = encode(np.array([values]), ET, (0, 5), **sides)
    places = (image[0] - low) / (high - low) * len(shades)
    return [shades[min(int(place), len(shades) - 1)] for place in places]


def test_values_beyond_the_scale_keep_their_pattern_in_colours_that_it_lacks():
    scale, beyond, within = palette("water"), [-0.8, -0.2, 5.2, 5.8, 9], [0.01, 2.51, 4.99]
    marked = painted(beyond, below=True, above=True)
    assert len(set(marked) - set(scale)) == len(beyond)
    assert painted(beyond) == [scale[0]] * 2 + [scale[-1]] * 3
    assert painted(within, below=True, above=True) == [scale[0], scale[128], scale[-1]]


def test_only_no_evaporation_has_the_colour_of_none():
    values = np.linspace(3.3, 6.7, 100)
    for name in ("et24", "ef", "le", "etf"):
        assert fit_limits(values, LAYERS[name].info)[0] == 0
    assert fit_limits(values + 300, LAYERS["lst"].info)[0] > 303
