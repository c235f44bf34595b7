"""Plain loops that numba compiles when they are first called, since it is slow to import."""

from collections.abc import Callable
from functools import cached_property
from typing import Any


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
