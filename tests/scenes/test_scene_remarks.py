"""A scene's remarks are data, and each goes when its reason does."""

import json

import numpy as np
import xarray as xr

from sebapp import credits
from sebapp.io.files import manifest
from sebapp.io.landsat import add_dem, add_landcover, open_scene
from sebapp.remarks import note
from sebapp.scene import remarks_on, with_remarks
from tests.scenes.products import write_tiff


def ids(scene):
    return {remark.id for remark in remarks_on(scene)}


def test_braces_and_line_breaks_in_a_name_stay_text(tmp_path):
    scene = with_remarks(xr.Dataset(), [note("named", "From {file}.", file="a{0}\n{b.tif")])
    scene.to_netcdf(tmp_path / "scene.nc")
    (remark,) = remarks_on(xr.load_dataset(tmp_path / "scene.nc"))
    assert (remark.id, remark.text, scene.notes) == ("named", *["From a{0} {b.tif."] * 2)


def test_another_dem_takes_away_the_remarks_on_the_last(product):
    half = write_tiff(product / "half {x}.tif", np.full((20, 50), 100, "int16"))
    whole = write_tiff(product / "whole.tif", np.full((40, 50), 100, "int16"))
    scene = add_dem(open_scene(product), half)
    assert {"dem_partial", "unread_files"} <= ids(scene)
    own = "The DEM covers only about my farm."
    scene = add_dem(scene.assign_attrs(notes=f"{scene.notes}\n{own}"), whole)
    assert not {"dem_partial", "unread_files"} & ids(scene)
    assert own in scene.notes and json.loads(scene.passed_over) == []


def test_another_land_cover_takes_away_a_fetched_one_s_age_and_credit(product):
    dated = (
        "The land cover is of 2020, 16 years from the scene. "
        "If the land has changed, switch it off with use_landcover."
    )
    cover = write_tiff(product.parent / manifest.LANDCOVER, np.full((40, 50), 40, "uint8"))
    listed = manifest.Manifest({}, "", {product.name: {"notes": []}}, {cover.name: {}}, [dated])
    (product.parent / manifest.NAME).write_bytes(listed.to_json())
    scene = open_scene(product)
    assert scene.notes.splitlines()[-2:] == [dated, credits.WORLDCOVER]
    assert not {"landcover_dated", "credit", "stated"} & ids(
        add_landcover(scene, cover, "worldcover")
    )
