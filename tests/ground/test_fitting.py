import dataclasses

import numpy as np
import pandas as pd
import pytest
import rasterio
import xarray as xr
from rasterio.enums import Resampling

from sebapp import SebappError
from sebapp.analysis.fitting import fit_albedo, fit_c_di, fit_c_s, fit_empirical, fit_safer
from sebapp.analysis.fitting.fit import held_out
from sebapp.analysis.validation import validate
from sebapp.io.towers import open_tower
from sebapp.scene import OPTICAL_BANDS
from tests.support import real

SINUSOIDAL = "+proj=sinu +R=6371007.181 +units=m"
AR1 = "weather/fluxnet2015/FLX_US-AR1_FLUXNET2015_SUBSET_DD_2009-2012_1-3.xlsx"


def tower_of_the_model(season, tower, **settings):
    """A daily tower, without shortwave, whose Rn is what these settings give."""
    pairs = validate(season.replace(**settings), tower).pairs("rn24")
    noon = pd.DatetimeIndex(pairs.date).tz_localize("UTC") + pd.Timedelta(hours=15)
    record = pd.DataFrame({"rn": pairs.estimated.to_numpy()}, noon)
    return dataclasses.replace(
        tower, step=86400, record=record.reindex(columns=tower.record.columns)
    )


def test_no_row_predicts_itself():
    values = np.arange(10.0)
    found = held_out(10, lambda rows: values[rows].sum(), lambda total, rows: 0 * rows + total)
    np.testing.assert_array_equal(found, 45 - np.repeat([1, 5, 9, 13, 17], 2))


def test_c_s_at_us_ar1_is_its_measured_longwave_loss():
    tower = open_tower(real(AR1), latitude=36.4267, longitude=-99.42, elevation=611)
    table = pd.read_excel(real(AR1), na_values=[-9999])
    table = table.set_index(pd.to_datetime(table.TIMESTAMP.astype(str)))
    for fit in (fit_c_s(tower, albedo=0.19), fit_c_s(tower)):
        rows = table.loc[fit.pairs.index]
        # From potential shortwave, which neither fit reads, and reflected, which only one does.
        loss = rows.SW_IN_F - rows.SW_OUT - rows.NETRAD
        expected = loss.mean() / (rows.SW_IN_F / rows.SW_IN_POT).mean()
        assert fit.settings["c_s"] == pytest.approx(expected, rel=0.04)
        assert fit.held_out["n"] > 500 and fit.held_out["rmse"] < 0.6 * fit.before["rmse"]
        assert not fit.simulated
    with pytest.raises(SebappError, match="only daily values"):
        fit_c_di(tower)


def test_c_s_takes_each_day_s_own_albedo_from_reflected_shortwave(tmp_path):
    # On the equator in late March, Ra is 37.8 MJ/m²/day, so this shortwave has a τ of 0.7.
    albedo, shortwave = np.array([0.1, 0.3, 0.15, 0.25, 0.2, 0.2]), 0.7 * 37.8 / 0.0864
    table = pd.DataFrame(
        {
            "rn": (1 - albedo) * shortwave - 130 * 0.7,
            "SW_IN": shortwave,
            "SW_OUT": albedo * shortwave,
        },
        pd.date_range("2021-03-19", periods=6, name="date"),
    )
    table.loc["2021-03-24", "SW_OUT"] = 0  # a dead radiometer
    table.to_csv(tmp_path / "tower.csv")
    place = {"latitude": 0, "longitude": 0}
    fit = fit_c_s(open_tower(tmp_path / "tower.csv", **place))
    assert fit.settings["c_s"] == pytest.approx(130, abs=1)
    assert fit.held_out["n"] == 5 and fit.held_out["rmse"] < 0.5
    with pytest.raises(SebappError, match="without the albedo"):
        fit_c_s(open_tower(tmp_path / "tower.csv", columns="reflected_shortwave:", **place))


def test_known_coefficients_come_back(season, tower):
    fit = fit_c_s(tower_of_the_model(season, tower, c_s=143), season)
    assert fit.settings == {"daily_method": "de_bruin", "c_s": 143}
    fit = fit_c_di(tower_of_the_model(season, tower, daily_method="cdi", c_di=0.31), season)
    assert fit.settings == {"daily_method": "cdi", "c_di": 0.31}
    assert fit.held_out["rmse"] < 0.01 < fit.before["rmse"]


def test_applying_c_s_mends_daily_net_radiation(season, tower):
    fit = fit_c_s(tower, season)
    before, after = (
        validate(each, tower).scores().rmse["rn24", False]
        for each in (season, season.replace(**fit.settings))
    )
    assert after < before / 2 and fit.simulated and "Simulated" in str(fit)


def test_c_di_of_a_sine_shaped_day(tower):
    hours = tower.record.index.hour + tower.record.index.minute / 60 + tower.longitude / 15
    rn = 600 * np.maximum(np.sin(np.pi * (hours - 6) / 12), 0)
    fit = fit_c_di(dataclasses.replace(tower, record=tower.record.assign(rn=rn)))
    # The sundial is about 8 minutes ahead in these months.
    expected = 1 / np.pi / np.sin(np.pi * (10.25 - 8 / 60 - 6) / 12)
    assert fit.settings["c_di"] == pytest.approx(expected, rel=0.01)


