"""A quicker start and end, for a process that runs one command and exits."""

import atexit
import ctypes
import gc
import sys
from collections.abc import Sequence

from sebapp.compiled import put_off_numba

_OBJECTS_BETWEEN_COLLECTIONS = 200_000
# M_TRIM_THRESHOLD, M_TOP_PAD and M_MMAP_THRESHOLD of mallopt(3), in bytes.
_ALLOCATOR = {-1: 2**28, -2: 2**26, -3: 2**25}


def prepare(words: Sequence[str]) -> None:
    """Spare the command that `words` spell the work that only a long-lived process needs."""
    if "serve" in words or "xarray" in sys.modules:  # the latter is a program with other plans
        return
    # Imports make half a million lasting objects, which the collector would search over and over.
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)
    put_off_numba()
    _keep_freed_memory()
    if not any(word.startswith("--scheduler") for word in words):
        # xarray and rioxarray work without dask, but import it, and scipy, wherever they find it.
        sys.modules.setdefault("dask", None)  # type: ignore[arg-type]


def _keep_freed_memory() -> None:
    """glibc would give a block's memory back to the system, and ask for it again for the next."""
    if sys.platform == "linux" and (mallopt := getattr(ctypes.CDLL(None), "mallopt", None)):
        for parameter, value in _ALLOCATOR.items():
            mallopt(parameter, value)
