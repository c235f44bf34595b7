"""Plain loops that numba compiles when they are first called, since it is slow to import."""

import sys
from collections.abc import Callable
from functools import cached_property
from typing import Any

_PIXELS_THAT_REPAY_NUMBA = 100_000_000
_pixels_left = 0


class Compiled:
    """Decorates a loop over arrays. It frees the interpreter's lock, and rounds as NumPy does."""

    def __init__(self, loop: Callable[..., Any]) -> None:
        self._loop = loop

    @cached_property
    def _machine_code(self) -> Callable[..., Any]:
        import numba

        try:
            return numba.njit(self._loop, nogil=True, cache=True, error_model="numpy")
        except RuntimeError:  # no folder to keep compiled code in
            return numba.njit(self._loop, nogil=True, error_model="numpy")

    def __call__(self, *arguments: Any) -> Any:
        return self._machine_code(*arguments)


def put_off_numba() -> None:
    """For a quick start: use NumPy where it can stand in, until that has cost as much."""
    global _pixels_left
    _pixels_left = _PIXELS_THAT_REPAY_NUMBA


def may_do_without_numba(pixels: int) -> bool:
    """Whether NumPy should stand in for a loop over this many pixels, which are then counted."""
    global _pixels_left
    _pixels_left -= pixels
    return _pixels_left > 0 and "numba" not in sys.modules
