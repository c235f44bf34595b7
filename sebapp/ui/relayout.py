"""Layout that costs only what is on screen."""

from pathlib import Path

from panel.custom import JSComponent

TAG = "sebapp"


class LeanLayout(JSComponent):
    """Put one inside a layout that has `TAG` among its tags. It draws nothing.

    Bokeh styles, measures and aligns every plot of a page, hidden ones too, for each widget that
    appears or changes size. Each tab visited would make the next one slower to open.
    """

    _esm = Path(__file__).with_suffix(".js").read_text(encoding="utf-8")

    def __init__(self) -> None:
        super().__init__(width=0, height=0, margin=(0, 0))
