"""The targets at real towers, on groups that the coefficients never saw."""

import numpy as np
import pytest

from benchmarks.accuracy import evaporation, radiation, refit
from benchmarks.accuracy.evaporation import COVERED, PLAIN
from benchmarks.accuracy.pairs import Pairs
from benchmarks.accuracy.scoring import score
from sebapp.models.presets import expand
from sebapp.models.results.measured_error import scores
from sebapp.models.settings import Settings
from sebapp.models.spec import fitted
from tests.support import real


@pytest.fixture(scope="module")
def pairs():
    return Pairs(real("towers"))


@pytest.fixture(scope="module")
def rows(pairs):
    return refit.terms(pairs)


@pytest.fixture(scope="module")
def folds(rows):
    return refit.held_out(rows)


def scored(rows, label, et):
    """By set of rows, having checked that the app shows these very scores."""
    found = {
        name: score(et - rows.et24_closed, own) for name, own in evaporation.subsets(rows).items()
    }
    shown = next(entry for entry in scores() if entry["label"] == label)
    for name, own in found.items():
        assert (shown[name]["mae"], shown[name]["bias"]) == pytest.approx(
            (own.mae, own.bias), abs=0.006
        )
    return found


def test_no_tower_of_a_fold_reaches_its_coefficients(rows, folds):
    assert (rows.groupby("group").fold.nunique() == 1).all()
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


@pytest.mark.parametrize(
    ("label", "mae", "biases"), [(PLAIN, 0.95, (0.25, 0.35)), (COVERED, 0.90, (0.25, 0.25))]
)
def test_the_tower_fitted_model_and_its_range(pairs, rows, folds, label, mae, biases):
    """Without land cover the model cannot tell a crop from a forest, and runs lower on crops."""
    found = evaporation.estimates(pairs, folds, label, *evaporation.WITH_RANGE)
    scores_by_rows = scored(rows, label, found.et24)
    for name, bias in zip(("peer", "cropland"), biases, strict=True):
        assert scores_by_rows[name].mae <= mae and abs(scores_by_rows[name].bias) <= bias
    for name, percent in evaporation.coverage(rows, found).items():
        assert 85 <= percent <= 95, name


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
