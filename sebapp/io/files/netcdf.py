"""Opening a NetCDF file, with one clear error for each way that it can fail."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from sebapp.errors import SebappError
from sebapp.threads import NETCDF_LOCK

if TYPE_CHECKING:
    import xarray as xr

NETCDF_STARTS = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")


def _damaged(path: Path, cause: str) -> SebappError:
    return SebappError(
        f"{path.name}: the NetCDF file is damaged or cut short ({cause}). Download it again."
    )


def _check_length(path: Path, data: xr.Dataset) -> None:
    """Refuse a classic NetCDF file that is cut short, whose rest would be read as zeros."""
    with path.open("rb") as file:
        is_classic = file.read(3) == b"CDF"
    stored = sum(
        v.size * np.dtype(v.encoding.get("dtype", "i1")).itemsize for v in data.variables.values()
    )
    if is_classic and path.stat().st_size < stored:
        raise _damaged(path, "it is shorter than its header says")


@contextmanager
def opened_netcdf(path: Path) -> Iterator[xr.Dataset]:
    import xarray as xr

    whole = path.resolve()  # an absolute path cannot be taken for an address
    try:
        with NETCDF_LOCK, xr.open_dataset(whole, engine="netcdf4", decode_timedelta=False) as data:
            _check_length(whole, data)
            yield data
    except (OSError, RuntimeError) as error:
        raise _damaged(path, str(getattr(error, "strerror", None) or error)[:120]) from error
    except (ValueError, OverflowError) as error:
        raise SebappError(
            f"{path.name}: its times or variables are not as the CF conventions have them "
            f"({error!s:.120}). Save its series as CSV, or download it again."
        ) from error
