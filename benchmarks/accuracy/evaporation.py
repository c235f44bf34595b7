"""Daily ET of every model and preset at the towers, beside OpenET and the NDVI rule."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from benchmarks.accuracy import neighbours
from benchmarks.accuracy.pairs import Pairs, with_reference_et
from benchmarks.accuracy.scoring import score
from benchmarks.accuracy.tables import cell, show
from benchmarks.accuracy.towers import HIGH_GROUND
from sebapp.models.catalogue import MODELS
from sebapp.models.changes import non_default
from sebapp.models.presets import PRESETS, expand
from sebapp.models.settings import Settings

Folds = Mapping[int, Mapping[str, Any]]
PEER, RULE = "OpenET's geeSEBAL", "1.25 × NDVI × ET0"
PLAIN, COVERED = "Tower-fitted", "Tower-fitted, with land cover"
RAINY, FULL = "Tower-fitted, with rain", "Tower-fitted, with land cover and rain"
TOWER_FITTED = PLAIN, RAINY, COVERED, FULL
WITH_RANGE = ("et24", "et24_low", "et24_high")
_STORED = "n", "sites", "mae", "low", "high", "bias"
# The pairs are Level-2 pixels, with no radiance and no scene round them.
_AS_LEVEL_2 = {"lst_method": "auto", "ndvi_limits": "fixed"}


class Method(NamedTuple):
    changes: Mapping[str, Any]
    landcover: bool = False
    rain: bool = False

    @property
    def settings(self) -> dict[str, Any]:
        settings = expand(self.changes) | _AS_LEVEL_2
        if settings.get("albedo_method") == "teixeira":
            settings["albedo_method"] = "auto"
        return settings

    @property
    def model(self) -> str:
        return self.settings.get("model", "sebal")

    def for_row(self, row: Any, folds: Folds) -> dict[str, Any]:
        settings = self.settings
        is_refitted = self.changes.get("preset") == "safer_level2"
        fitted = {k: v for k, v in folds[row.fold].items() if is_refitted or "safer" not in k}
        # With it alone, METRIC would mix gridMET's day with an hour from ERA5-Land.
        demand = with_reference_et(row) if self.model == "safer" else {}
        past = row.past if self.rain else {}
        return settings | fitted | demand | past | {"use_landcover": self.landcover}


METHODS = {
    PLAIN: Method({"model": "empirical"}),
    RAINY: Method({"model": "empirical"}, rain=True),
    COVERED: Method({"model": "empirical"}, True),
    FULL: Method({"model": "empirical"}, True, rain=True),
    "SEBAL": Method({}),
    "SEBAL, Prata's sky": Method({"sky_emissivity": "prata"}),
    "SEBAL, daily Rn from humidity": Method({"daily_method": "brunt"}),
    "SEBAL, roughness from land cover": Method({"roughness_method": "landcover"}, True),
    "SEBAL, recommended options": Method({"preset": "recommended", "model": "sebal"}, True),
    "SAFER": Method({"model": "safer"}),
    **{
        f"Preset {preset.label}": Method({"preset": name})
        for name, preset in PRESETS.items()
        if not MODELS[preset.changes.get("model", "sebal")].edges  # edges need a whole scene
    },
}


def estimates(pairs: Pairs, folds: Folds, label: str, *layers: str) -> pd.DataFrame:
    """A method's layers, with coefficients that never saw the row's group."""
    method = METHODS[label]
    where = pairs.table.landsat == 8 if MODELS[method.model].anchors else None  # have anchors
    return pairs.read(dict.fromkeys(layers), lambda row: method.for_row(row, folds), where)


def daily_et(pairs: Pairs, rows: pd.DataFrame, folds: Folds) -> pd.DataFrame:
    """A column for each method, and for the two rivals."""
    found = {label: estimates(pairs, folds, label, "et24").et24 for label in METHODS}
    rule = (1.25 * rows.ndvi * rows.et0).clip(lower=0)
    return pd.DataFrame(found | {PEER: rows.openet_geesebal, RULE: rule})


def subsets(rows: pd.DataFrame) -> dict[str, pd.DataFrame]:
    peer, home = rows.openet_geesebal.notna(), rows.landsat == 8
    return {
        "all": rows,
        "landsat8": rows[home],
        "abroad": rows[rows.abroad],
        "peer": rows[peer],
        "cropland": rows[peer & (rows.igbp == "CRO")],
        "peer_lowland": rows[peer & (rows.elevation <= HIGH_GROUND)],
        "lowland": rows[home & (rows.elevation <= HIGH_GROUND)],
        "highland": rows[home & (rows.elevation > HIGH_GROUND)],
    }


def coverage(rows: pd.DataFrame, found: pd.DataFrame) -> dict[str, float]:
    """The percentage of days inside the range; for Landsat 8 also by land and half of the ET."""
    inside, home = rows.et24_closed.between(found.et24_low, found.et24_high), rows.landsat == 8
    shares = {"Landsat 8 towers": inside[home].mean(), "Abroad": inside[rows.abroad].mean()}
    for land, own in (("cropland", rows.igbp == "CRO"), ("other land", rows.igbp != "CRO")):
        high = found.et24 > found.et24[home & own].median()
        shares[f"Landsat 8 {land}, low ET"] = inside[home & own & ~high].mean()
        shares[f"Landsat 8 {land}, high ET"] = inside[home & own & high].mean()
    return {name: float(100 * share) for name, share in shares.items()}


def with_contrast(rows: pd.DataFrame, folds: Folds, label: str, level: pd.Series) -> pd.Series:
    """The tower-fitted `level`, with each tower's neighbours as the land round it."""
    percent = rows.fold.map({fold: found["empirical_contrast"] for fold, found in folds.items()})
    return level * (1 - percent / 100 * neighbours.lst_excess(rows, METHODS[label].landcover))


