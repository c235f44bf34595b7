"""Every chart's own download, the methods text, and the papers' tables over a season."""

import pandas as pd
import pytest

import sebapp
from tests.browser.reach import settle
from tests.browser.test_every_view import turn_to
from tests.export.test_figures import words_in

pytestmark = pytest.mark.tour

VIEWS = {
    "Sensitivity": ["Tornado", "Sweep", "Albedo × LST", "Anchor groups"],
    "Compare": ["A against B", "All models"],
    "Validate": ["Towers", "Ranking"],
}


def saved(app, act, folder):
    with app.page.expect_download() as download:
        act()
    download.value.save_as(path := folder / download.value.suggested_filename)
    return path


def figures(app, folder):
    settle(app)
    menus = app.page.get_by_role("combobox", name="Download the figure")
    menus.first.wait_for()
    return [
        saved(app, lambda menu=menu: menu.select_option(label="SVG, one column"), folder)
        for menu in menus.all()
    ]


@pytest.mark.parametrize("tab", VIEWS)
def test_each_chart_and_map_of_a_study_comes_as_svg(visit, sample_server, tmp_path, tab):
    app = visit(sample_server, f"?tab={tab}")
    for view in VIEWS[tab]:
        turn_to(app, app.page.get_by_role("tab", name=view, exact=True))
        for path in figures(app, tmp_path):
            assert "Simulated data" in words_in(path) and 'width="255.1' in path.read_text("utf-8")


def test_the_error_at_real_towers_is_not_called_simulated(visit, sample_server, tmp_path):
    app = visit(sample_server, "?tab=Validate")
    turn_to(app, app.page.get_by_role("tab", name="Measured error", exact=True))
    words = words_in(figures(app, tmp_path)[0])
    assert "Tower-fitted" in words and "Simulated" not in words


def test_the_export_dialog_gives_a_pdf_and_the_methods(visit, sample_server, tmp_path):
    app = visit(sample_server, "?c_s=103")
    app.click("Export")
    app.choose("Figure as", "PDF, two columns")
    assert saved(app, lambda: app.click("Figure"), tmp_path).read_bytes().startswith(b"%PDF")
    text = saved(app, lambda: app.click("Methods text"), tmp_path).read_text("utf-8")
    assert text == str(sebapp.methods_text(sebapp.EnergyBalance(c_s=103)))


def test_a_papers_table_over_the_season(visit, sample_server, tmp_path):
    app = visit(sample_server, "?tab=Season")
    turn_to(app, app.page.get_by_role("tab", name="Studies", exact=True))
    app.choose("Study", "SUREAL classes (Teixeira)")
    app.sees("classes, ET")
    table = pd.read_csv(saved(app, lambda: app.click("Paper's table"), tmp_path))
    expected = sebapp.by_date(sebapp.zonal_statistics(sebapp.open_season(), "sureal"))
    assert table["mean"].tolist() == pytest.approx(expected["mean"].tolist(), nan_ok=True)
    assert expected.index[0] in words_in(figures(app, tmp_path)[0])
