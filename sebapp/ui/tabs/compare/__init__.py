"""Two sets of choices, or all the models, side by side."""

from sebapp.ui.parts.studies.tab import StudyTab
from sebapp.ui.state.store import Store
from sebapp.ui.tabs.compare.models import ModelsView
from sebapp.ui.tabs.compare.pair import PairView

__all__ = ["CompareTab"]


class CompareTab(StudyTab):
    averages_region = True

    def __init__(self, store: Store) -> None:
        super().__init__(store, "Compare", [PairView, ModelsView])
