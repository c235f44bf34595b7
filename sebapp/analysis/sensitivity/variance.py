"""Vary all uncertain inputs at once: how wide the result spreads, and which input is to blame."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from sebapp.analysis.sensitivity import factors
from sebapp.analysis.sensitivity.study import Model, Study, check_quantitative, provenance
from sebapp.analysis.sensitivity.uncertainty import UncertainInputs, Uncertainties
from sebapp.engine.window import Window
from sebapp.errors import SebappError
from sebapp.models.results.arrays import georeferenced, layer_attributes
from sebapp.models.results.region import Region, RegionLike
from sebapp.models.run import Run
from sebapp.physics.constants import Array
from sebapp.progress import Progress

MOST_DRAWS = 5000
MOST_SAMPLES = 4096
SOBOL_PIXELS = 25_000
_MOST_VALUES_HELD = 100_000_000  # draws × pixels, 400 MB; beyond it the maps are coarser
_STATISTICS = {
    "mean": "Mean",
    "std": "Standard deviation",
    "p05": "5th percentile",
    "p95": "95th percentile",
    "range": "Width of the 5–95 % range",
}


def _check_count(name: str, value: Any, least: int, most: int) -> None:
    if not isinstance(value, Integral) or not least <= int(value) <= most:
        raise SebappError(
            f"{name} cannot be {value!r:.60}. Give a whole number from {least} to {most}."
        )


def _accepted(results: Sequence[Any]) -> Array:
    """A mask of the results that are not errors. Raises if under half are: they would mislead."""
    accepted = np.array([not isinstance(result, SebappError) for result in results])
    if accepted.sum() < max(2, accepted.size / 2):
        raise SebappError(
            f"The model refused {(~accepted).sum()} of {accepted.size} draws. Narrow the "
            f"uncertainties. The first reason: {results[int(accepted.argmin())]}"
        )
    return accepted


def _thinned(region: Region, most: int) -> tuple[Region, tuple[slice, ...]]:
    """A regular sample of at most `most` of a region's pixels, and its slices of the region."""
    whole = region.window
    local = Window(*map(range, whole.shape)).thinned(most).slices
    window = Window(whole.rows[local[0]], whole.columns[local[1]])
    inside = None if region.inside is None else region.inside[local]
    return Region(window, inside, region.land_only), local


def _latin_hypercube(draws: int, inputs: int, seed: int) -> Array:
    """One draw in each of an input's equally likely slices. scipy.stats is slow to import."""
    random = np.random.default_rng(seed)
    slices = random.permuted(np.tile(np.arange(draws), (inputs, 1)), axis=1).T
    return (slices + random.random((draws, inputs))) / draws


def _statistics(draws: Array) -> Array:
    """`_STATISTICS` of each column. Sorting rows is about twice as fast as np.percentile."""
    ordered = np.ascontiguousarray(draws.T)
    ordered.sort()
    mean = ordered.mean(axis=1)
    tails = []
    for share in (0.05, 0.95):
        below, beyond = divmod((len(draws) - 1) * share, 1)
        low, high = ordered[:, int(below)], ordered[:, int(below) + 1]
        tails.append(np.where(np.isnan(mean), np.nan, low + beyond * (high - low)))
    return np.array([mean, ordered.std(axis=1, ddof=1), *tails, tails[1] - tails[0]])


