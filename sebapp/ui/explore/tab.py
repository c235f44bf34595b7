"""Lays the Explore views out."""

import panel as pn

from sebapp.ui.explore.candidates import CandidateHistograms
from sebapp.ui.explore.headline import Headline
from sebapp.ui.explore.inspector import Inspector
from sebapp.ui.explore.layer_map import LayerMap
from sebapp.ui.explore.scatter import Scatter
from sebapp.ui.store import Store
from sebapp.ui.widgets import column, row


class ExploreTab(pn.viewable.Viewer):
    def __init__(self, store: Store) -> None:
        super().__init__()
        self._store = store
        # Views are served in the order that they are made, so the map comes first.
        layer_map = LayerMap(store)
        headline = Headline(store)
        self._calibration = [Scatter(store), CandidateHistograms(store)]
        self._safer: list[pn.viewable.Viewer] = []
        self._side = column(grow=9)
        self._shown: list[pn.viewable.Viewer] = []
        self._layout = column(headline, row(layer_map, self._side), Inspector(store))
        store.follow("Explore", self._choose_side)

    def _choose_side(self) -> None:
        wanted = self._calibration
        if self._store.run.settings.model == "safer":
            from sebapp.ui.explore.safer import ResistanceHistogram, SaferCurve

            self._safer = self._safer or [SaferCurve(self._store), ResistanceHistogram(self._store)]
            wanted = self._safer
        if wanted is not self._shown:
            self._shown = wanted
            self._side.extend([p for view in wanted if (p := view.__panel__()) not in self._side])
            for view in (*self._calibration, *self._safer):
                view.__panel__().visible = view in wanted

    def __panel__(self) -> pn.viewable.Viewable:
        return self._layout
