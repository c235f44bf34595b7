"""Figures for print, of every kind of result."""

import re
from xml.etree import ElementTree

import pytest
from PIL import Image

import sebapp
from sebapp import SebappError, export_figure

POINTS_PER_MM = 72 / 25.4


def words_in(path):
    texts = ElementTree.parse(path).iter("{http://www.w3.org/2000/svg}text")
    return " ".join("".join(text.itertext()) for text in texts)


@pytest.fixture(scope="module")
def season():
    return sebapp.open_season(preset="recommended")


def tower():
    return sebapp.sample_season() / "tower.csv"


def fields():
    return sebapp.sample_season() / "fields.geojson"


RESULTS = {
    "model": (lambda seb, _: seb, "Hot anchor"),
    "sweep": (lambda seb, _: sebapp.sweep(seb, "c_s", [90, 110, 140]), "W/m²"),
    "options": (lambda seb, _: sebapp.sweep(seb, "albedo_method"), "Liang"),
    "tornado": (lambda seb, _: sebapp.tornado(seb), "mm/day"),
    "methods": (lambda seb, _: sebapp.method_grid(seb), "Liang"),
    "groups": (lambda seb, _: sebapp.endmember_groups(seb), "mm/day"),
    "area": (lambda seb, _: sebapp.area_dependence(seb, (350_000, -1_015_000)), "km"),
    "draws": (lambda seb, _: sebapp.monte_carlo(seb, {"c_s": 9}, draws=4), "Standard deviation"),
    "sobol": (lambda seb, _: sebapp.sobol(seb, {"c_s": 9, "k_t": 0.1}, samples=8), "Longwave"),
    "pair": (lambda seb, _: sebapp.compare(seb, seb.copy(model="ssebi")), "B − A"),
    "models": (lambda seb, _: sebapp.compare_models(seb), "SAFER"),
    "classes": (lambda seb, _: sebapp.zonal_statistics(seb, "sureal"), "mm/day"),
    "towers": (lambda _, season: sebapp.validate(season, tower()), "RMSE"),
    "ranking": (lambda _, season: sebapp.rank(season, tower()), "S-SEBI"),
    "fit": (lambda _, season: sebapp.fit_c_s(tower(), season), "Held out"),
    "season": (lambda _, season: season, "mm"),
    "months": (lambda _, season: season.et(by="month"), "2021-09"),
    "totals": (lambda _, season: season.totals(fields()), "Net irrigation"),
    "series": (lambda _, season: season.series(), "mm/day"),
    "dates": (lambda _, season: sebapp.zonal_statistics(season, "sureal"), "mm/day"),
    "summary": (lambda _, s: sebapp.by_date(sebapp.zonal_statistics(s, "sureal")), "mm/day"),
}


@pytest.mark.parametrize("kind", RESULTS)
def test_each_kind_of_result_has_a_figure_whose_text_is_text(sample, season, tmp_path, kind):
    make, expected = RESULTS[kind]
    words = words_in(export_figure(make(sample, season), tmp_path / "figure.svg"))
    assert expected in words and "Simulated data" in words


@pytest.mark.parametrize(("width", "mm"), [("single", 90), (None, 190), (120, 120)])
def test_a_pdf_is_as_wide_as_its_column_and_embeds_a_real_font(sample, tmp_path, width, mm):
    content = export_figure(sample, tmp_path / "figure.pdf", width=width).read_bytes()
    points = float(re.search(rb"/MediaBox \[ 0 0 ([\d.]+)", content)[1])
    assert points == pytest.approx(mm * POINTS_PER_MM)
    assert b"/FontFile2" in content and b"/Type3" not in content


def test_a_png_for_print_has_400_dots_an_inch(sample, tmp_path):
    with Image.open(export_figure(sample, tmp_path / "figure.png", width="single")) as image:
        assert image.width == int(90 / 25.4 * 400)


def test_a_name_with_dollar_signs_is_no_equation(sample, tmp_path):
    table = sebapp.zonal_statistics(sample, "sureal")
    table = table.rename(index={table.index[0]: r"R$ 5 \bad R$ <b>"})
    assert r"R$ 5 \bad R$ <b>" in words_in(export_figure(table, tmp_path / "figure.svg"))


@pytest.mark.parametrize(
    ("options", "message"),
    [({"width": "wide"}, "Give single"), ({"width": 5}, "from 60"), ({"layer": "et"}, "no layer")],
)
def test_a_wrong_option_writes_nothing(sample, tmp_path, options, message):
    with pytest.raises(SebappError, match=message):
        export_figure(sample, tmp_path / "figure.svg", **options)
    assert not list(tmp_path.iterdir())


def test_what_is_no_result_is_refused(tmp_path):
    with pytest.raises(SebappError, match="no figure for this list"):
        export_figure([1, 2], tmp_path / "figure.svg")
