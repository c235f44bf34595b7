"""A season's sums, as layers that a lesson can name."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np

from sebapp.engine.layers import LAYERS, LayerInfo
from sebapp.engine.window import Window
from sebapp.errors import SebappError
from sebapp.models.run import Run
from sebapp.physics.constants import Array

if TYPE_CHECKING:
    from sebapp.analysis.seasons import Season
    from sebapp.analysis.seasons.integration import Integration

OpenSeason = Callable[[Run], "Season"]
"""Gives the dates of a run's place, under its settings and on its grid."""
SEASON_LAYERS = {
    "season_et": LayerInfo("ET of the season", unit="mm", colours="water", digits=0),
    "season_dates": LayerInfo("Clear dates", digits=1),
}
DATES = {"all": "all", "first": "only the first", "ends": "only the first and the last"}
_ANY_GAP = 366  # days, so that sums from few dates and from many cover the same days


def layer_info(name: str) -> LayerInfo:
    return SEASON_LAYERS.get(name) or LAYERS[name].info


class SeasonSums:
    """The season under each of a step's `runs`, whose `changes` may say which dates are used."""

    def __init__(
        self,
        season: OpenSeason | None,
        runs: Mapping[str, Run],
        changes: Mapping[str, Mapping[str, Any]],
    ) -> None:
        self._season, self._runs, self._changes = season, runs, changes
        self._ready = lru_cache(None)(self._integrate)

    def _integrate(self, run: str) -> Integration:
        from sebapp.analysis.seasons.integration import GapFilling
        from sebapp.analysis.seasons.overpasses import of_dates
        from sebapp.analysis.seasons.season import SeasonChoices, integrate

        whole = self._season(self._runs[run]) if self._season else None
        if whole is None or len(set(whole.dates)) < 3:
            raise SebappError(
                "This step needs a season of three dates or more. Make one in the Season tab, or "
                "open the sample in the Data tab."
            )
        changes, first, last = self._changes[run], whole.dates[0], whole.dates[-1]
        days = {"all": whole.dates, "first": [first], "ends": [first, last]}
        season = of_dates(whole, days[changes.get("dates", "all")])
        method = GapFilling(_ANY_GAP, changes.get("follow_rain", False))
        choices = SeasonChoices(first, last, method)
        return integrate(season, season.kept_dates, choices, "season", None)

    def values(self, layer: str, run: str, window: Window) -> Array:
        ready = self._ready(run)
        sums = {name: values[0] for name, values in ready.sums(window).items()}
        found = sums["et" if layer == "season_et" else "observations"].astype(np.float32)
        return np.where(sums["days"] == len(ready.reference_et), found, np.float32("nan"))
