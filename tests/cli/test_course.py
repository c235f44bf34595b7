import html
import json
import re
import shutil

import pandas as pd
import pytest
from hypothesis import given

import sebapp
from sebapp.teaching.hand_in import read_hand_in
from tests.damage import damaged, examples, unless_refused
from tests.lessons.test_outcomes import MENDOZA_WEATHER
from tests.support import ROOT, on_land, real
from tests.teaching.homework import BARE, GREEN, NUMBER, SENTENCE, TASK, handed_in

STORED = ROOT / "tests/teaching/version-1"
TRICK = '=HYPERLINK("x")</script><img src=x>\x1b[2J'
WATER, AIR = "Evaporating water, LE", "Warming the air, H"


@pytest.fixture(scope="module")
def seb():
    return sebapp.EnergyBalance()


def text_of(path):
    body = re.sub(r"(?s)<(style|script).*?</\1>", "", path.read_text("utf-8"))
    return html.unescape(re.sub("<[^>]+>", "", body))


def marks_of(command, folder, *words):
    done = command("marks", folder, "--out", folder, "--overwrite", *words)
    assert done.status == 0, done.err
    return done, pd.read_csv(folder / "marks.csv", keep_default_na=False, dtype=str)


def test_a_class_is_marked(command, seb, tmp_path):
    ana = {
        GREEN: WATER,
        BARE: "The green one",
        TASK: {"wind_speed": 9},
        NUMBER: 0.9,
        SENTENCE: "Não",
    }
    bo = {GREEN: AIR, BARE: None, TASK: {"wind_speed": 4}, NUMBER: 0.5, SENTENCE: TRICK}
    (tmp_path / "ana.html").write_bytes(handed_in(seb, "Ana Lúcia", ana, "pt"))
    (tmp_path / "Bo_123").mkdir()
    (tmp_path / "Bo_123/bo (1).htm").write_bytes(whole := handed_in(seb, TRICK, bo))
    resaved = handed_in(seb, "Cy", {GREEN: AIR}).decode()
    (tmp_path / "cy.html").write_text(resaved, "utf-16", newline="\r\n")
    (tmp_path / "cut.html").write_bytes(whole[:-900])
    (tmp_path / "essay.pdf").write_bytes(b"%PDF-1.7\n\xff\xfe<![x")
    (tmp_path / ".DS_Store").write_bytes(b"\0")
    marks_of(command, tmp_path)
    done, table = marks_of(command, tmp_path)
    assert table.student.tolist() == [f"'{TRICK}", "Ana Lúcia", "Cy"]
    assert table[["right", "marked", "answered"]].to_numpy().astype(int).tolist() == [
        [0, 4, 5], [4, 4, 5], [0, 1, 1],
    ]  # fmt: skip
    assert table[BARE].tolist() == ["0", "1", ""] and not table.notes.any()
    assert table[f"{SENTENCE} answer"].tolist() == [f"'{TRICK}", "Não", ""]
    assert re.findall(r"(\S+) was passed over", done.err) == ["cut.html", "essay.pdf"]
    assert "\x1b" not in done.out and "no proof against cheating" in done.out
    worst = pd.read_csv(tmp_path / "questions.csv").iloc[0]
    assert (worst.question, worst.wrong, worst["commonest wrong answer"]) == (GREEN, 2, AIR)
    assert b"<img" not in whole and whole.count(b"</script>") == 1
    assert TRICK in text_of(tmp_path / "Bo_123/bo (1).htm")
    assert "feita por máquina" in text_of(tmp_path / "ana.html")


