import json
import subprocess
import sys
from collections import Counter

import numpy as np
import pytest
import rasterio
import xarray as xr

import sebapp
from sebapp import SebappError
from sebapp.balance import snapshot
from sebapp.export import export_layers
from sebapp.io.rasters import Raster
from sebapp.models.settings import SETTINGS
from sebapp.sample import simulate
from tests.support import ROOT, real


def read(path, band=1, **options):
    with rasterio.open(path, **options) as file:
        return file.read(band)


def test_a_geotiff_is_cloud_optimised_and_says_how_it_was_made(sample, product, tmp_path):
    sample.c_s = 101
    (path,) = export_layers(sample, tmp_path / "et.tif", "et24")
    with (
        rasterio.open(path) as file,
        rasterio.open(f"{product}/{sample.scene.scene_id}_B4.TIF") as b4,
    ):
        assert (file.crs, file.transform, file.shape) == (b4.crs, b4.transform, b4.shape)
        assert file.tags(ns="IMAGE_STRUCTURE")["LAYOUT"] == "COG"
        assert np.isnan(file.nodata)
        assert (file.units, file.descriptions) == (("mm/day",), ("et24",))
        tags = file.tags()
    assert json.loads(tags["settings"]).keys() == SETTINGS.keys()
    assert json.loads(tags["settings"])["c_s"] == 101
    assert json.loads(tags["weather"])["elevation"] == 382
    assert tags["sebapp_version"] == sebapp.__version__
    assert "simulated" in tags["comment"]
    assert [each.name for each in tmp_path.iterdir()] == ["et.tif"]


@pytest.mark.filterwarnings("ignore:Mean of empty slice")
def test_overviews_average_values_and_never_mix_classes(sample, tmp_path):
    et, quality = export_layers(sample, tmp_path, ["et24", "quality"])
    means = np.nanmean(read(et).reshape(300, 2, 300, 2), axis=(1, 3))
    assert np.isnan(means).any()
    np.testing.assert_allclose(read(et, overview_level=0), means, rtol=1e-6)
    assert set(np.unique(read(quality, overview_level=0))) <= set(np.unique(read(quality)))


@pytest.mark.parametrize("model", ["sebal", "ssebi", "safer"])
def test_every_map_is_exported_exactly_as_computed(elaborate, model, tmp_path):
    elaborate.model = model
    (path,) = export_layers(elaborate, tmp_path / "all.nc", "all")
    with xr.open_dataset(path, decode_coords="all") as file:
        assert {"et24", "ndvi", "quality"} <= set(file.data_vars)
        for name, layer in file.data_vars.items():
            np.testing.assert_array_equal(layer, elaborate.layer(name), name)


def test_a_clicked_value_equals_the_exported_one_on_a_sampled_scene(tmp_path):
    (product,) = simulate(tmp_path, (1101, 421))
    scene = sebapp.open_scene(product)
    weather = sebapp.open_weather(tmp_path / "station.csv").at(scene)
    (path,) = export_layers(sebapp.EnergyBalance(scene, weather), tmp_path / "two.tif", "et24,h")
    screen = snapshot(sebapp.EnergyBalance(scene, weather))
    assert screen.sample != screen.grid.whole
    pixels = np.random.default_rng(0).integers(screen.grid.whole.size, size=60)
    for band, name in enumerate(("et24", "h"), 1):
        clicked = [screen.values(name, screen.grid.whole.pixel(i)).item() for i in pixels]
        np.testing.assert_array_equal(read(path, band).ravel()[pixels], clicked)
    assert read(path, 2, overview_level=1).shape == (276, 106)


def test_each_band_is_decoded_once(product, sample, tmp_path, monkeypatch):
    model = sebapp.EnergyBalance(sebapp.open_scene(product), sample.weather)
    decoded, plain_read = [], Raster.read

    def counted(raster, *window):
        values = plain_read(raster, *window)
        decoded.append({raster.file.name: values.size})
        return values

    monkeypatch.setattr(Raster, "read", counted)
    export_layers(model, tmp_path)
    assert list(sum(map(Counter, decoded), Counter()).values()) == [600 * 600] * 8


