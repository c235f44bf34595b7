"""The overpasses of both sets of towers as one table, with their groups, folds and past rain."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.cluster.hierarchy import fclusterdata

from sebapp.io.weather.past import past_fields
from sebapp.scene import OPTICAL_BANDS, Cover

FOLDS = 5
HIGH_GROUND = 1000  # m; above it the anchors' unknown elevation spoils SEBAL
COVERS = {
    **dict.fromkeys(("CRO", "CVM"), Cover.CROPLAND),
    **dict.fromkeys(("OSH", "CSH", "SAV", "WSA"), Cover.SHRUBLAND),
    **dict.fromkeys(("ENF", "EBF", "DBF", "MF"), Cover.FOREST),
    "GRA": Cover.GRASSLAND,
    "WET": Cover.WETLAND,
    "BSV": Cover.BARE,
}
_GROUP_KM = 50
_EARTH_KM = 6371.0
_LANDSAT_8_NAMES = {
    **{f"sr_b{number}": band for number, band in enumerate(OPTICAL_BANDS, 2)},
    "st_b10": "ts", "era5_ta": "ta", "era5_rh": "rh", "era5_u2": "wind", "era5_sw24": "sw24",
}  # fmt: skip


def places_km(sites: pd.DataFrame) -> np.ndarray:
    """Points in space, whose distances are those between nearby sites."""
    lat, lon = np.radians(sites.lat), np.radians(sites.lon)
    return _EARTH_KM * np.c_[np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]


def _groups(rows: pd.DataFrame) -> pd.Series:
    """The data's groups, joined wherever two of their sites lie within 50 km."""
    sites = rows.groupby("site")[["lat", "lon", "group"]].first()
    near = fclusterdata(places_km(sites), _GROUP_KM, "distance", method="single")
    groups, before = sites.group, None
    while not groups.equals(before):
        before = groups
        groups = groups.groupby(near).transform("min").groupby(sites.group).transform("min")
    return rows.site.map(groups)


def _folds(groups: pd.Series) -> pd.Series:
    """Whole groups, dealt from the largest down to whichever fold has the fewest rows."""
    sizes, fold_of = np.zeros(FOLDS), {}
    for group, size in groups.value_counts().sort_index().sort_values(kind="stable")[::-1].items():
        fold_of[group] = int(sizes.argmin())
        sizes[fold_of[group]] += size
    return groups.map(fold_of)


def gauges(towers: Path) -> dict[str, pd.DataFrame]:
    """Each site's `rain` and `reference_et` by date. A gap in the second takes its month's mean."""
    days = pd.read_csv(towers / "tower-days.csv.gz", parse_dates=["date"])
    days = days.groupby(["site", "date"], as_index=False)[["precipitation", "eto"]].first()
    usual = days.groupby(["site", days.date.dt.month]).eto.transform("mean")
    days = days.assign(rain=days.precipitation, reference_et=days.eto.fillna(usual))
    return {
        site: own.set_index("date")[["rain", "reference_et"]] for site, own in days.groupby("site")
    }


def past_weather(rows: pd.DataFrame, records: dict[str, pd.DataFrame]) -> list[dict[str, Any]]:
    """For each row, the past fields that the weather reader makes of its site's record."""
    return [
        past_fields([records[site]], pd.Timestamp(day), []) if site in records else {}
        for site, day in zip(rows.site, rows.date, strict=True)
    ]


def overpasses(towers: Path) -> pd.DataFrame:
    """A row for each overpass with measured ET. `past` holds its weather fields of past rain."""
    later = pd.read_csv(towers / "landsat-pairs.csv").drop(columns=["ta", "rh"])
    later = later.rename(columns=_LANDSAT_8_NAMES).assign(landsat=8, wind_height=2.0, abroad=False)
    earlier = pd.read_csv(towers / "landsat7-pairs.csv").query("measured")
    earlier = earlier.assign(landsat=7, abroad=~earlier.site.str.startswith("US-"))
    rows = pd.concat([later, earlier], ignore_index=True).copy()
    rows["group"] = _groups(rows)
    return rows.assign(
        fold=_folds(rows.group),
        cover=rows.igbp.map(lambda igbp: COVERS[igbp].name.capitalize()),
        past=past_weather(rows, gauges(towers)),
    )
