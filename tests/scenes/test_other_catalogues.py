"""Bands as other catalogues and people's own folders have them."""

import numpy as np
import pytest
import rasterio

from sebapp.errors import OptionNeeded, SebappError
from sebapp.io.landsat import open_scene
from sebapp.scene import Flag, remarks_on
from tests.scenes.products import (
    assert_same_pixels,
    brightness_temperature,
    copy_of,
    physical,
    renamed,
)
from tests.scenes.test_earth_engine import LEVEL2, made_up
from tests.support import real


def test_a_ledaps_stack():
    scene = open_scene(path := real("more-user-files/LE70220492002106EDC00_stack.gtif"))
    with rasterio.open(path) as stack:
        np.testing.assert_allclose(physical(scene, "sr_red"), stack.read(3) / 1e4, 1e-6)
        np.testing.assert_allclose(
            brightness_temperature(scene), stack.read(7) / 100 + 273.15, 1e-5
        )


def test_digital_earth_africa_s_names():
    path = real("more-user-files/datacube_names.tif")
    scene = open_scene(path, date="2019-12-01", sensor="Landsat 8")
    with rasterio.open(path) as stack:
        red, celsius, quality = stack.read([3, 7, 8])
    assert np.nanmax(physical(scene, "surface_temperature")) == pytest.approx(
        np.nanmax(celsius) + 273.15
    )
    assert np.nanmean(physical(scene, "sr_red")) == pytest.approx(np.nanmean(red), rel=0.05)
    cloud = np.mean(np.nan_to_num(quality).astype(int) & 8 > 0)
    assert cloud > 0.1 and np.mean(scene.flags.values & Flag.CLOUD > 0) >= 0.95 * cloud


def test_a_composite_is_called_one(tmp_path):
    path = made_up(tmp_path / "a.tif", [f"{name}_median" for name in LEVEL2])
    with pytest.raises(OptionNeeded, match="a median of many dates and no overpass"):
        open_scene(path)
    scene = open_scene(path, date="2020-09-05")
    assert [remark.id for remark in remarks_on(scene) if remark.serious] == ["composite"]


@pytest.mark.parametrize("own", ["a_refl", "z_refl"])
def test_one_s_own_rasters_beside_the_raw_bands(tmp_path, own):
    folder = copy_of("l8-c1-sudan", tmp_path / "scene", "LC08*")
    renamed(folder, lambda name: f"clip_{name.rpartition('_')[2]}" if ".TIF" in name else name)
    alone = open_scene(folder).load()
    for number, gain in ((4, 2e-5), (10, 0.01)):
        with rasterio.open(folder / f"clip_B{number}.TIF") as raw:
            profile, values = raw.profile | {"dtype": "float32"}, raw.read() * gain
        with rasterio.open(folder / f"{own}_B{number}.tif", "w", **profile) as made:
            made.write(values)
    scene = open_scene(folder)
    assert_same_pixels(scene, alone)
    assert f"{own}_B4.tif" in scene.attrs["notes"]
    (folder / "copy_B5.tif").write_bytes((folder / "clip_B5.TIF").read_bytes())
    with pytest.raises(SebappError, match="same band twice"):
        open_scene(folder)
