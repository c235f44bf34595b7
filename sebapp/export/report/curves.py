"""A field's days as the paths of a small SVG chart. All fields share its axes."""

from __future__ import annotations

import math
from datetime import date
from typing import NamedTuple

import numpy as np

from sebapp.analysis.seasons.account import Account
from sebapp.export.report.language import Language
from sebapp.physics.constants import Array

HEIGHT = 84
_MOST_POINTS = 130
_LABEL_WIDTH = 20
_RAIN_SHARE = 0.3  # of the height, from the top


def nice_step(least: float) -> float:
    """The first of 1, 2, 5, 10 and so on that is at least `least`."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(power * n for n in (1, 2, 5, 10) if power * n >= least)


class Curve(NamedTuple):
    band: str
    line: str
    overpasses: list[tuple[str, str, bool]]  # x, y, and whether it is short of water
    clouded: list[str]  # x


class Axes:
    """Long seasons are drawn as means of `step` days."""

    def __init__(self, account: Account, width: float, language: Language) -> None:
        self._account, self.width = account, width
        ready = account.integration
        self._days = len(ready.reference_et)
        self.step = math.ceil(self._days / _MOST_POINTS)
        self._starts = np.arange(0, self._days, self.step)
        lengths = np.diff([*self._starts, self._days])
        self._x = (self._starts + lengths / 2) * width / self._days
        reference_et = ready.reference_et.to_numpy()
        self._reference_et = reference_et
        most = np.fmax.reduce(account.et, axis=0)
        self._top = 1.05 * np.nanmax([*reference_et, *most, *self._range(most)[1], 1])
        ticks = np.arange(0, self._top, nice_step(self._top / 4))
        self.y_ticks = [
            (self._y(tick), f"{language.number(tick, int(tick % 1 > 0))}") for tick in ticks
        ]
        every = math.ceil(len(ready.periods) * 36 / width)
        form = "MMM yy" if len(ready.periods) > 13 else "MMM"
        self.x_ticks = []
        for period in ready.periods[::every]:
            has_room = every > 1 or len(period.days) * width / self._days > _LABEL_WIDTH
            label = language.date(period.first, form) if has_room else ""
            self.x_ticks.append((period.days.start * width / self._days, label))
        self.reference = self._line(reference_et)
        rain = np.add.reduceat(np.nan_to_num(ready.rain.to_numpy()), self._starts)
        self.wettest = language.number(rain.max()) if rain.max() >= 0.5 else ""
        self.rain_depth = _RAIN_SHARE * HEIGHT
        depths = rain / max(rain.max(), 1) * self.rain_depth
        self.rain = "".join(
            f"M{x:.1f} 0v{d:.1f}" for x, d in zip(self._x, depths, strict=True) if d
        )

    def _range(self, daily: Array) -> tuple[Array, Array]:
        return self._account.error.range(daily, self._reference_et, np.ones(1))

    def _y(self, value: Array | float) -> Array | float:
        return HEIGHT * (1 - np.minimum(value, self._top) / self._top)

    def _pieces(self, *daily: Array) -> list[Array]:
        """Each unbroken stretch of points, as rows of x and each y."""
        lengths = np.diff([*self._starts, self._days])
        points = np.c_[
            self._x, *(self._y(np.add.reduceat(d, self._starts) / lengths) for d in daily)
        ]
        is_known = np.isfinite(points).all(axis=1)
        parts = np.split(points, np.flatnonzero(np.diff(is_known)) + 1)
        return [part for part in parts if np.isfinite(part).all()]

    def _line(self, daily: Array) -> str:
        return "".join(_path(part) for part in self._pieces(daily))

    def _place(self, day: date) -> str:
        return f"{((day - self._account.span.first).days + 0.5) * self.width / self._days:.1f}"

    def curve(self, row: int) -> Curve:
        account, ledger = self._account, self._account.ledger
        ends = self._pieces(*self._range(account.et[row]))
        band = "".join(_path(np.r_[part[:, :2], part[::-1, ::2]]) + "Z" for part in ends)
        seen = zip(ledger.dates, ledger.overpass_et[row], account.is_short[row], strict=True)
        dots = {
            day: (self._place(day), f"{self._y(et):.1f}", short)
            for day, et, short in seen
            if et == et
        }
        clouded = [self._place(day) for day in account.clear_shares if day not in dots]
        return Curve(band, self._line(account.et[row]), list(dots.values()), clouded)


def _path(points: Array) -> str:
    return "M" + " ".join(f"{x:.1f} {y:.1f}" for x, y in points.tolist())