def monte_carlo(
    seb: Model,
    uncertainties: Uncertainties | None = None,
    region: RegionLike = None,
    *,
    layer: str = "et24",
    draws: int = 200,
    seed: int = 0,
    progress: Progress = None,
) -> xr.Dataset:
    """A layer's spread when the inputs are drawn at random and each draw is calibrated afresh.

    `uncertainties` gives, by name, a standard deviation round the present value or a list of
    equally likely values; see `default_uncertainties`. The maps "mean", "std", "p05", "p95" and
    "range" cover the region, or the scene when the region is one pixel or "land". Along `draw`
    lie "region_mean", each input's value, and the reason why a draw was "refused" and left out.
    """
    check_quantitative(layer)
    _check_count("draws", draws, 2, MOST_DRAWS)
    _check_count("seed", seed, 0, 2**32)
    study = Study(seb, region, progress)
    run = study.run
    present = study.mean(run, layer)
    inputs = UncertainInputs(run, uncertainties, layer)
    drawn = [inputs.at(point) for point in _latin_hypercube(draws, len(inputs.names), seed)]
    study.prepare(inputs.names, [layer])
    is_part = study.region.window.size > 1 and not study.region.land_only
    mapped = study.region if is_part else Region(run.overview)
    kept, places = _thinned(mapped, _MOST_VALUES_HELD // draws)
    stack = np.empty((draws, kept.window.size), dtype=np.float32)

    def measure(draw: int) -> float:
        variant = factors.perturbed(run, drawn[draw])
        stack[draw] = mapped.values(variant, layer)[places].ravel()
        return study.mean(variant, layer)

    means = study.each(measure, range(draws), span=(0, 0.95))
    accepted = _accepted(means)
    blocks = [slice(start, start + 4096) for start in range(0, kept.window.size, 4096)]
    parts: list[Any] = study.each(lambda b: _statistics(stack[accepted, b]), blocks, (0.95, 1))
    maps = np.concatenate(parts, axis=1).reshape(-1, *kept.window.shape)

    attrs = layer_attributes(run, layer)
    result = xr.Dataset(attrs=provenance(run) | {"layer": layer, "present": present, "seed": seed})
    for (name, words), values in zip(_STATISTICS.items(), maps, strict=True):
        named = attrs | {"long_name": f"{attrs['long_name']}: {words.lower()}"}
        result[name] = georeferenced(run, values, kept.window, attrs=named)
    result["region_mean"] = "draw", [m if isinstance(m, float) else np.nan for m in means], attrs
    result["refused"] = "draw", ["" if isinstance(m, float) else str(m) for m in means]
    for name in inputs.names:
        result[name] = "draw", pd.Series([changes[name] for changes in drawn]).to_numpy()
    return result


class _ThinRun(Run):
    """Calibrates on few pixels, because Sobol indices take thousands of runs."""

    @property
    def sample(self) -> Window:
        return _thinned(Region(super().sample), SOBOL_PIXELS)[0].window


def _sobol_design(names: list[str], samples: int, seed: int) -> tuple[dict[str, Any], Array]:
    """SALib's problem, and for each sample its points: A, A with each input from B, and B."""
    from SALib.sample import sobol as sampling

    problem = {"num_vars": len(names), "names": names, "bounds": [[0, 1]] * len(names)}
    points = sampling.sample(problem, samples, calc_second_order=False, seed=seed)
    return problem, points.reshape(samples, len(names) + 2, len(names))


def _sobol_indices(problem: dict[str, Any], means: Array, seed: int) -> pd.DataFrame:
    from SALib.analyze import sobol as analysis

    if not np.ptp(means):
        raise SebappError("None of the uncertain inputs moves this layer here. Add one that does.")
    with warnings.catch_warnings(action="ignore", category=FutureWarning):
        # SALib takes a seed of 0 for none.
        found = analysis.analyze(problem, means.ravel(), calc_second_order=False, seed=seed + 1)
    table = pd.DataFrame(index=pd.Index(problem["names"], name="setting"))
    table["label"] = [factors.label(name) for name in table.index]
    for name, key in (("first", "S1"), ("total", "ST")):
        table[name] = found[key]
        table[f"{name}_low"] = found[key] - found[f"{key}_conf"]
        table[f"{name}_high"] = found[key] + found[f"{key}_conf"]
    return table.sort_values("total", ascending=False, kind="stable")


def sobol(
    seb: Model,
    uncertainties: Uncertainties | None = None,
    region: RegionLike = None,
    *,
    layer: str = "et24",
    samples: int = 128,
    seed: int = 0,
    progress: Progress = None,
) -> pd.DataFrame:
    """Each input's share of the variance of the region's mean, with 95 % bootstrap intervals.

    "first" is the share that an input causes alone, "total" includes its interactions.
    `uncertainties` is as in `monte_carlo`. The study takes `samples` × (inputs + 2) runs, so each
    is calibrated and averaged on a regular sample of at most 25,000 pixels.
    """
    check_quantitative(layer)
    _check_count("samples", samples, 8, MOST_SAMPLES)
    _check_count("seed", seed, 0, 2**32)
    if samples & (samples - 1):
        raise SebappError(f"samples cannot be {samples}. Give a power of two, such as 128.")
    full = Study(seb, region, progress)
    inputs = UncertainInputs(full.run, uncertainties, layer)
    thin = _ThinRun(full.run.scene, full.run.weather, full.run.settings, grid=full.run.grid)
    study = Study(thin, _thinned(full.region, SOBOL_PIXELS)[0], progress)
    study.prepare(inputs.names, [layer])
    problem, design = _sobol_design(inputs.names, samples, seed)

    def measure(points: Array) -> list[float]:
        a, *mixed, b = map(inputs.at, points)
        first = factors.perturbed(thin, a)
        means = [study.mean(first, layer)]
        for name, values in zip(inputs.names, mixed, strict=True):
            # One input differs from A's, so most of A's layers hold.
            means.append(study.mean(factors.perturbed(first, {name: values[name]}), layer))
        return [*means, study.mean(factors.perturbed(thin, b), layer)]

    results = study.each(measure, list(design))
    accepted = _accepted(results)
    means = np.array([result for result in results if isinstance(result, list)])
    table = _sobol_indices(problem, means, seed)
    table.attrs = provenance(thin) | {
        "layer": layer,
        "seed": seed,
        "runs": means.size,
        "refused_samples": int((~accepted).sum()),
        "std": float(means[:, [0, -1]].std(ddof=1)),
    }
    return table
