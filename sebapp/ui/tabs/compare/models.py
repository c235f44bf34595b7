"""Every model on one colour scale, with their mean and spread."""

from __future__ import annotations

from collections.abc import Callable, Collection
from dataclasses import replace
from html import escape
from itertools import cycle
from typing import Any, NamedTuple

import holoviews as hv
import numpy as np
import pandas as pd
import xarray as xr

from sebapp.analysis.compare import compare_models, mean_and_spread
from sebapp.engine.window import Window
from sebapp.models.catalogue import MODELS
from sebapp.models.run import Run
from sebapp.physics.constants import Array
from sebapp.progress import Progress
from sebapp.ui.parts.pictures import Picture, fit_limits
from sebapp.ui.parts.shading import Span
from sebapp.ui.parts.studies import cards
from sebapp.ui.parts.studies.cards import ChartCard, MapCard, look
from sebapp.ui.parts.studies.study import StudyView
from sebapp.ui.parts.widgets import column

_NAMES = {name: model.label for name, model in MODELS.items()}
_TITLES = _NAMES | {"mean": "Their mean", "spread": "Spread, highest less lowest"}
_COLOURS = dict(zip(MODELS, cycle((cards.MAIN, "#cc79a7", cards.PRESENT, "#009e73", "#999933"))))


class _ModelMaps(NamedTuple):
    runs: dict[str, Run]  # those that were not refused
    maps: xr.Dataset
    limits: Span


class ModelsView(StudyView):
    title, filename, progress_label = "All models", "models.csv", "Running the models"

    def build(self) -> None:
        self._maps: dict[str, MapCard] = {}
        for name in _TITLES:
            first = next(iter(self._maps.values()), None)
            self._maps[name] = MapCard(self.store, self.focus, name, first)
        self._histograms = ChartCard(self.store, "models")
        # Linked maps must be of one size, or their pixels would not be square.
        last = self._histograms.card
        last.styles = last.styles | {"grid-column": "var(--filled, 3 / -1)"}
        layout = column(*(view.card for view in self._maps.values()), last)
        layout.styles = layout.styles | {
            "display": "grid",
            "grid-auto-rows": "var(--filled, minmax(0, 1fr))",
            "grid-template-columns": f"var(--columns, repeat({len(MODELS)}, minmax(0, 1fr)))",
        }
        self.body.append(layout)

    def varied(self) -> Collection[str]:
        return ("model",)

    def options(self) -> str:
        return self.focus.layer

    def study(self, run: Run) -> Callable[[Progress], Any]:
        layer, region, info = self.focus.layer, self.focus.region, self.focus.info

        def compute(progress: Progress) -> _ModelMaps:
            maps = compare_models(run, layer, region, progress=progress, models=list(MODELS))
            runs = {m: run.replace(model=m) for m in MODELS if not maps[m].attrs["refused"]}
            # The colours suit the scene, however small the region.
            values = np.array([each.values(layer)[::2, ::2] for each in runs.values()])
            return _ModelMaps(runs, maps, fit_limits(values, info))

        return compute

    def table(self) -> pd.DataFrame | None:
        if self.result is None:
            return None
        maps = self.result.maps
        means = {name: maps[name].attrs["region_mean"] for name in _TITLES}
        reasons = {name: maps[name].attrs.get("refused", "") for name in _TITLES}
        return pd.DataFrame({maps.attrs["layer"]: means, "refused": reasons}).rename_axis("model")

    def draw(self) -> None:
        (runs, maps, limits), focus = self.result, self.focus
        layer, means = focus.layer, {name: maps[name].attrs["region_mean"] for name in _TITLES}
        figures = ", ".join(f"<b>{focus.amount(means[m])}</b> by {_NAMES[m]}" for m in runs)
        refusals = " ".join(maps[m].attrs["refused"] for m in MODELS).strip()
        self.say(
            f"{focus.subject[0].upper()}{focus.subject[1:]} is {figures}.",
            escape(refusals) or "All share the present settings and weather. Agreement "
            "between models is no proof that they are right.",
        )  # fmt: skip

        def painter(name: str) -> Callable[[Window], Array]:
            def paint(window: Window) -> Array:
                if name in runs:
                    return runs[name].values(layer, window)
                if name in MODELS:
                    return np.full(window.shape, np.nan, dtype=np.float32)
                return mean_and_spread([run.values(layer, window) for run in runs.values()])[name]

            return paint

        spread = replace(focus.info, label="Spread of", colours="viridis")
        for name, view in self._maps.items():
            info, fixed = (spread, None) if name == "spread" else (focus.info, limits)
            view.display(Picture(self.store.run.grid, painter(name), info, (layer, *runs), fixed))
            aside = "not available" if np.isnan(means[name]) else focus.amount(means[name])
            view.entitle(_TITLES[name], aside)
        self._draw_histograms()

    def _draw_histograms(self) -> None:
        (runs, maps, limits), focus = self.result, self.focus
        edges = np.linspace(*cards.axis_limits(limits, focus.digits, 0.08), 51)
        elements = []
        for model in runs:
            values = maps[model].values
            shares = 100 * np.histogram(values, edges)[0] / max(np.isfinite(values).sum(), 1)
            area = hv.Area(((edges[1:] + edges[:-1]) / 2, shares), label=_NAMES[model])
            colour = _COLOURS[model]
            elements.append(
                look(area, color=colour, line_color=colour, fill_alpha=0.3, line_width=1.5)
            )
        self._histograms.entitle("How the pixels are distributed")
        self._histograms.display(
            elements, xlim=(edges[0], edges[-1]), xlabel=focus.info.title,
            ylabel="Share of pixels (%)", show_legend=True, legend_position="top_right",
        )  # fmt: skip
