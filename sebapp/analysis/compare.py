"""Two sets of choices, or several models, pixel by pixel.

`region` and `progress` are as in `sebapp.analysis.sensitivity`. A large region is compared on a
regular sample of at most 450,000 pixels.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from sebapp.analysis.sensitivity import factors
from sebapp.analysis.sensitivity.study import Model, Study, check_quantitative, provenance
from sebapp.balance import as_run
from sebapp.errors import SebappError
from sebapp.models.results.arrays import georeferenced, layer_attributes
from sebapp.models.results.region import RegionLike
from sebapp.models.run import Run, finite_mean
from sebapp.models.settings import SETTINGS
from sebapp.physics.constants import Array
from sebapp.progress import Progress
from sebapp.weather import ALL_FIELDS


class SideRefused(SebappError):
    """A or B cannot be run."""

    def __init__(self, side: str, reason: str) -> None:
        super().__init__(side, reason)
        self.side, self.reason = side, reason

    def __str__(self) -> str:
        return f"{self.side}: {self.reason}"


def _maps(study: Study, layer: str, maps: dict[str, Array], **attrs: Any) -> xr.Dataset:
    run, described = study.run, layer_attributes(study.run, layer)
    arrays = {
        n: georeferenced(run, v, study.region.window, attrs=described) for n, v in maps.items()
    }
    return xr.Dataset(arrays, attrs=provenance(run) | {"layer": layer} | attrs)


def same_pixels(a: Run, b: Run) -> bool:
    return a.grid is b.grid or (
        np.array_equal(a.grid.x, b.grid.x)
        and np.array_equal(a.grid.y, b.grid.y)
        and a.scene.rio.crs == b.scene.rio.crs
    )


def _agreement(a: Array, b: Array) -> dict[str, float]:
    both = np.isfinite(a) & np.isfinite(b)
    if not both.any():
        raise SebappError("No pixel of the region has a value in both A and B. Choose another.")
    a, b = a[both].astype(float), b[both].astype(float)
    varies = np.ptp(a) > 0 and np.ptp(b) > 0
    return {
        "pixels": a.size,
        "mean_a": float(a.mean()),
        "mean_b": float(b.mean()),
        "bias": float((b - a).mean()),
        "rmsd": float(np.sqrt(np.square(b - a).mean())),
        "r": float(np.corrcoef(a, b)[0, 1]) if varies else np.nan,
    }


def compare(
    a: Model, b: Model, layer: str = "et24", region: RegionLike = None, *, progress: Progress = None
) -> xr.Dataset:
    """The maps "a", "b" and "difference" (B − A) of one layer.

    Over the pixels that both have, `attrs` holds `mean_a`, `mean_b`, `bias` (the mean of B − A),
    `rmsd`, Pearson's `r` and the count of `pixels`. The scenes may differ if their grids do not.
    """
    check_quantitative(layer)
    runs = as_run(a), as_run(b)
    if not same_pixels(*runs):
        raise SebappError(
            f"Scenes {' and '.join(run.scene.attrs['scene_id'] for run in runs)} are not on the "
            "same pixels. Open both with the same bounds, or compare settings on one scene."
        )
    study = Study(runs[1], region, progress)
    sides = []
    for side, run in zip("AB", runs, strict=True):
        try:
            sides.append(study.region.values(run, layer))
        except SebappError as refusal:
            raise SideRefused(side, str(refusal)) from None
        study.report(len(sides) / 2)
    first, second = sides
    maps = {"a": first, "b": second, "difference": second - first}
    simulated = max(provenance(run)["simulated"] for run in runs)
    return _maps(study, layer, maps, simulated=simulated, **_agreement(first, second))


def _weather_words(run: Run, name: str) -> str:
    words = factors.describe(name, getattr(run.weather, name))
    return f"{words}, varying over the scene" if name in run.weather.grids else words


def differing_settings(a: Model, b: Model) -> pd.DataFrame:
    """The scene, settings and weather fields that differ, with their "label", "a" and "b"."""
    runs = first, second = as_run(a), as_run(b)
    rows = {}
    if len({run.scene.attrs["scene_id"] for run in runs}) > 1:
        rows["scene"] = ["Scene", *(run.scene.attrs["scene_id"] for run in runs)]
    for name, setting in SETTINGS.items():
        values = [getattr(run.settings, name) for run in runs]
        if values[0] != values[1]:
            rows[name] = [setting.label, *map(setting.describe, values)]
    for name, field in ALL_FIELDS.items():
        same_value = getattr(first.weather, name) == getattr(second.weather, name)
        grids = [getattr(run.weather.grids.get(name), "values", []) for run in runs]
        if not same_value or not np.array_equal(grids[0], grids[1]):
            rows[name] = [field.label, *(_weather_words(run, name) for run in runs)]
    index = pd.Index(list(rows), name="setting")
    table = pd.DataFrame(list(rows.values()), index=index, columns=["label", "a", "b"])
    table.attrs = provenance(second)
    return table


def mean_and_spread(maps: list[Array]) -> dict[str, Array]:
    """One map alone has no spread."""
    spread = np.ptp(maps, axis=0) if len(maps) > 1 else np.full_like(maps[0], np.nan)
    return {"mean": np.mean(maps, axis=0), "spread": spread}


def compare_models(
    seb: Model,
    layer: str = "et24",
    region: RegionLike = None,
    *,
    progress: Progress = None,
    models: Sequence[str] = ("sebal", "ssebi", "safer"),
) -> xr.Dataset:
    """A map of one layer for each of `models`, with their "mean" and their "spread".

    The spread is the highest less the lowest. Each map's `attrs` holds its `region_mean`. A model
    that cannot run is NaN, has its reason in its `attrs["refused"]`, and is left out of the two.
    """
    if isinstance(models, str) or not models:
        raise SebappError(f'models cannot be {models!r}. List them, as in ["sebal", "empirical"].')
    models = list(dict.fromkeys(SETTINGS["model"].check("model", name) for name in models))
    check_quantitative(layer)
    study = Study(seb, region, progress)
    study.prepare(["model"], [layer])
    found = study.each(lambda m: study.region.values(study.run.replace(model=m), layer), models)
    ran = [values for values in found if not isinstance(values, SebappError)]
    if not ran:
        raise SebappError(f"None of the models can run. {found[0]}")
    maps = {
        model: np.full_like(ran[0], np.nan) if isinstance(values, SebappError) else values
        for model, values in zip(models, found, strict=True)
    }
    maps |= mean_and_spread(ran)
    result = _maps(study, layer, maps)
    for name, values in maps.items():
        result[name].attrs["region_mean"] = finite_mean(values)
    for model, outcome in zip(models, found, strict=True):
        result[model].attrs["refused"] = str(outcome) if isinstance(outcome, SebappError) else ""
    return result
