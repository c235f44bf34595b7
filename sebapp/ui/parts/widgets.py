"""Small parts that every view shares."""

from __future__ import annotations

import io
from collections.abc import Callable, Iterable
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING, Any

import panel as pn
import panel_material_ui as pmui
import param
from panel.custom import JSComponent

from sebapp.ui.parts.wording import labelled

if TYPE_CHECKING:
    import pandas as pd

_STYLES = Path(__file__).with_name("styles.css").read_text(encoding="utf-8")
SHRINKS = {"min-height": "0", "min-width": "0"}
"""The styles of a flex item that may be smaller than its content."""
INPUT: dict[str, Any] = {"size": "small", "margin": (8, 6, 4, 6)}
SWITCH: dict[str, Any] = {
    "size": "small", "align": "center", "margin": (4, 4, 0, 10),
    "sx": {"& span": {"fontSize": "13px"}},
}  # fmt: skip
_CARD = {
    "border": "1px solid rgba(128, 128, 128, 0.28)",
    "border-radius": "8px",
    "padding": "4px",
    **SHRINKS,
}


class Html(JSComponent):
    """Trusted markup, styled by styles.css: escape users' text first.

    Unlike Panel's HTML pane, a change does not make Bokeh lay the whole page out again.
    """

    text = param.String()

    _stylesheets = [_STYLES]  # noqa: RUF012
    _esm = """
    export function render({model}) {
      const root = document.createElement("div")
      root.className = "root"
      const draw = () => {
        const open = root.querySelector("details")?.open
        root.innerHTML = model.text
        if (open) root.querySelector("details")?.setAttribute("open", "")
      }
      const fold = () => root.querySelector("details")?.removeAttribute("open")
      root.addEventListener("keydown", (event) => event.key == "Escape" && fold())
      root.addEventListener("focusout", () => root.matches(":hover") || fold())
      model.on("text", draw)
      draw()
      return root
    }
    """

    def __init__(self, text: str = "", **params: Any) -> None:
        super().__init__(text=text, **{"margin": (0, 0), "sizing_mode": "stretch_width", **params})


class Notice(Html):
    """One message, as plain text; it takes no room while there is none."""

    def _say(self, kind: str, words: str) -> None:
        role = "alert" if kind == "refusal" else "status"
        text = escape(labelled(words))
        self.text = words and f'<div class="notice {kind}" role="{role}">{text}</div>'

    def error(self, words: str) -> None:
        self._say("refusal", words)

    def warning(self, words: str) -> None:
        self._say("warning", words)

    def info(self, words: str) -> None:
        self._say("info", words)

    def clear(self) -> None:
        self.text = ""


def opening(**params: Any) -> Html:
    """Stands in for a view that is being built."""
    return Html('<p class="opening" role="status">Opening…</p>', **params)


def heading(words: str, **params: Any) -> Html:
    return Html(f"<h2>{escape(words)}</h2>", **{"margin": (4, 8), **params})


def legend(entries: Iterable[tuple[str, str]]) -> str:
    """Markup for labels and their colours."""
    swatches = (
        f'<span><i class="swatch" style="background:{escape(colour)}"></i>{escape(label)}</span>'
        for label, colour in entries
    )
    return f'<div class="legend">{"".join(swatches)}</div>'


def card(*children: Any, grow: float | None = None, **params: Any) -> pn.Column:
    """An outlined column. `grow` is its share of a row's width or a column's height."""
    styles = _CARD | ({"flex": f"{grow} 1 0"} if grow else {}) | params.pop("styles", {})
    mode = "stretch_both" if grow else "stretch_width"
    return pn.Column(*children, **{"sizing_mode": mode, "margin": 4, "styles": styles, **params})


def row(*children: Any, grow: float = 1) -> pn.Row:
    """A row that fills its place, or its share `grow` of it."""
    return pn.Row(*children, sizing_mode="stretch_both", styles={"flex": f"{grow} 1 0", **SHRINKS})


def column(*children: Any, grow: float = 1) -> pn.Column:
    """A column that fills its place, or its share `grow` of it."""
    styles = {"flex": f"{grow} 1 0", **SHRINKS}
    return pn.Column(*children, sizing_mode="stretch_both", styles=styles)


def grid(*children: Any, columns: int) -> pn.Column:
    """Equal columns, filled row by row."""
    styles = {"display": "grid", "grid-template-columns": f"repeat({columns}, minmax(0, 1fr))"}
    return pn.Column(*children, sizing_mode="stretch_width", styles=styles)


def button(label: str, action: Callable[[], Any], **params: Any) -> pmui.Button:
    defaults = {"size": "small", "variant": "text", "margin": 2, "align": "center"}
    return pmui.Button(label=label, on_click=lambda _: action(), **{**defaults, **params})


def select(label: str, options: Any, **params: Any) -> pmui.Select:
    """`options` maps labels to values."""
    sizing = {} if "width" in params else {"sizing_mode": "stretch_width"}
    defaults = INPUT | sizing
    return pmui.Select(label=label, options=options, **{**defaults, **params})


def download_button(
    label: str, filename: str, content: Callable[[], io.BytesIO]
) -> pmui.FileDownload:
    """For a file small enough to be sent in one message."""
    download = pmui.FileDownload(
        callback=content, filename=filename, label=label, size="small", margin=2, align="center"
    )
    download.variant = "text"  # as an argument, Panel warns of a clash with its own alias
    return download


def csv_download(
    filename: str,
    table: Callable[[], pd.DataFrame | None],
    simulated: Callable[[], bool],
    label: str = "CSV",
) -> pmui.FileDownload:
    """A button that saves the table as it then stands."""

    def content() -> io.BytesIO:
        from sebapp.io.csv_export import to_csv

        frame = table()
        return io.BytesIO(b"" if frame is None else to_csv(frame, simulated=simulated()))

    return download_button(label, filename, content)


def number(value: float, digits: int, signed: bool = False) -> str:
    """A number for people: a true minus sign, and a dash for none."""
    if value != value:
        return "–"
    return f"{round(value, digits) + 0.0:{'+' if signed else ''}.{digits}f}".replace("-", "−")
