"""Requests side by side, which can be given up at once."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from multiprocessing.pool import ThreadPool
from typing import TypeVar

from sebapp.errors import SebappError
from sebapp.progress import Progress

K = TypeVar("K")
T = TypeVar("T")
THREADS = 16


def run_in_parallel(
    tasks: Mapping[K, Callable[[], T]], progress: Progress
) -> dict[K, T | SebappError]:
    """Each task's result or refusal. `progress` is called all along, and may raise to cancel."""

    def attempt(task: Callable[[], T]) -> T | SebappError:
        try:
            return task()
        except SebappError as error:
            return error

    # Unlike an executor's, these threads do not keep the program waiting for a silent server.
    with ThreadPool(max(1, min(THREADS, len(tasks)))) as pool:
        pending = {key: pool.apply_async(attempt, [task]) for key, task in tasks.items()}
        while waiting := [each for each in pending.values() if not each.ready()]:
            if progress:
                progress(1 - len(waiting) / len(pending))
            waiting[0].wait(0.1)
        return {key: each.get() for key, each in pending.items()}


def result_or_raise(result: T | SebappError) -> T:
    """One of the results of `run_in_parallel`: its value, or its error raised."""
    if isinstance(result, SebappError):
        raise result
    return result


def run_cancellable(task: Callable[[], T], progress: Progress) -> T:
    """Run one task on another thread, so that `progress` can cancel it by raising."""
    return result_or_raise(run_in_parallel({0: task}, progress)[0])