def test_safer_s_coefficients_come_back_from_two_towers(season, daily_tower):
    truth = season.replace(model="safer", safer_a=1.2, safer_b=-0.006)
    maps = xr.concat([truth.balance(day).layer("et24") for day in truth.dates], "date")
    towers = []
    for name, level in (("Wet", 5), ("Dry", 1)):
        apart = np.abs(maps.values - level).max(axis=0)
        row, column = np.unravel_index(np.nanargmin(apart), apart.shape)
        et = maps[:, row, column]
        place = float(et.x), float(et.y)
        towers.append(
            daily_tower(season.scenes[0], *place, season.dates, name, **{"le [mm/day]": et})
        )
    fit = fit_safer(towers, season, radius=0)
    assert fit.settings == {"model": "safer", "safer_a": 1.2, "safer_b": -0.006}


def test_the_tower_fitted_model_s_scale_comes_back(season, tower, daily_tower):
    truth = season.replace(model="empirical", empirical_scale=0.8)
    et = [truth.balance(day).layer("et24").isel(x=150, y=150) for day in truth.dates]
    place = float(et[0].x), float(et[0].y)
    made = daily_tower(season.scenes[0], *place, season.dates, **{"le [mm/day]": np.array(et)})
    fit = fit_empirical(made, season.replace(empirical_scale=1.5), radius=0)
    assert fit.settings == {"model": "empirical", "empirical_scale": 0.8}
    assert fit.held_out["rmse"] < 0.01 and fit.pairs.before.mean() == pytest.approx(
        np.mean(et) * 1.5 / 0.8, rel=1e-3
    )
    assert "not closed" in str(fit) and "not closed" not in str(
        fit_empirical(tower, season, closure=True)
    )


def test_one_irrigated_tower_leaves_safer_s_slope_alone(season, tower):
    fit = fit_safer(tower, season, closure=True)
    assert fit.settings["safer_b"] == -0.008 and "Only a was fitted" in str(fit)
    with pytest.raises(SebappError, match=r"Too few dates .*: 1, and 5"):
        fit_safer(tower, season.balance(0))


def test_albedo_weights_come_back_from_a_coarse_reference(balance, tmp_path):
    albedo = balance.copy(albedo_method="liang").layer("albedo")
    coarse = (
        albedo.coarsen(x=10, y=10)
        .mean()
        .rio.write_transform(albedo.rio.transform() * rasterio.Affine.scale(10))
    )
    (coarse * 1000).rio.to_raster(tmp_path / "albedo.tif")
    fit = fit_albedo(tmp_path / "albedo.tif", balance)
    liang = [0.356, 0, 0.130, 0.373, 0.085, 0.072, -0.0018]
    np.testing.assert_allclose(fit.settings["albedo_weights"], liang, atol=0.03)
    assert "0.001" in str(fit) and fit.held_out["rmse"] < fit.before["rmse"] / 10
    balance.update(**fit.settings)
    assert np.abs(balance.layer("albedo") - albedo).mean() < 3e-4


@pytest.mark.parametrize("stacked", [True, False])
def test_modis_bands_on_their_sinusoidal_grid(balance, tmp_path, stacked):
    ours = {band: balance.layer(band) for band in OPTICAL_BANDS}
    order = ["red", "nir", "blue", "green", "swir1", "swir1", "swir2"]
    bands = xr.concat([ours[band] for band in order], "band").assign_coords(band=range(1, 8))
    bands = bands.drop_attrs(deep=False).rename(None).rio.write_nodata(np.nan)
    fine = bands.rio.reproject(SINUSOIDAL, resolution=46.33)
    modis = fine.rio.reproject(SINUSOIDAL, resolution=463.3, resampling=Resampling.average)
    stored = (modis * 1e4).fillna(-28672).round().astype("int16").drop_attrs(deep=False)
    if stacked:
        stored.rio.to_raster(tmp_path / "modis.tif")
    else:
        for band in stored:
            band.rio.to_raster(tmp_path / f"MOD09A1.061_sur_refl_b0{int(band.band)}_doy2021225.tif")
    balance.update(**fit_albedo(tmp_path, balance).settings)
    weights = [0.160, 0.290, 0.243, 0.116, 0.112, 0, 0.081]
    liang = sum(w * ours[band] for w, band in zip(weights, order, strict=True)) - 0.0015
    assert np.abs(balance.layer("albedo") - liang).mean() < 0.002


def test_references_that_are_not_albedo_are_refused(balance, tmp_path):
    (-balance.layer("lst")).rio.to_raster(tmp_path / "odd.tif")
    with pytest.raises(SebappError, match="no usual scale"):
        fit_albedo(tmp_path / "odd.tif", balance)
    with pytest.raises(SebappError, match="neither"):
        fit_albedo([tmp_path / "odd.tif"] * 2, balance)
    balance.layer("albedo")[:5, :5].rio.to_raster(tmp_path / "tiny.tif")
    with pytest.raises(SebappError, match="Too few clear cells"):
        fit_albedo(tmp_path / "tiny.tif", balance)
