"""The tab's views, and the controls that they share."""

from __future__ import annotations

from typing import Any

import panel as pn

from sebapp.analysis.validation.comparison import QUANTITIES
from sebapp.analysis.validation.footprints import LARGEST_RADIUS, RADIUS
from sebapp.engine.layers import LAYERS
from sebapp.ui.parts.ground.dates import is_sample
from sebapp.ui.parts.widgets import entry, select, switch
from sebapp.ui.state.store import Store
from sebapp.ui.tabs.validate.calibration import CalibrationView
from sebapp.ui.tabs.validate.common import Measurements, TowerLab
from sebapp.ui.tabs.validate.files import MeasurementsView
from sebapp.ui.tabs.validate.measured import MeasuredView
from sebapp.ui.tabs.validate.ranking import RankingView
from sebapp.ui.tabs.validate.reanalysis import ReanalysisView
from sebapp.ui.tabs.validate.towers import TowersView


class ValidateTab(TowerLab):
    def __init__(self, store: Store) -> None:
        self.measurements = Measurements()
        titles = {f"{LAYERS[q].info.label} {LAYERS[q].info.symbol}": q for q in QUANTITIES}
        shared = {
            "quantity": select("Quantity", titles, value="et24", width=220),
            "radius": entry(
                pn.widgets.IntInput,
                "Footprint radius (m)",
                value=int(RADIUS),
                start=0,
                end=int(LARGEST_RADIUS),
                step=50,
                width=150,
            ),
            "closure": switch("Close the tower's balance", True),
        }
        views: list[Any] = [TowersView, RankingView, CalibrationView, ReanalysisView, MeasuredView]
        # The sample has a simulated tower. Any other scene starts with none.
        self.first = TowersView if is_sample(store.run.scene) else MeasuredView
        super().__init__(store, "Validate", [*views, MeasurementsView], shared)
        self._scene = store.run.scene

    def refresh_if_shown(self) -> None:
        scene = self.store.run.scene
        if self.store.tab == "Validate" and scene is not self._scene:
            self._scene = scene
            if self.chosen is TowersView and not (self.measurements.towers or is_sample(scene)):
                self.open(MeasuredView)
        super().refresh_if_shown()
