import dataclasses

import numpy as np
import pytest
import xarray as xr

from sebapp import EnergyBalance, SebappError
from sebapp.analysis.sensitivity import default_uncertainties, monte_carlo, sobol, variance
from sebapp.weather import WeatherGrid


def test_the_maps_are_the_statistics_of_real_reruns(seb, rerun):
    inputs = {"hot_ts": 7, "wind_speed": 0.5, "albedo_method": ["liang", "conventional"]}
    result = monte_carlo(seb, inputs, draws=12)
    drawn = result[list(inputs)].reset_coords(drop=True).to_dataframe().to_dict("records")
    maps = np.array([rerun(**changes) for changes in drawn])
    low, high = np.percentile(maps, [5, 95], axis=0)
    expected = {"mean": maps.mean(0), "std": maps.std(0, ddof=1), "p05": low, "p95": high}
    for name, values in (expected | {"range": high - low}).items():
        np.testing.assert_allclose(result[name], values, atol=1e-5)
    np.testing.assert_allclose(result["region_mean"], np.nanmean(maps, axis=(1, 2)), rtol=1e-6)
    assert result["std"].rio.crs == seb.scene.rio.crs
    assert result["std"].attrs["units"] == "mm/day"


def test_a_linear_response_has_the_normal_spread(seb, rerun):
    result = monte_carlo(seb, {"c_s": 10}, layer="rn24")
    deviation = 10 * rerun("transmissivity24")
    np.testing.assert_allclose(result["std"], deviation, rtol=0.03)
    np.testing.assert_allclose(result["range"], 2 * 1.645 * deviation, rtol=0.03)


def test_a_seed_repeats_and_another_does_not(seb):
    first, again, other = (monte_carlo(seb, draws=5, seed=seed) for seed in (1, 1, 2))
    xr.testing.assert_identical(first, again)
    assert not np.allclose(first["region_mean"], other["region_mean"])


def test_draws_stay_within_what_is_allowed(seb):
    k_t = monte_carlo(seb, {"k_t": 0.4}, layer="albedo", draws=40)["k_t"].values
    assert 0.5 < k_t.min() < k_t.max() < 1


def test_refused_draws_are_left_out_and_explained(seb, rerun):
    result = monte_carlo(seb, {"wind_speed": [None, 2, 2, 2]}, draws=8)
    assert sum("wind_speed" in reason for reason in result["refused"].values) == 2
    np.testing.assert_allclose(result["mean"], rerun(wind_speed=2), atol=1e-5)
    with pytest.raises(SebappError, match="refused 6 of 8 draws"):
        monte_carlo(seb, {"wind_speed": [None, None, None, 2]}, draws=8)


def test_gridded_weather_keeps_its_pattern(valley):
    scene, weather = valley
    x, y = scene.x.values[[0, -1]], scene.y.values[[-1, 0]]
    grid = WeatherGrid(x, y, weather.air_temperature + np.array([[-3.0, 3], [-3, 3]]))
    seb = EnergyBalance(scene, dataclasses.replace(weather, grids={"air_temperature": grid}))
    result = monte_carlo(seb, {"air_temperature": 1}, layer="air_temperature", draws=20)
    assert (result["mean"][0, -1] - result["mean"][0, 0]).item() == pytest.approx(6, abs=1e-3)
    assert result["std"].mean().item() == pytest.approx(1, abs=0.2)


def test_many_draws_give_coarser_maps_of_the_same_values(seb, monkeypatch):
    whole = monte_carlo(seb, draws=4)["std"]
    monkeypatch.setattr(variance, "_MOST_VALUES_HELD", 4 * 50**2)
    coarse = monte_carlo(seb, draws=4)["std"]
    assert coarse.shape == (50, 50)
    np.testing.assert_array_equal(coarse, whole.sel(x=coarse.x, y=coarse.y))


def test_the_defaults_follow_the_model(seb):
    assert {"hot_ts", "wind_speed", "lst_method"} < default_uncertainties(seb).keys()
    safer = default_uncertainties(seb.copy(model="safer"))
    assert "safer_a" in safer
    assert not {"hot_ts", "wind_speed", "lst_method"} & safer.keys()


def test_sobol_indices_of_a_sum_are_its_terms_shares(seb, rerun):
    # Rn24 = (1 − α) Rs24 − C_s τ24, and wind has no part in it.
    by_albedo = (0.01 * seb.weather.shortwave_daily) ** 2
    by_c_s = (6 * rerun("transmissivity24").mean().item()) ** 2
    table = sobol(seb, {"albedo_bias": 0.01, "c_s": 6, "wind_speed": 0.5}, layer="rn24")
    assert table.index.tolist() == ["c_s", "albedo_bias", "wind_speed"]
    shares = np.array([by_c_s, by_albedo, 0]) / (by_albedo + by_c_s)
    for index in ("first", "total"):
        np.testing.assert_allclose(table[index], shares, atol=0.05)
        assert ((table[f"{index}_low"] <= shares) & (shares <= table[f"{index}_high"])).all()
    assert table.attrs["std"] == pytest.approx((by_albedo + by_c_s) ** 0.5, rel=0.05)


def test_sobol_repeats_and_its_thin_sample_spreads_as_every_pixel_does():
    seb, inputs = EnergyBalance(), {"hot_ts": [5, 20]}
    table = sobol(seb, inputs, samples=8)
    assert table.equals(sobol(seb, inputs, samples=8))
    means = monte_carlo(seb, inputs, draws=2)["region_mean"].values
    assert table.attrs["std"] == pytest.approx(np.repeat(means, 8).std(ddof=1), rel=0.15)


@pytest.mark.parametrize(
    ("study", "arguments", "words"),
    [
        (monte_carlo, {"uncertainties": {}}, "Nothing is uncertain"),
        (monte_carlo, {"uncertainties": {"cs": 1}}, "Did you mean 'c_s'"),
        (monte_carlo, {"uncertainties": {"c_s": -1}}, "positive"),
        (monte_carlo, {"uncertainties": {"c_s": np.nan}}, "positive"),
        (monte_carlo, {"uncertainties": {"model": 1}}, "List its options"),
        (monte_carlo, {"uncertainties": {"model": "sebal"}}, "list of values"),
        (monte_carlo, {"uncertainties": {"longwave": 5}}, "no value to vary"),
        (monte_carlo, {"uncertainties": {"lst_method": ["usgs"]}}, "needs the USGS"),
        (monte_carlo, {"draws": 10**9}, "draws cannot be"),
        (monte_carlo, {"seed": -1}, "seed cannot be"),
        (sobol, {"samples": 100}, "power of two"),
        (sobol, {"samples": 8, "uncertainties": {"safer_a": 0.1}}, "None of the uncertain"),
    ],
)
def test_a_mistake_is_named(seb, study, arguments, words):
    with pytest.raises(SebappError, match=words):
        study(seb, **arguments)
