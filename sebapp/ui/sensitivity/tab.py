"""The studies, side by side in one tab."""

from __future__ import annotations

from sebapp.ui.lab.frame import Lab, View
from sebapp.ui.sensitivity.area import AreaView
from sebapp.ui.sensitivity.editor import UncertaintyEditor
from sebapp.ui.sensitivity.groups import GroupsView
from sebapp.ui.sensitivity.methods import MethodGridView
from sebapp.ui.sensitivity.sweep import SweepView
from sebapp.ui.sensitivity.tornado import TornadoView
from sebapp.ui.sensitivity.variance import MonteCarloView, SobolView, UncertaintyView
from sebapp.ui.store import Store

_VIEWS: list[type[View]] = [
    TornadoView, SweepView, MethodGridView, GroupsView, AreaView, MonteCarloView, SobolView,
]  # fmt: skip


class SensitivityTab(Lab):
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
