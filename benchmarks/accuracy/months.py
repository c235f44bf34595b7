"""The towers' continuous days through `open_season`: months, longer runs, and their range.

    python -m benchmarks.accuracy.months DATA [--write]

The model's coefficients, and those of the range, never saw the group of the tower scored.
"""

import argparse
import json
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely

from benchmarks.accuracy import evaporation, neighbours, refit, season_range
from benchmarks.accuracy.evaporation import COVERED, FULL, METHODS, TOWER_FITTED, Folds
from benchmarks.accuracy.fit_empirical import held_out_level
from benchmarks.accuracy.pairs import Pairs, tower_grid, tower_scene, tower_weather
from benchmarks.accuracy.scoring import score
from benchmarks.accuracy.season_range import RUNS, runs_of
from benchmarks.accuracy.tables import cell, show
from benchmarks.accuracy.terms import STORES, terms
from benchmarks.accuracy.towers import gauges, overpasses, past_weather
from sebapp import open_season
from sebapp.analysis.seasons import Season
from sebapp.analysis.seasons.account import CAPACITY
from sebapp.analysis.seasons.days import LONGEST_SEASON, filled
from sebapp.analysis.seasons.integration import MAX_GAP
from sebapp.analysis.seasons.overpasses import scene_date

LABELS = (*TOWER_FITTED, "SAFER", "Preset SAFER Level-2")
FOLLOWING, OPENET = f"{FULL}; `follow_rain`", "OpenET's ensemble"
_MEASURED = Path(__file__).parents[2] / "sebapp/analysis/seasons/measured.json"
_NOT_RAIN_FED = {"US-Tw3", "US-Sne", "US-Snf"}  # irrigated or flooded, in California's delta
_CAPACITIES = 75, 150, CAPACITY, 600


class Record:
    """One tower's days, and the overpasses of one satellite."""

    def __init__(self, days: pd.DataFrame, seen: pd.DataFrame) -> None:
        self.days, self.seen = days.set_index("date").asfreq("D"), seen
        self.site = next(seen.itertuples())
        grid = tower_grid(self.site.lon, self.site.lat)
        self._scenes = [tower_scene(row, grid, alone=True) for row in seen.itertuples()]
        self.pixel = float(grid.x[0]), float(grid.y[0])

    def season(self, label: str, folds: Folds) -> Season:
        method, weather = METHODS[label], {}
        for scene, row in zip(self._scenes, self.seen.itertuples(), strict=True):
            own = method.for_row(row, folds)
            typed = {
                name: own.pop(name) for name in (*row.past, "reference_et_daily") if name in own
            }
            weather[scene_date(scene)] = tower_weather(row).replace(**typed)
        days = self.days
        # A lone pixel has no land round it; `neighbours` scores the contrast.
        return open_season(
            self._scenes, weather, reference_et=days.eto, precipitation=days.precipitation,
            **own | {"empirical_contrast": 0},
        )  # fmt: skip

    def spans(self) -> Iterator[tuple[pd.Timestamp, pd.Timestamp]]:
        """The stretches with reference ET and an overpass, each within a season's limit."""
        known = filled(self.days.eto.dropna()).notna()
        dates = pd.to_datetime(self.seen.date)
        for _, stretch in known[known].groupby((~known).cumsum()):
            for first in range(0, len(stretch), LONGEST_SEASON):
                start, end = stretch.index[first : first + LONGEST_SEASON][[0, -1]]
                if (self.days.eto.reindex(dates[dates.between(start, end)]) > 0.3).any():
                    yield start, end

    def daily(self, season: Season, **options: Any) -> pd.DataFrame:
        """The days between clear dates at most 48 days apart, with the tower's `observed` ET."""
        parts = [season.series(self.pixel, *span, **options) for span in self.spans()]
        for part in parts:
            part.attrs = {}
        found = pd.concat(parts).reindex(self.days.index)
        clear = found.index.to_series().where(found.overpass_et.notna())
        is_between = (clear.bfill() - clear.ffill()).dt.days <= MAX_GAP
        own = {name: getattr(self.site, name) for name in ("site", "group", "fold", "landsat")}
        return found[["et", "reference_et"]].assign(
            et=found.et.where(is_between), observed=self.days.et24_closed,
            measured=self.days.measured.astype(float), **own,
        )  # fmt: skip

    def monthly_irrigation(self, season: Season, capacity: float) -> pd.DataFrame:
        x, y = self.pixel
        zone = {"Tower": shapely.box(x - 10, y - 10, x + 10, y + 10)}
        parts = [season.totals(zone, *span, capacity=capacity) for span in self.spans()]
        for part in parts:
            part.attrs = {}
        table = pd.concat(parts).query("covered_days == days >= 28")
        return table.dropna(subset="net_irrigation_mm").assign(site=self.site.site)

    @property
    def is_rain_fed(self) -> bool:
        return self.site.igbp != "WET" and self.site.site not in _NOT_RAIN_FED


def records(towers: Path, rows: pd.DataFrame) -> list[Record]:
    """`rows` is `towers.overpasses`. Those that it lacks, with no measured ET, serve here too."""
    days = pd.read_csv(towers / "tower-days.csv.gz", parse_dates=["date"])
    unscored = pd.read_csv(towers / "landsat7-pairs.csv").query("not measured").assign(landsat=7)
    unscored["past"] = past_weather(unscored, gauges(towers))
    for name in ("fold", "group"):
        unscored[name] = unscored.site.map(rows.groupby("site")[name].first())
    seen = pd.concat([rows, unscored], ignore_index=True).drop_duplicates(
        ["site", "landsat", "date"]
    )
    found = []
    for (pairs, site), own in days.groupby(["pairs", "site"]):
        of_site = seen[(seen.site == site) & (seen.landsat == int(pairs[-1]))]
        if own.et24_closed.notna().any():
            found.append(Record(own, of_site.sort_values("date")))
    return [record for record in found if any(record.spans())]


