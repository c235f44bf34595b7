import numpy as np
import pandas as pd
import pytest

from sebapp import EnergyBalance
from tests.support import on_land

pytestmark = pytest.mark.tour


@pytest.fixture
def app(visit, sample_server):
    return visit(sample_server, "?tab=Compare")


def test_a_stays_pinned_while_b_follows_the_controls(app):
    a, b = (EnergyBalance(model=m).layer("et24").astype(float) for m in ("sebal", "ssebi"))
    change = on_land(EnergyBalance(model="ssebi")) - on_land(EnergyBalance())
    bias, rmsd = change.mean().item(), (change**2).mean().item() ** 0.5
    app.wait_for_map("map B − A").sees("Nothing yet")
    app.changes(lambda: app.click("S-SEBI"), "map B − A")
    app.sees(f"RMSD {rmsd:.2f} mm/day")
    app.page.get_by_role("row", name="Model SEBAL S-SEBI").wait_for()
    assert np.nanmean(app.image("map A")) == pytest.approx(a.mean().item(), abs=0.02)
    assert np.nanmean(app.image("map B − A")) == pytest.approx((b - a).mean().item(), abs=0.02)
    assert app.page.evaluate("figure('map A').x_range === figure('map B − A').x_range")

    with app.page.expect_download() as download:
        app.click("CSV")
    table = pd.read_csv(download.value.path(), index_col="name")
    assert table.loc["et24", "bias"] == pytest.approx(bias, abs=1e-5)
    assert table["simulated"].all() and "mm/day" in table.loc["et24", "label"]

    app.click("Swap")
    app.page.get_by_role("row", name="Model S-SEBI SEBAL").wait_for()
    app.page.mouse.click(*app.position("map B", float(a.x[200]), float(a.y[400])))
    app.sees("Over the 1 pixel that")
    app.click("Back to A")
    app.sees("Nothing yet")


def test_all_four_models_stand_side_by_side(app):
    models = "sebal", "ssebi", "safer", "empirical"
    means = [EnergyBalance(model=model).layer("et24").mean().item() for model in models]
    safer = on_land(EnergyBalance(model="safer")).mean().item()
    app.tab("All models")
    app.wait_for_map("spread").sees(f"{safer:.2f} mm/day by SAFER")
    assert np.nanmean(app.image("mean")) == pytest.approx(np.mean(means), abs=0.002)
    app.choose("Layer studied", "Sensible heat flux")
    app.sees("SAFER · not available")
