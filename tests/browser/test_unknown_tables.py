"""A table that sebapp does not know, from its refusal to a map."""

import pytest
from playwright.sync_api import expect

from tests.browser.test_figures import saved, words_in
from tests.weather.support import hour_values

pytestmark = pytest.mark.tour


def test_first_lines_answers_and_one_click_for_a_unit(visit, sample_server, tmp_path):
    lines = ["<img src=x> logger 7"]
    for hour in range(24):
        air, humidity, wind, sun = hour_values(hour)
        lines.append(f"228{hour:02d};{air};{humidity};{wind * 3.6:.2f};{sun * 0.9:.1f}")
    (tmp_path / "odd.txt").write_text("\n".join(lines) + "\n")
    app = visit(sample_server, "?tab=Data")
    app.sees("Sensor")
    app.page.locator("input[type=file]").last.set_input_files(tmp_path / "odd.txt")
    shown = app.page.get_by_role("region", name="Its first lines")
    expect(shown).to_contain_text("<img src=x> logger 7", timeout=60_000)
    expect(shown.get_by_role("cell", name="22801", exact=True)).to_be_visible()
    app.type("Format of the dates", "DDDhh")
    app.sees("its dates have no year")
    for number, label in enumerate(("Air temperature", "Relative humidity", "Wind speed"), 2):
        app.choose(label, f"column {number}")
    app.choose("Incoming shortwave", "column 5")
    app.page.get_by_role("textbox", name="Clock").fill("-3")
    app.type("Year", "2021")
    app.sees("The dashed line is the overpass")
    menu = app.page.get_by_role("combobox", name="Download the figure")
    figure = saved(app, lambda: menu.select_option(label="SVG, one column"), tmp_path)
    assert "Solar hour" in words_in(figure)

    app.tab("Explore")
    app.wait_for_map()
    app.sees("'column 4' states no unit, and m/s was assumed. In km/h")
    app.click("Weather")
    wind = app.page.get_by_role("textbox", name="Wind speed").filter(visible=True)
    expect(wind).to_have_value("7.13", timeout=60_000)
    app.click("It is in km/h")
    expect(wind).to_have_value("1.98", timeout=60_000)
    expect(app.page.get_by_role("button", name="It is in km/h")).to_have_count(0)
    app.tab("Data")
    app.click("Read the weather")
    app.page.get_by_role("cell").filter(has_text="your unit").wait_for()
