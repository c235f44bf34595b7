"""One column's numbers as one quantity: which units they could be in, and their standard values."""

from dataclasses import dataclass, field
from enum import IntEnum
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from sebapp.io.tables.headers.units import UNIT_CHOICES, conversion
from sebapp.io.tables.quantities import QUANTITIES, Candidate, Column, meanings, name_words
from sebapp.physics.constants import SECONDS_PER_DAY, Array

# Units that nothing but their size gives away, tried in this order for a column that states none.
_USUAL = {
    "temperature": ("°C", "K"),
    "humidity": ("%", "fraction"),
    "mass ratio": ("kg/kg", "g/kg"),
    "air pressure": ("kPa", "hPa", "Pa"),
}
# Units that are considered only if the usual one fits badly.
_OTHER = {
    "temperature": ("°F", "0.1 °C"),
    "air pressure": ("inHg", "mmHg", "0.1 hPa"),
    "pressure": ("hPa", "Pa", "inHg"),
    "speed": ("km/h", "mph", "0.1 m/s"),
    "run": ("miles",),
    "flux": ("MJ/m²",),
    "sunshine": ("MJ/m²", "kJ/m²", "J/cm²", "langley", "kWh/m²", "Wh/m²", "J/m²", "kW/m²"),
    "latent flux": ("mm/day", "mm", "MJ/m²", "mmol/m²/s"),
    "depth": ("inch", "0.1 mm"),
    "rain": ("inch",),
    "duration": ("min", "0.1 h"),
}
_FAMILIES = {
    "pressure": "air pressure",
    **dict.fromkeys(("shortwave", "direct_shortwave", "diffuse_shortwave"), "sunshine"),
}
# The range in which a column's top, its 98th percentile, usually lies.
_TOPS = {
    "temperature": (-45, 50),
    "humidity": (2, 110),
    "mass ratio": (1e-4, 0.05),
    "vapour_pressure": (0.03, 4.5),
    "vapour_pressure_deficit": (0, 7),
}


class Plausibility(IntEnum):
    """How a column's values look in some unit."""

    IMPOSSIBLE = 0
    ODD = 1
    TYPICAL = 2


class UnitDoubt(NamedTuple):
    """A unit that was only assumed. In the `other`, the values would be `factor` times as large."""

    quantity: str
    column: str
    unit: str
    other: str
    factor: float


def highest_mean_wind(days: float) -> float:
    """The highest believable mean wind over so many days, in m/s. More suggests km/h."""
    return 11 if days < 1 else 9 if days < 3 else 8 if days < 30 else 7


