"""The studies, side by side in one tab."""

from __future__ import annotations

from sebapp.ui.parts.studies.tab import StudyTab, View
from sebapp.ui.state.store import Store
from sebapp.ui.tabs.sensitivity.calibration_area import AreaView
from sebapp.ui.tabs.sensitivity.endmember_groups import GroupsView
from sebapp.ui.tabs.sensitivity.method_grid import MethodGridView
from sebapp.ui.tabs.sensitivity.sweep import SweepView
from sebapp.ui.tabs.sensitivity.tornado import TornadoView
from sebapp.ui.tabs.sensitivity.uncertainty_editor import UncertaintyEditor
from sebapp.ui.tabs.sensitivity.variance import MonteCarloView, SobolView, UncertaintyView

_VIEWS: list[type[View]] = [
    TornadoView, SweepView, MethodGridView, GroupsView, AreaView, MonteCarloView, SobolView,
]  # fmt: skip


class SensitivityTab(StudyTab):
    averages_region = True

    def __init__(self, store: Store) -> None:
        self._editor: UncertaintyEditor | None = None
        super().__init__(store, "Sensitivity", _VIEWS)

    def catch_up(self, view: View) -> None:
        if isinstance(view, UncertaintyView):
            if self._editor is None:
                self._editor = UncertaintyEditor(self.store, self.focus, self.refresh)
                self.stage.append(self._editor.card)
            view.editor = self._editor
        if self._editor:
            self._editor.card.visible = isinstance(view, UncertaintyView)
        if self._editor and self._editor.card.visible:
            self._editor.catch_up(view.refresh)
        else:
            view.refresh()
