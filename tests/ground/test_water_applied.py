"""Tables of water applied, as people keep them."""

from datetime import date

import openpyxl
import pytest

from sebapp import SebappError
from sebapp.io.irrigation import read_applied

EXPECTED = {("Pivô 1", 2021, 9): 120.5, ("Pivô 1", 2021, 10): 80, ("#2", 2021, 10): 40}
ORDINARY = {
    "plain": "field,month,applied_mm\nPivô 1,2021-09,120.5\nPivô 1,2021-10,80\n#2,2021-10,40\n",
    "Brazilian": "Irrigação 2021;;\n\nTalhão;Mês;Lâmina (mm)\nPivô 1;set/21;120,5\n"
    "Pivô 1;out/21;80\n#2;out/21;40\nTotal;;240,5\n",
    "a column a month": "Field\tSep 2021 (mm)\tOct 2021 (mm)\tTotal\nPivô 1\t120.5\t80\t200.5\n"
    "#2\t-\t40\t40\n",
    "the unit in the title": "Water applied in mm\nField,2021-09,2021-10\nPivô 1,120.5,80\n"
    "#2,,40\n",
    "a log of days": "date,plot,area (ha),rain (mm),irrigation (mm)\n03/09/2021,Pivô 1,9,1,100\n"
    "25/09/2021,Pivô 1,9,0,20.5\n02/10/2021,Pivô 1,9,0,80\n02/10/2021,#2,4,0,40\n",
    "first days": "zone,period,water [cm]\nPivô 1,9/1/2021,12.05\nPivô 1,10/1/2021,8\n"
    "#2,10/1/2021,4\n",
    "year and month": "id,name,year,month,m3/ha\n7,Pivô 1,2021,9,1205\n7,Pivô 1,2021,October,800\n"
    "8,#2,2021,10,400\n",
}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp1252", "utf-16"])
@pytest.mark.parametrize("text", ORDINARY.values(), ids=ORDINARY)
def test_an_ordinary_table_reads_as_a_clean_one(tmp_path, text, encoding):
    (tmp_path / "water.csv").write_text(text, encoding, newline="\r\n")
    found = read_applied(tmp_path / "water.csv")
    assert found.amounts == pytest.approx(EXPECTED) and not found.is_volume


def test_a_volume_that_looks_like_a_code_for_missing_is_kept(tmp_path):
    (tmp_path / "water.csv").write_text("field,month,m3\nA,2021-09,9999\nA,2021-10,-9999\n")
    assert read_applied(tmp_path / "water.csv").amounts == {("A", 2021, 9): 9999}


def test_a_workbook_of_volumes(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes on the pumps"])
    sheet = book.create_sheet("Water")
    for row in (["Parcela", "Fecha", "Volumen (m³)"], [12, date(2021, 9, 1), 12500.5]):
        sheet.append(row)
    book.save(tmp_path / "water.xlsx")
    assert read_applied(tmp_path / "water.xlsx")[1:] == ({("12", 2021, 9): 12500.5}, True)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("field,month,applied\nA,2021-09,5\n", "states no unit for 'applied'"),
        ("field,month,applied (mm/day)\nA,2021-09,5\n", "states no unit"),
        ("field,month,mm\nA,September,5\n", "line 2: 'September' is not a month with its year"),
        ("field,month,mm\nA,2021-13,5\n", "'2021-13' is not a month"),
        ("field,date,mm\nA,03/09/2021,5\n", "its day or its month first"),
        ("field;month;m3\nA;2021-09;12.500\n", "decimal or a thousands mark"),
        ("field,month,mm\nA,2021-09,5\nA,2021-10,lots\n", "line 3: 'lots' is not an amount"),
        ("field,month,mm\nA,2021-09,-5\n", "'-5' is not an amount"),
        ("field,month,mm\nA,2021-09,5,5\n", "more cells than headings"),
        ("field,month,mm\nA,2021-09,5\n,2021-10,5\n", "line 3 names no field"),
        ("field,month,well (mm),canal (mm)\nA,2021-09,5,6\n", "which column"),
        ("field,2021-09 (mm),2021-10 (m3)\nA,5,6\n", "differ in unit"),
        ("field,month,mm\n", "holds no amount"),
        ("a,b\n1,2\n", "no row of headings"),
    ],
)
def test_what_could_be_misread_is_refused(tmp_path, text, words):
    (tmp_path / "water.csv").write_text(text)
    with pytest.raises(SebappError, match=words):
        read_applied(tmp_path / "water.csv")
