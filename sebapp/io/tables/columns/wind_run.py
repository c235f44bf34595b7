"""The unit of a wind speed, from the distance that the wind ran in the same rows."""

import numpy as np

from sebapp.io.tables.columns.values import ColumnValues
from sebapp.io.tables.headers.units import UNIT_CHOICES, conversion

_AGREE = 0.05


def unit_by_wind_run(speed: ColumnValues, run: ColumnValues) -> None:
    """Narrow the units of `speed`, if it has none, to those in which the two columns agree.

    Kilometres beside km/h are as miles beside mph.
    """
    both = np.isfinite(speed.numbers + run.numbers)
    if speed.candidate.unit or speed.candidate.usual or not speed.numbers[both].sum():
        return
    ratio = run.numbers[both].sum() / speed.numbers[both].sum()

    def gain(source: ColumnValues, unit: str) -> float:
        return (conversion(source.kind, unit, source.step) or (np.nan,))[0]

    distances = [run.candidate.unit] if run.candidate.unit else UNIT_CHOICES["run"]
    units = [
        unit
        for unit in UNIT_CHOICES["speed"]
        if any(abs(ratio * gain(run, far) / gain(speed, unit) - 1) < _AGREE for far in distances)
    ]
    if units:
        speed.narrowed_to = tuple(units)
        speed.reasons.append(f"it agrees with the wind run, {run.name!r}")
