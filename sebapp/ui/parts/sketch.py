"""Small charts that nobody clicks, as markup. A Bokeh figure would cost forty models each."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from html import escape

import numpy as np

from sebapp.physics.constants import Array
from sebapp.ui.parts.shading import Span


def round_ticks(span: Span, most: int = 4) -> list[float]:
    least = (span[1] - span[0]) / most
    power = 10.0 ** math.floor(math.log10(least))
    step = next(power * n for n in (1, 2, 3, 5, 10) if power * n >= least)
    return [step * n for n in range(math.ceil(span[0] / step), math.floor(span[1] / step) + 1)]


def fit_height(held: float, counts: Array) -> float:
    """A histogram's top: `held`, unless the bars would be cut off or too low to read."""
    tallest = max(float(counts.max()), 1)
    return held if 0.15 * held <= tallest <= held else 1.3 * tallest


def _points(x: Iterable[float], y: Iterable[float]) -> str:
    return " ".join(f"{a:g},{b:g}" for a, b in zip(x, y, strict=True))


def curve(x: Iterable[float], y: Iterable[float], colour: str) -> str:
    return f'<polyline points="{_points(x, y)}" fill="none" stroke="{colour}" stroke-width="2"/>'


def bars(name: str, edges: Array, counts: Array, colour: str) -> str:
    outline = _points(np.repeat(edges, 2).tolist(), [0, *np.repeat(counts, 2).tolist(), 0])
    return f'<polygon aria-label="{escape(name)}" points="{outline}" fill="{colour}"/>'


def upright(x: float, colour: str | None = None) -> str:
    """A line from the bottom to the top: bold in a colour, or else dashed."""
    look = f'stroke="{colour}" stroke-width="2.5"' if colour else 'class="dashed"'
    return f'<line x1="{x:g}" x2="{x:g}" y1="{{bottom}}" y2="{{top}}" {look}/>'


def sketch(
    name: str, marks: Iterable[str], x: Span, y: Span, *, x_label: str = "", y_label: str = "",
    x_ticks: Iterable[float] = (), x_text: Callable[[float], str] = "{:g}".format,
) -> str:  # fmt: skip
    """`marks` on axes that fill their place. `name` is for screen readers."""
    width, height, axes = x[1] - x[0], y[1] - y[0], ""
    for tick in x_ticks or round_ticks(x):
        at = f"{(tick - x[0]) / width:.2%}"
        axes += f'<line x1="{at}" x2="{at}" y2="100%"/>'
        axes += f'<text x="{at}" y="100%" dy="15">{x_text(tick)}</text>'
    y_texts = {tick: f"{tick:g}".replace("-", "−") for tick in round_ticks(y)}
    for tick, text in y_texts.items():
        at = f"{(y[1] - tick) / height:.2%}"
        axes += f'<line y1="{at}" y2="{at}" x2="100%"/>'
        axes += f'<text x="-5" y="{at}" dy="4" class="end">{text}</text>'
    drawn = "".join(marks).replace("{bottom}", f"{y[0]:g}").replace("{top}", f"{y[1]:g}")
    room = 8 + 6.5 * max(map(len, y_texts.values()), default=0)
    return (
        f'<div class="sketch" role="img" aria-label="{escape(name)}"><i>{escape(y_label)}</i>'
        f'<div style="margin-left:{room}px"><svg>{axes}<svg preserveAspectRatio="none" '
        f'viewBox="{x[0]:g} {-y[1]:g} {width:g} {height:g}"><g transform="scale(1 -1)">{drawn}</g>'
        f"</svg></svg></div><span>{escape(x_label)}</span></div>"
    )
