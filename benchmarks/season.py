"""A season's water account: 23 simulated dates of 20 km with 68 fields, then more of each.

With SEBAPP_BASELINE, another checkout, its totals and series are timed too.
"""

import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from datetime import timedelta
from pathlib import Path
from typing import Any

from benchmarks.support import SEBAPP, Row, cost_of

_SIDE, _DATES, _FIELDS, _MANY_FIELDS, _YEARS = 667, 23, 68, 2000, 5
_YEAR = timedelta(_DATES * 16)
_TARGETS = {
    "Totals and series": 3, "A changed setting": 1.5, "Another field": 0.3, "Another period": 0.3,
    "The report": 10,
}  # fmt: skip
_MOST_GIGABYTES = 1.5


def _seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def _fields(folder: Path, scene: Any, count: int) -> dict[str, Any]:
    """The valley's own, or squares of 16 ha."""
    import shapely

    from sebapp.analysis.zones.fields import read_fields

    own = read_fields(folder / "fields.geojson", scene.rio.crs)
    if count <= len(own):
        return dict(list(own.items())[:count])
    west, south = float(scene.x.min()), float(scene.y.min())
    corners = ((west + 440 * (n % 45), south + 440 * (n // 45)) for n in range(count))
    return {f"Field {n}": shapely.box(x, y, x + 400, y + 400) for n, (x, y) in enumerate(corners)}


def _open(folder: Path, years: int, preset: str | None) -> Any:
    """Further years are the first one's files under later dates, with its weather."""
    import pandas as pd

    import sebapp
    from sebapp.analysis.seasons.overpasses import scene_date
    from sebapp.scene import overpass_time

    first = sebapp.open_season(folder, folder / "station.csv", preset=preset)
    if years == 1:
        return first
    scenes, weather = [], {}
    for year in range(years):
        for scene in sebapp.open_season(folder, first.weather).scenes:
            time = overpass_time(scene) + year * _YEAR
            scenes.append(scene.assign_attrs(time=time.isoformat()))
            weather[scene_date(scenes[-1])] = first.weather.at(scene)

    def repeated(daily: pd.Series) -> pd.Series:
        every = pd.concat([daily.shift(freq=year * _YEAR) for year in range(years)])
        return every.asfreq("D").ffill()

    days = {"reference_et": first.reference_et(), "precipitation": first.precipitation()}
    return sebapp.open_season(
        scenes, weather, preset=preset, **{n: repeated(d) for n, d in days.items()}
    )


def _measure(folder: Path, years: int, count: int, preset: str | None) -> dict[str, float]:
    import sebapp

    sebapp.EnergyBalance(preset=preset).layer("et24")  # imports and compiled loops are start-up's
    season = _open(folder, years, preset)
    fields = _fields(folder, season.scenes[0], count)
    one = dict([next(iter(fields.items()))])
    steps: dict[str, Callable[[], object]] = {
        "Totals and series": lambda: (season.totals(fields), season.series()),
        "Another field": lambda: (season.totals(one), season.series(*one.values())),
        "Another period": lambda: season.totals(fields, "2022-03-01", "2022-05-31"),
        "A changed setting": lambda: season.replace(k_t=0.9).totals(fields),
    }
    found = {name: _seconds(step) for name, step in steps.items()}
    if hasattr(sebapp, "export_report"):
        with tempfile.TemporaryDirectory() as out:
            fresh = season.replace(k_t=0.95)
            found["The report, with the season open"] = _seconds(
                lambda: sebapp.export_report(fresh, Path(out, "report.html"), fields)
            )
    scale = 1 if sys.platform == "darwin" else 1024
    return found | {"memory": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * scale / 1e9}


def _in_process(checkout: Path, *arguments: object) -> dict[str, float]:
    paths = os.pathsep.join(map(str, (checkout, Path(__file__).parents[1])))
    # The checkout's own benchmarks may lack this module, so it is run as a file.
    command = [sys.executable, "-P", __file__, json.dumps(arguments, default=str)]
    done = subprocess.run(
        command, env=os.environ | {"PYTHONPATH": paths}, capture_output=True, text=True, check=True
    )
    return dict(json.loads(done.stdout))


def _rows(folder: Path) -> list[Row]:
    here, baseline = Path(__file__).parents[1], os.environ.get("SEBAPP_BASELINE")
    rows, usual = [], {}
    for preset in (None, "recommended"):
        usual = _in_process(here, folder, 1, _FIELDS, preset)
        before = _in_process(Path(baseline), folder, 1, _FIELDS, preset) if baseline else {}
        for name, limit in _TARGETS.items():
            if name in usual:
                earlier = f"; {before[name]:.2f} s in the baseline" if name in before else ""
                what = f"{name}, {preset or 'SEBAL'}"
                rows.append(
                    Row(what, f"{usual[name]:.2f} s{earlier}", f"{limit} s", usual[name] <= limit)
                )
    files = "--weather", folder / "station.csv", "--zones", folder / "fields.geojson"
    cost = cost_of(*SEBAPP, "report", folder, *files, "--out", folder / "report.html")
    limit = _TARGETS["The report"]
    rows.append(
        Row("`sebapp report`, start to end", str(cost), f"{limit} s", cost.seconds <= limit)
    )
    for years, count in (
        (1, _FIELDS),
        (1, _MANY_FIELDS),
        (_YEARS, _FIELDS),
        (_YEARS, _MANY_FIELDS),
    ):
        is_usual = (years, count) == (1, _FIELDS)
        found = dict(usual) if is_usual else _in_process(here, folder, years, count, "recommended")
        memory, what = found.pop("memory"), f"{years * _DATES} dates, {count} fields"
        times = "; ".join(f"{name.lower()} {seconds:.1f} s" for name, seconds in found.items())
        rows.append(Row(what, times))
        rows.append(Row(f"{what}: memory", f"{memory:.2f} GB", "1.5 GB", memory < _MOST_GIGABYTES))
    return rows


def run() -> list[Row]:
    with tempfile.TemporaryDirectory(prefix="sebapp-benchmark-") as scratch:
        cost_of(*SEBAPP, "simulate", "--out", scratch, "--size", _SIDE, "--dates", _DATES)
        return _rows(Path(scratch))


if __name__ == "__main__":
    where, *rest = json.loads(sys.argv[1])
    print(json.dumps(_measure(Path(where), *rest)))