def all_days(towers: list[Record], folds: Folds, labels: tuple[str, ...]) -> dict[str, list[Any]]:
    """For each label, each tower's `Record.daily`."""
    found: dict[str, list[Any]] = {}
    for label in labels:
        for tower in towers:
            season = tower.season(label, folds)
            found.setdefault(label, []).append(tower.daily(season))
            if label == FULL:
                has_rain = bool(tower.days.precipitation.notna().any())
                found.setdefault(FOLLOWING, []).append(tower.daily(season, follow_rain=has_rain))
    return found


def parts_of(runs: pd.DataFrame) -> dict[str, pd.DataFrame]:
    home = runs.site.str.startswith("US-")
    return {"All": runs, "Abroad": runs[~home], "United States": runs[home]}


def _report_errors(runs: Mapping[str, pd.DataFrame], towers: Path) -> None:
    for length in ("1 month", "6 months"):
        table = []
        for label, every in runs.items():
            parts = parts_of(every[every.run == length]).values()
            table.append([label, *(score(p.et - p.observed, p).brief(1) for p in parts)])
        for title, figure in {"Runs": len, "Sites": lambda p: p.site.nunique()}.items():
            table.append([title, *map(figure, parts)])
        table.append(["The towers' mean", *(cell(p.observed.mean(), 0) for p in parts)])
        show(f"{length}: MAE (bias), mm", ["", *parts_of(every)], table)
    peer = pd.read_csv(towers / "openet-monthly.csv").dropna(subset="openet_ensemble")
    months = runs[FULL].query("run == '1 month'").sort_values("landsat")
    both = months.drop_duplicates(["site", "month"], keep="last").merge(peer)
    errors = {FULL: both.et, OPENET: both.openet_ensemble}
    scores = {label: score(et - both.observed, both) for label, et in errors.items()}
    table = [[label, s.n, s.sites, s.brief(1), s.interval(1)] for label, s in scores.items()]
    show("Months that OpenET has", ["", "Months", "Sites", "MAE (bias)", "95 %"], table)


def rain_fed(towers: list[Record], folds: Folds, capacities: tuple[int, ...]) -> dict[int, Any]:
    """For each capacity, the months of the towers that nobody waters."""
    found: dict[int, list[pd.DataFrame]] = {capacity: [] for capacity in capacities}
    for tower in (each for each in towers if each.is_rain_fed):
        season = tower.season(FULL, folds)
        for capacity, parts in found.items():
            parts.append(tower.monthly_irrigation(season, capacity))
    return {capacity: pd.concat(parts) for capacity, parts in found.items()}


def irrigation_figures(months: pd.DataFrame) -> dict[str, float]:
    found, by_site = months.net_irrigation_mm, months.groupby("site").net_irrigation_mm.mean()
    return {
        "months": len(months), "sites": len(by_site), "mean": round(found.mean(), 1),
        "none": round((found < 1).mean(), 2), "most": round(found.quantile(0.95)),
        "share": round(found.sum() / months.et_mm.sum(), 2), "worst": round(by_site.max(), 1),
    }  # fmt: skip


def stress_figures(rows: pd.DataFrame, et: pd.Series) -> dict[str, float]:
    """`noise` is the MAE of the difference between neighbours, in mm/day.

    `agreed` is how often the towers differ the same way, where the model's difference exceeds it.
    """
    noise = round(neighbours.contrast_of(rows, et).mae, 1)
    pairs = neighbours.pairs_of(rows[et.notna()])
    found, true = (neighbours.differences(pairs, values) for values in (et, rows.et24_closed))
    agrees, exceeds = found * true > 0, np.abs(found) > noise
    shares = {"agreed": agrees[exceeds].mean(), "agreed_below": agrees[~exceeds].mean()}
    return {"noise": noise, "pairs": len(pairs)} | {n: round(s, 2) for n, s in shares.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the real test data's folder")
    parser.add_argument("--write", action="store_true", help="renew the app's figures")
    arguments = parser.parse_args()
    rows = terms(Pairs(overpasses(arguments.data / "towers")))
    folds, towers = refit.held_out(rows), records(arguments.data / "towers", rows)
    runs = {label: runs_of(days) for label, days in all_days(towers, folds, LABELS).items()}
    _report_errors(runs, arguments.data / "towers")
    held = {label: season_range.held_out(own) for label, own in runs.items()}
    table = [
        [label, *(season_range.brief(own[own.run == n]) for n in RUNS)]
        for label, own in held.items()
    ]
    show("The range: the share of runs held, and its width as a share of ET", ["", *RUNS], table)
    dry = {c: irrigation_figures(own) for c, own in rain_fed(towers, folds, _CAPACITIES).items()}
    table = [[capacity, *figures.values()] for capacity, figures in dry.items()]
    show("Net irrigation at rain-fed towers, mm a month", ["Capacity", *dry[CAPACITY]], table)
    level = held_out_level(rows.assign(**dict.fromkeys(STORES, np.nan)), folds, True)
    stress = stress_figures(rows, evaporation.with_contrast(rows, folds, COVERED, level))
    show("Neighbours", list(stress), [list(stress.values())])
    if arguments.write:
        methods = {label: season_range.entry(runs[label]) for label in LABELS}
        found = {"methods": methods, "rain_fed": dry[CAPACITY], "stress": stress}
        _MEASURED.write_text(json.dumps(found, indent=1) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
