"""A study's jobs, done here or on a cluster, and kept until it ends so that it can resume."""

from __future__ import annotations

import hashlib
import json
import shutil
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path

import xarray as xr

from sebapp.analysis.jobs import Findings, Job, each_in_turn
from sebapp.batch.cluster import share_out
from sebapp.batch.identity import as_released, checksum, identity_of
from sebapp.errors import SebappError
from sebapp.io.files import atomic
from sebapp.io.files.paths import PathLike
from sebapp.io.landsat import open_scene
from sebapp.io.landsat.options import options_of
from sebapp.models.run import Run
from sebapp.progress import Progress
from sebapp.version import __version__


def _checksum_if_read(scene: xr.Dataset) -> int | None:
    with suppress(SebappError):
        return checksum(scene)
    return None


def _on_worker(job: Job, expected: int | None) -> Findings:
    """Do a job, once the worker is seen to read its scene with the `expected` checksum.

    Without that check, a scene that the worker cannot reach would pass for an unusable date.
    """
    runs, scene = job.runs, job.runs[0].scene
    if _checksum_if_read(scene) != expected:  # as when an archive was unpacked on another machine
        with suppress(SebappError):
            scene = open_scene(scene.attrs["source"], **options_of(scene))
        if _checksum_if_read(scene) != expected:
            raise SebappError(
                f"A worker cannot read {scene.attrs['source']} as this machine does. Keep the "
                "inputs where the workers find them by the same paths."
            )
        runs = [Run(scene, run.weather, run.settings, cache=run.cache) for run in runs]
    return job.work(runs, None)


class Resumable:
    """An `Executor`. With an `out`, findings wait in a hidden folder of it until `finish`."""

    def __init__(self, study: str, out: PathLike | None, scheduler: str | None) -> None:
        self.folder = atomic.output_path(out) / f".{study}.unfinished" if out else None
        self.scheduler = scheduler
        self.resumed: set[str] = set()
        """The scenes whose findings an earlier run had left."""

    def file_for(self, runs: Sequence[Run], parameters: object, suffix: str) -> Path | None:
        """Where a job's result is stored, under a hash of all that decides it. None: no `out`."""
        if self.folder is None:
            return None
        scene, folder = runs[0].scene, self.folder
        identities = [identity_of(run, {"checksum": _checksum_if_read(scene)}) for run in runs]

        def named_for(identities: Iterable[object]) -> Path:
            facts = [__version__, scene.attrs["time"], parameters, *identities]
            digest = hashlib.sha256(json.dumps(facts, sort_keys=True).encode()).hexdigest()
            return folder / f"{scene.attrs['scene_id']}-{digest[:16]}{suffix}"

        earlier = named_for(map(as_released, identities))
        return earlier if earlier.with_suffix(".json").exists() else named_for(identities)

    def __call__(self, jobs: Sequence[Job], progress: Progress) -> list[Findings]:
        files = [self.file_for(job.runs, job.parameters, ".json") for job in jobs]
        found = {
            n: kept for n, file in enumerate(files) if (kept := _stored_findings(file)) is not None
        }
        self.resumed.update(jobs[n].runs[0].scene.attrs["scene_id"] for n in found)
        waiting = [n for n in range(len(jobs)) if n not in found]
        errors = []
        for place, result in self._results([jobs[n] for n in waiting], progress):
            number = waiting[place]
            if isinstance(result, SebappError):
                errors.append(f"{jobs[number].runs[0].scene.attrs['scene_id']}: {result}")
                continue
            found[number] = result
            if (file := files[number]) and not result.get("failed"):
                atomic.write_bytes(file, json.dumps(result).encode(), overwrite=True)
        if errors:
            raise SebappError(f"{len(errors)} of {len(jobs)} scenes were not done. {errors[0]}")
        return [found[number] for number in range(len(jobs))]

    def _results(
        self, jobs: Sequence[Job], progress: Progress
    ) -> Iterator[tuple[int, Findings | SebappError]]:
        if self.scheduler is None:
            yield from enumerate(each_in_turn(jobs, progress))
            return
        tasks = [partial(_on_worker, job, _checksum_if_read(job.runs[0].scene)) for job in jobs]
        for done, ended in enumerate(share_out(tasks, self.scheduler), 1):
            yield ended
            if progress:
                progress(done / len(jobs))

    def forget(self, file: Path) -> None:
        """Drop the findings stored beside a file from `file_for`, so that its job runs again."""
        with suppress(OSError):
            file.with_suffix(".json").unlink()

    def finish(self) -> None:
        if self.folder:
            shutil.rmtree(self.folder, ignore_errors=True)


def _stored_findings(file: Path | None) -> Findings | None:
    with suppress(OSError, ValueError):
        if file and isinstance(findings := json.loads(file.read_bytes()), dict):
            return findings
    return None
