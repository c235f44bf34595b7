"""A figure's size, style and file formats."""

from __future__ import annotations

import io
import textwrap
import threading
from collections.abc import Callable, Mapping
from numbers import Real
from typing import TYPE_CHECKING, Any

from sebapp.errors import SebappError
from sebapp.version import __version__

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMATS = ("png", "svg", "pdf")
WIDTHS = {"single": 90, "double": 190}
"""Of a journal's column and of its page, in mm."""
BLUE, ORANGE, GREY = "#0072b2", "#e69f00", "#6b7680"
_INCH = 25.4
LINES = BLUE, ORANGE, "#009e73", "#d55e00", "#cc79a7", "#56b4e9", "#8c564b", "#a6a61d", GREY
_STYLE: dict[str, Any] = {
    "axes.prop_cycle": f"cycler(color={list(LINES)})",
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "date.converter": "concise",
    "legend.frameon": False,
    "svg.fonttype": "none",  # so that text stays text
    "pdf.fonttype": 42,
}
_ON_SCREEN = {"font.size": 9.5, "axes.titlesize": 10.5, "legend.fontsize": 8.5}
_IN_PRINT = {
    "font.size": 7, "axes.titlesize": 7.5, "legend.fontsize": 6.5, "axes.linewidth": 0.6,
    "lines.linewidth": 1, "lines.markersize": 3.5, "xtick.major.width": 0.6,
    "ytick.major.width": 0.6, "xtick.major.size": 2.5, "ytick.major.size": 2.5,
}  # fmt: skip
_drawing = threading.Lock()  # matplotlib's style and fonts belong to the whole process


def checked_width(width: Any) -> float:
    """In mm."""
    if isinstance(width, str) and width in WIDTHS:
        return WIDTHS[width]
    if not isinstance(width, Real) or not 60 <= float(width) <= 400:
        raise SebappError(
            f"width cannot be {width!r:.40}. Give single (90 mm), double (190 mm), or millimetres "
            "from 60 to 400."
        )
    return float(width)


def is_narrow(width: float) -> bool:
    return width < 130


def plain(text: object) -> str:
    """Users' text, which matplotlib would take for an equation between two dollar signs."""
    return "".join(c for c in str(text) if c.isprintable() or c == "\n").replace("$", r"\$")


def new_figure(width: float, height: float) -> Figure:
    """In mm."""
    from matplotlib.figure import Figure

    return Figure(figsize=(width / _INCH, height / _INCH), layout="constrained")


def add_footnote(figure: Figure, attrs: Mapping[str, Any]) -> None:
    """What must stay with a figure wherever it goes: that it is simulated, and the credits."""
    words = ["Simulated data."] if attrs.get("simulated") else []
    if text := " ".join([*words, str(attrs.get("credit", ""))]).strip():
        lines = textwrap.fill(text, int(figure.get_figwidth() * 24))
        figure.supxlabel(lines, x=0.01, ha="left", fontsize=5.5, color="#555555")


def rendered(
    draw: Callable[[], Figure], kind: str, in_print: bool = True, tags: Mapping[str, Any] = {}
) -> bytes:
    """The file of one of `FORMATS`. Only a PNG has room for `tags`."""
    from matplotlib import style

    metadata = {key: str(value) for key, value in tags.items()} if kind == "png" else {}
    metadata.setdefault("Software" if kind == "png" else "Creator", f"sebapp {__version__}")
    look = _STYLE | (_IN_PRINT if in_print else _ON_SCREEN)
    content, dpi = io.BytesIO(), 400 if in_print else 170
    with _drawing, style.context(["default", look]):
        draw().savefig(content, format=kind, dpi=dpi, metadata=metadata)
    return content.getvalue()
