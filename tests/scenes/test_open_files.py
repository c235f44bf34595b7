"""Files that stay open between reads."""

import psutil
import pytest

import sebapp
from sebapp.io.files import handles
from sebapp.io.rasters import geotiff, open_raster
from sebapp.io.rasters.scratch import spooled
from sebapp.ui.state.store import Store
from tests.scenes.products import NAME, make_product


def open_within(folder):
    return [f.path for f in psutil.Process().open_files() if f.path.startswith(str(folder))]


def test_uploads_are_closed_before_they_are_deleted(monkeypatch):
    store = Store(sebapp.EnergyBalance())
    scene = sebapp.open_scene(make_product(store.uploads, (40, 60)))
    scene.toa_red[:2].load()
    assert open_within(store.uploads)
    still_open, delete = [], handles.shutil.rmtree

    def watched(folder, **options):
        still_open.extend(open_within(folder))
        delete(folder, **options)

    monkeypatch.setattr(handles.shutil, "rmtree", watched)
    store.close()
    assert not store.uploads.exists()
    assert still_open == []


@pytest.mark.parametrize(("megabytes", "is_reopened"), [(100, False), (0.5, True)])
def test_a_file_is_closed_once_it_holds_too_many_tiles(
    tmp_path, monkeypatch, megabytes, is_reopened
):
    raster = open_raster(make_product(tmp_path, (2048, 512), tiled=True) / f"{NAME}_B4.TIF")
    opened, open_file = [], geotiff._open
    monkeypatch.setattr(geotiff, "_open", lambda file: opened.append(file) or open_file(file))
    monkeypatch.setattr(handles, "_MOST_DECODED_BYTES", megabytes * 2**20)
    for _ in range(3):  # tiles that are decoded already take no more room
        raster.read(1, slice(0, 1024), slice(0, 512))
    assert len(opened) == 1
    raster.read(1, slice(1024, 2048), slice(0, 512))
    assert len(opened) == 1 + is_reopened


def test_only_bands_that_are_not_in_memory_go_through_scratch_files(product, tmp_path):
    scene = sebapp.open_scene(product)
    scene.variables["toa_red"].load()
    (scratch := tmp_path / "scratch").mkdir()
    assert spooled(scene, scratch).equals(scene)
    assert len(list(scratch.iterdir())) == len(scene.data_vars) - 1
