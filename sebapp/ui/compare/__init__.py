"""Two sets of choices, or all the models, side by side."""

from sebapp.ui.compare.models import ModelsView
from sebapp.ui.compare.pair import PairView
from sebapp.ui.lab.frame import Lab
from sebapp.ui.store import Store

__all__ = ["CompareTab"]


class CompareTab(Lab):
    def __init__(self, store: Store) -> None:
        super().__init__(store, "Compare", [PairView, ModelsView])
