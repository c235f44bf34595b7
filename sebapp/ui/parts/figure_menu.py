"""A small menu in a card's corner that downloads its chart or map for print."""

from __future__ import annotations

import base64
import re
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import param
from panel.custom import JSComponent

from sebapp.errors import SebappError
from sebapp.export.figures.sheet import WIDTHS, add_footnote, rendered
from sebapp.remarks import credit_in
from sebapp.ui.parts.assets import script, style
from sebapp.ui.parts.components import with_lock
from sebapp.ui.state.background import Worker
from sebapp.ui.state.store import Store

if TYPE_CHECKING:
    from matplotlib.figure import Figure

KINDS = {
    f"{kind.upper()}, {words}": f"{kind} {width}"
    for width, words in (("single", "one column"), ("double", "two columns"))
    for kind in ("svg", "pdf", "png")
}


class FigureMenu(JSComponent):
    """Set `plot` to a Bokeh figure, with its `title` and `key`; or else set `draw`."""

    label = param.String()
    kinds = param.Dict(KINDS)
    _esm, _stylesheets = script("figure_menu"), [style("figure")]

    def __init__(self, store: Store, name: str) -> None:
        corner = {"position": "absolute", "top": "2px", "right": "2px", "z-index": "5"}
        super().__init__(label=name, margin=0, width=24, height=20, styles=corner)
        self.plot: Any = None
        self.title = ""
        self.key: list[tuple[str, str]] = []
        self.draw: Callable[[float], Figure] = self._reprint
        """Gets the width in mm, and runs off the event loop."""
        self.provenance: Callable[[], dict[str, Any]] = self.of_the_scene
        """Whether it is simulated, and the credits."""
        self._store = store
        self._worker: Worker[dict[str, str]] = Worker(store, self._send_msg, self._refuse)

    def of_the_scene(self) -> dict[str, Any]:
        run = self._store.run
        return {"simulated": run.scene.attrs["simulated"], **credit_in(run.reader_remarks)}

    def _reprint(self, width: float) -> Figure:
        from sebapp.ui.parts.reprint import reprint

        if self.plot is None:
            raise SebappError("There is no figure yet. Wait until it is drawn.")
        return reprint(self.plot, self.title, self.key, width)

    def _refuse(self, error: SebappError) -> None:
        self._store.message = str(error)

    def _handle_msg(self, data: Any) -> None:
        if data in KINDS.values():
            with_lock(self._download, *data.split())

    def _download(self, kind: str, width: str) -> None:
        provenance, stem = self.provenance(), re.sub(r"\W+", "_", self.label)

        def draw() -> Figure:
            figure = self.draw(WIDTHS[width])
            add_footnote(figure, provenance)
            return figure

        self._worker.request(
            lambda: {
                "name": f"{stem}.{kind}",
                "data": base64.b64encode(rendered(draw, kind)).decode(),
            }
        )
