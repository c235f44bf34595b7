"""Scenes paired with towers."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Any, NamedTuple

import pandas as pd

from sebapp.analysis.scores import SCORES, score
from sebapp.analysis.seasons.overpasses import Overpasses, as_overpasses
from sebapp.analysis.steps import Progress, reporting
from sebapp.analysis.validation.footprints import (
    RADIUS,
    TowersLike,
    check_radius,
    footprint,
    open_towers,
)
from sebapp.balance import EnergyBalance
from sebapp.errors import SebappError, unknown_name
from sebapp.io.towers import Tower
from sebapp.models.run import Run
from sebapp.scene import overpass_time

QUANTITIES = ("et24", "rn24", "rn", "g", "h", "le", "ef")
CLOSED = ("et24", "h", "le", "ef")
"""The quantities that closing the tower's energy balance changes."""
SIMULATED = (
    "Simulated data: this shows how well the simulation's own fluxes are recovered, and says "
    "nothing of accuracy on real ground."
)
_DAILY = ("et24", "rn24")
_COLUMNS = [
    "tower", "date", "scene", "quantity", "closure", "estimated", "observed", "clear_share",
    "reason",
]  # fmt: skip


class Reading(NamedTuple):
    """A value, or NaN and why."""

    value: float
    reason: str = ""


def check_quantity(quantity: str) -> None:
    if quantity not in QUANTITIES:
        raise SebappError(unknown_name("tower quantity", quantity, QUANTITIES))


@dataclass(frozen=True, eq=False)
class TowerComparison:
    """What `validate` found. `table` has a row for each tower, scene, quantity and closure."""

    table: pd.DataFrame = field(repr=False)
    radius: float
    simulated: bool
    notes: tuple[str, ...]

    def pairs(self, quantity: str = "et24", closure: bool = False) -> pd.DataFrame:
        """One quantity's `estimated` and `observed` values, where there are both."""
        check_quantity(quantity)
        rows = self.table
        own = (rows.quantity == quantity) & (rows.closure == (closure and quantity in CLOSED))
        return rows[own & (rows.reason == "")].drop(columns="reason").reset_index(drop=True)

    def scores(self) -> pd.DataFrame:
        """`score` for each quantity, without and with the tower's energy balance closed."""
        found = {}
        for quantity, closure in _variants(QUANTITIES):
            pairs = self.pairs(quantity, closure)
            found[quantity, closure] = score(pairs.estimated, pairs.observed)
        index = pd.MultiIndex.from_tuples(found, names=["quantity", "closure"])
        table = pd.DataFrame(list(found.values()), index, [*SCORES, "note"])
        table.attrs = {**self.table.attrs, "simulated": self.simulated}
        return table

    def dropped(self) -> pd.DataFrame:
        """Each tower and date that gave no pair: for which `quantities`, and the `reason`."""
        rows, keys = self.table[self.table.reason != ""], ["tower", "date", "scene"]
        rows = rows.drop_duplicates([*keys, "quantity"])  # what fails unclosed, fails closed too
        named = rows.assign(quantities=rows.quantity.mask(rows.closure, rows.quantity + " closed"))
        grouped = named.groupby([*keys, "reason"], sort=False).quantities.agg(", ".join)
        return grouped.reset_index()[[*keys, "quantities", "reason"]]


def _variants(quantities: Sequence[str]) -> list[tuple[str, bool]]:
    return [(q, closure) for q in quantities for closure in (False, True)[: 1 + (q in CLOSED)]]


