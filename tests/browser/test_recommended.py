import numpy as np
import pytest

import sebapp


def test_one_click_gives_the_recommended_map_with_its_error_and_range(app):
    app.sees("at 75 US towers")
    app.changes(lambda: app.click("Use recommended settings"))
    seb = sebapp.EnergyBalance(preset="recommended")
    summary = seb.summary()
    app.sees(f"{summary['land_et24']:.2f}")
    app.sees("at 100 US towers")
    app.until("image('empirical_curve', 'density')")
    app.sees("Like the towers")
    app.changes(lambda: app.choose("Layer", "high end of the 90 % range"))
    assert np.nanmean(app.image()) == pytest.approx(float(seb.layer("et24_high").mean()), rel=0.02)
    app.page.get_by_role("button", name="S-SEBI").click()
    app.sees("Not measured")
