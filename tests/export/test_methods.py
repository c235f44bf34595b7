"""The paragraph of methods says what a result used, and only that."""

import re

import pytest

import sebapp
from sebapp import methods_text
from sebapp.engine.layers import LAYERS
from sebapp.export.references import entries, keys_in
from sebapp.export.units import described


def test_it_follows_the_settings(sample):
    before = methods_text(sample.copy(albedo_method="angelini", c_s=103.7))
    after = methods_text(sample.copy(albedo_method="liang"))
    assert "0.4739" in before.text and "103.7" in before.text and "angelini2021" in before.bibtex
    assert "0.356" in after.text and "liang2001" in after.bibtex
    assert "0.4739" not in after.text and "liang2001" not in before.bibtex


def test_it_names_only_what_reaches_the_layer(sample):
    daily, albedo = methods_text(sample), methods_text(sample, "albedo")
    assert "Aerodynamic resistance r_ah" in daily.text and "paulson1970" in daily.bibtex
    assert "r_ah" not in albedo.text and "Wind" not in albedo.text
    assert "paulson1970" not in methods_text(sample.copy(model="ssebi")).bibtex


@pytest.mark.parametrize("model", ["sebal", "ssebi", "safer", "empirical"])
def test_every_work_cited_has_its_entry(sample, model):
    text, bibtex = methods_text(sample.copy(model=model))
    in_brackets = "; ".join(re.findall(r"\(([^()]*)\)", text))
    assert set(keys_in(in_brackets)) <= set(re.findall(r"@\w+\{(\w+),", bibtex)) != set()
    assert "The data are simulated." in text and "{" not in text


def test_every_layers_source_has_an_entry():
    cited = {key for layer in LAYERS.values() for key in keys_in(layer.info.source)}
    assert cited and cited <= entries().keys()
    assert all(entry.count("{") == entry.count("}") for entry in entries().values())


def test_a_seasons_text_has_its_dates_and_its_rule_for_gaps():
    season = sebapp.open_season()
    text = methods_text(season, max_gap=40).text
    assert all(str(day) in text for day in season.dates) and "up to 40 days apart" in text


def test_a_studys_file_has_units_and_the_scene(sample):
    table = described(sebapp.sweep(sample, "c_s", [90, 110]))
    assert table["c_s [W/m²]"].tolist() == [90, 110] and "et24 [mm/day]" in table
    assert set(table.scene) == {sample.scene.attrs["scene_id"]}
