"""A student's whole path, from the teacher's link to the marks."""

import pandas as pd
import pytest
from playwright.sync_api import expect

import sebapp
from sebapp.cli import main
from tests.browser.test_figures import saved

pytestmark = pytest.mark.tour

WORDS = "<img src=x> Não: ali não há cultura."


def tab_to(app, role, name, key="Tab"):
    target = app.page.get_by_role(role, name=name).filter(visible=True).first
    expect(target).to_be_enabled(timeout=60_000)
    for _ in range(80):
        if target.evaluate("(element) => element.matches(':focus')"):
            return
        app.page.keyboard.press(key)
    pytest.fail(f"The keyboard does not reach {name}")


def press(app, name, key="Tab"):
    tab_to(app, "button", name, key)
    app.page.keyboard.press("Enter")


def marks_of(folder):
    with pytest.raises(SystemExit):
        main(["marks", str(folder), "--out", str(folder)])
    return pd.read_csv(folder / "marks.csv").iloc[0]


def test_by_keyboard_in_portuguese_through_a_reload(visit, sample_server, tmp_path):
    app = visit(sample_server, "?lesson=9-thirsty-field", size=(1280, 720), locale="pt-BR")
    keys = app.page.keyboard
    app.sees("Verde, mas quente")
    app.sees("feita por máquina")
    tab_to(app, "radio", "O verde")
    keys.press("Space")
    press(app, "Ajustar os controles e ver")
    app.sees("Você previu: O verde")
    press(app, "Prever de novo")
    tab_to(app, "radio", "O verde", "Shift+Tab")
    keys.press("ArrowDown")
    press(app, "Ajustar os controles e ver")
    app.sees("A entrega guarda também")
    press(app, "Próximo passo")
    tab_to(app, "textbox", "Seu número", "Shift+Tab")
    keys.type("uns 0,9\n")
    app.sees("Isso não é um número")
    keys.press("Control+a")
    keys.type("0,9\n")
    app.sees("Como você previu")
    app.until("location.search.includes('step=2')")

    app.page.reload()
    app.sees("Você previu: 0,9")
    press(app, "Próximo passo")
    tab_to(app, "textbox", "Sua resposta", "Shift+Tab")
    keys.type(WORDS)
    press(app, "Ajustar os controles e ver")
    app.sees("A menor ET está no solo exposto")
    expect(app.page.locator("img[src=x]")).to_have_count(0)
    press(app, "Entregar", "Shift+Tab")
    app.sees("Qual talhão tem sede?: 3 de 3 passos")
    tab_to(app, "textbox", "Seu nome")
    keys.type("Ana Lúcia")
    (folder := tmp_path / "class").mkdir()
    path = saved(app, lambda: press(app, "Baixar o arquivo"), folder)
    assert path.name == "lessons-Ana_Lúcia.html"
    row = marks_of(folder)
    assert (row.student, row.right, row.marked, row.answered) == ("Ana Lúcia", 1, 2, 3)
    assert row["9-thirsty-field/1 answer"].startswith("Their greenness")
    assert row["9-thirsty-field/3 answer"] == WORDS and pd.isna(row.notes)

    other = visit(sample_server, "?lesson=9-thirsty-field&lang=es")
    other.sees("Verde, pero caliente")
    expect(other.page.get_by_role("radio")).to_have_count(3)  # the server has kept nothing
    press(app, "Esquecer minhas respostas")
    app.sees("Pressione de novo")
    keys.press("Enter")
    app.sees("Você ainda não respondeu")
    app.page.reload()
    app.sees("Ajustar os controles e ver")


def test_weather_a_task_and_a_season(visit, sample_server, tmp_path):
    app, wind = visit(sample_server, "?lesson=8-wind"), sebapp.EnergyBalance().weather.wind_speed
    app.sees("Wind speed: × 2")
    app.click("Weather")
    box = app.page.get_by_role("textbox", name="Wind speed")
    app.click("Set the controls and see")
    expect(box).to_have_value(f"{round(2 * wind, 2):g}", timeout=60_000)
    result = app.sees("At the hot anchor, the resistance").text_content()
    app.page.wait_for_timeout(1000)  # for the address to be written
    app.page.reload()
    app.sees(result)

    app.click("Next step")
    app.sees("Hot ground stirs")
    app.click("Next step")
    app.click("Start the task")
    app.sees("Not solved yet")
    app.click("Weather")
    app.type("Wind speed", "9")
    app.sees("Twice the wind gave only")
    app.type("Wind speed", "30")
    app.sees("Not solved yet")
    app.click("Restore my settings")
    expect(box).to_have_value(f"{round(wind, 2):g}", timeout=60_000)
    app.sees("Wind speed: 9 m/s")

    app.choose("Lesson", "six overpasses")
    app.type("Your number", "350 mm")
    app.sees("As you predicted")
    menu = app.page.get_by_role("combobox", name="Download the figure: Lesson")
    figure = saved(app, lambda: menu.select_option(label="SVG, one column"), tmp_path)
    assert ">ET of the season<" in figure.read_text("utf-8")
    app.choose("Language", "Español")
    app.sees("Como predijo")
    app.until("location.search.includes('lang=es')")
    app.click("Entregar")
    app.click("Descargar el archivo")
    app.sees("Escriba primero su nombre")
    app.type("Su nombre", "Bo")
    (folder := tmp_path / "class").mkdir()
    saved(app, lambda: app.click("Descargar el archivo"), folder)
    row = marks_of(folder)
    assert row[["8-wind/1", "8-wind/3", "10-season/1"]].tolist() == [0, 1, 1] and pd.isna(row.notes)


def test_a_browser_that_has_kept_rubbish_or_keeps_nothing(visit, sample_server):
    app = visit(sample_server, "?tab=Learn")
    app.click("Set the controls and see")
    app.until("Object.keys(localStorage).some((key) => key.startsWith('sebapp-answers'))")
    app.page.evaluate("Object.keys(localStorage).forEach((key) => localStorage.setItem(key, '{'))")
    app.page.reload()
    app.sees("are damaged, so you start afresh")
    app.page.evaluate("() => { Storage.prototype.setItem = () => { throw new Error('full') } }")
    app.click("Set the controls and see")
    app.sees("This browser will not keep your answers")
    app.sees("Of a net radiation of")
