"""Jobs: the parts of a study that each need one scene, and so can run on any machine."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from sebapp.models.run import Run
from sebapp.progress import Progress, part
from sebapp.remarks import Remark, warning

Findings = dict[str, Any]
"""A job's result, ready for JSON. It is stored for resuming, unless "failed" is true."""

_WARNINGS_KEY = "doubts"  # as stored files spell it


class Job(NamedTuple):
    """`work` on runs of one scene. `parameters` is all else that decides its findings, for JSON."""

    runs: Sequence[Run]
    work: Callable[[Sequence[Run], Progress], Findings]
    parameters: Any


Executor = Callable[[Sequence[Job], Progress], list[Findings]]
"""Gives the findings of the jobs, in their order."""


def each_in_turn(jobs: Sequence[Job], progress: Progress) -> Iterator[Findings]:
    """Each job's findings, before the next job begins."""
    for number, job in enumerate(jobs):
        yield job.work(job.runs, part(progress, number / len(jobs), (number + 1) / len(jobs)))


def in_turn(jobs: Sequence[Job], progress: Progress) -> list[Findings]:
    """The `Executor` that works in this process, and stores nothing."""
    return list(each_in_turn(jobs, progress))


def as_findings(warnings: Iterable[Remark]) -> Findings:
    return {_WARNINGS_KEY: [remark.to_dict() for remark in warnings]}


def warnings_in(findings: Findings) -> list[Remark]:
    """The warnings that `as_findings` stored. Older files hold bare sentences."""
    return [
        warning("stated", "{text}", text=each) if isinstance(each, str) else Remark.from_dict(each)
        for each in findings[_WARNINGS_KEY]
    ]