def test_netcdf_follows_cf_and_gdal_finds_its_place(sample, tmp_path):
    (path,) = export_layers(sample, tmp_path, "et24,rn24,h", format="netcdf", unit="MJ/m2/day")
    with xr.open_dataset(path, decode_coords="all") as file:
        assert file.Conventions.startswith("CF-")
        assert file.time == np.datetime64("2021-08-16T12:48")
        assert file.rio.crs == sample.scene.rio.crs
        assert [file[n].units for n in ("et24", "rn24", "h")] == ["mm/day", "MJ/m²/day", "W/m²"]
        np.testing.assert_allclose(file.rn24, sample.layer("rn24") * 86400 / 1e6, rtol=1e-6)
        assert (file.simulated, json.loads(file.settings)["model"]) == (1, "sebal")
    with rasterio.open(f"netcdf:{path}:et24") as file:
        assert file.transform == sample.scene.rio.transform()
        np.testing.assert_array_equal(file.read(1), sample.layer("et24"))


def test_a_layer_that_needs_no_weather_is_exported_without_any(tmp_path):
    model = sebapp.EnergyBalance(sebapp.open_scene(real("scenes/l8-c2l2-colombia-512")))
    (path,) = export_layers(model, tmp_path, "ndvi")
    with rasterio.open(path) as file:
        assert file.res == pytest.approx(np.abs(model.scene.rio.resolution()))
        assert "comment" not in file.tags()
        assert "There is no daily ET" in file.tags()["warnings"]
    with pytest.raises(SebappError, match="The weather has no"):
        export_layers(model, tmp_path, "et24")


def test_files_are_replaced_only_when_asked(sample, tmp_path):
    (tmp_path / "h.tif").write_text("mine")
    with pytest.raises(SebappError, match=r"h\.tif exists already"):
        export_layers(sample, tmp_path, "et24,h")
    assert [each.read_text() for each in tmp_path.iterdir()] == ["mine"]
    shares = []
    export_layers(sample, tmp_path, "et24,h", overwrite=True, progress=shares.append)
    np.testing.assert_array_equal(read(tmp_path / "h.tif"), sample.layer("h"))
    assert shares == sorted(shares)
    assert (shares[0], shares[-1]) == (0, 1)


@pytest.mark.parametrize(
    ("name", "options", "words"),
    [
        ("a.jpg", {}, r"End it in \.tif"),
        ("a.tif", {"format": "netcdf"}, "does not end as"),
        ("a", {"format": "shape"}, "no format named"),
        ("a.tif", {"layers": "et42"}, "Did you mean 'et24'"),
        ("a.tif", {"layers": []}, "No layer"),
        ("a.tif", {"layers": "reflected24"}, "SEBAL has no layer"),
        ("a.tif", {"layers": "h", "unit": "MJ/m²/day"}, "cannot be given in"),
        ("a" * 300 + ".tif", {"layers": "h"}, "cannot be written"),
    ],
)
def test_a_bad_request_is_refused_and_leaves_nothing(sample, tmp_path, name, options, words):
    with pytest.raises(SebappError, match=words):
        export_layers(sample, tmp_path / name, **options)
    assert [each for each in tmp_path.rglob("*") if each.is_file()] == []


FULL_DISK = """
import resource, sys, sebapp
from sebapp.export import export_layers
seb = sebapp.EnergyBalance()
seb.scene = seb.scene.isel(x=slice(150)).load()  # still two tiles tall, with an overview
for name in ("a.tif", "a.nc"):
    path = export_layers(seb, f"{sys.argv[1]}/{name}", "et24,h,le")[0]
    whole = path.read_bytes()
    for limit in (1000, len(whole) // 2, len(whole) - 5000, len(whole) - 20):
        resource.setrlimit(resource.RLIMIT_FSIZE, (limit, resource.RLIM_INFINITY))
        try:
            export_layers(seb, path, "et24,h,le", overwrite=True)
        except sebapp.SebappError as error:
            print(error)
        assert path.read_bytes() == whole
    resource.setrlimit(resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY,) * 2)
"""


@pytest.mark.skipif(sys.platform == "win32", reason="needs a limit on the size of files")
def test_a_disk_that_fills_at_any_point_spares_the_old_file(tmp_path):
    command = sys.executable, "-c", FULL_DISK, tmp_path
    done = subprocess.run(command, capture_output=True, text=True, cwd=ROOT)
    assert done.returncode == 0, done.stderr
    assert done.stdout.count("cannot be written") == 8
    assert sorted(each.name for each in tmp_path.iterdir()) == ["a.nc", "a.tif"]
