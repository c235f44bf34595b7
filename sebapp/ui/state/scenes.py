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
from sebapp.io.landsat import open_scene
from sebapp.models.bands import essential_variables
from sebapp.progress import Report

_open: weakref.WeakValueDictionary[Any, xr.Dataset] = weakref.WeakValueDictionary()
_loaded: weakref.WeakValueDictionary[int, xr.Dataset] = weakref.WeakValueDictionary()
_pools: weakref.WeakValueDictionary[int, Pool] = weakref.WeakValueDictionary()
_loading = threading.Lock()


def shared_scene(source: Path | str, **options: Any) -> xr.Dataset:
    """The scene that another page has open from the same unchanged files, or else a new one."""
    changed = Path(source).stat().st_mtime_ns if Path(source).exists() else None
    key = str(source), changed, repr(sorted(options.items()))
    scene = _open.get(key)
    return scene if scene is not None else _open.setdefault(key, open_scene(source, **options))


def shared_results(scene: xr.Dataset) -> Pool:
    """What the pages that show a scene have computed. It goes with the last of them."""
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
