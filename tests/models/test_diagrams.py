"""A diagram's lines of equal ET, against the ET of the pixels that lie on them."""

import numpy as np
import pytest

import sebapp
from sebapp.balance import snapshot
from sebapp.models.layers.land import clear_land


@pytest.mark.parametrize(
    "settings",
    [
        {"model": "safer"},
        {"model": "safer", "safer_albedo": "overpass", "safer_a": 1.5},
    ],
    ids=str,
)
def test_the_pixels_on_a_line_evaporate_what_its_label_says(settings):
    run = snapshot(sebapp.EnergyBalance(**settings))
    diagram = run.model.diagram
    x, y, et = (run.values(name) for name in (diagram.x.name, diagram.y.name, "et24"))
    lines = run.get(diagram.lines, run.overview)
    assert len(lines) >= 3
    for line in lines:
        on_it = np.abs(y - np.interp(x, line.x, line.y, np.nan, np.nan)) < 0.3
        on_it &= run.get(clear_land, run.overview)
        assert on_it.sum() > 50
        assert np.median(et[on_it]) == pytest.approx(float(line.label), rel=0.1)


def test_an_equation_that_ignores_temperature_has_no_lines():
    run = snapshot(sebapp.EnergyBalance(model="safer", safer_b=0))
    assert run.get(run.model.diagram.lines, run.overview) == []
