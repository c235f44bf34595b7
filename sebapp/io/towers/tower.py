"""A tower's fluxes at an overpass and day by day."""

import math
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

import numpy as np
import pandas as pd

from sebapp.io.tables import report
from sebapp.io.tables.headers.units import MILLIMETRES_PER_WATT
from sebapp.io.tables.time.series import HOUR, TimeSeries, parse_time, seconds, utc_text
from sebapp.physics.bowen import closed_fluxes
from sebapp.physics.constants import SECONDS_PER_DAY
from sebapp.remarks import Remark, from_sentences

FLUXES = {"rn": "Rn", "g": "G", "h": "H", "le": "LE"}
MOST_MISSING = 2 * HOUR
_LABELS = {
    **FLUXES,
    "shortwave": "shortwave",
    "reflected_shortwave": "reflected shortwave",
    "air_temperature": "air temperature",
}
_UNCLOSED = "H + LE is too far from Rn − G to be closed."


@dataclass(frozen=True, eq=False)
class Tower:
    """`record` is indexed in UTC at the centres of its intervals, which are `step` seconds long.

    It always has the columns rn, g, h, le and shortwave, in W/m² and NaN where missing or flagged,
    and others of the weather if the file does. `local_hours` is the local day's offset from UTC.
    `read_as` says how each column of the file was read, and why. `notes` are sentences about
    the reading, and `remarks` has the same with ids and levels.
    """

    name: str
    latitude: float | None
    longitude: float | None
    elevation: float | None
    provider: str
    simulated: bool
    step: float
    local_hours: float
    record: pd.DataFrame = field(repr=False)
    notes: tuple[str, ...] = field(repr=False)
    read_as: pd.DataFrame = field(default_factory=lambda: report.as_frame([]), repr=False)
    remarks: tuple[Remark, ...] = field(default=(), repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "remarks", tuple(from_sentences(self.notes, self.remarks)))

    def _repr_html_(self) -> str:
        return report.as_html(f"{self.provider}: {self.name}", self.read_as, self.remarks)

    @property
    def is_daily(self) -> bool:
        """Whether the record has one row a day, and so nothing at an overpass."""
        return self.step >= SECONDS_PER_DAY

    def _time_series(self, name: str) -> TimeSeries:
        return TimeSeries.of(seconds(self.record.index), self.record[name].to_numpy(), self.step)

    def _absent(self, name: str) -> bool:
        return name not in self.record or bool(self.record[name].isna().all())

    def at(self, time: datetime | str, closure: bool = False) -> dict[str, Any]:
        """`rn`, `g`, `h`, `le` (W/m²) and `ef` at a UTC time, and the `reason` for any NaN.

        With `closure`, H and LE are scaled to add up to Rn − G. EF is LE/(Rn − G), or LE/(H + LE)
        at a tower that does not measure Rn and G.
        """
        moment = parse_time(time).timestamp()
        found = dict.fromkeys([*FLUXES, "ef"], math.nan)
        first, last = seconds(self.record.index[[0, -1]]) + np.array([-0.5, 0.5]) * self.step
        if self.is_daily:
            return {**found, "reason": "The tower's file has only daily values."}
        if not first <= moment <= last:
            span = f"{utc_text(first)} to {utc_text(last)}"
            return {**found, "reason": f"The tower's record runs only from {span}."}
        for name in FLUXES:
            # Fluxes change too fast for a missing half hour to be bridged.
            value = self._time_series(name).at(moment, max(self.step, HOUR / 2))
            found[name] = math.nan if value is None else float(value[0])
        reasons = [
            f"The file has no {label}." if self._absent(name) else f"{label} is missing or flagged."
            for name, label in FLUXES.items()
            if math.isnan(found[name])
        ]
        available = found["rn"] - found["g"]
        if closure:
            found["h"], found["le"] = map(float, closed_fluxes(available, found["h"], found["le"]))
            if math.isnan(found["le"]):
                reasons.append("Closure needs all four fluxes." if reasons else _UNCLOSED)
        if self._absent("rn") or self._absent("g"):
            available = found["h"] + found["le"]
        if available > 0:
            found["ef"] = found["le"] / available
        elif available <= 0:
            reasons.append("There is no available energy to give EF.")
        return {**found, "reason": " ".join(reasons)}

    def _daily_mean(self, name: str, dates: pd.DatetimeIndex) -> tuple[pd.Series, pd.Series]:
        """Each day's mean, with short gaps filled linearly, and why there is none."""
        if self._absent(name):
            return pd.Series(np.nan, dates), pd.Series(f"The file has no {_LABELS[name]}.", dates)
        series = self._time_series(name)
        means, reasons = np.full(len(dates), np.nan), [""] * len(dates)
        for row, start in enumerate(seconds(dates) - self.local_hours * HOUR):
            day = series.between(start, start + SECONDS_PER_DAY)
            missing = SECONDS_PER_DAY - len(day.times) * self.step
            if missing < MOST_MISSING:
                slots = np.arange((day.times[0] - start) % self.step, SECONDS_PER_DAY, self.step)
                near = series.between(start - MOST_MISSING, start + SECONDS_PER_DAY + MOST_MISSING)
                means[row] = np.interp(start + slots, near.times, near.values[:, 0]).mean()
            else:
                extent = "the day" if not len(day.times) else f"{missing / HOUR:.3g} hours"
                reasons[row] = f"{_LABELS[name]} is missing or flagged for {extent}."
        return pd.Series(means, dates), pd.Series(reasons, dates)

    def daily(self, closure: bool = False) -> pd.DataFrame:
        """A row a local date: `et24` in mm, `air_temperature_daily` in °C, fluxes in W/m².

        A mean needs under 2 hours missing. `reason` says why a day has no `et24`, and
        `rn24_reason` why it has no `rn24`. `closure` uses the Bowen ratio of the day's means.
        `albedo` is the day's reflected shortwave over its incoming.
        """
        span = self.record.index[[0, -1]].tz_localize(None) + pd.Timedelta(hours=self.local_hours)
        dates = pd.date_range(*span.normalize(), name="date")
        found = {name: self._daily_mean(name, dates) for name in _LABELS}
        mean = {name: values for name, (values, _) in found.items()}
        reason = found["le"][1]
        if closure:
            closed = closed_fluxes(mean["rn"] - mean["g"], mean["h"], mean["le"])
            mean["h"], mean["le"] = (pd.Series(values, dates) for values in closed)
            for name in ("rn", "g", "h"):
                lacking = (reason == "") & (found[name][1] != "")
                reason = reason.mask(lacking, "Closure needs all four fluxes. " + found[name][1])
            reason = reason.mask((reason == "") & mean["le"].isna(), _UNCLOSED)
        return pd.DataFrame(
            {
                **{f"{name}24": mean[name] for name in FLUXES},
                "et24": mean["le"] * MILLIMETRES_PER_WATT,
                "shortwave_daily": mean["shortwave"],
                "air_temperature_daily": mean["air_temperature"],
                "reason": reason,
                "rn24_reason": found["rn"][1],
                "albedo": mean["reflected_shortwave"] / mean["shortwave"].replace(0, np.nan),
            }
        )
