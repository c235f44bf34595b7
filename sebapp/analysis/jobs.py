"""The part of a study that needs one scene alone, and so can be done anywhere."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from sebapp.models.run import Run
from sebapp.progress import Progress, part
from sebapp.remarks import Remark, warning

Findings = dict[str, Any]
"""Plain values, as JSON holds them. With "failed" true they are not worth keeping."""


class Job(NamedTuple):
    """`work` on runs of one scene. `terms` is all else that its findings depend on, as JSON."""

    runs: Sequence[Run]
    work: Callable[[Sequence[Run], Progress], Findings]
    terms: Any


Executor = Callable[[Sequence[Job], Progress], list[Findings]]
"""Gives the findings of the jobs, in their order."""


def in_turn(jobs: Sequence[Job], progress: Progress) -> list[Findings]:
    return [
        job.work(job.runs, part(progress, number / len(jobs), (number + 1) / len(jobs)))
        for number, job in enumerate(jobs)
    ]


def doubts_in(findings: Findings) -> list[Remark]:
    """The warnings among some findings. A study that an earlier version began left sentences."""
    return [
        warning("doubt", "{text}", text=each) if isinstance(each, str) else Remark.from_dict(each)
        for each in findings["doubts"]
    ]
