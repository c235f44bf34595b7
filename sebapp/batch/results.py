"""One scene's folder of results: what is there already, and putting new ones in place."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from sebapp.batch.identity import checksum, differences, identity_of, recorded_identity
from sebapp.engine.layers import LAYERS
from sebapp.errors import SebappError
from sebapp.export import layers as exporting
from sebapp.export.precision import Precision, read_precision
from sebapp.io.files import atomic
from sebapp.io.files.paths import PathLike
from sebapp.io.files.settings_file import read_tables, to_json
from sebapp.models.run import Run
from sebapp.progress import Progress
from sebapp.remarks import Remark, in_attrs, texts

RECORD = "run.json"


class Result(NamedTuple):
    """One scene's folder, and the `files` that this run wrote: none if it was finished already."""

    folder: Path
    files: tuple[str, ...]
    remarks: tuple[Remark, ...]

    @property
    def warnings(self) -> tuple[str, ...]:
        """The sentences of all remarks."""
        return tuple(texts(self.remarks))


@dataclass(frozen=True)
class Order:
    """What to write for every scene of a batch."""

    out: Path
    layers: tuple[str, ...] | None
    format: str
    unit: str | None
    overwrite: bool
    earlier: frozenset[tuple[str, int]]
    """Folder name and time of each run.json from before the batch. Only these may be replaced."""
    precision: Precision = None

    @classmethod
    def checked(
        cls,
        out: PathLike,
        layers: str | None = None,
        format: str = "geotiff",
        unit: str | None = None,
        overwrite: bool = False,
        precision: Precision | str = None,
    ) -> Order:
        folder = atomic.output_path(out)
        names = None if layers is None else tuple(exporting.layer_names(layers))
        if names and names != ("all",):
            exporting.units_of(names, unit)
        try:
            if folder.exists() and not folder.is_dir():
                raise SebappError(f"{folder} is a file. Give a folder for the results.")
            earlier = frozenset(map(_stamp, folder.glob(f"*/{RECORD}")))
        except OSError as error:
            raise atomic.unwritable(folder, error) from None
        kind = exporting.find_format(format)
        return cls(folder, names, kind, unit, overwrite, earlier, read_precision(precision))


def _stamp(record: Path) -> tuple[str, int]:
    return record.parent.name, record.stat().st_mtime_ns


class _EarlierResults(NamedTuple):
    """The files that a folder's record lists, and in what its run differs from the present one."""

    files: dict[str, list[str]]
    differences: list[str]


def _earlier_results(folder: Path, identity: Mapping[str, Any]) -> _EarlierResults | None:
    with suppress(SebappError, LookupError, TypeError, AttributeError):
        record = read_tables(folder / RECORD)
        old, listed = recorded_identity(record), record["output"]["files"]
        # Only names that a run writes: an edited record must not get another file removed.
        ours = [
            *exporting.layer_files(list(LAYERS), "geotiff"),
            *exporting.layer_files([], "netcdf"),
        ]
        files = {n: list(listed[n]) for n in listed if n in ours and (folder / n).is_file()}
        return _EarlierResults(files, differences(identity, old))
    return None


def _refuse_change(folder: Path, differences: list[str], order: Order) -> None:
    listed = ", ".join(differences[:5]) + (" and more" if len(differences) > 5 else "")
    if _stamp(folder / RECORD) not in order.earlier:
        raise SebappError(
            f"{folder} was just written for another scene of the same name, which differs in "
            f"{listed}. Run each with its own --out."
        )
    if not order.overwrite:
        raise SebappError(
            f"{folder} holds results that differ in {listed}. Choose another --out, or add "
            "--overwrite to replace them."
        )


def write_results(run: Run, order: Order, progress: Progress = None) -> Result:
    """Write what the scene's folder lacks. `run.json` comes last, and marks it as finished."""
    folder = order.out / run.scene.attrs["scene_id"]
    output: dict[str, Any] = {"checksum": checksum(run.scene), "unit": order.unit}
    output |= {"precision": order.precision} if order.precision else {}
    identity = identity_of(run, output)
    earlier = _earlier_results(folder, identity)
    if earlier and earlier.differences:
        _refuse_change(folder, earlier.differences, order)
    kept = earlier.files if earlier and not earlier.differences else {}
    atomic.remove_unfinished(folder)
    with atomic.scratch_beside(folder) as scratch:
        run = exporting.with_spool(run, scratch)
        wanted = exporting.layer_files(exporting.choose_layers(run, order.layers), order.format)
        files = {
            name: list(dict.fromkeys([*kept.get(name, ()), *layers]))
            for name, layers in wanted.items()
            if order.overwrite or not set(layers) <= set(kept.get(name, ()))
        }
        if not files:
            return Result(folder, (), ())
        for name in (*files, RECORD):
            is_ours = name in kept or (name == RECORD and earlier is not None)
            atomic.check_free(folder / name, overwrite=order.overwrite or is_ours)
        draft = scratch / "results"
        description = exporting.write_layers(
            run,
            {draft / name: layers for name, layers in files.items()},
            scratch,
            format=order.format,
            unit=order.unit,
            overwrite=False,
            progress=progress,
            precision=order.precision,
        )
        record = to_json({**description, "output": {**output, "files": kept | files}})
        atomic.write_bytes(draft / RECORD, record)
        stale = [RECORD, *earlier.files] if earlier and earlier.differences else []
        _put_in_place(draft, folder, [*files, RECORD], stale)
    return Result(folder, tuple(files), tuple(in_attrs(description)))


def _put_in_place(draft: Path, folder: Path, names: list[str], stale: list[str]) -> None:
    if not folder.exists():
        draft.rename(folder)
        return
    # The old record goes first, so that it never vouches for a file of other settings.
    for name in stale:
        (folder / name).unlink(missing_ok=True)
    for name in names:
        (draft / name).replace(folder / name)
