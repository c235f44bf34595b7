"""The tabs' logic, with no browser: without a server, every job runs at once."""

import pytest

import sebapp
from sebapp.ui.app.shell import build_tab
from sebapp.ui.state.store import Store
from tests.support import real


def show(tab, title):
    (kind,) = (kind for kind in tab._kinds if kind.title == title)
    tab.open(kind)
    return tab.view(kind)


def tab_of(store, name):
    store.tab = name
    return build_tab(store, name)


def test_drawn_zones_join_the_fields_in_the_store(balance):
    store = Store(balance)
    tab = tab_of(store, "Zones")
    fields = set(store.zones)
    view = show(tab, "Draw your own")
    x, y = float(balance.scene.x[100]) - 15, float(balance.scene.y[300]) - 15
    for corner in [(x, y), (x + 600, y), (x + 600, y + 300), (x, y + 300)]:
        view.clicked(*corner)
    view._close()
    assert view.table().area_ha.item() == pytest.approx(18)
    assert "Pivot 1" in fields and set(store.zones) == fields | {"Drawn 1"}
    watts = view.table()["rn24_mean [W/m²]"].item()
    store.megajoules = True
    assert view.table()["rn24_mean [MJ/m²/day]"].item() == pytest.approx(0.0864 * watts)
    assert "Rn24\nMJ/m²/day" in view._table.content["headings"]
    view._undo()
    assert set(store.zones) == fields
    assert "Savanna formation" in show(tab, "Land cover").table().index


def test_mead_from_folder_to_pairs():
    mead = real("scenes/l7-pre-mead")
    record = sebapp.open_weather(mead / "ETrdata.csv", stamp="overpass", elevation=360)
    scene = sebapp.open_scene(mead / "LE70280312001225EDC00")
    store = Store(sebapp.EnergyBalance(scene, record.at(scene)), mead)
    store.weather_record = record
    tab = tab_of(store, "Validate")
    assert "Open a flux tower" in show(tab, "Towers").finding.text
    files = show(tab, "Files")
    menu = files._folder._chooser._menu
    menu.value = menu.options["The whole data folder (3 scenes)"]
    assert store.run.scene.attrs["scene_id"] == "LE70280312001161EDC00"
    files._file._menu.value = "mead2.csv"
    notice, answers = files._form._questions._layout[:2]
    assert "states no unit" in notice.text
    for name, text in {"latitude": "41.1649", "longitude": "-96.47"}.items():
        files._form._fields[name].value_input = text
    (in_millimetres,) = (each for each in answers if each.label.endswith("mm/day"))
    in_millimetres.param.trigger("clicks")
    towers = show(tab, "Towers")
    assert "Too few pairs to score: 2" in towers.finding.text and not towers.simulated
    assert "10 Jun 2001" in towers._dropped.text
    tab.shared["quantity"].value = "h"
    assert "Too few pairs to score: 0" in towers.finding.text
    tab.measurements.reanalysis = record
    assert show(tab, "Reanalysis").table().rmse.air_temperature == 0
    assert "no daily reference ET" in show(tab_of(store, "Season"), "Season's ET")._notice.text
