import re

import xarray as xr

import sebapp


def test_a_netcdf_file_has_cf_s_title_and_history(tmp_path):
    seb = sebapp.EnergyBalance()
    sebapp.export_layers(seb, tmp_path / "a.nc", layers=["ndvi"])
    with xr.open_dataset(tmp_path / "a.nc") as file:
        assert seb.scene.scene_id in file.title
        assert re.fullmatch(r"\d{4}-\d\d-\d\dT[\d:]{8}Z sebapp \S+ wrote ndvi", file.history)
