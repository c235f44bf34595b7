"""The peer: the same scene to daily ET in GRASS GIS.

GRASS is given what sebapp has to find: the anchors. Its inputs are linked, not imported, and its
output has no overviews.
"""

import json
import math
from datetime import datetime
from pathlib import Path

import numpy as np
import rasterio

from benchmarks.support import Cost, cost_of


def _variables(product: Path, results: Path) -> dict[str, object]:
    record = json.loads((results / "run.json").read_text())
    time, weather = datetime.fromisoformat(record["scene"]["time"]), record["weather"]
    mtl = (product / f"{product.name}_MTL.txt").read_text()
    elevation = float(mtl.split("SUN_ELEVATION =")[1].split()[0])
    air = weather["air_temperature"]
    saturated = 0.6108 * math.exp(17.27 * air / (air + 237.3))
    variables = {
        "PREFIX": product / product.name,
        "COS_ZENITH": math.sin(math.radians(elevation)),
        "ZENITH": round(90 - elevation),
        "HOUR": 10,
        "DAY": time.timetuple().tm_yday,
        "SHORTWAVE_DAILY": weather["shortwave_daily"],
        "VAPOUR_PRESSURE": saturated * weather["relative_humidity"] / 100,
    }
    with rasterio.open(results / "et24.tif") as layer:
        for end, anchor in record["summary"]["anchors"].items():
            row, column = layer.index(anchor["x"], anchor["y"])
            parts = {"ROW": row, "COLUMN": column, "TS": anchor["ts"]}
            variables |= {f"{end.upper()}_{part}": value for part, value in parts.items()}
    return variables


def daily_et(product: Path, results: Path, out: Path, *, with_hsebal: bool) -> Cost:
    """Raises `RuntimeError` unless GRASS ends with a plausible map."""
    variables = _variables(product, results) | {"OUT": out, "WITH_HSEBAL": int(with_hsebal)}
    cost = cost_of(
        "env", *(f"{name}={value}" for name, value in variables.items()),
        "grass", "--tmp-location", product / f"{product.name}_B4.TIF",
        "--exec", "sh", Path(__file__).with_suffix(".sh"),
    )  # fmt: skip
    with rasterio.open(out) as layer:
        values = layer.read(1, out_shape=(200, 200))
    if not ((values > -1) & (values < 12)).mean() > 0.5 or not np.nanstd(values) > 0.1:
        raise RuntimeError(f"GRASS's daily ET is not plausible: median {np.nanmedian(values):.3g}")
    return cost
