"""Many scenes, here in turn or side by side on a dask cluster."""

from __future__ import annotations

import traceback
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Literal, NamedTuple

from sebapp.balance import snapshot
from sebapp.batch.cluster import not_shared, share_out
from sebapp.batch.recipe import Recipe
from sebapp.batch.results import RECORD, Order, write_results
from sebapp.errors import SebappError
from sebapp.io.files.paths import PathLike, local_path
from sebapp.io.landsat import find_scenes
from sebapp.progress import Progress, part
from sebapp.remarks import Remark, texts


class Outcome(NamedTuple):
    """What became of one scene. An error that is no `SebappError` is a fault of the program's."""

    scene: str
    folder: Path | None = None
    files: tuple[str, ...] = ()
    remarks: tuple[Remark, ...] = ()
    error: Exception | None = None

    @property
    def warnings(self) -> tuple[str, ...]:
        """The sentences of all remarks."""
        return tuple(texts(self.remarks))

    @property
    def status(self) -> Literal["written", "skipped", "failed"]:
        return "failed" if self.error else "written" if self.files else "skipped"


def list_scenes(paths: Iterable[PathLike]) -> list[PathLike]:
    """Full paths, each once; a folder gives its scenes. A bad path is kept, to fail on its own."""
    scenes: list[PathLike] = []
    for path in paths:
        found: Sequence[PathLike] = [path]
        with suppress(SebappError):
            found = [local_path(path)]
            found = several if len(several := find_scenes(path)) > 1 else found
        scenes += found
    return list(dict.fromkeys(scenes))


def _label(path: PathLike | None) -> str:
    return "The saved scene" if path is None else str(path)


def run_scene(
    path: PathLike | None, recipe: Recipe, order: Order, progress: Progress = None
) -> Outcome:
    """Write one scene's results. Any error goes into the `Outcome`, so that a batch goes on."""
    try:
        run = snapshot(recipe.balance(path))
        recipe.check_weather_suits(run.scene)
        return Outcome(_label(path), *write_results(run, order, progress))
    except SebappError as error:
        return Outcome(_label(path), error=error.with_traceback(None))
    except Exception:
        fault = RuntimeError(f"sebapp failed. Please report this:\n{traceback.format_exc()}")
        return Outcome(_label(path), error=fault)


def run_batch(
    paths: Sequence[PathLike | None],
    recipe: Recipe,
    order: Order,
    *,
    scheduler: str | None = None,
    progress: Progress = None,
) -> Iterator[Outcome]:
    """Each scene's outcome, as it ends. None stands for the scene that the settings name."""
    recipe.check(paths[0] if paths else None)
    if scheduler is not None:
        for number, outcome in enumerate(_on_cluster(paths, recipe, order, scheduler), 1):
            if progress:
                progress(number / len(paths))
            yield outcome
        return
    for number, path in enumerate(paths):
        stage = part(progress, number / len(paths), (number + 1) / len(paths))
        yield run_scene(path, recipe, order, stage)


def _on_cluster(
    paths: Sequence[PathLike | None], recipe: Recipe, order: Order, address: str
) -> Iterator[Outcome]:
    """A scene is one task, which may be run again: its folder appears whole or not at all."""
    tasks = [partial(run_scene, path, recipe, order) for path in paths]
    for number, outcome in share_out(tasks, address):
        if isinstance(outcome, SebappError):
            yield Outcome(_label(paths[number]), error=outcome)
        elif outcome.folder and not (outcome.folder / RECORD).exists():
            yield Outcome(outcome.scene, error=not_shared(outcome.folder))
        else:
            yield outcome
