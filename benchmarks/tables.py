"""The time to open a station's 10-minute table: a year of it, and ten.

With SEBAPP_BASELINE set to a checkout of another commit, that is timed in turn with this one.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.support import Row

BASELINE_VARIABLE = "SEBAPP_BASELINE"
_HERE = Path(__file__).resolve().parents[1]
_TURNS = 3
# CPU time, which other work on the machine disturbs least. Nothing is warmed up but the imports.
_TIMER = """
import sys, time
from sebapp.io.weather import open_weather
start = time.process_time()
weather = open_weather(sys.argv[1], utc_offset=0).at("2011-06-21T10:05Z")
assert None not in (weather.air_temperature, weather.wind_speed, weather.shortwave)
print(time.process_time() - start)
"""


def _station(years: int) -> pd.DataFrame:
    times = pd.date_range("2011-01-01", periods=years * 365 * 144, freq="10min", name="time")
    dice, hour = np.random.default_rng(0), (times.hour + times.minute / 60).to_numpy()
    wave, noise = np.cos((hour - 14) * np.pi / 12), dice.normal(size=(4, len(times)))
    columns = {
        "Air temperature (°C)": 22 + 6 * wave + noise[0] / 3,
        "RH (%)": 60 - 20 * wave + noise[1],
        "Wind speed (m/s)": np.abs(2.5 + wave + noise[2] / 2),
        "Solar radiation (W/m2)": np.maximum(0, 900 * np.cos((hour - 12) * np.pi / 12)),
        "Pressure (hPa)": 960 + noise[3],
    }
    return pd.DataFrame(columns, times).round(2)


def _logger(station: pd.DataFrame) -> pd.DataFrame:
    """The same weather without units, and with second sensors and extremes to choose from."""
    table = station.set_axis(["Temp_2m", "RH_2m", "WS_2m", "Solar", "Pressure"], axis=1)
    for name in ("Temp", "RH", "WS"):
        for suffix, gain in (("10m", 1.02), ("2m_Max", 1.1), ("2m_Min", 0.9), ("2m_Std", 0.1)):
            table[f"{name}_{suffix}"] = (gain * table[f"{name}_2m"]).round(2)
    return table


def _seconds(path: Path, checkouts: list[Path]) -> list[float]:
    """The CPU time to open a table in each checkout: the best of a few new processes."""

    def once(checkout: Path) -> float:
        command = sys.executable, "-c", _TIMER, str(path)
        return float(subprocess.check_output(command, cwd=checkout))

    turns = [[once(checkout) for checkout in checkouts] for _ in range(_TURNS)]
    return list(np.min(turns, axis=0))


def run() -> list[Row]:
    baseline = os.environ.get(BASELINE_VARIABLE)
    checkouts = [_HERE, *([Path(baseline)] if baseline else [])]
    year, rows, seconds = _station(1), [], []
    tables = {
        "a year, 5 columns with units": year,
        "a year, 17 columns without units": _logger(year),
        "ten years, 5 columns with units": _station(10),
    }
    with tempfile.TemporaryDirectory(prefix="sebapp-tables-") as folder:
        for what, table in tables.items():
            table.to_csv(path := Path(folder, "station.csv"))
            ours, *theirs = _seconds(path, checkouts)
            seconds.append(ours)
            row = Row(f"Open 10-minute weather: {what}", f"{ours:.2f} s of CPU")
            for other in theirs:
                measured = (
                    f"{row.measured}, {other / ours:.1f} × as fast as the baseline's {other:.2f} s"
                )
                row = Row(row.what, measured, "≥ 5 × 2da24f6", 5 * ours <= other)
            rows.append(row)
    growth = seconds[-1] / seconds[0]
    return [*rows, Row("Ten years against one", f"{growth:.1f} ×", "≤ 12 ×", growth <= 12)]
