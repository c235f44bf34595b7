"""The result of a fit, and the cross-validation that every fit shares."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from sebapp.analysis.scores import score
from sebapp.analysis.seasons.overpasses import Overpasses, was_left_out
from sebapp.analysis.validation.comparison import SIMULATED
from sebapp.analysis.validation.footprints import TowersLike, check_radius, footprint, open_towers
from sebapp.errors import SebappError
from sebapp.io.towers import Tower
from sebapp.models.results.region import Region
from sebapp.models.run import Run
from sebapp.models.settings import SETTINGS
from sebapp.physics.constants import Array
from sebapp.progress import Progress, part, reporting
from sebapp.remarks import Remark, texts, warning

T = TypeVar("T")
FOLDS = 5
LEAST_PAIRS = 5


@dataclass(frozen=True, eq=False)
class Fit:
    """Fitted settings and their error. Apply them with `balance.update(**fit.settings)`.

    `pairs` holds the `observed` values, those of the settings `before` the fit, and those
    `held_out`: predicted by a fit that saw neither them nor their neighbours in time or space.
    `before` and `held_out` are the `score` of each.
    """

    settings: dict[str, Any]
    unit: str
    before: dict[str, Any] = field(repr=False)
    held_out: dict[str, Any] = field(repr=False)
    pairs: pd.DataFrame = field(repr=False)
    simulated: bool
    remarks: tuple[Remark, ...]

    @property
    def notes(self) -> tuple[str, ...]:
        """The sentences of `remarks`."""
        return tuple(texts(self.remarks))

    def __str__(self) -> str:
        values = "; ".join(
            f"{name} = {SETTINGS[name].spell(v)}" for name, v in self.settings.items()
        )
        errors = (
            f"RMSE on {self.held_out['n']} held-out values: {self.held_out['rmse']:.3g}, against "
            f"{self.before['rmse']:.3g} {self.unit}".rstrip()
        )
        return "\n".join([values, f"{errors} before the fit.", *self.notes])


def require(count: int, least: int, what: str, remarks: Sequence[Remark], remedy: str = "") -> None:
    if count < least:
        why = " ".join([*texts(remarks[:3]), remedy])
        raise SebappError(
            f"Too few {what} to fit on: {count}, and {least} are needed. {why}".strip()
        )


def held_out(
    count: int, solve: Callable[[Array], T], predict: Callable[[T, Array], Array]
) -> Array:
    """Cross-validation: each of `count` rows, predicted by a fit to the other folds.

    `solve` and `predict` take row numbers. Folds are consecutive rows, as neighbours are alike.

    >>> held_out(3, lambda rows: rows.mean(), lambda mean, rows: np.full(len(rows), mean))
    array([1.5, 1. , 0.5])
    """
    rows = np.arange(count)
    folds = np.array_split(rows, min(FOLDS, count))
    return np.concatenate([predict(solve(np.delete(rows, fold)), fold) for fold in folds])


def make_fit(
    settings: dict[str, Any],
    unit: str,
    pairs: pd.DataFrame,
    simulated: bool,
    remarks: Sequence[Remark],
) -> Fit:
    before, after = (score(pairs[column], pairs.observed) for column in ("before", "held_out"))
    on_fit = [SIMULATED] if simulated else []
    if after["rmse"] >= before["rmse"]:
        wording = "On held-out values the fit is no better than the present settings."
        on_fit.append(warning("fit_no_better", wording))
    checked = {name: SETTINGS[name].check(name, value) for name, value in settings.items()}
    pairs.attrs["simulated"] = simulated
    return Fit(checked, unit, before, after, pairs, simulated, (*on_fit, *remarks))


def at_tower(
    series: Overpasses,
    tower: Tower,
    radius: float,
    read: Callable[[Run, Region], T],
    remarks: list[Remark],
    progress: Progress,
) -> Iterator[tuple[date, T]]:
    """What `read` finds in the tower's footprint, on each date when the footprint is clear."""
    check_radius(radius)
    reasons = {}
    for index, day in reporting(enumerate(series.dates), progress):
        try:
            run = series.run(index)
            found = read(run, footprint(run, tower, radius)[0])
        except SebappError as error:
            reasons[index] = str(error)
        else:
            series.remember(index, run)
            yield day, found
    remarks += series.left_out(reasons)


def days_at_towers(
    series: Overpasses,
    towers: TowersLike,
    closure: bool,
    radius: float,
    read: Callable[[Run, Region], T],
    progress: Progress,
) -> tuple[pd.DataFrame, list[T], bool, list[Remark]]:
    """The `observed` daily ET by date and tower, and what `read` finds in each footprint.

    Also whether scenes or towers are simulated, and remarks on the dates left out.
    """
    opened = open_towers(towers)
    remarks: list[Remark] = []
    rows = []
    for number, tower in enumerate(opened):
        measured = tower.daily(closure).et24.dropna()
        stage = part(progress, number / len(opened), (number + 1) / len(opened))
        for day, seen in at_tower(series, tower, radius, read, remarks, stage):
            if (stamp := pd.Timestamp(day)) in measured.index:
                rows.append((stamp, tower.name, measured[stamp], seen))
            else:
                remarks.append(was_left_out(day, f"{tower.name} has no daily ET then."))
    require(len(rows), LEAST_PAIRS, "dates with a clear footprint and the tower's ET", remarks)
    rows.sort(key=lambda row: row[0])
    pairs = pd.DataFrame([row[:3] for row in rows], columns=["date", "tower", "observed"])
    simulated = series.simulated or any(tower.simulated for tower in opened)
    return pairs.set_index(["date", "tower"]), [row[3] for row in rows], simulated, remarks
