"""Water, built land, impossible ET and uncertain temperatures, on real clips."""

import numpy as np
import pytest
import rasterio

import sebapp
from sebapp.models.checks import codes
from sebapp.scene import Cover
from tests.models.clips import PLAIN_DAY, clip, mendoza, said, values, with_cover
from tests.support import real

MODELS = ["sebal", "ssebi", "safer", "empirical"]


def band(folder, ending):
    with rasterio.open(next(real(f"scenes/{folder}").glob(f"*{ending}.[Tt][Ii][Ff]"))) as file:
        return file.read(1)


@pytest.mark.parametrize("model", MODELS)
def test_a_reservoir_is_found_without_a_quality_band(model):
    reservoir = (band("l5-pre-para", "B4") < 15) & (band("l5-pre-para", "B5") < 12)
    forest = band("l5-pre-para", "B4") > 40
    seb = sebapp.EnergyBalance(clip("l5-pre-para"), PLAIN_DAY, model=model)
    is_water = values(seb, "quality") == codes.WATER
    assert is_water[reservoir].mean() > 0.98 and not is_water[forest].any()
    assert (values(seb.copy(find_water=False), "quality") == codes.WATER)[reservoir].mean() < 0.95


def test_mapped_water_is_water_unless_it_has_dried():
    seb = mendoza()
    seb.scene = with_cover(seb.scene, (np.arange(seb.scene.x.size) < 60) * Cover.WATER)
    quality, swir1 = (layer[:, :60] for layer in values(seb, "quality", "swir1"))
    assert (quality[swir1 < 0.2] == codes.WATER).all()
    assert (quality[swir1 > 0.26] == codes.WATER).mean() < 0.5


@pytest.mark.parametrize("model", MODELS)
def test_built_land_is_flagged_or_said_to_be_unknown(model):
    seb = mendoza(model=model)
    assert "built land is not flagged" in said(seb)
    town = np.arange(seb.scene.x.size) < 60
    seb.scene = with_cover(seb.scene, np.where(town, Cover.BUILT, Cover.CROPLAND))
    quality = values(seb, "quality")
    assert (quality[:, town] != 0).all() and not (quality[:, ~town] == codes.BUILT).any()
    assert "are built land" in said(seb)


def test_safer_stops_at_what_the_weather_allows_and_flags_those_pixels():
    seb = sebapp.EnergyBalance(clip("l8-c1-flathead"), PLAIN_DAY, model="safer")
    et, quality, et0 = values(seb, "et24", "quality", "et0")
    beyond = (values(seb.copy(safer_limit=False), "et24") > 1.8 * et0) & (quality != codes.WATER)
    assert beyond.sum() > 1000 and (quality[beyond] != 0).all()
    assert (et[beyond] < 1.81 * et0[beyond]).all()


def test_an_uncertain_usgs_temperature_is_flagged_and_can_be_masked():
    seb = sebapp.EnergyBalance(clip("l8-c2l2-colombia-512"), PLAIN_DAY, model="empirical")
    et, quality = values(seb, "et24", "quality")
    uncertain = (band("l8-c2l2-colombia-512", "ST_QA") * 0.01 > 5.001) & np.isfinite(et)
    assert 0.15 < uncertain.sum() / np.isfinite(et).sum() < 0.35
    assert (quality[uncertain] != 0).all() and "mask_uncertain_lst" in said(seb)
    masked = values(seb.copy(mask_uncertain_lst=True), "et24")
    np.testing.assert_array_equal(np.isfinite(masked), np.isfinite(et) & ~uncertain)
