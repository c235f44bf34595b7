"""Past rain in the tower-fitted model, on the desert and the pivots of Sudan."""

import math

import numpy as np
import pytest

import sebapp
from sebapp.physics.empirical import store_after
from sebapp.scene import Cover
from tests.models.clips import clip, said, values, with_cover

DESERT_DAY = sebapp.Weather(air_temperature=33, relative_humidity=15, wind_speed=3, elevation=385)


def sudan(**changes):
    seb = sebapp.EnergyBalance(clip("l8-c1-sudan"), DESERT_DAY, preset="recommended")
    return seb.copy(**changes)


def ground(seb, name="et24"):
    """A layer on the bare ground, and on the pivots."""
    layer, ndvi = values(seb, name, "ndvi")
    return layer[(ndvi > 0) & (ndvi < 0.2)], layer[ndvi > 0.45]


@pytest.mark.parametrize("air", [25, 33, 42])
def test_after_a_rainless_half_year_only_the_pivots_evaporate(air):
    seb = sudan(air_temperature=air, air_temperature_daily=air - 3, rainless_days=180)
    bare, pivots = ground(seb)
    assert np.percentile(bare, 99) < 1 and "read as wet" not in said(seb)
    assert 0.75 < np.median(pivots) / np.nanmean(values(seb, "et0")) < 1.2
    assert np.ptp(np.percentile(pivots, [5, 95])) > 0.5


def test_rainless_days_are_a_record_of_zeros_and_overrule_the_end_of_one():
    dry = values(sudan(rainless_days=90), "et24")
    np.testing.assert_array_equal(values(sudan(past_rain=[0] * 90), "et24"), dry)
    np.testing.assert_array_equal(values(sudan(past_rain=[9] * 90, rainless_days=90), "et24"), dry)


def test_a_storm_wets_the_desert_and_wears_off():
    def after(days):
        rain = [0] * (199 - days) + [30] + [0] * days
        return ground(sudan(past_rain=rain, past_reference_et=[8] * 200))[0].mean()

    assert after(0) > after(5) > after(30) > after(150) and after(0) > 2


def test_cropland_does_not_dry_out_for_want_of_rain():
    farmed = with_cover(clip("l8-c1-sudan"), Cover.CROPLAND)
    dry, wet = (values(sudan(scene=farmed, past_rain=[mm] * 200), "et24") for mm in (0, 5))
    np.testing.assert_array_equal(dry, wet)


def test_without_rain_it_works_and_says_what_that_costs():
    assert "past rain is not known" in said(sudan())
    assert "past rain is not known" not in said(sudan(rainless_days=30))
    too_high = ground(sudan())[0].mean() - ground(sudan(rainless_days=180))[0].mean()
    assert too_high == pytest.approx(1, abs=0.5)  # as the remark has it


def test_a_store_spills_and_then_drains_as_a_linear_reservoir():
    store = store_after([0, 100, 0, 0], [9, 5, 4, 6], capacity=15)
    assert store == pytest.approx((1 / math.e, 1 / math.e))
    assert store_after([0], [15], 15) == pytest.approx((0, 1 / math.e))