@dataclass(eq=False)
class ColumnValues:
    """A column's `numbers`, in rows `step` seconds long. `unit` is empty until it is settled.

    `reasons` tell the user why it was read so, and `cited_checks` has the ids of the checks that
    they mention. `other_unit` is the likeliest rival of a unit that is only assumed.
    """

    quantity: str
    candidate: Candidate
    numbers: pd.Series
    step: float
    unit: str = ""
    other_unit: str = ""
    narrowed_to: tuple[str, ...] = ()  # by another column; the likeliest first
    reasons: list[str] = field(default_factory=list)
    cited_checks: set[str] = field(default_factory=set)
    _fits: dict[str, Plausibility] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return self.candidate.name

    @property
    def kind(self) -> str:
        return QUANTITIES[self.quantity].kind

    @property
    def label(self) -> str:
        label = QUANTITIES[self.quantity].label
        return label[0].lower() + label[1:]

    @property
    def column(self) -> Column:
        return Column(self.name, self.unit)

    @property
    def is_daily(self) -> bool:
        return self.step >= SECONDS_PER_DAY

    @property
    def usual_units(self) -> tuple[str, ...]:
        """The units that may be assumed for a column that states none."""
        usual = _USUAL.get(_FAMILIES.get(self.quantity, self.kind), UNIT_CHOICES[self.kind][:1])
        return self.narrowed_to[:1] or usual

    @property
    def possible_units(self) -> list[str]:
        """The units that the values allow, for a column that states none."""
        units = (*self.usual_units, *_OTHER.get(_FAMILIES.get(self.quantity, self.kind), ()))
        units = self.narrowed_to or units
        whole = bool((self.numbers.dropna() % 1 == 0).all())
        if not whole:  # tenths are kept as whole numbers
            units = tuple(unit for unit in units if not unit.startswith("0.1"))
        if self._is_depth:
            units = tuple(unit for unit in units if not unit.startswith("MJ"))
        return [unit for unit in units if self.fit(unit)]

    @property
    def offered_units(self) -> tuple[str, ...]:
        """The provider's units for this column, unless the values show a later conversion."""
        fits = {unit: self.fit(unit) for unit in self.candidate.usual}
        best = max(fits.values(), default=Plausibility.IMPOSSIBLE)
        if (
            best == Plausibility.ODD
            and self.quantity == "shortwave"
            and self.fit("W/m²") == Plausibility.TYPICAL
        ):
            return ()
        return tuple(unit for unit, fit in fits.items() if fit)

    @property
    def first_unit(self) -> str | None:
        """The stated unit, else the provider's, else the usual one in which values are typical."""
        stated = [self.candidate.unit] if self.candidate.unit else self.offered_units
        assumable = () if self.candidate.unit else self.usual_units
        fitting = [unit for unit in stated if self.fit(unit)]
        return next(
            iter(fitting or [u for u in assumable if self.fit(u) == Plausibility.TYPICAL]), None
        )

    def _converted(self, unit: str) -> tuple[Array, Array]:
        """The values in the standard unit, and a mask of the impossible ones."""
        gain, offset = conversion(self.kind, unit, self.step) or (np.nan, 0)
        spec, values = QUANTITIES[self.quantity], self.numbers.to_numpy() * gain + offset
        is_sunshine = _FAMILIES.get(self.quantity) == "sunshine"
        high = 560 if is_sunshine and self.is_daily else spec.high
        low = spec.low
        if gain > 0 and self._is_mostly_negative:  # its sign is judged later, with the other fluxes
            low, high = -high, -low
        return values, (values < low) | (values > high)

    @cached_property
    def _is_mostly_negative(self) -> bool:
        if self.quantity not in ("h", "le", "g"):
            return False
        low, high = self.numbers.quantile([0.05, 0.95])
        return bool(-low > 2 * max(high, 0) and low > -QUANTITIES[self.quantity].high)

    @property
    def _is_depth(self) -> bool:
        """Whether this is latent heat named as ET, and so likely to be in mm."""
        return self.quantity == "le" and "et" in meanings(name_words(self.name))

    def values(self, unit: str = "") -> Array:
        """The values in the standard unit, with NaN for the impossible ones."""
        values, impossible = self._converted(unit or self.unit)
        values = np.where(impossible, np.nan, values)
        if self.kind == "humidity":
            return np.minimum(values, 100)
        return np.maximum(values, 0) if _FAMILIES.get(self.quantity) == "sunshine" else values

    def doubt(self) -> UnitDoubt:
        own, other = (
            conversion(self.kind, u, self.step) or (1, 0) for u in (self.unit, self.other_unit)
        )
        return UnitDoubt(self.quantity, self.name, self.unit, self.other_unit, other[0] / own[0])

    def impossible(self, unit: str = "") -> pd.Series:
        """The file's own numbers that no sensor could have read."""
        return self.numbers[self._converted(unit or self.unit)[1]]

    def fit(self, unit: str) -> Plausibility:
        if unit not in self._fits:
            self._fits[unit] = self._plausibility(unit)
        return self._fits[unit]

    def _plausibility(self, unit: str) -> Plausibility:
        values, impossible = self._converted(unit)
        sound, faulty = values[~impossible & ~np.isnan(values)], values[impossible]
        if not len(sound):
            return Plausibility.IMPOSSIBLE
        # A fault jumps far from the sound values. A wrong unit runs on past the limit.
        spec, low, high = QUANTITIES[self.quantity], sound.min(), sound.max()
        reach = high - low + (spec.high - spec.low) / 4
        adjoining = faulty[(faulty > low - reach) & (faulty < high + reach)]
        is_sunshine = _FAMILIES.get(self.quantity) == "sunshine"
        count = len(faulty) + ((sound > 1).sum() if is_sunshine else len(sound))  # night fits all
        if len(faulty) > max(1, count / 2) or len(adjoining) > max(1, count / 5):
            return Plausibility.IMPOSSIBLE
        return (
            Plausibility.TYPICAL if self._is_typical(np.r_[sound, adjoining]) else Plausibility.ODD
        )

    def _is_typical(self, values: Array) -> bool:
        days, top = len(values) * self.step / SECONDS_PER_DAY, np.quantile(values, 0.98)
        if self.kind in ("speed", "run"):
            return bool(np.abs(values).mean() <= highest_mean_wind(days))
        if self.kind == "rain":
            return bool(
                days < 10 or np.mean(values[values < 1000] if self.is_daily else values) < 50
            )
        if self.quantity in ("shortwave", "rn", "le"):  # so small, they could be MJ/m² or mm
            is_depth = self._is_depth
            least = 45 if self.is_daily or is_depth else 5
            small = 0 < np.abs(values).max() < least and (days >= 0.5 or is_depth)
            return not small and top <= (560 if self.is_daily else 1500)
        if self.kind == "temperature" and len(values) > 3 and self.step <= 3600:
            is_whole = (self.numbers.dropna() % 1 == 0).all()
            if is_whole and np.median(np.abs(np.diff(values))) > 4:  # as tenths would jump
                return False
        low, high = _TOPS.get(self.quantity) or _TOPS.get(self.kind, (-np.inf, np.inf))
        return bool(low <= top <= high)

    def is_constant(self) -> bool:
        """Whether the values change once a day at most, as settings do and weather does not."""
        known = self.numbers.dropna().to_numpy()
        days = 0 if self.is_daily else len(known) * self.step / SECONDS_PER_DAY
        if self.kind == "rain":  # a drought is no stuck gauge
            return False
        return len(known) > 2 and int(np.count_nonzero(np.diff(known))) <= days


