"""Where simulated data is kept: the sample that ships, and what is made on demand."""

from __future__ import annotations

import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from sebapp.errors import SebappError
from sebapp.io.files.paths import cache_folder
from sebapp.sample.simulation import check_dates, simulate

if TYPE_CHECKING:
    import xarray as xr

    from sebapp.weather import Weather


def sample_folder() -> Path:
    """The folder of the built-in simulated scene, its station, tower, DEM and fields."""
    here = Path(__file__).resolve().parent
    installed = here / "data"
    return installed if installed.is_dir() else here.parents[1] / "data"


@cache
def open_sample() -> tuple[xr.Dataset, Weather]:
    """The built-in simulated scene and the weather at its overpass."""
    from sebapp.io.landsat import open_scene
    from sebapp.io.weather import open_weather

    folder = sample_folder()
    if not (product := next(folder.glob("SIMULATED_*"), None)):
        raise SebappError(f"The sample scene is missing from {folder}. Install sebapp again.")
    scene = open_scene(product)
    return scene, open_weather(folder / "station.csv").at(scene)


def _cached(name: str, fill: Callable[[Path], object]) -> Path:
    """A folder of the cache, made by `fill`. It appears whole, however many processes ask."""
    from sebapp.sample.metadata import VERSION

    folder = cache_folder() / f"simulated-v{VERSION}" / name
    if (folder / "station.csv").exists():
        return folder
    try:
        folder.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".draft-", dir=folder.parent) as scratch:
            draft = Path(scratch, name)
            draft.mkdir()
            fill(draft)
            draft.rename(folder)
    except OSError as error:
        if not (folder / "station.csv").exists():  # else another process was first
            raise SebappError(
                f"Cannot keep simulated data in {folder}: {error.strerror or error}. "
                "Delete that folder, or set SEBAPP_CACHE to one that you can write to."
            ) from error
    return folder


def sample_season(dates: int = 6) -> Path:
    """A folder of the sample on several dates, made on first use in the user's cache."""
    return _cached(f"season-{check_dates(dates)}", lambda draft: simulate(draft, dates=dates))


def _find_truth(scene: xr.Dataset) -> Path:
    """The truth beside the scene's product, or else made again from the plan in its MTL."""
    from sebapp.sample.metadata import read_recipe, version_of
    from sebapp.sample.truth import truth_path

    name, source = scene.attrs.get("scene_id", "This scene"), Path(scene.attrs.get("source", ""))
    if not scene.attrs.get("simulated"):
        raise SebappError(f"{name} is not simulated, so its true fluxes are unknown.")
    folders = (source, source / name, source.parent)
    mtl = next((path for f in folders if (path := f / f"{name}_MTL.txt").is_file()), None)
    plan = read_recipe(mtl.read_text(errors="replace")) if mtl else None
    if mtl and (beside := truth_path(mtl.resolve().parent)).is_file():
        return beside
    if plan is None or plan.version != version_of(plan.day):
        raise SebappError(
            f"The true fluxes of {name} were not found near {source}. "
            "Open the product in the folder where `sebapp simulate` wrote it."
        )

    from sebapp.sample.writer import write_simulation

    _, seed, rows, columns, day = plan
    folder = _cached(
        f"seed-{seed}-{rows}x{columns}-day-{day}",
        lambda draft: write_simulation(draft, (rows, columns), [day], seed),
    )
    return truth_path(folder / name)


def open_truth(scene: xr.Dataset) -> xr.Dataset:
    """The true rn, g, h, le, et24, lst and albedo of a simulated scene or a crop, on its grid."""
    import numpy as np
    import rasterio
    import rioxarray  # noqa: F401  (registers .rio)
    import xarray as xr

    from sebapp.sample.metadata import NOTICE
    from sebapp.sample.truth import TRUE_LAYERS

    path = _find_truth(scene)
    truth = xr.Dataset(coords={"y": scene.y.values, "x": scene.x.values})
    with rasterio.open(path) as raster:
        grid = raster.transform
        rows = np.floor((truth.y.values - grid.f) / grid.e).astype(int)
        columns = np.floor((truth.x.values - grid.c) / grid.a).astype(int)
        window = (rows.min(), rows.max() + 1), (columns.min(), columns.max() + 1)
        if not all(0 <= a < b <= size for (a, b), size in zip(window, raster.shape, strict=True)):
            raise SebappError(f"{path} does not cover this scene. Simulate the scene again.")
        pixels = np.ix_(rows - rows.min(), columns - columns.min())
        for band, (name, layer) in enumerate(TRUE_LAYERS.items(), 1):
            stored = raster.read(band, window=window)[pixels].astype(np.float32)
            attrs = {"long_name": f"Simulated true {layer.label}", "units": layer.unit}
            truth[name] = (("y", "x"), stored * layer.scale + layer.offset, attrs)
        truth.attrs.update(scene_id=scene.attrs["scene_id"], simulated=1, comment=NOTICE)
        return truth.rio.write_crs(raster.crs)
