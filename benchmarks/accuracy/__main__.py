"""Print the tables of docs/accuracy.md. Whatever is fitted is scored on groups left out."""

import argparse
import json
import os
from pathlib import Path

import pandas as pd

from benchmarks.accuracy import (
    evaporation,
    faulty_inputs,
    maps,
    mead,
    picture,
    products,
    radiation,
    refit,
    simulated,
)
from benchmarks.accuracy.evaporation import COVERED, FULL, PEER, PLAIN, RULE
from benchmarks.accuracy.pairs import Pairs
from benchmarks.accuracy.scoring import score
from benchmarks.accuracy.tables import show
from benchmarks.accuracy.terms import terms
from benchmarks.accuracy.towers import overpasses

_ROOT = Path(__file__).parents[2]
_MAIN = [PLAIN, COVERED, PEER, "SEBAL", "SAFER", RULE]
_MAIN_RADIATION = [
    "`albedo`, `angelini`", "`rn`, `duarte`", "`g`, `bastiaanssen`", "`rn24`, `de_bruin`",
    "`rn24`, `brunt`",
]  # fmt: skip


def _show_by(column: str, title: str, rows: pd.DataFrame, errors: pd.DataFrame) -> None:
    table = [
        [name, len(own), *(score(errors[c], own).brief(radiation.digits_of(c)) for c in errors)]
        for name, own in rows.groupby(column)
    ]
    show(f"{title} by {column}: MAE (bias)", ["", "Rows", *errors], table)


def _every_score(rows: pd.DataFrame, errors: pd.DataFrame) -> pd.DataFrame:
    parts = [("all", rows), *rows.groupby("cover"), *rows.groupby("site")]
    return pd.DataFrame(
        {"method": label, "rows": name, **score(error, own)._asdict()}
        for label, error in errors.items()
        for name, own in parts
    )


def _at_towers(towers: Path, write: bool, csv: Path | None) -> None:
    pairs = Pairs(overpasses(towers))
    rows = terms(pairs)
    folds = refit.held_out(rows)
    et, fluxes = evaporation.daily_et(pairs, rows, folds), radiation.all_errors(pairs, folds)
    errors = et.sub(rows.et24_closed, axis=0)
    parts = evaporation.subsets(rows)
    shown = {"All overpasses": rows, "Outside the United States": parts["abroad"]}
    faults = faulty_inputs.mean_errors(rows, folds, shown | {"Landsat 8 towers": parts["landsat8"]})
    evaporation.report_methods(rows, et)
    faulty_inputs.report(faults)
    evaporation.report_neighbours(rows, folds, et)
    evaporation.report_range(pairs, rows, folds)
    radiation.report(rows, fluxes)
    for column in ("cover", "site"):
        _show_by(column, "Daily ET", rows, errors[_MAIN])
        _show_by(column, "Albedo and radiation", parts["landsat8"], fluxes[_MAIN_RADIATION])
    radiation.abroad(towers, parts["landsat8"].query("ndvi > 0.5").warmth.median())
    if csv:
        _every_score(rows, pd.concat([errors, fluxes], axis=1)).round(4).to_csv(csv, index=False)
    if write:
        entries = evaporation.measured(rows, et)
        as_fetched = round(faults.at[faulty_inputs.AS_FETCHED, "All overpasses"], 2)
        next(entry for entry in entries if entry["label"] == FULL)["with_faults"] = as_fetched
        lines = (json.dumps(entry, ensure_ascii=False) for entry in entries)
        text = "[\n" + ",\n".join(lines) + "\n]\n"
        (_ROOT / "sebapp/models/results/measured.json").write_text(text, encoding="utf-8")
        picture.one_to_one(parts["peer"], et[_MAIN], _ROOT / "docs/images/towers.png")


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.accuracy", description=__doc__)
    parser.add_argument(
        "data",
        nargs="?",
        type=Path,
        default=os.environ.get("SEBAPP_TEST_DATA"),
        help="the real test data's folder; without it, only the simulated table is printed",
    )
    parser.add_argument("--csv", type=Path, help="write every score, by cover and by site, here")
    parser.add_argument(
        "--write", action="store_true", help="renew the app's scores and the docs' picture"
    )
    arguments = parser.parse_args()
    if arguments.data:
        _at_towers(arguments.data / "towers", arguments.write, arguments.csv)
        mead.report(arguments.data)
        maps.report(arguments.data / "scenes")
        products.usgs_products(arguments.data / "scenes")
    simulated.simulated()


if __name__ == "__main__":
    main()
