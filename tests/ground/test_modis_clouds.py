"""Cloud in a MOD09A1 reference must not reach the albedo weights."""

import numpy as np
import pytest
from affine import Affine

from sebapp.analysis.fitting import fit_albedo
from tests.scenes.products import write_tiff

ROLES = ["red", "nir", "blue", "green", "swir1", "swir1", "swir2"]
LIANG = [0.243, 0.116, 0.160, 0.290, 0.112, 0.081, -0.0015]  # in the order of Landsat's bands
LAND = 8


@pytest.mark.parametrize("layout", ["files", "Earth Engine", "whole product", "no flags"])
def test_cloud_is_left_out(balance, tmp_path, layout):
    cells = np.array([balance.layer(role).coarsen(x=15, y=15).mean() for role in ROLES])
    cloudy = np.random.default_rng(0).random(cells.shape[1:]) < 0.05
    # With flags, haze too thin to stand out is found as well.
    cells[:, cloudy] += 0.4 if layout == "no flags" else 0.06
    state = np.full(cloudy.shape, LAND + 3 * (layout == "files"))  # 3 is "not set, assumed clear"
    state[cloudy] = LAND + np.resize([1, 2, 4, 768, 1024, 8192], cloudy.sum())
    bands = list(np.nan_to_num(cells * 1e4, nan=-28672).round())
    names = [f"sur_refl_b0{number}" for number in range(1, 8)]
    place = balance.scene.rio.crs, balance.scene.rio.transform() * Affine.scale(15)
    if layout == "files":
        for name, band in zip([*names, "sur_refl_state_500m"], [*bands, state], strict=True):
            write_tiff(tmp_path / f"MOD09A1.061_{name}_doy2021225.tif", band.astype("i2"), *place)
    else:
        bands, names = {
            "Earth Engine": ([*bands, state], [*names, "StateQA"]),
            "whole product": ([*bands, *[state * 0 + 1] * 4, state, state * 0 + 225], []),
            "no flags": (bands, names),
        }[layout]
        write_tiff(tmp_path / "modis.tif", np.array(bands, "i2"), *place, names)
    fit = fit_albedo(tmp_path, balance)
    np.testing.assert_allclose(fit.settings["albedo_weights"], LIANG, atol=0.02)
    assert "left out" in str(fit) and ("flags were not given" in str(fit)) == (layout == "no flags")