def measured(rows: pd.DataFrame, et: pd.DataFrame) -> list[dict[str, Any]]:
    """What the app shows: the contents of sebapp/models/results/measured.json."""
    entries = []
    for label, error in et.sub(rows.et24_closed, axis=0).items():
        entry: dict[str, Any] = {"label": label}
        if method := METHODS.get(label):
            changes = non_default(Settings(**method.settings))
            entry |= {"model": method.model, "settings": changes}
            entry |= {"landcover": method.landcover, "rain": method.rain}
        for name, own in subsets(rows).items():
            found = score(error, own)._asdict()
            if found["n"]:
                entry[name] = {key: round(found[key], 2) for key in _STORED}
        entries.append(entry)
    return entries


def report_methods(rows: pd.DataFrame, et: pd.DataFrame) -> None:
    errors, parts = et.sub(rows.et24_closed, axis=0), subsets(rows)
    headings = {
        "all": "All overpasses", "abroad": "Outside the United States",
        "landsat8": "Landsat 8 towers",
    }  # fmt: skip
    table = [
        [label, *(score(error, parts[name]).brief() for name in headings)]
        for label, error in errors.items()
        if error[rows.abroad].notna().any()
    ]
    show(
        "Daily ET of the methods without anchors: MAE (bias) in mm",
        ["Method", *headings.values()],
        table,
    )

    headings = {
        "cropland": "Covered by OpenET: cropland",
        "peer_lowland": "Covered by OpenET: below 1,000 m",
        "landsat8": "All Landsat 8 overpasses", "highland": "Those above 1,000 m",
    }  # fmt: skip
    table = []
    for label, error in errors.drop(columns=[RAINY, FULL]).items():
        peer = score(error, parts["peer"])
        by_site = float(error[parts["peer"].index].abs().groupby(rows.site).mean().mean())
        others = (score(error, parts[name]).brief() for name in headings)
        table.append([label, peer.brief(), peer.interval(), by_site, *others])
    first = (
        "Overpasses that OpenET covers",
        "95 % interval of that MAE",
        "Mean of those towers' MAEs",
    )
    show("Daily ET beside OpenET: MAE (bias) in mm", ["Method", *first, *headings.values()], table)

    gains = []
    for label in (PLAIN, COVERED):
        for rival, name in ((PEER, "peer"), (RULE, "peer"), (RULE, "abroad")):
            gain = score(errors[label].abs() - errors[rival].abs(), parts[name])
            interval = f"{cell(gain.bias_low)} to {cell(gain.bias_high)}"
            gains.append([label, rival, name, gain.bias, interval])
    show("Difference in MAE", ["", "Less", "Rows", "mm", "95 %"], gains)


def report_range(pairs: Pairs, rows: pd.DataFrame, folds: Folds) -> None:
    table = []
    for label in TOWER_FITTED:
        found = estimates(pairs, folds, label, *WITH_RANGE)
        shares, width = coverage(rows, found), (found.et24_high - found.et24_low).mean()
        table.append([label, *(cell(float(value), 1) for value in (width, *shares.values()))])
    show("Days inside the 90 % range (%)", ["Method", "Mean width, mm", *shares], table)


def report_neighbours(rows: pd.DataFrame, folds: Folds, et: pd.DataFrame) -> None:
    pairs, rivals = neighbours.pairs_of(rows), {"The towers": rows.et24_closed}
    for label in (COVERED, PLAIN):
        rivals[label] = with_contrast(rows, folds, label, et[label])
        rivals[f"{label}, at a contrast of 0"] = et[label]
    rivals |= {label: et[label] for label in ("SEBAL", RULE)}
    paired = np.unique(pairs)
    table = [
        [label, *neighbours.contrast_of(rows, own), (own - rows.et24_closed)[paired].abs().mean()]
        for label, own in rivals.items()
    ]
    headings = [
        "", "mm per K", "mm per K, both green", "MAE of the difference", "MAE of each tower's ET",
    ]  # fmt: skip
    green = neighbours.both_green(rows, pairs).sum()
    show(f"Neighbours: {len(pairs)} pairs, {green} of them green", headings, table)
