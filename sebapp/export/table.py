"""The summary as a table."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from sebapp.balance import EnergyBalance, snapshot
from sebapp.engine.kinds import Numbers
from sebapp.io.files.atomic import write_bytes
from sebapp.io.files.paths import PathLike
from sebapp.io.write.csv_export import to_csv
from sebapp.models.results.summary import summarise
from sebapp.models.run import Run
from sebapp.models.settings import SETTINGS
from sebapp.version import __version__
from sebapp.weather import ALL_FIELDS, PAST_FIELDS, describe_past

_CALIBRATION_UNITS = {
    **dict.fromkeys(("x", "y", "z0m"), "m"),
    **dict.fromkeys(("ts", "surface_ts", "dt", "a", "ts_from", "ts_to", "slope"), "K"),
    **dict.fromkeys(("available_energy", "h"), "W/m²"),
    "wind": "m/s",
    "pressure": "kPa",
}


def export_summary(seb: EnergyBalance, path: PathLike, *, overwrite: bool = False) -> Path:
    """Write layer statistics, the calibration, the weather and the settings as one long CSV."""
    return write_bytes(path, summary_csv(snapshot(seb)), overwrite=overwrite)


def summary_csv(run: Run) -> bytes:
    table = pd.DataFrame(_rows(run), columns=["section", "name", "measure", "value", "unit"])
    return to_csv(table, simulated=bool(run.scene.attrs["simulated"]))


def _calibration(section: str, name: str, numbers: Mapping[str, Any]) -> list[tuple[Any, ...]]:
    return [(section, name, k, v, _CALIBRATION_UNITS.get(k, "")) for k, v in numbers.items()]


def _rows(run: Run) -> Iterator[tuple[Any, ...]]:
    summary = summarise(run)
    yield "run", "sebapp_version", "", __version__, ""
    for key, value in summary.items():
        if isinstance(value, str | int) and key != "simulated":
            yield "run", key, "", value, ""
    for name, statistics in summary["layers"].items():
        unit = statistics.pop("unit")
        yield from (("layer", name, measure, value, unit) for measure, value in statistics.items())
    yield "layer", "et24", "land mean", summary["land_et24"], "mm/day"
    for measure in ("mae", "bias", "basis"):
        value = summary["measured_error"][measure]
        yield "measured error", "et24", measure, value, "mm/day" if isinstance(value, float) else ""
    for section in ("anchor", "edge"):
        for name, numbers in summary.get(f"{section}s", {}).items():
            yield from _calibration(section, name, numbers)
    yield from _calibration("line", "dt", summary.get("dt_line", {}))
    yield from (("quality", name, "count", n, "pixels") for name, n in summary["quality"].items())
    for name, value in run.weather.to_dict().items():
        origin = run.weather.origins.get(name, "typed")
        if value is not None:
            shown = describe_past(value) if name in PAST_FIELDS else value
            yield "weather", name, origin, shown, ALL_FIELDS[name].unit
    for name, value in vars(run.settings).items():
        setting = SETTINGS[name]
        if isinstance(setting, Numbers) and value:
            parts = zip(setting.parts, value, strict=False)
            yield from (("setting", name, part, number, "") for part, number in parts)
        elif isinstance(value, tuple):
            yield "setting", name, "", setting.spell(value), ""
        else:
            yield (
                "setting",
                name,
                "",
                "auto" if value is None else value,
                getattr(setting, "unit", ""),
            )
    # The section holds notes too, as summary["warnings"] does.
    yield from (("warning", r["id"], r["level"], r["text"], "") for r in summary["remarks"])
