"""Small parts that every view shares."""

from __future__ import annotations

import io
import json
from collections.abc import Callable, Iterable
from html import escape
from typing import TYPE_CHECKING, Any, TypeVar

import panel as pn
import param

from sebapp.remarks import Remark, warnings_first
from sebapp.ui.parts.assets import style
from sebapp.ui.parts.components import Html, SettingInput, with_lock
from sebapp.ui.parts.wording import as_markup

if TYPE_CHECKING:
    import pandas as pd

Widget = TypeVar("Widget", bound=pn.widgets.Widget)
SHRINKS = {"min-height": "0", "min-width": "0"}
"""The styles of a flex item that may be smaller than its content."""
_CARD = {"border": "1px solid #8885", "border-radius": "8px", "padding": "4px", **SHRINKS}
# Bokeh holds a part to its parent's height. In a card that scrolls, the next would cover its rest.
_AS_TALL_AS_THEY_NEED = ":host > * { max-height: none !important; }"


def fills(grow: float = 1) -> dict[str, Any]:
    """The parameters of a part that takes a share of its place.

    On a narrow page, whose variables styles.css sets, it has its own height instead.
    """
    shared = {"flex": f"var(--grown, {grow} 1 0)"}
    return {"sizing_mode": "stretch_both", "styles": {**SHRINKS, **shared}}


class Part(pn.viewable.Viewer):
    """A view that is shown as its `_layout`."""

    _layout: pn.layout.ListPanel

    def __panel__(self) -> pn.viewable.Viewable:
        return self._layout


class Notice(Html):
    """One message, as plain text; it takes no room while there is none."""

    def _say(self, kind: str, words: str) -> None:
        role = "alert" if kind == "refusal" else "status"
        text = as_markup(words)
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
    size: dict[str, Any] = fills(grow) if grow else {"sizing_mode": "stretch_width", "styles": {}}
    size["styles"] |= _CARD | params.pop("styles", {})
    if size["styles"].get("overflow") == "hidden auto":
        size["stylesheets"] = [_AS_TALL_AS_THEY_NEED]
    return pn.Column(*children, **{"margin": 4, **size, **params})


def row(*children: Any, grow: float = 1) -> pn.Row:
    """A row that fills its place, or its share `grow` of it. On a narrow page it is a column."""
    size = fills(grow)
    size["styles"]["flex-direction"] = "var(--across, row)"
    return pn.Row(*children, **size)


def column(*children: Any, grow: float = 1) -> pn.Column:
    """A column that fills its place, or its share `grow` of it."""
    return pn.Column(*children, **fills(grow))


def line(*children: Any, **params: Any) -> pn.Row:
    """Controls side by side. They wrap on a narrow page."""
    styles = {"flex-wrap": "var(--wrap, nowrap)", "max-width": "100%", "min-width": "0"}
    styles |= params.pop("styles", {})
    return pn.Row(*children, styles=styles, **params)


def grid(*children: Any, columns: int) -> pn.Column:
    """Equal columns, filled row by row."""
    tracks = f"var(--columns, repeat({columns}, minmax(0, 1fr)))"
    styles = {"display": "grid", "grid-template-columns": tracks}
    return pn.Column(*children, sizing_mode="stretch_width", styles=styles)


def _button_look(variant: str, icon: str) -> dict[str, Any]:
    classes = [variant, "icon", icon] if icon else [variant]
    return {
        "css_classes": classes,
        "stylesheets": [style("button")],
        "margin": (4, 2),
        "align": "end",
    }


def button(
    label: str, action: Callable[[], Any], variant: str = "text", icon: str = "", **params: Any
) -> pn.widgets.Button:
    """`variant` is "text", "outlined" or "contained"; styles.css has the icons."""
    look = _button_look(variant, icon) | params
    return pn.widgets.Button(label=label, on_click=lambda _: with_lock(action), **look)


def entry(kind: type[Widget], label: str, **params: Any) -> Widget:
    """One of Panel's inputs, in the page's style. Without a width it fills its line."""
    sizing = {} if "width" in params else {"sizing_mode": "stretch_width", "min_width": 100}
    look = {"margin": (2, 6, 4, 6), "stylesheets": [style("widget")], **sizing}
    return kind(label=label, **look | params)


def select(label: str, options: Any, **params: Any) -> pn.widgets.Select:
    """`options` maps labels to values."""
    return entry(pn.widgets.Select, label, options=options, **params)


def text_box(label: str = "", **params: Any) -> pn.widgets.TextInput:
    return entry(pn.widgets.TextInput, label, **params)


def tick_boxes(label: str, **params: Any) -> pn.widgets.CheckBoxGroup:
    """A group of tick boxes. styles.css draws its label, since Panel does not."""
    return entry(
        pn.widgets.CheckBoxGroup,
        label,
        styles={"--label": json.dumps(label, ensure_ascii=False)},
        **params,
    )


def switch(label: str, value: bool, **params: Any) -> SettingInput:
    return SettingInput(label=label, value=value, **{"margin": (6, 8), "align": "end", **params})


def switch_for(label: str, owner: param.Parameterized, name: str) -> SettingInput:
    """A switch that sets a parameter, and follows it."""
    made = switch(label, getattr(owner, name))
    made.param.watch(lambda event: setattr(owner, name, bool(event.new)), "value")
    owner.param.watch(lambda event: setattr(made, "value", event.new), name)
    return made


def download_button(
    label: str, filename: str, content: Callable[[], io.BytesIO]
) -> pn.widgets.FileDownload:
    """A button that saves a file small enough to be sent in one message."""
    look = _button_look("text", "download")
    return pn.widgets.FileDownload(callback=content, filename=filename, label=label, **look)


def remarks(found: Iterable[Remark]) -> str:
    """Markup with the warnings first: one remark in full, and the rest folded."""
    is_warning = {as_markup(remark.text): remark.serious for remark in warnings_first(found)}
    if not is_warning:
        return ""
    warnings = sum(is_warning.values())
    count, word = (warnings, "warning") if warnings else (len(is_warning), "note")
    items = "".join(
        f'<li class="{"serious" if serious else ""}">{text}</li>'
        for text, serious in is_warning.items()
    )
    return (
        f'<details class="remarks"><summary class="notice {"warning" if warnings else "info"}">'
        f"<b>{count} {word}{'s' if count > 1 else ''} ▾</b> {next(iter(is_warning))}</summary>"
        f"<ul>{items}</ul></details>"
    )


def csv_download(
    filename: str,
    table: Callable[[], pd.DataFrame | None],
    simulated: Callable[[], bool],
    label: str = "CSV",
) -> pn.widgets.FileDownload:
    """A button that saves the table as it then stands."""

    def content() -> io.BytesIO:
        from sebapp.io.write.csv_export import to_csv

        frame = table()
        return io.BytesIO(b"" if frame is None else to_csv(frame, simulated=simulated()))

    return download_button(label, filename, content)


def with_unit(label: str, unit: str) -> str:
    """Such as "ET (mm/day)", or the label alone where there is no unit."""
    return f"{label} ({unit})" if unit else label


def number(value: float, digits: int, signed: bool = False) -> str:
    """A number for people: a true minus sign, and a dash for none."""
    if value != value:
        return "–"
    return f"{round(value, digits) + 0.0:{'+' if signed else ''}.{digits}f}".replace("-", "−")
