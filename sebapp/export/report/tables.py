"""An account's tables as files hold them: rounded, and with totals."""

from __future__ import annotations

import numpy as np
import pandas as pd

from sebapp.analysis.seasons.account import Account, summed

ALL = "All fields"
_VOLUME_DIGITS = 3
_DECIMALS = {"area_ha": 2, "observations": 1, "shortfall_mm_day": 1}


def _significant(values: pd.Series) -> pd.Series:
    step = 10 ** (np.floor(np.log10(values.abs().clip(lower=1))) + 1 - _VOLUME_DIGITS).clip(lower=0)
    return (values / step).round() * step


def for_people(table: pd.DataFrame) -> pd.DataFrame:
    """Whole millimetres, three digits of cubic metres, and shares in hundredths."""
    found = table.copy()
    for name in table.select_dtypes("float"):
        decimals = _DECIMALS.get(name, 2 if name.endswith("_share") else 0)
        own = _significant(table[name]) if name.endswith("_m3") else table[name].round(decimals)
        found[name] = own + 0.0 if decimals else own.astype("Int64")
    return found


def for_programs(table: pd.DataFrame) -> pd.DataFrame:
    """Rounded only so far that further sums lose nothing."""
    return table.round({name: 1 if name.endswith("_m3") else 4 for name in table})


def all_fields(table: pd.DataFrame) -> pd.DataFrame:
    """A row for each period of a table by zone and period."""
    sums = {period: summed(own) for period, own in table.groupby("period", sort=False)}
    return pd.DataFrame(sums).T.rename_axis("period")


def with_totals(account: Account, months: bool = True) -> pd.DataFrame:
    """Each field's months and its whole span, and then those of all the fields together."""
    whole = account.whole.set_index("period", append=True)
    has_months = months and len(account.integration.periods) > 1
    table = pd.concat([account.by_month, whole]) if has_months else whole
    places = account.area.index.get_indexer(table.index.get_level_values("zone"))
    together = pd.concat({ALL: all_fields(table)}, names=["zone"])
    table = pd.concat([table.iloc[np.argsort(places, kind="stable")], together])
    return account.labelled(for_people(table))


def by_field(account: Account) -> pd.DataFrame:
    """The ranking, with its stress only if the model shows any."""
    table = account.ranking
    if not account.integration.shows_stress:
        table = table.drop(columns=["shortfall_mm_day", "green_dates", "short_dates", "stressed"])
    return table
