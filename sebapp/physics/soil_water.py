"""Daily balances of the water in the soil, after FAO-56 (Allen et al. 1998). All depths are mm."""

import numpy as np

from sebapp.physics.constants import Array

WETTEST_FRACTION = 1.2  # ET/ET0 just after rain: Kc max, FAO-56 eq. 72
_EVAPORABLE, _READILY_EVAPORABLE = 20.0, 8.0  # TEW and REW of a loam, FAO-56 table 19
_EXPOSED = 0.35  # the share of the ground that sun and rain reach, as measured best at the towers


def surface_wetness(rain: Array, reference_et: Array) -> Array:
    """Each day's f_ew Kr (FAO-56 eq. 74): how far ET/ET0 is drawn toward `WETTEST_FRACTION`.

    >>> surface_wetness(np.array([0, 30, 0, 0, 0.0]), np.full(5, 7.0)).round(2).tolist()
    [0.0, 0.35, 0.35, 0.18, 0.07]
    """
    depleted, wetness = _EVAPORABLE, []
    for gained, demand in zip(rain.tolist(), reference_et.tolist(), strict=True):
        depleted = max(depleted - gained, 0)
        reduction = min((_EVAPORABLE - depleted) / (_EVAPORABLE - _READILY_EVAPORABLE), 1)
        depleted = min(depleted + reduction * demand, _EVAPORABLE)
        wetness.append(_EXPOSED * reduction)
    return np.array(wetness)


def usual_fullness(rain: Array, reference_et: Array) -> float:
    """Where a store settles that this rain fills, and reference ET times its fullness drains."""
    return min(float(rain.sum() / max(reference_et.sum(), 1e-9)), 1)


def net_irrigation(
    et: Array, rain: Array, reference_et: Array, capacity: float, fullness: float
) -> Array:
    """The ET, indexed [place, day], that neither the day's rain nor the root zone can supply.

    The root zone starts at `fullness`, and what it cannot hold drains (FAO-56 eq. 85 and 88). On a
    day of unknown ET it loses reference ET times its fullness, and the result is NaN.

    >>> days = np.array([[4, 4, 4, 4.0]]), np.array([0, 0, 50, 0.0]), np.full(4, 5.0)
    >>> net_irrigation(*days, capacity=10, fullness=0.5).tolist()
    [[0.0, 3.0, 0.0, 0.0]]
    """
    stored, unmet = np.full(len(et), float(capacity * fullness)), np.empty(et.shape)
    for day, own in enumerate(et.T):
        drained = stored * min(reference_et[day] / max(capacity, 1e-9), 1)
        stored = stored + rain[day] - np.where(np.isnan(own), drained, own)
        unmet[:, day] = np.maximum(-stored, 0)
        stored = np.clip(stored, 0, capacity)
    return np.where(np.isnan(et), np.nan, unmet)
