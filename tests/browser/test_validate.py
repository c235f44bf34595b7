import pytest

from sebapp.analysis.fitting import fit_c_s, fit_empirical
from sebapp.analysis.seasons import open_season
from sebapp.analysis.validation import validate
from sebapp.sample import sample_season
from tests.browser.driver import Server
from tests.browser.ground import csv, open_view, rows, table
from tests.support import real

pytestmark = pytest.mark.tour


def test_the_sample_is_scored_calibrated_and_ranked(visit, sample_server):
    season, tower = open_season(), sample_season() / "tower.csv"
    app = visit(sample_server, "?tab=Validate")
    app.sees("differs from the simulated tower")
    before = validate(season, tower).scores()
    saved = csv(app)
    assert saved.rmse.tolist() == pytest.approx(before.rmse.tolist()) and saved.simulated.all()
    table(app, "Scores").get_by_text("Rn24 (W/m²)").click()
    app.sees(f"{before.rmse['rn24', False]:.1f} W/m²")

    open_view(app, "Local calibration")
    app.sees("held-out values")
    app.click("Apply")
    fit = fit_c_s(tower, season)
    app.until(f"location.search.includes('c_s={fit.settings['c_s']}')")
    open_view(app, "Towers")
    after = validate(season.replace(**fit.settings), tower).scores()
    app.sees(f"{after.rmse['rn24', False]:.1f} W/m²")

    open_view(app, "Ranking")
    app.sees("Nearest to the simulated tower")
    assert {row[0] for row in rows(app, "Ranking")} == {
        "SEBAL (in use)",
        "S-SEBI",
        "SAFER",
        "Tower-fitted",
    }
    table(app, "Ranking").get_by_text("S-SEBI").click()
    table(app, "Ranking").get_by_role("row", name="S-SEBI", selected=True).wait_for()
    app.click("Apply")
    app.sees("S-SEBI (in use)")
    app.nudge("Longwave loss C_s")
    app.sees("This result is stale")

    open_view(app, "Local calibration")
    app.choose("Fit", "Tower-fitted model's scale")
    app.sees("Local scale")
    app.click("Apply")
    scale = fit_empirical(tower, season, closure=True).settings["empirical_scale"]
    app.until(f"location.search.includes('empirical_scale={scale}')")


def test_mead_from_its_files(visit):
    mead = real("scenes/l7-pre-mead")
    words = [mead / "LE70280312001225EDC00", "--weather", mead / "ETrdata.csv", "--data-root", mead]
    words += ["--set", "stamp=overpass", "--set", "elevation=360", "--no-browser"]
    with Server("-m", "sebapp", "serve", *words) as server:
        app = visit(server, "?tab=Validate", size=(1280, 720))
        app.sees("At real towers, SEBAL daily ET was off by")
        assert "OpenET's geeSEBAL" in [row[0] for row in rows(app, "Error of daily ET by method")]
        open_view(app, "Towers")
        app.sees("Open a flux tower's file")
        open_view(app, "Files")
        app.choose("Folder of scenes", "The whole data folder (3 scenes)")
        app.sees("10 Jun 2001")
        app.choose("Tower file", "mead2.csv")
        app.sees("states no unit")
        app.page.get_by_role("textbox", name="Latitude").fill("41.1649")
        app.page.get_by_role("textbox", name="Longitude").fill("-96.4701")
        app.click("Columns and more options")
        app.choose("Latent heat flux: unit", "mm/day")
        app.click("Read the tower")
        app.sees("41.1649, -96.4701")
        open_view(app, "Towers")
        app.sees("Too few pairs to score: 2")
        app.sees("LE is missing or flagged")
        assert "simulated" not in csv(app)
        assert server.complaints() == []
