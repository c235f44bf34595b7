"""Scenes held in memory once, however many pages show them."""

from __future__ import annotations

import threading
import weakref
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Any

import xarray as xr

from sebapp.engine.pool import Pool
from sebapp.errors import SebappError
from sebapp.io.files import manifest
from sebapp.io.files.paths import SCENE_SUFFIXES, children, shapefile_parts, walk
from sebapp.io.landsat import open_scene
from sebapp.models.layers.bands import essential_variables
from sebapp.progress import Report

_open: weakref.WeakValueDictionary[Any, xr.Dataset] = weakref.WeakValueDictionary()
_loaded: weakref.WeakValueDictionary[int, xr.Dataset] = weakref.WeakValueDictionary()
_pools: weakref.WeakValueDictionary[int, Pool] = weakref.WeakValueDictionary()
_loading = threading.Lock()


def edition(*paths: Path) -> frozenset[tuple[Path, int, int]]:
    """The path, size and time of each file, and of those in each folder, to notice a change."""
    found = set()
    for path in paths:
        with suppress(OSError, SebappError):  # whoever opens it says what is wrong
            parts = shapefile_parts(path) if path.suffix.lower() == ".shp" else [path]
            for file in walk(path) if path.is_dir() else parts:
                with suppress(OSError):
                    status = file.stat()
                    found.add((file, status.st_size, status.st_mtime_ns))
    return frozenset(found)


def _files_read(source: Path, options: dict[str, Any]) -> list[Path]:
    """A product's files, those that were fetched with it, and those that the options name."""
    folder = source if source.is_dir() else source.parent
    files = [source, *(Path(v) for v in options.values() if v and isinstance(v, str | Path))]
    with suppress(SebappError):
        if source.suffix.lower() in SCENE_SUFFIXES:
            files += [e for e in children(folder) if e.suffix.lower() in SCENE_SUFFIXES]
    fetched = manifest.NAME, manifest.AREA, manifest.DEM, manifest.LANDCOVER, manifest.WEATHER
    return files + [folder.parent / name for name in fetched]


def shared_scene(source: Path | str, **options: Any) -> xr.Dataset:
    """The scene that another page has open from the same unchanged files, or else a new one."""
    files = edition(*_files_read(Path(source), options))
    key = str(source), files, repr(sorted(options.items()))
    scene = _open.get(key)
    return scene if scene is not None else _open.setdefault(key, open_scene(source, **options))


def shared_results(scene: xr.Dataset) -> Pool:
    """The results that the pages of a scene share. They are freed with the last such page."""
    return _pools.setdefault(id(scene), Pool(scene))


def is_loaded(scene: xr.Dataset) -> bool:
    return id(scene) in _loaded


def load(scene: xr.Dataset, progress: Report = lambda done: None) -> xr.Dataset:
    """Read the bands into memory, in their stored types, so that zooming needs no file."""
    essential = essential_variables(scene)
    others = [str(name) for name in scene.data_vars if name not in essential]

    def read(name: str) -> None:
        scene.variables[name].load()

    with _loading:
        pool = ThreadPoolExecutor(2)
        try:
            for done, _ in enumerate(pool.map(read, essential), 1):
                progress(done / len(essential))
        finally:
            pool.shutdown(cancel_futures=True)
    _loaded[id(scene)] = scene

    def read_others() -> None:
        # The first map does not wait for these. A damaged one is reported when a method reads it.
        with _loading, suppress(SebappError):
            for name in others:
                read(name)

    threading.Thread(target=read_others, name="sebapp-bands", daemon=True).start()
    return scene