class Pairing:
    """Towers, read once, to which any number of configurations can be compared."""

    def __init__(self, towers: TowersLike, radius: float, quantities: Sequence[str]) -> None:
        check_radius(radius)
        self.towers, self.radius = open_towers(towers), radius
        self.quantities = quantities
        self._days = {(t, c): t.daily(c) for t in self.towers for c in (False, True)}

    def _observed(
        self, tower: Tower, time: datetime, day: date, closure: bool
    ) -> dict[str, Reading]:
        instant = tower.at(time, closure)
        found = {q: Reading(instant[q], instant["reason"]) for q in QUANTITIES if q not in _DAILY}
        days = self._days[tower, closure]
        if pd.Timestamp(day) not in days.index:
            span = f"{days.index[0]:%Y-%m-%d} to {days.index[-1]:%Y-%m-%d}"
            outside = Reading(math.nan, f"The tower's record runs only from {span}.")
            return dict.fromkeys(QUANTITIES, outside)
        row = days.loc[pd.Timestamp(day)]
        daily = {"et24": Reading(row.et24, row.reason), "rn24": Reading(row.rn24, row.rn24_reason)}
        return found | daily

    def _estimated(self, run: Run | SebappError, tower: Tower) -> tuple[dict[str, Reading], float]:
        try:
            if isinstance(run, SebappError):
                raise run
            region, share = footprint(run, tower, self.radius)
        except SebappError as error:
            return dict.fromkeys(self.quantities, Reading(math.nan, str(error))), math.nan

        def read(quantity: str) -> Reading:
            if run.model.is_daily and quantity not in _DAILY:
                return Reading(math.nan, f"{run.model.label} gives daily values only.")
            if quantity == "ef":  # as a tower sees it: a ratio of the footprint's mean fluxes
                available = region.mean(run, "rn") - region.mean(run, "g")
                value = region.mean(run, "le") / available if available > 0 else math.nan
                return Reading(value, "The footprint has no available energy.")
            try:
                return Reading(region.mean(run, quantity), "The footprint has no value.")
            except SebappError as error:
                return Reading(math.nan, str(error))

        return {quantity: read(quantity) for quantity in self.quantities}, share

    def rows(self, series: Overpasses, index: int, run: Run | SebappError) -> Iterator[list[Any]]:
        """One scene's rows. `run` may be the error that kept it from being made."""
        scene, day = series.scenes[index], series.dates[index]
        for tower in self.towers:
            estimated, share = self._estimated(run, tower)
            observed = [self._observed(tower, overpass_time(scene), day, c) for c in (False, True)]
            for quantity, closure in _variants(self.quantities):
                sides = estimated[quantity], observed[closure][quantity]
                reason = next((s.reason for s in sides if math.isnan(s.value)), "")
                values = [side.value for side in sides]
                yield [
                    *(tower.name, pd.Timestamp(day), scene.attrs["scene_id"], quantity, closure),
                    *(*values, share, reason),
                ]

    def result(
        self, series: Overpasses, rows: list[list[Any]], notes: Sequence[str] = ()
    ) -> TowerComparison:
        simulated = series.simulated or any(tower.simulated for tower in self.towers)
        table = pd.DataFrame(rows, columns=_COLUMNS)
        table.attrs = {"simulated": simulated, **series.credit}
        said = (*[SIMULATED] * simulated, *series.left_out({}), *notes)
        return TowerComparison(table, self.radius, simulated, said)


def try_run(series: Overpasses, index: int, like: Run | None = None) -> Run | SebappError:
    """A scene's run, or why it has no weather."""
    try:
        return series.run(index, like)
    except SebappError as error:
        return error


def validate(
    scenes: Overpasses | EnergyBalance,
    towers: TowersLike,
    *,
    radius: float = RADIUS,
    progress: Progress = None,
) -> TowerComparison:
    """Pair each scene with each tower: Rn, G, H, LE and EF at the overpass, and daily Rn and ET.

    Args:
        scenes: What `open_season` returns, or one `EnergyBalance`.
        towers: Tower files, or what `open_tower` returns.
        radius: Of the footprint, in metres; 0 is the tower's own pixel. Half must be clear.
    """
    series, pairing = as_overpasses(scenes), Pairing(towers, radius, QUANTITIES)
    rows, doubts = [], []
    for index, day in reporting(enumerate(series.dates), progress):
        run = try_run(series, index)
        own = list(pairing.rows(series, index, run))
        if isinstance(run, Run) and any(not reason for *_, reason in own):
            doubts += [f"{day}: {remark.text}" for remark in run.remarks() if remark.serious]
            series.remember(index, run)
        rows += own
    return pairing.result(series, rows, doubts)
