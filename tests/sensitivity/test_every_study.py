"""What all studies promise."""

from functools import partial

import numpy as np
import pytest

from sebapp.analysis import sensitivity
from sebapp.analysis.compare import compare, compare_models

pytestmark = pytest.mark.parametrize(
    "study",
    [
        partial(sensitivity.sweep, name="air_temperature", values=[20, 30]),
        sensitivity.tornado,
        sensitivity.method_grid,
        sensitivity.endmember_groups,
        sensitivity.area_dependence,
        partial(sensitivity.monte_carlo, draws=4),
        partial(sensitivity.sobol, uncertainties={"lst_bias": 1}, samples=8),
        lambda seb, **keywords: compare(seb, seb.copy(k_t=0.6), **keywords),
        compare_models,
    ],
)


@pytest.mark.parametrize("model", ["sebal", "ssebi", "safer"])
def test_it_reports_progress_and_leaves_the_model_untouched(seb, pixel, study, model):
    seb.model = model
    before, events, fractions = seb.layer("et24"), [], []
    seb.param.watch(events.append, list(seb.param))
    result = study(seb, region=pixel, progress=fractions.append)
    assert result.attrs["simulated"]
    assert fractions == sorted(fractions)
    assert (fractions[0], fractions[-1]) == (0, 1)
    assert events == []
    np.testing.assert_array_equal(seb.layer("et24"), before)


def test_progress_can_cancel_it(seb, study):
    fractions = []

    def progress(fraction):
        fractions.append(fraction)
        if fraction:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        study(seb, progress=progress)
    assert 0 < fractions[-1] <= 0.5
