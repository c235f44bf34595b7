import pandas as pd
import pytest

from sebapp import EnergyBalance
from tests.support import on_land

pytestmark = pytest.mark.tour


@pytest.fixture
def app(visit, sample_server):
    return visit(sample_server, "?tab=Sensitivity")


def mean_et(**changes):
    return on_land(EnergyBalance(**changes)).mean().item()


def click_chart(app, name, x, y):
    app.until(f"figure('{name}') && Bokeh.documents[0].is_idle")
    app.page.mouse.click(*app.position(name, x, y))


def saved_table(app):
    with app.page.expect_download() as download:
        app.click("CSV")
    return pd.read_csv(download.value.path(), index_col=0)


def test_from_a_bar_of_the_tornado_to_its_sweep_and_a_new_value(app):
    app.wait_for_map("tornado map").sees(f"It is {mean_et():.2f} mm/day now")
    click_chart(app, "tornado", mean_et(), saved_table(app).index.get_loc("c_s"))
    app.sees("90 W/m² minus 145 W/m²")
    app.click("Sweep: Longwave loss")
    app.sees(f"from {mean_et(c_s=145):.2f} mm/day at 145 W/m²")
    assert saved_table(app).loc[90, "et24 [mm/day]"] == pytest.approx(mean_et(c_s=90))
    click_chart(app, "sweep", 144, mean_et())

    app.choose("Layer studied", "Daily net radiation")
    rn24 = on_land(EnergyBalance(c_s=145), "rn24").mean().item()
    app.sees(f"from {rn24:.1f} W/m² at 145 W/m²")
    app.until(f"Math.abs(figure('sweep').y_range.start - {rn24}) < 10")
    app.tab("Tornado")
    app.sees(f"It is {rn24:.1f} W/m² now")


def test_the_experiments_apply_what_is_clicked(app):
    app.tab("Albedo × LST")
    app.sees("After Angelini")
    click_chart(app, "method grid", 0, 1)
    app.tab("Anchor groups")
    app.sees("After Laipelt")
    click_chart(app, "groups", mean_et(albedo_method="liang", lst_method="brightness"), 2)
    app.tab("Calibration area")
    app.wait_for_map("area map").sees("nothing on the ground has changed")
    chosen = mean_et(albedo_method="liang", lst_method="brightness", endmember_group="gTs2")
    assert saved_table(app)["et24 [mm/day]"].iloc[-1] == pytest.approx(chosen)
    scene = EnergyBalance().scene
    app.page.mouse.click(*app.position("area map", float(scene.x[200]), float(scene.y[400])))
    app.sees("the pixel's ET goes from")


def test_monte_carlo_can_be_cancelled_edited_and_goes_stale(app):
    app.tab("Monte Carlo")
    app.sees("Drawing and recalibrating")
    app.click("Cancel")
    app.sees("stopped before it had a result")
    app.choose("Draws", "50")
    app.page.get_by_role("textbox", name="± Longwave loss").click()  # focus reformats its text
    app.type("± Longwave loss", "0")
    app.click("Run")
    app.wait_for_map("std map").sees("over 50 draws")
    draws = saved_table(app).rename(columns=lambda heading: heading.partition(" [")[0])
    assert len(draws) == 50
    assert "c_s" not in draws
    inputs = draws.drop(columns=["et24", "refused", "over", "scene", "simulated"]).iloc[0].to_dict()
    assert draws["et24"].iloc[0] == pytest.approx(mean_et(**inputs))
    app.nudge("Longwave loss")
    app.sees("This result is stale")

    app.tab("Sobol indices")
    app.sees("Sharing out the variance")
    app.choose("Samples", "32")
    app.click("Run")
    app.sees("Daily mean shortwave has a hand in")
