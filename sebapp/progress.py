"""Progress through a long loop."""

from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

T = TypeVar("T")
Report = Callable[[float], object]
"""Called with the share done, from 0 to 1. It may raise, to cancel."""
Progress = Report | None


def reporting(items: Iterable[T], progress: Progress) -> Iterator[T]:
    """The items, with the share done reported before each and at the end."""
    listed = list(items)
    for done, item in enumerate(listed):
        if progress:
            progress(done / len(listed))
        yield item
    if progress:
        progress(1.0)


def part(progress: Progress, start: float, end: float) -> Progress:
    """The progress of one stage, which takes the whole from `start` to `end`."""
    return (lambda share: progress(start + share * (end - start))) if progress else None
