"""Lays the Explore views out."""

from itertools import chain

import panel as pn

from sebapp.ui.parts.widgets import Part, column, row
from sebapp.ui.state.store import Store
from sebapp.ui.tabs.explore.candidates import CandidateHistograms
from sebapp.ui.tabs.explore.headline import Headline
from sebapp.ui.tabs.explore.inspector import Inspector
from sebapp.ui.tabs.explore.layer_map import LayerMap
from sebapp.ui.tabs.explore.scatter import Scatter


class ExploreTab(Part):
    def __init__(self, store: Store) -> None:
        super().__init__()
        self._store = store
        # Views are served in the order that they are made, so the map comes first.
        layer_map = LayerMap(store)
        headline = Headline(store)
        self._calibration = [Scatter(store), CandidateHistograms(store)]
        self._by_model: dict[str, list[pn.viewable.Viewer]] = {}
        self._side = column(grow=9)
        self._shown: list[pn.viewable.Viewer] = []
        self._layout = column(headline, row(layer_map, self._side), Inspector(store))
        store.follow("Explore", self._choose_side)

    def _choose_side(self) -> None:
        store, model = self._store, self._store.run.model
        if model.diagram and model.histogram and model.name not in self._by_model:
            from sebapp.ui.tabs.explore.diagram import DiagramPlot, StackedHistogram

            plots = DiagramPlot(store, model.diagram), StackedHistogram(store, model.histogram)
            self._by_model[model.name] = list(plots)
        wanted = self._by_model.get(model.name, self._calibration)
        if wanted is not self._shown:
            self._shown = wanted
            self._side.extend([p for view in wanted if (p := view.__panel__()) not in self._side])
            for view in chain(self._calibration, *self._by_model.values()):
                view.__panel__().visible = view in wanted
