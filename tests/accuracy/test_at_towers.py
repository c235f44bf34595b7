"""The targets at real towers, on groups that the coefficients never saw."""

import numpy as np
import pytest
from pyproj import Geod

from benchmarks.accuracy import (
    evaporation,
    faulty_inputs,
    months,
    neighbours,
    radiation,
    refit,
    season_range,
)
from benchmarks.accuracy.evaporation import COVERED, FULL, PLAIN, RAINY
from benchmarks.accuracy.fit_empirical import held_out_level
from benchmarks.accuracy.pairs import Pairs
from benchmarks.accuracy.scoring import score
from benchmarks.accuracy.terms import terms
from benchmarks.accuracy.towers import overpasses
from sebapp.analysis.seasons.season_error import measured
from sebapp.models.empirical.soil import COST_OF_NO_RAIN
from sebapp.models.presets import expand
from sebapp.models.results.measured_error import COUNTRIES, scores
from sebapp.models.settings import Settings
from sebapp.models.spec import fitted
from tests.support import real

HARDEST = "Landsat 8 other land, high ET"


@pytest.fixture(scope="module")
def pairs():
    return Pairs(overpasses(real("towers")))


@pytest.fixture(scope="module")
def rows(pairs):
    return terms(pairs)


@pytest.fixture(scope="module")
def folds(rows):
    return refit.held_out(rows)


@pytest.fixture(scope="module")
def found(pairs, folds):
    """The product's own ET and range at every tower."""
    return {
        label: evaporation.estimates(pairs, folds, label, *evaporation.WITH_RANGE)
        for label in evaporation.TOWER_FITTED
    }


def shown(label):
    return next(entry for entry in scores() if entry["label"] == label)


def scored(rows, label, et):
    """By set of rows, having checked that the app shows these very scores."""
    parts = evaporation.subsets(rows).items()
    found = {name: score(et - rows.et24_closed, own) for name, own in parts}
    for name, own in found.items():
        stored = shown(label).get(name, {"mae": np.nan, "bias": np.nan})
        expected = pytest.approx((own.mae, own.bias), abs=0.006, nan_ok=True)
        assert (stored["mae"], stored["bias"]) == expected
    return found


def test_towers_within_50_km_share_a_fold(rows):
    sites = rows.groupby("site")[["lon", "lat", "fold"]].first()
    both = sites.merge(sites, how="cross").query("fold_x != fold_y")
    metres = Geod(ellps="WGS84").inv(both.lon_x, both.lat_x, both.lon_y, both.lat_y)[2]
    assert metres.min() > 50_000 and (rows.groupby("site").fold.nunique() == 1).all()
    assert rows.site[rows.abroad].str[:2].nunique() + 1 == COUNTRIES


def test_no_tower_of_a_fold_reaches_its_coefficients(rows, folds):
    spoilt = rows.assign(
        et24_closed=rows.et24_closed.mask(rows.fold == 0, 9), rn24=rows.rn24.mask(rows.fold == 0, 9)
    )
    again = refit.held_out(spoilt)
    assert again[0] == folds[0] and again[1] != folds[1]


def test_the_product_s_coefficients_are_what_the_script_fits(rows):
    settings = Settings(**expand({"preset": "safer_level2"}))
    for name, value in refit.fit(rows).items():
        np.testing.assert_allclose(
            getattr(settings, name), value, rtol=0.01, atol=1e-4, err_msg=name
        )
    assert refit.seen(rows) == fitted.SEEN


def test_the_equation_that_is_fitted_is_the_product_s(rows, folds, found):
    land = rows.water == 0
    np.testing.assert_allclose(
        held_out_level(rows, folds, True)[land], found[FULL].et24[land], atol=1e-4
    )


@pytest.mark.parametrize(
    ("label", "mae", "biases"), [(PLAIN, 0.95, (0.25, 0.35)), (COVERED, 0.90, (0.25, 0.25))]
)
def test_the_tower_fitted_model_beside_openet(rows, found, label, mae, biases):
    """Without land cover the model cannot tell a crop from a forest, and runs lower on crops."""
    scores_by_rows = scored(rows, label, found[label].et24)
    for name, bias in zip(("peer", "cropland"), biases, strict=True):
        assert scores_by_rows[name].mae <= mae and abs(scores_by_rows[name].bias) <= bias


