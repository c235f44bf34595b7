"""Scenes paired with towers."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from itertools import product
from typing import Any

import pandas as pd

from sebapp.analysis.jobs import Executor, Job, in_turn, warnings_in
from sebapp.analysis.scores import score_table, score_with_remarks
from sebapp.analysis.seasons.overpasses import Overpasses, as_overpasses
from sebapp.analysis.validation.estimates import DAILY, Estimates, Estimator, Reading
from sebapp.analysis.validation.footprints import (
    RADIUS,
    TowersLike,
    check_radius,
    open_towers,
    place_of,
)
from sebapp.balance import EnergyBalance
from sebapp.errors import SebappError, unknown_name
from sebapp.io.towers import Tower
from sebapp.models.run import Run
from sebapp.progress import Progress
from sebapp.remarks import Remark, note, texts
from sebapp.scene import overpass_time

QUANTITIES = ("et24", "rn24", "rn", "g", "h", "le", "ef")
CLOSED = ("et24", "h", "le", "ef")
"""The quantities that closing the tower's energy balance changes."""
SIMULATED = note(
    "simulated",
    "Simulated data: this shows how well the simulation's own fluxes are recovered, and says "
    "nothing of accuracy on real ground.",
)
_COLUMNS = [
    "tower", "date", "scene", "quantity", "closure", "estimated", "observed", "clear_share",
    "reason",
]  # fmt: skip


def check_quantity(quantity: str) -> None:
    if quantity not in QUANTITIES:
        raise SebappError(unknown_name("tower quantity", quantity, QUANTITIES))


@dataclass(frozen=True, eq=False)
class TowerComparison:
    """What `validate` found. `table` has a row for each tower, scene, quantity and closure."""

    table: pd.DataFrame = field(repr=False)
    radius: float
    simulated: bool
    remarks: tuple[Remark, ...]

    @property
    def notes(self) -> tuple[str, ...]:
        """The sentences of `remarks`."""
        return tuple(texts(self.remarks))

    def pairs(self, quantity: str = "et24", closure: bool = False) -> pd.DataFrame:
        """One quantity's `estimated` and `observed` values, where there are both."""
        check_quantity(quantity)
        rows = self.table
        own = (rows.quantity == quantity) & (rows.closure == (closure and quantity in CLOSED))
        return rows[own & (rows.reason == "")].drop(columns="reason").reset_index(drop=True)

    def scores(self) -> pd.DataFrame:
        """`score` for each quantity, without and with the tower's energy balance closed."""
        found = {}
        for quantity, closure in _with_closures(QUANTITIES):
            pairs = self.pairs(quantity, closure)
            found[quantity, closure] = score_with_remarks(pairs.estimated, pairs.observed)
        index = pd.MultiIndex.from_tuples(found, names=["quantity", "closure"])
        table = score_table(list(found.values()), index)
        table.attrs |= {**self.table.attrs, "simulated": self.simulated}
        return table

    def dropped(self) -> pd.DataFrame:
        """Each tower and date that gave no pair: for which `quantities`, and the `reason`."""
        rows, keys = self.table[self.table.reason != ""], ["tower", "date", "scene"]
        rows = rows.drop_duplicates([*keys, "quantity"])  # what fails unclosed, fails closed too
        named = rows.assign(quantities=rows.quantity.mask(rows.closure, rows.quantity + " closed"))
        grouped = named.groupby([*keys, "reason"], sort=False).quantities.agg(", ".join)
        return grouped.reset_index()[[*keys, "quantities", "reason"]]


def _with_closures(quantities: Sequence[str]) -> list[tuple[str, bool]]:
    """Each quantity without closure, and also with it where closure changes the quantity."""
    return [(q, c) for q, c in product(quantities, (False, True)) if not c or q in CLOSED]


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
        found = {q: Reading(instant[q], instant["reason"]) for q in QUANTITIES if q not in DAILY}
        days = self._days[tower, closure]
        if pd.Timestamp(day) not in days.index:
            span = f"{days.index[0]:%Y-%m-%d} to {days.index[-1]:%Y-%m-%d}"
            outside = Reading(math.nan, f"The tower's record runs only from {span}.")
            return dict.fromkeys(QUANTITIES, outside)
        row = days.loc[pd.Timestamp(day)]
        daily = {"et24": Reading(row.et24, row.reason), "rn24": Reading(row.rn24, row.rn24_reason)}
        return found | daily

    def estimates(
        self,
        variants: Sequence[Overpasses],
        execute: Executor,
        progress: Progress,
        *,
        with_warnings: bool,
    ) -> list[dict[int, Estimates]]:
        """The estimates by scene, for the same scenes under each of several configurations."""
        places = [place_of(tower) for tower in self.towers]
        estimator = Estimator(places, float(self.radius), self.quantities, with_warnings)
        found: list[dict[int, Estimates]] = [{} for _ in variants]
        runs: dict[int, dict[int, Run]] = defaultdict(dict)
        for index, number in product(range(len(variants[0].scenes)), range(len(variants))):
            try:
                run = variants[number].run(index)
            except SebappError as error:  # the date has no weather
                found[number][index] = estimator.refused(error)
            else:
                runs[index][number] = run
        jobs = [Job(list(own.values()), estimator.estimate, estimator) for own in runs.values()]
        for (index, own), findings in zip(runs.items(), execute(jobs, progress), strict=True):
            for (number, run), estimates in zip(own.items(), findings["runs"], strict=True):
                found[number][index] = estimates
                if len(variants) == 1:
                    variants[number].remember(index, run)
        return found

    def rows(self, series: Overpasses, index: int, estimates: Estimates) -> Iterator[list[Any]]:
        """One scene's rows of `TowerComparison.table`."""
        scene, day = series.scenes[index], series.dates[index]
        for tower, estimated in zip(self.towers, estimates["towers"], strict=True):
            observed = [self._observed(tower, overpass_time(scene), day, c) for c in (False, True)]
            for quantity, closure in _with_closures(self.quantities):
                sides = Reading(*estimated["readings"][quantity]), observed[closure][quantity]
                reason = next((s.reason for s in sides if math.isnan(s.value)), "")
                values = [side.value for side in sides]
                yield [
                    *(tower.name, pd.Timestamp(day), scene.attrs["scene_id"], quantity, closure),
                    *(*values, estimated["share"], reason),
                ]

    def result(
        self, series: Overpasses, rows: list[list[Any]], warnings: Sequence[Remark] = ()
    ) -> TowerComparison:
        simulated = series.simulated or any(tower.simulated for tower in self.towers)
        table = pd.DataFrame(rows, columns=_COLUMNS)
        table.attrs = {"simulated": simulated, **series.credit}
        remarks = [SIMULATED] if simulated else []
        remarks += [*series.left_out({}), *warnings]
        return TowerComparison(table, self.radius, simulated, tuple(remarks))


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
    return validate_by(in_turn, as_overpasses(scenes), towers, radius, progress)


def validate_by(
    execute: Executor, series: Overpasses, towers: TowersLike, radius: float, progress: Progress
) -> TowerComparison:
    """`validate`, with a choice of where the scenes are computed."""
    pairing = Pairing(towers, radius, QUANTITIES)
    (estimates,) = pairing.estimates([series], execute, progress, with_warnings=True)
    rows, warnings = [], []
    for index, day in enumerate(series.dates):
        own = list(pairing.rows(series, index, estimates[index]))
        if any(not reason for *_, reason in own):
            warnings += [remark.about(day) for remark in warnings_in(estimates[index])]
        rows += own
    return pairing.result(series, rows, warnings)
