"""The question of a file's clock, with the answer that its sunshine suggests."""

import numpy as np
import pandas as pd

from sebapp.errors import OptionNeeded, SebappError
from sebapp.io.tables.time.clocks import CLOCK_QUESTION
from sebapp.physics.constants import SECONDS_PER_DAY
from sebapp.physics.solar import equation_of_time

_HALF_HOUR_ZONES = {-3.5: (-60, -52), 3.5: (44, 63), 5.5: (68, 97), 9.5: (129, 141)}  # longitudes


def solar_noon_by_month(times: pd.Series, light: pd.Series, step: float) -> pd.Series:
    """By month, the hour at which the file's clock shows mean solar noon; `light` has any unit.

    Light is capped, so that this is the middle between dawn and dusk, which clouds and hills
    hardly move.
    """
    cap = 0.04 * light.quantile(0.98)
    if not cap > 0:
        return pd.Series(dtype=float)
    dates = times.dt.normalize()
    angle = 2 * np.pi * (times - dates).dt.total_seconds() / SECONDS_PER_DAY
    lit = light.clip(0, cap) / cap
    rows = pd.DataFrame({"x": lit * np.cos(angle), "y": lit * np.sin(angle), "lit": lit})
    sums = rows.dropna().groupby(dates).sum()
    ends = (light.dropna() / cap).groupby(dates).agg(["first", "last", "max", "size"])
    # The night may be missing, but not the dawn or the dusk.
    whole = ends["size"] * step >= 0.95 * SECONDS_PER_DAY
    whole |= (ends[["first", "last"]].max(axis=1) < 2.5) & (ends["size"] * step >= 8 * 3600)
    sums = sums[whole & (ends["max"] > 4) & (np.hypot(sums.x, sums.y) > 0.2 * sums.lit)]
    leads = np.array([equation_of_time(day) for day in sums.index.day_of_year], dtype=float)
    hours = np.arctan2(sums.y, sums.x) * 12 / np.pi + leads
    if hours.empty:
        return hours
    hours = (hours - hours.iloc[0] + 12) % 24 - 12 + hours.iloc[0]
    return hours.groupby(sums.index.month).median()


def _utc_offset_from_noon(noon: float, longitude: float) -> float:
    """The hours from UTC of a clock that shows `noon` at mean solar noon at this longitude."""
    hours = (noon - 12 + longitude / 15 + 11) % 24 - 11
    hours -= 24 * (hours > 12.5 and longitude < 0)
    halves = [h for h, (west, east) in _HALF_HOUR_ZONES.items() if west <= longitude <= east]
    return min([*halves, float(round(hours))], key=lambda h: abs(h - hours) - 0.2 * (h in halves))


class ClockNeeded(OptionNeeded):
    """Asks for `utc_offset`, and proposes one from the sunshine once the longitude is known.

    `noon` is the result of `solar_noon_by_month`.

    At 40.5° W, daylight centred on 11:42 by the file's clock gives the proposal -3.
    Centred on 14:42, it gives 0: the file is in UTC.
    """

    def __init__(
        self, name: str, hint: str, noon: tuple[float, ...] = (), longitude: float | None = None
    ) -> None:
        self.file = name
        self._arguments = name, hint, noon, longitude
        proposal = advice = ""
        if noon and longitude is None:
            advice = "Given its longitude, or a scene, its sunshine would tell."
        elif noon and longitude is not None:
            low, high = (_utc_offset_from_noon(hour, longitude) for hour in (min(noon), max(noon)))
            if max(noon) - min(noon) > 0.75:
                advice = f"Its sunshine fits {low:g} in some months and {high:g} in others, so "
                advice += "the clock seems to keep summer time: give its zone."
            else:
                proposal = f"{_utc_offset_from_noon(float(np.median(noon)), longitude) + 0:g}"
                advice = f"Its sunshine fits {proposal} at that place."
        tail = " ".join(filter(None, (advice, hint)))
        super().__init__(
            f"{name}: its times do not say which clock they follow. Set utc_offset to the hours "
            f"from UTC, such as -3, or to a time zone. {tail}".strip(),
            option="utc_offset",
            question=f"{CLOCK_QUESTION} {tail}".strip(),
            proposal=proposal,
        )

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return ClockNeeded, self._arguments

    def at(self, longitude: float) -> "ClockNeeded":
        """The same question for a station at this longitude, unless it has its own."""
        name, hint, noon, own = self._arguments
        return ClockNeeded(name, hint, noon, longitude if own is None else own)


def near(error: SebappError, longitude: float) -> SebappError:
    """The error, with any question about the clock asked for a station near this longitude."""
    if not isinstance(error, OptionNeeded):
        return error
    asked = error.questions
    return OptionNeeded.together(
        q.at(longitude) if isinstance(q, ClockNeeded) else q for q in asked
    )