@pytest.mark.parametrize(("label", "abroad"), [(COVERED, 0.71), (FULL, 0.68)])
def test_with_land_cover_at_home_and_abroad(rows, found, label, abroad):
    et = found[label].et24
    by_rows = scored(rows, label, et)
    assert by_rows["abroad"].mae <= abroad and by_rows["landsat8"].mae <= 0.84
    assert (
        score(et - rows.et24_closed, rows.query("landsat == 8 & cover == 'Cropland'")).mae <= 0.83
    )


def test_what_the_app_says_of_rain_and_of_faulty_inputs(rows, folds, found):
    scored(rows, RAINY, found[RAINY].et24)
    cost = shown(COVERED)["abroad"]["mae"] - shown(FULL)["abroad"]["mae"]
    assert cost == pytest.approx(COST_OF_NO_RAIN, abs=0.011)
    errors = faulty_inputs.mean_errors(rows, folds, {"all": rows})["all"]
    assert errors[faulty_inputs.AS_FETCHED] == pytest.approx(shown(FULL)["with_faults"], abs=0.006)


def test_the_hotter_of_two_neighbours_evaporates_less(rows, folds, found):
    towers = neighbours.contrast_of(rows, rows.et24_closed)
    assert towers[:2] == pytest.approx((-0.23, -0.33), abs=0.02)  # by a separate calculation
    et = evaporation.with_contrast(rows, folds, COVERED, found[COVERED].et24)
    ours = neighbours.contrast_of(rows, et)
    assert -0.27 <= ours.per_kelvin <= -0.19 and -0.5 <= ours.green_per_kelvin <= -0.15
    assert ours.mae <= 1.06


@pytest.mark.parametrize("label", [PLAIN, COVERED, FULL])
def test_the_range_holds_nine_days_in_ten_and_is_under_4_mm_wide(rows, found, label):
    for name, percent in evaporation.coverage(rows, found[label]).items():
        assert name == HARDEST or 85 <= percent <= 95, name
    width = found[label].et24_high - found[label].et24_low
    assert width.groupby(rows.abroad).mean().max() < 4


@pytest.mark.xfail(strict=True, reason="missed: it holds 82–85 %; see docs/accuracy.md")
@pytest.mark.parametrize("label", [PLAIN, COVERED, FULL])
def test_the_range_holds_on_the_wetter_half_of_natural_land(rows, found, label):
    assert 85 <= evaporation.coverage(rows, found[label])[HARDEST] <= 95


def test_sebal_scores_as_in_a_separate_calculation(pairs, rows, folds):
    found = scored(rows, "SEBAL", evaporation.estimates(pairs, folds, "SEBAL", "et24").et24)
    assert (found["peer"].mae, found["cropland"].mae) == pytest.approx((1.47, 1.09), abs=0.02)


def test_daily_net_radiation_is_a_fifth_better_than_de_bruin_s(pairs, rows, folds):
    old, new = (
        score(radiation.errors_of(pairs, folds, "rn24", method), rows).rmse
        for method in ("de_bruin", "brunt")
    )
    assert new <= 0.8 * old


def test_the_fit_does_not_hang_on_a_processor_s_rounding(rows):
    noise = 1 + 3e-7 * np.random.default_rng(0).standard_normal(len(rows))
    shaken = refit.fit(rows.assign(equilibrium=rows.equilibrium * noise, savi=rows.savi / noise))
    for name, value in refit.fit(rows).items():
        np.testing.assert_allclose(shaken[name], value, rtol=0.01, err_msg=name)


@pytest.fixture(scope="module")
def runs(rows, folds):
    """The towers' continuous days through `open_season`, under the recommended preset."""
    days = months.all_days(months.records(real("towers"), rows), folds, (FULL,))
    return {label: season_range.runs_of(own) for label, own in days.items()}


def test_months_abroad_are_within_16_mm_and_better_if_the_rain_is_followed(runs):
    def abroad(label):
        own = months.parts_of(runs[label].query("run == '1 month'"))["Abroad"]
        return score(own.et - own.observed, own)

    assert abroad(FULL).n > 445 and abroad(FULL).mae <= 16 and abs(abroad(FULL).bias) <= 3
    assert abroad(months.FOLLOWING).mae < abroad(FULL).mae


def test_the_range_of_a_sum_holds_at_groups_left_out_and_is_the_app_s(runs):
    held = season_range.held_out(runs[FULL])
    for run in ("1 day", "1 month", "3 months", "6 months"):
        assert 0.85 <= season_range.share_held(held[held.run == run]) <= 0.95, run
    for name, value in season_range.entry(runs[FULL]).items():
        assert measured()["methods"][FULL][name] == pytest.approx(
            value, abs=0.11 if name in ("mae", "bias") else 0.02
        )
