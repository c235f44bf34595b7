"""What is uncertain, by how much, and how a point of the unit cube becomes a set of values."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from numbers import Real
from statistics import NormalDist
from typing import Any, NamedTuple, TypeAlias

from sebapp.analysis.sensitivity import factors
from sebapp.analysis.sensitivity.study import Changes, Model
from sebapp.balance import as_run
from sebapp.errors import SebappError, unknown_name
from sebapp.models.changes import NAMES
from sebapp.models.run import Run

Uncertainties: TypeAlias = Mapping[str, float | Sequence[Any]]
"""By name: a standard deviation round the present value, or values that are equally likely."""

_SETTING_DEVIATIONS = {
    "lst_bias": 1.0,
    "albedo_bias": 0.01,
    "c_s": 12.0,
    "cold_ts": 7.0,
    "hot_ts": 7.0,
    "cold_kc": 0.05,
    "edge_quantile": 0.5,
    "safer_a": 0.2,
    "safer_b": 0.0005,
}
_METHODS = ("albedo_method", "lst_method")
# Brightness is no estimate of Ts, and Allen's equation would count Barsi's twice.
_NOT_RIVALS = {"brightness", "allen"}


def default_uncertainties(seb: Model, layer: str = "et24") -> dict[str, float | list[str]]:
    """Round, assumed uncertainties for the inputs that reach `layer`, to be edited."""
    run = as_run(seb)
    inputs = run.inputs_of(layer)
    found: dict[str, float | list[str]] = {}
    for name in _METHODS:
        rivals = [option for option in factors.options(run, name) if option not in _NOT_RIVALS]
        if len(rivals) > 1:
            found[name] = rivals
    found |= _SETTING_DEVIATIONS
    for name, error in factors.WEATHER_ERRORS.items():
        if (value := factors.present(run, name)) is not None and error.at(value):
            found[name] = float(f"{error.at(value):.2g}")
    return {name: spread for name, spread in found.items() if name in inputs}


class _Normal(NamedTuple):
    """A normal distribution, cut off at the least and the most that is allowed."""

    normal: NormalDist
    least: float
    most: float

    def at(self, quantile: float) -> float:
        low, high = self.normal.cdf(self.least), self.normal.cdf(self.most)
        share = min(max(low + quantile * (high - low), 1e-12), 1 - 1e-12)
        return min(max(self.normal.inv_cdf(share), self.least), self.most)


class _OneOf(NamedTuple):
    values: list[Any]

    def at(self, quantile: float) -> Any:
        return self.values[min(int(quantile * len(self.values)), len(self.values) - 1)]


def _normal(run: Run, name: str, deviation: float) -> _Normal:
    if name not in factors.NUMERIC:
        raise SebappError(f"{name} is not a number, so it has no deviation. List its options.")
    if not 0 < deviation < math.inf:
        raise SebappError(
            f"The standard deviation of {name} cannot be {deviation:g}. Give a positive number, or "
            "leave it out."
        )
    if (value := factors.present(run, name)) is None:
        raise SebappError(f"{name} has no value to vary round. Set one, or leave it out.")
    return _Normal(NormalDist(value, deviation), *factors.bounds(name))


def _distribution(run: Run, name: str, spread: Any) -> _Normal | _OneOf:
    if name not in NAMES:
        raise SebappError(unknown_name("setting", name, NAMES))
    if isinstance(spread, Real):
        return _normal(run, name, float(spread))
    if isinstance(spread, str) or not hasattr(spread, "__len__") or not len(spread):
        raise SebappError(
            f"The uncertainty of {name} cannot be {spread!r:.60}. Give a standard deviation, or a "
            "list of values."
        )
    for value in spread:
        factors.perturbed(run, {name: value})
        if need := run.missing(name, value):
            raise SebappError(f"{name} {value!r} needs {need.words}. Leave it out of the list.")
    return _OneOf(list(spread))


class UncertainInputs:
    """A distribution for each uncertain setting or weather field, each independent of the rest."""

    def __init__(self, run: Run, uncertainties: Uncertainties | None, layer: str) -> None:
        given = default_uncertainties(run, layer) if uncertainties is None else uncertainties
        if not isinstance(given, Mapping) or not given:
            raise SebappError(
                'Nothing is uncertain. Give uncertainties by name, such as {"lst_bias": 1}.'
            )
        self.names = list(given)
        self._distributions = [_distribution(run, name, given[name]) for name in given]

    def at(self, quantiles: Sequence[float]) -> Changes:
        """Each input's value at one quantile of its distribution."""
        values = (d.at(q) for d, q in zip(self._distributions, quantiles, strict=True))
        return dict(zip(self.names, values, strict=True))
