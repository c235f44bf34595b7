"""The report as a page, a workbook, a GeoPackage and CSV, in three languages."""

import html
import re
import sqlite3
from string import Formatter

import openpyxl
import pandas as pd
import pytest
import shapely
from babel.messages import pofile

import sebapp
from sebapp.analysis.zones.fields import read_fields
from sebapp.io.vectors.polygons import read_polygons
from tests.cli.conftest import command  # noqa: F401
from tests.report.messages import REPORT, messages

TRICKS = "<img src=x onerror=alert(1)>", "=1+1", "Rain", "{0} 100% \x07ação"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    sebapp.simulate(out := tmp_path_factory.mktemp("season"), size=300, dates=4)
    return out


@pytest.fixture(scope="module")
def season(folder):
    return sebapp.open_season(folder, folder / "station.csv", preset="recommended")


@pytest.fixture(scope="module")
def fields(folder, season):
    shapes = read_fields(folder / "fields.geojson", season.scenes[0].rio.crs)
    return dict(zip(TRICKS, shapes.values(), strict=False)) | {"Far": shapely.box(0, 0, 90, 90)}


@pytest.fixture
def export(season, fields, tmp_path):
    return lambda name, **options: sebapp.export_report(season, tmp_path / name, fields, **options)


def text_of(page):
    body = re.sub(r"(?s)<(style|svg).*?</\1>", "", page.read_text("utf-8"))
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", body)).split())


@pytest.mark.parametrize("code", ["pt", "es"])
def test_every_sentence_is_translated_with_its_places(code):
    with (REPORT / "locale" / f"{code}.po").open("rb") as file:
        found = {each.id: each.string for each in pofile.read_po(file) if each.id}
    assert found.keys() == set(messages())
    for english, other in found.items():
        places = [{part[1:3] for part in Formatter().parse(s) if part[1]} for s in (english, other)]
        assert other and places[0] == places[1], english


def test_the_page_is_whole_and_in_order_and_names_stay_text(export, season, fields):
    page = export("report.html", title="<b>Sítio</b>")
    markup, text = page.read_text("utf-8"), text_of(page)
    assert not re.search(
        r"<(img|script|b>Sítio)|(href|src)=\"(?!#|data:)|url\((?!#)|@import", markup
    )
    assert all(name in text for name in (*TRICKS, "<b>Sítio</b>", "simulated", "Off the scene"))
    headings = re.findall(r"<h2>([^<]+?) ?<", markup)
    assert headings == [
        "Ranking", "Field by field", "Method", "Dates", "Error", "Warnings and notes", "Credits",
    ]  # fmt: skip
    assert markup.count('<article class="panel">') == len(fields)
    assert not re.search(r"\bnan\b", re.sub(r"base64,[^\"]+", "", markup))
    own = season.totals(fields, by="season").iloc[0]
    et, low, high = (f"{round(own[n], -1):.0f}" for n in ("et_mm", "et_low_mm", "et_high_mm"))
    assert f"{et} ({low}–{high}) mm" in text


@pytest.mark.parametrize(
    ("language", "said"),
    [
        ("en", ["16 Aug 2021 to 3 Oct 2021", "119.6 ha", r"\d{3},000 m³"]),
        ("pt-BR", ["16 de ago. de 2021", "119,6 ha", r"\d{3}\.000 m³", "feita por máquina"]),
        ("es", ["16 ago 2021", "119,6 ha", r"\d{3}\.000 m³", "hecha por una máquina"]),
    ],
)
def test_numbers_and_dates_are_the_language_s(export, language, said):
    page = export("report.html", language=language)
    text = text_of(page)
    assert [words for words in said if not re.search(words, text)] == []
    assert ". Rain " in text  # a field's name, which is not translated
    assert page.read_text("utf-8").count('lang="en"') == (language == "en")


def test_the_workbook_has_the_figures_as_numbers_and_the_names_as_text(export, season, fields):
    book = openpyxl.load_workbook(export("report.xlsx", language="pt"))
    assert book.sheetnames == ["Sobre", "Talhões", "Todos os talhões", "Por mês", "Datas"]
    assert not [c for sheet in book for row in sheet.rows for c in row if c.data_type == "f"]
    head, *rows = book["Por mês"].values
    months = pd.DataFrame(rows, columns=head).set_index("Talhão")
    assert (
        months["ET (mm)"]["=1+1"].tolist() == season.totals(fields).et_mm["=1+1"].round().tolist()
    )
    *_, total = book["Todos os talhões"].values
    water = season.totals(fields).water_whole_m3.sum()
    assert any(cell == pytest.approx(water, rel=0.005) for cell in total)
    assert "simulada" in " ".join(row[0] for row in book["Sobre"].values)


def test_the_geopackage_has_the_fields_where_they_are(export, season, fields):
    path, ranking = export("report.gpkg"), season.ranking(fields)
    found = {row["name"]: (row, shape) for row, shape in read_polygons(path, "EPSG:32624")}
    row, shape = found["=1+1"]
    assert shape.symmetric_difference(fields["=1+1"]).area < 1
    assert (row["et_mm"], bool(row["simulated"])) == (round(ranking.et_mm["=1+1"]), True)
    with sqlite3.connect(path) as database:
        query = database.execute
        assert query("select count(*) from months").fetchone() == (3 * len(fields),)
        assert query("select et_mm from fields where name = 'Far'").fetchone() == (None,)
    database.close()


def test_the_csv_has_totals_and_few_decimals(export):
    path = export("report.csv")
    assert not re.search(r"\.\d{3}", path.read_text("utf-8"))
    table = pd.read_csv(path).set_index(["zone", "period"]).water_whole_m3
    span = "2021-08-16 to 2021-10-03"
    assert table["'=1+1", span] == pytest.approx(table["'=1+1"].drop(span).sum(), rel=0.01)
    each = table.drop("All fields")[:, span]
    assert table["All fields", span] == pytest.approx(each.sum(), rel=0.01)


def test_a_second_season_and_a_gap_and_land_cover(season, fields, folder, tmp_path):
    page = sebapp.export_report(
        season, tmp_path / "a.html", fields, "2021-09-16", "2021-09-30", against="2021-08"
    )
    assert "Compared with: 16 Aug 2021 to 31 Aug 2021" in text_of(page)
    page = sebapp.export_report(season, tmp_path / "b.html", folder / "landcover.tif", max_gap=8)
    assert "Savanna formation" in text_of(page) and "Some days have no ET" in text_of(page)
    with pytest.raises(sebapp.SebappError, match="is for polygons"):
        sebapp.export_report(season, tmp_path / "c.gpkg", folder / "landcover.tif")
    assert not (tmp_path / "c.gpkg").exists()


def test_the_command_takes_the_recommended_preset_unless_told(command, folder, tmp_path):  # noqa: F811
    words = "report", folder, "--weather", folder / "station.csv"
    words += "--zones", folder / "fields.geojson", "--out", (page := tmp_path / "report.html")
    assert re.search(r"used [\d,]+000 \([\d,]+–[\d,]+\) m³", command(*words).out)
    assert "preset=recommended." in text_of(page) and "1–3 Oct" in text_of(page)
    assert "exists already" in command(*words).err
    done = command(*words, "--overwrite", "--set", "model=ssebi", "--by", "season")
    assert "S-SEBI has no measured error" in done.err and "Error not measured" in text_of(page)
    assert "1–3 Oct" not in text_of(page)
    for more, said in [(("--language", "fr"), "Give en, pt, es"), (("--out", "a.pdf"), "print")]:
        refused = command(*words, "--overwrite", *more)
        assert (refused.status, said in refused.err) == (2, True)
