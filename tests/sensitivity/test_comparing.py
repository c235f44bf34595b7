import numpy as np
import pytest

from sebapp import EnergyBalance, SebappError
from sebapp.analysis.compare import compare, compare_models, differing_settings

MODELS = ("sebal", "ssebi", "safer")


def test_a_bias_in_ts_comes_back_as_bias_and_rmsd(seb):
    found = compare(seb, seb.copy(lst_bias=-1.5), "lst").attrs
    assert (found["bias"], found["rmsd"], found["r"]) == pytest.approx((-1.5, 1.5, 1), abs=1e-4)


def test_two_models_differ_as_their_reruns_do(seb, rerun):
    result = compare(seb, seb.copy(model="ssebi"))
    difference = rerun(model="ssebi") - rerun()
    np.testing.assert_allclose(result["difference"], difference, atol=1e-5)
    assert result.attrs["rmsd"] == pytest.approx((difference**2).mean().item() ** 0.5)
    assert result["difference"].rio.transform() == seb.scene.rio.transform()


def test_only_pixels_that_both_have_are_counted():
    masked = EnergyBalance()
    result = compare(masked, masked.copy(mask_cloud=False), "albedo")
    assert result.attrs["pixels"] == result["a"].count() < result["b"].count()
    assert result.attrs["mean_a"] == result.attrs["mean_b"]


def test_the_differences_are_listed_in_words(seb):
    table = differing_settings(seb.copy(wind_speed=2), seb.copy(model="ssebi", wind_speed=3))
    assert table.to_numpy().tolist() == [
        ["Model", "SEBAL", "S-SEBI"],
        ["Wind speed", "2 m/s", "3 m/s"],
    ]
    assert differing_settings(seb, seb.copy()).empty


def test_a_refusal_names_its_side(seb):
    with pytest.raises(SebappError, match=r"^A: SAFER has no layer 'h'"):
        compare(seb.copy(model="safer"), seb, "h")
    with pytest.raises(SebappError, match="not on the same pixels"):
        compare(seb, EnergyBalance())


def test_three_models_with_their_mean_and_spread(seb, rerun):
    result = compare_models(seb)
    maps = np.array([rerun(model=model) for model in MODELS])
    np.testing.assert_allclose(result[list(MODELS)].to_dataarray(), maps, atol=1e-5)
    np.testing.assert_allclose(result["mean"], maps.mean(0), atol=1e-5)
    np.testing.assert_allclose(result["spread"], maps.max(0) - maps.min(0), atol=1e-5)
    assert result["safer"].attrs["region_mean"] == pytest.approx(np.nanmean(maps[2]))


def test_a_model_that_cannot_run_is_left_out(seb, rerun):
    result = compare_models(seb.copy(wind_speed=None))
    assert result["sebal"].isnull().all()
    assert "wind_speed" in result["sebal"].attrs["refused"]
    np.testing.assert_allclose(
        result["mean"], (rerun(model="ssebi") + rerun(model="safer")) / 2, atol=1e-5
    )
