"""`simulate`: check the request, then put a whole simulation in place or none of it."""

import tempfile
from collections.abc import Sequence
from numbers import Integral
from os import PathLike
from pathlib import Path
from typing import Any

from sebapp.errors import SebappError
from sebapp.progress import Progress

SAMPLE_SIZE = 600
SAMPLE_SEED = 1
_SIDES = (32, 10000)
_DATES = (1, 23)
_SHARED_FILES = ("station.csv", "tower.csv", "dem.tif", "landcover.tif", "fields.geojson", "truth")


def _whole_number(name: str, value: Any, low: int, high: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or not low <= int(value) <= high:
        raise SebappError(f"Simulation: {name} is {value!r}. Give a whole number, {low} to {high}.")
    return int(value)


def check_dates(dates: int) -> int:
    return _whole_number("dates", dates, *_DATES)


def simulate(
    out: str | PathLike[str],
    size: int | Sequence[int] = SAMPLE_SIZE,
    dates: int = 1,
    seed: int = SAMPLE_SEED,
    *,
    progress: Progress = None,
) -> list[Path]:
    """Write simulated Landsat 8 products 16 days apart into `out`, and return their folders.

    Beside them go `station.csv`, `tower.csv`, `dem.tif`, `landcover.tif`, `fields.geojson` and
    `truth/`. `size` is a side in 30 m pixels, or (rows, columns). Nothing is ever overwritten.
    `progress` is called with the share done, from 0 to 1.
    """
    sides = size if isinstance(size, tuple | list) and len(size) == 2 else (size, size)
    rows, columns = (_whole_number("size", side, *_SIDES) for side in sides)
    dates, seed = check_dates(dates), _whole_number("seed", seed, 0, 2**32 - 1)

    from sebapp.sample.climate import REVISIT
    from sebapp.sample.metadata import product_id
    from sebapp.sample.writer import write_simulation

    out, days = Path(out).expanduser(), range(0, dates * REVISIT, REVISIT)
    products = [out / product_id(day) for day in days]
    targets = [*(out / name for name in _SHARED_FILES), *products]
    try:
        if taken := [path.name for path in targets if path.exists()]:
            raise SebappError(
                f"{out} already holds {', '.join(taken)}, which a simulation would replace. "
                "Choose another folder, or delete them first."
            )
        out.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".simulating-", dir=out) as draft:
            write_simulation(Path(draft), (rows, columns), days, seed, progress)
            for path in targets:
                Path(draft, path.name).rename(path)
    except OSError as error:
        cause = error.strerror or error.__cause__ or error  # rasterio chains the reason
        raise SebappError(
            f"Cannot write the simulation into {out}: {cause}. "
            "Choose a folder that you can write to, on a disk with room."
        ) from error
    return products
