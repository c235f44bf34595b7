"""A run in plain numbers and words, ready for JSON."""

from copy import deepcopy
from typing import Any

import numpy as np

from sebapp.engine.layers import LAYERS
from sebapp.models.checks import quality
from sebapp.models.results.measured_error import measured_error
from sebapp.models.run import METHODS, Run
from sebapp.remarks import texts


def describe_calibration(run: Run) -> dict[str, Any]:
    """What the model found on the scene, such as anchors or edges. It is the caller's own copy."""
    return deepcopy(run.get(run.model.calibration)) if run.model.calibration else {}


def _statistics(run: Run, name: str) -> dict[str, Any]:
    values = run.values(name)
    known = values[np.isfinite(values)].astype(np.float64)
    measures: dict[str, Any] = {
        "mean": np.mean,
        "std": np.std,
        "min": np.min,
        "median": np.median,
        "max": np.max,
    }
    found = {key: float(f(known)) if known.size else None for key, f in measures.items()}
    return {"unit": LAYERS[name].info.unit, **found}


def summarise(run: Run) -> dict[str, Any]:
    """Statistics and counts are over `pixels_sampled` pixels: all, unless the scene is large.

    `layers` is over land and water. `land_means` is over the land, as the app's means are.
    """
    remarks = run.remarks()
    codes, counts = np.unique(run.get(quality.quality, run.overview), return_counts=True)
    error = measured_error(run)
    means = {name: run.land_mean(name) for name in run.main_layers}
    on_land = {name: None if np.isnan(mean) else mean for name, mean in means.items()}
    return {
        "scene": run.scene.attrs["scene_id"],
        "time": run.scene.attrs["time"],
        "simulated": bool(run.scene.attrs["simulated"]),
        "model": run.settings.model,
        **{name: run.method(name, getattr(run.settings, name)) for name in METHODS},
        **describe_calibration(run),
        "pixels": run.grid.whole.size,
        "pixels_sampled": run.overview.size,
        "quality": {quality.CLASSES[c][0]: int(n) for c, n in zip(codes, counts, strict=True)},
        "layers": {name: _statistics(run, name) for name in run.main_layers},
        "land_et24": on_land["et24"],
        "land_means": on_land,
        "measured_error": {**error._asdict(), "differs": list(error.differs), "unit": "mm/day"},
        "warnings": texts(remarks),
        "remarks": [remark.to_dict() for remark in remarks],
    }
