"""Daily ET of every model and preset at the towers, beside OpenET and the NDVI rule."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import pandas as pd

from benchmarks.accuracy.pairs import HIGH_GROUND, Pairs, with_gridmet
from benchmarks.accuracy.scoring import score
from benchmarks.accuracy.tables import cell, show
from sebapp.models.catalogue import MODELS
from sebapp.models.changes import non_default
from sebapp.models.presets import PRESETS, expand
from sebapp.models.settings import Settings

Folds = Mapping[int, Mapping[str, Any]]
PEER, RULE = "OpenET's geeSEBAL", "1.25 × NDVI × ET0"
PLAIN, COVERED = "Tower-fitted", "Tower-fitted, with land cover"
WITH_RANGE = ("et24", "et24_low", "et24_high")
# The pairs are Level-2 pixels, with no radiance and no scene round them.
_AS_LEVEL_2 = {"lst_method": "auto", "ndvi_limits": "fixed"}


class Method(NamedTuple):
    changes: Mapping[str, Any]
    landcover: bool = False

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
        demand = with_gridmet(row) if self.model == "safer" else {}
        return settings | fitted | demand | {"use_landcover": self.landcover}


METHODS = {
    PLAIN: Method({"model": "empirical"}),
    COVERED: Method({"model": "empirical"}, True),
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
    return pairs.read(dict.fromkeys(layers), lambda row: METHODS[label].for_row(row, folds))


def daily_et(pairs: Pairs, rows: pd.DataFrame, folds: Folds) -> pd.DataFrame:
    """A column for each method, and for the two rivals."""
    found = {label: estimates(pairs, folds, label, "et24").et24 for label in METHODS}
    rule = (1.25 * rows.ndvi * rows.et0).clip(lower=0)
    return pd.DataFrame(found | {PEER: rows.openet_geesebal, RULE: rule})


def subsets(rows: pd.DataFrame) -> dict[str, pd.DataFrame]:
    peer, low = rows.openet_geesebal.notna(), rows.elevation <= HIGH_GROUND
    return {
        "peer": rows[peer],
        "cropland": rows[peer & (rows.igbp == "CRO")],
        "peer_lowland": rows[peer & low],
        "all": rows,
        "lowland": rows[low],
        "highland": rows[~low],
    }


def coverage(rows: pd.DataFrame, found: pd.DataFrame) -> dict[str, float]:
    """The percentage of towers inside the range, split at the median of the estimate."""
    inside = rows.et24_closed.between(found.et24_low, found.et24_high)
    shares = {"All": inside.mean()}
    for land, own in (("Cropland", rows.igbp == "CRO"), ("Other land", rows.igbp != "CRO")):
        high = found.et24 > found.et24[own].median()
        shares[f"{land}, low ET"] = inside[own & ~high].mean()
        shares[f"{land}, high ET"] = inside[own & high].mean()
    return {name: float(100 * share) for name, share in shares.items()}


def measured(rows: pd.DataFrame, et: pd.DataFrame) -> list[dict[str, Any]]:
    """What the app shows: the contents of sebapp/models/results/measured.json."""
    entries = []
    for label, error in et.sub(rows.et24_closed, axis=0).items():
        entry: dict[str, Any] = {"label": label}
        if method := METHODS.get(label):
            changes = non_default(Settings(**method.settings))
            entry |= {"model": method.model, "landcover": method.landcover, "settings": changes}
        for name, own in subsets(rows).items():
            found = score(error, own)._asdict()
            entry[name] = {
                k: round(found[k], 2) for k in ("n", "sites", "mae", "low", "high", "bias")
            }
        entries.append(entry)
    return entries


def report(pairs: Pairs, rows: pd.DataFrame, folds: Folds, et: pd.DataFrame) -> None:
    errors, parts = et.sub(rows.et24_closed, axis=0), subsets(rows)
    table = []
    for label, error in errors.items():
        found = {name: score(error, own) for name, own in parts.items()}
        peer = found["peer"]
        by_site = float(error[parts["peer"].index].abs().groupby(rows.site).mean().mean())
        others = (found[name].brief() for name in ("cropland", "peer_lowland", "all", "highland"))
        table.append([label, f"{peer.n:,}", peer.brief(), peer.interval(), by_site, *others])
    headings = [
        "Method", "n", "Overpasses that OpenET covers", "95 % interval of that MAE",
        "Mean of those towers' MAEs", "Covered by OpenET: cropland",
        "Covered by OpenET: below 1,000 m", "All overpasses", "All overpasses above 1,000 m",
    ]  # fmt: skip
    show("Daily ET: MAE (bias) in mm", headings, table)

    gains = []
    for label in (PLAIN, COVERED):
        for rival in (PEER, RULE):
            gain = score(errors[label].abs() - errors[rival].abs(), parts["peer"])
            gains.append(
                [label, rival, gain.bias, f"{cell(gain.bias_low)} to {cell(gain.bias_high)}"]
            )
    show("Difference in MAE on OpenET's rows", ["", "Less", "mm", "95 %"], gains)

    shares = {
        label: coverage(rows, estimates(pairs, folds, label, *WITH_RANGE))
        for label in (PLAIN, COVERED)
    }
    table = [[label, *(cell(v, 1) for v in own.values())] for label, own in shares.items()]
    show("Towers inside the 90 % range (%)", ["", *shares[PLAIN]], table)
