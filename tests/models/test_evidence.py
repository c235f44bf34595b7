"""The measured error goes wherever ET goes, and is never another method's."""

import json

import pytest
import rasterio

import sebapp
from sebapp.models.results.measured_error import scores
from sebapp.scene import Cover
from tests.models.clips import PLAIN_DAY, clip, mendoza, with_cover


def error_of(seb):
    return seb.summary()["measured_error"]


def stored(label, rows):
    return next(entry[rows]["mae"] for entry in scores() if entry["label"] == label)


def test_each_configuration_gets_its_own_score():
    assert error_of(mendoza())["mae"] == stored("SEBAL", "lowland")
    assert error_of(mendoza(preset="metric"))["mae"] == stored("Preset METRIC", "lowland")
    seb = mendoza(preset="recommended")
    assert (error_of(seb)["mae"], error_of(seb)["differs"]) == (stored("Tower-fitted", "all"), [])
    seb.scene = with_cover(seb.scene, Cover.CROPLAND)
    assert error_of(seb)["mae"] == stored("Tower-fitted, with land cover", "all")
    assert error_of(seb.copy(use_landcover=False))["mae"] == stored("Tower-fitted", "all")


def test_only_settings_that_act_count_as_differences():
    found = error_of(mendoza(c_s=140, safer_a=1, albedo_method="angelini"))
    assert found["differs"] == ["c_s"] and "differ in: Longwave loss C_s" in found["basis"]


def test_what_was_not_measured_says_so():
    for model, why in (("ssebi", "whole scenes"), ("safer", "Level-1")):
        found = error_of(mendoza(model=model))
        assert (
            found["mae"] is None and "no measured error" in found["basis"] and why in found["basis"]
        )
    level_2 = sebapp.EnergyBalance(clip("l8-c2l2-liverpool"), PLAIN_DAY, model="safer")
    assert error_of(level_2)["mae"] == stored("SAFER", "all")


def test_exports_carry_the_error_and_the_range(tmp_path):
    seb = mendoza(model="empirical")
    files = sebapp.export_layers(seb, tmp_path / "maps")
    assert [path.stem for path in files[:3]] == ["et24", "et24_low", "et24_high"]
    with rasterio.open(files[0]) as raster:
        assert json.loads(raster.tags()["measured_error"]) == error_of(seb)
    table = sebapp.export_summary(seb, tmp_path / "summary.csv").read_text(encoding="utf-8")
    assert f"measured error,et24,mae,{error_of(seb)['mae']}" in table and "AmeriFlux" in table
    assert sebapp.export_figure(seb, tmp_path / "figure.png").stat().st_size > 50_000


def test_models_are_compared_as_released_unless_others_are_named():
    assert list(sebapp.compare_models(mendoza())) == ["sebal", "ssebi", "safer", "mean", "spread"]
    two = sebapp.compare_models(mendoza(), models=["sebal", "empirical"])
    assert float(two.spread.mean()) == pytest.approx(float(abs(two.sebal - two.empirical).mean()))
