"""What all studies share: forks of one run, measured over one region, on several threads."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeAlias, TypeVar

import numpy as np
import pandas as pd

from sebapp.balance import EnergyBalance, as_run
from sebapp.engine.graph import Step
from sebapp.engine.layers import LAYERS
from sebapp.errors import SebappError
from sebapp.models.catalogue import MODELS
from sebapp.models.layers import bands
from sebapp.models.results.region import Region, RegionLike, resolve_region
from sebapp.models.run import Run, find_layer
from sebapp.progress import Progress
from sebapp.remarks import credit_in
from sebapp.threads import THREADS

T = TypeVar("T")
Item = TypeVar("Item")
Model: TypeAlias = EnergyBalance | Run
Changes: TypeAlias = Mapping[str, Any]
Row: TypeAlias = dict[str, Any]

# Varying one of these settings can call for a band that the present ones do not read.
_BAND_CHOOSERS = {"model", "albedo_method", "lst_method", "preset"}.union(
    *(model.shared_inputs for model in MODELS.values())
)


def check_quantitative(layer: str) -> None:
    if find_layer(layer).info.classes:
        raise SebappError(f"Layer {layer!r} holds classes, which have no mean. Choose another.")


def provenance(run: Run) -> dict[str, Any]:
    attrs = run.scene.attrs
    return {
        "scene_id": attrs["scene_id"],
        "simulated": int(attrs["simulated"]),
        **credit_in(run.reader_remarks),
    }


def attempt(work: Callable[[Item], T], item: Item) -> T | SebappError:
    """The result, or the model's reason for refusing it."""
    try:
        return work(item)
    except SebappError as refusal:
        return SebappError(str(refusal))  # the traceback would keep the variant's arrays alive


def _other_bands(run: Run) -> list[Step]:
    stored = [*bands.toa.values(), *bands.radiance.values(), *bands.usgs_path.values()]
    return [band for band in stored if band.name in run.scene.variables]


class Study:
    """One run and one region. Variants fork from `run`, so they reuse all that it has computed."""

    def __init__(self, model: Model, region: RegionLike | Region, progress: Progress) -> None:
        self.run = as_run(model)
        self.report = progress or (lambda fraction: None)
        self.report(0.0)
        self.region = region if isinstance(region, Region) else resolve_region(self.run, region)
        if not self.region.clear(self.run).any():
            what = "land" if self.region.land_only else "pixel"
            raise SebappError(
                f"The region has no clear {what}. Choose another, or switch off a mask that is "
                "wrong."
            )

    def prepare(self, varied: Iterable[str], layers: Iterable[str] | None = None) -> None:
        """Read the bands and compute `layers` once, so that every variant finds them cached."""
        if _BAND_CHOOSERS.intersection(varied):
            windows = {self.run.sample, self.region.window}
            reads = [(band, window) for band in _other_bands(self.run) for window in windows]
            self.each(lambda read: self.run.get(*read), reads, span=(0, 0))
        for layer in layers or self.run.main_layers:
            attempt(lambda name: self.run.get(LAYERS[name], self.region.window), layer)

    def each(
        self, work: Callable[[Item], T], items: Sequence[Item], span: tuple[float, float] = (0, 1)
    ) -> list[T | SebappError]:
        """`work` on every item, in order, while progress runs through `span`."""
        results: list[T | SebappError] = []
        pool = ThreadPoolExecutor(THREADS, thread_name_prefix="sebapp-study")
        try:
            for result in pool.map(lambda item: attempt(work, item), items):
                results.append(result)
                self.report(span[0] + (span[1] - span[0]) * len(results) / len(items))
        finally:
            pool.shutdown(cancel_futures=True)
        return results

    def mean(self, run: Run, layer: str) -> float:
        """The region's mean of a layer. Raises where that would be NaN."""
        mean = self.region.mean(run, layer)
        if np.isnan(mean):
            raise SebappError(
                f"{LAYERS[layer].info.label} has no value in the region, which lies in a gap of a "
                "band that these settings need. Choose another region or method."
            )
        return mean

    def means(self, run: Run) -> Row:
        """The region's mean of each main layer, and the temperatures of any anchors."""
        row = {name: self.region.mean(run, name) for name in run.main_layers}
        anchors = run.model.anchors or {}
        return row | {f"ts_{kind}": run.get(anchor).ts for kind, anchor in anchors.items()}

    def table(self, rows: Sequence[Row | SebappError], index: pd.Index) -> pd.DataFrame:
        """A row for each variant. A refused one is NaN, with its reason under "refused"."""
        table = pd.DataFrame([row if isinstance(row, dict) else {} for row in rows], index=index)
        table = table.reindex(columns=list(dict.fromkeys([*self.run.main_layers, *table.columns])))
        table["refused"] = ["" if isinstance(row, dict) else str(row) for row in rows]
        table.attrs = provenance(self.run)
        return table

    def tabulate(self, variants: Sequence[Changes], index: pd.Index) -> pd.DataFrame:
        """The region's means under each set of changes."""
        self.prepare(name for changes in variants for name in changes)
        rows = self.each(lambda changes: self.means(self.run.replace(**changes)), variants)
        return self.table(rows, index)
