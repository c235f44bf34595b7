"""Towers of one overpass, set against each other: how much less does the hotter one evaporate?"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.cluster.hierarchy import fclusterdata

from benchmarks.accuracy.towers import places_km
from sebapp.models.empirical.contrast import MOST_EXCESS

_NEAR_KM = 30
_KM_PER_METRE_UP = _NEAR_KM / 200
_LEAST_DEMAND = 4  # mm/day
_GREEN = 0.65  # NDVI


class Contrast(NamedTuple):
    """mm/day for each kelvin, in all pairs and in green ones; and the MAE of the difference."""

    per_kelvin: float
    green_per_kelvin: float
    mae: float


def neighbourhoods(rows: pd.DataFrame) -> pd.Series:
    """For each Landsat 8 row, a number that it shares with its day's neighbours; else NaN."""
    own = rows[rows.landsat == 8]
    sites = own.groupby("site")[["lat", "lon", "elevation"]].first()
    places = np.c_[places_km(sites), sites.elevation * _KM_PER_METRE_UP]
    cluster = pd.Series(fclusterdata(places, _NEAR_KM, "distance", method="complete"), sites.index)
    return own.groupby([own.site.map(cluster), "date"]).ngroup().reindex(rows.index)


def _from_mean(rows: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    return rows[["ts", "savi"]] - rows.groupby(by)[["ts", "savi"]].transform("mean")


def lst_excess(rows: pd.DataFrame, landcover: bool) -> pd.Series:
    """ΔTs, with a few towers standing in for a scene. It takes no ET, so nothing is fitted to ET.

    The background passes through the neighbours' mean, at the slope of Ts on SAVI within all
    neighbourhoods. With land cover, forest is compared only with forest, as in a scene.
    """
    apart = _from_mean(rows, ["neighbourhood", "forest"] if landcover else ["neighbourhood"])
    slope = (apart.ts * apart.savi).sum() / (apart.savi**2).sum()
    return (apart.ts - slope * apart.savi).clip(-MOST_EXCESS, MOST_EXCESS).fillna(0)


def pairs_of(rows: pd.DataFrame) -> pd.DataFrame:
    """The labels `one` and `other` of each two neighbours, on days with a high `demand`."""
    own = rows[rows.demand > _LEAST_DEMAND].dropna(subset="neighbourhood")
    own = own[["neighbourhood", "site"]].reset_index(names="one")
    both = own.merge(own.rename(columns={"one": "other"}), on="neighbourhood")
    return both.loc[both.site_x < both.site_y, ["one", "other"]]


def differences(pairs: pd.DataFrame, values: pd.Series) -> np.ndarray:
    return np.asarray(values[pairs.one].to_numpy() - values[pairs.other].to_numpy())


def both_green(rows: pd.DataFrame, pairs: pd.DataFrame) -> np.ndarray:
    return np.asarray(np.minimum(*(rows.ndvi[pairs[side]].to_numpy() for side in pairs)) > _GREEN)


def contrast_of(rows: pd.DataFrame, et: pd.Series) -> Contrast:
    """The slopes come from regressing the difference in ET on those in Ts and SAVI."""
    pairs = pairs_of(rows[et.notna()])
    found = differences(pairs, et)
    causes = np.c_[differences(pairs, rows.ts), differences(pairs, rows.savi)]
    every, green = (
        np.linalg.lstsq(causes[own], found[own], rcond=None)[0][0]
        for own in (slice(None), both_green(rows, pairs))
    )
    missed = np.abs(found - differences(pairs, rows.et24_closed)).mean()
    return Contrast(*map(float, (every, green, missed)))
