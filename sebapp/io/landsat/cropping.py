"""A part of a scene, by a box or by polygons."""

from __future__ import annotations

import os
import re
import threading
from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr
from affine import Affine

from sebapp.errors import SebappError
from sebapp.io.files.paths import PathLike, local_path
from sebapp.io.landsat.options import options_of, with_options
from sebapp.io.rasters import RasterGrid
from sebapp.io.rasters.grid import apply_affine
from sebapp.io.rasters.lazy import LazyArray, by_strips
from sebapp.scene import DEGREES, Bounds, Flag, transformer

Area = PathLike | Sequence[Any]
"""A box, a polygon file, or a list of such crops to make in turn."""

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?")
_rasterizing = threading.Lock()  # rasterio alters the process's warning filters meanwhile


def crop_scene(scene: xr.Dataset, bounds: Area) -> xr.Dataset:
    """The pixels whose centres lie in a box, or in the box round a file's polygons.

    A box is west, south, east, north, in the scene's CRS or in degrees. Pixels outside the polygons
    get `Flag.OUTSIDE`. Nothing is read or resampled.
    """
    done = crop_steps(options_of(scene).get("bounds") or [])
    steps = crop_steps(bounds)
    if not steps:
        raise _not_a_box(bounds)
    for step in steps:
        if isinstance(step, str):
            scene = _within_polygons(scene, step)
        else:
            scene = _within_box(scene, _in_map_units(scene, step), f"The box {step}")
            if done and not isinstance(done[-1], str):
                done, step = done[:-1], RasterGrid.of(scene).bounds
        done.append(step)
    return with_options(scene, bounds=done[0] if len(done) == 1 else done)


def crop_steps(area: Any) -> list[str | Bounds]:
    """The crops that `area` stands for, in order: each is a polygon file's path or a box."""
    if isinstance(area, str):
        parts = re.split(r"[,;\s]+", area.strip("()[] "))
        if all(map(_NUMBER.fullmatch, parts)):
            return [_box(parts)]
    if isinstance(area, str | os.PathLike):
        return [str(local_path(area))]
    if not isinstance(area, Sequence | np.ndarray):
        raise _not_a_box(area)
    if all(isinstance(part, str | os.PathLike | list | tuple) for part in area) and not any(
        _NUMBER.fullmatch(str(part)) for part in area
    ):
        return [step for part in area for step in crop_steps(part)]
    return [_box(area)]


def _box(numbers: Any) -> Bounds:
    try:
        west, south, east, north = map(float, numbers)
    except (TypeError, ValueError, OverflowError):
        raise _not_a_box(numbers) from None
    box = west, south, east, north
    crosses_date_line = 170 < west <= 180 and -180 <= east < -170
    if not (np.isfinite(box).all() and (west < east or crosses_date_line) and south < north):
        raise _not_a_box(box)
    return box


def _not_a_box(given: object) -> SebappError:
    return SebappError(
        f"The bounds {given!r:.100} are not a box. Give west, south, east and north in that order, "
        "or the path of a polygon file."
    )


def _in_map_units(scene: xr.Dataset, box: Bounds) -> Bounds:
    if (np.abs(box) > (360, 90, 360, 90)).any():
        return box
    return transformer(DEGREES, RasterGrid.of(scene).crs).transform_bounds(*box)


def _within_box(scene: xr.Dataset, box: Bounds, label: str) -> xr.Dataset:
    west, south, east, north = box
    x, y = scene.x.values, scene.y.values
    columns = np.flatnonzero((x >= west) & (x <= east))
    rows = np.flatnonzero((y >= south) & (y <= north))
    if min(len(rows), len(columns)) < 2:
        raise _too_little(scene, label)
    return scene.isel(y=slice(rows[0], rows[-1] + 1), x=slice(columns[0], columns[-1] + 1))


def _too_little(scene: xr.Dataset, label: str) -> SebappError:
    grid = RasterGrid.of(scene)
    metres = ", ".join(f"{edge:.0f}" for edge in grid.bounds)
    degrees = ", ".join(f"{edge:.4f}" for edge in grid.bounds_in_degrees)
    return SebappError(
        f"{label} misses the scene, or covers under 2 × 2 of its pixels. Choose an area within "
        f"west, south, east, north {degrees} in degrees, or {metres} in the scene's coordinates."
    )


def _within_polygons(scene: xr.Dataset, path: str) -> xr.Dataset:
    import shapely

    from sebapp.io.vectors.polygons import read_polygons

    grid, label = RasterGrid.of(scene), local_path(path).name
    frame = shapely.box(*grid.bounds)
    parts = [frame.intersection(shape) for _, shape in read_polygons(path, grid.crs)]
    area = shapely.union_all([part.buffer(0) for part in parts if part.area > 0])
    if area.area < abs(grid.transform.determinant):
        raise _too_little(scene, label)
    scene = _within_box(scene, area.bounds, label)
    flags = scene["flags"].variable
    marked = _MarkedOutside(flags, area, RasterGrid.of(scene).transform)
    return scene.assign(flags=marked.variable(**flags.attrs))


class _MarkedOutside(LazyArray):
    def __init__(self, flags: xr.Variable, area: Any, transform: Affine) -> None:
        self.flags, self.area, self.transform = flags, area, transform
        self.shape, self.dtype = (flags.sizes["y"], flags.sizes["x"]), flags.dtype

    def pixels(self, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        return by_strips(self._window, rows, columns, self.dtype)

    def _window(self, rows: slice, columns: slice) -> np.ndarray:
        from rasterio.features import rasterize

        flags = self.flags[rows, columns].values
        t = self.transform
        west, north = apply_affine(t, columns.start, rows.start)
        corner = Affine(t.a, 0, west, 0, t.e, north)
        with _rasterizing:
            outside = rasterize(
                [(self.area, 0)], flags.shape, Flag.OUTSIDE.value, transform=corner, dtype="uint8"
            )
        return flags | outside
