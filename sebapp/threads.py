"""Work shared among the cores that this process may use."""

import os
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

T = TypeVar("T")
R = TypeVar("R")

_CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
THREADS = min(_CORES or 1, 4)  # more only queue for the interpreter, and each holds a block
NETCDF_LOCK = threading.RLock()
"""Held while a NetCDF file is open, since the C library is not safe in two threads at once."""


def in_threads(function: Callable[[T], R], items: Iterable[T]) -> Iterator[R]:
    """`map` on several cores. After an error, what has not yet begun is dropped."""
    with ThreadPoolExecutor(THREADS) as pool:
        yield from pool.map(function, items)