def from_running_total(numbers: pd.Series, times: pd.Series, step: float) -> pd.Series | None:
    """Each row's own amount, if the numbers add up through the day and then start again."""
    ordered = numbers[times.sort_values(kind="stable").index]
    follows = times[ordered.index].diff().dt.total_seconds() == step
    rise = ordered.diff().where(follows)
    days, top = rise.count() * step / SECONDS_PER_DAY, ordered.max()
    falls = rise < -0.002 * top
    # A total stands still for hours after sunset, and then falls by nearly all of itself.
    resting = (rise.abs() <= 1e-4 * top) & (ordered > 0.02 * top)
    restarts = falls & (ordered < 0.3 * ordered.shift())
    is_total = days >= 0.7 and falls.sum() <= days + 1 and restarts.sum() >= 0.9 * falls.sum()
    steady = (rise > 0).mean() > 0.9 and top > 3e6  # longwave in J/m² never rests
    if not (is_total and (rise > 0).sum() >= 3 and (resting.mean() > 0.1 or steady)):
        return None
    return rise.mask(falls, ordered).clip(lower=0).reindex(numbers.index)


def from_rain_total(numbers: pd.Series, times: pd.Series, is_named_so: bool) -> pd.Series | None:
    """Each row's own rain, if the numbers are a total of the day, the month or the year so far.

    Amounts fall as often as they rise. A total falls only when it starts again, mostly at midnight:
    0, 2, 2, 5, 5, 5 through a day is 0, 2, 0, 3, 0, 0.
    """
    ordered = numbers[times.sort_values(kind="stable").index].dropna()
    rise, hours = ordered.diff(), times[ordered.index].dt.hour
    counted = hours > 1 if hours.any() else hours == 0
    rises, falls = ((change & counted).sum() for change in (rise > 0, rise < 0))
    rests = ((rise == 0) & (ordered > 0)).sum()
    if falls > rises / 4 or (not is_named_so and (rises < 2 or rests < rises)):
        return None
    afresh = ordered.where(ordered < ordered.shift() / 2, 0)  # a small fall is the gauge's noise
    return rise.mask(rise < 0, afresh).fillna(0).reindex(numbers.index)
