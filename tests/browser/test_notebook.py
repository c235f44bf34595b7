"""`sebapp.explore` in real JupyterLab, and as a user's own served script."""

import json
import re
from types import SimpleNamespace

import numpy as np
import pytest

import sebapp
from sebapp.ui.parts.components import Html
from tests.browser.driver import Server
from tests.browser.jupyter import Lab, Notebook
from tests.support import ROOT

APP = "import sebapp\nseb = sebapp.EnergyBalance()\nsebapp.explore(seb)"
ASSIGN, SHOW = "seb.c_s = 90", "seb"
SCATTER = "sebapp.explore(seb, 'scatter')"


@pytest.fixture
def notebook(chromium, tmp_path):
    with Lab(tmp_path) as lab:
        notebook = Notebook(chromium, lab, [APP, ASSIGN, SHOW, SCATTER], size=(1440, 1200))
        yield notebook
        faults = list(notebook.faults)
        notebook.close()
    assert faults == []


@pytest.mark.tour
def test_the_inline_app_and_the_kernel_follow_each_other(notebook):
    page = notebook.page
    notebook.run(APP)
    notebook.wait_for_map()
    size = "JSON.stringify(jupyterapp.shell.currentWidget.model.toJSON()).length"
    assert page.evaluate(size) < 20e6  # it is saved with the notebook

    notebook.changes(lambda: notebook.nudge("Longwave loss"))
    assert "c_s=120.0" in notebook.run(SHOW).inner_text()
    notebook.changes(lambda: notebook.run(ASSIGN))
    expected = float(sebapp.EnergyBalance(c_s=90).layer("et24").mean())
    assert np.nanmean(notebook.image()) == pytest.approx(expected, abs=0.02)

    anchors = notebook.columns("map", "anchors")
    x, y = anchors["x"][1], anchors["y"][1]
    page.mouse.click(*notebook.position("map", x + 6000, y - 8000))
    notebook.sees("Pixel at")
    notebook.changes(lambda: notebook.drag("map", (x, y), (x + 1500, y + 900)))
    assert "hot_anchor=" in notebook.run(SHOW).inner_text()
    page.mouse.move(*notebook.position("map", x + 6000, y - 8000), steps=3)
    for _ in range(4):
        page.mouse.wheel(0, -400)
    notebook.until("columns('map', 'values').dw[0] < 15000")

    page.evaluate("window.earlier = figure('scatter')")
    notebook.run(SCATTER).scroll_into_view_if_needed()
    notebook.until("figure('scatter') != earlier && image('scatter', 'density')")


@pytest.mark.tour
def test_the_quick_start_s_own_view_follows_the_model(chromium, tmp_path):
    stored = json.loads((ROOT / "notebooks/1-quick-start.ipynb").read_text("utf-8"))["cells"]
    code = ["".join(cell["source"]) for cell in stored if cell["cell_type"] == "code"]
    first, (own,) = code[0], (cell for cell in code if "seb.reactive" in cell)

    def hectares(**settings):
        wet = (sebapp.EnergyBalance(**settings).layer("et24") > 5).sum().item()
        return f"{wet * 0.09:,.0f} ha"

    with Lab(tmp_path) as lab:
        notebook = Notebook(chromium, lab, [first, own, ASSIGN], size=(1440, 1200))
        notebook.run(first)
        notebook.wait_for_map()
        notebook.run(own)
        notebook.sees(hectares())
        notebook.run(ASSIGN)
        notebook.sees(hectares(c_s=90))
        notebook.close()
    # HoloViews draws by WebGL, and Chromium remarks on its speed where there is no GPU.
    assert [fault for fault in notebook.faults if "GPU stall" not in fault] == []


@pytest.mark.tour
def test_explore_is_servable(visit, tmp_path):
    (tmp_path / "app.py").write_text(f"{APP}.servable()")
    with Server("-m", "panel", "serve", "app.py", cwd=tmp_path) as server:
        app = visit(server).wait_for_map()
        app.changes(lambda: app.nudge("Longwave loss"))
        app.close()


def test_an_output_whose_cell_ran_again_stops_following_the_model(monkeypatch):
    from IPython.core.events import EventManager, available_events

    events = EventManager(None, available_events)
    seb = sebapp.EnergyBalance()
    view = sebapp.explore(seb, "candidates")

    def run_cell(cell_id, shows_the_view):
        """As IPython does."""
        info = SimpleNamespace(cell_id=cell_id)
        events.trigger("pre_run_cell", info)
        if shows_the_view:
            with monkeypatch.context() as patch:
                patch.setattr("IPython.get_ipython", lambda: SimpleNamespace(events=events))
                view._repr_mimebundle_()
        events.trigger("post_run_cell", SimpleNamespace(info=info))

    def marked():
        (chart,) = (part.text for part in view.select(Html) if "Hot candidates" in part.text)
        return float(re.findall(r'<line x1="([\d.]+)"', chart)[-1])

    def hot_anchor():
        return round(seb.summary()["anchors"]["hot"]["ts"], 3)

    run_cell("first", shows_the_view=True)
    run_cell("second", shows_the_view=True)
    run_cell("first", shows_the_view=False)
    seb.hot_ts = 10
    assert (before := marked()) == hot_anchor()
    run_cell("second", shows_the_view=False)
    seb.hot_ts = 1
    assert marked() == before
    run_cell("third", shows_the_view=True)
    assert marked() == hot_anchor() > before