def edited(page, change):
    start, rest = page.decode().split('id="sebapp-answers">')
    content = json.loads(rest.partition("</script>")[0])
    change(content)
    return f'{start}id="sebapp-answers">{json.dumps(content)}</script>'.encode()


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (lambda c: c["answers"][GREEN]["numbers"].update(h=900), "results differ"),
        (lambda c: c["answers"][GREEN].update(title="Other"), "missing or has changed"),
        (lambda c: c["inputs"][0]["weather"].update(wind_speed=7), "other weather than yours"),
        (lambda c: c["inputs"][0]["weather"].update(wind_speed=-1), "Not marked"),
        (lambda c: c["answers"][GREEN].update(first={"x": [1]}), ""),
        (lambda c: c["answers"][TASK].update(first={"wind_speed": [1]}), "Not marked"),
        (lambda c: c["answers"][TASK].update(first={"wind_speed": "x"}), "Not marked"),
        (lambda c: c["answers"][TASK].update(first="9", latest=9), ""),
    ],
)
def test_a_file_s_own_results_are_not_trusted(command, seb, tmp_path, change, said):
    page = handed_in(seb, "Bo", {GREEN: AIR, TASK: {"wind_speed": 3}})
    (tmp_path / "bo.html").write_bytes(edited(page, change))
    _, table = marks_of(command, tmp_path)
    assert table.right[0] == "0" and said in table.notes[0]


def test_a_real_scene_is_the_teacher_s_to_give(command, tmp_path):
    folder = real("scenes/l8-pre-mendoza")
    scene = sebapp.open_scene(folder).isel(x=slice(10, None), y=slice(5, None))
    page = handed_in(sebapp.EnergyBalance(scene, MENDOZA_WEATHER), "Ana", {"1-one-pixel/3": AIR})
    assert str(folder.parent).encode() not in page
    (tmp_path / "ana.html").write_bytes(page)
    refused = command("marks", tmp_path)
    assert refused.status == 2 and "Give that with --scene" in refused.err
    (tmp_path / "dem.html").write_bytes(edited(page, lambda c: c["scene"].update(dem="dem.tif")))
    (tmp_path / "new.html").write_bytes(edited(page, lambda c: c.update(format_version=2)))
    done, table = marks_of(command, tmp_path, "--scene", folder)
    assert table[["right", "marked", "notes"]].to_numpy().tolist() == [["0", "1", ""]]
    assert "saved with a DEM" in done.err and "Upgrade sebapp" in done.err


def test_a_hand_in_of_version_1_is_marked(command, tmp_path):
    _, table = marks_of(command, shutil.copytree(STORED, tmp_path / "class"))
    assert table[["student", "right", "answered"]].to_numpy().tolist() == [["Ana", "3", "4"]]


@examples(60)
@given(damaged(next(STORED.iterdir()).read_bytes().partition(b"</ol>")[2]))
def test_a_damaged_hand_in_is_read_or_refused(tmp_path_factory, content):
    (path := tmp_path_factory.getbasetemp() / "damaged.html").write_bytes(content)
    if work := unless_refused(read_hand_in, path):
        assert all(isinstance(answer.title, str) for answer in work.answers.values())


def test_the_key_has_the_scene_s_numbers_and_the_worksheet_none(command, seb, tmp_path):
    done = command("handout", "--lesson", "5,8-wind", "--language", "es", "--out", tmp_path)
    assert done.status == 0, done.err
    sheet, key = (text_of(tmp_path / name) for name in ("worksheet.html", "key.html"))
    fall = float((on_land(seb) - on_land(seb.copy(c_s=145))).mean())
    number = f"−{fall:.2f} mm/día".replace(".", ",")
    assert number in key and number not in sheet
    assert "C_s entra al final" in key and "C_s entra al final" not in sheet
    assert "Resuelta" in key and "Sus controles: Wind speed" in sheet
    assert all("una máquina" in text and "Escena simulada" in text for text in (sheet, key))
    assert (tmp_path / "key.html").read_text("utf-8").count('src="data:image/jpeg') == 6
    assert "--overwrite" in command("handout", "--out", tmp_path).err
    assert (
        "Did you mean '8-wind'"
        in command("handout", "--lesson", "8-wnd", "--out", tmp_path / "a").err
    )


def test_a_step_that_the_scene_cannot_feed_is_named(command, tmp_path):
    words = [real("scenes/l8-c2l2-liverpool"), "--out", tmp_path]
    for field in ("air_temperature=16", "relative_humidity=60", "wind_speed=3", "elevation=20"):
        words += ["--set", field]
    assert "No step can be done" in command("handout", *words, "--lesson", 10).err
    done = command("handout", *words, "--lesson", 5)
    assert "5-two-coefficients/1 was left out" in done.err
    assert "Hazy air" not in text_of(tmp_path / "worksheet.html")
    assert "Level-1" in text_of(tmp_path / "key.html")
