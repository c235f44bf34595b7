import math

import numpy as np
import pandas as pd
import pytest

from sebapp import SebappError
from sebapp.analysis.scores import score


def test_a_case_worked_by_hand():
    # Errors 1, 0, 2, -1; the observed mean is 3, so d's terms are (1+2)², (1+1)², (3+1)², (1+2)².
    found = score([2, 2, 6, 4], [1, 2, 4, 5])
    expected = {
        "n": 4, "bias": 0.5, "mae": 1, "mape": 42.5, "rmse": math.sqrt(1.5),
        "willmott_d": 1 - 6 / 38, "pearson_r": 8 / math.sqrt(110),
        "spearman_r": 3.5 / math.sqrt(22.5), "estimated_mean": 3.5, "observed_mean": 3,
        "pearson_p": 1 - 8 / math.sqrt(110),  # with four pairs, p = 1 − |r|
        "spearman_p": 1 - 3.5 / math.sqrt(22.5),
    }  # fmt: skip
    assert {name: found[name] for name in expected} == pytest.approx(expected)
    assert found["note"] == ""


def test_the_interval_is_that_of_normal_theory_and_repeats():
    values = np.random.default_rng(1).normal(5, 2, 400)
    found = score(values, values + 1)
    half = 1.96 * values.std() / 20
    assert found["estimated_low"] == pytest.approx(values.mean() - half, abs=0.03)
    assert found["observed_high"] == pytest.approx(values.mean() + 1 + half, abs=0.03)
    assert found == score(values, values + 1)


def test_missing_pairs_are_dropped():
    clean = score([1, 2, 4], [2, 2.5, 3])
    assert score([1, None, 2, 9, 4, np.inf], [2, 7, 2.5, np.nan, 3, 1]) == clean
    assert score(np.ma.masked_equal([1, 2, -9, 4], -9), [2, 2.5, 0, 3]) == clean


def test_series_are_paired_by_index():
    estimated = pd.Series([1.0, 2, 4, 8], list("abcd"))
    assert score(estimated, estimated[::-1].drop("a"))["rmse"] == 0


@pytest.mark.parametrize("count", [0, 1, 2])
def test_too_few_pairs_are_said_and_not_computed(count):
    found = score([1, 2][:count], [2, 4][:count])
    assert found.pop("n") == count
    assert "Too few pairs" in found.pop("note")
    assert all(map(math.isnan, found.values()))


@pytest.mark.filterwarnings("error")
def test_zeros_and_constants_are_explained():
    found = score([1, 1, 1], [0, 2, 4])
    assert found["mape"] == pytest.approx(62.5)
    assert math.isnan(found["pearson_r"])
    assert "zero" in found["note"] and "never vary" in found["note"]


@pytest.mark.parametrize("pair", [([1, 2, 3], [1, 2]), (["a", "b", "c"], [1, 2, 3])])
def test_bad_input_is_refused(pair):
    with pytest.raises(SebappError, match="estimated"):
        score(*pair)
