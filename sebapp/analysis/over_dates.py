"""A study on each date of a season, and its table as papers print it."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from datetime import date
from typing import Any, Protocol, runtime_checkable

import pandas as pd
import xarray as xr

from sebapp.errors import SebappError, unknown_name
from sebapp.models.run import Run
from sebapp.models.settings import SETTINGS
from sebapp.progress import Progress, part
from sebapp.remarks import Remark, as_attrs, in_attrs, texts

_CONFIDENCE = 0.95


@runtime_checkable
class Dated(Protocol):
    """What a study needs of a season, which is built on the studies' own zones."""

    @property
    def scenes(self) -> Sequence[xr.Dataset]: ...
    @property
    def dates(self) -> Sequence[date]: ...
    @property
    def simulated(self) -> bool: ...
    @property
    def credit(self) -> dict[str, str]: ...
    def run(self, index: int) -> Run: ...
    def left_out(self, reasons: Mapping[int, str]) -> list[Remark]: ...


def on_each_date(
    season: Dated, study: Callable[[Run, Progress], pd.DataFrame], progress: Progress
) -> pd.DataFrame:
    """The study's tables one below another, under a first level `date`, each with its `scene`."""
    tables, reasons, attrs, count = [], {}, dict[str, Any](), len(season.scenes)
    remarks: list[Remark] = []
    stopped: list[BaseException] = []

    def watched(share: float) -> None:
        try:
            if progress:
                progress(share)
        except SebappError as cancelled:  # must not pass for a date that cannot be run
            stopped.append(cancelled)
            raise

    for index, (day, scene) in enumerate(zip(season.dates, season.scenes, strict=True)):
        try:
            table = study(season.run(index), part(watched, index / count, (index + 1) / count))
        except SebappError as error:
            if stopped:
                raise
            reasons[index] = str(error)
            continue
        attrs, table.attrs = table.attrs, {}
        remarks += [remark.about(day) for remark in in_attrs(attrs) if remark.serious]
        own = table.assign(scene=scene.attrs["scene_id"])
        tables.append(pd.concat({pd.Timestamp(day): own}, names=["date"]))
    left_out = season.left_out(reasons)
    if not tables:
        raise SebappError(f"No date can be studied. {' '.join(texts(left_out[:2]))}")
    found = pd.concat(tables)
    found.attrs = {
        "simulated": season.simulated,
        **season.credit,
        **as_attrs([*left_out, *remarks]),
    }
    found.attrs |= {"units": attrs["units"]} if "units" in attrs else {}
    return found


def column_of(table: pd.DataFrame, layer: str) -> str:
    """A layer's column in a study's table, or in one by zone."""
    for name in (layer, f"{layer}_mean"):
        if name in table:
            return name
    known = [str(name).removesuffix("_mean") for name in table.select_dtypes("number")]
    raise SebappError(unknown_name("layer of this table", layer, known))


def variant_labels(index: pd.Index) -> list[str]:
    """Each row's methods, group or zone, in words."""

    def words(name: Any, value: Any) -> str:
        return SETTINGS[name].describe(value) if name in SETTINGS else str(value)

    keys = (key if isinstance(index, pd.MultiIndex) else (key,) for key in index)
    return [" × ".join(map(words, index.names, key)) for key in keys]


def by_date(table: pd.DataFrame, layer: str = "et24") -> pd.DataFrame:
    """A study over a season as papers print it: a row a variant or class, and a column a date.

    Then come the dates' `mean`, their standard deviation `sd`, half the width `ci95` of the mean's
    95 % interval by Student's t, and their count `n`. `layer` may be any column, such as "ts_hot".
    """
    from scipy import stats

    if (
        not isinstance(table, pd.DataFrame)
        or table.index.names[0] != "date"
        or table.index.nlevels < 2
    ):
        raise SebappError(
            "This table is not of several dates. Run the study for a season, and give its result."
        )
    values = table[column_of(table, layer)]
    rows = values.index.droplevel("date").unique()
    wide = values.groupby(level=list(values.index.names)).mean().unstack("date").reindex(rows)
    wide.columns = [f"{day:%Y-%m-%d}" for day in wide.columns]
    count, spread = wide.count(axis=1), wide.std(axis=1)
    reach = stats.t.ppf((1 + _CONFIDENCE) / 2, count - 1) * spread / count**0.5
    found = wide.assign(mean=wide.mean(axis=1), sd=spread, ci95=reach, n=count)
    found.attrs = table.attrs | {"layer": layer}
    return found
