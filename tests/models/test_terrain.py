import numpy as np
import pytest
import xarray as xr

import sebapp
from sebapp.weather import WeatherGrid
from tests.models.clips import PLAIN_DAY, WHOLE_DAY, clip, mendoza, values
from tests.support import real


def with_dem(tmp_path, elevation):
    scene = clip("l8-pre-mendoza")
    dem = xr.zeros_like(scene["flags"], dtype="float32").drop_attrs(deep=False) + elevation
    dem.rio.write_crs(scene.rio.crs).rio.to_raster(tmp_path / "dem.tif")
    return sebapp.open_scene(real("scenes/l8-pre-mendoza"), dem=tmp_path / "dem.tif")


@pytest.mark.parametrize("model", ["sebal", "ssebi", "safer"])
@pytest.mark.parametrize("weather", [WHOLE_DAY.replace(pressure=90), PLAIN_DAY])
def test_a_flat_dem_at_the_station_s_elevation_changes_nothing(tmp_path, model, weather):
    flat = sebapp.EnergyBalance(with_dem(tmp_path, weather.elevation), weather, model=model)
    expected = values(mendoza(weather, model=model), "et24")
    np.testing.assert_allclose(values(flat, "et24"), expected, atol=2e-4)


@pytest.mark.parametrize("model", ["sebal", "ssebi", "safer", "empirical"])
def test_a_hole_in_a_plateau_is_the_plateau(tmp_path, model):
    """The station is 1,000 m lower, so its height in the hole would be a cliff of 6.5 K."""
    heights = np.full(clip("l8-pre-mendoza")["flags"].shape, 1927, "float32")
    heights[:, 40:] = np.nan
    (tmp_path / "whole").mkdir()
    whole = sebapp.EnergyBalance(with_dem(tmp_path / "whole", 1927), WHOLE_DAY, model=model)
    holed = whole.copy(scene=with_dem(tmp_path, heights))
    np.testing.assert_allclose(values(holed, "et24"), values(whole, "et24"), atol=2e-4)
    for seb in (whole, holed):
        said = "Where the DEM has no value" in " ".join(seb.summary()["warnings"])
        assert said == (seb is holed)


def test_a_small_hole_takes_the_height_beside_it_and_gives_no_anchor(tmp_path):
    rows, columns = np.indices(clip("l8-pre-mendoza")["flags"].shape)
    heights = (927 + 2 * columns).astype("float32")
    (tmp_path / "whole").mkdir()
    whole = sebapp.EnergyBalance(with_dem(tmp_path / "whole", heights), WHOLE_DAY)
    hot = whole.summary()["anchors"]["hot"]
    row, column = (
        np.abs(whole.scene.y.values - hot["y"]).argmin(),
        np.abs(whole.scene.x.values - hot["x"]).argmin(),
    )
    hole = (np.abs(rows - row) <= 3) & (np.abs(columns - column) <= 3)
    holed = whole.copy(scene=with_dem(tmp_path, np.where(hole, np.nan, heights)))
    assert np.isfinite(values(holed, "et24")[hole]).all()
    error = values(holed, "lst_datum") - values(whole, "lst_datum")
    assert np.abs(error).max() < 0.0065 * 2 * 4 + 1e-3  # four columns of the ramp
    moved = holed.summary()["anchors"]["hot"]
    assert max(abs(moved["x"] - hot["x"]), abs(moved["y"] - hot["y"])) > 3 * 30


def test_a_plateau_shifts_the_anchors_pressure_and_wind(tmp_path):
    high, level = sebapp.EnergyBalance(with_dem(tmp_path, 1927), WHOLE_DAY), mendoza()
    before, after = (seb.summary()["anchors"]["hot"] for seb in (level, high))
    assert after["ts"] - before["ts"] == pytest.approx(6.5, abs=0.001)
    assert after["wind"] / before["wind"] == pytest.approx(1.1, abs=1e-5)
    assert after["pressure"] == pytest.approx(80.5, abs=0.05)  # FAO-56 table 2.1, interpolated


def test_talca_s_slopes_are_rougher_and_sunnier_towards_the_sun():
    folder = real("scenes/l7-pre-talca")
    seb = sebapp.EnergyBalance(sebapp.open_scene(folder, dem=folder / "DEM_Talca.tif"), PLAIN_DAY)
    level = seb.copy(terrain=False)
    slope, aspect = values(seb, "slope", "aspect")
    towards = np.cos(np.radians(aspect - seb.scene.attrs["sun_azimuth"]))
    gain = values(seb, "shortwave_in") / values(level, "shortwave_in")
    assert np.nanmean(gain[(slope > 15) & (towards > 0.8)]) > 1.08
    assert np.nanmean(gain[(slope > 15) & (towards < -0.8)]) < 0.85
    rougher = values(seb, "z0m") / values(level, "z0m")
    assert np.nanmedian(np.abs(rougher - (1 + np.maximum(slope - 5, 0) / 20))) < 0.01
    np.testing.assert_array_equal(
        values(level, "et24"), values(sebapp.EnergyBalance(clip("l7-pre-talca"), PLAIN_DAY), "et24")
    )


def test_sudan_s_dem_in_another_crs_gives_a_map():
    folder = real("scenes/l8-c1-sudan")
    weather = PLAIN_DAY.replace(air_temperature=33, relative_humidity=15, elevation=385)
    seb = sebapp.EnergyBalance(sebapp.open_scene(folder, dem=folder / "dem_dal.tif"), weather)
    change = values(seb, "et24") - values(seb.copy(terrain=False), "et24")
    assert 0 < np.nanmedian(np.abs(change)) < 0.2


def test_weather_that_varies_over_the_scene_reaches_each_pixel():
    scene = clip("l8-pre-mendoza")
    x, y = np.linspace(510_000, 517_000, 5), np.linspace(-3_656_000, -3_650_000, 4)

    def plane(x, y):
        return 236 + (x[None, :] - 513_000) / 300 + (y[:, None] + 3_653_000) / 500

    grids = {"shortwave_daily": WeatherGrid(x, y, plane(x, y))}
    seb = mendoza(sebapp.Weather(**WHOLE_DAY.to_dict(), grids=grids))
    np.testing.assert_allclose(
        values(seb, "shortwave24"), plane(scene.x.values, scene.y.values), atol=1e-3
    )
    seb.update(shortwave_daily=236)
    assert np.ptp(values(seb, "shortwave24")) == 0
